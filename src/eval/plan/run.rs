//! Runs a plan's steps.

use std::rc::Rc;

use super::builtin::{all_ones, bound, function_value, native};
use super::inputs::Inputs;
use super::{ARGUMENTS, Action, Code, Instruction, Operand, ReachedStuck};
use crate::array::{self, Array, Error, Result, Value};
use crate::eval::inferred::refusal::out_of_range;
use crate::eval::slots::Slots;
use crate::eval::{Holder, Interpreter};
use crate::syntax::span::Span;

/// Code with no more registers than this keeps them on the stack.
const FEW_REGISTERS: usize = 8;

impl Code {
    /// `holder` may hold another reference to `x`, which the last step can make it give up.
    #[inline(always)]
    pub(super) fn run(
        &self,
        interpreter: &mut Interpreter,
        outer: &[Value],
        w: Option<Value>,
        x: Value,
        holder: Holder,
    ) -> Result<Value> {
        let w = w.unwrap_or_default();
        let Some(step) = self.only_step() else {
            return self.run_steps(interpreter, outer, x, w, holder);
        };
        let mut registers = Slots::<ARGUMENTS>::new(ARGUMENTS);
        registers.fill(0, x);
        registers.fill(1, w);
        step.run(
            interpreter,
            &mut Inputs { operands: &step.inputs, outer, registers: &mut registers },
            holder,
        )
    }

    #[inline(always)]
    fn run_steps(
        &self,
        interpreter: &mut Interpreter,
        outer: &[Value],
        x: Value,
        w: Value,
        holder: Holder,
    ) -> Result<Value> {
        if let Some(result) = self.in_one_pass(outer, &w, &x) {
            return Ok(result);
        }
        let count = ARGUMENTS + self.steps.len();
        let mut few = Slots::<FEW_REGISTERS>::new(count);
        if count > FEW_REGISTERS {
            let mut many = vec![Value::ZERO; count];
            (many[0], many[1]) = (x, w);
            return self.run_in(interpreter, outer, &mut many, holder);
        }
        few.fill(0, x);
        few.fill(1, w);
        self.run_in(interpreter, outer, &mut few, holder)
    }

    /// There is a register for each argument and each step, and all but the arguments are zero.
    #[inline(never)]
    fn run_in(
        &self,
        interpreter: &mut Interpreter,
        outer: &[Value],
        registers: &mut [Value],
        holder: Holder,
    ) -> Result<Value> {
        let count = registers.len();
        for (register, step) in (ARGUMENTS..).zip(&self.steps) {
            let mut inputs = Inputs { operands: &step.inputs, outer, registers };
            let is_result =
                register + 1 == count && matches!(self.result, Operand::Last(last) if last == register);
            let result = step.run(interpreter, &mut inputs, if is_result { holder } else { Holder::NONE })?;
            if is_result {
                return Ok(result);
            }
            inputs.release();
            std::mem::forget(std::mem::replace(&mut inputs.registers[register], result));
        }
        Ok(self.result.take(outer, registers))
    }

    pub(super) fn evaluate(&self, interpreter: &mut Interpreter, outer: &[Value]) -> Result<Value> {
        crate::limits::with_stack(|| self.run(interpreter, outer, None, Value::ZERO, Holder::NONE))
    }

    /// The code as a function.
    pub(super) fn closure(self: &Rc<Code>, outer: &[Value], is_pure: bool) -> Value {
        let (code, outer): (_, Box<[Value]>) = (Rc::clone(self), outer.into());
        function_value(move |interpreter, w, x| code.run(interpreter, &outer, w, x, Holder::NONE), is_pure)
    }

    /// The same for code that calls itself. Each call makes that function anew, so that nothing holds itself.
    fn recursive(self: &Rc<Code>, outer: Rc<[Value]>, is_pure: bool) -> Value {
        let code = Rc::clone(self);
        let function = move |interpreter: &mut Interpreter, w, x| {
            let mut own = outer.to_vec();
            own[0] = code.recursive(Rc::clone(&outer), is_pure);
            code.run(interpreter, &own, w, x, Holder::NONE)
        };
        function_value(function, is_pure)
    }
}

