//! Between elements and bits, 64 to a word and lowest first.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::simd::simd;
#[cfg(target_arch = "x86_64")]
use super::simd::{Width, avx2, avx512, width};
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;

pub(crate) const BYTE_ONES: u64 = u64::from_le_bytes([1; 8]);

/// Fills each word from 64 truths, which `block` gives as ¯1 or 0. Mark it `#[inline(always)]`.
#[inline(always)]
pub(crate) fn pack_blocks(words: &mut [u64], mut block: impl FnMut(usize) -> [i8; 64]) {
    macro_rules! each_word {
        ($truths:ident => $word:expr) => {
            for (index, word) in words.iter_mut().enumerate() {
                let $truths = block(index);
                *word = $word;
            }
        };
    }
    #[cfg(target_arch = "x86_64")]
    {
        let width = width();
        if width == Width::Avx512 {
            // SAFETY: the processor has the features, and 64 bytes are one vector.
            return unsafe {
                avx512(
                    #[inline(always)]
                    || each_word!(truths => _mm512_movepi8_mask(std::mem::transmute::<[i8; 64], __m512i>(truths))),
                )
            };
        }
        if width == Width::Avx2 {
            // SAFETY: the processor has the feature, and 64 bytes are two vectors.
            return unsafe {
                avx2(
                    #[inline(always)]
                    || {
                        each_word!(truths => {
                            let [low, high] = std::mem::transmute::<[i8; 64], [__m256i; 2]>(truths);
                            u64::from(_mm256_movemask_epi8(low) as u32) | (_mm256_movemask_epi8(high) as u64) << 32
                        })
                    },
                )
            };
        }
    }
    each_word!(truths => pack_block(&truths))
}

#[inline(always)]
fn pack_block(truths: &[i8; 64]) -> u64 {
    // The product collects the low bit of each byte in its top byte.
    let collect = |bytes: &[i8; 8]| {
        (u64::from_le_bytes(bytes.map(|truth| truth as u8)) & BYTE_ONES).wrapping_mul(0x0102_0408_1020_4080)
            >> 56
    };
    truths.as_chunks::<8>().0.iter().rfold(0, |word, bytes| word << 8 | collect(bytes))
}

/// Fills a word for each 64 elements, or fewer at the end, with whether they pass a `test`.
#[inline(always)]
pub(crate) fn pack_where<T: Copy>(elements: &[T], words: &mut [u64], test: impl Fn(T) -> bool) {
    let (blocks, tail) = elements.as_chunks::<64>();
    if !blocks.is_empty() {
        pack_blocks(
            &mut words[..blocks.len()],
            #[inline(always)]
            |index| {
                let mut truths = [0; 64];
                truths
                    .iter_mut()
                    .zip(&blocks[index])
                    .for_each(|(truth, &element)| *truth = -i8::from(test(element)));
                truths
            },
        );
    }
    if !tail.is_empty() {
        words[blocks.len()] = tail.iter().rfold(0, |word, &element| word << 1 | u64::from(test(element)));
    }
}

/// Packs numbers, and says whether all were 0 or 1.
pub(crate) fn pack<T: Element + Plain + PartialEq>(numbers: &[T], words: &mut [u64]) -> bool {
    const PIECE: usize = 4096;
    let (zero, one) = (T::default(), T::convert(&1));
    numbers.chunks(PIECE).zip(words.chunks_mut(PIECE / 64)).all(|(numbers, words)| {
        pack_where(numbers, words, |number| number == one);
        if T::KIND == crate::array::Kind::I8 {
            return simd!(numbers.iter().fold(0, |all, number| all | number.to_i32() as u8)) <= 1;
        }
        simd!(numbers.iter().fold(true, |all, &number| all & ((number == zero) | (number == one))))
    })
}

/// Fills `numbers` with zeros and ones from the first bits.
pub(crate) fn unpack<T: Element + Plain>(words: &[u64], numbers: &mut [T]) {
    choose(words, [T::default(), T::convert(&1)], numbers);
}

