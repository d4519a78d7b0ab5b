//! The way in to the primitives. The calls that loops make most, on atoms and short arrays, are
//! answered here; whatever is irregular or fails goes on to the general code.

use super::arithmetic::scalar::{Binary, dyad_number, is_scalar_dyad, is_scalar_monad, monad_number};
use super::arithmetic::short::{self, as_short};
use super::memory::data::with_buffer;
use super::memory::storage::FEW;
use super::under::lens::position;
use super::{Array, Result, Value, check_headroom, primitives};
use crate::syntax::glyph::Prim;

/// The most elements that are moved one by one.
const SMALL_TABLE: usize = 64;

/// Calls a primitive with one argument.
#[inline(always)]
pub(crate) fn monad(prim: Prim, x: Value) -> Result<Value> {
    match (prim, x) {
        (Prim::Left | Prim::Right, x) => Ok(x),
        (_, Value::Number(x)) if is_scalar_monad(prim) => Ok(Value::number(monad_on_number(prim, x.get()))),
        (_, x) => monad_on_other(prim, x),
    }
}

/// Calls a primitive with two arguments.
#[inline(always)]
pub(crate) fn dyad(prim: Prim, w: Value, x: Value) -> Result<Value> {
    match (w, x) {
        (Value::Number(w), Value::Number(x)) if is_scalar_dyad(prim) => {
            Ok(Value::number(dyad_on_numbers(prim, w.get(), x.get())))
        }
        (w, x) => dyad_on_others(prim, w, x),
    }
}

/// [`monad_number`], at the price of one call in the caller's code.
#[inline(never)]
pub(crate) fn monad_on_number(prim: Prim, x: f64) -> f64 {
    monad_number(prim, x)
}

/// [`dyad_number`], with only the commonest functions in the caller's code.
#[inline(always)]
pub(crate) fn dyad_on_numbers(prim: Prim, w: f64, x: f64) -> f64 {
    #[inline(never)]
    fn any(prim: Prim, w: f64, x: f64) -> f64 {
        dyad_number(prim, w, x)
    }
    match prim {
        Prim::Add => dyad_number(Prim::Add, w, x),
        Prim::Subtract => dyad_number(Prim::Subtract, w, x),
        Prim::Multiply => dyad_number(Prim::Multiply, w, x),
        _ => any(prim, w, x),
    }
}

#[inline(never)]
fn monad_on_other(prim: Prim, x: Value) -> Result<Value> {
    match (prim, &x) {
        (Prim::Less, _) => check_headroom().map(|()| Array::unit(x).into()),
        (Prim::Equal, _) => Ok(x.rank().into()),
        (Prim::NotEqual, Value::Array(array)) => Ok(array.length().into()),
        (Prim::Pick, Value::Array(array)) if !array.is_empty() => Ok(array.get(0)),
        (Prim::Transpose, _) if let Some(result) = transposed(&x) => Ok(result),
        (Prim::Reverse, Value::Array(table))
            if table.rank() == 2
                && let Some(result) = upside_down(table) =>
        {
            Ok(result)
        }
        _ => primitives::monad(prim, x),
    }
}

#[inline(never)]
fn dyad_on_others(prim: Prim, mut w: Value, x: Value) -> Result<Value> {
    match (prim, &mut w, &x) {
        (Prim::Pick, w @ Value::Number(_), Value::Array(array))
            if let Some(at) = position(Some(w), array) =>
        {
            Ok(array.get(at))
        }
        (Prim::Join, Value::Array(list), Value::Number(_) | Value::Char(_)) => match list.push(&x) {
            true => Ok(w),
            false => primitives::dyad(prim, w, x),
        },
        (_, w, _)
            if is_scalar_dyad(prim)
                && let Some(result) = short::binary(Binary::Prim(prim), w, &x) =>
        {
            Ok(result)
        }
        _ => primitives::dyad(prim, w, x),
    }
}

/// `⍉⁼`
pub(crate) fn untranspose(w: Option<Value>, x: Value) -> Result<Value> {
    w.is_none().then(|| transposed(&x)).flatten().map_or_else(|| primitives::untranspose(w, x), Ok)
}

/// `/⁼`
pub(crate) fn count_indices(x: Value) -> Result<Value> {
    few_counts(&x).map_or_else(|| primitives::count_indices(x), Ok)
}

#[inline(never)]
fn transposed(x: &Value) -> Option<Value> {
    let table = x.as_array().filter(|table| (1..=SMALL_TABLE).contains(&table.len()))?;
    let &[rows, columns] = table.shape() else { return None };
    let (last, mut from) = (table.len() - 1, 0);
    rearranged(table, &[columns, rows], || {
        // Past the foot of one column is the head of the next.
        let next = if from + columns > last { from + columns - last } else { from + columns };
        std::mem::replace(&mut from, next)
    })
}

#[inline(never)]
fn upside_down(table: &Array) -> Option<Value> {
    let columns = table.shape()[1];
    let mut from = table.len().checked_sub(columns).filter(|_| (1..=SMALL_TABLE).contains(&table.len()))?;
    let mut row_end = table.len();
    rearranged(table, table.shape(), || {
        if from == row_end {
            (from, row_end) = (row_end - 2 * columns, row_end - columns);
        }
        from += 1;
        from - 1
    })
}

/// The elements of `x` in the order of the positions that `next` gives.
#[inline(always)]
fn rearranged(x: &Array, shape: &[usize], mut next: impl FnMut() -> usize) -> Option<Value> {
    check_headroom().ok()?;
    let result = with_buffer!(x.data(), items => {
        let items = &items[..];
        x.collect_like(shape, (0..items.len()).map(|_| Clone::clone(&items[next()])))
    });
    result.ok().map(Value::Array)
}

fn few_counts(x: &Value) -> Option<Value> {
    let (mut counts, mut length) = ([0; FEW], 0);
    for &index in as_short(x).filter(|list| list.rank() == 1)?.as_slice::<i8>()? {
        *counts.get_mut(index as usize)? += 1;
        length = length.max(index as usize + 1);
    }
    Array::tabulate(&[length], length, |index| f64::from(counts[index])).ok().map(Value::Array)
}
