//! Scan of booleans.

use super::arrange::{Piece, splice};
use super::rows::periodic;
use super::{Mask, TruthTable, bit};
use crate::array::arithmetic::lanes::with_lane;
use crate::array::kernel::bits::{BYTE_ONES, count, find, select, spread};
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::kernel::splice::{append_bits, read_bits};
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;
use crate::array::memory::storage::product;
use crate::array::{Array, Buffer, Kind, Value, dyad_number};
use crate::syntax::glyph::Prim;

/// ``w F` x`` on each cell below the first `frame` axes, for an array with elements and such an axis.
pub(crate) fn scan(prim: Prim, frame: usize, start: Option<f64>, x: &Array) -> Option<Array> {
    let (length, size) = (x.shape()[frame], product(&x.shape()[frame + 1..]));
    if prim == Prim::Add {
        let is_plain = length == x.len() && start.is_none_or(|start| start == 0.0);
        return running_count(x.data().bits().filter(|_| is_plain)?, x);
    }
    let (table, mask) = (TruthTable::of_primitive(prim)?, Mask::of(x)?);
    if size > 1 {
        return (size >= 64).then(|| scan_cells(table, &mask, length, size, x))?;
    }
    let first = |own: f64| Value::number(start.map_or(own, |start| dyad_number(prim, start, own))).as_bool();
    let firsts = [first(0.0)?, first(1.0)?].map(spread);
    if length == x.len() && firsts == [0, !0] && [TruthTable::AND, TruthTable::OR].contains(&table) {
        let last = table == TruthTable::OR;
        let change = find(&mask, length, last);
        return splice(
            x.shape(),
            [Piece::Copies(!last, change), Piece::Copies(last, length - change)].map(Some),
        );
    }
    let starts = if length == x.len() { None } else { Some(periodic(x.len(), length, 0..1)?) };
    let fill = |words: &mut [u64]| match starts.as_deref() {
        None if table == TruthTable::DIFFER => scan_words::<true>(table, firsts, &mask, None, words),
        starts => scan_words::<false>(table, firsts, &mask, starts, words),
    };
    Array::from_bits(x.shape(), fill).ok()
}

/// Each element either sets the total or flips it or not: total ← (total ∧ keep) ≠ flip. This turns
/// a word of such steps into the steps from before the word to each bit.
#[inline(always)]
fn compose(mut keep: u64, mut flip: u64) -> (u64, u64) {
    macro_rules! doubling {
        ($($shift:literal)*) => {$(
            flip ^= keep & flip << $shift;
            keep &= keep << $shift | u64::MAX >> (64 - $shift);
        )*};
    }
    doubling!(1 2 4 8 16 32);
    (keep, flip)
}

/// A run begins at the first bit and at each one of `starts`, with the total that `firsts` gives.
/// The steps of 64 words compose as those within a word do, so no word waits for the last.
fn scan_words<const ALWAYS_KEEPS: bool>(
    TruthTable([from_zero, from_one]): TruthTable,
    firsts: [u64; 2],
    source: &[u64],
    starts: Option<&[u64]>,
    target: &mut [u64],
) {
    let keeps = [from_zero[0] ^ from_one[0], from_zero[1] ^ from_one[1]];
    macro_rules! steps {
        ($word:expr, $starts:expr) => {
            compose(
                select($word, keeps) & !$starts,
                select($starts, [select($word, from_zero), select($word, firsts)]),
            )
        };
    }
    target[0] = steps!(source[0], starts.map_or(1, |starts| starts[0])).1;
    if target.len() == 1 {
        return;
    }
    let (mut total, mut kept) = (target[0] >> 63, [0; 64]);
    simd!(for (target, at) in target[1..].chunks_mut(64).zip((1..).step_by(64)) {
        let len = target.len();
        let (source, kept) = (&source[at..at + len], &mut kept[..len]);
        let starts = starts.map_or(&[0; 64][..len], |starts| &starts[at..at + len]);
        let (mut top_keeps, mut top_flips) = (0, 0);
        for index in 0..len {
            let (keep, flip) =
                if ALWAYS_KEEPS { compose(!0, source[index]) } else { steps!(source[index], starts[index]) };
            (kept[index], target[index]) = (keep, flip);
            (top_keeps, top_flips) = (top_keeps | keep >> 63 << index, top_flips | flip >> 63 << index);
        }
        let (keep, flip) = compose(top_keeps, top_flips);
        let after = flip ^ keep & total.wrapping_neg();
        let before = after << 1 | total;
        for index in 0..len {
            target[index] ^= kept[index] & (before >> index & 1).wrapping_neg();
        }
        total = after >> 63;
    });
}

fn scan_cells(table: TruthTable, bits: &[u64], length: usize, size: usize, x: &Array) -> Option<Array> {
    let mut memory = Buffer::<u64>::scratch(2 * size.div_ceil(64)).ok()?;
    let (total, cell) = memory.split_at_mut(size.div_ceil(64));
    let fill = |words: &mut [u64]| {
        for index in 0..x.len() / size {
            if index.is_multiple_of(length) {
                read_bits(total, bits, index * size);
            } else {
                read_bits(cell, bits, index * size);
                simd!(
                    total
                        .iter_mut()
                        .zip(&*cell)
                        .for_each(|(total, &word)| *total = table.apply(*total, word))
                );
            }
            append_bits(words, index * size, total, 0, size);
        }
    };
    Array::from_bits(x.shape(), fill).ok()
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
            total = simd!({
                let mut total = total;
                for (block, word) in blocks.iter_mut().zip(bits) {
                    let (mut within, mut before) = ([[0; 8]; 8], 0);
                    for (counts, byte) in within.iter_mut().zip(word.to_le_bytes()) {
                        let own = u64::from_le_bytes(WITHIN[usize::from(byte)]);
                        (*counts, before) = ((own + before * BYTE_ONES).to_le_bytes(), before + (own >> 56));
                    }
                    for (slot, &count) in block.iter_mut().zip(within.as_flattened()) {
                        *slot = T::convert(&(total + i32::from(count)));
                    }
                    total += before as i32;
                }
                total
            });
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
