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

    fn item_of_unknown(&self, id: Id) -> Option<(u32, u32)> {
        let call = self.node(id).as_call().filter(|call| *self.op(call.x) == Op::Unknown)?;
        match *self.op(call.f) {
            Op::Item { index, length } => Some((index, length)),
            _ => None,
        }
    }

    fn item(&mut self, index: u32, length: u32, list: Id) -> Id {
        let f = self.leaf(Op::Item { index, length });
        self.call(f, None, list)
    }

    /// The length of the list that the unknown is taken apart as, if it is used in no other way.
    pub(crate) fn item_count(&self, u: Id) -> Option<u32> {
        let mut lengths = self
            .unknown_parts(u)
            .into_iter()
            .filter_map(|id| self.item_of_unknown(id))
            .map(|(_, length)| length);
        let length = lengths.next()?;
        let outside = self.subterms(u, |id| self.has_unknown(id) && self.item_of_unknown(id).is_none());
        (lengths.all(|other| other == length) && outside.iter().all(|&id| *self.op(id) != Op::Unknown))
            .then_some(length)
    }

    /// Reads `0⊑𝕩` to `(n-1)⊑𝕩` as the items of a list of `n`, if all of them are used.
    pub(crate) fn picks_as_items(&mut self, u: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let mut picks = Vec::new();
        for id in self.unknown_parts(u) {
            if let Some((Prim::Pick, w, x)) = self.prim_call(id).filter(|&(.., x)| x == unknown) {
                picks.push((id, w.map_or(Some(0.0), |w| self.literal(w)).filter(|_| x == unknown)?));
            }
        }
        let is_picked = |index: u32| picks.iter().any(|&(_, picked)| picked == f64::from(index));
        let length = (0..).find(|&index| !is_picked(index)).filter(|&length| length >= 2)?;
        picks.retain(|&(_, index)| (0.0..f64::from(length)).contains(&index));
        let pairs: Vec<_> =
            picks.iter().map(|&(id, index)| (id, self.item(index as u32, length, unknown))).collect();
        let result = self.replace(u, &pairs);
        self.item_count(result).map(|_| smallvec![self.body(result)])
    }

    /// In a square system, a formula `i` that holds item `j` alone: `⟨i, j⟩`; the function that takes
    /// a result apart; that formula; and the other formulas, given item `j` as `𝕨` and the rest as `𝕩`.
    pub(crate) fn isolated(&mut self, u: Id) -> Option<Findings> {
        let formulas = self.node(u).children.clone();
        let length = self
            .item_count(u)
            .filter(|&n| *self.op(u) == Op::List && n as usize == formulas.len() && n > 1)?;
        let used = self.unknown_parts(u).into_iter().filter_map(|id| self.item_of_unknown(id)).count();
        (used == formulas.len()).then_some(())?;
        let (row, column) = formulas.iter().enumerate().find_map(|(row, &formula)| {
            let used: Vec<_> =
                self.unknown_parts(formula).into_iter().filter_map(|id| self.item_of_unknown(id)).collect();
            (used.len() == 1).then(|| (row, used[0].0))
        })?;
        let (unknown, level) = (self.unknown(), self.unused_level(u));
        let (w, x) = (self.arg(level, Side::Left), self.arg(level, Side::Right));
        let known = self.item(column, length, unknown);
        let formula = self.replace(formulas[row], &[(known, unknown)]);
        let mut pairs = vec![(known, w)];
        for index in (0..length).filter(|&index| index != column) {
            pairs.push((
                self.item(index, length, unknown),
                self.item(index - u32::from(index > column), length - 1, x),
            ));
        }
        let others: Vec<Id> =
            (formulas.iter().enumerate()).filter(|&(index, _)| index != row).map(|(_, &id)| id).collect();
        let others = self.add(Op::List, &others);
        let others = self.replace(others, &pairs);
        let items: Vec<Id> = (0..length).map(|index| self.item(index, length, x)).collect();
        let items = self.add(Op::List, &items);
        let position = [row as f64, f64::from(column)].map(|number| self.number(number));
        Some(smallvec![
            self.add(Op::List, &position),
            self.add(Op::Lambda(level), &[items]),
            self.body(formula),
            self.add(Op::Lambda(level), &[others]),
        ])
    }
}
