//! Transposing in vector registers, a square of 16 bytes a side at a time.

use crate::array::memory::buffer::is_plain;
use crate::array::memory::data::Element;

/// How many rows of the target are written together.
pub(super) const BAND: usize = 128;

/// Fills `rows` rows of the target, each `length` long, from columns of the source. `spacing` has
/// the distances between rows in the target and in the source. Declines where a plain loop is as good.
pub(super) fn transpose<T: Element>(
    target: &mut [T],
    source: &[T],
    [rows, length]: [usize; 2],
    spacing: [usize; 2],
) -> bool {
    let side = 16 / size_of::<T>();
    if !is_plain::<T>() || rows < side || length < 2 * side {
        return false;
    }
    assert!(
        (rows - 1) * spacing[0] + length <= target.len() && (length - 1) * spacing[1] + rows <= source.len()
    );
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        let (target, source, lengths) = (target.as_mut_ptr().cast(), source.as_ptr().cast(), [rows, length]);
        // SAFETY: the processor has the feature, the elements are plain, and the sizes
        // and extents were just checked.
        unsafe {
            match side {
                16 => in_squares::<16>(target, source, lengths, spacing),
                8 => in_squares::<8>(target, source, lengths, spacing),
                4 => in_squares::<4>(target, source, lengths, spacing),
                _ => in_squares::<2>(target, source, lengths, spacing),
            }
        }
        return true;
    }
    false
}

/// Each vector holds a row of two squares, which end up side by side.
///
/// # Safety
/// Both tables, of elements of `16 / SIDE` bytes, must lie within their allocations. There must be
/// at least `SIDE` rows, of at least twice that length.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
unsafe fn in_squares<const SIDE: usize>(
    target: *mut u8,
    source: *const u8,
    [rows, length]: [usize; 2],
    [target_row, source_row]: [usize; 2],
) {
    use std::arch::x86_64::*;
    /// How many rows of the source ahead to ask for, since the processor does not foresee them.
    const AHEAD: usize = 16;
    let size = 16 / SIDE;
    let read = |row: usize, column: usize| source.wrapping_add((row * source_row + column) * size);
    for band in (0..rows).step_by(BAND) {
        let end = rows.min(band + BAND);
        // The last square along an axis overlaps its neighbour, to end at the edge.
        for left in (0..length).step_by(2 * SIDE).map(|left| left.min(length - 2 * SIDE)) {
            for row in left + AHEAD..length.min(left + AHEAD + 2 * SIDE) {
                (band..end)
                    .step_by(64 / size)
                    .for_each(|column| _mm_prefetch::<_MM_HINT_T0>(read(row, column).cast()));
            }
            for top in (band..end).step_by(SIDE).map(|top| top.min(rows - SIDE)) {
                let mut vectors = [_mm256_setzero_si256(); SIDE];
                for (index, vector) in vectors.iter_mut().enumerate() {
                    // SAFETY: both squares lie within the source.
                    *vector = unsafe {
                        _mm256_loadu2_m128i(
                            read(left + SIDE + index, top).cast(),
                            read(left + index, top).cast(),
                        )
                    };
                }
                // Interleaving the two halves rotates the bits of each element's index by one.
                for _ in 0..SIDE.ilog2() {
                    let before = vectors;
                    for index in 0..SIDE / 2 {
                        let (a, b) = (before[index], before[index + SIDE / 2]);
                        (vectors[2 * index], vectors[2 * index + 1]) = match size {
                            1 => (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)),
                            2 => (_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)),
                            4 => (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)),
                            _ => (_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)),
                        };
                    }
                }
                for (index, &vector) in vectors.iter().enumerate() {
                    // SAFETY: both squares lie within the target.
                    unsafe {
                        _mm256_storeu_si256(
                            target.add(((top + index) * target_row + left) * size).cast(),
                            vector,
                        )
                    };
                }
            }
        }
    }
}
