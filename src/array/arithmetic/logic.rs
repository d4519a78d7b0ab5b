//! Scalar code on one or two arrays of packed booleans. Whatever its steps, it is known from its
//! results on zeros and ones; if those are booleans too, it runs on whole words.

use smallvec::SmallVec;

use super::stream::{Code, Source};
use crate::array::kernel::simd::simd;
use crate::array::{Array, Value};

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
        Some(u64::from(Value::Number(code.compute(&mut slots)?).as_bool()?).wrapping_neg())
    };
    let table = [[result(0.0, 0.0)?, result(0.0, 1.0)?], [result(1.0, 0.0)?, result(1.0, 1.0)?]];
    let choose = |word: u64, [if_zero, if_one]: [u64; 2]| !word & if_zero | word & if_one;
    let fill = |words: &mut [u64]| {
        simd!(for ((word, &w), &x) in words.iter_mut().zip(w).zip(x) {
            *word = choose(w, [choose(x, table[0]), choose(x, table[1])]);
        })
    };
    Array::from_bits(shape, fill).ok()
}
