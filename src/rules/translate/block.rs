//! Blocks as terms: assertions become guards, and predicates and headers conditionals.

use std::rc::Rc;

use egg::Id;

use super::recursion::Active;
use super::scope::{Binding, Place, Variable};
use super::{Dialect, Meaning, Problem, ScopeId, Translation, Translator, unsupported};
use crate::limits::BLOCK_LEVELS;
use crate::rules::term::{Level, Op, Side};
use crate::syntax::span::Span;
use crate::syntax::tree::{Block, BlockKind, Body, Direction, ExprKind, Special};

/// What a block says when it is called without the left argument that it needs.
pub(crate) const MISSING_LEFT: &str = "this function needs a left argument";

type Carried = Rc<[(Place, Id)]>;

#[derive(Clone)]
pub(super) struct Closure {
    pub(super) block: Rc<Block>,
    pub(super) scope: ScopeId,
    pub(super) f: Option<Meaning>,
    pub(super) g: Option<Meaning>,
    /// For a turn of a loop: the closure as it was written, and the variables that it changes, each with
    /// its value beforehand. Their new values follow the result, in a list.
    pub(super) carried: Option<(usize, Carried)>,
}

pub(super) enum Preliminary {
    Assertion {
        condition: Id,
        message: Id,
    },
    Predicate(Id),
    /// A header's shape. Taking an item checks it too, which is enough when no other body follows.
    Fits {
        condition: Id,
        list: Id,
    },
    /// The same for an assignment, which has no other body to try.
    Apart {
        list: Id,
        fits: Id,
    },
    /// A value that may go unused, yet fail.
    Computed(Id),
}

impl<D: Dialect> Translator<D> {
    pub(crate) fn block(&mut self, block: Rc<Block>, scope: ScopeId) -> Translation<Meaning> {
        if let Some(known) = self.dialect.known_block(&mut self.terms, &block) {
            return Ok(known);
        }
        let (span, kind, is_body) = (block.span, block.kind, self.dialect.is_body(&block));
        if block.bodies.iter().any(|body| body.direction != Direction::Forward) {
            return unsupported("holds a block with an undo header", span);
        }
        self.closures.push(Closure { block, scope, f: None, g: None, carried: None });
        let closure = self.closures.len() - 1;
        if is_body {
            let unknown = Meaning::Term(self.terms.leaf(Op::Unknown));
            let left = self.read_special(Special::W, scope, span).unwrap_or(Meaning::Nothing);
            let expression = self.inline(closure, left, Some(unknown), span)?;
            let expression = self.term_of(expression, span)?;
            return Ok(Meaning::Term(self.terms.add(Op::Body, &[expression])));
        }
        match kind {
            BlockKind::Immediate => self.inline(closure, Meaning::Nothing, None, span),
            _ => Ok(Meaning::Block(closure)),
        }
    }

    pub(crate) fn give_operands(
        &mut self,
        closure: usize,
        f: Meaning,
        g: Option<Meaning>,
        span: Span,
    ) -> Translation<Meaning> {
        let modifier = Closure { f: Some(f), g, ..self.closures[closure].clone() };
        let is_deferred = match (modifier.block.kind, g) {
            (BlockKind::Mod1 { deferred }, None) | (BlockKind::Mod2 { deferred }, Some(_)) => deferred,
            _ => return unsupported("uses a block as a modifier of another kind", span),
        };
        self.closures.push(modifier);
        let closure = self.closures.len() - 1;
        if is_deferred {
            Ok(Meaning::Block(closure))
        } else {
            self.inline(closure, Meaning::Nothing, None, span)
        }
    }

