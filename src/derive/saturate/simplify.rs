//! Simplifies a finished inverse with the laws, in a graph that has no equation.

use std::rc::Rc;

use egg::Id;

use super::extract::Aim;
use super::facts::Facts;
use super::{Purpose, Saturation};
use crate::derive::analysis::interval::Interval;
use crate::derive::directed::{Goal, Search};
use crate::derive::graph::Graph;
use crate::derive::substitute::Substitution;
use crate::limits::{SIMPLIFIED_NODES, with_stack};
use crate::rules::rule::Rule;
use crate::rules::term::{Builtin, Level, Op, Side};
use crate::syntax::glyph::{Mod1, Prim};

/// What simplification may use, and what it did use.
pub(crate) struct Simplifier<'g> {
    pub(crate) goal: &'g Goal,
    /// Reading the function's constants ties the derivation to their values.
    pub(crate) reads_slots: bool,
    pub(crate) laws: Vec<Rc<Rule>>,
}

impl Graph<'_> {
    /// The primitive that a lambda's body does nothing but call.
    fn as_primitive(&mut self, body: Id, level: Level) -> Option<Id> {
        let (prim, w, x) = self.prim_call(body)?;
        let [left, right] = [Side::Left, Side::Right].map(|side| self.arg(level, side));
        let f = self.leaf(Op::Prim(prim));
        match (w, x) {
            (Some(w), x) if [w, x] == [left, right] => Some(f),
            (Some(w), x)
                if [w, x] == [right, left] && matches!(prim, Prim::Add | Prim::Multiply | Prim::NotEqual) =>
            {
                Some(f)
            }
            _ => None,
        }
    }
}

impl Search<'_, '_> {
    /// The shortest form of a term in the arguments of `level`, whose `𝕩` lies within `range`.
    pub(crate) fn simplified(
        &mut self,
        term: Id,
        level: Level,
        range: Interval,
        with: &mut Simplifier,
    ) -> Id {
        let parts = self.graph.subterms(term, |id| !matches!(self.graph.op(id), Op::Lambda(_) | Op::Through));
        if parts.len() > SIMPLIFIED_NODES {
            return term;
        }
        let term = self.with_simple_operands(term, &parts, with);
        let (w, x, unknown) =
            (self.graph.arg(level, Side::Left), self.graph.arg(level, Side::Right), self.graph.unknown());
        let expression = Substitution::of_arguments(level, Some(w), unknown).apply(&mut self.graph, term);
        // The laws write the logarithm as people do.
        let power = self.graph.leaf(Op::Prim(Prim::Power));
        let (native, logarithm) =
            (self.graph.add(Op::Native, &[power]), self.graph.add(Op::Mod1(Mod1::Undo), &[power]));
        let expression = self.graph.replace(expression, &[(native, logarithm)]);
        let spellings: Vec<(Id, Id)> =
            parts.iter().filter_map(|&id| Some((id, self.graph.spelling(id)?))).collect();
        let is_choice =
            |&id: &Id| matches!(self.graph.op(id), Op::If | Op::Builtin(Builtin::Blend | Builtin::Keep));
        let has_pieces = self.graph.subterms(term, |_| true).iter().any(is_choice);
        let mut saturation =
            Saturation::new(self, with.goal, Purpose::Simplifying { reads_slots: with.reads_slots });
        saturation.has_pieces = has_pieces;
        let root = saturation.import(expression);
        for (literal, written) in spellings {
            let (literal, written) = (saturation.import(literal), saturation.import(written));
            saturation.classes.union(literal, written);
        }
        saturation.classes.rebuild();
        saturation.classes.learn(saturation.classes.find(saturation.unknown), Facts::within(range));
        saturation.classes.is_stale = true;
        saturation.saturate();
        let root = saturation.classes.find(root);
        let shortest = saturation.term(root, Aim::Short);
        if let Some(node) = saturation.extraction(Aim::Short).chosen(root) {
            with.laws.extend(saturation.laws_behind(node, Aim::Short));
        }
        let shortest = self.graph.replace(shortest, &[(logarithm, native)]);
        Substitution::of_unknown(x).apply(&mut self.graph, shortest)
    }

    fn with_simple_operands(&mut self, term: Id, parts: &[Id], with: &mut Simplifier) -> Id {
        let children = parts.iter().flat_map(|&id| self.graph.node(id).children.clone());
        let mut pairs = Vec::new();
        for lambda in children.collect::<Vec<_>>() {
            if let Op::Lambda(level) = *self.graph.op(lambda)
                && pairs.iter().all(|&(known, _)| known != lambda)
            {
                let body = self.graph.child(lambda, 0);
                let body = with_stack(|| self.simplified(body, level, Interval::ALL, with));
                let simple = self.graph.as_primitive(body, level);
                pairs.push((lambda, simple.unwrap_or_else(|| self.graph.add(Op::Lambda(level), &[body]))));
            }
        }
        self.graph.replace(term, &pairs)
    }
}
