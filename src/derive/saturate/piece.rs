//! A function that rises or falls on its whole domain: its values at the ends bound the result, and settle the root.

use egg::Id;

use super::extract::width;
use super::solve::Solver;
use crate::derive::analysis::interval::{Interval, Ranges};
use crate::derive::finish::{Candidate, Guard};
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::scalar::{Scalar, is_comparison, without_noise};
use crate::derive::substitute::Substitution;
use crate::rules::term::{NO_PREIMAGE, Op};
use crate::syntax::glyph::Prim::{self, *};

/// How many doubles a computed bound may lie from the point at which its test turns.
const NEAREST: usize = 4;

/// A result that another piece may well give.
const MODERATE: f64 = 99.0;

/// An end of the domain, and the comparison that a point inside makes with it.
#[derive(Clone, Copy)]
struct End {
    at: f64,
    comparison: Prim,
}

impl Graph<'_> {
    fn at_point(&mut self, expression: Id, point: f64) -> Id {
        let point = self.number(point + 0.0);
        Substitution::of_unknown(point).apply(self, expression)
    }

    /// Whether the answer is a constant, as for a piece that is one point, at which the expression is NaN.
    pub(super) fn has_no_value_at(&mut self, expression: Id, x: Id) -> bool {
        self.literal(x).is_some_and(|point| {
            let image = self.at_point(expression, point);
            let is_number = self.dyad(image, Equal, image);
            self.is(is_number, Property::Zero)
        })
    }

    /// The value at a point, or just beside it if that is far off, as on the other side of a pole.
    fn limit(&mut self, expression: Id, point: f64, from_above: bool) -> Id {
        let beside = if from_above { point.next_up() } else { point.next_down() };
        let [own, near] = [point, beside].map(|at| self.at_point(expression, at));
        match (self.value(own), self.value(near)) {
            (Some(a), Some(b)) if (a - b).abs() > 0.1 * (1.0 + a.abs()) => near,
            _ => own,
        }
    }

    fn has_corner(&self, expression: Id) -> bool {
        self.unknown_parts(expression).into_iter().any(|id| match self.scalar_call(id) {
            Some(call) => {
                matches!(
                    (call.function, call.w),
                    (Scalar::Prim(Floor | Ceiling | Modulus), _) | (Scalar::Prim(Multiply), None)
                ) || self.prim_call(id).is_some_and(|(prim, ..)| is_comparison(prim))
            }
            None => *self.op(id) != Op::Unknown,
        })
    }

    /// Bounds round outwards, so this moves one in to the last double that passes the tests.
    fn end(&mut self, bound: f64, is_low: bool, tests: &[Id]) -> Option<End> {
        let [inwards, outwards] =
            if is_low { [f64::next_up, f64::next_down] } else { [f64::next_down, f64::next_up] };
        let passes = |&point: &f64| {
            tests.iter().all(|&test| {
                let test = self.at_point(test, point);
                self.is(test, Property::One)
            })
        };
        let inside =
            std::iter::successors(Some(bound), |&point| Some(inwards(point))).take(NEAREST).find(passes)?;
        let (closed, open) = if is_low { (GreaterEqual, Greater) } else { (LessEqual, Less) };
        let outside = outwards(inside) + 0.0;
        Some(if width(outside) < width(inside) {
            End { at: outside, comparison: open }
        } else {
            End { at: inside, comparison: closed }
        })
    }
}

/// Points inside a range, from near one end to near the other.
fn spread(Interval { low, high }: Interval) -> Vec<f64> {
    let steps = [1e-3, 0.1, 0.7, 3.0, 20.0, 1e3];
    match (low.is_finite(), high.is_finite()) {
        (true, true) => [1e-5, 1e-3, 0.2, 0.47, 0.8, 0.999, 0.99999]
            .iter()
            .map(|share| low + (high - low) * share)
            .collect(),
        (true, false) => steps.iter().map(|step| low + step * low.abs().max(1.0)).collect(),
        (false, true) => steps.iter().map(|step| high - step * high.abs().max(1.0)).collect(),
        (false, false) => steps.iter().flat_map(|&step| [step, -step]).collect(),
    }
}

