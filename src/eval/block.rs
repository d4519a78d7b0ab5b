//! Block values, and running their bodies.

use std::rc::Rc;

use smallvec::SmallVec;

use super::assign::Failure;
use super::code::{BlockCode, Case, FEW_SLOTS, FIRST_INPUT, Node, Routine, Routing, SECOND_INPUT, Statement};
use super::run::Frame;
use super::slots::Slots;
use super::{Interpreter, Variable};
use crate::array::{DerivedKind, Error, Opaque, Result, Value, bail};
use crate::syntax::span::Span;
use crate::syntax::tree::{Block, BlockKind, Direction, Name, Special};

pub(super) type Captured = SmallVec<[Variable; 3]>;

/// A block function or modifier, with the outer variables that it mentions.
pub(crate) struct Closure {
    code: Rc<BlockCode>,
    captured: Captured,
    is_function: bool,
}

/// A block function that is one expression, with no variables but its inputs.
#[derive(Clone, Copy)]
pub(super) struct Lone<'a> {
    expression: &'a Node,
    outer: &'a [Variable],
}

impl Closure {
    #[inline(always)]
    pub(super) fn lone(&self) -> Option<Lone<'_>> {
        Some(Lone { expression: self.lone_expression()?, outer: &self.captured })
    }

    #[inline(always)]
    pub(super) fn lone_expression(&self) -> Option<&Node> {
        self.code.routine.lone_expression()
    }

    pub(super) fn new(code: Rc<BlockCode>, captured: Captured) -> Closure {
        Closure { is_function: code.syntax.kind == BlockKind::Function, code, captured }
    }

    /// The value, if it is a block function.
    #[inline(always)]
    pub(super) fn of_function(f: &Value) -> Option<&Closure> {
        f.downcast::<Closure>().filter(|closure| closure.is_function)
    }

    /// The block that runs when `f` is called: `f` itself, or the modifier that it applies.
    pub(crate) fn behind(f: &Value) -> Option<&Closure> {
        match f {
            Value::Derived(derived) if matches!(derived.kind, DerivedKind::Mod1 | DerivedKind::Mod2) => {
                derived.parts[1].downcast()
            }
            _ => Closure::of_function(f),
        }
    }

    pub(crate) fn syntax(&self) -> &Rc<Block> {
        &self.code.syntax
    }

    /// Shared by all closures of one piece of code, and never used for another.
    pub(crate) fn code_id(&self) -> u64 {
        self.code.id
    }

    /// The outer variables that the block and those inside it mention, in an order fixed by the code.
    pub(crate) fn outer_names(&self) -> &[Name] {
        &self.code.outer_names
    }

    /// The variables of [`Closure::outer_names`].
    pub(crate) fn outer_variables(&self) -> &[Variable] {
        &self.captured
    }

    /// The value of a system name in this block.
    pub(crate) fn system_value(&self, interpreter: &mut Interpreter, name: Name) -> Result<Value> {
        interpreter.system_value(&self.code.script, name)
    }

    /// Whether some body has a `𝕊⁼` header, or if `swapped` a `𝕊˜⁼` header, for this valence.
    pub(crate) fn has_undo_header(&self, swapped: bool, dyadic: bool) -> bool {
        let direction = undo_direction(swapped);
        self.code.routine.cases.iter().any(|case| case.direction == direction && case.valence.accepts(dyadic))
    }
}

fn undo_direction(swapped: bool) -> Direction {
    if swapped { Direction::SwappedUndo } else { Direction::Undo }
}

impl Opaque for Closure {
    fn type_number(&self) -> u8 {
        match self.code.syntax.kind {
            BlockKind::Mod1 { .. } => 4,
            BlockKind::Mod2 { .. } => 5,
            BlockKind::Function | BlockKind::Immediate => 3,
        }
    }

    fn display(&self) -> String {
        match self.code.syntax.kind {
            BlockKind::Mod1 { .. } => "(1-modifier block)",
            BlockKind::Mod2 { .. } => "(2-modifier block)",
            BlockKind::Function | BlockKind::Immediate => "(function block)",
        }
        .to_owned()
    }
}

/// What stays the same while a block tries its bodies.
struct Invocation<'a> {
    routine: &'a Routine,
    outer: &'a [Variable],
    /// `𝕤`, or `𝕣` for a modifier that takes no arguments.
    itself: &'a Value,
    direction: Direction,
}

