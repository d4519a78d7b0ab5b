//! From terms to steps.

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::liveness::mark_last_uses;
use super::{ARGUMENTS, Action, Code, Elementwise, Instruction, Operand, Selection, builtin};
use crate::array::{DerivedKind, ErrorKind, Result, Value};
use crate::eval::inferred::definitions;
use crate::eval::{Holder, Interpreter};
use crate::limits::with_stack;
use crate::rules::term::{Call, Level, Levels, Op, Side, SlotKind, Terms, UNKNOWN};
use crate::syntax::glyph::{Mod1, Mod2};

/// The code being written for a lambda, or for something that may not run.
#[derive(Default)]
pub(super) struct Unit {
    /// Whose arguments it has in its first registers.
    level: Option<Level>,
    steps: Vec<Instruction>,
    known: FxHashMap<Id, Operand>,
    /// What it takes from the unit around it, as that sees them.
    captured: Vec<Operand>,
}

pub(super) struct Planner<'a> {
    pub(super) terms: &'a Terms,
    pub(super) interpreter: &'a mut Interpreter,
    pub(super) levels: Vec<Levels>,
    /// How many terms hold each term.
    pub(super) uses: Vec<u32>,
    contents: Vec<Traits>,
    units: Vec<Unit>,
    /// Whether scalar steps are joined, and constants computed ahead: not for code that runs once.
    pub(super) optimises: bool,
}

#[derive(Clone, Copy, Default)]
struct Traits {
    has_slot: bool,
    has_sealed_function: bool,
    has_definition: bool,
    has_predicate: bool,
    /// A guard, a part without an inverse, or a step on places: something that must run where it stands.
    is_pinned: bool,
}

pub(super) fn compile(
    terms: &Terms,
    root: Id,
    level: Option<Level>,
    interpreter: &mut Interpreter,
) -> Result<(Code, Option<Elementwise>)> {
    let mut uses = vec![0; terms.nodes().len()];
    let mut contents: Vec<Traits> = Vec::with_capacity(uses.len());
    for node in terms.nodes() {
        let mut own = Traits {
            has_slot: matches!(node.op, Op::Slot(..)),
            has_sealed_function: matches!(node.op, Op::Slot(_, SlotKind::Function { .. }) | Op::Dynamic),
            has_definition: matches!(node.op, Op::Defined(_)),
            has_predicate: node.op == Op::If,
            is_pinned: matches!(node.op, Op::Guard | Op::Stuck | Op::Error(_)),
        };
        for &child in &node.children {
            let part = contents[usize::from(child)];
            own.has_slot |= part.has_slot;
            own.has_sealed_function |= part.has_sealed_function;
            own.has_definition |= part.has_definition;
            own.has_predicate |= part.has_predicate;
            own.is_pinned |= part.is_pinned && !node.op.is_function();
            uses[usize::from(child)] += 1;
        }
        contents.push(own);
    }
    let units = vec![Unit { level, ..Unit::default() }];
    let mut compiler = Planner {
        terms,
        interpreter,
        levels: terms.levels(),
        uses,
        contents,
        units,
        optimises: level.is_some(),
    };
    let result = compiler.value(root)?;
    let elementwise = match level {
        Some(level) if compiler.has_predicate(root) => compiler.elementwise(root, level)?,
        _ => None,
    };
    Ok((compiler.close(result).0, elementwise))
}

