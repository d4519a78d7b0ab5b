//! Interval arithmetic: bounds on the numbers in a term. They round outwards, so they hold both for the
//! real numbers and for what doubles make of them.

use std::f64::consts::{FRAC_PI_2, PI};

use egg::Id;
use rustc_hash::FxHashMap;

use super::rounding;
use crate::derive::graph::Graph;
use crate::derive::oracle::{Question, Reply};
use crate::derive::scalar::{Scalar, ScalarCall};
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::Mod1;
use crate::syntax::glyph::Prim::{self, *};

/// How far below a term its bounds are looked for, so that a long chain stays linear.
const DEEPEST: usize = 24;

/// The least positive double, which makes an open end closed.
pub(crate) const TINY: f64 = 5e-324;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    pub(crate) const ALL: Interval = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub(crate) const NATURAL: Interval = Interval { low: 0.0, high: f64::INFINITY };
    pub(crate) const BOOLEAN: Interval = Interval { low: 0.0, high: 1.0 };
    pub(crate) const ONE: Interval = Interval { low: 1.0, high: 1.0 };
    pub(crate) const UNIT: Interval = Interval { low: -1.0, high: 1.0 };

    /// An end that is NaN bounds nothing.
    pub(crate) fn new(low: f64, high: f64) -> Interval {
        Interval { low: low.max(f64::NEG_INFINITY), high: high.min(f64::INFINITY) }
    }

    pub(crate) fn point(number: f64) -> Interval {
        Interval::new(number, number)
    }

    pub(crate) fn as_point(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    /// Whether it is so narrow beside its place that it counts as a point.
    pub(super) fn is_narrow(self) -> bool {
        self.high - self.low <= 1e-9 * self.magnitude().high.clamp(1e-100, f64::MAX)
    }

    pub(crate) fn holds(self, number: f64) -> bool {
        self.low <= number && number <= self.high
    }

    pub(crate) fn meet(self, other: Interval) -> Interval {
        Interval { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub(crate) fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The image under a monotone function that does not round.
    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Interval {
        self.between_ends(|x| Interval::point(function(x)))
    }

    /// The image under a library function that is monotone here and on each side of 0.
    pub(crate) fn through(self, function: fn(f64) -> f64) -> Interval {
        self.between_ends(|x| {
            let limits = Interval::new(0.0, f64::INFINITY).map(|size| function(size.copysign(x)));
            rounding::library(function, x).meet(limits)
        })
    }

    fn between_ends(self, bounds: impl Fn(f64) -> Interval) -> Interval {
        if self.low == self.high { bounds(self.low) } else { bounds(self.low).hull(bounds(self.high)) }
    }

    pub(crate) fn plus(self, other: Interval) -> Interval {
        Interval::new(rounding::sum(self.low, other.low).low, rounding::sum(self.high, other.high).high)
    }

    pub(crate) fn negated(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }

    pub(crate) fn minus(self, other: Interval) -> Interval {
        self.plus(other.negated())
    }

    pub(crate) fn times(self, other: Interval) -> Interval {
        self.between_ends(|a| other.between_ends(|b| rounding::product(a, b)))
    }

    pub(crate) fn reciprocal(self) -> Interval {
        Interval::ONE.over(self)
    }

    pub(crate) fn over(self, other: Interval) -> Interval {
        match other {
            Interval { low, .. } if low >= 0.0 => {
                self.between_ends(|a| other.between_ends(|b| rounding::quotient(a, b)))
            }
            Interval { high, .. } if high <= 0.0 => self.negated().over(other.negated()),
            _ if self.as_point() == Some(0.0) => self,
            _ => Interval::ALL,
        }
    }

    pub(crate) fn magnitude(self) -> Interval {
        let ends = self.map(f64::abs);
        if self.holds(0.0) { Interval { low: 0.0, ..ends } } else { ends }
    }

    pub(crate) fn power(self, exponent: f64) -> Interval {
        let base = match exponent {
            _ if exponent < 0.0 => return self.power(-exponent).reciprocal(),
            _ if exponent % 2.0 == 0.0 => self.magnitude(),
            _ if exponent.fract() == 0.0 => self,
            _ => self.map(|x| x.max(0.0)),
        };
        base.between_ends(|x| rounding::power(x, exponent))
    }

    pub(crate) fn logarithm(self) -> Interval {
        self.map(|x| x.max(0.0)).between_ends(|x| rounding::library(libm::log, x))
    }

    pub(crate) fn exponential(self) -> Interval {
        self.through(libm::exp)
    }

    /// Whether the interval may hold `start` plus some multiple of `period`.
    pub(super) fn recurs(self, start: f64, period: f64) -> bool {
        let turns = self.map(|x| (x - start) / period);
        let slack = 4.0 * f64::EPSILON * turns.magnitude().high;
        self.as_point().is_none() && (turns.low - slack).ceil() <= (turns.high + slack).floor()
    }

    fn wave(self, function: fn(f64) -> f64, peak: f64) -> Interval {
        let ends = self.between_ends(|x| rounding::library(function, x)).meet(Interval::UNIT);
        Interval {
            low: if self.recurs(peak - PI, 2.0 * PI) { -1.0 } else { ends.low },
            high: if self.recurs(peak, 2.0 * PI) { 1.0 } else { ends.high },
        }
    }

    pub(crate) fn sine(self) -> Interval {
        self.wave(libm::sin, FRAC_PI_2)
    }

    pub(crate) fn cosine(self) -> Interval {
        self.wave(libm::cos, 0.0)
    }

    /// `None` across a pole. The double nearest to π÷2 lies below it.
    pub(super) fn tangent(self) -> Option<Interval> {
        (self.magnitude().high <= FRAC_PI_2 || !self.recurs(FRAC_PI_2, PI))
            .then(|| self.between_ends(|x| rounding::library(libm::tan, x)))
    }
}

/// A function of `•math` that rises, or falls, on the whole of its domain.
pub(super) struct Monotonic {
    pub(super) function: fn(f64) -> f64,
    pub(super) domain: Interval,
    pub(super) slope: fn(Interval) -> Interval,
}

pub(super) fn monotonic(path: &str) -> Option<Monotonic> {
    const ALL: Interval = Interval::ALL;
    const ONE: Interval = Interval::ONE;
    const UNIT: Interval = Interval::UNIT;
    fn bell(x: Interval) -> Interval {
        x.power(2.0).negated().exponential().times(Interval::point(2.0).over(Interval::point(PI).power(0.5)))
    }
    let from = |low: f64| Interval::new(low, f64::INFINITY);
    let entry = |function, domain, slope| Some(Monotonic { function, domain, slope });
    match path.strip_prefix("math.")? {
        "sinh" => entry(libm::sinh, ALL, |x| x.magnitude().through(libm::cosh)),
        "tanh" => entry(libm::tanh, ALL, |x| x.magnitude().through(libm::cosh).power(-2.0)),
        "asin" => entry(libm::asin, UNIT, |x| ONE.minus(x.power(2.0)).power(-0.5)),
        "acos" => entry(libm::acos, UNIT, |x| ONE.minus(x.power(2.0)).power(-0.5).negated()),
        "atan" => entry(libm::atan, ALL, |x| ONE.plus(x.power(2.0)).reciprocal()),
        "asinh" => entry(libm::asinh, ALL, |x| ONE.plus(x.power(2.0)).power(-0.5)),
        "acosh" => entry(libm::acosh, from(1.0), |x| x.power(2.0).minus(ONE).power(-0.5)),
        "atanh" => entry(libm::atanh, UNIT, |x| ONE.minus(x.power(2.0)).reciprocal()),
        "cbrt" => entry(libm::cbrt, ALL, |x| x.through(libm::cbrt).power(-2.0).over(Interval::point(3.0))),
        "expm1" => entry(libm::expm1, ALL, Interval::exponential),
        "log1p" => entry(libm::log1p, from(-1.0), |x| ONE.plus(x).reciprocal()),
        "log2" => entry(libm::log2, from(0.0), |x| x.times(Interval::point(2.0).logarithm()).reciprocal()),
        "log10" => entry(libm::log10, from(0.0), |x| x.times(Interval::point(10.0).logarithm()).reciprocal()),
        "erf" => entry(libm::erf, ALL, bell),
        "erfc" => entry(libm::erfc, ALL, |x| bell(x).negated()),
        _ => None,
    }
}

/// The angle of the point `⟨x, y⟩`.
fn angle(x: Interval, y: Interval) -> Interval {
    let quarter = Interval::new(FRAC_PI_2, FRAC_PI_2.next_up());
    let bounds = match () {
        _ if x.low > 0.0 => y.over(x).through(libm::atan),
        _ if y.low > 0.0 => quarter.minus(x.over(y).through(libm::atan)),
        _ if y.high < 0.0 => quarter.negated().minus(x.over(y).through(libm::atan)),
        _ if y.low >= 0.0 => Interval::NATURAL,
        _ => Interval::ALL,
    };
    bounds.meet(Interval::new(-PI, PI))
}

fn compared(prim: Prim, w: Interval, x: Interval) -> Interval {
    let (always, never) = match prim {
        Less => (w.high < x.low, w.low >= x.high),
        LessEqual => (w.high <= x.low, w.low > x.high),
        Greater => return compared(Less, x, w),
        GreaterEqual => return compared(LessEqual, x, w),
        Equal => (w.as_point().is_some() && w == x, w.high < x.low || x.high < w.low),
        _ => return Interval::point(1.0).minus(compared(Equal, w, x)),
    };
    Interval::new(f64::from(u8::from(always)), f64::from(u8::from(!never)))
}

/// Bounds on a scalar call's result, where that is not NaN.
pub(crate) fn image(call: &ScalarCall, w: Option<Interval>, x: Interval) -> Interval {
    let one = Interval::point(1.0);
    let prim = match (&call.function, w) {
        (Scalar::Prim(prim), _) => *prim,
        (Scalar::Log, None) => return x.logarithm(),
        (Scalar::Log, Some(base)) => return x.logarithm().over(base.logarithm()),
        (Scalar::Math(path), None) => {
            return match (&**path, monotonic(path)) {
                ("math.sin", _) => x.sine(),
                ("math.cos", _) => x.cosine(),
                ("math.tan", _) => x.tangent().unwrap_or(Interval::ALL),
                ("math.cosh", _) => x.magnitude().through(libm::cosh),
                (_, Some(Monotonic { function, domain, .. })) => {
                    x.map(|x| x.clamp(domain.low, domain.high)).through(function)
                }
                _ => Interval::ALL,
            };
        }
        (Scalar::Math(path), Some(w)) if &**path == "math.hypot" => {
            let longest = w.magnitude().low.max(x.magnitude().low);
            return w.power(2.0).plus(x.power(2.0)).power(0.5).map(|length| length.max(longest));
        }
        (Scalar::Math(path), Some(w)) if &**path == "math.atan2" => return angle(w, x),
        _ => return Interval::ALL,
    };
    match (prim, w) {
        (Add, None) => x,
        (Subtract, None) => x.negated(),
        (Multiply, None) => x.map(|x| if x == 0.0 { 0.0 } else { x.signum() }),
        (Divide, None) => x.reciprocal(),
        (Power, None) => x.exponential(),
        (Root, None) => x.power(0.5),
        (Floor, None) => x.map(f64::floor),
        (Ceiling, None) => x.map(f64::ceil),
        (Modulus, None) => x.magnitude(),
        (Not, None) => one.minus(x),
        (Add, Some(w)) => w.plus(x),
        (Subtract, Some(w)) => w.minus(x),
        (Not, Some(w)) => one.plus(w.minus(x)),
        (Multiply | And, Some(_)) if call.w == Some(call.x) => x.power(2.0),
        (Multiply | And, Some(w)) => w.times(x),
        (Or, Some(w)) => one.minus(one.minus(w).times(one.minus(x))),
        (Divide, Some(w)) => w.over(x),
        (Power, Some(w)) => raised(w, x),
        (Root, Some(w)) => raised(x, w.reciprocal()),
        (Floor, Some(w)) => Interval::new(w.low.min(x.low), w.high.min(x.high)),
        (Ceiling, Some(w)) => Interval::new(w.low.max(x.low), w.high.max(x.high)),
        (Modulus, Some(w)) if w.low > 0.0 => Interval::new(0.0, w.high),
        (Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual, Some(w)) => {
            compared(prim, w, x).meet(Interval::BOOLEAN)
        }
        _ => Interval::ALL,
    }
}

pub(super) fn raised(base: Interval, exponent: Interval) -> Interval {
    match exponent.as_point() {
        Some(exponent) => base.power(exponent),
        None if base.low >= 0.0 => exponent.between_ends(|exponent| base.power(exponent)),
        None => Interval::ALL,
    }
}

/// The values of `x` for which `x F bound` holds.
pub(crate) fn satisfying(prim: Prim, bound: Interval) -> Interval {
    match prim {
        Less => Interval::new(f64::NEG_INFINITY, bound.high.next_down()),
        LessEqual => Interval::new(f64::NEG_INFINITY, bound.high),
        Greater => Interval::new(bound.low.next_up(), f64::INFINITY),
        GreaterEqual => Interval::new(bound.low, f64::INFINITY),
        _ => Interval::ALL,
    }
}

/// Bounds on terms, given some conditions that hold.
pub(crate) struct Ranges {
    known: FxHashMap<Id, Interval>,
    found: FxHashMap<Id, Interval>,
}

impl Ranges {
    pub(crate) fn given(graph: &Graph, conditions: &[Id]) -> Ranges {
        let mut known = FxHashMap::default();
        for (id, range) in conditions.iter().flat_map(|&condition| graph.bounds_from(condition)) {
            let entry = known.entry(id).or_insert(Interval::ALL);
            *entry = entry.meet(range);
        }
        Ranges { known, found: FxHashMap::default() }
    }

    pub(crate) fn of(&mut self, graph: &mut Graph, id: Id) -> Interval {
        self.within(graph, id, DEEPEST)
    }

    fn within(&mut self, graph: &mut Graph, id: Id, depth: usize) -> Interval {
        if let Some(&found) = self.found.get(&id) {
            return found;
        }
        let computed = match graph.scalar_call(id) {
            _ if graph.summary(id).is_closed() => graph.constant_range(id),
            Some(call) if depth > 0 => self.of_call(graph, &call, depth - 1),
            _ => Interval::ALL,
        };
        let range = computed.meet(self.known.get(&id).copied().unwrap_or(Interval::ALL));
        self.found.insert(id, range);
        range
    }

    fn of_call(&mut self, graph: &mut Graph, call: &ScalarCall, depth: usize) -> Interval {
        // Reading a constant ties the derivation to its value, so one that cannot help is left unread.
        let varying = call.arguments().filter(|&id| !graph.summary(id).is_closed()).collect::<Vec<_>>();
        let is_unbounded = varying.into_iter().any(|id| self.within(graph, id, depth) == Interval::ALL);
        let is_idle = matches!(call.function, Scalar::Prim(prim) if !matches!(prim, Power | Root | Floor | Ceiling | Modulus));
        if is_unbounded && is_idle && call.w.is_some_and(|w| w != call.x) {
            return image(call, Some(Interval::ALL), Interval::ALL);
        }
        let w = call.w.map(|w| self.within(graph, w, depth));
        image(call, w, self.within(graph, call.x, depth))
    }
}

impl Graph<'_> {
    pub(crate) fn constant_range(&mut self, id: Id) -> Interval {
        match self.ask(id, Question::Range) {
            Reply::Range(low, high) => Interval::new(low, high),
            _ => Interval::ALL,
        }
    }

    /// The tests that must all hold for a condition to hold.
    pub(crate) fn tests_in(&self, condition: Id) -> Vec<Id> {
        let is_joint = |id: Id| {
            let node = self.node(id);
            let is_and = |f: Id| *self.op(f) == Op::Prim(And);
            let joins = |call: Call| match self.op(call.f) {
                Op::Mod1(Mod1::Fold) => is_and(self.child(call.f, 0)),
                Op::Prim(Reshape) => call.w.is_none(),
                _ => call.w.is_some() && is_and(call.f),
            };
            matches!(node.op, Op::All | Op::List) || node.as_call().is_some_and(joins)
        };
        let parts = self.subterms(condition, is_joint);
        parts.iter().flat_map(|&id| self.node(id).children.iter().copied()).chain([condition]).collect()
    }

    /// What a condition says about terms that it compares with numbers.
    pub(crate) fn bounds_from(&self, condition: Id) -> Vec<(Id, Interval)> {
        let bound = |(prim, w, x): (Prim, Option<Id>, Id)| match (self.literal(w?), self.literal(x)) {
            (None, Some(number)) => Some((w?, satisfying(prim, Interval::point(number)))),
            (Some(number), None) => Some((x, satisfying(prim, Interval::point(-number)).negated())),
            _ => None,
        };
        self.tests_in(condition).into_iter().filter_map(|id| bound(self.prim_call(id)?)).collect()
    }
}
