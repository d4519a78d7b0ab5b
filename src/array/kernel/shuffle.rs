//! Strided copies whose pattern is fixed at compile time, so that they become vector shuffles.

use crate::array::data::Element;

/// Calls a function with its constant parameter set to a length from 2 to 4, if that is one.
macro_rules! with_short_length {
    ($length:expr, $function:ident $arguments:tt) => {
        match $length {
            2 => Some($function::<T, 2> $arguments),
            3 => Some($function::<T, 3> $arguments),
            4 => Some($function::<T, 4> $arguments),
            _ => None,
        }
        .is_some()
    };
}

/// Fills `target` with every `stride`th element, if the stride is short.
pub(super) fn every_nth<T: Clone>(target: &mut [T], source: &[T], stride: isize) -> bool {
    fn fixed<T: Clone, const N: usize>(target: &mut [T], source: &[T]) {
        let Some((last, rest)) = target.split_last_mut() else { return };
        *last = source[rest.len() * N].clone();
        rest.iter_mut().zip(source.as_chunks::<N>().0).for_each(|(slot, row)| *slot = row[0].clone());
    }
    with_short_length!(stride, fixed(target, source))
}

/// Fills `target` with rows of this length, each reversed, if they are short.
pub(super) fn reverse_rows<T: Clone>(target: &mut [T], source: &[T], length: usize) -> bool {
    fn fixed<T: Clone, const N: usize>(target: &mut [T], source: &[T]) {
        for (slot, row) in target.as_chunks_mut::<N>().0.iter_mut().zip(source.as_chunks::<N>().0) {
            *slot = std::array::from_fn(|index| row[N - 1 - index].clone());
        }
    }
    with_short_length!(length, fixed(target, source))
}

/// Fills `target` with each element this many times, if that is few.
pub(super) fn repeat_each<T: Clone>(target: &mut [T], source: &[T], times: usize) -> bool {
    fn fixed<T: Clone, const N: usize>(target: &mut [T], source: &[T]) {
        for (slot, element) in target.as_chunks_mut::<N>().0.iter_mut().zip(source) {
            *slot = std::array::from_fn(|_| element.clone());
        }
    }
    with_short_length!(times, fixed(target, source))
}

/// The side of the squares that [`transpose_square`] moves: one 16-byte vector.
pub(super) const fn square_side<T>() -> usize {
    16 / size_of::<T>()
}

/// Transposes the square at the start of `source` to the start of `target`, given their row strides.
#[inline(always)]
pub(super) fn transpose_square<T: Element>(
    target: &mut [T],
    target_row: usize,
    source: &[T],
    source_row: usize,
) {
    let side = square_side::<T>();
    #[cfg(target_arch = "x86_64")]
    if T::KIND != crate::array::Kind::Boxed {
        use std::arch::x86_64::*;
        assert!(
            (side - 1) * target_row + side <= target.len() && (side - 1) * source_row + side <= source.len()
        );
        // SAFETY: every x86-64 processor has SSE2, each vector is a row of a square whose extent
        // was just checked, and unboxed elements are plain bytes.
        unsafe {
            let mut rows = [_mm_setzero_si128(); 16];
            for (index, row) in rows[..side].iter_mut().enumerate() {
                *row = _mm_loadu_si128(source.as_ptr().add(index * source_row).cast());
            }
            // Interleaving the two halves rotates the bits of each element's index by one.
            for _ in 0..side.ilog2() {
                let before = rows;
                for index in 0..side / 2 {
                    let (a, b) = (before[index], before[index + side / 2]);
                    (rows[2 * index], rows[2 * index + 1]) = match size_of::<T>() {
                        1 => (_mm_unpacklo_epi8(a, b), _mm_unpackhi_epi8(a, b)),
                        2 => (_mm_unpacklo_epi16(a, b), _mm_unpackhi_epi16(a, b)),
                        4 => (_mm_unpacklo_epi32(a, b), _mm_unpackhi_epi32(a, b)),
                        _ => (_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b)),
                    };
                }
            }
            for (index, &row) in rows[..side].iter().enumerate() {
                _mm_storeu_si128(target.as_mut_ptr().add(index * target_row).cast(), row);
            }
        }
        return;
    }
    for row in 0..side {
        for (column, slot) in target[row * target_row..][..side].iter_mut().enumerate() {
            *slot = source[column * source_row + row].clone();
        }
    }
}
