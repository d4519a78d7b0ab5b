//! Polynomials whose coefficients are terms, from the constant one upwards.

use egg::Id;

use crate::derive::graph::Graph;
use crate::syntax::glyph::Prim;

pub(super) type Polynomial = Vec<Id>;

/// A sum this much smaller than its terms is rounding left over from an exact cancellation.
const CANCELLED: f64 = 1e-15;

/// The same for a remainder, which has been through several steps.
const DIVIDES: f64 = 1e-12;

impl Graph<'_> {
    pub(super) fn is_zero(&self, coefficient: Id) -> bool {
        self.literal(coefficient) == Some(0.0)
    }

    fn trimmed(&self, mut polynomial: Polynomial) -> Polynomial {
        while polynomial.last().is_some_and(|&last| self.is_zero(last)) {
            polynomial.pop();
        }
        polynomial
    }

    pub(super) fn constant_polynomial(&self, coefficient: Id) -> Polynomial {
        self.trimmed(vec![coefficient])
    }

    fn coefficient_sum(&mut self, a: Id, b: Id) -> Id {
        let cancels = match (self.literal(a), self.literal(b)) {
            (Some(a), Some(b)) => (a + b).abs() <= CANCELLED * a.abs(),
            _ => self.tidy(Prim::Subtract, None, a) == b,
        };
        match (cancels, a == b) {
            (true, _) => self.number(0.0),
            (_, true) => {
                let two = self.number(2.0);
                self.tidy(Prim::Multiply, Some(two), a)
            }
            _ => self.tidy(Prim::Add, Some(a), b),
        }
    }

    pub(super) fn polynomial_sum(&mut self, a: &[Id], b: &[Id]) -> Polynomial {
        let zero = self.number(0.0);
        let at = |polynomial: &[Id], power| polynomial.get(power).copied().unwrap_or(zero);
        let sum =
            (0..a.len().max(b.len())).map(|power| self.coefficient_sum(at(a, power), at(b, power))).collect();
        self.trimmed(sum)
    }

    pub(super) fn polynomial_product(&mut self, a: &[Id], b: &[Id]) -> Polynomial {
        let mut product = vec![self.number(0.0); (a.len() + b.len()).saturating_sub(1)];
        for (i, &left) in a.iter().enumerate() {
            for (j, &right) in b.iter().enumerate() {
                let term = self.tidy(Prim::Multiply, Some(left), right);
                product[i + j] = self.coefficient_sum(product[i + j], term);
            }
        }
        self.trimmed(product)
    }

    pub(super) fn negated_polynomial(&mut self, polynomial: &[Id]) -> Polynomial {
        polynomial.iter().map(|&coefficient| self.tidy(Prim::Subtract, None, coefficient)).collect()
    }

    pub(super) fn numbers_of(&self, polynomial: &[Id]) -> Option<Vec<f64>> {
        polynomial
            .iter()
            .map(|&coefficient| self.literal(coefficient).filter(|number| number.is_finite()))
            .collect()
    }

    pub(super) fn polynomial_of(&mut self, numbers: &[f64]) -> Polynomial {
        numbers.iter().map(|&number| self.number(number + 0.0)).collect()
    }

    /// The polynomial as an expression in `variable`, by Horner's scheme.
    pub(super) fn horner(&mut self, polynomial: &[Id], variable: Id) -> Id {
        let zero = self.number(0.0);
        polynomial.iter().rev().fold(zero, |higher, &coefficient| {
            let product = self.tidy(Prim::Multiply, Some(higher), variable);
            self.tidy(Prim::Add, Some(coefficient), product)
        })
    }
}

/// The quotient and the remainder.
pub(super) fn divide(dividend: &[f64], divisor: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut remainder = dividend.to_vec();
    let mut quotient = vec![0.0; (dividend.len() + 1).saturating_sub(divisor.len())];
    for power in (0..quotient.len()).rev() {
        quotient[power] = remainder[power + divisor.len() - 1] / divisor[divisor.len() - 1];
        for (left, coefficient) in remainder[power..].iter_mut().zip(divisor) {
            let difference = *left - quotient[power] * coefficient;
            *left = if difference.abs() <= DIVIDES * left.abs() { 0.0 } else { difference };
        }
    }
    remainder.truncate(divisor.len() - 1);
    while remainder.last() == Some(&0.0) {
        remainder.pop();
    }
    (quotient, remainder)
}

/// The greatest common divisor, with leading coefficient 1.
pub(super) fn common_divisor(a: &[f64], b: &[f64]) -> Vec<f64> {
    match b {
        [] => a.iter().map(|coefficient| coefficient / a[a.len() - 1]).collect(),
        _ => common_divisor(b, &divide(a, b).1),
    }
}

pub(super) fn integer_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { integer_divisor(b, a % b) }
}