impl Invocation<'_> {
    #[inline(always)]
    fn input(&self, special: Special, slots: &[Option<Value>]) -> Option<Value> {
        let part = |index: usize| match self.itself {
            Value::Derived(derived) => Some(derived.parts[index].clone()),
            _ => None,
        };
        match (special, self.routine.takes_arguments) {
            (Special::X, _) | (Special::F, false) => slots[FIRST_INPUT].clone(),
            (Special::W, _) | (Special::G, false) => slots[SECOND_INPUT].clone(),
            (Special::S, _) | (Special::R, false) => Some(self.itself.clone()),
            (Special::F, true) => part(0),
            (Special::R, true) => part(1),
            (Special::G, true) => part(2),
        }
    }
}

impl Interpreter {
    /// Calls the bodies of `f` that have a `𝕊⁼` header, or if `swapped` a `𝕊˜⁼` header.
    pub(crate) fn call_undo_header(
        &mut self,
        f: &Value,
        swapped: bool,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        let Some(closure) = Closure::behind(f) else { bail!("only a block has undo headers") };
        self.run_closure(closure, f, undo_direction(swapped), w, x)
    }

    /// Calls a block function. `itself` is the value that holds `closure`.
    #[inline(always)]
    pub(super) fn call_block(
        &mut self,
        closure: &Closure,
        itself: &Value,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        match closure.lone() {
            Some(lone) => self.call_lone(lone, w, x),
            None => self.call_with_steps(closure, itself, w, x),
        }
    }

    /// The same, for a block that is more than one expression.
    #[inline(always)]
    pub(super) fn call_with_steps(
        &mut self,
        closure: &Closure,
        itself: &Value,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        match closure.code.routine.form {
            Routing::Statements => self.call_statements(closure, w, x),
            _ => self.run_closure(closure, itself, Direction::Forward, w, x),
        }
    }

    #[inline(never)]
    fn call_statements(&mut self, closure: &Closure, w: Option<Value>, x: Value) -> Result<Value> {
        let mut slots = Slots::<FEW_SLOTS, _>::full([Some(x), w, None, None, None, None]);
        let (case, frame) = (
            &closure.code.routine.cases[0],
            &mut Frame { slots: &mut slots, own: &[], outer: &closure.captured },
        );
        self.nested(
            #[inline(always)]
            |this| {
                this.run_steps(&case.steps, frame)?;
                this.value(&case.result, frame)
            },
        )
    }

    #[inline(always)]
    pub(super) fn call_lone(&mut self, lone: Lone, w: Option<Value>, x: Value) -> Result<Value> {
        let mut slots = Slots::full([Some(x), w]);
        let mut frame = Frame { slots: &mut slots, own: &[], outer: lone.outer };
        if let Node::Arithmetic(inner) = lone.expression
            && let Some(number) = frame.computed_number(inner)
        {
            return Ok(Value::number(number));
        }
        self.nested(
            #[inline(always)]
            |this| this.compound(lone.expression, &mut frame),
        )
    }

    #[inline(never)]
    pub(super) fn run_closure(
        &mut self,
        closure: &Closure,
        itself: &Value,
        direction: Direction,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        let invocation =
            Invocation { routine: &closure.code.routine, outer: &closure.captured, itself, direction };
        self.nested(
            #[inline(always)]
            |this| this.invoke(&invocation, Some(x), w),
        )
    }

    /// Runs a program or a block without inputs.
    pub(super) fn run_immediate(&mut self, routine: &Routine, outer: &[Variable]) -> Result<Value> {
        let invocation = Invocation { routine, outer, itself: &Value::ZERO, direction: Direction::Forward };
        self.nested(|this| this.invoke(&invocation, None, None))
    }

    /// Gives a modifier its operands. A block that takes no arguments runs at once.
    pub(crate) fn apply_modifier(
        &mut self,
        kind: DerivedKind,
        parts: [Value; 3],
        spans: [Span; 3],
    ) -> Result<Value> {
        let (wanted, name) = if kind == DerivedKind::Mod1 { (4, "1-modifier") } else { (5, "2-modifier") };
        if parts[1].type_number() != wanted {
            return Err(Error::new(format!("this is used as a {name}, but it is {}", parts[1].type_name()))
                .at(spans[1]));
        }
        let [f, modifier, g] = parts;
        match modifier.downcast::<Closure>() {
            Some(closure) if !closure.code.routine.takes_arguments => self
                .run_closure(closure, &modifier, Direction::Forward, Some(g), f)
                .map_err(|error| error.at(spans[1])),
            _ => Ok(Value::derived(kind, [f, modifier, g], spans)),
        }
    }

