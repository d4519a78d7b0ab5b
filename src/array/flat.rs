//! Flat kernels for modifiers with a primitive operand. `None` means: take the general path.
use super::Value;
use crate::syntax::glyph::Prim;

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
