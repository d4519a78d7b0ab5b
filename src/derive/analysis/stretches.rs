//! Cuts the domain of a scalar expression into stretches on which it rises or falls.
//!
//! The cuts are placed by bounds at single points: where the slope changes its sign, at poles, and where
//! the expression has no value or rounding swamps it. Bounds over whole intervals then prove, if they
//! can, that no turn lies between those points.

use std::collections::VecDeque;
use std::f64::consts::SQRT_2;

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::domain::SEARCHED;
use super::interval::{Interval, TINY};
use super::monotone::{EFFORT, middle};
use super::motion::{Curve, Gap, Motion};
use crate::derive::graph::Graph;
use crate::derive::scalar::{Scalar, ScalarCall};
use crate::rules::term::Op;

/// With more turns than this an expression is taken to oscillate for ever.
const MOST_STRETCHES: usize = 40;

/// Points at even distances across a domain that has two ends.
const EVEN_POINTS: u16 = 128;

/// Further points at which each stretch is tested.
const PROBES: u16 = 12;

/// A step between the values at neighbouring doubles that is too large for the check to allow near 0.
const COARSE: f64 = 1e-11;

/// A result may lie this far outside the values at the ends, as it has come through other steps.
const SLACK: f64 = 1e-13;

/// A stretch that ends this far out has no end of its own.
const FAR: f64 = 1e50;

/// What is known at one point.
#[derive(Clone, Copy)]
struct Sample {
    at: f64,
    /// `None` where there is no value, or none that doubles can compute.
    value: Option<Interval>,
    direction: Option<f64>,
}

#[derive(Clone, Copy)]
struct Stretch {
    ends: [Sample; 2],
    sign: f64,
}

impl Sample {
    /// Whether a stretch that has come as far as `self` can go on to `next`.
    fn leads_to(self, next: Sample, sign: f64) -> bool {
        let (Some(from), Some(to)) = (self.value, next.value) else { return false };
        let progress = to.minus(from).times(Interval::point(sign * (next.at - self.at).signum()));
        let is_accurate = to.high - to.low <= 1e-12 * to.hull(from).magnitude().high;
        progress.high >= 0.0 && next.direction.map_or(is_accurate, |own| own == sign)
    }
}

impl Curve {
    fn sample(&self, at: f64) -> Sample {
        let has_value = |Motion { value, .. }: &Motion| {
            let size = value.magnitude();
            (size.high.is_finite() || size.low > 1e290) && !self.has_pole(at)
        };
        let motion = self.motion(Interval::point(at)).ok().filter(has_value);
        // An underflow leaves a slope that touches zero, and so does a turn.
        let is_steep = |motion: &Motion| !motion.slope.holds(0.0);
        let direction = motion.filter(is_steep).and_then(Motion::direction);
        Sample { at, value: motion.map(|motion| motion.value), direction }
    }

    /// The points at which the domain was cut, and the parts on which nothing was proved.
    /// `None` if the expression is constant on some part.
    fn subdivide(&self, domain: Interval) -> Option<(Vec<f64>, Vec<Interval>)> {
        let (mut cuts, mut pending) = (Vec::new(), VecDeque::from([domain]));
        for _ in 0..2 * EFFORT / self.calls.len() {
            let Some(part) = pending.pop_front() else { break };
            match self.motion(part) {
                Ok(motion) if motion.is_flat() => return None,
                Ok(motion) if motion.direction().is_some() => {}
                Err(Gap::Undefined) => {}
                _ => {
                    if let Some(middle) = middle(part).filter(|_| !part.is_narrow()) {
                        cuts.push(middle);
                        pending.extend([Interval::new(part.low, middle), Interval::new(middle, part.high)]);
                    }
                }
            }
        }
        Some((cuts, pending.into()))
    }

    /// The farthest point on the way to `beyond` that the stretch reaches.
    fn reach(&self, mut last: Sample, mut beyond: f64, sign: f64) -> Sample {
        let start = last;
        while let Some(at) = middle(Interval::point(last.at).hull(Interval::point(beyond))) {
            match self.sample(at) {
                next if start.leads_to(next, sign) && last.leads_to(next, sign) => last = next,
                _ => beyond = at,
            }
        }
        last
    }

    /// How far a stretch goes from a sample through those beside it, and how many of them it passes.
    fn follow(&self, from: Sample, onwards: impl Iterator<Item = Sample>, sign: f64) -> (Sample, usize) {
        let (mut sure, mut last, mut passed) = (from, from, 0);
        for next in onwards {
            if !(sure.leads_to(next, sign) && last.leads_to(next, sign)) {
                return (self.reach(last, next.at, sign), passed);
            }
            (last, passed) = (next, passed + 1);
            sure = if next.direction.is_some() { next } else { sure };
        }
        (last, passed)
    }

