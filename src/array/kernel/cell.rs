//! Moving cells of a few plain elements as a word or two each, where a copy would be a call.

use super::mask::compress_into;
use crate::array::memory::buffer::{Plain, is_plain};
use crate::array::memory::data::Element;

// SAFETY: an array of bytes has no padding, and every bit pattern is valid.
unsafe impl<const N: usize> Plain for [u8; N] {}

/// Both as bytes, unless the elements are boxed.
fn as_bytes<'a, T: Element>(target: &'a mut [T], source: &'a [T]) -> Option<(&'a mut [u8], &'a [u8])> {
    if !is_plain::<T>() {
        return None;
    }
    // SAFETY: the elements are plain, so any bytes may be read from them and written to them.
    unsafe {
        let target = std::slice::from_raw_parts_mut(target.as_mut_ptr().cast(), size_of_val(target));
        Some((target, std::slice::from_raw_parts(source.as_ptr().cast(), size_of_val(source))))
    }
}

/// Copies cells of `size` elements to places `spacing` apart from the given `starts`, and says
/// whether they were short enough.
#[inline]
pub(super) fn move_cells<T: Element>(
    (target, spacing): (&mut [T], usize),
    source: &[T],
    starts: impl Iterator<Item = usize>,
    size: usize,
) -> bool {
    /// A cell of up to twice `N` bytes is its first `N` and its last.
    fn in_pieces<const N: usize>(
        (target, spacing): (&mut [u8], usize),
        source: &[u8],
        starts: impl Iterator<Item = usize>,
        size: usize,
    ) {
        if (size, spacing) == (N, N) {
            let places = target.as_chunks_mut::<N>().0.iter_mut();
            return starts.zip(places).for_each(|(start, to)| to.copy_from_slice(&source[start..][..N]));
        }
        for (place, start) in (0..).step_by(spacing).zip(starts) {
            let (to, from) = (&mut target[place..place + size], &source[start..start + size]);
            to[..N].copy_from_slice(&from[..N]);
            to[size - N..].copy_from_slice(&from[size - N..]);
        }
    }
    let Some((target, source)) = as_bytes(target, source) else { return false };
    let (target, size) = ((target, spacing * size_of::<T>()), size * size_of::<T>());
    let starts = starts.map(|start| start * size_of::<T>());
    match size {
        2..4 => in_pieces::<2>(target, source, starts, size),
        4..8 => in_pieces::<4>(target, source, starts, size),
        8..16 => in_pieces::<8>(target, source, starts, size),
        16..32 => in_pieces::<16>(target, source, starts, size),
        32..=64 => in_pieces::<32>(target, source, starts, size),
        _ => return false,
    }
    true
}

/// Fills the target with the cells of `size` elements under a mask, and says whether they were as
/// wide as some element.
pub(crate) fn compress_cells<T: Element>(target: &mut [T], source: &[T], mask: &[u64], size: usize) -> bool {
    let Some((target, source)) = as_bytes(target, source) else { return false };
    match size * size_of::<T>() {
        2 => compress_into(target.as_chunks_mut::<2>().0, source.as_chunks().0, mask),
        4 => compress_into(target.as_chunks_mut::<4>().0, source.as_chunks().0, mask),
        8 => compress_into(target.as_chunks_mut::<8>().0, source.as_chunks().0, mask),
        _ => return false,
    }
    true
}
