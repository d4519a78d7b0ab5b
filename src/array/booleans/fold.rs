//! Fold and Insert of booleans.

use super::rows::column;
use super::{TruthTable, bit};
use crate::array::arithmetic::lanes::narrowed;
use crate::array::kernel::bits::{count, find, spread};
use crate::array::kernel::simd::simd;
use crate::array::kernel::splice::{append_bits, read_bits, word_at};
use crate::array::{Array, Buffer, Value};
use crate::syntax::glyph::Prim;

/// `w F´ x` for `len` booleans, of which there are some.
pub(crate) fn fold(prim: Prim, initial: Option<f64>, words: &[u64], len: usize) -> Option<f64> {
    if prim == Prim::Subtract && initial.is_none() {
        let evens: u32 = simd!(words.iter().map(|word| (word & (u64::MAX / 3)).count_ones()).sum());
        return Some(2.0 * f64::from(evens) - count(words) as f64);
    }
    if prim == Prim::Add {
        let start = initial.unwrap_or(0.0);
        return (f64::from(start as i32) == start).then(|| start + count(words) as f64);
    }
    let last = bit(words, len - 1);
    let (start, len, surplus) = match initial {
        Some(start) => (Value::number(start).as_bool()?, len, false),
        None => (last, len - 1, last),
    };
    // Each element sets the total, keeps it or flips it. Only the first to set it matters.
    let [zero, one] = TruthTable::of_primitive(prim)?.0.map(|row| row.map(|word| word != 0));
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

/// `F˝` of packed booleans in runs of `length` cells of `size`, which leaves this shape.
pub(crate) fn insert(prim: Prim, x: &Array, [length, size]: [usize; 2], shape: &[usize]) -> Option<Array> {
    let (bits, table) = (x.data().bits()?, TruthTable::of_primitive(prim));
    match (size, table) {
        (64.., Some(table)) => insert_cells(table, bits, [x.len() / size, length, size], shape),
        (1, Some(table @ (TruthTable::AND | TruthTable::OR | TruthTable::DIFFER))) if length <= 64 => {
            fold_short_rows(table, x, length, shape)
        }
        (1, Some(table @ (TruthTable::AND | TruthTable::OR))) => {
            let (other, rows) = (spread(table == TruthTable::AND), x.len() / length);
            let is_uniform = |start: usize| {
                let mut starts = (start..start + length).step_by(64);
                starts.all(|at| word_at(bits, at.min(start + length - 64)) == other)
            };
            let results = (0..rows).map(|row| i8::from(is_uniform(row * length) == (other != 0)));
            Array::collect(shape, results, None).ok().map(Array::packed)
        }
        (1, None) if prim == Prim::Add && length > 8 => count_rows(bits, x.len() / length, length, shape),
        _ => None,
    }
}

fn insert_cells(
    table: TruthTable,
    bits: &[u64],
    [cells, length, size]: [usize; 3],
    shape: &[usize],
) -> Option<Array> {
    let mut memory = Buffer::<u64>::scratch(2 * size.div_ceil(64)).ok()?;
    let (total, cell) = memory.split_at_mut(size.div_ceil(64));
    let fill = |words: &mut [u64]| {
        for run in 0..cells / length {
            read_bits(total, bits, ((run + 1) * length - 1) * size);
            for index in (run * length..(run + 1) * length - 1).rev() {
                read_bits(cell, bits, index * size);
                simd!(
                    total
                        .iter_mut()
                        .zip(&*cell)
                        .for_each(|(total, &word)| *total = table.apply(word, *total))
                );
            }
            append_bits(words, run * size, total, 0, size);
        }
    };
    Array::from_bits(shape, fill).ok()
}

/// Folds the window that starts at every bit, by doubling, and keeps those that start a row.
fn fold_short_rows(table: TruthTable, x: &Array, length: usize, shape: &[usize]) -> Option<Array> {
    const PIECE: usize = 256;
    let bits = x.data().bits()?;
    let fill = |words: &mut [u64]| {
        let (mut windows, mut wider) = ([0; PIECE + 1], [0; PIECE + 1]);
        for (words, start) in words.chunks_mut(PIECE - 1).zip((0..).step_by(PIECE - 1)) {
            let (source, mut width) = (&bits[start..bits.len().min(start + PIECE)], 1);
            let mut own = [0; PIECE + 1];
            own[..source.len()].copy_from_slice(source);
            windows.copy_from_slice(&own);
            let mut widen = |first: Option<&[u64; PIECE + 1]>, shift: usize| {
                let firsts = first.unwrap_or(&windows);
                simd!(for index in 0..PIECE {
                    wider[index] = table
                        .apply(firsts[index], windows[index] >> shift | windows[index + 1] << (64 - shift));
                });
                windows = wider;
            };
            for digit in (0..length.ilog2()).rev() {
                widen(None, width);
                width *= 2;
                if length >> digit & 1 == 1 {
                    widen(Some(&own), 1);
                    width += 1;
                }
            }
            words.copy_from_slice(&windows[..words.len()]);
        }
    };
    column(&Array::from_bits(x.shape(), fill).ok()?, length, 0..1, shape)
}

fn count_rows(bits: &[u64], rows: usize, length: usize, shape: &[usize]) -> Option<Array> {
    let mut counts = Buffer::<i32>::scratch(rows).ok()?;
    let slots = &mut counts[..];
    simd!({
        let (mut passed, mut in_words, mut before) = (0, 0, 0);
        for (row, slot) in slots.iter_mut().enumerate() {
            let end = (row + 1) * length;
            while passed < end / 64 {
                (passed, in_words) = (passed + 1, in_words + bits[passed].count_ones());
            }
            let total =
                in_words + bits.get(passed).map_or(0, |word| (word & !(u64::MAX << (end % 64))).count_ones());
            (*slot, before) = ((total - before) as i32, total);
        }
    });
    narrowed(Array::new(shape, counts)).ok()
}
