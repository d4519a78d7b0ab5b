//! Where the unknown may lie: what assertions say of it, and where its expression has a value.

use std::f64::consts::FRAC_PI_2;

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::interval::{Interval, monotonic};
use super::motion::Curve;
use crate::derive::graph::Graph;
use crate::derive::scalar::{Scalar, mirrored};
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::*;

/// Where a method looks for a root. Its arithmetic on the ends must not overflow.
pub(super) const SEARCHED: Interval = Interval { low: -1e300, high: 1e300 };

impl Curve {
    /// Narrows the unknown's domain so that a part stays within bounds, where each step can be undone.
    fn narrow(&self, mut id: Id, mut bounds: Interval, domain: Interval) -> Interval {
        let motions = self.motions(domain);
        while id != self.unknown {
            let Some((_, call)) = self.calls.iter().find(|(known, _)| *known == id) else { return domain };
            let (left, right) = (call.w.and_then(|w| self.constants.get(&w)), self.constants.get(&call.x));
            let inner = if right.is_some() { call.w.unwrap_or(call.x) } else { call.x };
            let signed = |sizes: Interval| match motions[&inner].map(|motion| motion.value) {
                Ok(value) if value.low >= 0.0 => sizes,
                Ok(value) if value.high <= 0.0 => sizes.negated(),
                _ => sizes.hull(sizes.negated()),
            };
            let sizes = bounds.meet(Interval::NATURAL);
            bounds = match (&call.function, call.w.is_some(), left.or(right).copied()) {
                (Scalar::Prim(Subtract), false, _) => bounds.negated(),
                (Scalar::Prim(Not), false, _) => Interval::ONE.minus(bounds),
                (Scalar::Prim(Power), false, _) => bounds.logarithm(),
                (Scalar::Prim(Root), false, _) => sizes.power(2.0),
                (Scalar::Prim(Modulus), false, _) => signed(sizes),
                (Scalar::Log, false, _) => bounds.exponential(),
                (Scalar::Prim(Multiply), true, None) if call.w == Some(call.x) => signed(sizes.power(0.5)),
                (Scalar::Prim(Power), true, Some(k)) if right.is_some() && k.as_point() == Some(2.0) => {
                    signed(sizes.power(0.5))
                }
                (Scalar::Prim(Add), true, Some(k)) => bounds.minus(k),
                (Scalar::Prim(Subtract), true, Some(k)) if right.is_some() => bounds.plus(k),
                (Scalar::Prim(Subtract), true, Some(k)) => k.minus(bounds),
                (Scalar::Prim(Multiply), true, Some(k)) => bounds.over(k),
                (Scalar::Prim(Divide), true, Some(k)) if right.is_some() => bounds.times(k),
                _ => return domain,
            };
            id = inner;
        }
        domain.meet(bounds)
    }

    /// The part of a domain where every root, logarithm and inverse function has a value. A tangent
    /// keeps to its principal branch, unless the domain has two ends of its own.
    pub(super) fn natural_domain(&self, domain: Interval) -> Interval {
        let is_bounded = (domain.high - domain.low).is_finite();
        self.calls.iter().fold(domain, |domain, (_, call)| {
            let is_whole =
                |id| self.constants.get(&id).and_then(|k| k.as_point()).is_some_and(|k| k.fract() == 0.0);
            // An exponent of which nothing is known may be whole.
            let is_whole = |id| is_whole(id) || self.constants.get(&id) == Some(&Interval::ALL);
            let is_fixed = |id| self.constants.contains_key(&id);
            match (&call.function, call.w) {
                (Scalar::Log | Scalar::Prim(Root), _) => self.narrow(call.x, Interval::NATURAL, domain),
                (Scalar::Prim(Power), Some(base)) if !is_whole(call.x) && !is_fixed(base) => {
                    self.narrow(base, Interval::NATURAL, domain)
                }
                (Scalar::Math(path), None) if &**path == "math.tan" && !is_bounded => {
                    self.narrow(call.x, Interval::new(-FRAC_PI_2, FRAC_PI_2), domain)
                }
                (Scalar::Math(path), None) => {
                    monotonic(path).map_or(domain, |known| self.narrow(call.x, known.domain, domain))
                }
                _ => domain,
            }
        })
    }
}

