//! The primitive functions.
//!
//! A function with a `frame` parameter works on every cell below that many leading axes at once;
//! the primitive itself is the case `frame` = 0.

pub(super) mod arguments;
pub(super) mod axes;
mod bins;
mod cells;
pub(super) mod group;
mod hash;
pub(super) mod join;
pub(super) mod merge;
mod prefix;
pub(super) mod replicate;
pub(super) mod reshape;
mod search;
pub(super) mod select;
pub(super) mod slice;
pub(super) mod sort;

use super::arithmetic::pervade;
use super::arithmetic::scalar::{Binary, Unary};
use super::fill::same_fill;
use super::{Array, Buffer, Error, Result, Value, bail, check_headroom, depth, display, matches};
use crate::syntax::glyph::Prim;
use sort::Direction;

/// Starts the message of an error with the call that failed.
fn in_call(mut error: Error, left: &str, function: impl std::fmt::Display) -> Error {
    error.message = format!("{left}{function}𝕩: {}", error.message);
    error
}

/// Calls a primitive with one argument.
pub(super) fn monad(prim: Prim, x: Value) -> Result<Value> {
    use Prim::*;
    check_headroom()?;
    let named = |error| in_call(error, "", prim.glyph());
    let array = match prim {
        Add | Subtract | Multiply | Divide | Power | Root | Floor | Ceiling | Modulus | Not => {
            return pervade::unary(Unary::Prim(prim), &x);
        }
        Left | Right => return Ok(x),
        Equal => return Ok(x.rank().into()),
        NotEqual => return Ok(x.as_array().map_or(1, Array::length).into()),
        Match => return Ok(depth(&x).into()),
        Assert => return assert(x.clone(), x, false),
        Pick => return select::first(x).map_err(named),
        Greater => return join::merge_elements(x).map_err(named),
        LessEqual | GreaterEqual => bail!("{} needs a left argument", prim.glyph()),
        Less => Ok(Array::unit(x)),
        Pair => Ok(Array::single(&[1], x)),
        Shape => Ok(Array::naturals(x.shape())),
        Reshape => reshape::deshape(x.into_array(), 0),
        Couple => reshape::solo(x.into_array(), 0),
        Range => reshape::range(&x),
        Join => join::join_elements(&x),
        Take => slice::affixes(&x, false),
        Drop => slice::affixes(&x, true),
        ShiftBefore => slice::nudge(&x, 0, false),
        ShiftAfter => slice::nudge(&x, 0, true),
        Reverse => axes::into_reversed(x),
        Transpose => axes::transpose(x.into_array(), 0),
        Select => select::first_cell(&x),
        Replicate => replicate::indices(&x),
        Group => group::group_indices(&x),
        And => sort::sort(&x, Direction::Up),
        Or => sort::sort(&x, Direction::Down),
        GradeUp => sort::grade(&x, Direction::Up),
        GradeDown => sort::grade(&x, Direction::Down),
        IndexOf => search::classify(&x),
        Occurrence => search::occurrence_count(&x),
        MemberOf => search::mark_firsts(&x),
        Find => search::deduplicate(&x),
    };
    array.map(Value::Array).map_err(named)
}

/// Calls a primitive with two arguments.
pub(super) fn dyad(prim: Prim, w: Value, x: Value) -> Result<Value> {
    use Prim::*;
    check_headroom()?;
    let named = |error| in_call(error, "𝕨", prim.glyph());
    let array = match prim {
        Add | Subtract | Multiply | Divide | Power | Root | Floor | Ceiling | Modulus | Not | And | Or
        | Less | Greater | NotEqual | Equal | LessEqual | GreaterEqual => {
            return pervade::binary(Binary::Prim(prim), &w, &x);
        }
        Left => return Ok(w),
        Right => return Ok(x),
        Match => return Ok(matches(&w, &x).into()),
        Shape => return Ok((!matches(&w, &x)).into()),
        Assert => return assert(w, x, true),
        Pick => return select::pick(&w, &x.into_array()).map_err(named),
        Pair => Ok(pair(w, x)),
        Reshape => reshape::reshape(&w, x.into_array()),
        Join => join::join(w.into_array(), x.into_array()),
        Couple => join::merge_cells(&[2], &[w, x]),
        Take => slice::take(&w, x.into_array(), 0),
        Drop => slice::drop(&w, x.into_array(), 0),
        ShiftBefore => slice::shift(w.into_array(), &x, 0, false),
        ShiftAfter => slice::shift(w.into_array(), &x, 0, true),
        Range => axes::windows(&w, &x.into_array(), 0),
        Reverse => axes::rotate(&w, x.into_array(), 0, false),
        Transpose => axes::reorder(&w, &x.into_array(), 0),
        Replicate => replicate::replicate(&w, x.into_array(), 0),
        Select => select::select(&w, &x, 0),
        Group => group::group(&w, &x),
        GradeUp => bins::bins(&w, &x.into_array(), Direction::Up),
        GradeDown => bins::bins(&w, &x.into_array(), Direction::Down),
        IndexOf => search::index_of(&w, &x.into_array()),
        Occurrence => search::progressive_index_of(&w, &x.into_array()),
        MemberOf => search::member_of(&w.into_array(), &x),
        Find => search::find(&w.into_array(), &x.into_array()),
    };
    array.map(Value::Array).map_err(named)
}

fn pair(w: Value, x: Value) -> Array {
    let prototype = same_fill(&w, &x).then(|| x.clone());
    let mut items = Buffer::new();
    items.push(w);
    items.push(x);
    Array::from_boxed(&[2], items, prototype)
}

fn assert(message: Value, x: Value, message_given: bool) -> Result<Value> {
    if x.as_number() == Some(1.0) {
        return Ok(x);
    }
    if !message_given && x.as_number() == Some(0.0) {
        return Err(Error::new("Assertion error"));
    }
    let text = message.as_string().filter(|text| !text.is_empty());
    let text = text.or_else(|| display::format(&message).ok()).unwrap_or_else(|| "Assertion error".into());
    Err(Error::new(text).with_payload(message))
}

/// `/⁼`: how often each natural number occurs.
pub(crate) fn count_indices(x: Value) -> Result<Value> {
    replicate::count_indices(&x).map(Value::Array).map_err(|error| in_call(error, "", "/⁼"))
}

/// `⍉⁼`
pub(crate) fn untranspose(w: Option<Value>, x: Value) -> Result<Value> {
    let result = arguments::array(&x, "𝕩").and_then(|x| axes::untranspose(w.as_ref(), x, 0));
    result.map(Value::Array).map_err(|error| in_call(error, if w.is_some() { "𝕨" } else { "" }, "⍉⁼"))
}
