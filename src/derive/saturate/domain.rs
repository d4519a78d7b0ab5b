//! A function's domain: what its assertions and its own steps say of the argument, and keeping an answer inside it.

use egg::Id;

use super::extract::{Aim, width};
use super::facts::{Facts, Kind};
use super::solve::Solver;
use crate::derive::analysis::interval::{Interval, TINY};
use crate::derive::finish::Guard;
use crate::derive::graph::Graph;
use crate::derive::scalar::{Scalar, mirrored};
use crate::derive::substitute::Substitution;
use crate::rules::term::{Builtin, NO_PREIMAGE, Op};
use crate::syntax::glyph::Mod1;
use crate::syntax::glyph::Prim::{self, *};

/// How far rounding may carry a root past a closed bound, as a share of that bound.
const SLACK: f64 = 1e-12;
const RULED_OUT: &str = "the function's assertion rules out this result";

pub(super) struct Domain {
    pub(super) guards: Vec<Guard>,
    /// The expression after its assertions, as it was written and in its easiest form.
    pub(super) body: Id,
    pub(super) easiest: Id,
    /// The arguments of its roots and logarithms, and the bounds within which those have a value.
    natural: Vec<(Id, Interval)>,
    /// Bounds on the unknown itself.
    pub(super) range: Interval,
}

impl Domain {
    pub(super) fn of(graph: &mut Graph, mut body: Id) -> Domain {
        let mut guards = Vec::new();
        while *graph.op(body) == Op::Guard {
            let (condition, message) = (graph.of_every_element(graph.child(body, 0)), graph.child(body, 1));
            guards.push(Guard { condition, message });
            body = graph.child(body, 2);
        }
        let always_runs = |id: Id| graph.has_unknown(id) && matches!(graph.op(id), Op::Call | Op::List);
        let natural = graph
            .subterms(body, always_runs)
            .into_iter()
            .filter_map(|id| natural_bounds(graph, id))
            .collect();
        Domain { guards, body, easiest: body, natural, range: Interval::ALL }
    }
}

fn natural_bounds(graph: &Graph, id: Id) -> Option<(Id, Interval)> {
    let call = graph.scalar_call(id)?;
    let from = |low: f64| Interval::new(low, f64::INFINITY);
    let bounds = match (&call.function, call.w) {
        (Scalar::Log, _) => (call.x, from(TINY)),
        (Scalar::Prim(Root), _) => (call.x, from(0.0)),
        (Scalar::Prim(Power), Some(base)) if graph.literal(call.x)?.fract() != 0.0 => (base, from(0.0)),
        (Scalar::Math(path), None) => match &**path {
            "math.log2" | "math.log10" => (call.x, from(TINY)),
            "math.asin" | "math.acos" | "math.atanh" => (call.x, Interval::new(-1.0, 1.0)),
            "math.acosh" => (call.x, from(1.0)),
            _ => return None,
        },
        _ => return None,
    };
    Some(bounds).filter(|&(argument, _)| graph.has_unknown(argument))
}

