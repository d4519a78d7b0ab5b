//! `¨`, `˘`, `⎉` and `⍟` of compiled code: all at once where that can be done, and otherwise by
//! the evaluator, one call at a time.

use std::rc::Rc;

use super::builtin::bound;
use super::cells::CellValues;
use super::inputs::{Inputs, Values};
use super::run::from_definition;
use super::{Action, Code, Instruction, Operand};
use crate::array::{DerivedKind, Kind, Result, Value, fused, modifiers};
use crate::eval::Interpreter;
use crate::syntax::glyph::{Mod1, Mod2};

/// Shorter arrays do not repay building a repeated program.
const LONG_ARRAY: usize = 256;

pub(super) struct Mapped {
    pub(super) modifier: Value,
    pub(super) code: Rc<Code>,
    pub(super) is_dyadic: bool,
    pub(super) is_pure: bool,
    pub(super) is_defined: bool,
}

impl Mapped {
    pub(super) fn run(&self, interpreter: &mut Interpreter, inputs: &mut Inputs) -> Result<Value> {
        let (mut x, w) = (inputs.take(0), Some(inputs.take(1)).filter(|_| self.is_dyadic));
        let (mut right, outer) = (inputs.take(2), inputs.take_from(3));
        let at_once = match self.modifier {
            Value::Mod2(Mod2::Repeat) => {
                if let Some(mut count) =
                    right.as_usize().map(|count| count as u64).filter(|&count| count <= 1 << 53)
                {
                    self.code.scalar_repeat(&outer, w.as_ref(), &mut x, &mut count, interpreter);
                    right = (count as f64).into();
                }
                (right == Value::ZERO).then(|| x.clone())
            }
            Value::Mod1(Mod1::Each) => self.each(interpreter, &outer, w.as_ref(), &x),
            _ => self.cells(interpreter, &outer, &right, w.as_ref(), &x),
        };
        if let Some(result) = at_once {
            return Ok(result);
        }
        let kind = if let Value::Mod1(_) = self.modifier { DerivedKind::Mod1 } else { DerivedKind::Mod2 };
        let parts = [
            self.as_bound(&outer).unwrap_or_else(|| self.code.closure(&outer, self.is_pure)),
            self.modifier.clone(),
            right,
        ];
        let result = interpreter.call(&Value::derived(kind, parts, Default::default()), w, x);
        result.map_err(|error| if self.is_defined { from_definition(error) } else { error })
    }

    /// The operand as `k⊸F`, if it is one primitive with a fixed left argument.
    fn as_bound(&self, outer: &[Value]) -> Option<Value> {
        match self.code.only_step()? {
            Instruction { action: Action::Prim(prim), inputs }
                if let [Operand::Last(0), k @ (Operand::Outer(_) | Operand::Constant(_))] = &inputs[..] =>
            {
                Some(bound(k.get(outer, &[]).clone(), (*prim).into()))
            }
            _ => None,
        }
    }

    /// How many axes of an argument of this rank `˘` or `⎉right` leaves outside the cells.
    pub(super) fn frame(&self, right: &Value, rank: usize) -> Option<usize> {
        let cell_rank = match self.modifier {
            Value::Mod1(Mod1::Cells) => -1,
            Value::Mod2(Mod2::Rank) => right.as_integer()?,
            _ => return None,
        };
        let axes = (cell_rank.unsigned_abs() as usize).min(rank);
        Some(if cell_rank < 0 { axes } else { rank - axes })
    }

    fn cells(
        &self,
        interpreter: &mut Interpreter,
        outer: &[Value],
        right: &Value,
        w: Option<&Value>,
        x: &Value,
    ) -> Option<Value> {
        let frame = self.frame(right, x.rank()).filter(|&frame| frame > 0)?;
        let left = match w {
            Some(w) if self.frame(right, w.rank())? > 0 => {
                (w.shape()[..self.frame(right, w.rank())?] == x.shape()[..frame]).then_some(())?;
                CellValues::framed(w.clone())?
            }
            w => CellValues::same(w.cloned().unwrap_or_default()),
        };
        let outer: Vec<CellValues> = outer.iter().cloned().map(CellValues::same).collect();
        self.code.on_cells(interpreter, frame, &outer, [CellValues::framed(x.clone())?, left])?.into_framed()
    }

