//! The final check on numbers, in one pass with the last scalar steps of the function.

use egg::Id;

use super::builtin::{RELATIVE_TOLERANCE, TOLERANCE_FLOOR, all_ones};
use super::compile::Planner;
use super::{Action, Operand};
use crate::array::{Result, Value, fused};
use crate::rules::term::{Builtin, Op};
use crate::syntax::glyph::Prim::{self, *};

/// Shorter arrays gain nothing.
const LONG_ARRAY: usize = if cfg!(test) { 8 } else { 1 << 10 };

/// A test of each number that is no looser than `Near` or `Close`.
pub(super) fn are_close(builder: &mut fused::Builder, w: fused::Wire, x: fused::Wire) -> Option<fused::Wire> {
    let (share, floor) =
        (builder.constant(RELATIVE_TOLERANCE / 2.0), builder.constant(TOLERANCE_FLOOR / 2.0));
    let (difference, size) = (builder.dyad(Subtract, w, x)?, builder.monad(Modulus, w)?);
    let (miss, part) = (builder.monad(Modulus, difference)?, builder.dyad(Multiply, share, size)?);
    let tolerance = builder.dyad(Add, floor, part)?;
    builder.dyad(Less, miss, tolerance)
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
        let test = |builder: &mut fused::Builder, back| {
            let given = builder.input(given_at);
            are_close(builder, given, back)
        };
        let Some(program) = self.program_then(&group, back, test) else { return Ok(None) };
        let inputs: Vec<Operand> = group.inputs.iter().map(|&id| self.value(id)).collect::<Result<_>>()?;
        let plain = self.plain(root, &group.inputs)?;
        Ok(plain.map(|plain| self.emit(Action::Agreement { program, given: given_at, plain }, inputs)))
    }
}

/// Whether the program shows that the two sides agree. If it does not, they still may.
pub(super) fn is_shown(program: &fused::Program, inputs: &[Value], given: usize) -> bool {
    let shape = inputs[given].shape();
    let is_long = |value: &Value| {
        value.as_array().is_some_and(|array| {
            array.kind().is_number() && array.len() >= LONG_ARRAY && array.shape() == shape
        })
    };
    is_long(&inputs[given])
        && inputs.iter().filter(|input| is_long(input)).count() > 1
        && inputs.iter().all(|input| is_long(input) || input.as_number().is_some())
        && program.run(inputs).is_some_and(|tests| all_ones(&tests))
}
