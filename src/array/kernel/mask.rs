//! Keeping the elements under a mask of zeros and ones, and putting them back.

use super::parallel::{all_jobs, threads_for};
use super::simd::simd;
#[cfg(target_arch = "x86_64")]
use super::wide;
use crate::array::buffer::Plain;
use crate::array::{Buffer, Result};

/// The length of the stretches of a mask that threads share out.
const STRETCH: usize = if cfg!(test) { 1 << 9 } else { 1 << 16 };

/// Other processors leave every element to the plain loops.
#[cfg(not(target_arch = "x86_64"))]
mod wide {
    pub(super) fn compress<T>(_: &mut [T], _: &[T], _: &[i8]) -> (usize, usize) {
        (0, 0)
    }

    pub(super) fn expand<T>(_: &mut [T], _: Option<&[T]>, _: &[i8], _: &[T]) -> (usize, usize) {
        (0, 0)
    }
}

/// The number of ones, if there are only zeros and ones.
pub(crate) fn count_ones(mask: &[i8]) -> Option<usize> {
    simd!({
        let (mut ones, mut bits) = (0, 0);
        for block in mask.chunks(64 * 255) {
            // A byte for each column counts its ones, since a block has fewer than 256 rows.
            let ((rows, tail), mut sums, mut seen) = (block.as_chunks::<64>(), [0u8; 64], [0i8; 64]);
            for row in rows {
                for column in 0..64 {
                    sums[column] = sums[column].wrapping_add(row[column] as u8);
                    seen[column] |= row[column];
                }
            }
            if !rows.is_empty() {
                ones += usize::from(sums.iter().map(|&sum| u16::from(sum)).sum::<u16>());
                bits |= seen.iter().fold(0, |bits, &bit| bits | bit);
            }
            ones += tail.iter().filter(|&&bit| bit != 0).count();
            bits |= tail.iter().fold(0, |bits, &bit| bits | bit);
        }
        (bits & !1 == 0).then_some(ones)
    })
}

/// Calls `visit` with the position of each one, in order.
#[inline(always)]
pub(crate) fn for_each_one(mask: &[i8], mut visit: impl FnMut(usize)) {
    let (blocks, tail) = mask.as_chunks::<64>();
    for (block_index, block) in blocks.iter().enumerate() {
        let mut bits = 0;
        for (index, bytes) in block.as_chunks::<8>().0.iter().enumerate() {
            // The product collects the low bit of each byte in its top byte.
            let packed =
                u64::from_le_bytes(bytes.map(|bit| bit as u8)).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            bits |= packed << (8 * index);
        }
        while bits != 0 {
            visit(block_index * 64 + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
    (0..tail.len()).filter(|&index| tail[index] != 0).for_each(|index| visit(blocks.len() * 64 + index));
}

/// The elements of `source` where `mask`, which has this many `ones`, is 1.
pub(crate) fn compress<T: Plain>(source: &[T], mask: &[i8], ones: usize) -> Result<Buffer<T>> {
    let mut kept = Buffer::scratch(ones)?;
    let mut rest = &mut kept[..];
    let mut jobs = source
        .chunks(STRETCH)
        .zip(mask.chunks(STRETCH))
        .map_while(|(source, mask)| Some((source, mask, rest.split_off_mut(..count_ones(mask)?)?)));
    all_jobs(threads_for(2 * size_of_val(source)), &mut jobs, &|(source, mask, target): (
        &[T],
        &[i8],
        &mut [T],
    )| {
        let (passed, mut next) = wide::compress(target, source, mask);
        for_each_one(&mask[passed..], |index| {
            target[next] = source[passed + index];
            next += 1;
        });
        true
    });
    Ok(kept)
}

/// Writes `new` into `target` where `mask` is 1, and `old`, if there is one, elsewhere.
pub(crate) fn expand<T: Plain>(target: &mut [T], old: Option<&[T]>, mask: &[i8], mut new: &[T]) {
    let threads = threads_for(2 * size_of_val(target));
    let mut jobs = target.chunks_mut(STRETCH).zip(mask.chunks(STRETCH)).enumerate().map_while(
        |(stretch, (target, mask))| {
            Some((stretch * STRETCH, target, mask, new.split_off(..count_ones(mask)?)?))
        },
    );
    all_jobs(threads, &mut jobs, &|(start, target, mask, new): (usize, &mut [T], &[i8], &[T])| {
        let (passed, mut next) = wide::expand(target, old.map(|old| &old[start..]), mask, new);
        let (start, target, mask) = (start + passed, &mut target[passed..], &mask[passed..]);
        // Small pieces are still in the nearest cache when the new elements land on them.
        for (piece, (target, mask)) in target.chunks_mut(1024).zip(mask.chunks(1024)).enumerate() {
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