impl Graph<'_> {
    /// `∧´v` and `∧´⥊v` as a test of each element of `v`.
    fn of_every_element(&mut self, condition: Id) -> Id {
        let is_all =
            |f: Id| *self.op(f) == Op::Mod1(Mod1::Fold) && *self.op(self.child(f, 0)) == Op::Prim(And);
        let Some(call) = self.node(condition).as_call().filter(|call| is_all(call.f) && call.w.is_none())
        else {
            return condition;
        };
        let booleans = if let Some((Reshape, None, inner)) = self.prim_call(call.x) { inner } else { call.x };
        self.add(Op::All, &[booleans])
    }

    /// The tests that a condition joins with `∧`.
    pub(super) fn conjuncts(&self, condition: Id) -> Vec<Id> {
        let is_joint =
            |id: Id| *self.op(id) == Op::All || matches!(self.prim_call(id), Some((And, Some(_), _)));
        let joints = self.subterms(condition, is_joint);
        let parts = joints.iter().flat_map(|&id| self.node(id).children.iter().copied()).chain([condition]);
        parts.filter(|&id| !is_joint(id) && !self.op(id).is_function()).collect()
    }

    /// A test in the manner of another: of every element, or of one number.
    pub(super) fn test_like(&mut self, test: Id, is_elementwise: bool) -> Id {
        if is_elementwise { self.add(Op::All, &[test]) } else { test }
    }

    /// `a<b` and its like with the unknown side first, if the other is known.
    pub(super) fn as_bound(&self, test: Id) -> Option<(Id, Prim, Id)> {
        match self.prim_call(test)? {
            (prim @ (Less | LessEqual | Greater | GreaterEqual), Some(w), x) if !self.has_unknown(x) => {
                Some((w, prim, x))
            }
            (prim @ (Less | LessEqual | Greater | GreaterEqual), Some(w), x) if !self.has_unknown(w) => {
                Some((x, mirrored(prim), w))
            }
            _ => None,
        }
    }

    /// The tests that put a term within bounds. A bound next to a shorter number is open at that one.
    pub(crate) fn within(&mut self, term: Id, range: Interval) -> Vec<Id> {
        let ends = [
            (range.low, range.low.next_down(), GreaterEqual, Greater),
            (range.high, range.high.next_up(), LessEqual, Less),
        ];
        let ends = ends.into_iter().filter(|(end, ..)| end.abs() < 1e300);
        let test = |(end, outside, closed, open): (f64, f64, Prim, Prim)| {
            let (bound, prim) =
                if width(outside + 0.0) < width(end) { (outside, open) } else { (end, closed) };
            let bound = self.number(bound + 0.0);
            self.dyad(term, prim, bound)
        };
        ends.map(test).collect()
    }

    /// Clamps a value to a bound that only rounding can have carried it past.
    pub(super) fn clamped(&mut self, value: Id, comparison: Prim, bound: Id) -> Id {
        let edge = self.leaf(Op::Builtin(Builtin::Edge));
        let edge = self.call(edge, None, bound);
        self.dyad(edge, if comparison == GreaterEqual { Ceiling } else { Floor }, value)
    }

    /// The test with room for rounding, if it is a closed bound.
    pub(super) fn slackened(&mut self, test: Id) -> Id {
        let bound = self.as_bound(test).filter(|&(_, prim, _)| matches!(prim, LessEqual | GreaterEqual));
        let Some(((term, prim, _), k)) = bound.and_then(|bound| Some((bound, self.literal(bound.2)?))) else {
            return test;
        };
        let room = SLACK * k.abs() * if prim == LessEqual { 1.0 } else { -1.0 };
        let bound = self.number(k + room);
        self.dyad(term, prim, bound)
    }

    /// Whether two values agree element by element, but for rounding.
    pub(super) fn agreement(&mut self, a: Id, b: Id) -> Id {
        let (difference, size) = (self.dyad(a, Subtract, b), self.monad(Modulus, a));
        let [one, share] = [1.0, 1e-9].map(|number| self.number(number));
        let (miss, size) = (self.monad(Modulus, difference), self.dyad(one, Ceiling, size));
        let tolerance = self.dyad(share, Multiply, size);
        self.dyad(miss, LessEqual, tolerance)
    }
}

