//! Which elements of the unknown reach which places, where that depends on its shape alone.

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::kinds::moves_elements;
use crate::derive::graph::Graph;
use crate::limits::with_stack;
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::Prim::*;
use crate::syntax::glyph::{Mod1, Mod2};

/// The latest element of the unknown list on which an element of a value depends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Earlier,
    Own,
    Later,
}

impl Graph<'_> {
    /// Whether the expression only puts the elements of the unknown in other places, beside constants.
    pub(crate) fn moves(&mut self, u: Id) -> bool {
        // What one such step discards, another must keep.
        let discards = [Pick, Drop, ShiftBefore, ShiftAfter, Select]
            .into_iter()
            .any(|prim| self.summary(u).mentions_prim(prim));
        let is_recursion = self.node(u).as_call().is_some_and(|call| *self.op(call.f) == Op::Recursive);
        let copies = |&id: &Id| matches!(self.prim_call(id), Some((Take | Drop, None, _)));
        let has_copies = self.summary(u).unknowns > 1 || self.unknown_parts(u).iter().any(copies);
        (has_copies || !discards || is_recursion)
            && !self.is_shape_only(u)
            && self.only_moves(u, &mut FxHashSet::default())
    }

    fn only_moves(&mut self, id: Id, passed: &mut FxHashSet<Id>) -> bool {
        if !passed.insert(id) || self.is_shape_only(id) {
            return true;
        }
        let node = self.node(id).clone();
        let parts = match (&node.op, node.as_call()) {
            _ if !self.spend() => None,
            (_, Some(call)) => self.moved_parts(call),
            (Op::Unknown | Op::List, _) => Some(node.children.to_vec()),
            (Op::If, _) => self.is_shape_only(node.children[0]).then(|| node.children[1..].to_vec()),
            _ => None,
        };
        parts.is_some_and(|parts| parts.into_iter().all(|part| with_stack(|| self.only_moves(part, passed))))
    }

    /// What must only move elements, for the call to do no more than that.
    fn moved_parts(&mut self, call @ Call { f, w, x }: Call) -> Option<Vec<Id>> {
        let (function, arguments) = (self.node(f).clone(), call.arguments().collect());
        let is_left_free = w.is_none_or(|w| self.is_shape_only(w));
        match function.op {
            Op::Prim(Join | Couple | Pair | ShiftBefore | ShiftAfter) | Op::Item { .. } => Some(arguments),
            Op::Prim(Multiply) => self.masked(call).map(|kept| vec![kept]),
            // Beside zeros, a sum lays one array over another.
            Op::Prim(Add) if w.is_some() => {
                let has_zeros = |id: Id| self.node(id).as_call().and_then(|call| self.masked(call)).is_some();
                call.arguments().any(has_zeros).then_some(arguments)
            }
            Op::Prim(prim) => (moves_elements(prim, w.is_some()) && is_left_free).then_some(arguments),
            Op::Mod1(Mod1::Fold | Mod1::Insert) => {
                (*self.op(function.children[0]) == Op::Prim(Join)).then_some(arguments)
            }
            Op::Mod1(Mod1::Each | Mod1::Table | Mod1::Cells) | Op::Mod2(Mod2::Rank | Mod2::Repeat) => {
                let is_free = function.children[1..].iter().all(|&amount| self.is_shape_only(amount));
                is_free.then(|| [arguments, vec![self.open_call(function.children[0], w, x)]].concat())
            }
            // `u⌾G e` lays `u` into `e`.
            Op::Mod2(Mod2::Under) if w.is_none() && self.is_shape_only(x) => {
                let [laid, selection] =
                    [0, 1].map(|operand| self.open_call(function.children[operand], None, x));
                let is_constant = !self.op(function.children[0]).is_function()
                    || *self.op(function.children[0]) == Op::Mod1(Mod1::Constant);
                (is_constant && self.is_shape_only(selection)).then(|| vec![laid])
            }
            // By induction, so any function that moves elements can stand for the inner calls.
            Op::Recursive if w.is_none() => {
                let reverse = self.leaf(Op::Prim(Reverse));
                Some(vec![x, self.unfolded(call, reverse)?])
            }
            _ => None,
        }
    }

    /// The `u` of `mask×u`, where the mask depends on the shape alone.
    fn masked(&mut self, Call { f, w, x }: Call) -> Option<Id> {
        let w = w.filter(|_| *self.op(f) == Op::Prim(Multiply))?;
        let mut is_mask =
            |id: Id| (self.literal(id) == Some(0.0) || self.is_boolean(id)) && self.is_shape_only(id);
        [(w, x), (x, w)].into_iter().find(|&(mask, _)| is_mask(mask)).map(|(_, kept)| kept)
    }

    /// Whether each element of the value depends on earlier elements of the unknown, and on no others.
    pub(super) fn is_delayed(&mut self, u: Id) -> bool {
        !self.is_shape_only(u) && self.reach(u, &mut FxHashMap::default()) == Reach::Earlier
    }

    fn reach(&mut self, id: Id, known: &mut FxHashMap<Id, Reach>) -> Reach {
        if let Some(&reach) = known.get(&id) {
            return reach;
        }
        let reach = match self.node(id).as_call() {
            _ if !self.has_unknown(id) => Reach::Earlier,
            None if *self.op(id) == Op::Unknown => Reach::Own,
            Some(call) if !self.has_unknown(call.f) => with_stack(|| self.reach_of_call(id, call, known)),
            _ => Reach::Later,
        };
        known.insert(id, reach);
        reach
    }

    fn reach_of_call(&mut self, id: Id, Call { f, w, x }: Call, known: &mut FxHashMap<Id, Reach>) -> Reach {
        let (right, is_left_fixed) = (self.reach(x, known), w.is_none_or(|w| !self.has_unknown(w)));
        let one_back = if right == Reach::Later { right } else { Reach::Earlier };
        let (length, operand) = (self.unknown(), self.node(f).children.first().map(|&f| self.op(f).clone()));
        let length = self.monad(NotEqual, length);
        match (self.op(f).clone(), w) {
            (Op::Prim(ShiftBefore), _) | (Op::Prim(Join), Some(_)) if is_left_fixed => one_back,
            (Op::Mod2(Mod2::Repeat), None) if operand == Some(Op::Prim(ShiftBefore)) => one_back,
            (Op::Mod1(Mod1::Scan), _) if is_left_fixed => right,
            (Op::Prim(Take), Some(count)) if count == length || !self.has_unknown(count) => right,
            (Op::Prim(Drop), Some(count)) if self.literal(count).is_some_and(|count| count < 0.0) => right,
            (Op::Prim(Select), Some(indices)) if !self.has_unknown(x) => self.reach(indices, known),
            (Op::Prim(IndexOf), Some(_)) if is_left_fixed => right,
            (op, _) if op == Op::Mod1(Mod1::Each) || self.scalar_call(id).is_some() => {
                w.map_or(right, |w| self.reach(w, known).max(right))
            }
            _ => Reach::Later,
        }
    }
}
