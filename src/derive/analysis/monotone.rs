//! Proves that a scalar expression rises or falls strictly on the whole of its domain, by bounding
//! its derivative on each of some intervals that cover it.

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Findings;
use super::interval::{Interval, TINY, image, raised, rising};
use crate::derive::graph::Graph;
use crate::derive::scalar::{Scalar, ScalarCall};
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::*;

/// The most intervals that one proof looks at, times the size of the expression.
const EFFORT: usize = 12_000;

/// Where the solver looks for a root. Bounds on a quotient need finite ends.
const SEARCHED: Interval = Interval { low: -1e300, high: 1e300 };

/// Ranges to try for a constant that is only known at run time. The inverse then checks it.
const ASSUMED: [Interval; 5] = [
    Interval { low: TINY, high: f64::MAX },
    Interval { low: 0.0, high: 1.0 },
    Interval { low: 1.0f64.next_up(), high: f64::MAX },
    Interval { low: -f64::MAX, high: -TINY },
    Interval { low: 1.0, high: f64::MAX },
];

/// A term's values and its derivative's, over an interval.
#[derive(Clone, Copy)]
struct Motion {
    value: Interval,
    slope: Interval,
}

struct Proof {
    /// The scalar calls that hold the unknown, children first.
    calls: Vec<(Id, ScalarCall)>,
    unknown: Id,
    constants: FxHashMap<Id, Interval>,
    /// Without corners an expression is analytic, and a slope of zero at some points does no harm.
    has_corners: bool,
}

impl Proof {
    fn motions(&self, over: Interval) -> FxHashMap<Id, Option<Motion>> {
        let fixed = |(&id, &value)| (id, Some(Motion { value, slope: Interval::point(0.0) }));
        let mut motions: FxHashMap<Id, Option<Motion>> = self.constants.iter().map(fixed).collect();
        motions.insert(self.unknown, Some(Motion { value: over, slope: Interval::point(1.0) }));
        for (id, call) in &self.calls {
            let motion = || {
                let x = motions[&call.x]?;
                let w = call.w.map_or(Some(None), |w| motions[&w].map(Some))?;
                let value = image(call, w.map(|w| w.value), x.value);
                Some(Motion { value, slope: slope(call, w, x, value)? })
            };
            let motion = motion();
            motions.insert(*id, motion);
        }
        motions
    }

    /// 1 if the expression rises on the domain, ¯1 if it falls.
    fn direction(&self, root: Id, domain: Interval) -> Option<f64> {
        let (mut pending, mut sign) = (std::collections::VecDeque::from([domain.meet(SEARCHED)]), 0.0);
        for _ in 0..EFFORT / self.calls.len().max(1) {
            let Some(part) = pending.pop_front() else { return (sign != 0.0).then_some(sign) };
            let margin = if self.has_corners { TINY } else { 0.0 };
            match self.motions(part)[&root].map(|motion| motion.slope) {
                Some(slope) if slope.low >= margin || slope.high <= -margin => {
                    let own = if slope.high > 0.0 {
                        1.0
                    } else if slope.low < 0.0 {
                        -1.0
                    } else {
                        sign
                    };
                    (own * sign >= 0.0).then_some(())?;
                    sign = own;
                }
                _ => {
                    let middle = middle(part).filter(|&middle| part.low < middle && middle < part.high)?;
                    (!self.has_pole(middle)).then_some(())?;
                    pending.extend([Interval::new(part.low, middle), Interval::new(middle, part.high)]);
                }
            }
        }
        None
    }

    /// A pole may lie at an end of the domain, but not where two intervals meet.
    fn has_pole(&self, point: f64) -> bool {
        let motions = self.motions(Interval::point(point));
        let value = |id: Id| motions[&id].map_or(Interval::ALL, |motion| motion.value);
        self.calls.iter().any(|(_, call)| match (&call.function, call.w) {
            (Scalar::Log | Scalar::Prim(Divide), _) => value(call.x).holds(0.0),
            (Scalar::Prim(Power), Some(base)) => value(base).holds(0.0) && value(call.x).low < 0.0,
            (Scalar::Math(path), None) if path.starts_with("math.log") => {
                value(call.x).holds(0.0) && &**path != "math.log1p"
            }
            _ => false,
        })
    }

