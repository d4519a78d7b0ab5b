//! Scalar functions on any arguments: leading-axis agreement, nesting, characters and fills.

use super::feed::Feed;
use super::fused::Builder;
use super::lanes::Flat;
use super::scalar::{Binary, Unary, is_comparison};
use super::short;
use super::stream;
use crate::array::fill::zeroed;
use crate::array::memory::data::Element;
use crate::array::memory::storage::same_shape;
use crate::array::walk::{Identity, Walk};
use crate::array::{Array, Buffer, Data, Kind, Result, Value, bail, display, element_count};
use crate::syntax::glyph::Prim;

/// Up to this many elements, setting up vector loops costs more than it saves.
const TINY: usize = 4;

/// Applies a function to every number in `x`.
pub(crate) fn map_numbers(function: fn(f64) -> f64, x: Value) -> Result<Value> {
    unary(Unary::Map(function), &x)
}

/// Applies a function to the numbers of `w` and `x`, paired as arithmetic pairs them.
pub(crate) fn zip_numbers(function: fn(f64, f64) -> f64, w: Value, x: Value) -> Result<Value> {
    binary(Binary::Map(function), &w, &x)
}

/// `⋆⁼`
pub(crate) fn logarithm(w: Option<Value>, x: Value) -> Result<Value> {
    let natural = unary(Unary::Log, &x)?;
    match w {
        Some(base) => binary(Binary::Prim(Prim::Divide), &natural, &unary(Unary::Log, &base)?),
        None => Ok(natural),
    }
}

pub(crate) fn unary(op: Unary, x: &Value) -> Result<Value> {
    short::unary(op, x).map_or_else(|| pervade_one(op, x, &mut Walk::new()), Ok)
}

pub(crate) fn binary(op: Binary, w: &Value, x: &Value) -> Result<Value> {
    match short::binary(op, w, x).or_else(|| in_batches(op, w, x)) {
        Some(result) => Ok(result),
        None => pervade_two(op, w, x, &mut Walk::new()),
    }
}

/// Numbers with many small arrays: a program takes those in batches, where calls go one by one.
fn in_batches(op: Binary, w: &Value, x: &Value) -> Option<Value> {
    let are_numbers = |value: &Value| {
        value.as_array().map_or(value.as_number().is_some(), |array| array.kind().is_number())
    };
    let (Binary::Prim(prim), Value::Array(array)) =
        (op, if are_numbers(w) { x } else { Some(w).filter(|_| are_numbers(x))? })
    else {
        return None;
    };
    let is_flat = |item: &Value| item.as_array().is_some_and(|item| item.kind().is_number());
    array.as_slice::<Value>().filter(|items| items.len() >= 16 && items.iter().all(is_flat))?;
    let mut builder = Builder::new();
    let (left, right) = (builder.input(0), builder.input(1));
    let result = builder.dyad(prim, left, right)?;
    builder.finish(result).run(&[w.clone(), x.clone()])
}

fn pervade_one(op: Unary, x: &Value, walk: &mut Walk<Identity, Value>) -> Result<Value> {
    let Value::Array(array) = x else { return op.atom(x) };
    if let Some(result) = short::unary(op, x) {
        return Ok(result);
    }
    let changes_nothing = match op {
        Unary::Prim(Prim::Add | Prim::Floor | Prim::Ceiling) => array.kind().is_integer(),
        Unary::Prim(Prim::Modulus | Prim::Multiply) => array.data().bits().is_some(),
        _ => false,
    };
    if changes_nothing {
        return Ok(x.clone());
    }
    walk.visit(x.is_worth_remembering().then(|| x.identity()), |walk| {
        if let Some(source) = Feed::each(array.data()).filter(|_| array.kind().is_number()) {
            return Ok(stream::unary(op, source, array.shape())?.into());
        }
        let mut results = Buffer::with_capacity(array.len())?;
        for item in array.iter() {
            results.push(pervade_one(op, &item, walk)?);
        }
        let prototype = array.prototype().and_then(|prototype| pervade_one(op, &prototype, walk).ok());
        Ok(Array::from_boxed(array.shape(), results, prototype).into())
    })
}

