//! Facts about lists that are made of equal blocks, of runs, or of their own earlier elements.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::limits::with_stack;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::*;
use crate::syntax::glyph::{Mod1, Mod2};

impl Graph<'_> {
    /// A known number of which the count of elements is a multiple.
    pub(super) fn stride(&mut self, u: Id) -> Option<Id> {
        let call = self.node(u).as_call()?;
        let [fixed, varying] =
            [false, true].map(|varies| call.arguments().find(|&side| self.has_unknown(side) == varies));
        match (self.op(call.f).clone(), fixed) {
            (Op::Mod1(Mod1::Table), Some(list)) => Some(self.monad(NotEqual, list)),
            (Op::Prim(Replicate), Some(count)) if call.w == fixed => {
                self.is(count, Property::Atom).then_some(count)
            }
            (Op::Prim(Join), None) if call.w.is_none() => {
                let piece = self.pieces(u)?[0];
                Some(self.width(self.child(piece, 0))?[0])
            }
            (Op::Prim(Reshape), None) if let Some(parts) = self.pieces(u) => {
                Some(self.width(self.child(parts[0], 0))?[0])
            }
            (Op::Prim(Reshape | Transpose), None)
            | (Op::Prim(Reverse | Select) | Op::Mod1(Mod1::Cells), _) => with_stack(|| self.stride(varying?)),
            _ => self.scalar_call(u).and_then(|_| with_stack(|| self.stride(varying?))),
        }
    }

    /// For what looks only at the length and the first element: the same as a function of those two items.
    pub(super) fn on_runs(&mut self, u: Id) -> Option<Findings> {
        let (unknown, nothing) = (self.unknown(), self.number(0.0));
        let parts = [NotEqual, Pick].map(|prim| self.monad(prim, unknown));
        let without = self.replace(u, &parts.map(|part| (part, nothing)));
        (parts.iter().all(|&part| self.holds(u, part)) && !self.has_unknown(without)).then_some(())?;
        let items = self.items_of(unknown, 2);
        // Arithmetic marks the element as one cell of a join.
        let element = self.dyad(nothing, Add, items[1]);
        let of_items = self.replace(u, &[(parts[0], items[0]), (parts[1], element)]);
        Some(smallvec![self.body(of_items)])
    }

    /// Whether each element of the result is one and the same sum of multiples of the elements up to it.
    pub(super) fn is_filter(&mut self, u: Id) -> bool {
        let is_delay = |graph: &Self, f: Id| *graph.op(f) == Op::Prim(ShiftBefore);
        let parts = self.unknown_parts(u);
        let delays = parts.iter().filter_map(|&id| self.node(id).as_call());
        let has_copies = delays.into_iter().any(|call| *self.op(call.f) == Op::Mod2(Mod2::Repeat));
        let is_step = |id: Id| {
            let Some(call) = self.node(id).as_call() else {
                return matches!(self.op(id), Op::Unknown | Op::List);
            };
            let operand = self.node(call.f).children.first().copied();
            match (self.op(call.f), call.w) {
                (Op::Mod2(Mod2::Repeat), None) => operand.is_some_and(|f| is_delay(self, f)),
                (Op::Mod1(Mod1::Fold | Mod1::Scan), None) => {
                    operand.is_some_and(|f| *self.op(f) == Op::Prim(Add))
                }
                (_, w) if is_delay(self, call.f) => w.is_none_or(|w| {
                    let size = self.monad(Modulus, w);
                    !self.has_unknown(w) && self.constant_range(size).high == 0.0
                }),
                // A list of weights is for the delayed copies, which a fold then adds up.
                _ => self.scalar_call(id).is_some_and(|call| {
                    let is_fixed =
                        |graph: &mut Self, side: Id| !graph.has_unknown(side) && !graph.is_atom(side);
                    has_copies
                        || !call
                            .arguments()
                            .any(|side| is_fixed(self, side) && !self.is(side, Property::Atom))
                }),
            }
        };
        parts.into_iter().all(is_step) && self.summary(u).mentions_prim(ShiftBefore) && self.is_linear(u)
    }
}
