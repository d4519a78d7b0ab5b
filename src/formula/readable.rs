//! A solution as a person would read it, without what only a program needs.

use std::f64::consts::PI;

use rustc_hash::FxHashMap;

use super::flatten::Flat;
use super::graph::Operation::{self, *};
use super::graph::{Formulas, Part};

/// The most parts in a condition that is worth reading.
const LONGEST_CONDITION: usize = 32;

/// A bound that lies this near to a short number is that number, with room for rounding.
const ROOM: f64 = 1.1e-12;

pub(crate) struct Reader<'a> {
    graph: &'a mut Formulas,
    /// The names in which the general case is taken, so that `a != 0` holds.
    parameters: Vec<Part>,
    /// What that has taken for granted.
    granted: Vec<Part>,
    done: FxHashMap<Part, Part>,
}

impl<'a> Reader<'a> {
    /// `domain` is what the user has stated, which may itself ask for a special case.
    pub(crate) fn new(graph: &'a mut Formulas, parameters: &[Part], domain: &[Part]) -> Self {
        let mut equations = graph.within(domain.iter().copied());
        equations.retain(|&part| graph.operation(part) == Some(Equal));
        let fixed = graph.within(equations);
        let parameters = parameters.iter().copied().filter(|name| !fixed.contains(name)).collect();
        Reader { graph, parameters, granted: Vec::new(), done: FxHashMap::default() }
    }

    pub(crate) fn formula(&mut self, root: Part) -> Part {
        for part in self.graph.within([root]) {
            if self.done.contains_key(&part) {
                continue;
            }
            let new = match (self.graph.operation(part), self.graph.value(part)) {
                (Some(operation), _) => {
                    let arguments: Vec<Part> =
                        self.graph.arguments(part).iter().map(|inner| self.done[inner]).collect();
                    self.step(operation, &arguments)
                }
                (_, Some(number)) => self.in_turns(number).unwrap_or(part),
                _ => part,
            };
            self.done.insert(part, new);
        }
        self.done[&root]
    }

    /// The short tests among the checks, and what the formulas so far take for granted. A test of the
    /// answer itself only repeats the domain.
    pub(crate) fn conditions(mut self, guarded: &Flat) -> Vec<Part> {
        self.parameters.clear();
        let [checks, answers] = [&guarded.checks, &guarded.values]
            .map(|parts| parts.iter().map(|&part| self.formula(part)).collect::<Vec<Part>>());
        let graph = &*self.graph;
        let is_told = |test: &Part| {
            let is_plain = |part: Part| {
                graph.operation(part) != Some(Near) && !(answers.contains(&part) && graph.size(part) > 1)
            };
            graph.value(*test).is_none()
                && graph.size(*test) <= LONGEST_CONDITION
                && !graph.has_loop(*test)
                && graph.within([*test]).into_iter().all(is_plain)
        };
        let mut told = Vec::new();
        let tests = self.granted.iter().copied().chain(checks.iter().flat_map(|&all| graph.conjuncts(all)));
        for test in tests.filter(is_told) {
            told.extend((!told.contains(&test)).then_some(test));
        }
        told
    }

    fn step(&mut self, operation: Operation, arguments: &[Part]) -> Part {
        let value = |index: usize| self.graph.value(arguments[index]);
        match (operation, arguments) {
            (Greater, [_, _]) if value(0) == Some(f64::INFINITY) => self.graph.number(1.0),
            (_, [left, right]) if operation.is_comparison() => self.comparison(operation, [*left, *right]),
            (Choose, &[test, _, otherwise]) if value(1) == Some(1.0) && self.graph.is_test(otherwise) => {
                self.graph.apply(Or, &[test, otherwise])
            }
            (Or, &[test, other]) if self.are_opposite(test, other) => self.graph.number(1.0),
            (Negate, &[inner]) => self.turned(inner).unwrap_or_else(|| self.graph.apply(Negate, arguments)),
            (Max, &[left, right]) => self.greater(left, right),
            _ => self.graph.apply(operation, arguments),
        }
    }

