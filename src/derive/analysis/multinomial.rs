//! Polynomials in several variables: a normal form for sums of products, whatever their spelling.
//!
//! A variable is any term that arithmetic does not take apart, and any constant that is no number.

use std::collections::BTreeMap;

use egg::Id;
use rustc_hash::FxHashMap;

use crate::derive::graph::Graph;
use crate::derive::scalar::Scalar;
use crate::syntax::glyph::Prim::*;

/// Beyond this an expansion is of no use to any rule.
const MOST_TERMS: usize = 200;
const HIGHEST_POWER: f64 = 12.0;

/// A sum this much smaller than its terms is rounding left over from an exact cancellation.
const CANCELLED: f64 = 1e-14;

/// The exponent of each variable, which may be negative but not 0.
pub(super) type Monomial = BTreeMap<Id, i32>;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Multinomial(pub(super) BTreeMap<Monomial, f64>);

/// Its denominator is 1 or has several terms.
#[derive(Clone, PartialEq)]
pub(super) struct Fraction {
    pub(super) above: Multinomial,
    pub(super) below: Multinomial,
}

fn product(a: &Monomial, b: &Monomial) -> Monomial {
    let mut product = a.clone();
    b.iter().for_each(|(&variable, power)| *product.entry(variable).or_default() += power);
    product.retain(|_, power| *power != 0);
    product
}

impl Multinomial {
    pub(super) fn term(monomial: Monomial, coefficient: f64) -> Multinomial {
        Multinomial((coefficient != 0.0).then_some((monomial, coefficient)).into_iter().collect())
    }

    pub(super) fn number(number: f64) -> Multinomial {
        Multinomial::term(Monomial::new(), number)
    }

