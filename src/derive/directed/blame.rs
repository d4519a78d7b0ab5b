//! Why a goal is stuck, and which part of the source is at fault.

use std::rc::Rc;

use egg::Id;

use super::{Goal, Search};
use crate::derive::graph::{Budget, Export, Graph};
use crate::derive::saturate::Progress;
use crate::rules::rule::{Ground, Head, Outcome, Rule, TRACK, Tier};
use crate::rules::term::{Op, SlotKind};
use crate::syntax::glyph::Mod1;
use crate::syntax::span::Span;

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    /// A refusal row applies. Its texts may name the variables.
    Declared {
        ground: Ground,
        message: String,
        help: Option<String>,
        variables: Vec<(&'static str, Id)>,
    },
    /// A rule's guard fails on the function's constants.
    Guard(String),
    /// The function in this slot cannot be looked into.
    Opaque(u32),
    /// The function fails whenever it is called in this valence.
    Fails(String),
    NoRule,
    /// The same, where saturation has recovered some parts.
    Missing(Progress),
    /// A user's rule leads back to the goal that it started from.
    Loop(Rc<Rule>),
    Budget(Budget, Option<Rc<Rule>>),
    /// A built-in rule does that, which only means that it does not help.
    Cycle,
}

/// A failure, as a derivation reports it.
#[derive(Clone, Debug)]
pub(crate) struct Stuck {
    pub(crate) cause: Cause,
    pub(crate) goal: Id,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) struct Blame {
    stuck: Rc<Stuck>,
    /// The goal that has most recently passed the blame upwards.
    via: Goal,
}

fn text_of(message: &Op) -> String {
    match message {
        Op::Text(text) | Op::Expected(text) if !text.is_empty() => text.to_string(),
        _ => "an assertion of the function always fails".to_owned(),
    }
}

impl Blame {
    fn new(cause: Cause, goal: &Goal) -> Blame {
        Blame { stuck: Rc::new(Stuck { cause, goal: goal.id, span: Span::NONE }), via: goal.clone() }
    }

    pub(super) fn of_guard(goal: &Goal, message: &Op) -> Blame {
        Blame::new(Cause::Guard(text_of(message)), goal)
    }

    pub(crate) fn export(&self, graph: &Graph, notes: &mut Export) -> Stuck {
        let mut stuck = Stuck::clone(&self.stuck);
        stuck.goal = notes.add(graph, stuck.goal);
        if let Cause::Declared { variables, .. } = &mut stuck.cause {
            variables.iter_mut().for_each(|(_, id)| *id = notes.add(graph, *id));
        }
        if let Cause::Missing(Progress { recovered, missing }) = &mut stuck.cause {
            recovered.iter_mut().chain(missing).for_each(|id| *id = notes.add(graph, *id));
        }
        stuck
    }

    /// Adds what saturation found out, unless there is a better reason.
    pub(super) fn informed(mut self, goal: &Goal, progress: Progress, guard: Option<&Op>) -> Blame {
        match (&self.stuck.cause, guard) {
            (Cause::NoRule, Some(message)) => return Blame::of_guard(goal, message),
            (Cause::NoRule, None) if !progress.recovered.is_empty() => {
                Rc::make_mut(&mut self.stuck).cause = Cause::Missing(progress)
            }
            _ => {}
        }
        self
    }
}

impl Search<'_, '_> {
    /// Chooses between the goal's own reason and those of the rules that failed on it.
    pub(super) fn blame(&mut self, goal: &Goal, attempts: Vec<Blame>) -> Blame {
        if !self.explains || self.graph.exhausted.is_some() {
            return Blame::new(Cause::NoRule, goal);
        }
        if let Some(looping) = attempts.iter().find(|blame| matches!(blame.stuck.cause, Cause::Loop(_))) {
            return looping.clone();
        }
        if let Some(cause) = self.own_cause(goal) {
            let mut blame = Blame::new(cause, goal);
            if let (Head::Under, Some(places)) = (&goal.head, self.graph.places.get(&goal.function)) {
                Rc::make_mut(&mut blame.stuck).span = places[1];
            }
            return blame;
        }
        let mut passed: Vec<Blame> =
            attempts.into_iter().filter_map(|blame| self.pass_up(blame, goal)).collect();
        let telling = passed.iter().position(|blame| !matches!(blame.stuck.cause, Cause::NoRule));
        match telling.or((!passed.is_empty()).then_some(0)) {
            Some(index) => passed.swap_remove(index),
            None => Blame::new(self.impure_part(goal).unwrap_or(Cause::NoRule), goal),
        }
    }

    fn own_cause(&mut self, goal: &Goal) -> Option<Cause> {
        let operand = self.subject(goal);
        match self.graph.op(operand) {
            &Op::Slot(slot, SlotKind::Function { .. }) => return Some(Cause::Opaque(slot)),
            Op::Body | Op::Lambda(_) => {
                if let Op::Error(message) = self.graph.op(self.graph.child(operand, 0)) {
                    return Some(Cause::Fails(message.to_string()));
                }
            }
            _ => {}
        }
        for form in self.rules.all().flat_map(|rule| &rule.forms) {
            if let Outcome::Refusal { ground, message, help } = &form.outcome
                && self.could_match(form, goal)
                && let Some(bindings) = self.match_form(form, goal)
            {
                let named = form.variables.iter().zip(bindings);
                let variables =
                    named.filter_map(|(variable, id)| Some((variable.name.spelling.as_str(), id?))).collect();
                return Some(Cause::Declared {
                    ground: *ground,
                    message: message.clone(),
                    help: help.clone(),
                    variables,
                });
            }
        }
        None
    }