    fn comparison(&mut self, operation: Operation, sides: [Part; 2]) -> Part {
        let mut sides = sides.map(|side| match self.graph.value(side) {
            Some(bound) => self.graph.number(without_room(bound)),
            None => side,
        });
        if !matches!(operation, Equal | NotEqual) {
            return self.graph.apply(operation, &sides);
        }
        sides.sort_by_key(|&side| self.graph.value(side).is_some());
        let mut names = self.graph.within(sides);
        names.retain(|&part| self.graph.name(part).is_some());
        let differs = self.graph.apply(NotEqual, &sides);
        let is_general = self.graph.operation(differs) == Some(NotEqual)
            && self.graph.size(differs) <= LONGEST_CONDITION
            && !self.graph.has_loop(differs)
            && !sides.iter().any(|&side| self.graph.value(side).is_none() && self.graph.is_test(side))
            && !names.is_empty()
            && names.iter().all(|name| self.parameters.contains(name));
        if !is_general && !self.granted.contains(&differs) {
            return self.graph.apply(operation, &sides);
        }
        self.granted.push(differs);
        self.graph.number(f64::from(u8::from(operation == NotEqual)))
    }

    /// The negation of a difference, or of a product or quotient that starts with one.
    fn turned(&mut self, part: Part) -> Option<Part> {
        match (self.graph.operation(part)?, self.graph.arguments(part)) {
            (Subtract, &[left, right]) => Some(self.graph.apply(Subtract, &[right, left])),
            (operation @ (Multiply | Divide), &[left, right]) => {
                let left = self.turned(left)?;
                Some(self.graph.apply(operation, &[left, right]))
            }
            _ => None,
        }
    }

    /// Array code chooses by taking the greater of two values, each ¯∞ where it does not count.
    fn greater(&mut self, left: Part, right: Part) -> Part {
        let graph = &*self.graph;
        let is_lowest = |part: Part| graph.value(part) == Some(f64::NEG_INFINITY);
        let kept = |part: Part| match (graph.operation(part), graph.arguments(part)) {
            (Some(Choose), &[test, value, otherwise]) if is_lowest(otherwise) => Some((test, value)),
            _ => None,
        };
        match (kept(left), kept(right)) {
            _ if is_lowest(left) => right,
            _ if is_lowest(right) => left,
            (Some((test, then)), Some((other, otherwise))) if self.are_opposite(test, other) => {
                self.graph.apply(Choose, &[test, then, otherwise])
            }
            _ => self.graph.apply(Max, &[left, right]),
        }
    }

    fn are_opposite(&self, test: Part, other: Part) -> bool {
        let pairs = [(Less, GreaterEqual), (Greater, LessEqual), (Equal, NotEqual)];
        let (own, theirs) = (self.graph.operation(test), self.graph.operation(other));
        let is_pair =
            |&(a, b): &(Operation, Operation)| [(a, b), (b, a)].map(Some).contains(&own.zip(theirs));
        (theirs == Some(Not) && self.graph.arguments(other) == [test])
            || (pairs.iter().any(is_pair) && self.graph.arguments(test) == self.graph.arguments(other))
    }

    /// A simple multiple of π, written as one.
    fn in_turns(&mut self, number: f64) -> Option<Part> {
        let (operation, factor) = [(Divide, 2.0), (Divide, 4.0), (Multiply, 2.0), (Multiply, 4.0)]
            .into_iter()
            .find(|&(own, factor)| number.abs() == if own == Divide { PI / factor } else { PI * factor })?;
        let pair = match operation {
            Divide => [PI.copysign(number), factor],
            _ => [factor.copysign(number), PI],
        };
        let pair = pair.map(|number| self.graph.number(number));
        Some(self.graph.written(operation, &pair))
    }
}

fn without_room(bound: f64) -> f64 {
    let short: f64 = format!("{bound:.8e}").parse().unwrap_or(bound);
    if (short - bound).abs() <= ROOM * bound.abs() { short } else { bound }
}
