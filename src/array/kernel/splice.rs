//! Moving runs of bits that start anywhere within a word.

use super::bits::spread;
use super::simd::simd;

/// The 64 bits from `start` on, with zeros past the end.
#[inline(always)]
pub(crate) fn word_at(source: &[u64], start: usize) -> u64 {
    let word = |index: usize| u128::from(source.get(index).copied().unwrap_or(0));
    ((word(start / 64 + 1) << 64 | word(start / 64)) >> (start % 64)) as u64
}

/// Fills the target with the bits from `start` on, the first of each word being within the source.
pub(crate) fn read_bits(target: &mut [u64], source: &[u64], start: usize) {
    let (source, shift) = (&source[start / 64..], start % 64);
    if shift == 0 {
        return target.copy_from_slice(&source[..target.len()]);
    }
    let Some((last, rest)) = target.split_last_mut() else { return };
    *last = word_at(source, rest.len() * 64 + shift);
    simd!(for ((word, low), high) in rest.iter_mut().zip(source).zip(&source[1..]) {
        *word = low >> shift | high << (64 - shift);
    });
}

/// Writes `len` bits from `at` on, and spoils the rest of the last word. `word` gives the first 64,
/// and `fill` whole words of those from an offset on.
#[inline(always)]
fn append_with(target: &mut [u64], at: usize, len: usize, word: u64, fill: impl FnOnce(&mut [u64], usize)) {
    let (aligned, end) = (at.div_ceil(64), (at + len).div_ceil(64));
    if !at.is_multiple_of(64) {
        target[at / 64] = target[at / 64] & !(u64::MAX << (at % 64)) | word << (at % 64);
    }
    if aligned < end {
        fill(&mut target[aligned..end], aligned * 64 - at);
    }
}

/// Copies `len` bits to follow the first `at`, and spoils the rest of the last word.
#[inline]
pub(crate) fn append_bits(target: &mut [u64], at: usize, source: &[u64], start: usize, len: usize) {
    append_with(target, at, len, word_at(source, start), |words, offset| {
        read_bits(words, source, start + offset)
    });
}

/// The same for `len` copies of one bit.
pub(crate) fn append_copies(target: &mut [u64], at: usize, truth: bool, len: usize) {
    let word = spread(truth);
    append_with(target, at, len, word, |words, _| words.fill(word));
}

/// Fills the target with the first `period` bits of the source, over and over.
pub(crate) fn cycle_bits(target: &mut [u64], source: &[u64], period: usize) {
    // After 64 periods at the most, whole words repeat.
    let mut filled = target.len().min(period >> period.trailing_zeros().min(6));
    for at in (0..64 * filled).step_by(period) {
        append_bits(target, at, source, 0, period.min(64 * filled - at));
    }
    while filled < target.len() {
        target.copy_within(..filled.min(target.len() - filled), filled);
        filled *= 2;
    }
}

/// Fills the target with the first `len` bits of the source, which has as many words, last first.
pub(crate) fn reverse_bits(target: &mut [u64], source: &[u64], len: usize) {
    let shift = 64 * source.len() - len;
    let Some((last, rest)) = target.split_last_mut() else { return };
    *last = (source[0] << shift).reverse_bits();
    let pairs = source[1..].iter().rev().zip(source[..rest.len()].iter().rev());
    simd!(for (word, (high, low)) in rest.iter_mut().zip(pairs) {
        *word = (high << shift | low >> 1 >> (63 - shift)).reverse_bits();
    });
}

/// Fills the target with the bits of two sources by turns.
pub(crate) fn interleave_bits(target: &mut [u64], evens: &[u64], odds: &[u64]) {
    /// Moves each of the low 32 bits to twice its position.
    #[inline(always)]
    fn spaced(mut word: u64) -> u64 {
        word &= 0xFFFF_FFFF;
        word = (word | word << 16) & 0x0000_FFFF_0000_FFFF;
        word = (word | word << 8) & 0x00FF_00FF_00FF_00FF;
        word = (word | word << 4) & 0x0F0F_0F0F_0F0F_0F0F;
        word = (word | word << 2) & 0x3333_3333_3333_3333;
        (word | word << 1) & 0x5555_5555_5555_5555
    }
    let (pairs, last) = target.as_chunks_mut::<2>();
    if let [last] = last {
        *last = spaced(evens[pairs.len()]) | spaced(odds[pairs.len()]) << 1;
    }
    simd!(for ((pair, &even), &odd) in pairs.iter_mut().zip(evens).zip(odds) {
        *pair = [spaced(even) | spaced(odd) << 1, spaced(even >> 32) | spaced(odd >> 32) << 1];
    });
}
