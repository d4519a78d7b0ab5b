//! Builds arithmetic without what a formula leaves behind when its coefficients are 0 or 1.

use egg::Id;

use super::graph::Graph;
use super::scalar::{fold, is_comparison, is_scalar, mirrored, opposite};
use crate::rules::term::Op;
use crate::syntax::glyph::Mod1;
use crate::syntax::glyph::Prim::{self, *};

/// Multiplying by such a number does not round.
pub(crate) fn is_power_of_two(number: f64) -> bool {
    number.is_normal() && number > 0.0 && number.to_bits() << 12 == 0
}

impl Graph<'_> {
    /// `w F x` in a rule's formula. This may change the rounding, and `0×x` loses the shape of `x`.
    pub(crate) fn tidy(&mut self, prim: Prim, w: Option<Id>, x: Id) -> Id {
        self.tidied(prim, w, x, false)
    }

    /// Any call. `is_exact` allows only the changes that leave every number as it was.
    pub(crate) fn tidy_call(&mut self, f: Id, w: Option<Id>, x: Id, is_exact: bool) -> Id {
        match (self.op(f), w) {
            (&Op::Prim(prim), _) if is_scalar(prim, w.is_some()) => self.tidied(prim, w, x, is_exact),
            (Op::Mod1(Mod1::Swap), None) if *self.op(self.child(f, 0)) == Op::Prim(Multiply) => {
                match self.literal(x) {
                    Some(number) => self.number(number * number),
                    None => {
                        let magnitude = self.negated(x).unwrap_or(x);
                        self.call(f, None, magnitude)
                    }
                }
            }
            _ => self.call(f, w, x),
        }
    }

    fn tidied(&mut self, prim: Prim, w: Option<Id>, x: Id, is_exact: bool) -> Id {
        let (left, right) = (w.and_then(|w| self.literal(w)), self.literal(x));
        if let Some(number) =
            right.filter(|_| w.is_none() || left.is_some()).and_then(|x| fold(prim, left, x))
        {
            return self.number(number);
        }
        let Some(w) = w else { return self.tidied_monad(prim, x) };
        match (prim, left, right) {
            (Add, Some(0.0), _) | (Multiply | And | Root, Some(1.0), _) => x,
            (Add | Subtract, _, Some(0.0)) | (Multiply | And | Divide | Power, _, Some(1.0)) => w,
            (Subtract, Some(0.0), _) | (Multiply, Some(-1.0), _) => self.tidied_monad(Subtract, x),
            (Multiply | Divide, _, Some(-1.0)) => self.tidied_monad(Subtract, w),
            (Divide, Some(1.0), _) => self.monad(Divide, x),
            (Multiply, Some(0.0), _) if !is_exact => w,
            (Multiply, _, Some(0.0)) if !is_exact => x,
            (Root, Some(2.0), _) if !is_exact => self.monad(Root, x),
            _ => self.without_signs(prim, w, x, is_exact),
        }
    }

    fn tidied_monad(&mut self, prim: Prim, x: Id) -> Id {
        match (prim, self.prim_call(x)) {
            (Subtract, Some((Subtract, None, inner))) => inner,
            (Subtract, Some((Subtract, Some(a), b))) => self.dyad(b, Subtract, a),
            (Not, Some((comparison, Some(a), b))) if let Some(opposite) = opposite(comparison) => {
                self.dyad(a, opposite, b)
            }
            _ => self.monad(prim, x),
        }
    }

    /// Moves minus signs outwards, where they may cancel.
    fn without_signs(&mut self, prim: Prim, w: Id, x: Id, is_exact: bool) -> Id {
        match (prim, self.negated(w), self.negated(x)) {
            (Add, _, Some(b)) => self.tidied(Subtract, Some(w), b, is_exact),
            (Subtract, _, Some(b)) => self.tidied(Add, Some(w), b, is_exact),
            (Add, Some(a), _) => self.tidied(Subtract, Some(x), a, is_exact),
            (Multiply | Divide, Some(a), Some(b)) => self.tidied(prim, Some(a), b, is_exact),
            (Multiply | Divide, a, b) if !is_exact && a.or(b).is_some() => {
                let magnitude = self.tidied(prim, a.or(Some(w)), b.unwrap_or(x), is_exact);
                self.tidied_monad(Subtract, magnitude)
            }
            (_, Some(a), _) if is_comparison(prim) && self.literal(x) == Some(0.0) => {
                self.dyad(a, mirrored(prim), x)
            }
            (Multiply, ..) => self.product(w, x, is_exact),
            _ => self.dyad(w, prim, x),
        }
    }

    /// `x` for `-x` or a negative number.
    fn negated(&mut self, id: Id) -> Option<Id> {
        match (self.literal(id), self.prim_call(id)) {
            (Some(number), _) if number < 0.0 => Some(self.number(-number)),
            (_, Some((Subtract, None, x))) => Some(x),
            _ => None,
        }
    }

    /// Gathers the numbers of a product at its left.
    fn product(&mut self, w: Id, x: Id, is_exact: bool) -> Id {
        let inner = self
            .prim_call(x)
            .and_then(|(prim, w, rest)| Some((self.literal(w.filter(|_| prim == Multiply)?)?, rest)));
        match (self.literal(w), inner) {
            (None, _) if !is_exact && self.literal(x).is_some() => self.tidy(Multiply, Some(x), w),
            (Some(a), Some((b, rest))) if !is_exact || is_power_of_two(a) || is_power_of_two(b) => {
                let factor = self.number(a * b);
                self.tidied(Multiply, Some(factor), rest, is_exact)
            }
            _ => self.dyad(w, Multiply, x),
        }
    }
}