    fn impure_part(&self, goal: &Goal) -> Option<Cause> {
        let parts = self.graph.subterms(self.subject(goal), |id| self.graph.summary(id).impure);
        parts.into_iter().find_map(|id| match *self.graph.op(id) {
            Op::Slot(slot, _) => Some(Cause::Opaque(slot)),
            _ => None,
        })
    }

    /// The function that a goal is about: `F` in `F⁼`, and `G` in `F⌾G`.
    fn subject(&self, goal: &Goal) -> Id {
        self.graph.child(goal.function, usize::from(goal.head == Head::Under))
    }

    /// The blame as the goal's own, if it is about a part that the user can see in the goal.
    fn pass_up(&mut self, mut blame: Blame, goal: &Goal) -> Option<Blame> {
        // A goal that rules name is no function of the user's, so that it has no rule tells them nothing.
        let is_means =
            matches!(&blame.via.head, Head::Named(name) if &**name != TRACK) && goal.head == Head::Undo;
        let is_mute = matches!(blame.stuck.cause, Cause::NoRule | Cause::Missing(_));
        if matches!(blame.stuck.cause, Cause::Cycle) || (is_means && is_mute) {
            return None;
        }
        let (outer, inner) = (self.subject(goal), self.subject(&blame.via));
        let is_body = |id| *self.graph.op(id) == Op::Body;
        let span = match (is_body(outer), is_body(inner)) {
            _ if outer == inner => Span::NONE,
            // A goal that rules name is their own means, so only what its guards say is of interest.
            (true, false)
                if matches!((&blame.via.head, &blame.stuck.cause), (Head::Named(_), Cause::Guard(_))) =>
            {
                Span::NONE
            }
            (true, true) => self.graph.holds(outer, self.graph.child(inner, 0)).then_some(Span::NONE)?,
            (true, false) => self.place_in_call(self.graph.child(outer, 0), inner)?,
            (false, true) if self.is_just(inner, outer) && matches!(blame.stuck.cause, Cause::NoRule) => {
                return None;
            }
            (false, true) => Span::NONE,
            (false, false) => self.place_in_function(outer, inner, blame.via.left),
        };
        if blame.stuck.span.is_none() && !span.is_none() {
            Rc::make_mut(&mut blame.stuck).span = span;
        }
        blame.via = goal.clone();
        Some(blame)
    }

    /// Whether a body does nothing but call the function.
    fn is_just(&self, body: Id, function: Id) -> bool {
        let call = self.graph.node(self.graph.child(body, 0)).as_call();
        call.is_some_and(|call| call.f == self.unswapped(function) || call.f == function)
    }

    fn unswapped(&self, function: Id) -> Id {
        if *self.graph.op(function) == Op::Mod1(Mod1::Swap) {
            self.graph.child(function, 0)
        } else {
            function
        }
    }

    /// The place of a call's function with its constant left argument, if that function is `part`.
    fn place_in_call(&self, expression: Id, part: Id) -> Option<Span> {
        let call = self
            .graph
            .node(expression)
            .as_call()
            .filter(|call| call.f == part || call.f == self.unswapped(part))?;
        let [function, left, _] = self.graph.places.get(&expression).copied().unwrap_or_default();
        Some(if call.w.is_some_and(|w| !self.graph.has_unknown(w)) { function.join(left) } else { function })
    }

    fn place_in_function(&self, function: Id, part: Id, left: Option<Id>) -> Span {
        let places = self.graph.places.get(&function).copied().unwrap_or_default();
        let children = self.graph.node(function).children.iter().zip(places);
        let place_of =
            |wanted: &dyn Fn(Id) -> bool| children.clone().find(|&(&id, _)| wanted(id)).map(|(_, span)| span);
        let own = place_of(&|id| id == part).or_else(|| place_of(&|id| id == self.unswapped(part)));
        let constant = place_of(&|id| Some(self.without_constant_mark(id)) == left);
        own.map_or(Span::NONE, |own| own.join(constant.unwrap_or(Span::NONE)))
    }

    /// Why a finished inverse fails for every argument, if it does.
    pub(crate) fn certain_failure(&mut self, function: Id) -> Option<Cause> {
        let body = self.graph.child(function, 0);
        if self.graph.is_nothing(body) {
            return Some(Cause::Guard("every piece of the function is flat, or is never reached".to_owned()));
        }
        let message = self.failed_constant_guard(body, true)?;
        Some(Cause::Guard(text_of(self.graph.op(message))))
    }

    /// For a goal that was met again while it was being solved at `depth`.
    pub(super) fn blame_cycle(&self, goal: &Goal, depth: usize) -> Blame {
        let own = self.trying[depth..].iter().flatten().find(|rule| rule.tier == Tier::User);
        Blame::new(own.map_or(Cause::Cycle, |rule| Cause::Loop(Rc::clone(rule))), goal)
    }

    /// The rule that is being tried at the most depths, preferring the user's.
    pub(super) fn busiest_rule(&self) -> Option<Rc<Rule>> {
        let mut counts: Vec<(&Rc<Rule>, usize)> = Vec::new();
        for rule in self.trying.iter().flatten() {
            match counts.iter_mut().find(|(known, _)| Rc::ptr_eq(known, rule)) {
                Some((_, count)) => *count += 1,
                None => counts.push((rule, 1)),
            }
        }
        counts
            .into_iter()
            .max_by_key(|&(rule, count)| (rule.tier == Tier::User, count))
            .map(|(rule, _)| Rc::clone(rule))
    }

    pub(crate) fn exhaustion(&self, goal: Id, notes: &mut Export) -> Option<Stuck> {
        let cause = Cause::Budget(self.graph.exhausted?, self.culprit.clone());
        Some(Stuck { cause, goal: notes.add(&self.graph, goal), span: Span::NONE })
    }
}
