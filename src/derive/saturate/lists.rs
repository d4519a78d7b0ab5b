//! Lists that are written out. A pattern has a fixed number of items, so these equalities cannot be rules.

use egg::Id;

use super::Saturation;
use super::extract::Aim;
use super::facts::{Facts, Kind};
use crate::derive::oracle::Property;
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::{Mod1, Prim};

/// The longest list that is taken item by item.
const LONGEST: usize = 32;

impl Saturation<'_, '_, '_> {
    pub(super) fn relate_items(&mut self) {
        for index in 0..self.classes.distinct.len() {
            let id = self.classes.distinct[index];
            if self.related.contains(&id) || !self.classes.is_open(id) {
                continue;
            }
            let class = self.classes.find(id);
            let node = self.classes.node(id).clone();
            if node.op == Op::List && self.classes.is_known(class) {
                self.take_apart(class, &node.children);
            } else if let Some(equal) = node.as_call().and_then(|call| self.written_out(id, call)) {
                self.classes.union(equal.0.unwrap_or(class), equal.1);
            } else {
                continue;
            }
            self.related.insert(id);
        }
    }

    fn item(&mut self, index: usize, length: usize, list: Id) -> Id {
        self.classes.call(Op::Item { index: index as u32, length: length as u32 }, None, list)
    }

    /// The items of a known list are known.
    fn take_apart(&mut self, list: Id, items: &[Id]) {
        for (index, &item) in items.iter().enumerate() {
            if !self.classes.is_known(item) {
                let pick = self.item(index, items.len(), list);
                self.classes.union(item, pick);
            }
        }
    }

    /// The items of a class: those that it is written with, or those of a short constant list.
    fn items(&mut self, class: Id) -> Option<Vec<Id>> {
        if let Some(items) = self.classes.items(class) {
            return (items.len() <= LONGEST).then(|| items.to_vec());
        }
        let facts = self.classes.of(class);
        let list = (facts.is_constant && facts.kind == Kind::Array).then(|| self.term(class, Aim::Easy))?;
        let graph = &mut self.search.graph;
        let (rank, length) = (graph.monad(Prim::Equal, list), graph.monad(Prim::NotEqual, list));
        let length = graph.value(length).filter(|&n| n <= LONGEST as f64 && graph.is(rank, Property::One))?;
        let pick = |index: usize| {
            let index = graph.number(index as f64);
            let item = graph.dyad(index, Prim::Pick, list);
            let item = graph.with_literals(item);
            self.classes.import(graph, item)
        };
        Some((0..length as usize).map(pick).collect())
    }

    /// A class, or else the call's own, and a form of it that has no call on a whole list.
    fn written_out(&mut self, id: Id, Call { f, w, x }: Call) -> Option<(Option<Id>, Id)> {
        let function = self.classes.first(f).clone();
        let is_listed = |class: Id| self.classes.items(class).is_some();
        if let (Op::Item { length, .. }, false) = (&function.op, is_listed(x)) {
            let items: Vec<Id> =
                (0..*length as usize).map(|index| self.item(index, *length as usize, x)).collect();
            self.related.remove(&id);
            return Some((Some(x), self.classes.add(Op::List, &items)));
        }
        let is_fold = function.op == Op::Mod1(Mod1::Fold);
        if !(is_listed(x) || w.is_some_and(is_listed) || (is_fold && self.classes.of(x).is_constant)) {
            return None;
        }
        if function.op == Op::Mod1(Mod1::Each) || self.classes.scalar_call(self.classes.node(id)).is_some() {
            return self
                .item_by_item(
                    function.children.first().filter(|_| function.op == Op::Mod1(Mod1::Each)).copied(),
                    Call { f, w, x },
                )
                .map(|list| (None, list));
        }
        let items = self.items(x)?;
        let count = w.and_then(|w| self.classes.of(w).number).filter(|count| count.fract() == 0.0);
        let at = |count: f64| {
            usize::try_from(if count < 0.0 { items.len() as f64 + count } else { count } as i64).ok()
        };
        let list = match (function.op, w) {
            (Op::Mod1(Mod1::Fold), _) => {
                let (&last, rest) = items.split_last()?;
                let (start, rest) = w.map_or((last, rest), |w| (w, &items[..]));
                let fold = |total: Id, &item: &Id| self.applied(function.children[0], Some(item), total);
                return Some((None, rest.iter().rev().try_fold(start, fold)?));
            }
            (Op::Item { index, length }, _) if length as usize == items.len() => {
                return Some((None, items[index as usize]));
            }
            (Op::Prim(Prim::Pick), None) => return Some((None, *items.first()?)),
            (Op::Prim(Prim::Pick), Some(_)) => return Some((None, *items.get(at(count?)?)?)),
            (Op::Prim(Prim::NotEqual), None) => return Some((None, self.classes.number(items.len() as f64))),
            (Op::Prim(Prim::Join), None) => {
                let joined =
                    items.into_iter().rev().reduce(|rest, item| self.classes.dyad(item, Prim::Join, rest));
                return Some((
                    None,
                    joined.filter(|_| self.classes.items(x).is_some_and(|items| items.len() > 1))?,
                ));
            }
            (Op::Prim(Prim::Reshape), None) => items,
            (Op::Prim(Prim::Reverse), None) => items.into_iter().rev().collect(),
            (Op::Prim(Prim::Reverse), Some(_)) if !items.is_empty() => {
                let (front, back) = items.split_at(count?.rem_euclid(items.len() as f64) as usize);
                [back, front].concat()
            }
            (Op::Prim(Prim::Join), Some(w)) => [self.items(w)?, items].concat(),
            (Op::Prim(prim @ (Prim::Take | Prim::Drop)), Some(_)) => {
                let mut items = items.clone();
                if prim == Prim::Take && count? > items.len() as f64 && count? <= LONGEST as f64 {
                    // The fill depends on the items, so only their own places are certain.
                    let (class, length) = (self.classes.find(id), count? as usize);
                    let rest: Vec<Id> =
                        (items.len()..length).map(|index| self.item(index, length, class)).collect();
                    items.extend(rest);
                }
                let (front, back) = items.split_at_checked(at(count?)?)?;
                if (prim == Prim::Take) == (count? >= 0.0) { front.to_vec() } else { back.to_vec() }
            }
            _ => return None,
        };
        Some((None, self.classes.add(Op::List, &list)))
    }

    /// A scalar function, or the operand of `¨`, on each item. What is not known to be an array counts as an atom.
    fn item_by_item(&mut self, operand: Option<Id>, Call { f, w, x }: Call) -> Option<Id> {
        // A constant list says nothing of the other argument, which may be as long.
        let is_settled = |class: Id| match self.classes.items(class) {
            Some(_) => !self.classes.of(class).is_constant,
            None => self.classes.of(class).kind == Kind::Atom,
        };
        w.into_iter().chain([x]).any(is_settled).then_some(())?;
        let mut side = |class: Id| match self.items(class) {
            None if self.classes.of(class).kind == Kind::Array => None,
            None if self.classes.of(class).kind == Kind::Any && self.classes.is_known(class) => None,
            items => Some((class, items)),
        };
        let (left, right) = (w.map_or(Some(None), |w| side(w).map(Some))?, side(x)?);
        let lengths: Vec<usize> =
            left.iter().chain([&right]).filter_map(|(_, items)| Some(items.as_ref()?.len())).collect();
        let length = *lengths.first().filter(|&&first| lengths.iter().all(|&other| other == first))?;
        for (class, _) in left.iter().chain([&right]).filter(|(_, items)| items.is_none()) {
            self.classes.is_stale |=
                self.classes.learn(self.classes.find(*class), Facts::of_kind(Kind::Atom));
        }
        let mut results = Vec::new();
        for index in 0..length {
            let at =
                |(class, items): &(Id, Option<Vec<Id>>)| items.as_ref().map_or(*class, |items| items[index]);
            let (w, x) = (left.as_ref().map(at), at(&right));
            results.push(match operand {
                Some(operand) => self.applied(operand, w, x)?,
                None => self.classes.push(Call { f, w, x }.node()),
            });
        }
        Some(self.classes.add(Op::List, &results))
    }

    /// A call with its function written out.
    fn applied(&mut self, function: Id, w: Option<Id>, x: Id) -> Option<Id> {
        if self.classes.first(function).children.is_empty()
            && !matches!(self.classes.first(function).op, Op::Sealed(_))
        {
            return Some(self.classes.push(Call { f: function, w, x }.node()));
        }
        let function = self.term(function, Aim::Easy);
        let [w, x] = [w, Some(x)].map(|class| class.map(|class| self.stand_in(class)));
        let call = self.search.graph.open_call(function, w, x?);
        (*self.search.graph.op(call) != Op::Guard).then(|| self.classes.import(&mut self.search.graph, call))
    }
}
