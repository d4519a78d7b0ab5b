//! Interval arithmetic: bounds on the numbers in a term.

use std::f64::consts::{FRAC_PI_2, PI};

use egg::Id;
use rustc_hash::FxHashMap;

use crate::derive::graph::Graph;
use crate::derive::oracle::{Question, Reply};
use crate::derive::scalar::{Scalar, ScalarCall};
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::Prim::{self, *};

/// How far below a term its bounds are looked for, so that a long chain stays linear.
const DEEPEST: usize = 24;

/// The least positive double, which makes an open end closed.
pub(super) const TINY: f64 = 5e-324;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    pub(super) const ALL: Interval = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub(super) const NATURAL: Interval = Interval { low: 0.0, high: f64::INFINITY };
    const BOOLEAN: Interval = Interval { low: 0.0, high: 1.0 };

    /// An end that is NaN bounds nothing.
    pub(super) fn new(low: f64, high: f64) -> Interval {
        Interval { low: low.max(f64::NEG_INFINITY), high: high.min(f64::INFINITY) }
    }

    pub(super) fn point(number: f64) -> Interval {
        Interval::new(number, number)
    }

    pub(super) fn as_point(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    pub(super) fn holds(self, number: f64) -> bool {
        self.low <= number && number <= self.high
    }

    pub(super) fn meet(self, other: Interval) -> Interval {
        Interval { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub(super) fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The image under a monotone function.
    pub(super) fn map(self, function: impl Fn(f64) -> f64) -> Interval {
        Interval::point(function(self.low)).hull(Interval::point(function(self.high)))
    }

    pub(super) fn plus(self, other: Interval) -> Interval {
        Interval::new(self.low + other.low, self.high + other.high)
    }

    pub(super) fn negated(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }

    pub(super) fn minus(self, other: Interval) -> Interval {
        self.plus(other.negated())
    }

    pub(super) fn times(self, other: Interval) -> Interval {
        // An infinite end stands for large finite numbers, so zero times it is zero.
        let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        other.map(|b| product(self.low, b)).hull(other.map(|b| product(self.high, b)))
    }

    pub(super) fn reciprocal(self) -> Interval {
        match self {
            Interval { low, .. } if low >= 0.0 => self.map(|x| 1.0 / x.abs()),
            Interval { high, .. } if high <= 0.0 => self.map(|x| -1.0 / x.abs()),
            _ => Interval::ALL,
        }
    }

    pub(super) fn over(self, other: Interval) -> Interval {
        self.times(other.reciprocal())
    }

    pub(super) fn magnitude(self) -> Interval {
        let ends = self.map(f64::abs);
        if self.holds(0.0) { Interval { low: 0.0, ..ends } } else { ends }
    }

    pub(super) fn power(self, exponent: f64) -> Interval {
        match exponent {
            _ if exponent < 0.0 => self.power(-exponent).reciprocal(),
            _ if exponent % 2.0 == 0.0 => self.magnitude().map(|x| libm::pow(x, exponent)),
            _ if exponent.fract() == 0.0 => self.map(|x| libm::pow(x, exponent)),
            _ => self.map(|x| libm::pow(x.max(0.0), exponent)),
        }
    }

    pub(super) fn logarithm(self) -> Interval {
        self.map(|x| libm::log(x.max(0.0)))
    }

    pub(super) fn sine(self) -> Interval {
        let reaches =
            |peak: f64| ((self.low - peak) / (2.0 * PI)).ceil() <= ((self.high - peak) / (2.0 * PI)).floor();
        let ends = self.map(libm::sin);
        Interval {
            low: if reaches(-FRAC_PI_2) { -1.0 } else { ends.low },
            high: if reaches(FRAC_PI_2) { 1.0 } else { ends.high },
        }
    }

    pub(super) fn cosine(self) -> Interval {
        self.plus(Interval::point(FRAC_PI_2)).sine()
    }
}

/// A function of `•math` that rises on the whole of its domain.
pub(super) struct Rising {
    pub(super) function: fn(f64) -> f64,
    pub(super) domain: Interval,
    pub(super) slope: fn(Interval) -> Interval,
}

pub(super) fn rising(path: &str) -> Option<Rising> {
    const ONE: Interval = Interval { low: 1.0, high: 1.0 };
    const UNIT: Interval = Interval { low: -1.0, high: 1.0 };
    let from = |low: f64| Interval::new(low, f64::INFINITY);
    let entry = |function, domain, slope| Some(Rising { function, domain, slope });
    match path.strip_prefix("math.")? {
        "sinh" => entry(libm::sinh, Interval::ALL, |x| x.magnitude().map(libm::cosh)),
        "tanh" => entry(libm::tanh, Interval::ALL, |x| x.magnitude().map(libm::cosh).power(-2.0)),
        "tan" => {
            entry(libm::tan, Interval::new(-FRAC_PI_2, FRAC_PI_2), |x| ONE.plus(x.map(libm::tan).power(2.0)))
        }
        "asin" => entry(libm::asin, UNIT, |x| ONE.minus(x.power(2.0)).power(-0.5)),
        "atan" => entry(libm::atan, Interval::ALL, |x| ONE.plus(x.power(2.0)).reciprocal()),
        "asinh" => entry(libm::asinh, Interval::ALL, |x| ONE.plus(x.power(2.0)).power(-0.5)),
        "acosh" => entry(libm::acosh, from(1.0), |x| x.power(2.0).minus(ONE).power(-0.5)),
        "atanh" => entry(libm::atanh, UNIT, |x| ONE.minus(x.power(2.0)).reciprocal()),
        "cbrt" => {
            entry(libm::cbrt, Interval::ALL, |x| x.magnitude().power(-2.0 / 3.0).over(Interval::point(3.0)))
        }
        "expm1" => entry(libm::expm1, Interval::ALL, |x| x.map(libm::exp)),
        "log1p" => entry(libm::log1p, from(-1.0), |x| ONE.plus(x).reciprocal()),
        "log2" => entry(libm::log2, from(0.0), |x| x.map(|x| x * std::f64::consts::LN_2).reciprocal()),
        "log10" => entry(libm::log10, from(0.0), |x| x.map(|x| x * std::f64::consts::LN_10).reciprocal()),
        "erf" => entry(libm::erf, Interval::ALL, |x| {
            x.power(2.0).map(|s| std::f64::consts::FRAC_2_SQRT_PI * libm::exp(-s))
        }),
        _ => None,
    }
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
pub(super) fn image(call: &ScalarCall, w: Option<Interval>, x: Interval) -> Interval {
    let one = Interval::point(1.0);
    let prim = match (&call.function, w) {
        (Scalar::Prim(prim), _) => *prim,
        (Scalar::Log, None) => return x.logarithm(),
        (Scalar::Log, Some(base)) => return x.logarithm().over(base.logarithm()),
        (Scalar::Math(path), None) => {
            return match (&**path, rising(path)) {
                ("math.sin", _) => x.sine(),
                ("math.cos", _) => x.cosine(),
                ("math.cosh", _) => x.magnitude().map(libm::cosh),
                (_, Some(Rising { function, domain, .. })) if x.meet(domain) == x => x.map(function),
                _ => Interval::ALL,
            };
        }
        _ => return Interval::ALL,
    };
    match (prim, w) {
        (Add, None) => x,
        (Subtract, None) => x.negated(),
        (Multiply, None) => x.map(|x| if x == 0.0 { 0.0 } else { x.signum() }),
        (Divide, None) => x.reciprocal(),
        (Power, None) => x.map(libm::exp),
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
        None if base.low >= 0.0 => base.logarithm().times(exponent).map(libm::exp),
        None => Interval::ALL,
    }
}

/// The values of `x` for which `x F bound` holds.
pub(super) fn satisfying(prim: Prim, bound: Interval) -> Interval {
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
    pub(super) fn constant_range(&mut self, id: Id) -> Interval {
        match self.ask(id, Question::Range) {
            Reply::Range(low, high) => Interval::new(low, high),
            _ => Interval::ALL,
        }
    }

    /// What a condition says about terms that it compares with numbers.
    pub(super) fn bounds_from(&self, condition: Id) -> Vec<(Id, Interval)> {
        let parts = self.subterms(condition, |id| {
            let is_joint = |call: Call| call.w.is_some() && *self.op(call.f) == Op::Prim(And);
            *self.op(id) == Op::All || self.node(id).as_call().is_some_and(is_joint)
        });
        let tests = parts.iter().flat_map(|&id| self.node(id).children.iter().copied()).chain([condition]);
        let bound = |(prim, w, x): (Prim, Option<Id>, Id)| match (self.literal(w?), self.literal(x)) {
            (None, Some(number)) => Some((w?, satisfying(prim, Interval::point(number)))),
            (Some(number), None) => Some((x, satisfying(prim, Interval::point(-number)).negated())),
            _ => None,
        };
        tests.filter_map(|id| bound(self.prim_call(id)?)).collect()
    }
}
