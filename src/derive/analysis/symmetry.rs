//! Functions that treat a negative number as the mirror image of its size.

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Findings;
use super::interval::Interval;
use crate::derive::graph::Graph;
use crate::derive::scalar::Scalar;
use crate::rules::term::{NO_PREIMAGE, Op};
use crate::syntax::glyph::Prim::*;

const ODD_FUNCTIONS: [&str; 10] =
    ["sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "erf", "cbrt"];

impl Graph<'_> {
    /// An odd function with `|𝕩` or `×𝕩` in it, for arguments that are not negative, if it rises there.
    pub(super) fn reflected(&mut self, u: Id) -> Option<Findings> {
        let (unknown, zero, one) = (self.unknown(), self.number(0.0), self.number(1.0));
        let corners = [(self.monad(Modulus, unknown), unknown), (self.monad(Multiply, unknown), one)];
        (corners.iter().any(|&(corner, _)| self.holds(u, corner)) && self.is_odd(u)?).then_some(())?;
        let (body, test) = (self.replace(u, &corners), self.dyad(unknown, GreaterEqual, zero));
        let (condition, message) = (self.add(Op::All, &[test]), self.leaf(Op::Expected(NO_PREIMAGE.into())));
        let half = self.add(Op::Guard, &[condition, message, body]);
        (self.direction_within(body, Interval::new(0.0, f64::INFINITY))? > 0.0)
            .then(|| smallvec![self.body(half)])
    }

    /// Whether the expression changes sign with the unknown; `None` unless it does that or stays as it is.
    fn is_odd(&self, u: Id) -> Option<bool> {
        let mut odd: FxHashMap<Id, bool> = FxHashMap::default();
        for id in self.unknown_parts(u) {
            let Some(call) = self.scalar_call(id) else {
                odd.insert(id, Some(true).filter(|_| *self.op(id) == Op::Unknown)?);
                continue;
            };
            let is_odd = |id: Id| odd.get(&id).copied().unwrap_or(false);
            let found = match (&call.function, call.w.map(is_odd), is_odd(call.x)) {
                (_, None | Some(false), false) | (Scalar::Prim(Modulus), None, _) => false,
                (Scalar::Prim(Add | Subtract), None | Some(true), true) => true,
                (Scalar::Prim(Multiply | Divide), left, right) => left.unwrap_or(false) != right,
                (Scalar::Prim(Power), Some(true), false) => {
                    self.literal(call.x).filter(|power| power.fract() == 0.0)? % 2.0 != 0.0
                }
                (Scalar::Math(path), None, _) if ODD_FUNCTIONS.contains(&path.strip_prefix("math.")?) => true,
                _ => return None,
            };
            odd.insert(id, found);
        }
        odd.get(&u).copied()
    }
}
