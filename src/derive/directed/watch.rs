//! Follows one rule through a derivation, to say why it did not serve.

use std::cell::RefCell;
use std::rc::Rc;

use egg::{Id, Language};

use super::blame::Stuck;
use super::{Bindings, Goal, Search};
use crate::derive::Options;
use crate::derive::graph::Export;
use crate::derive::oracle::Property;
use crate::limits::with_stack;
use crate::rules::rule::{Condition, Form, Head, Outcome, Rule, VariableKind};
use crate::rules::term::{Op, Terms};
use crate::syntax::glyph::{Mod1, Mod2};
use crate::syntax::span::Span;

pub(crate) struct Watch {
    rule: Rc<Rule>,
    /// The furthest condition that a match has come to in the current search. `None` is past the last.
    reached: RefCell<Option<(Option<Span>, Bindings)>>,
    /// The nearest that the rule has come to serving, in any search, with the terms of that.
    pub(crate) nearest: RefCell<Option<(Miss, Terms)>>,
}

/// How far a rule came.
pub(crate) enum Miss {
    /// Nothing fits the pattern. `part` is the most like it, with `found` where the rule has `wanted`.
    Pattern {
        agreeing: usize,
        part: Id,
        found: Id,
        wanted: Span,
        variable: Option<usize>,
    },
    /// The function fits, but is called with the other number of arguments.
    Valence(Id),
    /// Every pattern fits some part, but saturation never met them as the rule needs them.
    NotMet,
    Condition(Span, Vec<(&'static str, Id)>),
    /// Its right side needs what no rule gives, or a guard fails on constants.
    Stuck(Stuck),
    /// It applies. Another rule may have answered that goal.
    Applies(Option<(Id, Rc<Rule>)>),
}

impl Miss {
    fn rank(&self) -> (u8, usize) {
        match self {
            Miss::Pattern { agreeing, .. } => (0, *agreeing),
            Miss::Valence(_) => (1, 0),
            Miss::NotMet => (2, 0),
            Miss::Condition(span, _) => (3, span.start as usize),
            Miss::Stuck(_) => (4, 0),
            Miss::Applies(rival) => (5, usize::from(rival.is_some())),
        }
    }
}

impl Watch {
    pub(crate) fn of(rule: &Rc<Rule>) -> Watch {
        Watch { rule: Rc::clone(rule), reached: RefCell::default(), nearest: RefCell::default() }
    }
}

impl Options {
    /// Notes that a form has matched, and has come as far as this condition.
    pub(crate) fn note_match(&self, form: &Form, next: Option<&Condition>, bindings: &[Option<Id>]) {
        let is_watched = |watch: &&Rc<Watch>| watch.rule.forms.iter().any(|own| std::ptr::eq(own, form));
        let Some(watch) = self.watch.as_ref().filter(is_watched) else { return };
        let place = |span: Option<Span>| span.map_or(u32::MAX, |span| span.start);
        let (span, mut reached) = (next.map(|condition| condition.span), watch.reached.borrow_mut());
        if reached.as_ref().is_none_or(|(known, _)| place(*known) < place(span)) {
            *reached = Some((span, bindings.into()));
        }
    }
}

/// A pattern held against one term, as both are written.
struct Comparison<'f> {
    form: &'f Form,
    bound: Vec<Option<Id>>,
    agreeing: usize,
    /// The first term that differs, the place of what the pattern has there, and the variable if it is one.
    difference: Option<(Id, Span, Option<usize>)>,
}

impl Search<'_, '_> {
    /// Tells the watch how near its rule came in this search.
    pub(crate) fn tell_watch(&mut self) {
        let Some(watch) = self.options.watch.clone().filter(|_| self.graph.exhausted.is_none()) else {
            return;
        };
        let (goals, mut notes) = (self.goals_met(), Export::default());
        let mut misses = self.tried_again(&watch.rule, &goals, &mut notes);
        let form = &watch.rule.forms[0];
        match watch.reached.take() {
            Some((Some(span), bindings)) => {
                let named = form.variables.iter().zip(bindings);
                let named = named.filter_map(|(variable, id)| {
                    Some((variable.name.spelling.as_str(), notes.add(&self.graph, id?)))
                });
                misses.push(Miss::Condition(span, named.collect()));
            }
            Some((None, _)) if misses.is_empty() => misses.push(Miss::Applies(None)),
            Some(_) => {}
            None => misses.extend(
                watch
                    .rule
                    .forms
                    .iter()
                    .filter_map(|form| self.mismatch(&watch.rule, form, &goals, &mut notes)),
            ),
        }
        let mut nearest = watch.nearest.borrow_mut();
        let best = misses.into_iter().rev().max_by_key(Miss::rank);
        if let Some(miss) =
            best.filter(|miss| nearest.as_ref().is_none_or(|(known, _)| known.rank() < miss.rank()))
        {
            *nearest = Some((miss, notes.terms));
        }
    }

