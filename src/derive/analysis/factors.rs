//! Products as a constant times powers of their factors, and the facts that read them so.

use std::f64::consts::PI;

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::interval::{Interval, Ranges};
use super::systems::System;
use crate::derive::graph::Graph;
use crate::derive::scalar::{Scalar, without_noise};
use crate::limits::with_stack;
use crate::rules::term::Op;
use crate::syntax::glyph::Mod1;
use crate::syntax::glyph::Prim::*;

/// The most factors that are followed, counting a shared one each time.
const MOST_FACTORS: usize = 64;

/// Each factor that holds the unknown, with its exponent, in the order of the terms.
pub(super) type Factors = Vec<(Id, f64)>;

/// How a term grows when the unknown is multiplied by a positive number, and whether a negative one does the same.
#[derive(Clone, Copy, PartialEq)]
struct Degree {
    power: f64,
    is_polynomial: bool,
}

fn without(factors: &Factors, factor: Id) -> Option<Factors> {
    let mut rest = factors.clone();
    rest.iter_mut().find(|(id, power)| *id == factor && *power >= 1.0)?.1 -= 1.0;
    rest.retain(|&(_, power)| power != 0.0);
    Some(rest)
}

/// Where the whole turn starts that takes in the most of these angles, and is nearest to the usual one.
fn start_of_turn(Interval { low, high }: Interval) -> f64 {
    match high - low {
        _ if -PI <= low && high <= PI => -PI,
        width if width < 2.0 * PI - 1e-9 => low / 2.0 + high / 2.0 - PI,
        _ => (-PI).min(high - 2.0 * PI).max(low),
    }
}

