//! Facts about lists of formulas in the items of the unknown.

use std::f64::consts::SQRT_2;

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Findings;
use super::domain::SEARCHED;
use super::interval::{Interval, Ranges, TINY};
use super::motion::{Curve, is_continuous};
use crate::derive::graph::Graph;
use crate::rules::term::{Op, Side};
use crate::syntax::glyph::Prim;

/// The most unknowns for a numeric search.
const MOST_SEARCHED: usize = 8;

/// A list of scalar formulas in the items of the unknown.
pub(super) struct System {
    /// The list with its assertions in front.
    pub(super) whole: Id,
    pub(super) formulas: Vec<Id>,
    pub(super) items: Vec<Id>,
    pub(super) results: Vec<Id>,
}

/// Whether the columns are independent, whichever numbers within the bounds they hold.
fn are_independent(mut columns: Vec<Vec<Interval>>) -> bool {
    while let Some(column) = columns.pop() {
        let sureness = |&row: &usize| column[row].magnitude().low / column[row].magnitude().high.max(TINY);
        let Some(row) = (0..column.len())
            .max_by(|a, b| sureness(a).total_cmp(&sureness(b)))
            .filter(|row| sureness(row) > 0.5)
        else {
            return false;
        };
        for other in &mut columns {
            let times = other[row].over(column[row]);
            other.iter_mut().zip(&column).for_each(|(own, &pivot)| *own = own.minus(pivot.times(times)));
            other[row] = Interval::point(0.0);
        }
    }
    true
}