    #[inline(always)]
    fn invoke(
        &mut self,
        invocation: &Invocation,
        first: Option<Value>,
        second: Option<Value>,
    ) -> Result<Value> {
        match invocation.routine.slot_count {
            ..=FEW_SLOTS => {
                self.try_cases(invocation, &mut Slots::full([first, second, None, None, None, None]))
            }
            count => self.try_cases(invocation, &mut many_slots(first, second, count)),
        }
    }

    fn try_cases(&mut self, invocation: &Invocation, slots: &mut [Option<Value>]) -> Result<Value> {
        let dyadic = slots[SECOND_INPUT].is_some();
        for case in &invocation.routine.cases {
            if case.direction != invocation.direction || !case.valence.accepts(dyadic) {
                continue;
            }
            let outcome = if case.own_count == 0 && !case.saves_inputs {
                self.try_case(invocation, case, &mut Frame { slots, own: &[], outer: invocation.outer })?
            } else {
                self.try_case_with_setup(invocation, case, slots)?
            };
            if let Some(result) = outcome {
                return Ok(result);
            }
        }
        Err(no_body_matches(invocation, dyadic))
    }

    #[inline(never)]
    fn try_case_with_setup(
        &mut self,
        invocation: &Invocation,
        case: &Case,
        slots: &mut [Option<Value>],
    ) -> Result<Option<Value>> {
        let saved = case.saves_inputs.then(|| slots[..=SECOND_INPUT].to_vec());
        let own: SmallVec<[Variable; 4]> = (0..case.own_count).map(|_| Variable::default()).collect();
        let outcome =
            self.try_case(invocation, case, &mut Frame { slots, own: &own, outer: invocation.outer });
        if let Some(saved) = saved {
            slots[..=SECOND_INPUT].clone_from_slice(&saved);
        }
        // Closures left in slots would make their variables look as if they outlive the call.
        slots[SECOND_INPUT + 1..].fill(None);
        self.cycles.abandon(
            own.into_iter().rev().filter(|variable| case.is_changed_within || variable.holds_references()),
        );
        outcome
    }

    /// Gives `None` if the header does not match or a predicate is 0.
    #[inline(always)]
    fn try_case(&mut self, invocation: &Invocation, case: &Case, frame: &mut Frame) -> Result<Option<Value>> {
        if !case.bindings.is_empty() && !bind(invocation, case, frame)? {
            return Ok(None);
        }
        if !self.run_steps(&case.steps, frame)? {
            return Ok(None);
        }
        self.value(&case.result, frame).map(Some)
    }

    /// Says whether every predicate was 1.
    #[inline(always)]
    fn run_steps(&mut self, steps: &[Statement], frame: &mut Frame) -> Result<bool> {
        for step in steps {
            match step {
                Statement::Run(Node::Modify(modify)) => drop(self.modify(modify, frame)?),
                Statement::Run(node) => drop(self.optional(node, frame)?),
                Statement::Define(slot, node) => frame.slots[*slot] = Some(self.value(node, frame)?),
                Statement::Release(slot) => frame.slots[*slot] = None,
                Statement::Predicate(node, span) => match self.value(node, frame)?.as_number() {
                    Some(1.0) => {}
                    Some(0.0) => return Ok(false),
                    _ => return Err(Error::new("a predicate must give 0 or 1").at(*span)),
                },
            }
        }
        Ok(true)
    }
}

#[inline(never)]
fn many_slots(first: Option<Value>, second: Option<Value>, count: usize) -> Vec<Option<Value>> {
    let mut slots = Vec::with_capacity(count);
    slots.extend([first, second]);
    slots.resize(count, None);
    slots
}

/// Stores the inputs under the header's names, and says whether they fit it.
#[inline(always)]
fn bind(invocation: &Invocation, case: &Case, frame: &mut Frame) -> Result<bool> {
    for (special, target) in &case.bindings {
        let Some(input) = invocation.input(*special, frame.slots) else { return Ok(false) };
        match frame.store(target, input) {
            Ok(()) => {}
            Err(Failure::Mismatch(..)) => return Ok(false),
            Err(Failure::Error(error)) => return Err(error),
        }
    }
    Ok(true)
}

#[cold]
fn no_body_matches(invocation: &Invocation, dyadic: bool) -> Error {
    let Invocation { routine, direction, .. } = invocation;
    let any_tried =
        routine.cases.iter().any(|case| case.direction == *direction && case.valence.accepts(dyadic));
    let body = if *direction == Direction::Forward { "body" } else { "undo header" };
    Error::new(match (any_tried, dyadic) {
        (true, _) => format!("no {body} of the block matches: each has a header or predicate that fails"),
        (false, true) => format!("the block has no {body} for two arguments"),
        (false, false) => format!("the block has no {body} for one argument"),
    })
}
