//! Scalar functions on arrays of a few numbers, where setting up vector loops would cost the most.

use super::scalar::{Binary, Unary, dyad_number};
use crate::array::data::Element;
use crate::array::storage::same_shape;
use crate::array::{Array, Data, Kind, Value, check_headroom};
use crate::syntax::glyph::Prim;

pub(super) const SHORT: usize = 24;

/// The array, if it has some numbers but few.
#[inline(always)]
pub(super) fn as_short(value: &Value) -> Option<&Array> {
    value.as_array().filter(|array| array.kind().is_number() && (1..=SHORT).contains(&array.len()))
}

/// Fills `numbers` from a number, or from an array of as many.
#[inline(always)]
fn load(value: &Value, numbers: &mut [f64]) -> Option<()> {
    #[inline(always)]
    fn convert<T: Copy + Into<f64>>(source: &[T], numbers: &mut [f64]) {
        numbers.iter_mut().zip(source).for_each(|(slot, &element)| *slot = element.into());
    }
    match value.as_array().map(Array::data) {
        None => numbers.fill(value.as_number()?),
        Some(Data::I8(source)) => convert(source, numbers),
        Some(Data::I16(source)) => convert(source, numbers),
        Some(Data::I32(source)) => convert(source, numbers),
        Some(Data::F64(source)) => convert(source, numbers),
        Some(_) => return None,
    }
    Some(())
}

#[inline(always)]
pub(super) fn finish(shape: &[usize], numbers: &[f64]) -> Option<Value> {
    check_headroom().ok()?;
    Array::from_numbers(shape, numbers).ok().map(Value::Array)
}

pub(super) fn unary(op: Unary, x: &Value) -> Option<Value> {
    let array = as_short(x)?;
    let numbers = &mut [0.0; SHORT][..array.len()];
    load(x, numbers)?;
    numbers.iter_mut().for_each(|number| *number = op.number(*number));
    finish(array.shape(), numbers)
}

/// Adds an integer to a few, which takes no detour through doubles.
#[inline(always)]
fn offset<T: Element>(shape: &[usize], elements: &[T], amount: i32) -> Option<Value> {
    let sums = elements.iter().map(|element| element.to_i32() + amount);
    let size = sums.clone().fold(0, |size, sum| size | (sum ^ sum >> 31));
    check_headroom().ok()?;
    let array = match Kind::of_range(0, size.into()) {
        Kind::I8 => Array::collect(shape, sums.map(|sum| sum as i8), None),
        Kind::I16 => Array::collect(shape, sums.map(|sum| sum as i16), None),
        _ => Array::collect(shape, sums, None),
    };
    array.ok().map(Value::Array)
}

pub(super) fn binary(op: Binary, w: &Value, x: &Value) -> Option<Value> {
    let array = as_short(if x.is_atom() { w } else { x })?;
    let amount = match (op, w, x) {
        (Binary::Prim(Prim::Add), &Value::Number(amount), _)
        | (Binary::Prim(Prim::Add), _, &Value::Number(amount)) => amount,
        (Binary::Prim(Prim::Subtract), _, &Value::Number(amount)) => -amount,
        _ => f64::NAN,
    };
    if amount.abs() < 1e9 && f64::from(amount as i32) == amount {
        match array.data() {
            Data::I8(elements) => return offset(array.shape(), elements, amount as i32),
            Data::I16(elements) => return offset(array.shape(), elements, amount as i32),
            _ => {}
        }
    }
    if !w.is_atom() && !same_shape(w.shape(), array.shape()) {
        return None;
    }
    let (lefts, numbers) = (&mut [0.0; SHORT][..array.len()], &mut [0.0; SHORT][..array.len()]);
    load(w, lefts)?;
    load(x, numbers)?;
    let pairs = lefts.iter().zip(numbers.iter_mut());
    match op {
        Binary::Prim(Prim::Add) => pairs.for_each(|(w, x)| *x = dyad_number(Prim::Add, *w, *x)),
        Binary::Prim(Prim::Subtract) => pairs.for_each(|(w, x)| *x = dyad_number(Prim::Subtract, *w, *x)),
        Binary::Prim(Prim::Multiply) => pairs.for_each(|(w, x)| *x = dyad_number(Prim::Multiply, *w, *x)),
        _ => pairs.for_each(|(w, x)| *x = op.number(*w, *x)),
    }
    finish(array.shape(), numbers)
}
