//! The final check on numbers, in one pass with the last scalar steps of the function.

use egg::Id;

use super::builtin::all_ones;
use super::compile::Planner;
use super::inputs::Values;
use super::{Action, Code, Operand};
use crate::array::{self, Kind, Result, Value, fused};
use crate::eval::Interpreter;
use crate::rules::term::{Builtin, Op};
use crate::syntax::glyph::Prim;

/// Shorter arrays gain nothing.
const LONG_ARRAY: usize = if cfg!(test) { 8 } else { 1 << 10 };

/// Whether one input agrees with scalar calls on the others.
pub(super) struct Agreement {
    /// For integers, which can then stay in their narrow lanes.
    exactly: fused::Program,
    closely: fused::Program,
    given: usize,
    /// The inputs that the programs read one place late, as `»` gives them.
    shifted: Vec<usize>,
    pub(super) plain: Box<Code>,
}

impl Planner<'_> {
    /// Whether a term compares two whole values exactly or nearly, and those values.
    pub(super) fn comparison(&self, id: Id) -> Option<(bool, Id, Id)> {
        let call = self.terms[id].as_call()?;
        let is_exact = match self.terms[call.f].op {
            Op::Prim(Prim::Match) => true,
            Op::Builtin(Builtin::Near | Builtin::Close) => false,
            _ => return None,
        };
        Some((is_exact, call.w?, call.x))
    }

    /// One step for `given Close back`, where `back` ends in scalar calls.
    pub(super) fn agreement(&mut self, root: Id) -> Result<Option<Operand>> {
        let is_own = |back: Id| self.uses[usize::from(back)] == 1 && self.fusable(back).is_some();
        let found = self.comparison(root).filter(|&(is_exact, _, back)| !is_exact && is_own(back));
        let Some((_, given, back)) = found.filter(|_| self.optimises) else { return Ok(None) };
        let mut group = self.group(back);
        let given_at = group.inputs.iter().position(|&input| input == given).unwrap_or(group.inputs.len());
        group.inputs.extend((given_at == group.inputs.len()).then_some(given));
        let program = |is_exact: bool| {
            self.program_then(&group, back, |builder, back| {
                let (given, one) = (builder.input(given_at), builder.constant(1.0));
                let (w, x) = if is_exact { (given, back) } else { (builder.close(given, back), one) };
                builder.dyad(Prim::Equal, w, x)
            })
        };
        let (Some(exactly), Some(closely)) = (program(true), program(false)) else { return Ok(None) };
        let mut shifted = Vec::new();
        for (index, input) in group.inputs.iter_mut().enumerate().filter(|&(index, _)| index != given_at) {
            let is_shift = |f: Id| self.terms[f].op == Op::Prim(Prim::ShiftBefore);
            if let Some(call) =
                self.terms[*input].as_call().filter(|call| call.w.is_none() && is_shift(call.f))
            {
                shifted.push(index);
                *input = call.x;
            }
        }
        let inputs: Vec<Operand> = group.inputs.iter().map(|&id| self.value(id)).collect::<Result<_>>()?;
        let Some(plain) = self.plain(root, &group.inputs)? else { return Ok(None) };
        let agreement = Agreement { exactly, closely, given: given_at, shifted, plain };
        Ok(Some(self.emit(Action::Agreement(Box::new(agreement)), inputs)))
    }
}

impl Agreement {
    pub(super) fn run(&self, interpreter: &mut Interpreter, inputs: &[Value]) -> Result<Value> {
        if self.is_shown(inputs) { Ok(true.into()) } else { self.plain.evaluate(interpreter, inputs) }
    }

    /// Whether a program shows that the two sides agree. If none does, they still may.
    fn is_shown(&self, inputs: &[Value]) -> bool {
        let shape = inputs[self.given].shape();
        let is_long = |value: &Value| {
            value.as_array().is_some_and(|array| {
                array.kind().is_number() && array.len() >= LONG_ARRAY && array.shape() == shape
            })
        };
        is_long(&inputs[self.given])
            && inputs.iter().filter(|input| is_long(input)).count() > 1
            && inputs.iter().all(|input| is_long(input) || input.as_number().is_some())
            && self.shifted.iter().all(|&index| is_long(&inputs[index]))
            && match self.shifted.is_empty() {
                true => self.holds(inputs),
                false => {
                    self.in_two_parts(inputs).is_ok_and(|parts| parts.iter().all(|part| self.holds(part)))
                }
            }
    }

    /// The inputs for the first cell, and for the others. Those share the storage of the whole.
    fn in_two_parts(&self, inputs: &[Value]) -> Result<[Values; 2]> {
        let mut parts: [Values; 2] = Default::default();
        for (index, input) in inputs.iter().cloned().enumerate() {
            let cut = |prim: Prim, count: f64| array::dyad(prim, count.into(), input.clone());
            let (first, rest) = match self.shifted.contains(&index) {
                true => (array::monad(Prim::ShiftBefore, cut(Prim::Take, 1.0)?)?, cut(Prim::Drop, -1.0)?),
                false if input.is_atom() => (input.clone(), input),
                false => (cut(Prim::Take, 1.0)?, cut(Prim::Drop, 1.0)?),
            };
            parts[0].push(first);
            parts[1].push(rest);
        }
        Ok(parts)
    }

    fn holds(&self, inputs: &[Value]) -> bool {
        let passes = |program: &fused::Program| program.run(inputs).is_some_and(|tests| all_ones(&tests));
        let are_integers = inputs.iter().filter_map(Value::as_array).all(|array| array.kind() < Kind::F64);
        (are_integers && passes(&self.exactly)) || passes(&self.closely)
    }
}
