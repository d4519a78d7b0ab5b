//! Bounds on a scalar expression and on its derivative, over an interval of the unknown.

use egg::Id;
use rustc_hash::FxHashMap;

use super::interval::{Interval, TINY, image, monotonic, raised};
use crate::derive::graph::Graph;
use crate::derive::scalar::{Scalar, ScalarCall};
use crate::syntax::glyph::Prim::*;

/// A term's values and its derivative's.
#[derive(Clone, Copy)]
pub(super) struct Motion {
    pub(super) value: Interval,
    pub(super) slope: Interval,
    /// Without a corner an expression is analytic, and a slope of zero at some points does no harm.
    pub(super) has_corner: bool,
}

/// Why an interval has no bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    /// The expression has no value anywhere in it.
    Undefined,
    /// It may hold a pole, a jump or an edge of the domain.
    Irregular,
}

impl Motion {
    fn fixed(value: Interval) -> Motion {
        Motion { value, slope: Interval::point(0.0), has_corner: false }
    }

    pub(super) fn is_flat(self) -> bool {
        self.slope.as_point() == Some(0.0)
    }

    /// 1 if it rises strictly, ¯1 if it falls.
    pub(super) fn direction(self) -> Option<f64> {
        let margin = if self.has_corner { TINY } else { 0.0 };
        match self.slope {
            Interval { low, high } if low >= margin && high > 0.0 => Some(1.0),
            Interval { low, high } if high <= -margin && low < 0.0 => Some(-1.0),
            _ => None,
        }
    }
}

/// An expression as the scalar calls that hold the unknown, children first.
pub(super) struct Curve {
    pub(super) calls: Vec<(Id, ScalarCall)>,
    pub(super) unknown: Id,
    pub(super) constants: FxHashMap<Id, Interval>,
    /// The constants that are known only at run time.
    pub(super) parameters: Vec<Id>,
}

pub(super) type Motions = FxHashMap<Id, Result<Motion, Gap>>;

impl Curve {
    pub(super) fn of(graph: &mut Graph, u: Id) -> Option<Curve> {
        let unknown = graph.unknown();
        let mut curve =
            Curve { calls: Vec::new(), unknown, constants: FxHashMap::default(), parameters: Vec::new() };
        for id in graph.unknown_parts(u).into_iter().filter(|&id| id != unknown) {
            let call = graph.scalar_call(id).filter(is_continuous)?;
            for constant in call.arguments().filter(|&id| !graph.has_unknown(id)).collect::<Vec<_>>() {
                if !graph.summary(constant).is_closed() && !curve.parameters.contains(&constant) {
                    curve.parameters.push(constant);
                }
                curve.constants.insert(constant, graph.constant_range(constant));
            }
            curve.calls.push((id, call));
        }
        (!curve.calls.is_empty()).then_some(curve)
    }

    /// Those of every part.
    pub(super) fn motions(&self, over: Interval) -> Motions {
        let mut motions = Motions::with_capacity_and_hasher(
            self.constants.len() + self.calls.len() + 1,
            Default::default(),
        );
        motions.extend(self.constants.iter().map(|(&id, &value)| (id, Ok(Motion::fixed(value)))));
        motions.insert(self.unknown, Ok(Motion { slope: Interval::ONE, ..Motion::fixed(over) }));
        for (id, call) in &self.calls {
            let motion = match (call.w.map(|w| motions[&w]).transpose(), motions[&call.x]) {
                (Ok(w), Ok(x)) => step(call, w, x, over.as_point().is_some()),
                (Err(Gap::Undefined), _) | (_, Err(Gap::Undefined)) => Err(Gap::Undefined),
                _ => Err(Gap::Irregular),
            };
            motions.insert(*id, motion);
        }
        motions
    }

    pub(super) fn motion(&self, over: Interval) -> Result<Motion, Gap> {
        self.motions(over)[&self.calls[self.calls.len() - 1].0]
    }

    /// Whether some part divides by zero at the point, or takes its logarithm.
    pub(super) fn has_pole(&self, point: f64) -> bool {
        let motions = self.motions(Interval::point(point));
        let value = |id: Id| motions[&id].map_or(Interval::ALL, |motion| motion.value);
        self.calls.iter().any(|(_, call)| match (&call.function, call.w) {
            (Scalar::Log | Scalar::Prim(Divide), _) => value(call.x).holds(0.0),
            (Scalar::Prim(Power), Some(base)) => value(base).holds(0.0) && value(call.x).low < 0.0,
            (Scalar::Math(path), None) if matches!(&**path, "math.log2" | "math.log10") => {
                value(call.x).holds(0.0)
            }
            _ => false,
        })
    }
}

/// Whether the function has a derivative but at its corners and poles.
pub(super) fn is_continuous(call: &ScalarCall) -> bool {
    match (&call.function, call.w) {
        (Scalar::Prim(Add | Subtract | Not | Divide | Root | Power) | Scalar::Log, _) => true,
        (Scalar::Prim(Modulus), None) | (Scalar::Prim(Multiply | And | Floor | Ceiling), Some(_)) => true,
        (Scalar::Math(path), None) => {
            matches!(&**path, "math.sin" | "math.cos" | "math.tan" | "math.cosh") || monotonic(path).is_some()
        }
        (Scalar::Math(path), Some(_)) => matches!(&**path, "math.hypot" | "math.atan2"),
        _ => false,
    }
}

