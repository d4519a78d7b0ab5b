//! Keeping the elements under a mask of bits, and putting them back.

use super::bits::{count, for_each_one};
use super::parallel::{all_jobs, threads_for};
use super::simd::simd;
use super::wide;
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;
use crate::array::{Buffer, Result};

/// The length of the stretches of a mask that threads share out.
const STRETCH: usize = if cfg!(test) { 1 << 9 } else { 1 << 16 };
/// With one bit in this many bytes of elements or fewer, visiting the ones beats reading them all.
const SPARSE_BYTES: usize = 256;

/// Each stretch of a mask: where it starts, its words, and the room for what its ones select.
fn stretches<'a, T>(
    mask: &'a [u64],
    mut room: &'a mut [T],
) -> impl Iterator<Item = (usize, &'a [u64], &'a mut [T])> {
    let is_alone = mask.len() <= STRETCH / 64;
    mask.chunks(STRETCH / 64).enumerate().map_while(move |(index, words)| {
        let ones = if is_alone { room.len() } else { count(words) };
        Some((index * STRETCH, words, room.split_off_mut(..ones)?))
    })
}

/// The elements of `source` where `mask`, which has this many `ones`, is 1.
pub(crate) fn compress<T: Plain>(source: &[T], mask: &[u64], ones: usize) -> Result<Buffer<T>> {
    let mut kept = Buffer::scratch(ones)?;
    compress_into(&mut kept, source, mask);
    Ok(kept)
}

pub(super) fn compress_into<T: Plain>(kept: &mut [T], source: &[T], mask: &[u64]) {
    let is_sparse = kept.len() < size_of_val(source) / SPARSE_BYTES;
    let threads = threads_for(if is_sparse { 0 } else { 2 * size_of_val(source) });
    all_jobs(threads, &mut stretches(mask, kept), &|(start, mask, target)| {
        let (passed, mut next) =
            if is_sparse { (0, 0) } else { wide::compress(target, &source[start..], mask) };
        for_each_one(&mask[passed / 64..], |index| {
            target[next] = source[start + passed + index];
            next += 1;
        });
        true
    });
}

/// Fills `target` with the bits of `source` where `mask` is 1.
pub(crate) fn compress_bits(target: &mut [u64], source: &[u64], mask: &[u64]) {
    if !wide::compress_bits(target, source, mask) {
        compress_bits_with(target, source, mask, |word, mask| {
            let (mut kept, mut next) = (0, 0);
            for_each_one(&[mask], |index| (kept, next) = (kept | (word >> index & 1) << next, next + 1));
            kept
        });
    }
}

#[inline(always)]
pub(super) fn compress_bits_with(
    target: &mut [u64],
    source: &[u64],
    mask: &[u64],
    extract: impl Fn(u64, u64) -> u64,
) {
    let (mut pending, mut done) = (0, 0);
    for (&word, &mask) in source.iter().zip(mask) {
        let Some(slot) = target.get_mut(done / 64) else { return };
        let (kept, filled, ones) = (extract(word, mask), done % 64, mask.count_ones() as usize);
        *slot = pending | kept << filled;
        pending = if filled + ones < 64 { *slot } else { kept >> 1 >> (63 - filled) };
        done += ones;
    }
    if let Some(slot) = target.get_mut(done / 64) {
        *slot = pending;
    }
}

/// The positions of the ones, of which there are this many.
pub(crate) fn positions<T: Element + Plain>(mask: &[u64], ones: usize) -> Result<Buffer<T>> {
    /// For each byte, the positions of its ones, and their number.
    static WITHIN: ([[u8; 8]; 256], [u8; 256]) = {
        let (mut table, mut counts, mut index) = ([[0; 8]; 256], [0; 256], 0);
        while index < 256 * 8 {
            let (byte, bit) = (index / 8, index % 8);
            table[byte][counts[byte] as usize] = bit as u8;
            counts[byte] += (byte >> bit & 1) as u8;
            index += 1;
        }
        (table, counts)
    };
    let mut found = Buffer::<T>::scratch(ones)?;
    all_jobs(threads_for(8 * ones), &mut stretches(mask, &mut found), &|(start, mask, target)| {
        let (mut passed, mut next) = (0, 0);
        if target.len() > 64 && target.len() > 4 * mask.len() {
            // Writing eight each time, for the next byte to overwrite, saves a branch on each bit.
            (passed, next) = simd!({
                let (mut passed, mut next) = (0, 0);
                while let (Some(word), Some(room)) = (mask.get(passed), target.get_mut(next..next + 128)) {
                    let mut filled = 0;
                    for (index, byte) in word.to_le_bytes().map(usize::from).into_iter().enumerate() {
                        let first = (start + 64 * passed + 8 * index) as i32;
                        room[filled % 64..][..8].copy_from_slice(
                            &WITHIN.0[byte].map(|bit| T::convert(&(first + i32::from(bit)))),
                        );
                        filled += usize::from(WITHIN.1[byte]);
                    }
                    (passed, next) = (passed + 1, next + filled);
                }
                (passed, next)
            });
        }
        for_each_one(&mask[passed..], |index| {
            target[next] = T::convert(&((start + 64 * passed + index) as i32));
            next += 1;
        });
        true
    });
    Ok(found)
}

/// Writes `new` into `target` where `mask` is 1, and `old`, if there is one, elsewhere.
pub(crate) fn expand<T: Plain>(target: &mut [T], old: Option<&[T]>, mask: &[u64], mut new: &[T]) {
    let threads = threads_for(2 * size_of_val(target));
    let mut jobs = target.chunks_mut(STRETCH).zip(mask.chunks(STRETCH / 64)).enumerate().map_while(
        |(stretch, (target, mask))| Some((stretch * STRETCH, target, mask, new.split_off(..count(mask))?)),
    );
    all_jobs(threads, &mut jobs, &|(start, target, mask, new): (usize, &mut [T], &[u64], &[T])| {
        let (passed, mut next) = wide::expand(target, old.map(|old| &old[start..]), mask, new);
        let (start, target, mask) = (start + passed, &mut target[passed..], &mask[passed / 64..]);
        // Small pieces are still in the nearest cache when the new elements land on them.
        for (piece, (target, mask)) in target.chunks_mut(1024).zip(mask.chunks(1024 / 64)).enumerate() {
            if let Some(old) = old {
                target.copy_from_slice(&old[start + piece * 1024..][..target.len()]);
            }
            for_each_one(mask, |index| {
                target[index] = new[next];
                next += 1;
            });
        }
        true
    });
}