    fn each(
        &self,
        interpreter: &mut Interpreter,
        outer: &[Value],
        w: Option<&Value>,
        x: &Value,
    ) -> Option<Value> {
        if let Some(result) = self.code.scalar_each(outer, w, x) {
            return Some(result);
        }
        // Gathering lists into tables and back costs more than one primitive on each.
        if self.as_bound(outer).is_some() {
            return None;
        }
        let lists =
            x.as_array().filter(|lists| lists.kind() == Kind::Boxed && w.is_none_or(Value::is_atom))?;
        let outer: Vec<CellValues> = outer.iter().cloned().map(CellValues::same).collect();
        modifiers::each_list(lists, &mut |rows| {
            let arguments =
                [CellValues::framed(rows.into())?, CellValues::same(w.cloned().unwrap_or_default())];
            self.code.on_cells(interpreter, 1, &outer, arguments)?.into_framed().map(Value::into_array)
        })
    }
}

impl Code {
    /// The program and its operands, if the code is nothing else.
    #[inline]
    fn as_program(&self) -> Option<(&fused::Program, &[Operand])> {
        match self.only_step()? {
            Instruction { action: Action::Fused { program, .. }, inputs } => Some((program, inputs)),
            _ => None,
        }
    }

    /// `w F¨ x`, if that is the same as `w F x`.
    pub(super) fn scalar_each(&self, outer: &[Value], w: Option<&Value>, x: &Value) -> Option<Value> {
        let (program, operands) = self.as_program()?;
        let pairs_up = w.is_none_or(|w| w.is_atom() || w.shape() == x.shape());
        x.as_array().filter(|x| x.rank() > 0 && !x.is_empty() && pairs_up)?;
        let arguments = [x.clone(), w.cloned().unwrap_or_default()];
        let is_spread = |operand: &Operand| {
            matches!(operand, Operand::Register(_) | Operand::Last(_))
                || operand.get(outer, &arguments).is_atom()
        };
        operands.iter().all(is_spread).then_some(())?;
        let inputs: Values = operands.iter().map(|operand| operand.get(outer, &arguments).clone()).collect();
        program.run(&inputs).filter(|result| result.shape() == x.shape())
    }

    /// Applies a scalar program to `x` up to `count` times, and takes those off the count.
    pub(super) fn scalar_repeat(
        &self,
        outer: &[Value],
        w: Option<&Value>,
        x: &mut Value,
        count: &mut u64,
        interpreter: &Interpreter,
    ) {
        let Some((program, operands)) = self.as_program().filter(|_| *count > 0) else { return };
        let is_x = |operand: &Operand| matches!(operand, Operand::Register(0) | Operand::Last(0));
        let (Some(fed), Some(last)) = (operands.iter().position(is_x), operands.iter().rposition(is_x))
        else {
            return;
        };
        let arguments = [Value::ZERO, w.cloned().unwrap_or_default()];
        let other = |input: usize| operands[input].get(outer, &arguments);
        let may_go_on = |count: u64| fed == last && count > 0 && interpreter.check_interrupt().is_ok();
        while let (Some(now), true) = (x.as_number(), may_go_on(*count)) {
            let Some(next) =
                program.run_numbers(|input| if input == fed { Some(now) } else { other(input).as_number() })
            else {
                return;
            };
            (*x, *count) = (next.into(), *count - 1);
        }
        while may_go_on(*count) && x.as_array().is_some_and(|x| x.len() >= LONG_ARRAY) {
            let Some((repeated, times)) = program.repeated(fed, *count) else { return };
            let inputs: Values = (0..operands.len())
                .map(|input| if input == fed { &*x } else { other(input) }.clone())
                .collect();
            let Some(result) = repeated.run(&inputs) else { return };
            (*x, *count) = (result, *count - times);
        }
    }
}