impl Solver<'_, '_, '_> {
    pub(super) fn is_elementwise(&self) -> bool {
        let graph = &self.inner.search.graph;
        let is_whole =
            |guard: &Guard| *graph.op(guard.condition) != Op::All && graph.has_unknown(guard.condition);
        !self.domain.guards.iter().any(is_whole)
    }

    pub(super) fn assume_domain(&mut self) {
        let mut facts: Vec<(Id, Facts)> = Vec::new();
        let mut equalities = Vec::new();
        let graph = &self.inner.search.graph;
        for Guard { condition, .. } in
            self.domain.guards.iter().filter(|guard| graph.has_unknown(guard.condition))
        {
            facts.push((*condition, Facts { is_whole: true, ..Facts::within(Interval::point(1.0)) }));
            facts.extend(
                graph.scalar_parts(*condition).into_iter().map(|id| (id, Facts::of_kind(Kind::Atom))),
            );
            for test in graph.conjuncts(*condition) {
                match graph.prim_call(test) {
                    Some((Equal | Match, Some(w), x)) if !graph.has_unknown(x) => equalities.push((w, x)),
                    Some((Equal | Match, Some(w), x)) if !graph.has_unknown(w) => equalities.push((x, w)),
                    _ => {}
                }
            }
        }
        facts.extend(self.domain.natural.iter().map(|&(id, range)| (id, Facts::within(range))));
        let facts: Vec<(Id, Facts)> =
            facts.into_iter().map(|(id, facts)| (self.inner.import(id), facts)).collect();
        self.inner.classes.rebuild();
        facts
            .into_iter()
            .for_each(|(class, facts)| _ = self.inner.classes.learn(self.inner.classes.find(class), facts));
        self.inner.classes.is_stale = true;
        self.inner.refresh();
        self.assume_numbers();
        for (part, value) in equalities {
            let class = self.inner.import(part);
            self.state(class, value, part);
        }
    }

    /// The digits of an argument that nothing shows to be an array are those of one number.
    fn assume_numbers(&mut self) {
        let graph = &self.inner.search.graph;
        let joins = graph.unknown_parts(self.domain.body).into_iter().filter_map(|id| graph.prim_call(id));
        let joined = joins
            .filter(|(prim, ..)| matches!(prim, Join | Couple))
            .flat_map(|(_, w, x)| [w, Some(x)])
            .flatten();
        let is_digit =
            |&id: &Id| matches!(graph.prim_call(id), Some((Floor, None, _) | (Modulus, Some(_), _)));
        let digits = joined.map(|id| graph.scalar_parts(id)).filter(|parts| parts.iter().any(is_digit));
        let parts: Vec<Id> =
            digits.flatten().filter(|&id| graph.has_unknown(id) && graph.scalar_call(id).is_none()).collect();
        for part in parts {
            let class = self.inner.import(part);
            self.inner.classes.is_stale |= self.inner.classes.learn(class, Facts::of_kind(Kind::Atom));
        }
    }

    /// Keeps what the assertions alone say, before the equation is stated.
    pub(super) fn note_domain(&mut self, root: Id) {
        self.domain.range = self.inner.classes.of(self.inner.classes.find(self.inner.unknown)).range;
        self.domain.easiest = self.inner.term(root, Aim::Easy);
    }

    /// The expression after the bounds of some parts, each of which stands in it as the other of its pair.
    pub(super) fn bounded(&mut self, expression: Id, parts: &[(Id, Id)]) -> Option<Id> {
        let is_elementwise = self.is_elementwise();
        let (classes, graph) = (&self.inner.classes, &mut self.inner.search.graph);
        let mut conditions = Vec::new();
        for &(part, stand_in) in parts {
            let range = classes.class_of(graph, part).map_or(Interval::ALL, |class| classes.of(class).range);
            for test in graph.within(stand_in, range) {
                conditions.push(graph.test_like(test, is_elementwise));
            }
        }
        // A bound that is known only when the inverse runs is no interval, but a search can still use it.
        for test in
            self.domain.guards.iter().flat_map(|guard| graph.conjuncts(guard.condition)).collect::<Vec<_>>()
        {
            let bound = graph.as_bound(test).filter(|&(.., bound)| !graph.summary(bound).is_closed());
            if bound.is_some_and(|(term, ..)| parts.iter().any(|&(part, _)| part == term)) {
                let test = graph.replace(test, parts);
                conditions.push(graph.test_like(test, is_elementwise));
            }
        }
        let message = graph.leaf(Op::Expected(RULED_OUT.into()));
        let guard = |rest, &condition| graph.add(Op::Guard, &[condition, message, rest]);
        (!conditions.is_empty()).then(|| conditions.iter().rev().fold(expression, guard))
    }

    /// The answer with the guards that keep it in the domain. `unused` are equations that may rule a root out.
    pub(super) fn restricted(&mut self, x: Id, unused: &[[Id; 2]]) -> Id {
        let (y, is_elementwise) = (self.result(), self.is_elementwise());
        let has_choice = self.inner.search.graph.summary(x).has_choice;
        let ranged = (!self.is_restricted).then(|| self.by_range(x)).flatten();
        let graph = &mut self.inner.search.graph;
        let (mut tests, mut clamps): (Vec<(Id, bool, Id)>, Vec<_>) = Default::default();
        let turn = graph.leaf(Op::Expected(NO_PREIMAGE.into()));
        let is_piece = self.domain.guards.iter().any(|guard| guard.message == turn);
        for Guard { condition, message } in &self.domain.guards {
            let is_turn = *message == turn;
            let text =
                graph.op(*message).message().filter(|text| !text.is_empty()).unwrap_or(RULED_OUT).into();
            let (message, is_each) = (graph.leaf(Op::Expected(text)), *graph.op(*condition) == Op::All);
            for test in graph.conjuncts(*condition) {
                let is_settled =
                    ranged.is_some() || (self.is_restricted && graph.summary(test).unknowns == 1);
                if is_settled && graph.is_plain_bound(test) {
                    continue;
                }
                let is_leaf = |id: Id| {
                    graph.node(id).as_call().is_none_or(|call| {
                        matches!(graph.op(call.f), Op::Item { .. }) && *graph.op(call.x) == Op::Unknown
                    })
                };
                let bound = graph
                    .as_bound(test)
                    .filter(|&(term, prim, _)| is_leaf(term) && matches!(prim, LessEqual | GreaterEqual));
                clamps.extend(bound.filter(|&(.., bound)| {
                    graph.literal(bound).is_some() || !graph.summary(bound).is_closed()
                }));
                // A test that chooses among roots or pieces must let pass what the clamp will put right.
                let chooses = has_choice || (is_piece && !is_turn);
                tests.push((if chooses { graph.slackened(test) } else { test }, is_each, message));
            }
        }
        let message = graph.leaf(Op::Expected(NO_PREIMAGE.into()));
        let natural =
            self.domain.natural.iter().filter(|_| has_choice && ranged.is_none() && !self.is_restricted);
        for &(argument, range) in natural {
            tests.extend(graph.within(argument, range).into_iter().map(|test| (test, true, message)));
        }
        // A piece that is one point gives one result, whatever the answer says.
        let point =
            (!graph.summary(x).mentions_level(self.inner.goal.level)).then_some([y, self.domain.body]);
        for &[value, side] in unused.iter().filter(|_| has_choice).chain(&point) {
            match graph.is_scalar(side) || graph.is_scalar_in_items(side) || graph.is_atom(side) {
                true if point.is_none() || is_elementwise => {
                    tests.push((graph.agreement(value, side), true, message))
                }
                _ if point.is_some() => tests.push((graph.dyad(value, Match, side), false, message)),
                _ => {}
            }
        }
        let (x, value, mut guards) = ranged.unwrap_or_else(|| (x, graph.with_clamps(x, &clamps), Vec::new()));
        for (test, is_each, message) in tests {
            let test = Substitution::of_unknown(x).apply(graph, test);
            guards.push(Guard { condition: graph.test_like(test, is_each), message });
        }
        let value = guards
            .iter()
            .rev()
            .fold(value, |rest, guard| graph.add(Op::Guard, &[guard.condition, guard.message, rest]));
        self.inner.search.as_forwards(value)
    }
}