    /// Whether the slope has the wrong sign somewhere inside, as where a wave is too quick for the samples.
    fn refutes(&self, Stretch { ends: [low, high], sign }: Stretch) -> bool {
        // Multiples of an irrational number keep step with no wave.
        let shares = (1..=PROBES).map(|index| (f64::from(index) * SQRT_2).fract());
        shares
            .map(|share| low.at * (1.0 - share) + high.at * share)
            .any(|at| self.sample(at).direction == Some(-sign))
    }

    /// The size below which the stretch has no results that pass the check, as neighbouring doubles give
    /// values too far apart where it crosses 0.
    fn blind_spot(&self, Stretch { ends, sign }: Stretch) -> Option<f64> {
        let mut bracket = Interval::new(ends[0].at, ends[1].at);
        let is_past = |at: f64| self.sample(at).value.map(|value| value.low * sign > 0.0);
        (!is_past(bracket.low)? && is_past(bracket.high)?).then_some(())?;
        while let Some(at) = middle(bracket) {
            *(if is_past(at)? { &mut bracket.high } else { &mut bracket.low }) = at;
        }
        let Interval { low, high } = self.motion(bracket).ok()?.value;
        (high - low > COARSE && (high - low).is_finite())
            .then(|| shortest(1e9 * (high - low), 2e9 * (high - low)))
    }

    /// The numbers of the stretches, from the highest down. Results in a blind spot try the lower ones first.
    fn rows(&self, stretches: &[Stretch]) -> Vec<[f64; 5]> {
        let (mut rows, mut last_resorts) = (Vec::new(), Vec::new());
        for (index, &stretch) in stretches.iter().enumerate().rev() {
            let row @ [low, high, sign, least, most] = stretch.numbers(&stretches[..index]);
            let Some(size) = (index > 0).then(|| self.blind_spot(stretch)).flatten() else {
                rows.push(row);
                continue;
            };
            let seen = [[least, -size], [size, most]].into_iter().filter(|[from, to]| from < to);
            rows.extend(seen.map(|[from, to]| [low, high, sign, from, to]));
            last_resorts.push(row);
        }
        [rows, last_resorts].concat()
    }

    fn stretches(&self, samples: &[Sample]) -> Option<Vec<Stretch>> {
        let mut directions: Vec<f64> = samples.iter().filter_map(|sample| sample.direction).collect();
        directions.dedup();
        (directions.len() <= MOST_STRETCHES).then_some(())?;
        let (mut stretches, mut index) = (Vec::new(), 0);
        while let Some(&sample) = samples.get(index) {
            if let Some(sign) = sample.direction {
                let (low, _) = self.follow(sample, samples[..index].iter().rev().copied(), sign);
                let (high, passed) = self.follow(sample, samples[index + 1..].iter().copied(), sign);
                // Where rounding swamps the slope, many a sample stands alone and gets nowhere.
                let progress = low.value.zip(high.value).map(|(from, to)| to.minus(from));
                let moves = low.at < high.at && progress.is_some_and(|change| !change.holds(0.0));
                stretches.extend(moves.then_some(Stretch { ends: [low, high], sign }));
                (stretches.len() <= MOST_STRETCHES).then_some(())?;
                index += passed;
            }
            index += 1;
        }
        stretches.retain(|&stretch| !self.refutes(stretch));
        (!stretches.is_empty()).then_some(stretches)
    }
}

/// Points across the domain, and at every scale from its ends and from 0.
fn grid(Interval { low, high }: Interval) -> impl Iterator<Item = f64> {
    let scales = (-26..=26).map(|step| libm::exp(libm::sinh(f64::from(step) / 4.0) * 2.0));
    let around = scales.flat_map(move |size| [low + size, high - size, size, -size]);
    let steps = if high - low < SEARCHED.high / 2.0 { EVEN_POINTS } else { 0 };
    let even = (1..steps).map(move |step| low + (high - low) * f64::from(step) / f64::from(steps));
    around.chain(even).chain([low, 0.0, high]).filter(move |x| (low..=high).contains(x))
}

/// The number with the fewest digits from `number` to `limit`.
fn shortest(number: f64, limit: f64) -> f64 {
    let allowed = Interval::point(number).hull(Interval::point(limit));
    let rounded = |digits: usize| {
        [number, number / 2.0 + limit / 2.0].map(|x| format!("{x:.digits$e}").parse().unwrap_or(number))
    };
    (0..16).flat_map(rounded).find(|&short| allowed.holds(short)).unwrap_or(number) + 0.0
}

impl Stretch {
    /// Moves an end out to that of the domain, if only rounding at the last values has stopped it short.
    fn extend(&mut self, side: usize, samples: &[Sample]) {
        let ([Some(low), Some(high)], end) = (self.ends.map(|end| end.value), self.ends[side]) else {
            return;
        };
        let (all, own) = (low.hull(high), [low, high][side]);
        let is_level = |sample: &Sample| {
            let drift = sample.value.map(|value| value.hull(own)).map(|both| both.high - both.low);
            sample.direction != Some(-self.sign)
                && drift.is_some_and(|drift| drift <= 1e-6 * (all.high - all.low).min(1.0))
        };
        let mut beyond = samples.iter().filter(|next| [next.at < end.at, next.at > end.at][side]);
        let last = samples[side * (samples.len() - 1)];
        if last.at.abs() < FAR && beyond.all(is_level) {
            self.ends[side] = last;
        }
    }