impl Graph<'_> {
    /// A root or a fractional power is not looked into, as its factors may be negative.
    pub(super) fn factors(&mut self, u: Id) -> Option<(Id, Factors)> {
        let (mut constant, mut factors, mut pending) = (self.number(1.0), Factors::new(), vec![(u, 1.0f64)]);
        for _ in 0..MOST_FACTORS {
            let Some((id, power)) = pending.pop() else {
                factors.retain(|&(_, power)| power != 0.0);
                factors.sort_by_key(|&(id, _)| id);
                return Some((constant, factors));
            };
            let call = self.scalar_call(id).filter(|_| power.fract() == 0.0);
            match call.map(|call| (call.function, call.w, call.x)) {
                _ if !self.has_unknown(id) => {
                    let exponent = self.number(power.abs());
                    let factor = self.tidy(Power, Some(id), exponent);
                    constant = self.tidy(if power < 0.0 { Divide } else { Multiply }, Some(constant), factor);
                }
                Some((Scalar::Prim(Multiply), Some(w), x)) => pending.extend([(w, power), (x, power)]),
                Some((Scalar::Prim(Divide), w, x)) => {
                    pending.extend(w.map(|w| (w, power)).into_iter().chain([(x, -power)]))
                }
                Some((Scalar::Prim(Subtract), None, x)) => {
                    pending.extend([(self.number(-1.0), power), (x, power)])
                }
                Some((Scalar::Prim(Root), None, x)) if power.abs() == 1.0 => pending.push((x, power / 2.0)),
                Some((Scalar::Prim(Power), Some(w), x))
                    if let Some(n) = self.literal(x)
                        && (n.fract() == 0.0 || power.abs() == 1.0) =>
                {
                    pending.push((w, power * n));
                }
                _ => match factors.iter_mut().find(|(known, _)| *known == id) {
                    Some((_, total)) => *total += power,
                    None => factors.push((id, power)),
                },
            }
        }
        None
    }

    pub(super) fn product_of(&mut self, factors: &[(Id, f64)]) -> Id {
        let mut sides = [self.number(1.0); 2];
        for &(id, power) in factors {
            let exponent = self.number(power.abs());
            let factor =
                if power.abs() == 0.5 { self.monad(Root, id) } else { self.tidy(Power, Some(id), exponent) };
            let side = usize::from(power < 0.0);
            sides[side] = self.tidy(Multiply, Some(sides[side]), factor);
        }
        self.tidy(Divide, Some(sides[0]), sides[1])
    }

    /// `⟨k,p⟩` and `G`, for a product that is `k×(G 𝕩)⋆p`, where `G` has its hardest factor to no power.
    pub(crate) fn raised(&mut self, u: Id) -> Option<Findings> {
        let (constant, factors) = self.factors(u).filter(|(_, factors)| factors.len() > 1)?;
        let exponent_in = |graph: &Graph, id: Id| match graph.prim_call(id)? {
            (Power, base, exponent) if base.is_none_or(|base| !graph.has_unknown(base)) => {
                Some((base, exponent))
            }
            _ => None,
        };
        let (exponentials, others): (Factors, Factors) =
            factors.iter().partition(|(id, _)| exponent_in(self, *id).is_some());
        let &(_, hardest) = others.iter().max_by_key(|(id, _)| self.summary(*id).height)?;
        let power = if exponentials.is_empty() { hardest.abs() } else { hardest };
        // Only what is under a root already is sure not to be negative.
        let rooted: Vec<Id> =
            self.unknown_parts(u).into_iter().filter_map(|id| Some(self.root(id)?.0)).collect();
        let mut inner: Factors = others.iter().map(|&(id, own)| (id, without_noise(own / power))).collect();
        let is_real =
            |&(id, own): &(Id, f64)| rooted.contains(&id) || (power.fract() == 0.0 && own.fract() == 0.0);
        (power != 1.0 && inner.iter().all(is_real)).then_some(())?;
        for (id, own) in exponentials {
            let ((base, exponent), share) = (exponent_in(self, id)?, self.number(own / power));
            let exponent = self.tidy(Multiply, Some(share), exponent);
            inner.push((self.tidy(Power, base, exponent), 1.0));
        }
        let (inner, power) = (self.product_of(&inner), self.number(power));
        Some(smallvec![self.add(Op::List, &[constant, power]), self.body(inner)])
    }

    pub(super) fn math_argument(&self, id: Id, name: &str) -> Option<Id> {
        let call = self.scalar_call(id).filter(|call| call.w.is_none())?;
        matches!(&call.function, Scalar::Math(path) if &**path == name).then_some(call.x)
    }

    /// The system without factors that cancel, if that leaves some formula with fewer items.
    pub(crate) fn reduced(&mut self, u: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let mut system = self.system(u, unknown)?;
        let mut has_changed = false;
        for formula in &mut system.formulas {
            let (constant, factors) = self.factors(*formula)?;
            let product = self.product_of(&factors);
            if system.items.iter().any(|&item| self.holds(*formula, item) && !self.holds(product, item)) {
                (*formula, has_changed) = (self.tidy(Multiply, Some(constant), product), true);
            }
        }
        has_changed.then(|| smallvec![self.restated(&system, &[])])
    }

    /// For two formulas that are `r×cos t` and `r×sin t`: their two results; the system with `r` and `t`
    /// first in their place; its other results; and the sign of `r` with the least that `t` may be.
    pub(crate) fn polar(&mut self, u: Id, y: Id) -> Option<Findings> {
        let system = self.system(u, y)?;
        let products: Vec<(Id, Factors)> =
            system.formulas.iter().map(|&id| self.factors(id)).collect::<Option<_>>()?;
        let waves = |name: &'static str| {
            let all = products.iter().enumerate().flat_map(|(index, (_, factors))| {
                factors.iter().map(move |factor| (index, factors, factor.0))
            });
            all.filter_map(|(index, factors, id)| {
                Some((index, self.math_argument(id, name)?, without(factors, id)?))
            })
            .collect::<Vec<_>>()
        };
        let sines = waves("math.sin");
        let (pair, angle, rest) = waves("math.cos").into_iter().find_map(|(first, angle, rest)| {
            let (second, ..) =
                sines.iter().find(|sine| sine.0 != first && sine.1 == angle && sine.2 == rest)?;
            Some(([first, *second], angle, rest))
        })?;
        let radius = self.product_of(&rest);
        let mut ranges = Ranges::given(self, &self.assertions(u).0);
        let (radii, angles) = (ranges.of(self, radius), ranges.of(self, angle));
        let start = start_of_turn(angles);
        // Within less than half a turn the point shows the sign of the radius, which is then 0 here.
        let is_half_turn = angles.high - angles.low <= PI && radii.low < 0.0 && radii.high > 0.0;
        let sign = if radii.high <= 0.0 { -1.0 } else { f64::from(u8::from(!is_half_turn)) };
        let bounds = [sign, if is_half_turn { angles.low } else { start }].map(|number| self.number(number));
        let point = pair.map(|index| self.tidy(Divide, Some(system.results[index]), products[index].0));
        let others = |all: &[Id]| {
            (0..all.len()).filter(|index| !pair.contains(index)).map(|index| all[index]).collect::<Vec<_>>()
        };
        let (formulas, results) =
            ([vec![radius, angle], others(&system.formulas)].concat(), others(&system.results));
        let rest = self.restated(&System { formulas, ..system }, &[]);
        Some(smallvec![
            self.add(Op::List, &point),
            rest,
            self.add(Op::List, &results),
            self.add(Op::List, &bounds)
        ])
    }

    fn degree(&self, id: Id) -> Option<Degree> {
        let inner = |id| with_stack(|| self.degree(id));
        if !self.has_unknown(id) || *self.op(id) == Op::Unknown {
            return Some(Degree { power: f64::from(u8::from(self.has_unknown(id))), is_polynomial: true });
        }
        let Some(call) = self.scalar_call(id) else {
            let call = self.node(id).as_call().filter(|call| call.w.is_none())?;
            return match self.op(call.f) {
                Op::Item { .. } => inner(call.x),
                _ => Some(self.degree(call.x)?)
                    .zip(self.folded_by(id))
                    .map(|(own, is_sum)| Degree { is_polynomial: own.is_polynomial && is_sum, ..own }),
            };
        };
        let (w, x) = (call.w.map_or(Some(None), |w| inner(w).map(Some))?, inner(call.x)?);
        let (power, is_smooth) = match (&call.function, w.map(|w| w.power)) {
            (Scalar::Prim(prim @ (Subtract | Modulus)), None) => (x.power, *prim == Subtract),
            (Scalar::Prim(Root), None) => (x.power / 2.0, false),
            (Scalar::Prim(Add | Subtract), Some(left)) if left == x.power => (left, true),
            (Scalar::Math(path), Some(left)) if left == x.power && &**path == "math.hypot" => (left, false),
            (Scalar::Prim(Multiply), Some(left)) => (left + x.power, true),
            (Scalar::Prim(Divide), Some(left)) if x.power == 0.0 => (left, true),
            (Scalar::Prim(Power), Some(left)) => {
                self.literal(call.x).map(|n| (left * n, n.fract() == 0.0))?
            }
            _ => return None,
        };
        Some(Degree {
            power,
            is_polynomial: is_smooth && x.is_polynomial && w.is_none_or(|w| w.is_polynomial),
        })
    }

    /// For `+´v` or `⌈´v`, whether it is the sum.
    fn folded_by(&self, id: Id) -> Option<bool> {
        let call = self.node(id).as_call().filter(|call| *self.op(call.f) == Op::Mod1(Mod1::Fold))?;
        [Ceiling, Add]
            .iter()
            .position(|&prim| *self.op(self.child(call.f, 0)) == Op::Prim(prim))
            .map(|index| index == 1)
    }

    /// The constant that multiplies the unknown or each of its items, and the other factors, which all have.
    fn common_factors(&mut self, u: Id) -> Option<(Id, Factors)> {
        let unknown = self.unknown();
        let Some(system) = self.system(u, unknown) else {
            let (constant, factors) = self.factors(self.assertions(u).1)?;
            return Some((constant, without(&factors, unknown)?));
        };
        let (mut constants, mut common) = (Vec::new(), None);
        for (&formula, &item) in system.formulas.iter().zip(&system.items) {
            let (constant, factors) = self.factors(formula)?;
            let rest = without(&factors, item)?;
            (*common.get_or_insert_with(|| rest.clone()) == rest).then_some(())?;
            constants.push(constant);
        }
        let are_equal = constants.iter().all(|&constant| constant == constants[0]);
        let constant = if are_equal { constants[0] } else { self.add(Op::List, &constants) };
        common.filter(|_| system.formulas.len() == system.items.len()).map(|common| (constant, common))
    }

    /// For `k×𝕩×H N 𝕩`, where `N` gives one number and grows as a power `p`: `k`, `H`, `N`, and `𝕩×(H 𝕩)⋆p`
    /// with the bounds of `N` asserted.
    pub(crate) fn scaled(&mut self, u: Id) -> Option<Findings> {
        let (constant, factors) = self.common_factors(u)?;
        let (scale, unknown) = (self.product_of(&factors), self.unknown());
        let is_one_number = |graph: &Graph, id: Id| {
            graph.folded_by(id).is_some() || graph.scalar_call(id).is_some() && graph.item_count(id).is_some()
        };
        let mut parts = self.dominators(scale, unknown).into_iter().rev();
        let (size, degree) =
            parts.find_map(|id| Some((id, self.degree(id).filter(|_| is_one_number(self, id))?)))?;
        // A norm makes a plainer equation than its square does.
        let norm = self.monad(Root, size);
        let is_in_norm = self.dominators(scale, unknown).contains(&norm);
        let by_norm = self.degree(norm).filter(|_| is_in_norm);
        by_norm
            .and_then(|degree| self.scaled_by(u, (constant, &factors), norm, degree))
            .or_else(|| self.scaled_by(u, (constant, &factors), size, degree))
    }

    fn scaled_by(&mut self, u: Id, product: (Id, &Factors), size: Id, degree: Degree) -> Option<Findings> {
        let ((constant, factors), unknown) = (product, self.unknown());
        let bounds = match self.node(size).as_call().filter(|_| self.folded_by(size).is_some()) {
            Some(fold) if Ranges::given(self, &[]).of(self, fold.x).low >= 0.0 => Interval::NATURAL,
            Some(_) => Interval::ALL,
            None => Ranges::given(self, &self.assertions(u).0).of(self, size),
        };
        let outer: Factors =
            factors.iter().map(|&(id, power)| (self.replace(id, &[(size, unknown)]), power)).collect();
        let scale = self.product_of(&outer);
        let tests = self.within(unknown, bounds);
        let is_positive = Ranges::given(self, &tests).of(self, scale).low >= 0.0;
        (self.is_scalar(scale)
            && !self.spreads(scale)
            && degree.power > 0.0
            && (degree.is_polynomial || is_positive))
            .then_some(())?;
        let raised: Factors = [(unknown, 1.0)]
            .into_iter()
            .chain(outer.iter().map(|&(id, power)| (id, power * degree.power)))
            .collect();
        let (product, message) = (self.product_of(&raised), self.text(""));
        let (_, merged) = self.factors(product).filter(|(_, merged)| !merged.is_empty())?;
        let product = if merged.len() < raised.len() { self.product_of(&merged) } else { product };
        let equation = tests.iter().fold(product, |rest, &test| self.add(Op::Guard, &[test, message, rest]));
        Some(smallvec![constant, self.body(scale), self.body(size), self.body(equation)])
    }
}
