//! Runs code on every cell of an array at once, each step as one kernel over the whole array.
//!
//! Only steps without effects run here. Any other, and any error, gives `None`: then the caller
//! goes cell by cell, which also finds the error.

use super::builtin::all_ones;
use super::inputs::{Inputs, Values};
use super::{ARGUMENTS, Action, Code, Instruction, Operand};
use crate::array::{self, Array, Kind, Value, modifiers};
use crate::eval::{Holder, Interpreter};
use crate::limits::with_stack;
use crate::syntax::glyph::{Mod1, Prim};

/// What a register holds for all the cells.
#[derive(Clone, Default)]
pub(super) struct CellValues {
    value: Value,
    /// Whether the value is a flat array with a cell for each, rather than the same for all.
    is_framed: bool,
    /// Whether each of those cells stands for its one element.
    are_atoms: bool,
}

impl CellValues {
    pub(super) fn same(value: Value) -> CellValues {
        CellValues { value, is_framed: false, are_atoms: false }
    }

    pub(super) fn framed(value: Value) -> Option<CellValues> {
        value.as_array().filter(|array| !array.is_empty() && array.kind() != Kind::Boxed)?;
        Some(CellValues { value, is_framed: true, are_atoms: false })
    }

    pub(super) fn atoms(value: Value) -> Option<CellValues> {
        Some(CellValues { are_atoms: true, ..CellValues::framed(value)? })
    }

    pub(super) fn are_atoms(&self) -> bool {
        if self.is_framed { self.are_atoms } else { self.value.is_atom() }
    }

    pub(super) fn into_arrays(self) -> Option<Value> {
        (self.is_framed && !self.are_atoms).then_some(self.value)
    }

    fn cell_shape(&self, frame: usize) -> &[usize] {
        &self.value.shape()[if self.is_framed { frame } else { 0 }..]
    }

    /// As a kernel on pairs of cells takes it.
    fn side(&self, frame: usize) -> (&Value, usize) {
        (&self.value, if self.is_framed { frame } else { 0 })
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
                (condition.are_atoms() && all_ones(&condition.value)).then(|| CellValues::same(Value::ZERO))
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
            (Action::IsArray, [x]) => Some(CellValues::same((!x.are_atoms()).into())),
            (Action::All, [booleans]) => all_ones(&booleans.value).then(|| CellValues::same(true.into())),
            (Action::If { then, otherwise }, [condition, outer @ ..]) => {
                let branch = if condition.as_same()?.as_bool()? { then } else { otherwise };
                branch.on_cells(interpreter, frame, outer, Default::default())
            }
            _ if is_same => None,
            (&Action::Prim(prim), [x]) => monad(prim, frame, x),
            (&Action::Item { index, length }, [x]) if x.cell_shape(frame) == [length] => {
                dyad(Prim::Pick, frame, &CellValues::same(index.into()), x)
            }
            (Action::List, items) => list(frame, items),
            (Action::Agreement(agreement), _) => {
                agreement.plain.on_cells(interpreter, frame, inputs, Default::default())
            }
            (&Action::Prim(prim), [x, w]) => dyad(prim, frame, w, x),
            (Action::Native(Prim::Transpose), [x, w @ ..]) if w.iter().all(|w| !w.is_framed) => {
                CellValues::framed(modifiers::untranspose(frame, w.first().map(|w| &w.value), &x.value)?)
            }
            (Action::Call { .. }, [x, f]) => match f.as_same()? {
                Value::Derived(derived) if let Some((modifier, &Value::Prim(prim))) = derived.as_mod1() => {
                    reduce(modifier, prim, frame, x)
                }
                _ => None,
            },
            (Action::Fused { program, plain, .. }, _) => {
                match program.run_cells(&values(inputs), frame, &|input| inputs[input].is_framed) {
                    Some(result) if result.rank() > frame => CellValues::framed(result),
                    Some(result) if inputs.iter().all(CellValues::are_atoms) => CellValues::atoms(result),
                    _ => plain.on_cells(interpreter, frame, inputs, Default::default()),
                }
            }
            (&Action::Neighbours { ref program, later, earlier, .. }, _) if inputs[later].is_framed => {
                CellValues::framed(program.run_neighbours(&values(inputs), frame, later, earlier)?)
            }
            (Action::Mapped(mapped), [x, rest @ ..]) if rest.iter().all(|input| !input.is_framed) => {
                let [w, right, outer @ ..] = rest else { return None };
                (!x.are_atoms).then_some(())?;
                let more =
                    mapped.frame(&right.value, x.value.rank() - frame).filter(|_| w.value.is_atom())?;
                let result =
                    mapped.code.on_cells(interpreter, frame + more, outer, [x.clone(), w.clone()])?;
                CellValues::framed(result.into_framed()?)
            }
            _ => None,
        }
    }
}

fn of_arithmetic(result: Value, inputs: &[CellValues]) -> Option<CellValues> {
    if inputs.iter().all(CellValues::are_atoms) {
        CellValues::atoms(result)
    } else {
        CellValues::framed(result)
    }
}