fn pervade_two(op: Binary, w: &Value, x: &Value, walk: &mut Walk<[Identity; 2], Value>) -> Result<Value> {
    if w.is_atom() && x.is_atom() {
        return op.atoms(w, x);
    }
    if let Some(result) = short::binary(op, w, x) {
        return Ok(result);
    }
    let remember = w.is_worth_remembering() || x.is_worth_remembering();
    walk.visit(remember.then(|| [w.identity(), x.identity()]), |walk| {
        let shape = agree(op, w.shape(), x.shape())?;
        let len = crate::array::memory::storage::product(shape);
        if len > TINY
            && let (Some(left), Some(right)) = (FlatArgument::of(w, len), FlatArgument::of(x, len))
            && let Some(result) = flat_binary(op, left, right, shape)?
        {
            return Ok(result.into());
        }
        let repeats = |value: &Value| len / value.as_array().map_or(1, |array| array.len().max(1));
        let item =
            |value: &Value, index| value.as_array().map_or_else(|| value.clone(), |array| array.get(index));
        let (w_repeats, x_repeats) = (repeats(w), repeats(x));
        let mut results = Buffer::with_capacity(len)?;
        for index in 0..len {
            results.push(pervade_two(op, &item(w, index / w_repeats), &item(x, index / x_repeats), walk)?);
        }
        let flat = results.first().is_some_and(Value::is_atom)
            && crate::array::memory::data::common_kind(&results) != Kind::Boxed;
        let prototype = if flat { None } else { result_prototype(op, w, x, walk) };
        Ok(Array::from_boxed(shape, results, prototype).into())
    })
}

fn result_prototype(
    op: Binary,
    w: &Value,
    x: &Value,
    walk: &mut Walk<[Identity; 2], Value>,
) -> Option<Value> {
    let (w, x) = (w.prototype()?, x.prototype()?);
    // Values can fail where fills do not, by leaving the range of characters.
    pervade_two(op, &w, &x, walk).ok().or_else(|| {
        let (w, x) = (zeroed(&w)?, zeroed(&x)?);
        walk.keep_alive([w.clone(), x.clone()]);
        pervade_two(op, &w, &x, walk).ok()
    })
}

/// The longer shape, if the shorter is a prefix of it.
fn agree<'a>(op: Binary, w: &'a [usize], x: &'a [usize]) -> Result<&'a [usize]> {
    let (short, long) = if w.len() <= x.len() { (w, x) } else { (x, w) };
    if !same_shape(&long[..short.len()], short) {
        let call =
            if let Binary::Prim(prim) = op { format!("𝕨{}𝕩: ", prim.glyph()) } else { String::new() };
        bail!("{call}the shapes {} and {} do not agree", display::shape(w), display::shape(x));
    }
    Ok(long)
}

/// A flat argument, and whether its numbers are code points.
#[derive(Clone, Copy)]
pub(crate) struct FlatArgument<'a> {
    pub(crate) source: Feed<'a>,
    pub(crate) is_char: bool,
}

impl<'a> FlatArgument<'a> {
    /// A flat value, stretched to `len` elements.
    pub(crate) fn of(value: &'a Value, len: usize) -> Option<FlatArgument<'a>> {
        let (source, kind) = match value {
            Value::Array(array) => {
                (array.kind() != Kind::Boxed).then_some(())?;
                let source = match array.len() {
                    own if own == len => Feed::each(array.data())?,
                    0 => return None,
                    1 => Feed::Constant(array.get(0).to_f64()),
                    own => Feed::Stretched(Flat::of(array.data())?, len / own),
                };
                (source, array.kind())
            }
            Value::Number(_) | Value::Char(_) => (Feed::Constant(value.to_f64()), Kind::of(value)),
            _ => return None,
        };
        Some(FlatArgument { source, is_char: kind.is_char() })
    }
}

/// `None` where characters make the result an error or a special case.
pub(crate) fn flat_binary(
    op: Binary,
    w: FlatArgument,
    x: FlatArgument,
    shape: &[usize],
) -> Result<Option<Array>> {
    let gives_chars = match (op, w.is_char, x.is_char) {
        (_, false, false) | (Binary::Prim(Prim::Subtract | Prim::Not), true, true) => false,
        (Binary::Prim(prim), true, true) if is_comparison(prim) => false,
        (Binary::Prim(Prim::Add), false, true) | (Binary::Prim(Prim::Add | Prim::Subtract), true, false) => {
            true
        }
        // Every character comes after every number.
        (Binary::Prim(prim), ..) if is_comparison(prim) => {
            let truth = op.number(w.is_char.into(), x.is_char.into());
            return Ok(Some(Array::new(shape, Data::repeat(&truth.into(), element_count(shape)?)?)));
        }
        _ => return Ok(None),
    };
    if gives_chars {
        return stream::characters(op, w.source, x.source, shape);
    }
    stream::binary(op, w.source, x.source, shape).map(Some)
}
