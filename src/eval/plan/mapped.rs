//! `¨`, `˘`, `⎉`, `⍟` and `` ` `` of compiled code: all at once where that can be done, and otherwise by
//! the evaluator, one call at a time.

use std::rc::Rc;

use egg::Id;

use super::builtin::bound;
use super::cells::CellValues;
use super::compile::Planner;
use super::inputs::{Inputs, Values};
use super::run::from_definition;
use super::{Action, Code, Elementwise, Instruction, Operand};
use crate::array::{self, DerivedKind, Kind, Result, Value, fused, modifiers};
use crate::eval::Interpreter;
use crate::limits::with_stack;
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// Shorter arrays do not repay building a repeated program.
const LONG_ARRAY: usize = 256;

/// Fewer elements than this are quicker one at a time.
const MANY_ELEMENTS: usize = if cfg!(test) { 2 } else { 16 };

pub(super) struct Mapped {
    modifier: Value,
    pub(super) code: Rc<Code>,
    elementwise: Option<Elementwise>,
    is_dyadic: bool,
    is_pure: bool,
    is_defined: bool,
    /// For `¨`: whether its argument is `<˘` of the input, and a `>` or `∾` that follows it. With
    /// those in the same step, no cell need become an array of its own.
    is_on_cells: bool,
    then: Option<Prim>,
}

impl Planner<'_> {
    /// The evaluator has kernels of its own for most modifiers of a primitive.
    pub(super) fn is_worth_mapping(&self, f: Id) -> bool {
        let node = &self.terms[f];
        let operand = node.children.first().filter(|_| self.optimises).map(|&id| &self.terms[id].op);
        match (&node.op, operand) {
            (Op::Mod1(Mod1::Scan), Some(Op::Lambda(_))) | (Op::Mod2(Mod2::Repeat), Some(Op::Prim(_))) => true,
            (Op::Mod1(Mod1::Each | Mod1::Cells) | Op::Mod2(Mod2::Rank | Mod2::Repeat), Some(operand)) => {
                matches!(operand, Op::Lambda(_) | Op::Native | Op::Mod1(Mod1::Cells))
            }
            _ => false,
        }
    }

    /// The call that a term is, if only one other term holds it.
    fn own_call(&self, id: Id) -> Option<Call> {
        self.terms[id]
            .as_call()
            .filter(|_| self.uses.get(usize::from(id)) == Some(&1) && !self.is_computed(id))
    }

    /// One step for `>F¨x` or `∾F¨x`.
    pub(super) fn merged(&mut self, id: Id) -> Result<Option<Operand>> {
        let Some(Call { f, w: None, x }) = self.terms[id].as_call() else { return Ok(None) };
        let Op::Prim(then @ (Prim::Greater | Prim::Join)) = self.terms[f].op else { return Ok(None) };
        let is_each =
            |call: &Call| self.terms[call.f].op == Op::Mod1(Mod1::Each) && self.is_worth_mapping(call.f);
        self.own_call(x).filter(is_each).map(|call| self.mapped(call, Some(then))).transpose()
    }

    /// A call of a modifier that keeps the code of its operand.
    pub(super) fn mapped(&mut self, Call { f, w, x }: Call, then: Option<Prim>) -> Result<Operand> {
        let node = &self.terms[f];
        let (operand, is_each) = (node.children[0], node.op == Op::Mod1(Mod1::Each));
        let encloses = |call: &Call| {
            let function = &self.terms[call.f];
            function.op == Op::Mod1(Mod1::Cells)
                && self.terms[function.children[0]].op == Op::Prim(Prim::Less)
                && call.w.is_none()
        };
        let is_term = usize::from(x) < self.uses.len();
        let cells = (is_each && is_term && w.is_none()).then(|| self.own_call(x).filter(encloses)).flatten();
        let mut inputs = vec![self.value(cells.map_or(x, |call| call.x))?];
        let right = node.children.get(1).map(|&right| self.value(right)).transpose()?;
        let left = w.map(|w| self.value(w)).transpose()?;
        inputs.extend([left, right].map(|input| input.unwrap_or(Operand::Constant(Value::ZERO))));
        let (mut captured, mut elementwise) = (Vec::new(), None);
        let code = with_stack(|| match self.terms[operand].op {
            Op::Lambda(level) => self.inner(Some(level), &mut captured, |this| {
                let body = this.terms[operand].children[0];
                if node.op == Op::Mod1(Mod1::Scan) || (is_each && this.has_predicate(body)) {
                    elementwise = this.elementwise(body, level)?;
                }
                this.value(body)
            }),
            _ => self.code_of_call(operand, w.is_some(), &mut captured),
        })?;
        let modifier = match node.op {
            Op::Mod1(modifier) => modifier.into(),
            Op::Mod2(modifier) => modifier.into(),
            _ => Value::ZERO,
        };
        let (code, (is_pure, is_defined)) = (Rc::new(code), self.nature(f));
        let (is_dyadic, is_on_cells) = (w.is_some(), cells.is_some());
        let mapped =
            Mapped { modifier, code, elementwise, is_dyadic, is_pure, is_defined, is_on_cells, then };
        Ok(self.emit(Action::Mapped(Box::new(mapped)), inputs.into_iter().chain(captured)))
    }
}

