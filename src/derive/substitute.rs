//! Putting terms in place of arguments, of the unknown, or of other terms.

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::Graph;
use crate::limits::with_stack;
use crate::rules::term::{Level, Op, Side};

/// What the arguments of some levels, and the unknown, stand for.
#[derive(Clone, Default)]
pub(crate) struct Substitution {
    /// The innermost comes last.
    arguments: SmallVec<[(Level, Option<Id>, Id); 2]>,
    unknown: Option<Id>,
    done: FxHashMap<Id, Id>,
}

impl Substitution {
    pub(crate) fn of_arguments(level: Level, w: Option<Id>, x: Id) -> Self {
        Substitution { arguments: [(level, w, x)].into_iter().collect(), ..Self::default() }
    }

    pub(crate) fn of_unknown(value: Id) -> Self {
        Substitution { unknown: Some(value), ..Self::default() }
    }

    pub(crate) fn touches(&self, graph: &Graph, id: Id) -> bool {
        let summary = graph.summary(id);
        (self.unknown.is_some() && summary.unknowns > 0)
            || self.arguments.iter().any(|&(level, ..)| summary.mentions_level(level))
    }

    pub(crate) fn apply(&mut self, graph: &mut Graph, id: Id) -> Id {
        if !self.touches(graph, id) {
            return id;
        }
        if let Some(&done) = self.done.get(&id) {
            return done;
        }
        if !graph.spend() {
            return id;
        }
        let result = match *graph.op(id) {
            Op::Unknown => self.unknown.unwrap_or(id),
            Op::Arg(level, side) => match self.arguments.iter().rfind(|(bound, ..)| *bound == level) {
                Some(&(_, _, x)) if side == Side::Right => x,
                Some(&(_, Some(w), _)) => w,
                _ => graph.leaf(Op::Error(crate::rules::translate::MISSING_LEFT.into())),
            },
            Op::Lambda(level) => self.under_lambda(graph, id, level),
            Op::Body if self.unknown.is_some() || self.brings_unknown(graph) => {
                let lambda = graph.body_as_lambda(id);
                self.apply(graph, lambda)
            }
            _ => graph.rebuild(id, |graph, child| with_stack(|| self.apply(graph, child))),
        };
        self.done.insert(id, result);
        result
    }

    fn values(&self) -> impl Iterator<Item = Id> {
        self.arguments.iter().flat_map(|&(_, w, x)| w.into_iter().chain([x])).chain(self.unknown)
    }

    fn brings_unknown(&self, graph: &Graph) -> bool {
        self.values().any(|value| graph.has_unknown(value))
    }

    /// The lambda moves to a level that nothing put inside it mentions.
    fn under_lambda(&self, graph: &mut Graph, lambda: Id, level: Level) -> Id {
        let fresh = self.values().chain([lambda]).map(|id| graph.summary(id).next_level()).max().unwrap_or(0);
        let mut inner =
            Substitution { arguments: self.arguments.clone(), unknown: self.unknown, ..Self::default() };
        inner.arguments.push((level, Some(graph.arg(fresh, Side::Left)), graph.arg(fresh, Side::Right)));
        let body = graph.child(lambda, 0);
        let body = with_stack(|| inner.apply(graph, body));
        graph.add(Op::Lambda(fresh), &[body])
    }
}

impl Graph<'_> {
    pub(crate) fn body_as_lambda(&mut self, body: Id) -> Id {
        let level = self.summary(body).next_level();
        let x = self.arg(level, Side::Right);
        let expression = self.child(body, 0);
        let expression = Substitution::of_unknown(x).apply(self, expression);
        self.add(Op::Lambda(level), &[expression])
    }

    /// Puts terms in place of others, all at once. What is put in must not clash with a lambda inside.
    pub(crate) fn replace(&mut self, root: Id, pairs: &[(Id, Id)]) -> Id {
        let mut done: FxHashMap<Id, Id> = pairs.iter().copied().collect();
        // A term is younger than everything that it holds.
        let Some(oldest) = pairs.iter().map(|&(old, _)| old).min() else { return root };
        for id in self.subterms(root, |id| id > oldest && !done.contains_key(&id)) {
            self.spend();
            let rebuilt = self.rebuild(id, |_, child| done.get(&child).copied().unwrap_or(child));
            done.insert(id, rebuilt);
        }
        done.get(&root).copied().unwrap_or(root)
    }

    /// Whether `part` occurs in `root`.
    pub(crate) fn holds(&self, root: Id, part: Id) -> bool {
        self.subterms(root, |id| id >= part).contains(&part)
    }

    /// A level above every argument and every lambda in the term.
    pub(crate) fn unused_level(&self, root: Id) -> Level {
        let above = |id| match *self.op(id) {
            Op::Arg(level, _) | Op::Lambda(level) => level + 1,
            _ => 0,
        };
        self.subterms(root, |_| true).into_iter().map(above).max().unwrap_or(0)
    }

    /// The terms through which every path from `root` to `part` runs, from `root` down to `part`.
    pub(crate) fn dominators(&self, root: Id, part: Id) -> Vec<Id> {
        // Paths are counted modulo a large prime, since a small graph can have very many.
        const PRIME: u128 = (1 << 61) - 1;
        let order = self.subterms(root, |id| id >= part && (id == root || *self.op(id) != Op::Body));
        let mut below: FxHashMap<Id, u128> = FxHashMap::default();
        for &id in &order {
            let paths = self.node(id).children.iter().filter_map(|child| below.get(child)).sum::<u128>();
            below.insert(id, if id == part { 1 } else { paths % PRIME });
        }
        let mut above: FxHashMap<Id, u128> = [(root, 1)].into_iter().collect();
        for id in order.iter().rev() {
            let paths = above.get(id).copied().unwrap_or(0);
            for &child in &self.node(*id).children {
                let entry = above.entry(child).or_default();
                *entry = (*entry + paths) % PRIME;
            }
        }
        let total = below.get(&root).copied().unwrap_or(0);
        order.into_iter().rev().filter(|id| total != 0 && above[id] * below[id] % PRIME == total).collect()
    }
}
