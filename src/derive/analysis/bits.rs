//! Functions that are linear modulo 2, with an offset: on a list of booleans, or on the bits of integers.

use egg::Id;
use rustc_hash::FxHashSet;

use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::scalar::Scalar;
use crate::limits::with_stack;
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::Prim::*;
use crate::syntax::glyph::{Mod1, Mod2};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bits {
    Booleans,
    /// Here a sum counts as linear, which it is if nothing is ever carried.
    Integers,
}

struct Walk<'g, 'a> {
    graph: &'g mut Graph<'a>,
    bits: Bits,
    passed: FxHashSet<Id>,
    /// Whether it has met a step that is linear only modulo 2.
    is_modular: bool,
    /// Whether bits from several places come together. If not, plain arithmetic tells more.
    combines: bool,
}

impl Graph<'_> {
    pub(super) fn is_linear_in(&mut self, u: Id, bits: Bits) -> bool {
        let combines = self.summary(u).unknowns > 1;
        let mut walk = Walk { graph: self, bits, passed: FxHashSet::default(), is_modular: false, combines };
        walk.is_linear(u) && walk.is_modular && walk.combines
    }

    /// Whether every element is a power of two, or 0.
    fn is_shift(&mut self, k: Id) -> bool {
        let two = self.number(2.0);
        if self.dyad_of(Power, k).is_some_and(|(base, _)| self.are_equal(base, two)) {
            return true;
        }
        if let Some((Reverse | Divide, None, inner)) = self.prim_call(k) {
            return self.is_shift(inner);
        }
        let (power, and) = (self.leaf(Op::Prim(Power)), self.leaf(Op::Prim(And)));
        let (logarithm, all) = (self.add(Op::Native, &[power]), self.add(Op::Mod1(Mod1::Fold), &[and]));
        let (exponent, half) = (self.call(logarithm, Some(two), k), self.number(0.5));
        let exponent = self.dyad(half, Add, exponent);
        let exponent = self.monad(Floor, exponent);
        let nearest = self.dyad(two, Power, exponent);
        let are_equal = self.dyad(k, Equal, nearest);
        let are_equal = self.monad(Reshape, are_equal);
        let verdict = self.call(all, None, are_equal);
        self.is(verdict, Property::One)
    }
}

impl Walk<'_, '_> {
    fn is_fixed(&mut self, u: Id) -> bool {
        !self.graph.has_unknown(u) || self.graph.is_shape_only(u)
    }

    fn is_linear(&mut self, u: Id) -> bool {
        let u = self.graph.unguarded(u);
        if self.passed.contains(&u) || self.is_fixed(u) {
            return true;
        }
        let node = self.graph.node(u).clone();
        let is_linear = self.graph.spend()
            && with_stack(|| match node.as_call() {
                Some(call) => self.is_linear_call(u, call),
                None => {
                    matches!(node.op, Op::Unknown | Op::List)
                        && node.children.iter().all(|&item| self.is_linear(item))
                }
            });
        self.passed.extend(is_linear.then_some(u));
        is_linear
    }

    fn is_linear_call(&mut self, u: Id, call @ Call { f, w, x }: Call) -> bool {
        if !call.arguments().all(|argument| self.is_linear(argument)) {
            return false;
        }
        if let Some(scalar) = self.graph.scalar_call(u) {
            return self.is_linear_scalar(scalar.function, scalar.w, scalar.x);
        }
        let node = self.graph.node(f).clone();
        let is_left_fixed = w.is_none_or(|w| self.is_fixed(w));
        if !node.children.iter().skip(1).all(|&amount| self.is_fixed(amount)) {
            return false;
        }
        match node.op {
            Op::Item { .. } | Op::Prim(Join | Couple | Pair | ShiftBefore | ShiftAfter) => true,
            Op::Prim(Reshape | Take | Drop | Reverse | Transpose | Select | Pick) => is_left_fixed,
            Op::Prim(Range | Replicate | Group) => is_left_fixed && w.is_some(),
            Op::Prim(Less | Greater) => true,
            _ if self.graph.has_unknown(f) && !matches!(node.op, Op::Mod2(Mod2::Repeat)) => false,
            Op::Applied => {
                let Op::System(path) = self.graph.op(node.children[0]).clone() else { return false };
                (self.is_modular, self.combines) = (true, true);
                self.bits == Bits::Integers
                    && (["bit.xor", "bit.or", "bit.not", "bit.cast"].contains(&&*path)
                        || (&*path == "bit.and" && (is_left_fixed || self.is_fixed(x))))
            }
            Op::Mod1(Mod1::Each | Mod1::Table | Mod1::Cells) | Op::Mod2(Mod2::Rank | Mod2::Repeat) => {
                let once = self.graph.open_call(node.children[0], w, x);
                self.is_linear(once)
            }
            Op::Mod1(Mod1::Fold | Mod1::Insert | Mod1::Scan) => {
                self.combines = true;
                let once = self.graph.open_call(node.children[0], Some(x), x);
                self.is_linear(once)
            }
            _ => false,
        }
    }

    fn is_linear_scalar(&mut self, function: Scalar, w: Option<Id>, x: Id) -> bool {
        let Scalar::Prim(prim) = function else { return false };
        let fixed = w.into_iter().chain([x]).find(|&side| self.is_fixed(side));
        let is_integers = self.bits == Bits::Integers;
        self.is_modular |= matches!(prim, NotEqual | Equal | Modulus | Floor);
        match (prim, w, fixed) {
            (NotEqual | Equal | Add, Some(_), _) | (Not, None, _) => true,
            (Subtract, Some(_), _) => !is_integers,
            (Floor, None, _) => is_integers,
            (Multiply | And, Some(_), Some(factor)) => !is_integers || self.graph.is_shift(factor),
            (Divide, Some(_), Some(divisor)) => is_integers && divisor == x && self.graph.is_shift(divisor),
            (Modulus, Some(w), Some(modulus)) if w == modulus => {
                if is_integers {
                    self.graph.is_shift(modulus)
                } else {
                    self.graph.value(modulus) == Some(2.0)
                }
            }
            _ => false,
        }
    }
}