impl Mapped {
    pub(super) fn run(&self, interpreter: &mut Interpreter, inputs: &mut Inputs) -> Result<Value> {
        let (mut x, w) = (inputs.take(0), Some(inputs.take(1)).filter(|_| self.is_dyadic));
        let (right, outer) = (inputs.take(2), inputs.take_from(3));
        if self.is_on_cells || self.then.is_some() {
            if let Some(result) = self.each_as_cells(interpreter, &outer, w.as_ref(), &x) {
                return Ok(result);
            }
            if self.is_on_cells {
                let enclose = [Prim::Less.into(), Mod1::Cells.into(), Value::ZERO];
                x = interpreter.call(
                    &Value::derived(DerivedKind::Mod1, enclose, Default::default()),
                    None,
                    x,
                )?;
            }
        }
        let result = self.apply(interpreter, &outer, right, w, x)?;
        match self.then {
            Some(then) => array::monad(then, result),
            None => Ok(result),
        }
    }

    fn apply(
        &self,
        interpreter: &mut Interpreter,
        outer: &[Value],
        mut right: Value,
        w: Option<Value>,
        mut x: Value,
    ) -> Result<Value> {
        let at_once = match self.modifier {
            Value::Mod2(Mod2::Repeat) => {
                if let Some(mut count) =
                    right.as_usize().map(|count| count as u64).filter(|&count| count <= 1 << 53)
                {
                    self.code.scalar_repeat(outer, w.as_ref(), &mut x, &mut count, interpreter);
                    right = (count as f64).into();
                }
                (right == Value::ZERO).then(|| x.clone())
            }
            Value::Mod1(Mod1::Each) => self.each(interpreter, outer, w.as_ref(), &x),
            Value::Mod1(Mod1::Scan) => self.elementwise.as_ref().and_then(|f| f.scan(outer, w.as_ref(), &x)),
            _ => self.cells(interpreter, outer, &right, w.as_ref(), &x),
        };
        if let Some(result) = at_once {
            return Ok(result);
        }
        let kind = if let Value::Mod1(_) = self.modifier { DerivedKind::Mod1 } else { DerivedKind::Mod2 };
        let parts = [
            self.as_bound(outer).unwrap_or_else(|| self.code.closure(outer, self.is_pure)),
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
        let in_pieces = || self.elementwise.as_ref()?.each(outer, w, x);
        if let Some(result) = self.code.scalar_each(outer, w, x).or_else(in_pieces) {
            return Some(result);
        }
        // Gathering lists into tables and back costs more than one primitive on each.
        if self.as_bound(outer).is_some() {
            return None;
        }
        if !self.is_on_cells
            && self.then.is_none()
            && let Some(result) = self.each_as_cells(interpreter, outer, w, x)
        {
            return Some(result);
        }
        let lists =
            x.as_array().filter(|lists| lists.kind() == Kind::Boxed && w.is_none_or(Value::is_atom))?;
        let outer: Vec<CellValues> = outer.iter().cloned().map(CellValues::same).collect();
        modifiers::each_list(lists, &mut |rows| {
            let arguments =
                [CellValues::framed(rows.into())?, CellValues::same(w.cloned().unwrap_or_default())];
            let results = self.code.on_cells(interpreter, 1, &outer, arguments)?;
            results.into_arrays().map(Value::into_array)
        })
    }

    /// `¨` on the elements or the cells of a flat array, all at once.
    fn each_as_cells(
        &self,
        interpreter: &mut Interpreter,
        outer: &[Value],
        w: Option<&Value>,
        x: &Value,
    ) -> Option<Value> {
        let frame = if self.is_on_cells { 1 } else { x.rank() };
        (x.rank() > 0 && x.shape()[..frame].iter().product::<usize>() >= MANY_ELEMENTS).then_some(())?;
        let left = match w {
            Some(w) if !w.is_atom() => {
                CellValues::atoms(Some(w.clone()).filter(|w| w.shape() == x.shape())?)?
            }
            w => CellValues::same(w.cloned().unwrap_or_default()),
        };
        let right =
            if self.is_on_cells { CellValues::framed(x.clone()) } else { CellValues::atoms(x.clone()) }?;
        let outer: Vec<CellValues> = outer.iter().cloned().map(CellValues::same).collect();
        let results = self.code.on_cells(interpreter, frame, &outer, [right, left])?;
        let (are_atoms, results) = (results.are_atoms(), results.into_framed()?);
        match self.then {
            Some(Prim::Join) => {
                (frame == 1 && results.rank() == 2).then(|| array::monad(Prim::Reshape, results).ok())?
            }
            None if !are_atoms => modifiers::cells(Prim::Less, frame, None, &results),
            _ => Some(results),
        }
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
