//! Proves that a scalar expression rises or falls strictly on the whole of its domain, by bounding
//! its derivative on each of some intervals that cover it.

use std::collections::VecDeque;

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::domain::SEARCHED;
use super::interval::{Interval, TINY};
use super::motion::{Curve, Gap, Motion};
use super::rational::Ratio;
use crate::derive::graph::Graph;
use crate::limits::with_stack;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::*;

/// The most intervals that one proof looks at, times the size of the expression.
pub(super) const EFFORT: usize = 12_000;

/// A taller expression is proved whole, so that a chain does not cost the square of its length.
const DEEPEST_STEP: u32 = 32;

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

fn is_at_end(part: Interval, domain: Interval) -> bool {
    [domain.low, domain.high].into_iter().any(|end| part.hull(Interval::point(end)).is_narrow())
}

/// The one sign that a polynomial has on a domain, but for its very ends.
fn sign_of(coefficients: &[f64], domain: Interval) -> Option<f64> {
    let (mut pending, mut sign) = (VecDeque::from([domain.meet(SEARCHED)]), None);
    for _ in 0..EFFORT / 8 {
        let Some(part) = pending.pop_front() else { return sign };
        let horner = |higher: Interval, &own: &f64| higher.times(part).plus(Interval::point(own));
        match coefficients.iter().rev().fold(Interval::point(0.0), horner) {
            _ if is_at_end(part, domain) => {}
            value if value.holds(0.0) => {
                let middle = middle(part)?;
                pending.extend([Interval::new(part.low, middle), Interval::new(middle, part.high)]);
            }
            value => (*sign.get_or_insert(value.low.signum()) == value.low.signum()).then_some(())?,
        }
    }
    None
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
                // A domain may end at a turn, or past it by a rounding.
                _ if is_at_end(part, domain) => {}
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

    /// 1 if the expression rises on all of a range, and ¯1 if it falls. Each step of a composition is
    /// proved by itself where it can be, as bounds on the whole are looser.
    pub(crate) fn direction_within(&mut self, u: Id, range: Interval) -> Option<f64> {
        let unknown = self.unknown();
        if u == unknown {
            return Some(1.0);
        }
        let inner = self.dominators(u, unknown).into_iter().find(|&id| id != u && id != unknown);
        let in_steps = |graph: &mut Self, inner: Id| {
            let first = with_stack(|| graph.direction_within(inner, range))?;
            let curve = Curve::of(graph, inner)?;
            let range = curve.natural_domain(range);
            let [low, high] = [range.low, range.high].map(|end| curve.motion(Interval::point(end)));
            let outer = graph.replace(u, &[(inner, unknown)]);
            let image = low.ok()?.value.hull(high.ok()?.value);
            Some(first * graph.direction_of_step(outer, image)?)
        };
        let is_shallow = self.summary(u).height < DEEPEST_STEP;
        inner
            .filter(|_| is_shallow)
            .and_then(|inner| in_steps(self, inner))
            .or_else(|| self.direction_of_step(u, range))
    }

    fn direction_of_step(&mut self, u: Id, range: Interval) -> Option<f64> {
        self.direction_of_ratio(u, range).or_else(|| {
            let curve = Curve::of(self, u).filter(|curve| curve.parameters.is_empty())?;
            self.spend_many(EFFORT / 16);
            let natural = Some(curve.natural_domain(range)).filter(|domain| domain.low < domain.high)?;
            let domain = curve
                .direction(natural)
                .map_or_else(|| curve.far_from_overflow(natural), |_| Some(natural))?;
            // A proof may stop short of overflow, but of nothing nearer.
            let covers = |end: f64, proved: f64| {
                end == proved
                    || (end - proved).abs() <= 1e-9 * proved.abs().max(1.0)
                    || (end.is_infinite() && proved.abs() >= 16.0)
            };
            (covers(range.low, domain.low) && covers(range.high, domain.high))
                .then(|| curve.direction(domain))?
        })
    }

    /// The slope of a ratio has the sign of one polynomial, in which the highest terms have cancelled.
    fn direction_of_ratio(&mut self, u: Id, range: Interval) -> Option<f64> {
        let unknown = self.unknown();
        let Ratio { above, below } = self.rational(u, unknown)?;
        sign_of(&self.numbers_of(&below)?, range)?;
        let [first, second] = [(&above, &below), (&below, &above)].map(|(varied, kept)| {
            let slope: Vec<f64> =
                (0..).zip(self.numbers_of(varied)?).skip(1).map(|(n, own)| f64::from(n) * own).collect();
            let slope = self.polynomial_of(&slope);
            Some(self.polynomial_product(&slope, kept))
        });
        let taken = self.negated_polynomial(&second?);
        let slope = self.polynomial_sum(&first?, &taken);
        sign_of(&self.numbers_of(&slope).filter(|slope| !slope.is_empty())?, range)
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
