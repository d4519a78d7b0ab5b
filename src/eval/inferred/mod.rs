//! The inferred properties: Undo, Under and identities.
#![allow(unused_variables)]

use super::{Holder, Interpreter};
use crate::array::{Result, Value, bail};

#[derive(Default)]
pub(crate) struct State {}

/// `w F⁼ x`, where `f` is the operand.
pub(super) fn undo(interpreter: &mut Interpreter, f: &Value, w: Option<Value>, x: Value) -> Result<Value> {
    bail!("no inverse: no rules are loaded")
}

/// `w F⍟(-count) x`, where `count` is at least 1.
pub(super) fn undo_repeated(
    interpreter: &mut Interpreter,
    f: &Value,
    count: u64,
    w: Option<Value>,
    x: Value,
) -> Result<Value> {
    bail!("no inverse: no rules are loaded")
}

/// `w F⌾G x`, where `derived` is the whole of `F⌾G`. `holder` may hold another reference to `x`.
pub(super) fn under(
    interpreter: &mut Interpreter,
    derived: &Value,
    w: Option<Value>,
    x: Value,
    holder: Holder,
) -> Result<Value> {
    bail!("no Under: no rules are loaded")
}

/// The result of `F´` on an empty list, or with the shape of a cell, of `F˝` on an array of length 0.
pub(super) fn identity(
    interpreter: &mut Interpreter,
    f: &Value,
    cell_shape: Option<&[usize]>,
) -> Result<Value> {
    bail!("no identity: no rules are loaded")
}

/// `w F⁼¨ x` all at once, where `f` is the operand of the Undo. `None` leaves it to the general loop.
pub(super) fn each(
    interpreter: &mut Interpreter,
    f: &Value,
    w: Option<&Value>,
    x: &Value,
) -> Option<Result<Value>> {
    None
}
