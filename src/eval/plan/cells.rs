//! Runs code on every cell of an array at once, each step as one kernel over the whole array.
//!
//! Only steps without effects run here. Any other, and any error, gives `None`: then the caller
//! goes cell by cell, which also finds the error.

use super::builtin::all_ones;
use super::inputs::{Inputs, Values};
use super::{ARGUMENTS, Action, Code, Instruction, Operand};
use crate::array::{self, Array, Kind, Value, fused, modifiers};
use crate::eval::{Holder, Interpreter};
use crate::limits::with_stack;
use crate::syntax::glyph::{Mod1, Prim};

/// What a register holds for all the cells.
#[derive(Clone, Default)]
pub(super) struct CellValues {
    value: Value,
    /// Whether the value is a flat array with a cell for each, rather than the same for all.
    is_framed: bool,
}

impl CellValues {
    pub(super) fn same(value: Value) -> CellValues {
        CellValues { value, is_framed: false }
    }

    pub(super) fn framed(value: Value) -> Option<CellValues> {
        value.as_array().filter(|array| !array.is_empty() && array.kind() != Kind::Boxed)?;
        Some(CellValues { value, is_framed: true })
    }

    pub(super) fn into_framed(self) -> Option<Value> {
        self.is_framed.then_some(self.value)
    }

    fn as_same(&self) -> Option<&Value> {
        (!self.is_framed).then_some(&self.value)
    }
}

fn read(operand: &Operand, outer: &[CellValues], registers: &mut [CellValues]) -> CellValues {
    match *operand {
        Operand::Constant(ref value) => CellValues::same(value.clone()),
        Operand::Outer(index) => outer[index].clone(),
        Operand::Register(register) => registers[register].clone(),
        Operand::Last(register) => std::mem::take(&mut registers[register]),
    }
}

fn values(inputs: &[CellValues]) -> Values {
    inputs.iter().map(|input| input.value.clone()).collect()
}

impl Code {
    /// The framed values all have the same first `frame` axes.
    pub(super) fn on_cells(
        &self,
        interpreter: &mut Interpreter,
        frame: usize,
        outer: &[CellValues],
        arguments: [CellValues; ARGUMENTS],
    ) -> Option<CellValues> {
        let mut registers = Vec::from(arguments);
        for step in &self.steps {
            interpreter.check_interrupt().ok()?;
            let inputs: Vec<CellValues> =
                step.inputs.iter().map(|input| read(input, outer, &mut registers)).collect();
            registers.push(with_stack(|| step.on_cells(interpreter, frame, &inputs))?);
        }
        Some(read(&self.result, outer, &mut registers))
    }
}

impl Instruction {
    fn on_cells(
        &self,
        interpreter: &mut Interpreter,
        frame: usize,
        inputs: &[CellValues],
    ) -> Option<CellValues> {
        let is_same = inputs.iter().all(|input| !input.is_framed);
        match (&self.action, inputs) {
            (Action::Require(_), [condition, ..]) => {
                condition.as_same()?.as_bool()?.then(|| CellValues::same(Value::ZERO))
            }
            (
                Action::Prim(_)
                | Action::Native(_)
                | Action::Fused { .. }
                | Action::List
                | Action::Item { .. },
                _,
            ) if is_same => {
                let operands: Vec<Operand> = (0..inputs.len()).map(Operand::Outer).collect();
                let mut inputs = Inputs { operands: &operands, outer: &values(inputs), registers: &mut [] };
                self.run(interpreter, &mut inputs, Holder::NONE).ok().map(CellValues::same)
            }
            (Action::IsArray, [x]) => Some(CellValues::same((!x.value.is_atom()).into())),
            (Action::All, [booleans]) => all_ones(&booleans.value).then(|| CellValues::same(true.into())),
            (Action::If { then, otherwise }, [condition, outer @ ..]) => {
                let branch = if condition.as_same()?.as_bool()? { then } else { otherwise };
                branch.on_cells(interpreter, frame, outer, Default::default())
            }
            _ if is_same => None,
            (&Action::Prim(prim), [x]) => monad(prim, frame, &x.value),
            (&Action::Prim(prim), [x, w]) => dyad(prim, frame, w, x),
            (Action::Native(Prim::Transpose), [x, w @ ..]) if w.iter().all(|w| !w.is_framed) => {
                CellValues::framed(modifiers::untranspose(frame, w.first().map(|w| &w.value), &x.value)?)
            }
            (Action::Call { .. }, [x, f]) => match f.as_same()? {
                Value::Derived(derived) if let Some((Mod1::Scan, &Value::Prim(prim))) = derived.as_mod1() => {
                    CellValues::framed(modifiers::scan(prim, frame, None, &x.value)?)
                }
                _ => None,
            },
            (Action::Fused { program, plain, .. }, _) => {
                match program.run_cells(&values(inputs), frame, &|input| inputs[input].is_framed) {
                    Some(result) => CellValues::framed(result),
                    None => plain.on_cells(interpreter, frame, inputs, Default::default()),
                }
            }
            (&Action::Neighbours { ref program, later, earlier, .. }, _) if inputs[later].is_framed => {
                CellValues::framed(program.run_neighbours(&values(inputs), frame, later, earlier)?)
            }
            (Action::Mapped(mapped), [x, rest @ ..]) if rest.iter().all(|input| !input.is_framed) => {
                let [w, right, outer @ ..] = rest else { return None };
                let more =
                    mapped.frame(&right.value, x.value.rank() - frame).filter(|_| w.value.is_atom())?;
                let result =
                    mapped.code.on_cells(interpreter, frame + more, outer, [x.clone(), w.clone()])?;
                result.is_framed.then_some(result)
            }
            _ => None,
        }
    }
}

fn monad(prim: Prim, frame: usize, x: &Value) -> Option<CellValues> {
    let cell = &x.shape()[frame..];
    let same = match prim {
        Prim::Equal => cell.len().into(),
        Prim::NotEqual => cell.first().map_or(1, |&length| length).into(),
        Prim::Shape => Array::naturals(cell).into(),
        Prim::Match => 1.into(),
        // This gives atoms, which cells cannot stand for.
        Prim::Pick => return None,
        _ => return CellValues::framed(modifiers::cells(prim, frame, None, x)?),
    };
    Some(CellValues::same(same))
}

fn dyad(prim: Prim, frame: usize, w: &CellValues, x: &CellValues) -> Option<CellValues> {
    if !array::is_scalar_dyad(prim) {
        (prim != Prim::Pick).then_some(())?;
        return CellValues::framed(modifiers::cells(prim, frame, Some(w.as_same()?), &x.value)?);
    }
    let sides = [w, x];
    if sides.iter().all(|side| side.is_framed || side.value.is_atom()) {
        return CellValues::framed(array::dyad(prim, w.value.clone(), x.value.clone()).ok()?);
    }
    let mut builder = fused::Builder::new();
    let (left, right) = (builder.input(0), builder.input(1));
    let result = builder.dyad(prim, left, right)?;
    let inputs = sides.map(|side| side.value.clone());
    CellValues::framed(builder.finish(result).run_cells(&inputs, frame, &|input| sides[input].is_framed)?)
}
