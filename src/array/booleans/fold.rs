//! Fold and Scan of booleans.

use super::Mask;
use super::arrange::{Piece, splice};
use crate::array::arithmetic::lanes::with_lane;
use crate::array::buffer::Plain;
use crate::array::data::Element;
use crate::array::kernel::bits::{count, find};
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::{Array, Buffer, Kind, Value, dyad_number};
use crate::syntax::glyph::Prim;

/// The results of a primitive, indexed by `w` and then `x`, if all are booleans.
fn truth_table(prim: Prim) -> Option<[[bool; 2]; 2]> {
    let truth = |w: f64, x: f64| Value::Number(dyad_number(prim, w, x)).as_bool();
    Some([[truth(0.0, 0.0)?, truth(0.0, 1.0)?], [truth(1.0, 0.0)?, truth(1.0, 1.0)?]])
}

fn bit(words: &[u64], index: usize) -> bool {
    words[index / 64] >> (index % 64) & 1 == 1
}

/// `w F´ x` for `len` booleans, of which there are some.
pub(crate) fn fold(prim: Prim, initial: Option<f64>, words: &[u64], len: usize) -> Option<f64> {
    if prim == Prim::Add {
        let start = initial.unwrap_or(0.0);
        return (f64::from(start as i32) == start).then(|| start + count(words) as f64);
    }
    let last = bit(words, len - 1);
    let (start, len, surplus) = match initial {
        Some(start) => (Value::Number(start).as_bool()?, len, false),
        None => (last, len - 1, last),
    };
    // Each element sets the total, keeps it or flips it. Only the first to set it matters.
    let [zero, one] = truth_table(prim)?;
    let sets = |[if_zero, if_one]: [bool; 2]| if_zero == if_one;
    let (ones, zeros, total) = match (sets(zero), sets(one)) {
        (true, _) | (_, true) => {
            let first = if sets(zero) && sets(one) { 0 } else { find(words, len, sets(one)) };
            let total = if first < len { [zero, one][usize::from(bit(words, first))][0] } else { start };
            if sets(one) { (0, first, total) } else { (first, 0, total) }
        }
        _ => {
            let ones = count(words) - usize::from(surplus);
            (ones, len - ones, start)
        }
    };
    Some(f64::from(total ^ (one[0] && ones % 2 == 1) ^ (zero[0] && zeros % 2 == 1)))
}

/// ``w F` x`` along all the elements, of which there are some.
pub(crate) fn scan(prim: Prim, start: Option<f64>, x: &Array) -> Option<Array> {
    if prim == Prim::Add {
        return running_count(x.data().bits().filter(|_| start.is_none_or(|start| start == 0.0))?, x);
    }
    let (table, mask) = (truth_table(prim)?, Mask::of(x)?);
    let own = f64::from(bit(&mask, 0));
    let first = Value::Number(start.map_or(own, |start| dyad_number(prim, start, own))).as_bool()?;
    if let ([[false, either], [other, true]], true) = (table, first == bit(&mask, 0))
        && either == other
    {
        let change = find(&mask, x.len(), either);
        return splice(
            x.shape(),
            [Piece::Copies(!either, change), Piece::Copies(either, x.len() - change)].map(Some),
        );
    }
    Array::from_bits(x.shape(), |words| scan_words(table, first, &mask, words)).ok()
}

/// Each element either sets the total or flips it or not: total ← (total ∧ keep) ≠ flip. Such steps
/// compose within a word, so only one step in 64 waits for the last.
fn scan_words([from_zero, from_one]: [[bool; 2]; 2], first: bool, source: &[u64], target: &mut [u64]) {
    const PIECE: usize = 64;
    let spread = |truth: bool| u64::from(truth).wrapping_neg();
    let (flips, keeps) = (from_zero.map(spread), [0, 1].map(|x| spread(from_zero[x] != from_one[x])));
    let compose = |word: u64, set: u64| {
        let choose = |[if_zero, if_one]: [u64; 2]| !word & if_zero | word & if_one;
        let (mut keep, mut flip) = (choose(keeps) & !set, choose(flips) & !set | spread(first) & set);
        for shift in [1, 2, 4, 8, 16, 32] {
            flip ^= keep & flip << shift;
            keep &= keep << shift | u64::MAX >> (64 - shift);
        }
        (keep, flip)
    };
    target[0] = compose(source[0], 1).1;
    let (mut total, mut kept) = (spread(target[0] >> 63 == 1), [0; PIECE]);
    for (target, source) in target[1..].chunks_mut(PIECE).zip(source[1..].chunks(PIECE)) {
        simd!(for ((flip, keep), &word) in target.iter_mut().zip(&mut kept).zip(source) {
            (*keep, *flip) = compose(word, 0);
        });
        for (word, &keep) in target.iter_mut().zip(&kept) {
            let (flip, top) = (*word, |word: u64| (word as i64 >> 63) as u64);
            (*word, total) = (flip ^ keep & total, top(flip) ^ top(keep) & total);
        }
    }
}

/// ``+` ``
fn running_count(bits: &[u64], x: &Array) -> Option<Array> {
    fn counts<T: Element + Plain>(bits: &[u64], len: usize) -> Option<Buffer<T>> {
        static WITHIN: [[u8; 8]; 256] = {
            let (mut table, mut index) = ([[0; 8]; 256], 0);
            while index < 256 * 8 {
                table[index / 8][index % 8] = (((index / 8) as u8) << (7 - index % 8)).count_ones() as u8;
                index += 1;
            }
            table
        };
        let mut counts = Buffer::<T>::scratch(len).ok()?;
        all_parts(&mut counts, 64, len * size_of::<T>(), &|start, part| {
            let (before, bits) = bits.split_at(start / 64);
            let (mut total, (blocks, tail)) = (count(before) as i32, part.as_chunks_mut::<64>());
            total = simd!(blocks.iter_mut().zip(bits).fold(
                total,
                #[inline(always)]
                |mut total, (block, word)| {
                    for (slots, byte) in block.as_chunks_mut::<8>().0.iter_mut().zip(word.to_le_bytes()) {
                        let within = &WITHIN[usize::from(byte)];
                        *slots = within.map(|count| T::convert(&(total + i32::from(count))));
                        total += i32::from(within[7]);
                    }
                    total
                }
            ));
            for (slot, index) in tail.iter_mut().zip(64 * blocks.len()..) {
                total += i32::from(bit(bits, index));
                *slot = T::convert(&total);
            }
            true
        });
        Some(counts)
    }
    with_lane!(Kind::of_range(0, count(bits) as i64), T => Some(Array::new(x.shape(), counts::<T>(bits, x.len())?)))
}
