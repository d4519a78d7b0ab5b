//! Runs the step of a loop in a rule file's method as a plan, so that its scalar calls are fused.

use crate::array::{DerivedKind, Value};
use crate::eval::Interpreter;
use crate::eval::lower::skeleton::Skeleton;
use crate::eval::lower::{Naming, lower};
use crate::syntax::glyph::Mod1;

/// From this length, one turn of a loop takes about as long as making its plan.
const LONG_ARRAY: usize = if cfg!(test) { 8 } else { 1 << 14 };

/// The same function as `step`, if a plan would be quicker on this state. It has no effect, so where it
/// fails the step itself can be called.
pub(in crate::eval) fn planned(step: &Value, state: &Value, interpreter: &mut Interpreter) -> Option<Value> {
    let is_long = |item: &Value| {
        item.as_array().is_some_and(|item| item.kind().is_number() && item.len() >= LONG_ARRAY)
    };
    let items = state.as_array().filter(|_| interpreter.inferred.is_in_method)?.as_slice::<Value>()?;
    (items.len() < LONG_ARRAY.max(16) && items.iter().any(is_long)).then_some(())?;
    let mut skeleton = Skeleton::default();
    skeleton.add(step, interpreter);
    lower(&skeleton, Naming::Ignored, interpreter).opaque.is_empty().then_some(())?;
    // By the specification `F⁼⁼` is `F`, and like any inverse it is written out and compiled.
    let undone =
        |f: Value| Value::derived(DerivedKind::Mod1, [f, Mod1::Undo.into(), Value::ZERO], Default::default());
    Some(undone(undone(step.clone())))
}