    fn goals_met(&mut self) -> Vec<Goal> {
        let failed = self.failures.keys().map(|&(goal, ..)| goal);
        let mut ids: Vec<Id> = failed.chain(self.records.iter().map(|record| record.step.goal)).collect();
        ids.sort_unstable();
        ids.dedup();
        let calls = ids.into_iter().filter_map(|id| self.graph.node(id).as_call());
        let calls: Vec<_> = calls.filter(|call| Head::of(self.graph.op(call.f)).is_some()).collect();
        calls.into_iter().map(|call| self.goal(call.f, call.w)).collect()
    }

    /// A search stops at its first answer, so it may never have come to the rule.
    fn tried_again(&mut self, rule: &Rc<Rule>, goals: &[Goal], notes: &mut Export) -> Vec<Miss> {
        let mut misses = Vec::new();
        self.explains = true;
        for (goal, form) in goals.iter().flat_map(|goal| rule.forms.iter().map(move |form| (goal, form))) {
            let (Outcome::Result(result), true) = (&form.outcome, self.could_match(form, goal)) else {
                continue;
            };
            let rival = self.graph.extract(goal.id).map(|(step, _)| Rc::clone(&self.step(step).rule));
            let Some(solution) = self.try_form(rule, form, *result, goal, false) else { continue };
            misses.push(match solution.blame {
                Some(blame) => Miss::Stuck(blame.export(&self.graph, notes)),
                None => Miss::Applies(
                    rival
                        .filter(|rival| !Rc::ptr_eq(rival, rule))
                        .map(|rival| (notes.add(&self.graph, goal.id), rival)),
                ),
            });
        }
        misses
    }

