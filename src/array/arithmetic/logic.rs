//! Scalar code on one or two arrays of packed booleans. Whatever its steps, it is known from its
//! results on zeros and ones, and so runs on whole words.

use smallvec::SmallVec;

use super::lanes::Flat;
use super::source::Source;
use super::stream::Code;
use crate::array::booleans::{Mask, TruthTable};
use crate::array::kernel::lookup::by_bits;
use crate::array::kernel::simd::simd;
use crate::array::kernel::splice::{append_copies, cycle_bits};
use crate::array::memory::storage::product;
use crate::array::{Array, Buffer};

pub(super) fn run(code: Code, sources: &[Source], shape: &[usize]) -> Option<Array> {
    let may_be_bits = |source: &Source| {
        matches!(
            source,
            Source::Constant(_)
                | Source::Bits(_)
                | Source::Stretched(Flat::I8(_), 64..)
                | Source::Cycled(Flat::I8(_), _)
        )
    };
    sources.iter().all(may_be_bits).then_some(())?;
    let mut inputs: SmallVec<[(usize, Mask); 2]> = SmallVec::new();
    let mut slots: SmallVec<[f64; 16]> = SmallVec::from_elem(0.0, code.slots);
    for (slot, source) in sources.iter().enumerate() {
        match *source {
            Source::Constant(number) => slots[slot] = number,
            _ if inputs.len() == 2 => return None,
            source => inputs.push((slot, as_bits(source, product(shape))?)),
        }
    }
    let (&(left, ref w), &(right, ref x)) = (inputs.first()?, inputs.last()?);
    let (w, x) = (&w[..], &x[..]);
    let mut result = |w: f64, x: f64| {
        (slots[left], slots[right]) = (w, x);
        code.compute(&mut slots)
    };
    if left == right {
        return by_bits(shape, x, &Array::numbers(&[result(0.0, 0.0)?, result(1.0, 1.0)?]));
    }
    let table = TruthTable::of(result)?;
    let fill = |words: &mut [u64]| {
        simd!(words.iter_mut().zip(w).zip(x).for_each(|((word, &w), &x)| *word = table.apply(w, x)))
    };
    Array::from_bits(shape, fill).ok()
}

fn as_bits(source: Source<'_>, len: usize) -> Option<Mask<'_>> {
    let (booleans, times) = match source {
        Source::Bits(words) => return Some(Mask::Stored(words)),
        Source::Stretched(Flat::I8(booleans), times) => (booleans, Some(times)),
        Source::Cycled(Flat::I8(booleans), _) => (booleans, None),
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