impl Graph<'_> {
    /// `y` is the list of its results.
    pub(super) fn system(&mut self, u: Id, y: Id) -> Option<System> {
        let (body, unknown) = (self.assertions(u).1, self.unknown());
        let count = self.unknown_parts(body).into_iter().find_map(|id| self.item_of_unknown(id))?.1 as usize;
        let items = self.items_of(unknown, count);
        let formulas = self.written_as_list(body, &items).filter(|formulas| formulas.len() >= count)?;
        let list = self.add(Op::List, &formulas);
        let parts = self.subterms(list, |id| self.has_unknown(id) && !items.contains(&id));
        parts.iter().all(|&id| id == list || self.scalar_call(id).is_some()).then_some(())?;
        let results = self.items_of(y, formulas.len());
        Some(System { whole: u, formulas, items, results })
    }

    /// Whether it is a list of continuous formulas, at least one for each item of the unknown.
    pub(crate) fn is_smooth_system(&mut self, u: Id) -> bool {
        let unknown = self.unknown();
        self.system(u, unknown).is_some_and(|System { formulas, items, .. }| {
            let mut calls = self.unknown_parts(u).into_iter().filter_map(|id| self.scalar_call(id));
            formulas.iter().filter(|&&id| self.has_unknown(id)).count() >= items.len()
                && calls.all(|call| is_continuous(&call))
        })
    }

    /// The items of a list, with any arithmetic on the whole of it done to each. The unknown's items are numbers.
    fn written_as_list(&mut self, root: Id, items: &[Id]) -> Option<Vec<Id>> {
        let mut lists: FxHashMap<Id, Vec<Id>> = [(self.unknown(), items.to_vec())].into_iter().collect();
        for id in self.subterms(root, |id| !items.contains(&id)) {
            let node = self.node(id).clone();
            if node.op == Op::List {
                lists.insert(id, node.children.to_vec());
            } else if let Some((Prim::Join, Some(w), x)) = self.prim_call(id) {
                let is_number =
                    |side: Id| self.is_atom(side) || self.has_unknown(side) && self.is_scalar_in_items(side);
                let side =
                    |side: Id| lists.get(&side).cloned().or_else(|| is_number(side).then(|| vec![side]));
                lists.insert(id, [side(w)?, side(x)?].concat());
            } else if let Some(length) = node.children.iter().find_map(|child| lists.get(child).map(Vec::len))
                && self.scalar_call(id).is_some()
            {
                node.children
                    .iter()
                    .flat_map(|child| lists.get(child))
                    .all(|list| list.len() == length)
                    .then_some(())?;
                let each =
                    |index| self.rebuild(id, |_, child| lists.get(&child).map_or(child, |list| list[index]));
                let own = (0..length).map(each).collect();
                lists.insert(id, own);
            }
        }
        lists.remove(&root)
    }

    pub(super) fn one_or_list(&mut self, items: &[Id]) -> Id {
        if let &[only] = items { only } else { self.add(Op::List, items) }
    }

    /// The system as a function again, with its formulas as they are now and the pairs replaced.
    pub(super) fn restated(&mut self, system: &System, pairs: &[(Id, Id)]) -> Id {
        let list = self.one_or_list(&system.formulas);
        let whole = self.after_assertions(system.whole, list);
        let whole = self.replace(whole, pairs);
        self.body(whole)
    }

    /// Bounds on the derivative of a formula by one item, where all the items and parameters have these values.
    fn partial(&mut self, formula: Id, item: Id, point: &[(Id, f64)]) -> Option<Interval> {
        let mut pairs = vec![(item, self.unknown())];
        pairs.extend(
            point
                .iter()
                .filter(|pair| pair.0 != item)
                .map(|&(id, value)| (id, self.number(value)))
                .collect::<Vec<_>>(),
        );
        let (alone, at) = (self.replace(formula, &pairs), point.iter().find(|pair| pair.0 == item)?.1);
        if !self.has_unknown(alone) || *self.op(alone) == Op::Unknown {
            return Some(Interval::point(f64::from(u8::from(self.has_unknown(alone)))));
        }
        Some(Curve::of(self, alone)?.motion(Interval::point(at)).ok()?.slope)
    }

    /// For a system that is proved one-to-one near some point: the system without its assertions, and
    /// the lists of the least and the greatest value of each item.
    pub(crate) fn boxed(&mut self, u: Id) -> Option<Findings> {
        let (unknown, (conditions, list)) = (self.unknown(), self.assertions(u));
        let system =
            self.system(u, unknown).filter(|system| (2..=MOST_SEARCHED).contains(&system.items.len()))?;
        let mut ranges = Ranges::given(self, &conditions);
        let bounds: Vec<Interval> = system.items.iter().map(|&item| ranges.of(self, item)).collect();
        let arguments = self
            .unknown_parts(list)
            .into_iter()
            .filter_map(|id| self.scalar_call(id))
            .flat_map(|call| call.arguments());
        let parameters: Vec<Id> =
            arguments.filter(|&id| !self.has_unknown(id) && !self.summary(id).is_closed()).collect();
        let is_regular = |trial: u32| {
            // Multiples of an irrational number fall on no special point, and on a new one each time.
            let shares = (1..).map(|index: u32| (f64::from(index * index + 7 * trial) * SQRT_2).fract());
            let ranges =
                system.items.iter().zip(&bounds).chain(parameters.iter().map(|id| (id, &Interval::ALL)));
            let point: Vec<(Id, f64)> = (ranges.zip(shares))
                .map(|((&id, range), share)| {
                    let width = if (range.high - range.low).is_finite() {
                        range.high - range.low
                    } else {
                        f64::from(1 + trial)
                    };
                    let low = if range.low.is_finite() { range.low } else { (range.high - width).min(0.0) };
                    (id, low + share * width)
                })
                .collect();
            let column = |&item: &Id| {
                system.formulas.iter().map(|&formula| self.partial(formula, item, &point)).collect()
            };
            system.items.iter().map(column).collect::<Option<_>>().is_some_and(are_independent)
        };
        (0..8).any(is_regular).then_some(())?;
        let mut sides = [Vec::new(), Vec::new()];
        for (&item, range) in system.items.iter().zip(bounds) {
            let ends = self.ends(&conditions, item, range).into_iter().zip([SEARCHED.low, SEARCHED.high]);
            sides.iter_mut().zip(ends).for_each(|(side, (end, otherwise))| {
                side.push(end.unwrap_or_else(|| self.number(otherwise)))
            });
        }
        let sides = sides.map(|side| self.add(Op::List, &side));
        Some(smallvec![self.body(list), self.add(Op::List, &sides)])
    }

    /// For arithmetic on single numbers and on lists that end in one: ¯1 and the result's last element, or
    /// else 0 and its first.
    pub(crate) fn ended(&mut self, u: Id) -> Option<Findings> {
        [-1.0, 0.0].into_iter().find_map(|index| {
            let mut ends: FxHashMap<Id, Id> = FxHashMap::default();
            for id in self.unknown_parts(u) {
                let end_of =
                    |graph: &Graph, id: Id| graph.is_single(id).then_some(id).or(ends.get(&id).copied());
                let end = match (self.prim_call(id), self.scalar_call(id)) {
                    (Some((Prim::Join, Some(w), x)), _) => end_of(self, if index < 0.0 { x } else { w }),
                    (_, Some(call)) if call.arguments().all(|id| end_of(self, id).is_some()) => {
                        Some(self.rebuild(id, |graph, child| end_of(graph, child).unwrap_or(child)))
                    }
                    _ => None,
                };
                ends.extend(end.map(|end| (id, end)));
            }
            let end = ends.remove(&u).filter(|&end| end != u && self.has_unknown(end))?;
            Some(smallvec![self.number(index), self.body(end)])
        })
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
