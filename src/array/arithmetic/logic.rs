//! Scalar code on one or two arrays of packed booleans. Whatever its steps, it is known from its
//! results on zeros and ones, and so runs on whole words.

use smallvec::SmallVec;

use super::source::Source;
use super::stream::Code;
use crate::array::Array;
use crate::array::booleans::TruthTable;
use crate::array::kernel::lookup::by_bits;
use crate::array::kernel::simd::simd;

pub(super) fn run(code: Code, sources: &[Source], shape: &[usize]) -> Option<Array> {
    let mut inputs: SmallVec<[(usize, &[u64]); 2]> = SmallVec::new();
    let mut slots: SmallVec<[f64; 16]> = SmallVec::from_elem(0.0, code.slots);
    for (slot, source) in sources.iter().enumerate() {
        match *source {
            Source::Constant(number) => slots[slot] = number,
            Source::Bits(words) if inputs.len() < 2 => inputs.push((slot, words)),
            _ => return None,
        }
    }
    let (&(left, w), &(right, x)) = (inputs.first()?, inputs.last()?);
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