/// Fills `target` with the one of two elements that each bit selects.
pub(crate) fn choose<T: Plain>(words: &[u64], pair: [T; 2], target: &mut [T]) {
    let (blocks, tail) = target.as_chunks_mut::<64>();
    for (index, slot) in tail.iter_mut().enumerate() {
        *slot = pair[(words[blocks.len()] >> index & 1) as usize];
    }
    if blocks.is_empty() {
        return;
    }
    #[cfg(target_arch = "x86_64")]
    if width() == Width::Avx512 {
        // SAFETY: the processor has the features.
        return unsafe { choose_by_masks(words, pair, blocks) };
    }
    static BYTES: [[u8; 8]; 256] = {
        let (mut table, mut index) = ([[0; 8]; 256], 0);
        while index < 256 * 8 {
            table[index / 8][index % 8] = ((index / 8) >> (index % 8) & 1) as u8;
            index += 1;
        }
        table
    };
    let [if_zero, if_one] = pair;
    simd!(for (block, word) in blocks.iter_mut().zip(words) {
        let bytes = word.to_le_bytes().map(|byte| BYTES[usize::from(byte)]);
        for (slot, &bit) in block.iter_mut().zip(bytes.as_flattened()) {
            *slot = if bit == 0 { if_zero } else { if_one };
        }
    });
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw")]
fn choose_by_masks<T: Plain>(words: &[u64], pair: [T; 2], blocks: &mut [[T; 64]]) {
    // SAFETY: 64 elements are at least one vector.
    let spread = |element: T| unsafe { _mm512_loadu_si512([element; 64].as_ptr().cast()) };
    let (lanes, zeros, ones) = (64 / size_of::<T>(), spread(pair[0]), spread(pair[1]));
    for (block, &word) in blocks.iter_mut().zip(words) {
        for start in (0..size_of::<T>()).map(|vector| vector * lanes) {
            let bits = word >> start;
            let vector = match size_of::<T>() {
                1 => _mm512_mask_blend_epi8(bits, zeros, ones),
                2 => _mm512_mask_blend_epi16(bits as u32, zeros, ones),
                4 => _mm512_mask_blend_epi32(bits as u16, zeros, ones),
                _ => _mm512_mask_blend_epi64(bits as u8, zeros, ones),
            };
            // SAFETY: the vector lies within the block.
            unsafe { _mm512_storeu_si512(block.as_mut_ptr().add(start).cast(), vector) };
        }
    }
}

/// The number of ones.
pub(crate) fn count(words: &[u64]) -> usize {
    #[inline(always)]
    fn sum(words: &[u64]) -> usize {
        words.iter().map(|word| word.count_ones() as usize).sum()
    }
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,avx512vpopcntdq,popcnt")]
        fn by_vectors(words: &[u64]) -> usize {
            sum(words)
        }
        if width() == Width::Avx512 && is_x86_feature_detected!("avx512vpopcntdq") {
            // SAFETY: the processor has the features.
            return unsafe { by_vectors(words) };
        }
    }
    simd!(sum(words))
}

/// The position of the first bit that is `truth` among the first `len`, or else `len`.
pub(crate) fn find(words: &[u64], len: usize, truth: bool) -> usize {
    const PIECE: usize = 64;
    let other = spread(!truth);
    let passed = if words.first() != Some(&other) {
        0
    } else {
        simd!(
            words
                .chunks(PIECE)
                .take_while(|piece| piece.iter().fold(0, |any, word| any | (word ^ other)) == 0)
                .count()
        )
    };
    let found = (passed * PIECE..words.len()).find(|&index| words[index] != other);
    found.map_or(len, |index| len.min(index * 64 + (words[index] ^ other).trailing_zeros() as usize))
}

/// Calls `visit` with the position of each one, in order.
#[inline(always)]
pub(crate) fn for_each_one(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in words.iter().copied().enumerate() {
        while word != 0 {
            visit(index * 64 + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// A word of copies of one bit.
#[inline(always)]
pub(crate) fn spread(truth: bool) -> u64 {
    u64::from(truth).wrapping_neg()
}

/// For each bit of a word, the same bit of the one of two words that it selects.
#[inline(always)]
pub(crate) fn select(word: u64, [if_zero, if_one]: [u64; 2]) -> u64 {
    !word & if_zero | word & if_one
}
