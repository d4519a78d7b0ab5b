//! Runs a plan that calls the user's functions as one pass, when they too are arithmetic.
//!
//! The left operand of an Under is no part of its derivation, so in `1⊸+⌾÷` the steps before and
//! after it are compiled apart. For a large array it pays to join all three at the call.

use super::{ARGUMENTS, Action, Code, Operand};
use crate::array::{Value, fused, same_shape};
use crate::eval::tacit::{Follower, follow, is_scalar_primitive};
use crate::syntax::glyph::Prim;

/// Shorter arrays do not repay building a program.
const LONG_ARRAY: usize = if cfg!(test) { 64 } else { 1 << 13 };

impl Follower for fused::Builder {
    type Result = fused::Wire;
    const ENTERS_BLOCKS: bool = true;

    fn constant(&mut self, atom: &Value) -> Option<fused::Wire> {
        Some(fused::Builder::constant(self, atom.as_number()?))
    }

    fn primitive(&mut self, prim: Prim, w: Option<fused::Wire>, x: fused::Wire) -> Option<fused::Wire> {
        match w {
            Some(w) => self.dyad(prim, w, x),
            None => self.monad(prim, x),
        }
    }

    fn math(&mut self, function: fn(f64) -> f64, x: fused::Wire) -> fused::Wire {
        self.map(function, x)
    }
}

impl Code {
    #[inline(always)]
    pub(super) fn in_one_pass(&self, outer: &[Value], w: &Value, x: &Value) -> Option<Value> {
        x.as_array().filter(|array| array.len() >= LONG_ARRAY && array.kind().is_number())?;
        self.joined(outer, w, x)
    }

    #[inline(never)]
    fn joined(&self, outer: &[Value], w: &Value, x: &Value) -> Option<Value> {
        self.steps.iter().any(|step| matches!(step.action, Action::Call { .. })).then_some(())?;
        let is_alike = |w: &crate::array::Array| w.kind().is_number() && same_shape(w.shape(), x.shape());
        w.as_array().map_or(w.as_number().is_some(), is_alike).then_some(())?;
        let mut builder = fused::Builder::new();
        let mut registers = Vec::with_capacity(ARGUMENTS + self.steps.len());
        registers.extend([builder.input(0), builder.input(1)]);
        for step in &self.steps {
            let node = |builder: &mut fused::Builder, input: usize| match step.inputs.get(input)? {
                &Operand::Register(register) | &Operand::Last(register) => Some(registers[register]),
                fixed => Follower::constant(builder, fixed.get(outer, &[])),
            };
            let made = match (&step.action, &step.inputs[..]) {
                (Action::Fused { program, .. }, _) => builder.splice(program, node)?,
                (&Action::Prim(prim), [_, w @ ..]) if is_scalar_primitive(prim, !w.is_empty()) => {
                    let (x, w) = (
                        node(&mut builder, 0)?,
                        if w.is_empty() { None } else { Some(node(&mut builder, 1)?) },
                    );
                    builder.primitive(prim, w, x)?
                }
                (Action::Call { .. }, [_, f @ (Operand::Outer(_) | Operand::Constant(_)), w @ ..]) => {
                    let (x, w) = (
                        node(&mut builder, 0)?,
                        if w.is_empty() { None } else { Some(node(&mut builder, 2)?) },
                    );
                    follow(&mut builder, f.get(outer, &[]), w, x)?
                }
                _ => return None,
            };
            registers.push(made);
        }
        let (Operand::Register(result) | Operand::Last(result)) = self.result else { return None };
        builder
            .finish(registers[result])
            .run(&[x.clone(), w.clone()])
            .filter(|result| same_shape(result.shape(), x.shape()))
    }
}
