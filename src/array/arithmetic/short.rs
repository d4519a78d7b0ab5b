//! Scalar functions on arrays of a few numbers, where setting up vector loops would cost the most.

use super::scalar::{Binary, Unary, dyad_number, monad_number};
use crate::array::kernel::simd::wrap_to_i32;
use crate::array::memory::storage::{FEW, same_shape};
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
    match (op, w, x) {
        (Binary::Prim(Prim::Add), &Value::Number(k), array)
        | (Binary::Prim(Prim::Add), array, &Value::Number(k)) => offset(as_short(array)?, k.get()),
        (Binary::Prim(Prim::Subtract), array, &Value::Number(k)) => offset(as_short(array)?, -k.get()),
        (Binary::Prim(Prim::Multiply), &Value::Number(k), array)
        | (Binary::Prim(Prim::Multiply), array, &Value::Number(k)) => {
            map(as_short(array)?, |_, element| dyad_number(Prim::Multiply, k.get(), element))
        }
        (_, &Value::Number(w), x) => map(as_short(x)?, |_, x| op.number_by_call(w.get(), x)),
        (_, w, &Value::Number(x)) => map(as_short(w)?, |_, w| op.number_by_call(w, x.get())),
        _ => of_arrays(op, as_short(w)?, as_short(x)?),
    }
}

/// Adds a number. Small integers take no detour through doubles.
#[inline(always)]
fn offset(array: &Array, amount: f64) -> Option<Value> {
    let whole = wrap_to_i32(amount);
    let is_small = f64::from(whole) == amount && whole.unsigned_abs() < 1 << 30;
    let sums = match array.data() {
        Data::I8(numbers) if is_small => {
            Array::of_few(array.shape(), numbers.iter().map(|&n| i32::from(n) + whole))
        }
        Data::I16(numbers) if is_small => {
            Array::of_few(array.shape(), numbers.iter().map(|&n| i32::from(n) + whole))
        }
        _ => return map(array, |_, element| dyad_number(Prim::Add, element, amount)),
    };
    sums.ok().map(Value::Array)
}

/// `+´x` for a list of a few numbers.
#[inline(never)]
pub(crate) fn sum(x: &Value) -> Option<Value> {
    with_numbers!(as_short(x).filter(|list| list.rank() == 1)?, numbers => {
        numbers.iter().rev().map(|&number| to_f64(number)).reduce(|sum, number| number + sum).map(Value::number)
    })
}

/// ``+`x`` for a list of a few small integers.
#[inline(never)]
pub(crate) fn running_sum(x: &Value) -> Option<Value> {
    let (list, mut total) = (as_short(x).filter(|list| list.rank() == 1)?, 0);
    let mut add = |number: i32| {
        total += number;
        total
    };
    let sums = match list.data() {
        Data::I8(numbers) => Array::of_few(list.shape(), numbers.iter().map(|&n| add(n.into()))),
        Data::I16(numbers) => Array::of_few(list.shape(), numbers.iter().map(|&n| add(n.into()))),
        _ => return None,
    };
    sums.ok().map(Value::Array)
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
