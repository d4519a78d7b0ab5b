//! Finds the goals in a rule's right side, and puts their answers in their place.

use egg::Id;
use rustc_hash::FxHashMap;

use super::Search;
use super::blame::Blame;
use crate::derive::oracle::Property;
use crate::derive::{Options, valence};
use crate::limits::with_stack;
use crate::rules::set::Reach;
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

pub(super) struct Resolved {
    pub(super) term: Id,
    pub(super) needs: Vec<usize>,
    /// For the first goal that is stuck.
    pub(super) blame: Option<Blame>,
    /// Whether to go on past a stuck goal.
    is_lenient: bool,
    stated: Vec<Id>,
    done: FxHashMap<(Id, Use), Id>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    AsValue,
    /// Called, with this left argument if any.
    Called(Option<Id>),
}

impl Search<'_, '_> {
    pub(super) fn resolve(&mut self, term: Id, is_lenient: bool) -> Resolved {
        let stated = std::mem::take(&mut self.stated);
        let mut resolved =
            Resolved { term, needs: Vec::new(), blame: None, is_lenient, stated, done: FxHashMap::default() };
        resolved.term = self.visit(term, Use::AsValue, &mut resolved);
        resolved
    }

    fn visit(&mut self, id: Id, usage: Use, state: &mut Resolved) -> Id {
        if !self.graph.summary(id).has_goals || (state.blame.is_some() && !state.is_lenient) {
            return id;
        }
        if let Some(&done) = state.done.get(&(id, usage)) {
            return done;
        }
        if !self.graph.spend() {
            return id;
        }
        let result = with_stack(|| match usage {
            Use::Called(w) if self.graph.op(id).is_function() => self.visit_function(id, w, state),
            _ => self.visit_value(id, state),
        });
        state.done.insert((id, usage), result);
        result
    }

    fn visit_value(&mut self, id: Id, state: &mut Resolved) -> Id {
        let mut node = self.graph.node(id).clone();
        if let Some(Call { f, w, x }) = node.as_call() {
            let is_empty = *self.graph.op(x) == Op::List && self.graph.node(x).children.is_empty();
            let x = self.visit(x, Use::AsValue, state);
            let w = w.map(|w| self.visit(w, Use::AsValue, state));
            let f = match self.graph.op(f) {
                Op::Mod1(Mod1::Fold) if is_empty && w.is_none() => self.answer_for(f, None, state),
                _ => self.visit(f, Use::Called(w), state),
            };
            return self.graph.call(f, w, x);
        }
        if node.op.is_function() {
            return id;
        }
        for child in &mut node.children {
            *child = self.visit(*child, Use::AsValue, state);
        }
        if let (Op::Choice(_), &[first, second]) = (&node.op, &node.children[..]) {
            match [first, second].map(|branch| self.graph.is_nothing(branch)) {
                [true, _] => return second,
                [_, true] => return first,
                _ => {}
            }
        }
        self.graph.push(node)
    }

    fn visit_function(&mut self, f: Id, w: Option<Id>, state: &mut Resolved) -> Id {
        let mut node = self.graph.node(f).clone();
        let any_left = self.graph.unknown();
        match node.op {
            // To the rules for Under this operand would be a function to run forwards, without checks.
            Op::Mod2(Mod2::Under)
                if self.reach == Reach::Extended && state.stated.contains(&node.children[0]) =>
            {
                node.children[0] = self.visit(node.children[0], Use::Called(w.map(|_| any_left)), state);
                let under = self.graph.push(node);
                state.stated.push(under);
                return self.answer_for(under, w, state);
            }
            Op::Mod1(Mod1::Undo) | Op::Mod2(Mod2::Under) | Op::Goal(_) => {
                return self.answer_for(f, w, state);
            }
            Op::Mod2(Mod2::Valences) => {
                return self.visit(node.children[usize::from(w.is_some())], Use::Called(w), state);
            }
            Op::Lambda(_) | Op::Body | Op::Mod1(Mod1::Constant) => {
                node.children[0] = self.visit(node.children[0], Use::AsValue, state);
            }
            Op::Mod2(Mod2::Repeat) => {
                let count = self.without_constant_mark(node.children[1]);
                if self.graph.is(count, Property::Negative) {
                    node.children[0] = self.graph.add(Op::Mod1(Mod1::Undo), &[node.children[0]]);
                    if state.stated.contains(&f) {
                        state.stated.push(node.children[0]);
                    }
                    let times = self.graph.tidy(Prim::Subtract, None, count);
                    node.children[1] = self.graph.add(Op::Mod1(Mod1::Constant), &[times]);
                }
            }
            Op::Mod2(Mod2::Choose) if *self.graph.op(node.children[1]) == Op::List => {
                let mut list = self.graph.node(node.children[1]).clone();
                for item in &mut list.children {
                    *item = self.visit(*item, Use::Called(w), state);
                }
                node.children[1] = self.graph.push(list);
            }
            _ => {}
        }
        let bound = match node.op {
            Op::Mod2(Mod2::Before) | Op::Fork => Some(self.without_constant_mark(node.children[0])),
            _ => None,
        };
        for (index, dyadic) in valence::operands(&node, w.is_some()) {
            let left = match bound {
                Some(k) if index == 1 && !self.graph.op(k).is_function() => k,
                _ if node.op == Op::Mod2(Mod2::Repeat) => w.unwrap_or(any_left),
                _ => any_left,
            };
            node.children[index] =
                self.visit(node.children[index], Use::Called(dyadic.then_some(left)), state);
        }
        self.graph.push(node)
    }

    fn answer_for(&mut self, function: Id, w: Option<Id>, state: &mut Resolved) -> Id {
        if !state.stated.contains(&function)
            && let Some(answer) = self.as_specified(function, w)
        {
            return answer;
        }
        let solution = self.solve(function, w);
        state.needs.extend(solution.step.filter(|step| !state.needs.contains(step)));
        let is_outermost = self.undo_depth == 0 && *self.graph.op(function) == Op::Mod1(Mod1::Undo);
        if is_outermost && solution.blame.is_none() && self.is_beyond(&solution) {
            let goal = self.goal(function, w);
            return self.concluded(&goal, &solution).function;
        }
        state.blame = state.blame.take().or(solution.blame);
        solution.function
    }

    /// An Undo inside a function that is run forwards must not gain the checks of the extended rules.
    fn as_specified(&mut self, function: Id, w: Option<Id>) -> Option<Id> {
        if self.reach != Reach::Extended
            || matches!(self.graph.op(function), Op::Goal(_) | Op::Mod1(Mod1::Fold))
        {
            return None;
        }
        let (terms, options) = (self.graph.export(function), Options::default());
        self.graph.spend_many(4 * terms.nodes().len());
        let mut search = Search::new(self.graph.beside(), self.rules, Reach::Spec, &options, false);
        let (goal, left) = (search.graph.import(&terms, terms.root()), w.map(|_| search.graph.unknown()));
        let solution = search.solve(goal, left);
        let is_solved = solution.blame.is_none() && search.graph.exhausted.is_none();
        let answer = is_solved.then(|| search.graph.export(solution.function))?;
        Some(self.graph.import(&answer, answer.root()))
    }
}