    /// Translates the inside of a new lambda, whose level `work` is given.
    pub(super) fn in_lambda<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self, Level) -> Translation<T>,
    ) -> Translation<T> {
        let level = self.level;
        if usize::from(level) >= BLOCK_LEVELS {
            return unsupported("nests blocks too deeply", span);
        }
        let outer_scopes = std::mem::replace(&mut self.lambda_scopes, self.scopes.len());
        self.level += 1;
        let result = work(self, level);
        (self.level, self.lambda_scopes) = (level, outer_scopes);
        result
    }

    /// The block as a function of both valences.
    pub(super) fn lambda(&mut self, closure: usize, span: Span) -> Translation<Id> {
        self.in_lambda(span, |this, _| {
            let monadic = this.lambda_valence(closure, false, span)?;
            let dyadic = this.lambda_valence(closure, true, span)?;
            Ok(this.valences(monadic, dyadic))
        })
    }

    fn lambda_valence(&mut self, closure: usize, dyadic: bool, span: Span) -> Translation<Id> {
        let level = self.level - 1;
        let x = Meaning::Term(self.terms.leaf(Op::Arg(level, Side::Right)));
        let w = if dyadic {
            Meaning::Term(self.terms.leaf(Op::Arg(level, Side::Left)))
        } else {
            Meaning::Nothing
        };
        let body = match self.inline(closure, w, Some(x), span).and_then(|result| self.term_of(result, span))
        {
            Err(failure) if failure.problem == Problem::MissingLeft => {
                self.terms.leaf(Op::Error(MISSING_LEFT.into()))
            }
            body => body?,
        };
        Ok(self.terms.add(Op::Lambda(level), &[body]))
    }

    /// The result of a call, with the block's text written out.
    pub(super) fn written_out(
        &mut self,
        call: Active,
        w: Meaning,
        x: Option<Meaning>,
        span: Span,
    ) -> Translation<Meaning> {
        let closure = call.closure;
        let Closure { block, f, .. } = self.closures[closure].clone();
        let is_modifier = matches!(block.kind, BlockKind::Mod1 { .. } | BlockKind::Mod2 { .. });
        if is_modifier && f.is_none() {
            return unsupported("uses a modifier as a value", span);
        }
        // A modifier may be given itself as an operand, so meeting a block again is not yet recursion.
        let is_same = |active: &&Active| Rc::ptr_eq(&self.closures[active.closure].block, &block);
        if self.active.iter().filter(is_same).count() > 3 {
            return unsupported("applies itself to new operands", span);
        }
        self.active.push(call);
        let outer_steps = std::mem::take(&mut self.steps);
        let result = self.bodies(closure, &block.bodies, w, x);
        self.steps = outer_steps;
        self.active.pop();
        Ok(result?.unwrap_or_else(|| {
            let message =
                if w == Meaning::Nothing { MISSING_LEFT } else { "this function takes no left argument" };
            Meaning::Term(self.terms.leaf(Op::Error(message.into())))
        }))
    }

    /// The result of the first body that takes the call; `None` if none has its valence.
    fn bodies(
        &mut self,
        closure: usize,
        bodies: &[Body],
        w: Meaning,
        x: Option<Meaning>,
    ) -> Translation<Option<Meaning>> {
        let Some(first) = bodies.iter().position(|body| body.valence.accepts(w != Meaning::Nothing)) else {
            return Ok(None);
        };
        let (body, later) = (&bodies[first], &bodies[first + 1..]);
        let result = self.run_body(closure, body, w, x)?;
        let steps = std::mem::take(&mut self.steps);
        let may_pass_on =
            steps.iter().any(|step| matches!(step, Preliminary::Predicate(_) | Preliminary::Fits { .. }));
        if !matches!(result, Meaning::Term(_))
            && steps.iter().all(|step| matches!(step, Preliminary::Computed(_) | Preliminary::Apart { .. }))
        {
            return Ok(Some(result));
        }
        let result = self.term_of(result, body.span)?;
        let otherwise = match if may_pass_on { self.bodies(closure, later, w, x)? } else { None } {
            Some(meaning) => Some(self.term_of(meaning, body.span)?),
            None => None,
        };
        Ok(Some(Meaning::Term(self.after_steps(&steps, result, otherwise))))
    }

    fn run_body(
        &mut self,
        closure: usize,
        body: &Body,
        w: Meaning,
        x: Option<Meaning>,
    ) -> Translation<Meaning> {
        let Closure { scope: outer, f, g, .. } = self.closures[closure];
        let scope = self.new_scope(Some(outer));
        let (written, carried) = self.closures[closure].carried.clone().unwrap_or((closure, Rc::new([])));
        for &(place, value) in carried.iter() {
            let variable = self.variable(place);
            *variable = Variable::new(variable.symbol, Meaning::Term(value), scope);
        }
        let this = Some(Meaning::Block(written));
        let inputs = [(Special::W, Some(w)), (Special::X, x), (Special::F, f), (Special::G, g)];
        for (special, meaning) in inputs.into_iter().chain([(Special::S, this), (Special::R, this)]) {
            if let Some(meaning) = meaning {
                self.set_special(scope, special, meaning);
            }
        }
        if let Some(header) = &body.header {
            if let Some(label) = header.label {
                self.define(scope, label.symbol, Meaning::Block(written));
            }
            for (pattern, meaning) in [(&header.f, f), (&header.g, g), (&header.w, Some(w)), (&header.x, x)] {
                if let (Some(pattern), Some(meaning)) = (pattern, meaning) {
                    self.bind(pattern, meaning, Binding::Header, scope)?;
                }
            }
        }
        let mut result = Meaning::Nothing;
        for statement in &body.statements {
            result = self.meaning(&statement.expr, scope)?;
            if statement.is_predicate {
                let condition = self.term_of(result, statement.expr.span)?;
                self.steps.push(Preliminary::Predicate(condition));
                if carried.iter().any(|&(place, value)| self.variable(place).meaning != Meaning::Term(value))
                {
                    return unsupported("changes an outer variable before a predicate", statement.expr.span);
                }
            } else if let (Meaning::Term(id), ExprKind::Call { .. } | ExprKind::Block(_)) =
                (result, &statement.expr.kind)
            {
                self.steps.push(Preliminary::Computed(id));
            }
        }
        if carried.is_empty() {
            return Ok(result);
        }
        let mut items = vec![self.term_of(result, body.span)?];
        for &(place, _) in carried.iter() {
            let value = self.variable(place).meaning;
            items.push(self.term_of(value, body.span)?);
        }
        Ok(Meaning::Term(self.terms.add(Op::List, &items)))
    }

    pub(super) fn assert(&mut self, condition: Id, message: Option<Id>) {
        let is_fixed = |id: &Id| matches!(self.terms[*id].op, Op::Text(_) | Op::Var(_));
        let message = message.filter(is_fixed).unwrap_or_else(|| self.terms.leaf(Op::Text("".into())));
        self.steps.push(Preliminary::Assertion { condition, message });
    }

    /// The assertions met outside any block, each as its condition and message.
    pub(crate) fn take_assertions(&mut self) -> Vec<(Id, Id)> {
        let assertions = self.steps.drain(..).filter_map(|step| match step {
            Preliminary::Assertion { condition, message } => Some((condition, message)),
            _ => None,
        });
        assertions.collect()
    }

    /// Wraps the result in the checks that come before it.
    fn after_steps(&mut self, steps: &[Preliminary], result: Id, otherwise: Option<Id>) -> Id {
        let conditions = steps.iter().filter_map(|step| match step {
            Preliminary::Assertion { condition, .. } | Preliminary::Predicate(condition) => Some(*condition),
            _ => None,
        });
        let used = self.terms.reachable(conditions.chain([result]));
        let calls =
            self.terms.nodes().iter().zip(&used).filter_map(|(node, &used)| node.as_call().filter(|_| used));
        let taken_apart: Vec<Id> = calls
            .filter(|call| matches!(self.terms[call.f].op, Op::Item { .. }))
            .map(|call| call.x)
            .collect();
        let no_message = self.terms.leaf(Op::Text("".into()));
        steps.iter().rev().fold(result, |rest, step| match (step, otherwise) {
            (&Preliminary::Assertion { condition, message }, _) => {
                self.terms.add(Op::Guard, &[condition, message, rest])
            }
            (&(Preliminary::Predicate(condition) | Preliminary::Fits { condition, .. }), Some(otherwise)) => {
                self.conditional(condition, rest, otherwise)
            }
            (&Preliminary::Fits { list, .. }, None) if taken_apart.contains(&list) => rest,
            (&(Preliminary::Predicate(condition) | Preliminary::Fits { condition, .. }), None) => {
                self.terms.add(Op::Guard, &[condition, no_message, rest])
            }
            (&Preliminary::Apart { list, fits }, _) if !taken_apart.contains(&list) => {
                self.terms.add(Op::Guard, &[fits, no_message, rest])
            }
            (Preliminary::Apart { .. }, _) => rest,
            (&Preliminary::Computed(id), _) if used[usize::from(id)] || !self.may_fail(id) => rest,
            (&Preliminary::Computed(id), _) => {
                let succeeds = self.terms.add(Op::Succeeds, &[id]);
                self.terms.add(Op::Guard, &[succeeds, no_message, rest])
            }
        })
    }

    /// Predicates in a row make one condition, so that the next body is not written out once for each.
    fn conditional(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match (&self.terms[then].op, &self.terms[then].children[..]) {
            (Op::If, &[later, result, same]) if same == otherwise => {
                let zero = self.terms.leaf(Op::number(0.0));
                let both = self.terms.add(Op::If, &[condition, later, zero]);
                self.terms.add(Op::If, &[both, result, otherwise])
            }
            _ => self.terms.add(Op::If, &[condition, then, otherwise]),
        }
    }

    fn may_fail(&self, id: Id) -> bool {
        let node = &self.terms[id];
        match node.as_call() {
            _ if self.loop_results.contains(&id) => false,
            Some(call) => !matches!(self.terms[call.f].op, Op::Item { .. }),
            None => matches!(node.op, Op::Guard | Op::If | Op::Error(_)),
        }
    }
}
