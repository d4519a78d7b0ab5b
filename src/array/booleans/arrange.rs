//! Structural functions on packed booleans. Each gives `None` for other arrays.

use std::ops::Range;

use super::Mask;
use crate::array::kernel::splice::{append_bits, append_copies, cycle_bits, reverse_bits};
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

/// Each of the equal `rows` of `x` replaced by some pieces, which `pieces` gives from its start.
pub(crate) fn splice_rows<'a, const N: usize>(
    x: &Array,
    shape: &[usize],
    rows: usize,
    pieces: impl Fn(usize) -> [Piece<'a>; N],
) -> Option<Array> {
    /// Shorter rows move faster as bytes.
    const LONG_ROW: usize = 96;
    let size = x.data().bits().map(|_| x.len() / rows).filter(|&size| size >= LONG_ROW)?;
    splice(shape, (0..rows).flat_map(|row| pieces(row * size)).map(Some))
}

/// The elements of `x`, over and over.
pub(crate) fn cycle(shape: &[usize], x: &Array) -> Option<Array> {
    let mask = Mask::of(Some(x).filter(|x| x.kind() == Kind::I8)?)?;
    Array::from_bits(shape, |words| cycle_bits(words, &mask, x.len())).ok()
}

/// The reverse of a list.
pub(crate) fn reverse(x: &Array) -> Option<Array> {
    let bits = x.data().bits().filter(|_| x.rank() == 1)?;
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