fn step(call: &ScalarCall, w: Option<Motion>, x: Motion, is_point: bool) -> Result<Motion, Gap> {
    // Rounding at the end of a domain may put a bound just outside it.
    let within = |motion: Motion, domain: Interval| match motion.value.meet(domain) {
        Interval { low, high } if low > high => Err(Gap::Undefined),
        value if is_point || (value.low - motion.value.low).max(motion.value.high - value.high) <= 1e-12 => {
            Ok(Motion { value, ..motion })
        }
        value if value == motion.value => Ok(motion),
        _ => Err(Gap::Irregular),
    };
    let is_whole = |exponent: Motion| exponent.value.as_point().is_some_and(|k| k.fract() == 0.0);
    let (w, x) = match (&call.function, w) {
        (Scalar::Log | Scalar::Prim(Root), _) => (w, within(x, Interval::NATURAL)?),
        (Scalar::Prim(Power), Some(base)) if !is_whole(x) => (Some(within(base, Interval::NATURAL)?), x),
        (Scalar::Math(path), None) if let Some(known) = monotonic(path) => (w, within(x, known.domain)?),
        _ => (w, x),
    };
    let value = image(call, w.map(|w| w.value), x.value);
    let slope = slope(call, w, x, value).ok_or(Gap::Irregular)?;
    let turns_at = match (&call.function, w) {
        (Scalar::Prim(Modulus), None) => Some(x.value),
        (Scalar::Prim(Floor | Ceiling), Some(w)) => Some(w.value.minus(x.value)),
        _ => None,
    };
    let is_corner = turns_at.is_some_and(|turn| turn.low < 0.0 && turn.high > 0.0);
    Ok(Motion { value, slope, has_corner: is_corner || x.has_corner || w.is_some_and(|w| w.has_corner) })
}

fn power_slope(base: Motion, exponent: Motion, value: Interval) -> Option<Interval> {
    let crosses_zero = base.value.low < 0.0 && base.value.high > 0.0;
    (!crosses_zero || exponent.value.low >= 0.0).then_some(())?;
    let lowered = raised(base.value, exponent.value.minus(Interval::ONE));
    let by_base = lowered.times(exponent.value).times(base.slope);
    let by_exponent = || value.times(base.value.logarithm()).times(exponent.slope);
    Some(if exponent.is_flat() { by_base } else { by_base.plus(by_exponent()) })
}

/// Bounds on the derivative; `None` where the call may jump or have a pole.
fn slope(call: &ScalarCall, w: Option<Motion>, x: Motion, value: Interval) -> Option<Interval> {
    let power = |base, exponent: f64| power_slope(base, Motion::fixed(Interval::point(exponent)), value);
    let sides = |turn: Interval, below: Interval, above: Interval| match turn {
        _ if turn.low >= 0.0 && turn.high > 0.0 => above,
        _ if turn.high <= 0.0 && turn.low < 0.0 => below,
        _ => below.hull(above),
    };
    Some(match (&call.function, w) {
        (Scalar::Prim(Add), None) => x.slope,
        (Scalar::Prim(Subtract | Not), None) => x.slope.negated(),
        (Scalar::Prim(Divide), None) => power(x, -1.0)?,
        (Scalar::Prim(Root), None) => power(x, 0.5)?,
        (Scalar::Prim(Power), None) => value.times(x.slope),
        (Scalar::Prim(Modulus), None) => sides(x.value, x.slope.negated(), x.slope),
        (Scalar::Prim(Add), Some(w)) => w.slope.plus(x.slope),
        (Scalar::Prim(Subtract | Not), Some(w)) => w.slope.minus(x.slope),
        (Scalar::Prim(Multiply | And), Some(w)) => w.slope.times(x.value).plus(w.value.times(x.slope)),
        (Scalar::Prim(Divide), Some(w)) => w.slope.over(x.value).plus(w.value.times(power(x, -1.0)?)),
        (Scalar::Prim(Power), Some(w)) => power_slope(w, x, value)?,
        (Scalar::Prim(Root), Some(w)) => {
            power_slope(x, Motion { value: w.value.reciprocal(), slope: power(w, -1.0)?, ..w }, value)?
        }
        (Scalar::Prim(Floor), Some(w)) => sides(w.value.minus(x.value), w.slope, x.slope),
        (Scalar::Prim(Ceiling), Some(w)) => sides(w.value.minus(x.value), x.slope, w.slope),
        (Scalar::Log, None) => x.slope.over(x.value),
        (Scalar::Log, Some(w)) => {
            let divisor = w.value.logarithm();
            (!divisor.holds(0.0)).then_some(())?;
            x.slope.over(x.value).minus(value.times(w.slope.over(w.value))).over(divisor)
        }
        (Scalar::Math(path), None) => x.slope.times(match &**path {
            "math.sin" => x.value.cosine(),
            "math.cos" => x.value.sine().negated(),
            "math.tan" => Interval::ONE.plus(x.value.tangent()?.power(2.0)),
            "math.cosh" => x.value.through(libm::sinh),
            _ => (monotonic(path)?.slope)(x.value),
        }),
        (Scalar::Math(path), Some(w)) if &**path == "math.hypot" => {
            let share = |side: Motion| side.value.over(value).meet(Interval::UNIT).times(side.slope);
            share(w).plus(share(x))
        }
        // The angle jumps on the negative axis.
        (Scalar::Math(_), Some(w)) if w.value.low > 0.0 || !x.value.holds(0.0) => {
            let turning = w.value.times(x.slope).minus(x.value.times(w.slope));
            turning.over(w.value.power(2.0).plus(x.value.power(2.0)))
        }
        _ => return None,
    })
}
