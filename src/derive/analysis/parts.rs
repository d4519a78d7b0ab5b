//! Facts that take an expression apart, or put something else in place of a part.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::substitute::Substitution;
use crate::rules::term::{Call, Op, Side};
use crate::syntax::glyph::{Mod1, Prim};

impl Graph<'_> {
    /// A list's first item, and the list of the others.
    pub(crate) fn split(&mut self, u: Id) -> Option<Findings> {
        let items = self.node(u).children.clone();
        let (&first, rest) =
            items.split_first().filter(|(_, rest)| *self.op(u) == Op::List && !rest.is_empty())?;
        let rest = self.add(Op::List, rest);
        Some(smallvec![self.body(first), self.body(rest)])
    }

    /// The part, and the function that gives the whole from that part as `𝕨` and the unknown as `𝕩`.
    pub(crate) fn around(&mut self, u: Id, part: Id) -> Findings {
        let level = self.unused_level(u);
        let (w, x) = (self.arg(level, Side::Left), self.arg(level, Side::Right));
        let rest = self.replace(u, &[(part, w)]);
        let rest = Substitution::of_unknown(x).apply(self, rest);
        smallvec![self.body(part), self.add(Op::Lambda(level), &[rest])]
    }

    /// `G` and `H` of `G∘H`, where `H` ends at a part through which every use of the unknown passes.
    pub(crate) fn through(&mut self, u: Id, part: Id) -> Findings {
        let unknown = self.unknown();
        let outer = self.replace(u, &[(part, unknown)]);
        smallvec![self.body(outer), self.body(part)]
    }

    /// The expression with the length, shape and rank of `other` in place of the unknown's.
    pub(crate) fn shaped(&mut self, u: Id, other: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let level = self.unused_level(u).max(self.summary(other).next_level());
        let marker = self.arg(level, Side::Right);
        let pairs = [Prim::NotEqual, Prim::Shape, Prim::Equal]
            .map(|prim| (self.monad(prim, unknown), self.monad(prim, marker)));
        let marked = self.replace(u, &pairs);
        let result = Substitution::of_arguments(level, None, other).apply(self, marked);
        (marked != u && self.has_unknown(result)).then(|| smallvec![self.body(result)])
    }

    /// The function with a stand-in for every argument that is only known when it runs.
    pub(crate) fn trial(&mut self, mut u: Id, stand_in: Id) -> Findings {
        for level in (0..self.summary(u).next_level()).rev() {
            u = Substitution::of_arguments(level, Some(stand_in), stand_in).apply(self, u);
        }
        smallvec![self.body(u)]
    }

    /// A fold over constant lists, written out as a scalar expression for an unknown that is an atom.
    pub(crate) fn unrolled(&mut self, u: Id) -> Option<Findings> {
        const LONGEST: f64 = 32.0;
        let is_fold = |call: &Call| *self.op(call.f) == Op::Mod1(Mod1::Fold);
        let (fold, call) = self
            .unknown_parts(u)
            .into_iter()
            .find_map(|id| Some((id, self.node(id).as_call().filter(is_fold)?)))?;
        let calls = self.unknown_parts(call.x).into_iter().filter_map(|id| self.scalar_call(id));
        let mut lists: Vec<Id> = calls.flat_map(|call| call.arguments()).chain([call.x]).collect();
        lists.retain(|&id| !self.has_unknown(id) && !self.is(id, Property::Atom));
        let length = self.monad(Prim::NotEqual, *lists.first()?);
        let length = self
            .value(length)
            .filter(|&length| length <= LONGEST && (self.is_scalar(call.x) || lists == [call.x]))?;
        let mut result = call.w;
        for index in (0..length as usize).rev() {
            let index = self.number(index as f64);
            let picks: Vec<(Id, Id)> =
                lists.iter().map(|&list| (list, self.dyad(index, Prim::Pick, list))).collect();
            let item = self.replace(call.x, &picks);
            result =
                Some(result.map_or(item, |rest| self.open_call(self.child(call.f, 0), Some(item), rest)));
        }
        let whole = self.replace(u, &[(fold, result?)]);
        let whole = self.with_literals(whole);
        Some(smallvec![self.body(whole)])
    }
}
