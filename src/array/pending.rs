//! The entry points, ahead of their implementations.

use std::cmp::Ordering;

use super::{Array, Error, Result, Value};
use crate::syntax::glyph::Prim;

fn pending<T>() -> Result<T> {
    Err(Error::new("not implemented yet"))
}

pub(crate) fn monad(prim: Prim, x: Value) -> Result<Value> {
    pending()
}
pub(crate) fn dyad(prim: Prim, w: Value, x: Value) -> Result<Value> {
    pending()
}
/// `⋆⁼`
pub(crate) fn logarithm(w: Option<Value>, x: Value) -> Result<Value> {
    pending()
}
/// `/⁼`
pub(crate) fn count_indices(x: Value) -> Result<Value> {
    pending()
}
/// `⍉⁼`
pub(crate) fn untranspose(w: Option<Value>, x: Value) -> Result<Value> {
    pending()
}
/// `≡`
pub(crate) fn matches(w: &Value, x: &Value) -> bool {
    false
}
/// The array ordering; an error for operations and namespaces.
pub(crate) fn compare(w: &Value, x: &Value) -> Result<Ordering> {
    pending()
}
/// Equal for values that match.
pub(crate) fn hash(x: &Value) -> u64 {
    0
}
/// Monadic `≡`.
pub(crate) fn depth(x: &Value) -> usize {
    0
}
/// The array whose cells in `frame` are `cells`, which must have one shape.
pub(crate) fn merge(frame: &[usize], cells: &[Value]) -> Result<Value> {
    pending()
}
pub(crate) fn map_numbers(function: fn(f64) -> f64, x: Value) -> Result<Value> {
    pending()
}
pub(crate) fn zip_numbers(function: fn(f64, f64) -> f64, w: Value, x: Value) -> Result<Value> {
    pending()
}

impl Array {
    /// The fill element, if it is known.
    pub(crate) fn fill(&self) -> Option<Value> {
        None
    }
}

pub(crate) mod display {
    use super::*;
    /// `•Fmt`
    pub(crate) fn format(x: &Value) -> Result<String> {
        pending()
    }
    /// `•Repr`
    pub(crate) fn repr(x: &Value) -> Result<String> {
        pending()
    }
    pub(crate) fn number(x: f64) -> String {
        x.to_string().replace('-', "¯")
    }
}

/// Flat kernels for modifiers with a primitive operand. `None` means: take the general path.
pub(crate) mod flat {
    use super::*;
    /// `w F´ x`
    pub(crate) fn fold(prim: Prim, w: Option<&Value>, x: &Value) -> Option<Value> {
        None
    }
    /// `w F˝ x` on each cell below the first `frame` axes (0 for the whole array).
    pub(crate) fn insert(prim: Prim, frame: usize, w: Option<&Value>, x: &Value) -> Option<Value> {
        None
    }
    /// ``w F` x`` on each cell below the first `frame` axes (0 for the whole array).
    pub(crate) fn scan(prim: Prim, frame: usize, w: Option<&Value>, x: &Value) -> Option<Value> {
        None
    }
    /// `w F⌜ x`
    pub(crate) fn table(prim: Prim, w: &Value, x: &Value) -> Option<Value> {
        None
    }
    /// `w⊸F` or `F` on each cell below the first `frame` axes: `w` goes whole to every call.
    pub(crate) fn cells(prim: Prim, frame: usize, w: Option<&Value>, x: &Value) -> Option<Value> {
        None
    }
    /// `w F¨ x` or `F¨ x`
    pub(crate) fn each(prim: Prim, w: Option<&Value>, x: &Value) -> Option<Value> {
        None
    }
    /// `x F first»x`, or without `first`, `(1↓x) F ¯1↓x`; `swapped` puts `F˜` for `F`.
    pub(crate) fn adjacent(prim: Prim, swapped: bool, first: Option<&Value>, x: &Value) -> Option<Value> {
        None
    }
}
