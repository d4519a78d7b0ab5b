//! Structural functions on packed booleans. Each gives `None` for other arrays.

use std::ops::Range;

use super::Mask;
use crate::array::kernel::splice::{append_bits, append_copies, cycle_bits, interleave_bits, reverse_bits};
use crate::array::memory::storage::product;
use crate::array::{Array, Kind, Value};

/// Neighbouring elements of a result.
pub(crate) enum Piece<'a> {
    Run(&'a Array, Range<usize>),
    Copies(bool, usize),
}

impl Piece<'_> {
    /// All of an array, or an atom.
    pub(crate) fn whole(value: &Value) -> Option<Piece<'_>> {
        match value {
            Value::Array(array) => Some(Piece::Run(array, 0..array.len())),
            atom => atom.as_bool().map(|truth| Piece::Copies(truth, 1)),
        }
    }
}

/// The pieces one after another, if all are booleans. It pays when most of them are packed.
pub(crate) fn splice<'a>(
    shape: &[usize],
    pieces: impl IntoIterator<Item = Option<Piece<'a>>>,
) -> Option<Array> {
    let mut are_booleans = true;
    let spliced = Array::from_bits(shape, |words| {
        let append = |at: usize, piece: Option<Piece>| match piece? {
            Piece::Run(_, range) if range.is_empty() => Some(at),
            Piece::Run(array, range) => {
                append_bits(words, at, &Mask::of(array)?, range.start, range.len());
                Some(at + range.len())
            }
            Piece::Copies(truth, len) => {
                append_copies(words, at, truth, len);
                Some(at + len)
            }
        };
        are_booleans = pieces.into_iter().try_fold(0, append).is_some();
    });
    spliced.ok().filter(|_| are_booleans)
}

/// Packed booleans, cut or padded along one axis to this shape, at the `front` or else at the back.
pub(crate) fn take(x: &Array, axis: usize, shape: &[usize], front: bool) -> Option<Array> {
    /// Shorter rows are cut faster all at once, and padded faster as bytes.
    const LONG_ROW: usize = 2048;
    x.data().bits().filter(|_| axis < x.rank() && !shape.contains(&0))?;
    let (old, new) = (product(&x.shape()[axis..]), product(&shape[axis..]));
    let kept = if front { old.saturating_sub(new)..old } else { 0..old.min(new) };
    if old < LONG_ROW && old < x.len() {
        return (new <= old && 64 * new >= old).then(|| super::rows::column(x, old, kept, shape))?;
    }
    let row = |start: usize| {
        let (run, zeros) =
            (Piece::Run(x, start + kept.start..start + kept.end), Piece::Copies(false, new - kept.len()));
        if front { [zeros, run] } else { [run, zeros] }
    };
    splice(shape, (0..x.len()).step_by(old).flat_map(row).map(Some))
}

/// The elements of two arrays of one length, by turns.
pub(crate) fn interleave(shape: &[usize], w: &Array, x: &Array) -> Option<Array> {
    let (w, x) = (w.data().bits()?, x.data().bits()?);
    Array::from_bits(shape, |words| interleave_bits(words, w, x)).ok()
}

/// The elements of `x`, over and over.
pub(crate) fn cycle(shape: &[usize], x: &Array) -> Option<Array> {
    let mask = Mask::of(Some(x).filter(|x| x.kind() == Kind::I8)?)?;
    Array::from_bits(shape, |words| cycle_bits(words, &mask, x.len())).ok()
}

/// The major cells at some indices, in a shape that holds them, if they are long.
pub(crate) fn major_cells(x: &Array, shape: &[usize], indices: impl Iterator<Item = usize>) -> Option<Array> {
    const LONG_CELL: usize = 256;
    let bits = x.data().bits()?;
    let size = Some(x.len() / x.length()).filter(|&size| size >= LONG_CELL)?;
    let fill = |words: &mut [u64]| {
        indices
            .enumerate()
            .for_each(|(place, index)| append_bits(words, place * size, bits, index * size, size))
    };
    Array::from_bits(shape, fill).ok()
}

/// The reverse along the first axis.
pub(crate) fn reverse(x: &Array) -> Option<Array> {
    let bits = x.data().bits()?;
    if x.rank() > 1 {
        return major_cells(x, x.shape(), (0..x.length()).rev());
    }
    Array::from_bits(x.shape(), |words| reverse_bits(words, bits, x.len())).ok()
}

/// A packed list in order, with its ones first if `descending`.
pub(crate) fn sort(x: &Array, descending: bool) -> Option<Array> {
    let ones = Mask::Stored(x.data().bits().filter(|_| x.rank() == 1)?).ones();
    let first = if descending { ones } else { x.len() - ones };
    splice(
        x.shape(),
        [Piece::Copies(descending, first), Piece::Copies(!descending, x.len() - first)].map(Some),
    )
}
