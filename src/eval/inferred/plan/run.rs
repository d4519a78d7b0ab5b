//! Runs a plan's steps.

use std::rc::Rc;

use smallvec::SmallVec;

use super::builtin::{all_ones, function_value};
use super::{Action, Code, Operand, ReachedStuck, Step};
use crate::array::{self, Array, DerivedKind, Error, Result, Value};
use crate::eval::inferred::refusal::out_of_range;
use crate::eval::{Holder, Interpreter};
use crate::syntax::glyph::{Mod1, Mod2};
use crate::syntax::span::Span;

type Values = SmallVec<[Value; 6]>;

#[inline(always)]
fn read(operand: &Operand, outer: &[Value], registers: &mut [Value]) -> Value {
    match *operand {
        Operand::Constant(ref value) => value.clone(),
        Operand::Outer(index) => outer[index].clone(),
        Operand::Register(register) => registers[register].clone(),
        Operand::Last(register) => std::mem::take(&mut registers[register]),
    }
}

#[inline(always)]
fn take(inputs: &mut [Value], index: usize) -> Option<Value> {
    inputs.get_mut(index).map(std::mem::take)
}

#[inline(always)]
fn first(inputs: &mut [Value]) -> Value {
    std::mem::take(&mut inputs[0])
}

impl Code {
    /// `holder` may hold another reference to `x`, which the last step can make it give up.
    pub(super) fn run(
        &self,
        interpreter: &mut Interpreter,
        outer: &[Value],
        w: Option<Value>,
        x: Value,
        holder: Holder,
    ) -> Result<Value> {
        let mut registers = Values::new();
        registers.push(x);
        registers.push(w.unwrap_or_default());
        let mut inputs = Values::new();
        for (index, step) in self.steps.iter().enumerate() {
            inputs.extend(step.inputs.iter().map(|operand| read(operand, outer, &mut registers)));
            let holder = if index + 1 == self.steps.len() { holder } else { Holder::NONE };
            registers.push(step.run(interpreter, &mut inputs, holder)?);
            inputs.clear();
        }
        Ok(read(&self.result, outer, &mut registers))
    }

    pub(super) fn evaluate(&self, interpreter: &mut Interpreter, outer: &[Value]) -> Result<Value> {
        crate::limits::with_stack(|| self.run(interpreter, outer, None, Value::ZERO, Holder::NONE))
    }
}

impl Step {
    #[inline(always)]
    fn run(&self, interpreter: &mut Interpreter, inputs: &mut [Value], holder: Holder) -> Result<Value> {
        match &self.action {
            &Action::Prim(prim) => match (first(inputs), take(inputs, 1)) {
                (x, Some(w)) => array::dyad(prim, w, x),
                (x, None) => array::monad(prim, x),
            },
            &Action::Call { is_defined } => {
                let (x, w) = (first(inputs), take(inputs, 2));
                interpreter
                    .call(&inputs[1], w, x)
                    .map_err(|error| if is_defined { from_definition(error) } else { error })
            }
            &Action::Header { swapped } => {
                let (x, w) = (first(inputs), take(inputs, 2));
                interpreter.call_undo_header(&inputs[1], swapped, w, x)
            }
            &Action::Derive(kind) => {
                let parts = [0, 1, 2].map(|index| take(inputs, index).unwrap_or_default());
                match kind {
                    DerivedKind::Mod1 | DerivedKind::Mod2 => {
                        interpreter.apply_modifier(kind, parts, Default::default())
                    }
                    _ => Ok(Value::derived(kind, parts, Default::default())),
                }
            }
            Action::Bind => Ok(bound(first(inputs), take(inputs, 1).unwrap_or_default())),
            Action::List => Ok(Array::list(inputs.iter_mut().map(std::mem::take)).into()),
            &Action::Item { index, length } => {
                match inputs[0].as_array().filter(|list| list.shape() == [length]) {
                    Some(list) => Ok(list.get(index)),
                    None => Err(out_of_range(&format!("𝕩 must be a list of length {length}"))),
                }
            }
            Action::All => Ok(all_ones(&inputs[0]).into()),
            Action::Require(_) if inputs[0].as_bool() == Some(true) => Ok(Value::ZERO),
            Action::Require(message) | Action::Fail(message) => Err(out_of_range(message)),
            Action::If { then, otherwise } => match inputs[0].as_bool() {
                Some(holds) => (if holds { then } else { otherwise }).evaluate(interpreter, &inputs[1..]),
                None => Err(out_of_range("a predicate must give 0 or 1; for an array, use ¨")),
            },
            Action::Closure { code, is_pure } => {
                let (code, outer): (_, Box<[Value]>) =
                    (Rc::clone(code), inputs.iter_mut().map(std::mem::take).collect());
                Ok(function_value(
                    move |interpreter, w, x| code.run(interpreter, &outer, w, x, Holder::NONE),
                    *is_pure,
                ))
            }
            Action::Fused { program, plain } => {
                program.run(inputs).map_or_else(|| plain.evaluate(interpreter, inputs), Ok)
            }
            Action::Through(selection) => {
                let x = first(inputs);
                selection.under(interpreter, &inputs[1], &inputs[2..], x, holder)
            }
            Action::Stuck => Err(Error::new("no inverse").with_details(Rc::new(ReachedStuck))),
        }
    }
}

/// `k⊸F`, where `k` stays a value even if it is a function.
fn bound(k: Value, f: Value) -> Value {
    let k = if k.type_number() < 3 {
        k
    } else {
        Value::derived(DerivedKind::Mod1, [k, Mod1::Constant.into(), Value::ZERO], Default::default())
    };
    Value::derived(DerivedKind::Mod2, [k, Mod2::Before.into(), f], Default::default())
}

/// An assertion in a rule file's definition is a guard like any other.
fn from_definition(mut error: Error) -> Error {
    if error.payload.is_some() && error.details.is_none() {
        return out_of_range(&error.message);
    }
    error.span = Span::NONE;
    error
}