    /// Where the pattern parts from what is most like it.
    fn mismatch(&mut self, rule: &Rule, form: &Form, goals: &[Goal], notes: &mut Export) -> Option<Miss> {
        let is_equation = matches!(form.head, Head::Law | Head::Recovery);
        let mut parts: Vec<(Id, Option<&Goal>)> = Vec::new();
        for goal in goals {
            let operand = self.graph.child(goal.function, 0);
            // A block is first asked for as both of its valences, which nobody wrote.
            let is_valences = |op: &Op| *op == Op::Mod2(Mod2::Valences);
            if is_valences(self.graph.op(operand)) && !form.terms.any(form.function, is_valences) {
                continue;
            }
            if !is_equation {
                parts.extend((goal.head == form.head).then_some((goal.function, Some(goal))));
            } else if *self.graph.op(operand) == Op::Body {
                let inner = self.graph.unknown_parts(self.graph.child(operand, 0));
                parts.extend(inner.into_iter().rev().map(|part| (part, None)));
            }
        }
        let patterns = if is_equation { form.patterns() } else { vec![form.function] };
        for pattern in patterns {
            let mut compared = Vec::new();
            for &(part, goal) in &parts {
                let bound = vec![None; form.variables.len()];
                let mut comparison = Comparison { form, bound, agreeing: 0, difference: None };
                self.compare(pattern, rule.left_span, part, goal, &mut comparison);
                if let Some((left, goal)) =
                    form.left_argument.zip(goal).filter(|(_, goal)| goal.left.is_some())
                {
                    self.compare(left, rule.left_span, goal.left?, Some(goal), &mut comparison);
                }
                compared.push((comparison, part, goal));
            }
            // Of parts that are equally near, the rule was likely meant for one that has no answer.
            let has_failed = |goal: &Goal| self.failures.keys().any(|&(failed, ..)| failed == goal.id);
            let closeness = |(comparison, _, goal): &(Comparison, _, Option<&Goal>)| {
                (comparison.difference.is_none(), comparison.agreeing, goal.is_some_and(has_failed))
            };
            let (comparison, part, goal) = compared.into_iter().rev().max_by_key(closeness)?;
            parts.retain(|&(other, _)| other != part);
            let part = notes.add(&self.graph, goal.map_or(part, |goal| goal.id));
            match (comparison.difference, goal) {
                (Some((found, wanted, variable)), _) => {
                    let (agreeing, found) = (comparison.agreeing, notes.add(&self.graph, found));
                    return Some(Miss::Pattern { agreeing, part, found, wanted, variable });
                }
                (None, Some(goal)) if goal.left.is_some() != form.dyadic => return Some(Miss::Valence(part)),
                (None, _) => {}
            }
        }
        Some(Miss::NotMet)
    }

    fn compare(&mut self, pattern: Id, place: Span, id: Id, goal: Option<&Goal>, so_far: &mut Comparison) {
        let (form, value) = (so_far.form, self.without_constant_mark(id));
        let (wanted, node) = (&form.terms[pattern], self.graph.node(id).clone());
        let (agrees, variable) = match wanted.op {
            Op::Var(number) => {
                let (kind, bound) =
                    (form.variables[number as usize].kind, &mut so_far.bound[number as usize]);
                let is_called = kind == VariableKind::Constant && value == id && node.op.is_function();
                // In a recovery such a name also stands for a part that has become known.
                let is_admitted = kind.admits(self.graph.has_unknown(id))
                    || (form.head == Head::Recovery && !kind.may_hold_unknown());
                let first = *bound.get_or_insert(value);
                (!is_called && is_admitted && self.graph.are_equal(first, value), Some(number as usize))
            }
            Op::Arg(..) => (true, None),
            Op::Unknown if goal.is_none() => (self.graph.has_unknown(id), None),
            Op::Mod1(Mod1::Constant) => return self.compare(wanted.children[0], place, value, goal, so_far),
            _ if !wanted.op.is_function()
                && !form.terms.any(pattern, |op| matches!(op, Op::Var(_) | Op::Arg(..) | Op::Unknown)) =>
            {
                let literal = self.graph.import(&form.terms, pattern);
                let same = self.graph.dyad(literal, crate::syntax::glyph::Prim::Match, value);
                (!self.graph.op(value).is_function() && self.graph.is(same, Property::One), None)
            }
            _ if wanted.matches(&node) => {
                let places = form.terms.places().iter().find(|(placed, _)| *placed == pattern);
                for (index, (&pattern, &child)) in wanted.children.iter().zip(&node.children).enumerate() {
                    let own = places
                        .and_then(|(_, places)| places.get(index).copied())
                        .filter(|span| !span.is_none());
                    with_stack(|| self.compare(pattern, own.unwrap_or(place), child, goal, so_far));
                }
                (true, None)
            }
            _ => (false, None),
        };
        // Any part fits a variable, so only what the pattern spells out tells how like it a part is.
        let is_other_primitive = !agrees && matches!((&wanted.op, &node.op), (Op::Prim(_), Op::Prim(_)));
        so_far.agreeing += 2 * usize::from(agrees && variable.is_none()) + usize::from(is_other_primitive);
        so_far.difference = so_far.difference.or((!agrees).then_some((id, place, variable)));
    }
}