impl Solver<'_, '_, '_> {
    /// The root, the same clamped if rounding needs that, and guards on the result in place of the domain's bounds.
    pub(super) fn by_range(&mut self, x: Id) -> Option<(Id, Id, Vec<Guard>)> {
        let (y, is_elementwise, range) = (self.result(), self.is_elementwise(), self.domain.range);
        let (body, easiest) = (self.domain.body, self.domain.easiest);
        let graph = &mut self.inner.search.graph;
        let has_use = graph.summary(x).has_choice || !self.domain.guards.is_empty();
        let function = graph.body(body);
        if !has_use
            || !graph.summary(function).is_closed()
            || !graph.is_scalar(body)
            || graph.spreads(body)
            || graph.has_corner(easiest)
            || range.as_point().is_some()
        {
            return None;
        }
        let mut tests: Vec<Id> =
            self.domain.guards.iter().flat_map(|guard| graph.conjuncts(guard.condition)).collect();
        tests.retain(|&test| graph.is_plain_bound(test));
        let rises = graph.direction_within(easiest, range)? > 0.0;
        let Candidate { mut guards, value: root } = self.root_within(x, range)?;
        let graph = &mut self.inner.search.graph;
        let (message, mut value, mut bounds, mut open_ends) =
            (graph.leaf(Op::Expected(NO_PREIMAGE.into())), root, Vec::new(), Vec::new());
        for (bound, is_low) in
            [(range.low, true), (range.high, false)].into_iter().filter(|(bound, _)| bound.is_finite())
        {
            let End { at, comparison } = graph.end(bound, is_low, &tests)?;
            // At an open end a sign or a comparison may jump, so the limit is that of the form without them.
            let is_closed = matches!(comparison, LessEqual | GreaterEqual);
            let form = if !is_closed && graph.has_corner(body) { easiest } else { body };
            let image = if is_closed { graph.at_point(form, at) } else { graph.limit(form, at, is_low) };
            let (point, unknown) = (graph.number(at), graph.unknown());
            open_ends.push(graph.dyad(unknown, comparison, point));
            let Some(limit) = graph.value(image).filter(|limit| limit.is_finite()) else { continue };
            let limit = graph.spelled_as(limit, image);
            bounds.push(graph.dyad(
                y,
                if rises { comparison } else { crate::derive::scalar::mirrored(comparison) },
                limit,
            ));
            let reached = Ranges::given(graph, &bounds).of(graph, root);
            let stays = at == 0.0 && if is_low { reached.low >= 0.0 } else { reached.high <= 0.0 };
            // A computed number will be printed without its noise, which may move the root.
            let mut numbers = graph.subterms(root, |_| true).into_iter().filter_map(|id| graph.literal(id));
            let is_noisy = numbers.any(|number| without_noise(number) != number);
            if is_closed && (is_noisy || !stays) {
                value = graph.clamped(value, comparison, point);
            }
        }
        let known = bounds.clone();
        if bounds.len() == 2 {
            guards.retain(|guard| !matches!(graph.op(guard.message), Op::Expected(_)));
        } else {
            // Towards an open end the result may stop short of infinity, and past that the formula gives a false root.
            for test in open_ends {
                let test = graph.slackened(test);
                let loose = Substitution::of_unknown(root).apply(graph, test);
                let reached = Ranges::given(graph, &known).of(graph, root);
                let margin = 1e-9 * range.low.abs().min(range.high.abs()).max(1e-3);
                if reached.low < range.low - margin || reached.high > range.high + margin {
                    guards.push(Guard { condition: graph.test_like(loose, is_elementwise), message });
                }
            }
        }
        // A root that overflows for a moderate result must leave that result to the other pieces.
        let [moderate, infinity] = [MODERATE, f64::INFINITY].map(|number| graph.number(number));
        let far = graph.replace_argument(root, y, moderate);
        if bounds.len() < 2 && graph.value(far) == Some(f64::INFINITY) {
            let is_finite = graph.dyad(root, Less, infinity);
            guards.push(Guard { condition: graph.test_like(is_finite, is_elementwise), message });
        }
        let on_result = bounds
            .into_iter()
            .map(|test| Guard { condition: graph.test_like(test, is_elementwise), message });
        Some((root, value, on_result.chain(guards).collect()))
    }

    /// Where the function is strictly monotone its roots stay apart, so the same one is right throughout.
    fn root_within(&mut self, x: Id, range: Interval) -> Option<Candidate> {
        let y = self.result();
        let graph = &mut self.inner.search.graph;
        let mut candidates = graph.candidates(x)?;
        if candidates.len() > 1 {
            for point in spread(range) {
                let image = graph.at_point(self.domain.body, point);
                let Some(image) = graph.value(image).map(|image| graph.number(image)) else { continue };
                let hits = |candidate: &Candidate| {
                    let back = graph.replace_argument(candidate.value, y, image);
                    graph.value(back).is_some_and(|back| (back - point).abs() <= 1e-6 * point.abs().max(1e-3))
                };
                let hits: Vec<bool> = candidates.iter().map(hits).collect();
                if hits.contains(&true) {
                    candidates = candidates
                        .into_iter()
                        .zip(hits)
                        .filter_map(|(candidate, hits)| hits.then_some(candidate))
                        .collect();
                } else if graph.is_well_conditioned(self.domain.body, point) {
                    return None;
                }
            }
        }
        (candidates.len() == 1).then(|| candidates.swap_remove(0))
    }
}

impl Graph<'_> {
    fn replace_argument(&mut self, term: Id, y: Id, value: Id) -> Id {
        let Op::Arg(level, _) = *self.op(y) else { return term };
        Substitution::of_arguments(level, None, value).apply(self, term)
    }

    /// Whether the result at a point tells that point from those near it.
    fn is_well_conditioned(&mut self, expression: Id, point: f64) -> bool {
        let [here, near] = [point, point * (1.0 + 1e-7)].map(|point| self.at_point(expression, point));
        self.value(here)
            .zip(self.value(near))
            .is_some_and(|(here, near)| (here - near).abs() > 1e-13 * here.abs())
    }
}
