//! Finding the one exponential, or the one root, of which all those in an expression are powers.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::polynomial::integer_divisor;
use crate::derive::graph::Graph;
use crate::derive::scalar::Scalar;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::*;

/// The greatest whole power that a substitution may bring.
const GREATEST_POWER: f64 = 12.0;

/// `base⋆offset+rate×unknown`, where no base is e.
struct Exponential {
    id: Id,
    base: Option<Id>,
    offset: Id,
    rate: Id,
}

/// The least denominator that makes every number whole.
fn common_denominator(numbers: &[f64]) -> Option<f64> {
    let is_whole = |number: f64| (number - number.round()).abs() <= 1e-14 * number.abs();
    (1..=GREATEST_POWER as u8)
        .map(f64::from)
        .find(|denominator| numbers.iter().all(|number| is_whole(number * denominator)))
}

impl Graph<'_> {
    /// The expression with `pairs` replaced, if the unknown is then left only inside them.
    fn in_new_unknown(&mut self, u: Id, pairs: &[(Id, Id)]) -> Option<Id> {
        let is_replaced = |id| pairs.iter().any(|&(old, _)| old == id);
        let unknown = self.unknown();
        let is_left = self.subterms(u, |id| self.has_unknown(id) && !is_replaced(id)).contains(&unknown);
        (!is_left).then(|| self.replace(u, pairs))
    }

    fn power_of_unknown(&mut self, exponent: f64) -> Option<Id> {
        let (unknown, whole) = (self.unknown(), self.number(exponent.round()));
        (exponent.abs() <= 2.0 * GREATEST_POWER).then(|| self.tidy(Power, Some(unknown), whole))
    }

    fn exponential(&mut self, id: Id) -> Option<Exponential> {
        let (Power, base, exponent) = self.prim_call(id)? else { return None };
        if base.is_some_and(|base| self.has_unknown(base)) {
            return None;
        }
        let unknown = self.unknown();
        let &[offset, rate] = &self.coefficients(exponent, unknown)?[..] else { return None };
        Some(Exponential { id, base, offset, rate })
    }

    /// How many times as fast `other` grows as `first`.
    fn relative_rate(&mut self, first: &Exponential, other: &Exponential) -> Option<f64> {
        let logarithm = |base: Option<Id>| {
            base.map_or(Some(1.0), |base| self.literal(base).filter(|&b| b > 0.0).map(libm::log))
        };
        let bases =
            if first.base == other.base { 1.0 } else { logarithm(other.base)? / logarithm(first.base)? };
        let [(a, first_rest), (b, other_rest)] = [first.rate, other.rate].map(|rate| self.factored(rate));
        (first_rest == other_rest).then_some(bases * b / a).filter(|rate| rate.is_normal())
    }

    /// A term as a number times the rest.
    pub(super) fn factored(&self, id: Id) -> (f64, Option<Id>) {
        let times = |factor: f64, (number, rest): (f64, Option<Id>)| (factor * number, rest);
        match (self.literal(id), self.prim_call(id)) {
            (Some(number), _) => (number, None),
            (_, Some((Subtract, None, x))) => times(-1.0, self.factored(x)),
            (_, Some((Multiply, Some(w), x))) if self.literal(w).is_some() => {
                times(self.factored(w).0, self.factored(x))
            }
            _ => (1.0, Some(id)),
        }
    }

    /// `G` and an exponential `H`, for an expression that is `G∘H`.
    pub(crate) fn exponentials(&mut self, u: Id) -> Option<Findings> {
        let u = if self.summary(u).unknowns > 1 { self.with_exponentials(u) } else { u };
        let found: Vec<Exponential> =
            self.unknown_parts(u).into_iter().filter_map(|id| self.exponential(id)).collect();
        let first = found
            .iter()
            .find(|other| self.factored(other.rate).0 > 0.0)
            .or(found.first())
            .filter(|_| found.len() > 1)?;
        let rates: Vec<f64> =
            found.iter().map(|other| self.relative_rate(first, other)).collect::<Option<_>>()?;
        let denominator = common_denominator(&rates)?;
        let numerator = rates
            .iter()
            .fold(0, |divisor, rate| integer_divisor(divisor, (rate * denominator).abs().round() as u64));
        let unit = numerator as f64 / denominator;
        let mut pairs = Vec::new();
        for (exponential, rate) in found.iter().zip(&rates) {
            let power = self.power_of_unknown(rate / unit)?;
            let factor = match self.is_zero(exponential.offset) {
                true => self.number(1.0),
                false => self.folded_power(exponential.base, exponential.offset),
            };
            pairs.push((exponential.id, self.tidy(Multiply, Some(factor), power)));
        }
        let outer = self.in_new_unknown(u, &pairs)?;
        // The slowest exponential that is already there keeps its own base, which keeps whole answers whole.
        let slowest = found.iter().zip(&rates).find(|&(_, rate)| (rate - unit).abs() < 1e-9);
        let (model, scale) = slowest.map_or((first, unit), |(exponential, _)| (exponential, 1.0));
        let (scale, unknown) = (self.number(scale), self.unknown());
        let rate = self.tidy(Multiply, Some(scale), model.rate);
        let exponent = self.tidy(Multiply, Some(rate), unknown);
        let inner = self.tidy(Power, model.base, exponent);
        Some(smallvec![self.body(outer), self.body(inner)])
    }

    fn folded_power(&mut self, base: Option<Id>, exponent: Id) -> Id {
        let power = self.tidy(Power, base, exponent);
        self.value(power).map_or(power, |number| self.number(number))
    }

    /// The base and the exponent of a root or a fractional power.
    pub(super) fn root(&self, id: Id) -> Option<(Id, f64)> {
        let call = self.scalar_call(id)?;
        match (call.function, call.w) {
            (Scalar::Prim(Root), None) => Some((call.x, 0.5)),
            (Scalar::Prim(Root), Some(degree)) => Some((call.x, 1.0 / self.literal(degree)?)),
            (Scalar::Prim(Power), Some(base)) => Some((base, self.literal(call.x)?)),
            _ => None,
        }
        .filter(|(_, exponent)| exponent.fract() != 0.0 && exponent.is_finite())
    }

    /// `G` and a root `H` of a linear form, for an expression that is `G∘H`.
    pub(crate) fn radicals(&mut self, u: Id) -> Option<Findings> {
        let roots: Vec<(Id, (Id, f64))> =
            self.unknown_parts(u).into_iter().filter_map(|id| Some((id, self.root(id)?))).collect();
        // Assertions are left to a method that takes the greatest unknown, and not the greatest root of it.
        let base = roots.first().filter(|_| *self.op(u) != Op::Guard)?.1.0;
        let exponents: Vec<f64> = roots
            .iter()
            .map(|&(_, (other, exponent))| (other == base).then_some(exponent))
            .collect::<Option<_>>()?;
        let (degree, unknown) = (common_denominator(&exponents)?, self.unknown());
        let &[offset, rate] = &self.coefficients(base, unknown)?[..] else { return None };
        let whole = self.power_of_unknown(degree)?;
        let shifted = self.tidy(Subtract, Some(whole), offset);
        let mut pairs = vec![(unknown, self.tidy(Divide, Some(shifted), rate))];
        for (&(id, _), exponent) in roots.iter().zip(exponents) {
            pairs.push((id, self.power_of_unknown(exponent * degree)?));
        }
        let outer = self.replace(u, &pairs);
        let degree = self.number(degree);
        let inner = self.tidy(Root, Some(degree), base);
        Some(smallvec![self.body(outer), self.body(inner)])
    }
}
