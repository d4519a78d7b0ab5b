//! The functions that the backend supplies to plans.

use crate::array::{self, Array, DerivedKind, Result, Value, bail, modifiers};
use crate::eval::Interpreter;
use crate::eval::system::{SystemFunction, lookup};
use crate::limits::with_stack;
use crate::rules::term::{Builtin, Op};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// A verified result may miss by this much of its size, plus the floor.
const RELATIVE_TOLERANCE: f64 = 1e-9;
const TOLERANCE_FLOOR: f64 = 1e-12;

type Handler = fn(&mut Interpreter, Option<Value>, Value) -> Result<Value>;

pub(super) fn function_value(
    function: impl Fn(&mut Interpreter, Option<Value>, Value) -> Result<Value> + 'static,
    is_pure: bool,
) -> Value {
    let function = SystemFunction::new("(derived function)", function);
    if is_pure { function.pure().into() } else { function.into() }
}

/// A function that gives the value, even if that is a function.
pub(super) fn constant_function(value: Value) -> Value {
    if value.type_number() < 3 {
        return value;
    }
    Value::derived(DerivedKind::Mod1, [value, Mod1::Constant.into(), Value::ZERO], Default::default())
}

/// `k⊸F`, where `k` stays a value even if it is a function.
pub(super) fn bound(k: Value, f: Value) -> Value {
    Value::derived(DerivedKind::Mod2, [constant_function(k), Mod2::Before.into(), f], Default::default())
}

/// The value of a term without children that needs no slot.
pub(in crate::eval) fn leaf(op: &Op) -> Option<Value> {
    Some(match op {
        Op::Number(bits) => f64::from_bits(*bits).into(),
        Op::Char(code) => Value::character(*code),
        Op::Text(text) | Op::Expected(text) => (**text).into(),
        Op::Prim(prim) => (*prim).into(),
        Op::Bare1(modifier) => (*modifier).into(),
        Op::Bare2(modifier) => (*modifier).into(),
        Op::System(path) => lookup(path)?,
        Op::Builtin(builtin) => {
            let function: Handler = match builtin {
                Builtin::Open => super::through::open,
                Builtin::Cell => super::through::open_cell,
                Builtin::Value => super::through::value_at,
                // Finishing writes these out. Until then only a constant is ever computed with one.
                Builtin::Whole | Builtin::Edge | Builtin::ForLists | Builtin::Plainly => |_, _, x| Ok(x),
                Builtin::Blend => return None,
                Builtin::Close => |_, w, x| Ok(w.is_some_and(|w| is_close(&w, &x)).into()),
                Builtin::Near => |_, w, x| Ok(w.is_some_and(|w| is_near(&w, &x)).into()),
                Builtin::Keep => |_, w, x| array::zip_numbers(keep, w.unwrap_or_default(), x),
            };
            function_value(function, true)
        }
        _ => return None,
    })
}

/// `w F _native x` for a primitive.
pub(super) fn native(prim: Prim, w: Option<Value>, x: Value) -> Result<Value> {
    match (prim, w) {
        (Prim::Power, w) => array::logarithm(w, x),
        (Prim::Transpose, w) => array::untranspose(w, x),
        (Prim::Replicate, None) => array::count_indices(x),
        _ => bail!(
            "_native has no inverse of {} in this valence; it knows ⋆, ⍉, monadic /, and undo headers",
            prim.glyph()
        ),
    }
}

fn keep(condition: f64, value: f64) -> f64 {
    if condition == 1.0 { value } else { f64::NEG_INFINITY }
}

/// Match, but for rounding.
pub(crate) fn is_near(w: &Value, x: &Value) -> bool {
    match (w, x) {
        (&Value::Number(w), &Value::Number(x)) => {
            let (w, x) = (w.get(), x.get());
            w == x || (w - x).abs() <= TOLERANCE_FLOOR + RELATIVE_TOLERANCE * w.abs().min(x.abs())
        }
        (Value::Array(left), Value::Array(right)) if w != x => {
            left.shape() == right.shape()
                && with_stack(|| left.iter().zip(right.iter()).all(|(w, x)| is_near(&w, &x)))
        }
        (Value::Array(_), Value::Array(_)) => true,
        _ => w == x,
    }
}

/// Match, or numbers of one shape that differ by a small share of the largest in `w`.
fn is_close(w: &Value, x: &Value) -> bool {
    let tolerance = || RELATIVE_TOLERANCE * largest(w).max(TOLERANCE_FLOOR / RELATIVE_TOLERANCE);
    w == x || is_within(w, x, tolerance())
}

fn largest(value: &Value) -> f64 {
    match value.as_array().map(|array| (array, array.as_slice::<f64>())) {
        // Sizes are in the order of their bits, and integers compare many at a time.
        Some((_, Some(numbers))) => {
            let bits = |number: &f64| if number.is_nan() { 0 } else { number.abs().to_bits() };
            f64::from_bits(numbers.iter().map(bits).max().unwrap_or(0))
        }
        Some((array, None)) => {
            with_stack(|| array.iter().map(|element| largest(&element)).fold(0.0, f64::max))
        }
        None => value.as_number().map_or(0.0, f64::abs),
    }
}

fn is_within(w: &Value, x: &Value, tolerance: f64) -> bool {
    let (Value::Array(left), Value::Array(right)) = (w, x) else {
        return w.as_number().zip(x.as_number()).is_some_and(|(w, x)| (w - x).abs() < tolerance);
    };
    left.shape() == right.shape()
        && match left.as_slice::<f64>().zip(right.as_slice::<f64>()) {
            Some((left, right)) => {
                left.iter().zip(right).fold(true, |all, (w, x)| all & ((w - x).abs() < tolerance))
            }
            None => with_stack(|| left.iter().zip(right.iter()).all(|(w, x)| is_within(&w, &x, tolerance))),
        }
}

/// Whether every atom is 1.
pub(super) fn all_ones(booleans: &Value) -> bool {
    let all_in = |array: &Array| {
        let list =
            (array.kind().is_number() && !array.is_empty()).then(|| array.clone().reshaped(&[array.len()]));
        let list = list.and_then(Result::ok).map(Value::from);
        let is_one = |prim| Some(modifiers::fold(prim, None, list.as_ref()?)? == Value::from(1));
        let are_ones = || Some(is_one(Prim::Floor)? && is_one(Prim::Ceiling)?);
        are_ones().unwrap_or_else(|| with_stack(|| array.iter().all(|element| all_ones(&element))))
    };
    booleans.as_array().map_or_else(|| booleans.as_bool() == Some(true), all_in)
}
