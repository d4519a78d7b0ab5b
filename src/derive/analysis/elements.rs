//! Functions that treat each element of a list by itself, and so are known once every element is tabulated.

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Findings;
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::scalar::is_comparison;
use crate::limits::with_stack;
use crate::rules::term::{Call, Op, SlotKind};
use crate::syntax::glyph::Prim::*;
use crate::syntax::glyph::{Mod1, Mod2};

/// Where in a value stands what comes of each element of the unknown list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// The value does not hold the unknown.
    Fixed,
    Elements,
    Rows,
    Columns,
    /// One stretch of a list after another.
    Stretches,
}

use Layout::{Columns, Elements, Fixed, Rows, Stretches};

type Known = FxHashMap<Id, Option<Layout>>;

impl Graph<'_> {
    pub(super) fn layout(&mut self, u: Id) -> Option<Layout> {
        self.layout_in(u, &mut Known::default())
    }

    /// What it does to one element, if it is scalar or treats each element of a list alike.
    pub(super) fn on_one_element(&mut self, u: Id) -> Option<Findings> {
        if self.is_scalar(u) {
            return Some(smallvec![self.body(u)]);
        }
        (self.layout(u)? == Elements).then_some(())?;
        let (function, unknown) = (self.body(u), self.unknown());
        let list = self.add(Op::List, &[unknown]);
        let results = self.open_call(function, None, list);
        let result = self.monad(Pick, results);
        let function = self.body(result);
        Some(smallvec![self.body_as_lambda(function)])
    }

    fn layout_in(&mut self, u: Id, known: &mut Known) -> Option<Layout> {
        if !self.has_unknown(u) {
            return Some(Fixed);
        }
        if let Some(&layout) = known.get(&u) {
            return layout;
        }
        let u = self.unguarded(u);
        let layout = match self.node(u).as_call() {
            _ if !self.spend() => None,
            Some(call) => with_stack(|| self.layout_of_call(u, call, known)),
            None => (*self.op(u) == Op::Unknown).then_some(Elements),
        };
        known.insert(u, layout);
        layout
    }

    fn layout_of_call(&mut self, u: Id, Call { f, w, x }: Call, known: &mut Known) -> Option<Layout> {
        let op = self.op(f).clone();
        if op == Op::Prim(Greater) && w.is_none() && *self.op(x) == Op::List {
            let items = self.node(x).children.clone();
            return items
                .iter()
                .all(|&item| self.layout_in(item, known) == Some(Elements))
                .then_some(Columns);
        }
        let right = self.layout_in(x, known)?;
        if self.has_unknown(f) {
            return (right == Elements && w.is_none() && self.is_masked_map(f, known)).then_some(Elements);
        }
        let left = w.map_or(Some(Fixed), |w| self.layout_in(w, known))?;
        // A fixed list would pair its elements with those of the unknown, so that position counts.
        let is_paired = [(w, left), (Some(x), right)].into_iter().any(|(side, layout)| {
            side.filter(|_| layout == Fixed).is_some_and(|side| {
                let rank = self.monad(Equal, side);
                self.is(rank, Property::Positive)
            })
        });
        let zipped = match (left, right) {
            (Fixed, Columns) | (Columns, Fixed | Columns) => Some(Columns),
            (Fixed, layout) | (layout, Fixed) => Some(layout).filter(|_| !is_paired),
            (Elements, Elements) => Some(Elements),
            (Elements | Rows, Elements | Rows) => Some(Rows),
            _ => None,
        };
        match (op, left, right) {
            _ if self.scalar_call(u).is_some() => zipped,
            (Op::Mod1(Mod1::Each), ..) => zipped,
            (Op::Mod1(Mod1::Cells), ..) => {
                zipped.filter(|layout| matches!(layout, Elements | Rows)).and(Some(Rows))
            }
            (Op::Mod2(Mod2::Rank), Fixed, Rows) | (Op::Mod2(Mod2::Rank), Rows, Fixed) => Some(Rows),
            (Op::Mod1(Mod1::Table), Fixed, layout) if w.is_none() => Some(layout),
            (Op::Mod1(Mod1::Table), Elements | Rows, Fixed) | (Op::Prim(Transpose), Fixed, Columns) => {
                Some(Rows)
            }
            (Op::Mod1(Mod1::Table), Fixed, Elements) | (Op::Prim(Couple), Elements, Elements) => {
                Some(Columns)
            }
            (Op::Prim(Reverse), Fixed, Columns) => Some(Columns),
            (Op::Prim(Select | MemberOf), layout, Fixed) => Some(layout),
            (Op::Prim(IndexOf | GradeUp | GradeDown), Fixed, layout) if w.is_some() => Some(layout),
            (Op::Prim(Reshape), _, Elements) if w.is_none() => Some(Elements),
            (Op::Prim(Reshape | Join), _, Elements | Rows | Stretches) if w.is_none() => Some(Stretches),
            (Op::Prim(Replicate), Elements, Elements) | (Op::Prim(Replicate), Stretches, Stretches) => {
                Some(Stretches)
            }
            (Op::Mod1(Mod1::Insert), Fixed, Columns) => Some(Elements),
            (Op::Prim(Replicate), Fixed, Elements | Stretches) if w.is_some() && !is_paired => {
                Some(Stretches)
            }
            _ => None,
        }
    }

    /// Whether the function is `F⌾(mask⊸/)`, where both `F` and the mask go element by element.
    fn is_masked_map(&mut self, f: Id, known: &mut Known) -> bool {
        let (Op::Mod2(Mod2::Under), &[change, selection]) = (self.op(f), &self.node(f).children[..]) else {
            return false;
        };
        let (Op::Mod2(Mod2::Before), &[mask, filter]) =
            (self.op(selection), &self.node(selection).children[..])
        else {
            return false;
        };
        let (is_filter, unknown) = (*self.op(filter) == Op::Prim(Replicate), self.unknown());
        is_filter
            && !self.has_unknown(change)
            && [mask, change].into_iter().all(|function| {
                let applied = self.open_call(function, None, unknown);
                self.layout_in(applied, known) == Some(Elements)
            })
    }

    /// A list of the constants that may be text or hold some. The messages of assertions are not among them.
    pub(super) fn letters(&mut self, u: Id) -> Findings {
        let all = self.subterms(u, |_| true);
        let guards = all.iter().filter(|&&id| *self.op(id) == Op::Guard);
        let messages: Vec<Id> = guards.map(|&guard| self.child(guard, 1)).collect();
        let is_text = |&id: &Id| {
            matches!(self.op(id), Op::Char(_) | Op::Text(_) | Op::Slot(_, SlotKind::Char | SlotKind::Data))
                && !messages.contains(&id)
        };
        let letters: Vec<Id> = all.iter().copied().filter(is_text).collect();
        smallvec![self.add(Op::List, &letters)]
    }

    /// Whether it, or a function inside it, treats values in different ways: by a predicate, a comparison
    /// or a call that a rule has put in place of a recursion.
    pub(super) fn branches(&self, u: Id) -> bool {
        self.subterms(u, |_| true).into_iter().any(|id| match (self.op(id), self.prim_call(id)) {
            (Op::If | Op::Recursive | Op::Mod2(Mod2::Choose), _) => true,
            (Op::Applied, _) => matches!(self.op(self.child(id, 0)), Op::Defined(_)),
            (_, Some((prim, Some(_), _))) => {
                is_comparison(prim) || matches!(prim, MemberOf | GradeUp | GradeDown)
            }
            _ => false,
        })
    }
}
