//! Scalar functions on arrays of a few numbers, where setting up vector loops would cost the most.

use super::scalar::{Binary, Unary, dyad_number, monad_number};
use crate::array::storage::{FEW, same_shape};
use crate::array::{Array, Data, Value};
use crate::syntax::glyph::Prim;

pub(super) const SHORT: usize = FEW;

/// Evaluates the body with the elements of a numeric array, or gives `None` for another.
macro_rules! with_numbers {
    ($array:expr, $numbers:ident => $body:expr) => {
        match $array.data() {
            Data::I8($numbers) => $body,
            Data::I16($numbers) => $body,
            Data::I32($numbers) => $body,
            Data::F64($numbers) => $body,
            _ => None,
        }
    };
}

/// The array, if it has some numbers but few.
#[inline(always)]
pub(in crate::array) fn as_short(value: &Value) -> Option<&Array> {
    value.as_array().filter(|array| array.kind().is_number() && (1..=SHORT).contains(&array.len()))
}

#[inline(always)]
pub(super) fn finish(shape: &[usize], numbers: &[f64]) -> Option<Value> {
    Array::from_numbers(shape, numbers).ok().map(Value::Array)
}

/// `function` of each index and the element there.
#[inline(always)]
fn map(array: &Array, function: impl Fn(usize, f64) -> f64) -> Option<Value> {
    let result = with_numbers!(array, numbers => {
        let numbers = &numbers[..];
        Array::tabulate(array.shape(), numbers.len(), #[inline(always)] |index| function(index, to_f64(numbers[index]))).ok()
    });
    result.map(Value::Array)
}

#[inline(always)]
fn to_f64(number: impl Into<f64>) -> f64 {
    number.into()
}

pub(in crate::array) fn unary(op: Unary, x: &Value) -> Option<Value> {
    match op {
        Unary::Prim(Prim::Subtract) => map(as_short(x)?, |_, x| monad_number(Prim::Subtract, x)),
        _ => map(as_short(x)?, |_, x| op.number_by_call(x)),
    }
}

#[inline(never)]
pub(in crate::array) fn binary(op: Binary, w: &Value, x: &Value) -> Option<Value> {
    let (add, subtract, multiply) = (
        |w, x| dyad_number(Prim::Add, w, x),
        |w, x| dyad_number(Prim::Subtract, w, x),
        |w, x| dyad_number(Prim::Multiply, w, x),
    );
    match (op, w, x) {
        (Binary::Prim(Prim::Add), &Value::Number(w), x) => map(as_short(x)?, |_, x| add(w.get(), x)),
        (Binary::Prim(Prim::Multiply), &Value::Number(w), x) => {
            map(as_short(x)?, |_, x| multiply(w.get(), x))
        }
        (_, &Value::Number(w), x) => map(as_short(x)?, |_, x| op.number_by_call(w.get(), x)),
        (Binary::Prim(Prim::Add), w, &Value::Number(x)) => map(as_short(w)?, |_, w| add(w, x.get())),
        (Binary::Prim(Prim::Subtract), w, &Value::Number(x)) => {
            map(as_short(w)?, |_, w| subtract(w, x.get()))
        }
        (Binary::Prim(Prim::Multiply), w, &Value::Number(x)) => {
            map(as_short(w)?, |_, w| multiply(w, x.get()))
        }
        (_, w, &Value::Number(x)) => map(as_short(w)?, |_, w| op.number_by_call(w, x.get())),
        _ => of_arrays(op, as_short(w)?, as_short(x)?),
    }
}

#[inline(never)]
fn of_arrays(op: Binary, w: &Array, x: &Array) -> Option<Value> {
    let mut lefts = [0.0; SHORT];
    same_shape(w.shape(), x.shape()).then_some(())?;
    with_numbers!(w, numbers => {
        lefts.iter_mut().zip(numbers.iter()).for_each(|(left, &number)| *left = to_f64(number));
        Some(())
    })?;
    match op {
        Binary::Prim(Prim::Add) => map(x, |index, x| dyad_number(Prim::Add, lefts[index], x)),
        Binary::Prim(Prim::Subtract) => map(x, |index, x| dyad_number(Prim::Subtract, lefts[index], x)),
        Binary::Prim(Prim::Multiply) => map(x, |index, x| dyad_number(Prim::Multiply, lefts[index], x)),
        _ => map(x, |index, x| op.number_by_call(lefts[index], x)),
    }
}

// Out of line, so that a loop or a caller with commoner cases does not pay for every function.
impl Unary {
    #[inline(never)]
    pub(super) fn number_by_call(&self, x: f64) -> f64 {
        self.number(x)
    }
}

impl Binary {
    #[inline(never)]
    pub(super) fn number_by_call(&self, w: f64, x: f64) -> f64 {
        self.number(w, x)
    }
}