fn list(frame: usize, items: &[CellValues]) -> Option<CellValues> {
    items.iter().all(CellValues::are_atoms).then_some(())?;
    let (first, rest) = items.split_first()?;
    rest.iter().try_fold(monad(Prim::Reshape, frame, first)?, |list, item| {
        match list.is_framed || item.is_framed {
            true => dyad(Prim::Join, frame, &list, item),
            false => array::dyad(Prim::Join, list.value, item.value.clone()).ok().map(CellValues::same),
        }
    })
}

fn reduce(modifier: Mod1, prim: Prim, frame: usize, x: &CellValues) -> Option<CellValues> {
    match modifier {
        Mod1::Scan => CellValues::framed(modifiers::scan(prim, frame, None, &x.value)?),
        Mod1::Insert => CellValues::framed(modifiers::insert(prim, frame, None, &x.value)?),
        Mod1::Fold if x.cell_shape(frame).len() == 1 => {
            CellValues::atoms(modifiers::insert(prim, frame, None, &x.value)?)
        }
        _ => None,
    }
}

fn monad(prim: Prim, frame: usize, x: &CellValues) -> Option<CellValues> {
    let (cell, on_each) = (x.cell_shape(frame), |prim| modifiers::cells(prim, frame, None, &x.value));
    let same = match prim {
        _ if !x.is_framed => array::monad(prim, x.value.clone()).ok()?,
        Prim::Equal => cell.len().into(),
        Prim::NotEqual => cell.first().map_or(1, |&length| length).into(),
        Prim::Shape => Array::naturals(cell).into(),
        Prim::Match => (!x.are_atoms).into(),
        Prim::Pick => return CellValues::atoms(on_each(prim)?),
        Prim::Less if x.are_atoms => return CellValues::framed(x.value.clone()),
        Prim::Pair if x.are_atoms => return CellValues::framed(on_each(Prim::Reshape)?),
        _ if array::is_scalar_monad(prim) || matches!(prim, Prim::Left | Prim::Right) => {
            return of_arithmetic(on_each(prim)?, std::slice::from_ref(x));
        }
        _ => return CellValues::framed(on_each(prim)?),
    };
    Some(CellValues::same(same))
}

fn dyad(prim: Prim, frame: usize, w: &CellValues, x: &CellValues) -> Option<CellValues> {
    let whole = |prim| array::dyad(prim, w.value.clone(), x.value.clone()).ok();
    let is_table = |table: &CellValues| table.as_same().is_some_and(|table| table.rank() == 1);
    let pairs = |prim| modifiers::pairs(prim, w.side(frame), x.side(frame));
    let are_atoms = w.are_atoms() && x.are_atoms();
    match prim {
        _ if array::is_scalar_dyad(prim) => arithmetic(prim, frame, [w.clone(), x.clone()]),
        Prim::Select if is_table(x) => CellValues::framed(whole(prim)?),
        Prim::Pick if is_table(x) && w.are_atoms => CellValues::atoms(whole(Prim::Select)?),
        Prim::IndexOf if is_table(w) => CellValues::framed(whole(prim)?),
        Prim::Join | Prim::Couple => CellValues::framed(pairs(prim)?),
        Prim::Pair if are_atoms => CellValues::framed(pairs(Prim::Join)?),
        Prim::Match if are_atoms => CellValues::atoms(whole(Prim::Equal)?),
        Prim::Match if !w.are_atoms() && !x.are_atoms() => CellValues::atoms(pairs(prim)?),
        Prim::Pick if !x.are_atoms => {
            CellValues::atoms(modifiers::cells(prim, frame, Some(w.as_same()?), &x.value)?)
        }
        Prim::Pick | Prim::Left | Prim::Right => None,
        _ => CellValues::framed(modifiers::cells(prim, frame, Some(w.as_same()?), &x.value)?),
    }
}

fn arithmetic(prim: Prim, frame: usize, sides: [CellValues; 2]) -> Option<CellValues> {
    if sides.iter().all(|side| side.is_framed || side.value.is_atom()) {
        return of_arithmetic(
            array::dyad(prim, sides[0].value.clone(), sides[1].value.clone()).ok()?,
            &sides,
        );
    }
    let [w, x] = &sides;
    CellValues::framed(match (w.cell_shape(frame), x.cell_shape(frame)) {
        ([], _) if w.is_framed => modifiers::table(prim, &w.value, &x.value)?,
        (shape, []) if x.is_framed => {
            let zeros = array::dyad(Prim::Reshape, Array::naturals(shape).into(), Value::ZERO).ok()?;
            let spread = modifiers::table(Prim::Add, &x.value, &zeros)?;
            modifiers::pairs(prim, w.side(frame), (&spread, frame))?
        }
        _ => modifiers::pairs(prim, w.side(frame), x.side(frame))?,
    })
}