impl Planner<'_> {
    fn unit(&mut self) -> &mut Unit {
        self.units.last_mut().expect("there is always the outermost unit")
    }

    fn close(&mut self, result: Operand) -> (Code, Vec<Operand>) {
        let unit = self.units.pop().unwrap_or_default();
        let mut code = Code { steps: unit.steps, result };
        mark_last_uses(&mut code);
        (code, unit.captured)
    }

    /// Inner code. It adds what it captures to `captured`, which all the code of one step shares.
    pub(super) fn inner(
        &mut self,
        level: Option<Level>,
        captured: &mut Vec<Operand>,
        write: impl FnOnce(&mut Self) -> Result<Operand>,
    ) -> Result<Code> {
        self.units.push(Unit { level, captured: std::mem::take(captured), ..Unit::default() });
        let result = write(self)?;
        let (code, all) = self.close(result);
        *captured = all;
        Ok(code)
    }

    pub(super) fn emit(&mut self, action: Action, inputs: impl IntoIterator<Item = Operand>) -> Operand {
        let steps = &mut self.unit().steps;
        steps.push(Instruction { action, inputs: inputs.into_iter().collect() });
        Operand::Register(ARGUMENTS + steps.len() - 1)
    }

    pub(super) fn mentions(&self, id: Id, level: Level) -> bool {
        self.levels[usize::from(id)] & (1 << level) != 0
    }

    pub(super) fn is_pinned(&self, id: Id) -> bool {
        self.contents[usize::from(id)].is_pinned
    }

    pub(super) fn has_predicate(&self, id: Id) -> bool {
        self.contents[usize::from(id)].has_predicate
    }

    /// Whether a function has no effect, and whether it calls a definition.
    pub(super) fn nature(&self, f: Id) -> (bool, bool) {
        let contents = self.contents[usize::from(f)];
        (!contents.has_sealed_function, contents.has_definition)
    }

    /// Whether the term is a value that a lambda of this level takes from outside as it stands.
    pub(super) fn is_outer(&self, id: Id, level: Level) -> bool {
        let op = &self.terms[id].op;
        let is_input = matches!(op, Op::Arg(..) | Op::Slot(..)) && !op.is_function();
        !self.mentions(id, level) && (is_input || (*op == Op::Call && self.is_computed(id)))
    }

    /// Whether the term has been computed, here or in a unit around.
    pub(super) fn is_computed(&self, id: Id) -> bool {
        for unit in self.units.iter().rev() {
            if unit.known.contains_key(&id) {
                return true;
            }
            if unit.level.is_some_and(|level| self.mentions(id, level)) {
                break;
            }
        }
        false
    }

    /// Whether the code being written can read the term without computing or capturing anything.
    pub(super) fn is_at_hand(&self, id: Id) -> bool {
        self.units.last().is_some_and(|unit| unit.known.contains_key(&id))
            || (self.optimises && matches!(self.terms[id].op, Op::Arg(..)))
    }

    /// Makes inner code read a term instead of computing it.
    pub(super) fn provide(&mut self, id: Id, operand: Operand) {
        self.unit().known.insert(id, operand);
    }

    pub(super) fn value(&mut self, id: Id) -> Result<Operand> {
        if let Some(known) = self.unit().known.get(&id) {
            return Ok(known.clone());
        }
        let operand =
            with_stack(|| if self.belongs_outside(id) { self.capture(id) } else { self.compute(id) })?;
        self.unit().known.insert(id, operand.clone());
        Ok(operand)
    }

    /// A lambda computes once, outside, whatever does not depend on its arguments.
    pub(super) fn belongs_outside(&self, id: Id) -> bool {
        let (node, [_, .., unit]) = (&self.terms[id], &self.units[..]) else { return false };
        let is_input = matches!(node.op, Op::Arg(..) | Op::Unknown | Op::Slot(..) | Op::Itself);
        match unit.level {
            Some(level) if self.mentions(id, level) => false,
            Some(_) if node.op == Op::Call && !self.contents[usize::from(id)].is_pinned => true,
            _ => is_input || self.is_computed(id),
        }
    }

    fn capture(&mut self, id: Id) -> Result<Operand> {
        let inner = self.units.pop().unwrap_or_default();
        let outside = self.value(id);
        self.units.push(inner);
        let outside = outside?;
        if let Operand::Constant(_) = outside {
            return Ok(outside);
        }
        let captured = &mut self.unit().captured;
        captured.push(outside);
        Ok(Operand::Outer(captured.len() - 1))
    }

    fn compute(&mut self, id: Id) -> Result<Operand> {
        let node = &self.terms[id];
        let contents = self.contents[usize::from(id)];
        let is_fixed = self.levels[usize::from(id)] == 0 && !contents.has_slot && !contents.is_pinned;
        if self.optimises
            && is_fixed
            && !node.children.is_empty()
            && let Some(value) = self.ahead(id)?
        {
            return Ok(Operand::Constant(value));
        }
        if let Some(tested) = self.tested_for_array(id) {
            return self.step(Action::IsArray, &[tested]);
        }
        if let Some(fused) = self.fused(id)? {
            return Ok(fused);
        }
        if let Some(neighbours) = self.neighbours(id)? {
            return Ok(neighbours);
        }
        if let Some(agreement) = self.agreement(id)? {
            return Ok(agreement);
        }
        if let Some(merged) = self.merged(id)? {
            return Ok(merged);
        }
        if let Some(call) = node.as_call() {
            return self.call(call);
        }
        Ok(match (&node.op, &node.children[..]) {
            (&Op::Slot(slot, _), _) => Operand::Outer(slot as usize),
            (Op::Arg(_, Side::Right) | Op::Unknown, _) => Operand::Register(0),
            (Op::Arg(_, Side::Left), _) => Operand::Register(1),
            (Op::Itself, _) => Operand::Outer(0),
            (Op::Defined(id), _) => {
                Operand::Constant(definitions::value_of(id.file, id.index, self.interpreter)?)
            }
            (Op::Error(message), _) => self.emit(Action::Fail((**message).into()), []),
            (Op::List, items) => self.step(Action::List, items)?,
            (Op::All, booleans) => self.step(Action::All, booleans)?,
            (Op::Dynamic, &[value]) | (Op::Choice(_), &[value, ..]) => self.value(value)?,
            (Op::Succeeds, &[value]) => self.value(value).map(|_| Operand::Constant(true.into()))?,
            (Op::Guard, &[condition, message, value]) => {
                self.require(condition, self.terms[message].op.message().unwrap_or_default())?;
                self.value(value)?
            }
            (Op::If, &[condition, then, otherwise]) => {
                let (condition, mut captured) = (self.value(condition)?, Vec::new());
                let then = Box::new(self.inner(None, &mut captured, |this| this.value(then))?);
                let otherwise = Box::new(self.inner(None, &mut captured, |this| this.value(otherwise))?);
                self.emit(Action::If { then, otherwise }, [condition].into_iter().chain(captured))
            }
            (op, _) => match builtin::leaf(op) {
                Some(value) => Operand::Constant(value),
                None => self.function(id)?,
            },
        })
    }

    /// The value of a term that is the same on every call, unless computing it fails.
    fn ahead(&mut self, id: Id) -> Result<Option<Value>> {
        let units = std::mem::replace(&mut self.units, vec![Unit::default()]);
        // A function will run many times, and so is worth optimising.
        self.optimises = self.terms[id].op.is_function();
        let result = if self.optimises { self.function(id) } else { self.compute(id) };
        let code = result.map(|result| self.close(result).0);
        (self.units, self.optimises) = (units, true);
        match code?.run(self.interpreter, &[], None, Value::ZERO, Holder::NONE) {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.kind == ErrorKind::Ordinary => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn step(&mut self, action: Action, inputs: &[Id]) -> Result<Operand> {
        let inputs: SmallVec<[Operand; 3]> =
            inputs.iter().map(|&input| self.value(input)).collect::<Result<_>>()?;
        Ok(self.emit(action, inputs))
    }

    fn call(&mut self, Call { f, w, x }: Call) -> Result<Operand> {
        let function = &self.terms[f];
        let operand = function.children.first().map(|&operand| (operand, &self.terms[operand]));
        let (action, callee): (Action, Option<Id>) = match (&function.op, operand) {
            (&Op::Prim(prim), _) => (Action::Prim(prim), None),
            (&Op::Item { index, length }, _) => {
                (Action::Item { index: index as usize, length: length as usize }, None)
            }
            (Op::Through, _) => return self.through(f, x),
            (Op::Native, Some((_, swap))) if swap.op == Op::Mod1(Mod1::Swap) => {
                (Action::Header { swapped: true }, Some(swap.children[0]))
            }
            (Op::Native, Some((_, node))) if let Op::Prim(prim) = node.op => (Action::Native(prim), None),
            (Op::Native, Some((block, _))) => (Action::Header { swapped: false }, Some(block)),
            _ if self.is_worth_mapping(f) => return self.mapped(Call { f, w, x }, None),
            _ => (Action::Call { is_defined: self.contents[usize::from(f)].has_definition }, Some(f)),
        };
        let inputs: SmallVec<[Id; 3]> = [x].into_iter().chain(callee).chain(w).collect();
        self.step(action, &inputs)
    }

    fn through(&mut self, under: Id, x: Id) -> Result<Operand> {
        let &[f, function, tracker] = &self.terms[under].children[..] else {
            return Ok(self.emit(Action::Stuck, []));
        };
        let (x, f) = (self.value(x)?, self.value(f)?);
        let mut captured = Vec::new();
        let selector = self.selector(tracker, &x, &mut captured)?;
        let tracker = self.inner(None, &mut captured, |this| this.value(tracker))?;
        let function = self.inner(None, &mut captured, |this| this.value(function))?;
        let action =
            Action::Through(Box::new(Selection { selector, maps: Default::default(), tracker, function }));
        Ok(self.emit(action, [x, f].into_iter().chain(captured)))
    }

    /// A function as a value.
    fn function(&mut self, id: Id) -> Result<Operand> {
        let node = &self.terms[id];
        let constant = |value: Value| Some(Operand::Constant(value));
        let (kind, modifier, parts) = match (&node.op, &node.children[..]) {
            (&Op::Lambda(level), &[body]) => return self.lambda(id, level, body),
            (Op::Recursive, &[lambda]) if let Op::Lambda(level) = self.terms[lambda].op => {
                let (body, mut captured) =
                    (self.terms[lambda].children[0], vec![Operand::Constant(Value::ZERO)]);
                let code = Rc::new(self.inner(Some(level), &mut captured, |this| this.value(body))?);
                let is_pure = !self.contents[usize::from(id)].has_sealed_function;
                return Ok(self.emit(Action::Recursive { code, is_pure }, captured));
            }
            (Op::Body, &[body]) => return self.lambda(id, UNKNOWN, body),
            (Op::Native, &[operand]) if let Op::Prim(prim) = self.terms[operand].op => {
                let native = move |_: &mut Interpreter, w, x| builtin::native(prim, w, x);
                return Ok(Operand::Constant(builtin::function_value(native, true)));
            }
            (Op::Native | Op::Through | Op::Item { .. }, _) => return self.indirect(id),
            (&Op::Mod1(modifier), parts) => (DerivedKind::Mod1, constant(modifier.into()), parts),
            (&Op::Mod2(modifier), parts) => (DerivedKind::Mod2, constant(modifier.into()), parts),
            (Op::Applied, [modifier, parts @ ..]) => (
                if parts.len() == 1 { DerivedKind::Mod1 } else { DerivedKind::Mod2 },
                Some(self.value(*modifier)?),
                parts,
            ),
            (Op::Atop, parts) => (DerivedKind::Train2, None, parts),
            (Op::Fork, parts) => (DerivedKind::Train3, None, parts),
            _ => return Ok(self.emit(Action::Stuck, [])),
        };
        let mut inputs: SmallVec<[Operand; 3]> =
            parts.iter().map(|&part| self.value(part)).collect::<Result<_>>()?;
        if let Some(modifier) = modifier {
            inputs.insert(1, modifier);
        }
        Ok(self.emit(Action::Derive(kind), inputs))
    }

    /// As a value, a function that has a step of its own is a closure around that step.
    fn indirect(&mut self, f: Id) -> Result<Operand> {
        let mut sides: SmallVec<[Operand; 3]> = SmallVec::new();
        for dyadic in [false, true] {
            let mut captured = Vec::new();
            let code = self.code_of_call(f, dyadic, &mut captured)?;
            let is_pure = !self.contents[usize::from(f)].has_sealed_function;
            sides.push(self.emit(Action::Closure { code: Rc::new(code), is_pure }, captured));
        }
        sides.insert(1, Operand::Constant(Mod2::Valences.into()));
        Ok(self.emit(Action::Derive(DerivedKind::Mod2), sides))
    }

    /// Code that calls `f` on its arguments.
    pub(super) fn code_of_call(&mut self, f: Id, dyadic: bool, captured: &mut Vec<Operand>) -> Result<Code> {
        self.inner(None, captured, |this| {
            // No term has the number of a term that does not exist yet.
            let [x, w] = [0, 1]
                .map(|register| (Id::from(this.terms.nodes().len() + register), Operand::Register(register)));
            let call = Call { f, w: dyadic.then_some(w.0), x: x.0 };
            this.unit().known.extend([x, w]);
            this.call(call)
        })
    }

    fn lambda(&mut self, id: Id, level: Level, body: Id) -> Result<Operand> {
        // The modifiers have flat kernels for `k⊸F`.
        if let Some(Call { f, w: Some(w), x }) = self.terms[body].as_call()
            && self.terms[x].op == Op::Arg(level, Side::Right)
            && matches!(self.terms[f].op, Op::Prim(_))
            && !self.mentions(w, level)
            && !self.contents[usize::from(w)].is_pinned
        {
            let inputs: SmallVec<[Operand; 3]> = smallvec![self.value(w)?, self.value(f)?];
            return Ok(self.emit(Action::Bind, inputs));
        }
        let is_fixed = !self.mentions(body, level) && !self.contents[usize::from(body)].is_pinned;
        if is_fixed && matches!(self.terms[body].op, Op::Call | Op::Arg(..) | Op::Slot(..)) {
            let inputs = [self.value(body)?, Operand::Constant(Mod1::Constant.into())];
            return Ok(self.emit(Action::Derive(DerivedKind::Mod1), inputs));
        }
        let mut captured = Vec::new();
        let code = self.inner(Some(level), &mut captured, |this| this.value(body))?;
        let is_pure = !self.contents[usize::from(id)].has_sealed_function;
        Ok(self.emit(Action::Closure { code: Rc::new(code), is_pure }, captured))
    }
}
