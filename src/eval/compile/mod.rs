//! Syntax tree to `code`. Everything is compiled in the order it is evaluated, which scoping follows.

mod expression;
mod ownership;
mod scope;

use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::code::{BlockCode, Case, Node, Place, Routine, Statement, Target, TargetKind};
use super::{Interpreter, Scope, Script, Variable};
use crate::array::Result;
use crate::limits::with_stack;
use crate::syntax::span::Span;
use crate::syntax::tree::{Arrow, Block, Body, Header, Pattern, PatternKind, Role, Special};
use scope::Scopes;

/// Compiles a program, and gives the variables of `scope` that it refers to.
pub(super) fn program(
    interpreter: &mut Interpreter,
    script: &Rc<Script>,
    body: &Body,
    scope: Option<&mut Scope>,
) -> Result<(Routine, Vec<Variable>)> {
    let mut compiler = Compiler { interpreter, script, scopes: Scopes::new(scope), depth: 0 };
    let routine = with_stack(|| compiler.routine(std::slice::from_ref(body), false))?;
    Ok((routine, compiler.scopes.finish()))
}

struct Compiler<'a> {
    interpreter: &'a mut Interpreter,
    script: &'a Rc<Script>,
    scopes: Scopes<'a>,
    /// Of the expression being compiled.
    depth: usize,
}

impl Compiler<'_> {
    fn block(&mut self, syntax: &Rc<Block>) -> Result<Node> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        self.scopes.enter_block(syntax.kind.takes_arguments());
        let routine = self.routine(&syntax.bodies, syntax.kind.takes_arguments())?;
        let (outer_names, places) = self.scopes.leave_block().into_iter().unzip();
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        let code =
            BlockCode { id, syntax: syntax.clone(), script: self.script.clone(), outer_names, routine };
        Ok(Node::Block(Rc::new(code), places))
    }

    fn routine(&mut self, bodies: &[Body], takes_arguments: bool) -> Result<Routine> {
        let (mut cases, mut slot_count) = (Vec::new(), 0);
        for body in bodies {
            self.scopes.enter_body(body);
            let mut case = self.case(body)?;
            let locals = self.scopes.leave_body();
            for &(special, slot) in &locals.specials {
                case.bindings
                    .push((special, plain_target(TargetKind::Define(Place::Slot(slot)), Span::NONE)));
            }
            case.is_changed_within = locals.is_changed_within;
            ownership::settle(&mut case, &locals.shared);
            let slots_used =
                locals.shared.iter().rposition(|&is_shared| !is_shared).map_or(0, |last| last + 1);
            slot_count = slot_count.max(slots_used);
            case.steps = case.steps.into_iter().map(as_definition).collect();
            cases.push(case);
        }
        Ok(Routine::new(cases, slot_count, takes_arguments))
    }

    fn case(&mut self, body: &Body) -> Result<Case> {
        let bindings = body.header.as_ref().map_or(Ok(Vec::new()), |header| self.header(header))?;
        let mut steps = Vec::new();
        let mut result = Node::Nothing;
        for (index, statement) in body.statements.iter().enumerate() {
            if statement.is_predicate {
                steps.push(Statement::Predicate(self.value(&statement.expr)?, statement.expr.span));
            } else if index + 1 < body.statements.len() || body.exports {
                steps.push(Statement::Run(self.optional(&statement.expr)?));
            } else {
                result = self.value(&statement.expr)?;
            }
        }
        if body.exports {
            let (names, places): (Vec<_>, _) = self.scopes.exports()?.into_iter().unzip();
            result = Node::Namespace(names.into(), places);
        }
        let (valence, direction) = (body.valence, body.direction);
        Ok(Case {
            valence,
            direction,
            own_count: 0,
            bindings,
            steps,
            result,
            saves_inputs: false,
            is_changed_within: false,
        })
    }

    fn header(&mut self, header: &Header) -> Result<Vec<(Special, Target)>> {
        let mut bindings = Vec::new();
        let inputs = [
            (Special::X, &header.x),
            (Special::G, &header.g),
            (Special::F, &header.f),
            (Special::W, &header.w),
        ];
        for (special, pattern) in inputs {
            if let Some(pattern) = pattern.as_ref().filter(|p| !matches!(p.kind, PatternKind::Special(_))) {
                bindings.push((special, self.target(pattern, Arrow::Define)?));
            }
        }
        match header.label {
            Some(label) if label.role() == Role::Subject => self.scopes.define_subject_label(label),
            Some(label) => {
                let special = if label.role() == Role::Function { Special::S } else { Special::R };
                bindings.push((
                    special,
                    plain_target(TargetKind::Define(self.scopes.define(label)?), label.span),
                ));
            }
            None => {}
        }
        Ok(bindings)
    }

    fn target(&mut self, pattern: &Pattern, arrow: Arrow) -> Result<Target> {
        let mut targets = |items: &[Pattern]| {
            with_stack(|| items.iter().map(|item| self.target(item, arrow)).collect::<Result<Vec<_>>>())
        };
        let kind = match &pattern.kind {
            PatternKind::List(items) => {
                let has_alias = items.iter().any(|item| matches!(item.kind, PatternKind::Alias { .. }));
                TargetKind::List { items: targets(items)?, has_alias }
            }
            PatternKind::Array(cells) => TargetKind::Array(targets(cells)?),
            PatternKind::Alias { target, field } => {
                let mut target = self.target(target, arrow)?;
                target.field = Some(*field);
                return Ok(target);
            }
            &PatternKind::Name(name) => {
                if arrow == Arrow::Export {
                    self.scopes.export(name);
                }
                let kind = match arrow {
                    Arrow::Change => TargetKind::Change(self.scopes.change(name)?),
                    Arrow::Define | Arrow::Export => TargetKind::Define(self.scopes.define(name)?),
                };
                return Ok(Target { kind, field: Some(name), span: pattern.span });
            }
            &PatternKind::Special(special) => TargetKind::Change(Place::Slot(self.scopes.special(special))),
            PatternKind::Skip => TargetKind::Skip,
            PatternKind::Literal(literal) => match self.value(literal)? {
                Node::Constant(value) => TargetKind::Literal(value),
                _ => unreachable!("a literal compiles to a constant"),
            },
        };
        Ok(plain_target(kind, pattern.span))
    }
}

/// Spares a statement such as `a←…` the copy of its value that an expression would give.
fn as_definition(step: Statement) -> Statement {
    match step {
        Statement::Run(Node::Assign(assign)) if let TargetKind::Define(Place::Slot(slot)) = assign.0.kind => {
            Statement::Define(slot, assign.1)
        }
        step => step,
    }
}

fn plain_target(kind: TargetKind, span: Span) -> Target {
    Target { kind, field: None, span }
}
