//! Scalar code on one or two arrays of packed booleans. Whatever its steps, it is known from its
//! results on zeros and ones, and so runs on whole words.

use smallvec::SmallVec;

use super::feed::Feed;
use super::lanes::Flat;
use super::single::{Input, OnNumbers};
use super::stream::Pass;
use crate::array::booleans::{Mask, TruthTable};
use crate::array::kernel::lookup::by_bits;
use crate::array::kernel::simd::simd;
use crate::array::kernel::splice::{append_copies, cycle_bits};
use crate::array::memory::storage::product;
use crate::array::{Array, Buffer};

pub(super) fn run(code: Pass, sources: &[Feed], shape: &[usize]) -> Option<Array> {
    let may_be_bits = |source: &Feed| {
        matches!(
            source,
            Feed::Constant(_)
                | Feed::Bits(_)
                | Feed::Stretched(Flat::I8(_), 64..)
                | Feed::Cycled(Flat::I8(_), _)
        )
    };
    sources.iter().all(may_be_bits).then_some(())?;
    let mut inputs: SmallVec<[(usize, Mask); 2]> = SmallVec::new();
    for (slot, source) in sources.iter().enumerate() {
        match *source {
            Feed::Constant(_) => {}
            _ if inputs.len() == 2 => return None,
            source => inputs.push((slot, as_bits(source, product(shape))?)),
        }
    }
    let (&(left, ref w), &(right, ref x)) = (inputs.first()?, inputs.last()?);
    let (w, x) = (&w[..], &x[..]);
    let input = |(slot, source): (usize, &Feed)| match *source {
        Feed::Constant(number) => Input::Constant(number),
        _ if slot == right => Input::Right,
        _ => Input::Left,
    };
    let on_numbers = OnNumbers::of(code, sources.iter().enumerate().map(input));
    let result = |w: f64, x: f64| on_numbers.run(w, x, |_| None);
    if left == right {
        return by_bits(shape, x, &Array::numbers(&[result(0.0, 0.0)?, result(1.0, 1.0)?]));
    }
    let table = TruthTable::of(result)?;
    let fill = |words: &mut [u64]| {
        simd!(words.iter_mut().zip(w).zip(x).for_each(|((word, &w), &x)| *word = table.apply(w, x)))
    };
    Array::from_bits(shape, fill).ok()
}

fn as_bits(source: Feed<'_>, len: usize) -> Option<Mask<'_>> {
    let (booleans, times) = match source {
        Feed::Bits(words) => return Some(Mask::Stored(words)),
        Feed::Stretched(Flat::I8(booleans), times) => (booleans, Some(times)),
        Feed::Cycled(Flat::I8(booleans), _) => (booleans, None),
        _ => return None,
    };
    let (own, mut words) = (Mask::of_numbers(booleans)?, Buffer::scratch(len.div_ceil(64)).ok()?);
    match times {
        Some(times) => (0..len / times)
            .for_each(|index| append_copies(&mut words, index * times, booleans[index] == 1, times)),
        None => cycle_bits(&mut words, &own, booleans.len()),
    }
    Some(Mask::Made(words))
}