impl Graph<'_> {
    /// The conditions of the assertions in front of an expression, and what follows them.
    pub(crate) fn assertions(&self, mut u: Id) -> (Vec<Id>, Id) {
        let mut conditions = Vec::new();
        while *self.op(u) == Op::Guard {
            conditions.push(self.child(u, 0));
            u = self.child(u, 2);
        }
        (conditions, u)
    }

    /// Another expression after the assertions of `u`.
    pub(super) fn after_assertions(&mut self, u: Id, body: Id) -> Id {
        let guards = std::iter::successors(Some(u), |&id| self.node(id).children.get(2).copied());
        let guards: Vec<Id> = guards.take_while(|&id| *self.op(id) == Op::Guard).collect();
        guards
            .iter()
            .rev()
            .fold(body, |rest, &id| self.add(Op::Guard, &[self.child(id, 0), self.child(id, 1), rest]))
    }

    /// The numbers that the conditions leave for the unknown, or more.
    pub(crate) fn asserted_domain(&mut self, conditions: &[Id]) -> Interval {
        let mut bounds: Vec<_> = conditions.iter().flat_map(|&id| self.bounds_from(id)).collect();
        // Those on the unknown itself come first, as they may settle the sign under a square.
        bounds.sort_by_key(|&(id, _)| self.summary(id).height);
        bounds.into_iter().fold(Interval::ALL, |domain, (id, bounds)| match Curve::of(self, id) {
            Some(curve) => curve.narrow(id, bounds, domain),
            None if *self.op(id) == Op::Unknown => domain.meet(bounds),
            None => domain,
        })
    }

    /// The least and the greatest value that the conditions leave for a variable, as terms.
    pub(super) fn ends(&mut self, conditions: &[Id], variable: Id, numbers: Interval) -> [Option<Id>; 2] {
        let mut ends = [numbers.low, numbers.high].map(|end| end.is_finite().then(|| self.number(end + 0.0)));
        for test in conditions.iter().flat_map(|&id| self.tests_in(id)).collect::<Vec<_>>() {
            let (prim, bound) = match self.prim_call(test) {
                Some((prim, Some(w), x)) if w == variable => (prim, x),
                Some((prim, Some(w), x)) if x == variable => (mirrored(prim), w),
                _ => continue,
            };
            let (end, tighter) = match prim {
                _ if self.has_unknown(bound) || self.literal(bound).is_some() => continue,
                Greater | GreaterEqual => (&mut ends[0], Ceiling),
                Less | LessEqual => (&mut ends[1], Floor),
                _ => continue,
            };
            *end = Some(end.map_or(bound, |end| self.dyad(end, tighter, bound)));
        }
        ends
    }

    /// A continuous expression without its assertions, and the `⟨low, high⟩` that they give, of which
    /// one may be infinite.
    pub(crate) fn bounded(&mut self, u: Id) -> Option<Findings> {
        let (conditions, u) = self.assertions(u);
        let curve = Curve::of(self, u)?;
        let asserted = self.asserted_domain(&conditions);
        let given = self.ends(&conditions, curve.unknown, asserted);
        // Only a bound that moves with it can keep a lone argument away from its corner.
        let is_lone = self.summary(u).unknowns == 1;
        given.iter().flatten().find(|&&end| !is_lone || !self.summary(end).is_closed())?;
        let [low, high] = self.ends(&conditions, curve.unknown, curve.natural_domain(asserted));
        let ends = [(low, SEARCHED.low), (high, SEARCHED.high)]
            .map(|(end, otherwise)| end.unwrap_or_else(|| self.number(otherwise)));
        Some(smallvec![self.body(u), self.add(Op::List, &ends)])
    }
}