    /// `⟨low, high, sign, least, most⟩`, of which the last two bound its values.
    fn numbers(self, lower: &[Stretch]) -> [f64; 5] {
        let [low, high] = self.ends;
        let [first, last] = self.ends.map(|end| end.value.unwrap_or(Interval::ALL));
        let values = first.hull(last);
        // A value that this stretch only approaches, far out, is left to a lower one that has it.
        let is_left = |end: f64| {
            let is_far =
                |sample: &Sample| sample.at.abs() > FAR && sample.value.is_some_and(|own| own.holds(end));
            let has_it = |other: &Stretch| {
                let [a, b] = other.ends.map(|own| own.value.unwrap_or(Interval::ALL));
                a.hull(b).low < end - SLACK && end + SLACK < a.hull(b).high
            };
            self.ends.iter().any(is_far) && lower.iter().any(has_it)
        };
        let spread = (values.high - values.low).min(1.0);
        let beyond = |end: f64, side: f64| match side * SLACK * end.abs().max(spread) {
            _ if end * side > SEARCHED.high.sqrt() => f64::INFINITY * side,
            _ if is_left(end) => end - side * (SLACK * end.abs()).max(TINY),
            slack => shortest(end + slack, end + 10.0 * slack),
        };
        [low.at + 0.0, high.at + 0.0, self.sign, beyond(values.low, -1.0), beyond(values.high, 1.0)]
    }
}

/// The least and the greatest value of the rows, and between those the ends of the first gap, if there is one.
fn range_of(rows: &[[f64; 5]]) -> Vec<f64> {
    let mut values: Vec<Interval> =
        rows.iter().map(|&[.., least, most]| Interval::new(least, most)).collect();
    values.sort_by(|a, b| a.low.total_cmp(&b.low));
    let (mut reached, mut gap) = (values[0].high, None);
    for next in &values[1..] {
        gap = gap.or((next.low > reached).then_some([reached, next.low]));
        reached = reached.max(next.high);
    }
    [values[0].low].into_iter().chain(gap.into_iter().flatten()).chain([reached]).collect()
}

impl Graph<'_> {
    /// The expression without its assertions; `⟨stretches, range⟩`, of which the stretches run from the
    /// highest down; and 1 if they are proved.
    pub(crate) fn stretches(&mut self, u: Id) -> Option<Findings> {
        let (conditions, u) = self.assertions(u);
        let asserted = self.asserted_domain(&conditions);
        let curve = Curve::of(self, u).filter(|curve| curve.constants.values().all(|k| k.low == k.high))?;
        let domain = Some(curve.natural_domain(asserted).meet(SEARCHED)).filter(|d| d.low < d.high)?;
        self.spend_many(EFFORT);
        let (mut points, open) = curve.subdivide(domain)?;
        // Endless waves may look still at the few points that are sampled.
        (open.iter().all(|part| part.magnitude().high < FAR) || !self.is_all_waves(u)).then_some(())?;
        points.extend(grid(domain));
        points.sort_by(f64::total_cmp);
        points.dedup();
        let samples: Vec<Sample> = points.into_iter().map(|at| curve.sample(at)).collect();
        let mut stretches = curve.stretches(&samples)?;
        // Where the argument occurs once, a turn is a step that discards it, and that step's refusal stands.
        (stretches.len() == 1 || self.summary(u).unknowns > 1).then_some(())?;
        stretches.first_mut()?.extend(0, &samples);
        stretches.last_mut()?.extend(1, &samples);
        let overlaps = |part: &Interval| {
            stretches.iter().any(|Stretch { ends, .. }| ends[0].at < part.high && part.low < ends[1].at)
        };
        let is_proved = self.number(f64::from(u8::from(!open.iter().any(overlaps))));
        let rows = curve.rows(&stretches);
        let mut list = |numbers: &[f64]| {
            let numbers: Vec<Id> = numbers.iter().map(|&number| self.number(number)).collect();
            self.add(Op::List, &numbers)
        };
        let (range, rows) = (list(&range_of(&rows)), rows.iter().map(|row| list(row)).collect::<Vec<_>>());
        let rows = self.add(Op::List, &rows);
        Some(smallvec![self.body(u), self.add(Op::List, &[rows, range]), is_proved])
    }

    /// Whether the unknown occurs only inside sines and cosines.
    fn is_all_waves(&self, u: Id) -> bool {
        let is_wave = |call: ScalarCall| matches!(call.function, Scalar::Math(path) if matches!(&*path, "math.sin" | "math.cos"));
        let outside = self.subterms(u, |id| !self.scalar_call(id).is_some_and(is_wave));
        outside.iter().all(|&id| *self.op(id) != Op::Unknown)
    }
}
