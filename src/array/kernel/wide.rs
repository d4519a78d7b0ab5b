//! Compress and expand with the AVX-512 instructions for them, which no loop compiles to.
//!
//! Each function takes whole blocks of 64 elements if the processor can, and says how many
//! elements and how many ones it has passed.

use std::arch::x86_64::*;

use super::simd::{Width, width};
use crate::array::memory::buffer::Plain;

fn is_supported() -> bool {
    width() == Width::Avx512 && is_x86_feature_detected!("avx512vbmi2")
}

#[inline(always)]
fn low_bits(count: usize) -> u64 {
    ((1u128 << count) - 1) as u64
}

pub(super) fn compress<T: Plain>(target: &mut [T], source: &[T], mask: &[u64]) -> (usize, usize) {
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,popcnt")]
    fn blocks<T: Plain>(target: &mut [T], source: &[T], mask: &[u64]) -> (usize, usize) {
        let (lanes, mut passed, mut ones) = (64 / size_of::<T>(), 0, 0);
        for (block, &all) in source.as_chunks::<64>().0.iter().zip(mask) {
            assert!(ones + all.count_ones() as usize <= target.len());
            for start in (0..size_of::<T>()).map(|vector| vector * lanes) {
                let bits = all >> start & low_bits(lanes);
                let count = bits.count_ones() as usize;
                // SAFETY: the vector lies within the block, and the store writes only `count`
                // elements, for which the assertion found room.
                unsafe {
                    let vector = _mm512_loadu_si512(block.as_ptr().add(start).cast());
                    let kept = match size_of::<T>() {
                        1 => _mm512_maskz_compress_epi8(bits, vector),
                        2 => _mm512_maskz_compress_epi16(bits as u32, vector),
                        4 => _mm512_maskz_compress_epi32(bits as u16, vector),
                        _ => _mm512_maskz_compress_epi64(bits as u8, vector),
                    };
                    _mm512_mask_storeu_epi8(
                        target.as_mut_ptr().add(ones).cast(),
                        low_bits(count * size_of::<T>()),
                        kept,
                    );
                }
                ones += count;
            }
            passed += 64;
        }
        (passed, ones)
    }
    // SAFETY: the processor has the features.
    if source.len() >= 64 && is_supported() { unsafe { blocks(target, source, mask) } } else { (0, 0) }
}

pub(super) fn expand<T: Plain>(
    target: &mut [T],
    old: Option<&[T]>,
    mask: &[u64],
    new: &[T],
) -> (usize, usize) {
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,popcnt")]
    fn blocks<T: Plain>(target: &mut [T], old: Option<&[T]>, mask: &[u64], new: &[T]) -> (usize, usize) {
        let (lanes, mut passed, mut ones) = (64 / size_of::<T>(), 0, 0);
        for (block, &all) in target.as_chunks_mut::<64>().0.iter_mut().zip(mask) {
            assert!(ones + all.count_ones() as usize <= new.len());
            let block = block.as_mut_ptr();
            let before = old.map_or(block.cast_const(), |old| old[passed..passed + 64].as_ptr());
            for start in (0..size_of::<T>()).map(|vector| vector * lanes) {
                let bits = all >> start & low_bits(lanes);
                let count = bits.count_ones() as usize;
                // SAFETY: the vector lies within both blocks, and the masked load reads only
                // `count` elements, which the assertion found to be there.
                unsafe {
                    let vector = _mm512_loadu_si512(before.add(start).cast());
                    let next = _mm512_maskz_loadu_epi8(
                        low_bits(count * size_of::<T>()),
                        new.as_ptr().add(ones).cast(),
                    );
                    let merged = match size_of::<T>() {
                        1 => _mm512_mask_expand_epi8(vector, bits, next),
                        2 => _mm512_mask_expand_epi16(vector, bits as u32, next),
                        4 => _mm512_mask_expand_epi32(vector, bits as u16, next),
                        _ => _mm512_mask_expand_epi64(vector, bits as u8, next),
                    };
                    _mm512_storeu_si512(block.add(start).cast(), merged);
                }
                ones += count;
            }
            passed += 64;
        }
        (passed, ones)
    }
    // SAFETY: the processor has the features.
    if target.len() >= 64 && is_supported() { unsafe { blocks(target, old, mask, new) } } else { (0, 0) }
}

/// Says whether it could.
pub(super) fn compress_bits(target: &mut [u64], source: &[u64], mask: &[u64]) -> bool {
    #[target_feature(enable = "bmi2,popcnt")]
    fn words(target: &mut [u64], source: &[u64], mask: &[u64]) {
        super::mask::compress_bits_with(target, source, mask, |word, mask| _pext_u64(word, mask));
    }
    let can = width() >= Width::Avx2;
    if can {
        // SAFETY: the processor has the features.
        unsafe { words(target, source, mask) };
    }
    can
}

/// Looks up whole blocks of bytes in a table, and says how many bytes it has passed.
pub(super) fn translate<K: Plain, T: Plain>(target: &mut [T], keys: &[K], table: &[T; 256]) -> usize {
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn blocks<K: Plain, T: Plain>(target: &mut [T], keys: &[K], table: &[T; 256]) -> usize {
        // SAFETY: each quarter of the table is a vector.
        let quarter = |index: usize| unsafe { _mm512_loadu_si512(table[64 * index..].as_ptr().cast()) };
        let quarters = [quarter(0), quarter(1), quarter(2), quarter(3)];
        let blocks = target.as_chunks_mut::<64>().0.iter_mut().zip(keys.as_chunks::<64>().0);
        let passed = 64 * blocks.len();
        for (block, keys) in blocks {
            // SAFETY: each block is a vector.
            unsafe {
                let keys = _mm512_loadu_si512(keys.as_ptr().cast());
                let low = _mm512_permutex2var_epi8(quarters[0], keys, quarters[1]);
                let high = _mm512_permutex2var_epi8(quarters[2], keys, quarters[3]);
                let found = _mm512_mask_blend_epi8(_mm512_movepi8_mask(keys), low, high);
                _mm512_storeu_si512(block.as_mut_ptr().cast(), found);
            }
        }
        passed
    }
    let are_bytes = const { size_of::<K>() == 1 && size_of::<T>() == 1 };
    if !(are_bytes && width() == Width::Avx512 && is_x86_feature_detected!("avx512vbmi")) {
        return 0;
    }
    // SAFETY: the processor has the features.
    unsafe { blocks(target, keys, table) }
}
