//! Moving bits within every row of packed booleans at once, under a mask that repeats.

use std::ops::Range;

use super::Mask;
use super::arrange::{Piece, splice};
use crate::array::kernel::bits::select;
use crate::array::kernel::mask::compress_bits;
use crate::array::kernel::simd::simd;
use crate::array::kernel::splice::{append_copies, cycle_bits};
use crate::array::{Array, Buffer};

/// At least `len` bits, in rows of `size` that have ones in a range.
pub(super) fn periodic(len: usize, size: usize, ones: Range<usize>) -> Option<Buffer<u64>> {
    let (mut row, mut mask) =
        (Buffer::scratch(size.div_ceil(64)).ok()?, Buffer::scratch(len.div_ceil(64)).ok()?);
    append_copies(&mut row, 0, false, ones.start);
    append_copies(&mut row, ones.start, true, ones.len());
    append_copies(&mut row, ones.end, false, size - ones.end);
    cycle_bits(&mut mask, &row, size);
    *mask.last_mut()? &= u64::MAX >> (len.wrapping_neg() % 64);
    Some(mask)
}

/// A range of each row of `size`.
pub(super) fn column(x: &Array, size: usize, kept: Range<usize>, shape: &[usize]) -> Option<Array> {
    let (bits, mask) = (x.data().bits()?, periodic(x.len(), size, kept)?);
    Array::from_bits(shape, |words| compress_bits(words, bits, &mask)).ok()
}

/// The first of each short row, if the `frame` is every other axis.
pub(crate) fn firsts(x: &Array, frame: usize) -> Option<Array> {
    match x.shape().split_at(frame) {
        (frame @ [_, ..], &[size @ ..=64]) => column(x, size, 0..1, frame),
        _ => None,
    }
}

/// All the elements, rotated towards the front.
fn rotated(x: &Array, by: usize) -> Option<Array> {
    splice(x.shape(), [by..x.len(), 0..by].map(|run| Some(Piece::Run(x, run))))
}

/// `inside` within a range of each row of `size`, and `outside` elsewhere.
fn blend(inside: &Array, outside: &Array, size: usize, range: Range<usize>) -> Option<Array> {
    let (mask, ones, zeros) = (periodic(inside.len(), size, range)?, Mask::of(inside)?, Mask::of(outside)?);
    let fill = |words: &mut [u64]| {
        let choices = zeros.iter().zip(ones.iter());
        simd!(for ((word, &mask), (&zero, &one)) in words.iter_mut().zip(mask.iter()).zip(choices) {
            *word = select(mask, [zero, one]);
        })
    };
    Array::from_bits(inside.shape(), fill).ok()
}

/// Each row of `size` rotated towards the front by less than that.
pub(crate) fn rotate(x: &Array, size: usize, by: usize) -> Option<Array> {
    x.data().bits()?;
    let early = rotated(x, by)?;
    if size == x.len() {
        Some(early)
    } else {
        blend(&early, &rotated(x, x.len() - (size - by))?, size, 0..size - by)
    }
}

/// Each row of `size` with a run of `w`, no longer than that, shifted in at its `end` or its front.
pub(crate) fn shift(w: &Array, run: Range<usize>, x: &Array, size: usize, end: bool) -> Option<Array> {
    x.data().bits()?;
    let (added, kept) = (run.len(), size - run.len());
    let row = |old: Piece| {
        let new = Piece::Run(w, run.clone());
        splice(&[size], if end { [old, new] } else { [new, old] }.map(Some))
    };
    if size == x.len() {
        return row(Piece::Run(x, if end { added..size } else { 0..kept }))?.reshaped(x.shape()).ok();
    }
    let incoming = super::arrange::cycle(x.shape(), &row(Piece::Copies(false, kept))?)?;
    let (by, range) = if end { (added, 0..kept) } else { (x.len() - added, added..size) };
    blend(&rotated(x, by)?, &incoming, size, range)
}