    pub(super) fn variable(id: Id) -> Multinomial {
        Multinomial::term([(id, 1)].into(), 1.0)
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn as_number(&self) -> Option<f64> {
        self.0.keys().all(Monomial::is_empty).then(|| self.0.values().sum::<f64>() + 0.0)
    }

    pub(super) fn variables(&self) -> Vec<Id> {
        let mut variables: Vec<Id> = self.0.keys().flat_map(Monomial::keys).copied().collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    fn add(&mut self, monomial: Monomial, coefficient: f64) {
        let sum = self.0.remove(&monomial).unwrap_or(0.0) + coefficient;
        if sum.abs() > CANCELLED * coefficient.abs() || !sum.is_finite() {
            self.0.insert(monomial, sum);
        }
    }

    pub(super) fn plus(&self, other: &Multinomial) -> Multinomial {
        let mut sum = self.clone();
        other.0.iter().for_each(|(monomial, &coefficient)| sum.add(monomial.clone(), coefficient));
        sum
    }

    pub(super) fn minus(&self, other: &Multinomial) -> Multinomial {
        self.plus(&other.map(|coefficient| -coefficient))
    }

    pub(super) fn map(&self, change: impl Fn(f64) -> f64) -> Multinomial {
        Multinomial(
            self.0.iter().map(|(monomial, &coefficient)| (monomial.clone(), change(coefficient))).collect(),
        )
    }

    pub(super) fn times(&self, other: &Multinomial) -> Multinomial {
        let mut sum = Multinomial::default();
        for (left, a) in &self.0 {
            other.0.iter().for_each(|(right, b)| sum.add(product(left, right), a * b));
        }
        sum
    }

    /// As a polynomial in the variables that pass the test, with coefficients in the others.
    pub(super) fn split(&self, is_main: impl Fn(Id) -> bool) -> BTreeMap<Monomial, Multinomial> {
        let mut parts: BTreeMap<Monomial, Multinomial> = BTreeMap::new();
        for (monomial, &coefficient) in &self.0 {
            let (main, rest) = monomial.iter().partition(|(variable, _)| is_main(**variable));
            parts.entry(main).or_default().add(rest, coefficient);
        }
        parts
    }

    /// The coefficient of each power of one variable, if none is negative.
    pub(super) fn by_powers(&self, variable: Id) -> Option<Vec<Multinomial>> {
        let mut coefficients = Vec::new();
        for (monomial, coefficient) in self.split(|id| id == variable) {
            let power = usize::try_from(monomial.values().sum::<i32>()).ok()?;
            coefficients.resize(coefficients.len().max(power + 1), Multinomial::default());
            coefficients[power] = coefficient;
        }
        Some(coefficients)
    }

    /// The polynomial with these coefficients, from the constant one upwards, at `value`.
    pub(super) fn at(coefficients: &[Multinomial], value: &Multinomial) -> Multinomial {
        coefficients.iter().rev().fold(Multinomial::default(), |higher, own| higher.times(value).plus(own))
    }
}

impl Fraction {
    pub(super) fn whole(above: Multinomial) -> Fraction {
        Fraction { above, below: Multinomial::number(1.0) }
    }

    fn new(above: Multinomial, below: Multinomial) -> Option<Fraction> {
        let fraction = match below.0.first_key_value()? {
            (monomial, divisor) if below.0.len() == 1 => {
                let reciprocal = monomial.iter().map(|(&variable, power)| (variable, -power)).collect();
                Fraction::whole(
                    above.times(&Multinomial::term(reciprocal, 1.0)).map(|number| number / divisor),
                )
            }
            _ => Fraction { above, below },
        };
        let is_manageable = |side: &Multinomial| {
            side.0.len() <= MOST_TERMS
                && side.0.values().all(|number| number.is_finite())
                && side
                    .0
                    .keys()
                    .flat_map(Monomial::values)
                    .all(|power| f64::from(power.abs()) <= 4.0 * HIGHEST_POWER)
        };
        (is_manageable(&fraction.above) && is_manageable(&fraction.below)).then_some(fraction)
    }

    pub(super) fn as_whole(&self) -> Option<&Multinomial> {
        self.below.as_number().map(|_| &self.above)
    }

    fn plus(&self, other: &Fraction) -> Option<Fraction> {
        if self.below == other.below {
            return Fraction::new(self.above.plus(&other.above), self.below.clone());
        }
        let above = self.above.times(&other.below).plus(&other.above.times(&self.below));
        Fraction::new(above, self.below.times(&other.below))
    }

    fn negated(&self) -> Fraction {
        Fraction { above: self.above.map(|number| -number), below: self.below.clone() }
    }

    fn times(&self, other: &Fraction) -> Option<Fraction> {
        Fraction::new(self.above.times(&other.above), self.below.times(&other.below))
    }

    fn power(&self, exponent: i32) -> Option<Fraction> {
        let base =
            if exponent < 0 { Fraction::new(self.below.clone(), self.above.clone())? } else { self.clone() };
        (0..exponent.abs()).try_fold(Fraction::whole(Multinomial::number(1.0)), |power, _| power.times(&base))
    }
}

impl Graph<'_> {
    /// The term as a number or as one variable.
    pub(super) fn unexpanded(&self, id: Id) -> Multinomial {
        self.literal(id).map_or_else(|| Multinomial::variable(id), Multinomial::number)
    }

    /// The expression multiplied out. `meanings` says what some of its parts stand for.
    pub(super) fn expanded(&mut self, u: Id, meanings: &[(Id, Fraction)]) -> Option<Fraction> {
        let mut done: FxHashMap<Id, Fraction> = meanings.iter().cloned().collect();
        let is_arithmetic = |id: Id| match self.scalar_call(id).map(|call| (call.function, call.w, call.x)) {
            Some((Scalar::Prim(Add | Subtract | Divide), ..) | (Scalar::Prim(Not), None, _)) => true,
            Some((Scalar::Prim(Multiply), Some(_), _)) => true,
            Some((Scalar::Prim(Power), Some(_), x)) => {
                self.literal(x).is_some_and(|n| n.fract() == 0.0 && n.abs() <= HIGHEST_POWER)
            }
            _ => false,
        };
        let of = |graph: &Graph, done: &FxHashMap<Id, Fraction>, id: Id| {
            done.get(&id).cloned().unwrap_or_else(|| Fraction::whole(graph.unexpanded(id)))
        };
        for id in self.subterms(u, |id| self.has_unknown(id) && !done.contains_key(&id) && is_arithmetic(id))
        {
            let call = self.scalar_call(id)?;
            let (w, x) = (call.w.map(|w| of(self, &done, w)), of(self, &done, call.x));
            let fraction = match (call.function, w) {
                (Scalar::Prim(Add), None) => x,
                (Scalar::Prim(Subtract), None) => x.negated(),
                (Scalar::Prim(Not), None) => Fraction::whole(Multinomial::number(1.0)).plus(&x.negated())?,
                (Scalar::Prim(Divide), None) => x.power(-1)?,
                (Scalar::Prim(Add), Some(w)) => w.plus(&x)?,
                (Scalar::Prim(Subtract), Some(w)) => w.plus(&x.negated())?,
                (Scalar::Prim(Divide), Some(w)) => {
                    Fraction::new(w.above.times(&x.below), w.below.times(&x.above))?
                }
                (Scalar::Prim(Power), Some(w)) => w.power(self.literal(call.x)? as i32)?,
                (_, w) => w?.times(&x)?,
            };
            self.spend_many(fraction.above.0.len());
            done.insert(id, fraction);
        }
        Some(of(self, &done, u))
    }

    /// A monomial times a number that is not negative.
    fn monomial_term(&mut self, monomial: &Monomial, size: f64) -> Id {
        let mut sides = [size, 1.0].map(|number| self.number(number));
        for (&variable, &power) in monomial {
            let exponent = self.number(f64::from(power.abs()));
            let (factor, side) = (self.tidy(Power, Some(variable), exponent), usize::from(power < 0));
            sides[side] = self.tidy(Multiply, Some(sides[side]), factor);
        }
        self.tidy(Divide, Some(sides[0]), sides[1])
    }

    /// As a person would write it: what is added comes before what is taken away.
    pub(super) fn term_of(&mut self, multinomial: &Multinomial) -> Id {
        let mut sums = [self.number(0.0); 2];
        for (monomial, &coefficient) in multinomial.0.iter().rev() {
            let (term, side) =
                (self.monomial_term(monomial, coefficient.abs()), usize::from(coefficient < 0.0));
            sums[side] = self.tidy(Add, Some(term), sums[side]);
        }
        self.tidy(Subtract, Some(sums[0]), sums[1])
    }

    pub(super) fn quotient_of(&mut self, above: &Multinomial, below: &Multinomial) -> Id {
        let (above, below) = (self.term_of(above), self.term_of(below));
        self.tidy(Divide, Some(above), below)
    }
}