impl Instruction {
    #[inline(always)]
    pub(super) fn run(
        &self,
        interpreter: &mut Interpreter,
        inputs: &mut Inputs,
        holder: Holder,
    ) -> Result<Value> {
        match &self.action {
            &Action::Prim(prim) | &Action::Fused { prim: Some(prim), .. } => {
                match (inputs.take(0), inputs.optional(1)) {
                    (x, Some(w)) => array::dyad(prim, w, x),
                    (x, None) => array::monad(prim, x),
                }
            }
            Action::Require(_) if inputs.get(0).as_number() == Some(1.0) => Ok(Value::ZERO),
            Action::IsArray => Ok((!inputs.get(0).is_atom()).into()),
            Action::Fused { program, .. }
                if let Some(number) = program.run_numbers(|input| inputs.get(input).as_number()) =>
            {
                Ok(Value::number(number))
            }
            Action::Through(selection) => selection.under(interpreter, inputs, holder),
            _ => self.run_general(interpreter, inputs),
        }
    }

    #[inline(never)]
    fn run_general(&self, interpreter: &mut Interpreter, inputs: &mut Inputs) -> Result<Value> {
        match &self.action {
            &Action::Native(prim) => {
                let x = inputs.take(0);
                native(prim, inputs.optional(1), x)
            }
            &Action::Call { is_defined } => {
                let (x, f, w) = (inputs.take(0), inputs.take(1), inputs.optional(2));
                if !is_defined {
                    return interpreter.call(&f, w, x);
                }
                let outer = std::mem::replace(&mut interpreter.inferred.is_in_method, true);
                let result = interpreter.call(&f, w, x);
                interpreter.inferred.is_in_method = outer;
                result.map_err(from_definition)
            }
            &Action::Header { swapped } => {
                let (x, f, w) = (inputs.take(0), inputs.take(1), inputs.optional(2));
                interpreter.call_undo_header(&f, swapped, w, x)
            }
            &Action::Derive(kind) => {
                let parts = [0, 1, 2].map(|index| inputs.optional(index).unwrap_or_default());
                match kind {
                    _ if !kind.is_plain_with(Some(&parts[1])) => {
                        interpreter.apply_modifier(kind, parts, Default::default())
                    }
                    _ => Ok(Value::derived(kind, parts, Default::default())),
                }
            }
            Action::Bind => Ok(bound(inputs.take(0), inputs.take(1))),
            Action::List => Ok(Array::list(inputs.take_from(0)).into()),
            &Action::Item { index, length } => {
                match inputs.get(0).as_array().filter(|list| list.shape() == [length]) {
                    Some(list) => Ok(list.get(index)),
                    None => Err(out_of_range(&format!("𝕩 must be a list of length {length}"))),
                }
            }
            Action::All => Ok(all_ones(inputs.get(0)).into()),
            Action::Require(requirement) => Err(requirement.failure(interpreter, inputs)),
            Action::Fail(message) => Err(out_of_range(message)),
            Action::If { then, otherwise } => match inputs.get(0).as_bool() {
                Some(holds) => {
                    (if holds { then } else { otherwise }).evaluate(interpreter, &inputs.take_from(1))
                }
                None => Err(out_of_range("a predicate must give 0 or 1; for an array, use ¨")),
            },
            Action::Closure { code, is_pure } => Ok(code.closure(&inputs.take_from(0), *is_pure)),
            Action::Recursive { code, is_pure } => {
                Ok(code.recursive(inputs.take_from(0)[..].into(), *is_pure))
            }
            Action::Fused { program, plain, .. } => {
                let inputs = inputs.take_from(0);
                program.run(&inputs).map_or_else(|| plain.evaluate(interpreter, &inputs), Ok)
            }
            Action::Neighbours { program, later, earlier, plain } => {
                let inputs = inputs.take_from(0);
                program
                    .run_neighbours(&inputs, 0, *later, *earlier)
                    .map_or_else(|| plain.evaluate(interpreter, &inputs), Ok)
            }
            Action::Agreement(agreement) => agreement.run(interpreter, &inputs.take_from(0)),
            Action::Mapped(mapped) => mapped.run(interpreter, inputs),
            Action::Prim(_) | Action::IsArray | Action::Through(_) => unreachable!("these run inline"),
            Action::Stuck => Err(Error::new("no inverse").with_details(Rc::new(ReachedStuck))),
        }
    }
}

/// An assertion in a rule file's definition is a guard like any other.
pub(super) fn from_definition(mut error: Error) -> Error {
    if error.payload.is_some() && error.details.is_none() {
        return out_of_range(&error.message);
    }
    error.span = Span::NONE;
    error
}
