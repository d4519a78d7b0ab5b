//! Proves that a scalar expression rises or falls strictly on the whole of its domain, by bounding
//! its derivative on each of some intervals that cover it.

use std::collections::VecDeque;

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::domain::SEARCHED;
use super::interval::{Interval, TINY};
use super::motion::{Curve, Gap, Motion};
use crate::derive::graph::Graph;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::*;

/// The most intervals that one proof looks at, times the size of the expression.
pub(super) const EFFORT: usize = 12_000;

/// Ranges to try for a constant that is only known at run time. The inverse then checks it.
const ASSUMED: [Interval; 6] = [
    Interval { low: 0.0, high: f64::MAX },
    Interval { low: TINY, high: f64::MAX },
    Interval { low: 0.0, high: 1.0 },
    Interval { low: 1.0f64.next_up(), high: f64::MAX },
    Interval { low: -f64::MAX, high: -TINY },
    Interval { low: 1.0, high: f64::MAX },
];

/// A point inside, if there is one: 0 first, then by magnitude, so that a few cuts reach any scale.
pub(super) fn middle(Interval { low, high }: Interval) -> Option<f64> {
    let middle = match (low, high) {
        _ if low < 0.0 && high > 0.0 => 0.0,
        _ if low < 0.0 => -middle(Interval::new(-high, -low))?,
        _ if low < 1.0 && high > 2.0 => 1.0,
        _ if high > 4.0 * low => (low.sqrt() * high.sqrt()).max(high.min(0.5).powi(2)),
        _ => low / 2.0 + high / 2.0,
    };
    (low < middle && middle < high).then_some(middle)
}

impl Curve {
    /// 1 if the expression rises on the domain, ¯1 if it falls. A pole may lie only at an end.
    fn direction(&self, domain: Interval) -> Option<f64> {
        let (mut pending, mut sign) = (VecDeque::from([domain.meet(SEARCHED)]), None);
        for _ in 0..EFFORT / self.calls.len() {
            let Some(part) = pending.pop_front() else { return sign };
            let motion = self.motion(part);
            if motion.is_ok_and(Motion::is_flat) || motion.is_err_and(|gap| gap == Gap::Undefined) {
                return None;
            }
            match motion.ok().and_then(Motion::direction) {
                Some(own) => (*sign.get_or_insert(own) == own).then_some(())?,
                None => {
                    let middle = middle(part).filter(|&middle| !self.has_pole(middle))?;
                    pending.extend([Interval::new(part.low, middle), Interval::new(middle, part.high)]);
                }
            }
        }
        None
    }

    /// The domain without its far reaches, where products of the expression's parts would overflow and
    /// no bound says anything. The solver then looks no further either.
    fn far_from_overflow(&self, domain: Interval) -> Option<Interval> {
        let is_moderate = |x: f64| {
            let motions = self.motions(Interval::point(x));
            let mut sizes =
                self.calls.iter().flat_map(|(id, _)| motions[id]).map(|motion| motion.value.magnitude().low);
            sizes.all(|size| size < 1e150 && (size > 1e-150 || x.abs() < 16.0))
        };
        let reach = |sign: f64| {
            let steps = std::iter::successors(Some(sign), |x| Some(x * 2.0)).take(500);
            steps.take_while(|&x| !domain.holds(x) || is_moderate(x)).last()
        };
        Some(domain.meet(Interval::new(reach(-1.0)?, reach(1.0)?)))
            .filter(|near| near.low < near.high && *near != domain)
    }

    /// An end of the domain, moved inwards if the expression has a pole there.
    fn usable_end(&self, end: f64, inwards: fn(f64) -> f64) -> f64 {
        if end.is_finite() && self.has_pole(end) { inwards(end) + 0.0 } else { end + 0.0 }
    }
}

impl Graph<'_> {
    pub(crate) fn is_increasing(&mut self, u: Id) -> bool {
        self.spend_many(EFFORT / 4);
        let proven = |curve: Curve| curve.direction(curve.natural_domain(Interval::ALL));
        *self.op(u) == Op::Unknown || Curve::of(self, u).and_then(proven) == Some(1.0)
    }

    /// The expression without its assertions; `⟨low, high, sign⟩`; and what `𝕨` must satisfy.
    pub(crate) fn monotone(&mut self, u: Id) -> Option<Findings> {
        let (conditions, u) = self.assertions(u);
        let (asserted, mut curve) = (self.asserted_domain(&conditions), Curve::of(self, u)?);
        self.spend_many(EFFORT / 4);
        let parameters = curve.parameters.clone();
        let tries = if parameters.is_empty() { &ASSUMED[..1] } else { &ASSUMED[..] };
        tries.iter().find_map(|&assumed| {
            curve.constants.extend(parameters.iter().map(|&parameter| (parameter, assumed)));
            let domain = Some(curve.natural_domain(asserted)).filter(|domain| domain.low < domain.high)?;
            let proven = |domain| Some((domain, curve.direction(domain)?));
            let (domain, sign) = proven(domain).or_else(|| proven(curve.far_from_overflow(domain)?))?;
            let (low, high) =
                (curve.usable_end(domain.low, f64::next_up), curve.usable_end(domain.high, f64::next_down));
            let numbers = [low, high, sign].map(|number| self.number(number));
            let one = self.number(1.0);
            let holds = parameters.iter().fold(one, |holds, &parameter| {
                let inside = self.lies_in(parameter, assumed);
                self.tidy(And, Some(holds), inside)
            });
            Some(smallvec![self.body(u), self.add(Op::List, &numbers), holds])
        })
    }

    fn lies_in(&mut self, id: Id, range: Interval) -> Id {
        let mut test = self.number(1.0);
        for (end, closed, open) in [(range.low, GreaterEqual, Greater), (range.high, LessEqual, Less)] {
            if end.abs() != f64::MAX {
                let bound = self.number(end.round() + 0.0);
                let inside = self.dyad(id, if end.fract() == 0.0 { closed } else { open }, bound);
                test = self.tidy(And, Some(test), inside);
            }
        }
        test
    }
}
