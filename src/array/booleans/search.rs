//! Searching and grouping by a packed list. Each function gives `None` for other arrays.

use super::arrange::{Piece, splice};
use super::bit;
use crate::array::kernel::bits::find;
use crate::array::{Array, Value, dyad, monad};
use crate::syntax::glyph::Prim;

fn list_bits(x: &Array) -> Option<&[u64]> {
    x.data().bits().filter(|_| x.rank() == 1)
}

/// The first index of an atom, or the length.
pub(crate) fn index_of(x: &Array, atom: &Value) -> Option<usize> {
    let bits = list_bits(x)?;
    Some(atom.as_bool().map_or(x.len(), |truth| find(bits, x.len(), truth)))
}

/// The first element, and the index of the first that differs or else the length.
fn first_change(x: &Array) -> Option<(bool, usize)> {
    list_bits(x).map(|bits| (bit(bits, 0), find(bits, x.len(), !bit(bits, 0))))
}

/// `∊x`
pub(crate) fn mark_firsts(x: &Array) -> Option<Array> {
    let (_, change) = first_change(x)?;
    let others = usize::from(change < x.len());
    let runs = [(true, 1), (false, change - 1), (true, others), (false, x.len() - change - others)];
    splice(x.shape(), runs.map(|(truth, len)| Some(Piece::Copies(truth, len))))
}

/// `⍷x`
pub(crate) fn deduplicate(x: &Array) -> Option<Array> {
    let (first, change) = first_change(x)?;
    Some(Array::naturals(&[first, !first].map(usize::from)[..1 + usize::from(change < x.len())]))
}

/// The cells of `x` where `w` is 0 and those where it is 1; without an `x`, their indices.
pub(crate) fn split(w: &Array, x: Option<&Array>) -> Option<[Array; 2]> {
    list_bits(w)?;
    let under = |mask: Value| match x {
        Some(x) => dyad(Prim::Replicate, mask, x.clone().into()).ok(),
        None => monad(Prim::Replicate, mask).ok(),
    };
    Some([
        under(monad(Prim::Not, w.clone().into()).ok()?)?.into_array(),
        under(w.clone().into())?.into_array(),
    ])
}