    /// Narrows the unknown's domain so that a term stays within bounds, where each step can be undone.
    fn narrow(&self, mut id: Id, mut bounds: Interval, domain: Interval) -> Interval {
        let motions = self.motions(domain);
        while id != self.unknown {
            let Some((_, call)) = self.calls.iter().find(|(known, _)| *known == id) else { return domain };
            let (left, right) = (call.w.and_then(|w| self.constants.get(&w)), self.constants.get(&call.x));
            let inner = if right.is_some() { call.w.unwrap_or(call.x) } else { call.x };
            let roots = bounds.meet(Interval::NATURAL).power(0.5);
            let is_natural = motions[&inner].is_some_and(|motion| motion.value.low >= 0.0);
            let signed = if is_natural { roots } else { roots.hull(roots.negated()) };
            bounds = match (&call.function, call.w.is_some(), left.or(right).copied()) {
                (Scalar::Prim(Subtract), false, _) => bounds.negated(),
                (Scalar::Prim(Not), false, _) => Interval::point(1.0).minus(bounds),
                (Scalar::Prim(Power), false, _) => bounds.logarithm(),
                (Scalar::Prim(Root), false, _) => bounds.meet(Interval::NATURAL).power(2.0),
                (Scalar::Log, false, _) => bounds.map(libm::exp),
                (Scalar::Prim(Multiply), true, None) if call.w == Some(call.x) => signed,
                (Scalar::Prim(Power), true, Some(k)) if right.is_some() && k.as_point() == Some(2.0) => {
                    signed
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

    /// Where every root, logarithm and inverse function has a value.
    fn natural_domain(&self, domain: Interval) -> Interval {
        self.calls.iter().fold(domain, |domain, (_, call)| {
            let is_whole =
                |id| self.constants.get(&id).and_then(|k| k.as_point()).is_some_and(|k| k.fract() == 0.0);
            match (&call.function, call.w) {
                (Scalar::Log | Scalar::Prim(Root), _) => self.narrow(call.x, Interval::NATURAL, domain),
                (Scalar::Prim(Power), Some(base)) if !is_whole(call.x) => {
                    self.narrow(base, Interval::NATURAL, domain)
                }
                (Scalar::Math(path), None) => {
                    rising(path).map_or(domain, |known| self.narrow(call.x, known.domain, domain))
                }
                _ => domain,
            }
        })
    }

    /// The domain without its far reaches, where products of the expression's parts would overflow and
    /// no bound says anything. The solver then looks no further either.
    fn far_from_overflow(&self, domain: Interval) -> Option<Interval> {
        let is_moderate = |x: f64| {
            let motions = self.motions(Interval::point(x));
            let mut values = self
                .calls
                .iter()
                .filter_map(|(id, _)| motions[id])
                .map(|motion| motion.value.magnitude().low);
            values.all(|size| size < 1e150 && (size > 1e-150 || x.abs() < 16.0))
        };
        let reach = |sign: f64| {
            let steps = std::iter::successors(Some(sign), |x| Some(x * 2.0)).take(500);
            steps.take_while(|&x| !domain.holds(x) || is_moderate(x)).last()
        };
        Some(domain.meet(Interval::new(reach(-1.0)?, reach(1.0)?)))
            .filter(|near| near.low < near.high && *near != domain)
    }

    /// An end of the domain, moved inwards if the expression has a pole or no value there.
    fn usable_end(&self, end: f64, inwards: fn(f64) -> f64) -> f64 {
        let is_finite = |motion: &Option<Motion>| {
            motion.is_some_and(|Motion { value, .. }| (value.high - value.low).is_finite())
        };
        let is_regular = self.motions(Interval::point(end)).values().all(is_finite);
        if is_regular || end.is_infinite() { end } else { inwards(end) }
    }
}

/// Splits at 0 first, then by magnitude, so that a few cuts reach any scale.
fn middle(Interval { low, high }: Interval) -> Option<f64> {
    Some(match (low, high) {
        _ if low < 0.0 && high > 0.0 => 0.0,
        _ if high <= 0.0 => -middle(Interval::new(-high, -low))?,
        (0.0, _) if high > 2.0 => 1.0,
        _ if low > 0.0 && high > 4.0 * low => low.sqrt() * high.sqrt(),
        _ => low / 2.0 + high / 2.0,
    })
}

/// Bounds on the derivative; `None` where the call may jump or have a pole.
fn slope(call: &ScalarCall, w: Option<Motion>, x: Motion, value: Interval) -> Option<Interval> {
    let one = Interval::point(1.0);
    let has_one_sign = |range: Interval| (range.low >= 0.0 || range.high <= 0.0).then_some(());
    // Rounding at the end of a domain may put a bound just outside it.
    let is_natural = |range: Interval| (range.low >= -1e-12).then(|| range.meet(Interval::NATURAL));
    let power = |base: Motion, exponent: Motion| match exponent.value.as_point() {
        Some(k) => {
            let base_range = if k.fract() == 0.0 { base.value } else { is_natural(base.value)? };
            (k > 0.0 || has_one_sign(base_range).is_some())
                .then(|| base_range.power(k - 1.0).times(exponent.value).times(base.slope))
        }
        None => {
            let range = is_natural(base.value)?;
            let by_base = raised(range, exponent.value.minus(one)).times(exponent.value).times(base.slope);
            Some(by_base.plus(value.times(range.logarithm()).times(exponent.slope)))
        }
    };
    let fixed = |value: Interval| Motion { value, slope: Interval::point(0.0) };
    let is_fixed = |motion: Motion| motion.slope.as_point() == Some(0.0);
    match (&call.function, w) {
        (Scalar::Prim(Add), None) => Some(x.slope),
        (Scalar::Prim(Subtract | Not), None) => Some(x.slope.negated()),
        (Scalar::Prim(Divide), None) => power(x, fixed(one.negated())),
        (Scalar::Prim(Root), None) => power(x, fixed(Interval::point(0.5))),
        (Scalar::Prim(Power), None) => Some(value.times(x.slope)),
        (Scalar::Prim(Modulus), None) if x.value.low >= 0.0 => Some(x.slope),
        (Scalar::Prim(Modulus), None) if x.value.high <= 0.0 => Some(x.slope.negated()),
        (Scalar::Prim(Modulus), None) => Some(x.slope.hull(x.slope.negated())),
        (Scalar::Prim(Add), Some(w)) => Some(w.slope.plus(x.slope)),
        (Scalar::Prim(Subtract | Not), Some(w)) => Some(w.slope.minus(x.slope)),
        (Scalar::Prim(Multiply | And), Some(w)) => Some(w.slope.times(x.value).plus(w.value.times(x.slope))),
        (Scalar::Prim(Divide), Some(w)) => {
            Some(w.slope.over(x.value).plus(w.value.times(power(x, fixed(one.negated()))?)))
        }
        (Scalar::Prim(Power), Some(w)) => power(w, x),
        (Scalar::Prim(Root), Some(w)) if is_fixed(w) => power(x, fixed(w.value.reciprocal())),
        (Scalar::Prim(Floor | Ceiling), Some(w)) => Some(w.slope.hull(x.slope)),
        (Scalar::Log, None) => Some(x.slope.over(is_natural(x.value)?)),
        (Scalar::Log, Some(w)) if is_fixed(w) => {
            Some(x.slope.over(is_natural(x.value)?).over(w.value.logarithm()))
        }
        (Scalar::Math(path), None) => Some(
            x.slope.times(match &**path {
                "math.sin" => x.value.cosine(),
                "math.cos" => x.value.sine().negated(),
                "math.cosh" => x.value.map(libm::sinh),
                _ => rising(path)
                    .filter(|known| x.value.meet(known.domain) == x.value)
                    .map(|known| (known.slope)(x.value))?,
            }),
        ),
        _ => None,
    }
}

impl Graph<'_> {
    fn proof(&mut self, u: Id) -> Option<(Proof, Vec<Id>)> {
        let unknown = self.unknown();
        let mut proof =
            Proof { calls: Vec::new(), unknown, constants: FxHashMap::default(), has_corners: false };
        let mut parameters = Vec::new();
        for id in self.unknown_parts(u).into_iter().filter(|&id| id != unknown) {
            let call = self.scalar_call(id)?;
            proof.has_corners |= matches!(call.function, Scalar::Prim(Floor | Ceiling));
            for constant in call.arguments().filter(|&id| !self.has_unknown(id)).collect::<Vec<_>>() {
                if !self.summary(constant).is_closed() && !parameters.contains(&constant) {
                    parameters.push(constant);
                }
                proof.constants.insert(constant, self.constant_range(constant));
            }
            proof.calls.push((id, call));
        }
        self.spend_many(EFFORT / 4);
        Some((proof, parameters))
    }

    pub(crate) fn is_increasing(&mut self, u: Id) -> bool {
        let proven = |(proof, _): (Proof, Vec<Id>)| proof.direction(u, proof.natural_domain(Interval::ALL));
        *self.op(u) == Op::Unknown || self.proof(u).and_then(proven) == Some(1.0)
    }

    /// The expression without its assertions; `⟨low, high, sign⟩`; and what `𝕨` must satisfy.
    pub(crate) fn monotone(&mut self, mut u: Id) -> Option<Findings> {
        let mut asserted = Vec::new();
        while *self.op(u) == Op::Guard {
            asserted.extend(self.bounds_from(self.child(u, 0)));
            u = self.child(u, 2);
        }
        let (mut proof, parameters) = self.proof(u).filter(|(proof, _)| !proof.calls.is_empty())?;
        let tries = if parameters.is_empty() { &ASSUMED[..1] } else { &ASSUMED[..] };
        tries.iter().find_map(|&assumed| {
            proof.constants.extend(parameters.iter().map(|&parameter| (parameter, assumed)));
            let narrowed =
                asserted.iter().fold(Interval::ALL, |domain, &(id, bounds)| proof.narrow(id, bounds, domain));
            let domain = Some(proof.natural_domain(narrowed)).filter(|domain| domain.low < domain.high)?;
            let proven = |domain| Some((domain, proof.direction(u, domain)?));
            let (domain, sign) = proven(domain).or_else(|| proven(proof.far_from_overflow(domain)?))?;
            let (low, high) =
                (proof.usable_end(domain.low, f64::next_up), proof.usable_end(domain.high, f64::next_down));
            let numbers = [low + 0.0, high + 0.0, sign].map(|number| self.number(number));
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
