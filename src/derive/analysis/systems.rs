//! Facts about lists of formulas in the items of the unknown.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use crate::derive::graph::Graph;
use crate::rules::term::{Op, Side};
use crate::syntax::glyph::Prim;

impl Graph<'_> {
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

    /// The formulas with an item of `results` wherever one of them is used inside another.
    pub(crate) fn reused(&mut self, u: Id, results: Id) -> Option<Findings> {
        let formulas = self.node(u).children.clone();
        self.item_count(u).filter(|_| *self.op(u) == Op::List)?;
        let mut pairs = Vec::new();
        for (index, &formula) in (0..).zip(&formulas) {
            if self.has_unknown(formula) && self.item_of_unknown(formula).is_none() {
                pairs.push((formula, self.item(index, formulas.len() as u32, results)));
            }
        }
        let list = self
            .rebuild(u, |graph, formula| graph.rebuild(formula, |graph, part| graph.replace(part, &pairs)));
        (list != u).then(|| smallvec![self.body(list)])
    }
}