impl Graph<'_> {
    /// Whether the test only bounds the unknown by a number.
    pub(super) fn is_plain_bound(&mut self, test: Id) -> bool {
        let Some((term, _, bound)) = self.as_bound(test) else { return false };
        let unknown = self.unknown();
        let is_line =
            |this: &Self, line: Vec<Id>| line.len() == 2 && line.iter().all(|&id| this.literal(id).is_some());
        self.literal(bound).is_some()
            && self.coefficients(term, unknown).is_some_and(|line| is_line(self, line))
    }

    /// The answer with each of its items, or the whole of it, clamped to its bounds.
    fn with_clamps(&mut self, x: Id, clamps: &[(Id, Prim, Id)]) -> Id {
        let unknown = self.unknown();
        let length = clamps.iter().find_map(|&(term, ..)| match *self.op(self.node(term).as_call()?.f) {
            Op::Item { length, .. } => Some(length as usize),
            _ => None,
        });
        let parts = length.map_or(vec![unknown], |length| self.items_of(unknown, length));
        let clamp = |part: Id| {
            let value = Substitution::of_unknown(x).apply(self, part);
            let own = clamps.iter().filter(|&&(term, ..)| term == part);
            own.fold(value, |value, &(_, prim, bound)| self.clamped(value, prim, bound))
        };
        let values: Vec<Id> = parts.into_iter().map(clamp).collect();
        if length.is_some() { self.add(Op::List, &values) } else { values[0] }
    }
}
