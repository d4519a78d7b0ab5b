//! Arithmetic on doubles that gives bounds on the true result, and the result itself where that is exact.

use super::interval::Interval;

/// Below this the error of a product or a quotient may itself underflow.
const SMALLEST_TRACKED: f64 = 1e-290;

/// The most by which a function of the platform's or of `libm` is off, in units in the last place.
const LIBRARY_ERROR: usize = 3;

/// A rounded result, given the sign of what the true one has more.
fn corrected(result: f64, error: f64) -> Interval {
    match result {
        _ if error > 0.0 => Interval::new(result, result.next_up()),
        _ if error < 0.0 => Interval::new(result.next_down(), result),
        _ => Interval::point(result),
    }
}

/// A result that is off by some steps. It keeps its sign, which an underflow leaves on the zero.
fn widened(result: f64, steps: usize) -> Interval {
    let (low, high) = (0..steps).fold((result, result), |(low, high), _| (low.next_down(), high.next_up()));
    match result {
        _ if result.is_nan() => Interval::ALL,
        _ if result.is_sign_positive() => Interval::new(low.max(0.0), high),
        _ => Interval::new(low, high.min(0.0)),
    }
}

pub(super) fn sum(a: f64, b: f64) -> Interval {
    let sum = a + b;
    if sum.is_infinite() && a.is_finite() && b.is_finite() {
        return widened(sum, 1);
    }
    let share = sum - a;
    corrected(sum, (a - (sum - share)) + (b - share))
}

/// An infinite end stands for large finite numbers, so zero times it is zero.
pub(super) fn product(a: f64, b: f64) -> Interval {
    match a * b {
        _ if a == 0.0 || b == 0.0 => Interval::point(0.0),
        product if a.is_infinite() || b.is_infinite() => Interval::point(product),
        product if product.is_infinite() || product.abs() < SMALLEST_TRACKED => widened(product, 1),
        product => corrected(product, a.mul_add(b, -product)),
    }
}

/// For a divisor that is not negative. Where both are zero or both infinite, only the sign is known.
pub(super) fn quotient(a: f64, b: f64) -> Interval {
    let b = b.abs();
    match a / b {
        _ if a == 0.0 => Interval::point(0.0),
        _ if a.is_infinite() && b.is_infinite() => Interval::point(0.0).hull(Interval::point(a)),
        quotient if b == 0.0 || a.is_infinite() || b.is_infinite() => Interval::point(quotient),
        quotient if quotient.is_infinite() || quotient.abs().min(a.abs()) < SMALLEST_TRACKED => {
            widened(quotient, 1)
        }
        quotient => corrected(quotient, (-quotient).mul_add(b, a)),
    }
}

/// For an exponent that is not negative, and a base that is not negative unless the exponent is whole.
pub(super) fn power(base: f64, exponent: f64) -> Interval {
    let result = if exponent == 0.5 { base.sqrt() } else { libm::pow(base, exponent) };
    let is_exact = match exponent {
        _ if base == 0.0 || base.abs() == 1.0 || base.is_infinite() || exponent.is_infinite() => true,
        0.5 if base > SMALLEST_TRACKED => return corrected(result, (-result).mul_add(result, base)),
        2.0 => return product(base, base),
        _ if exponent.fract() == 0.0 && exponent <= 64.0 => {
            let exact = (0..exponent as u8).try_fold(1.0, |power, _| product(power, base).as_point());
            exact == Some(result)
        }
        _ => false,
    };
    let side_of_one = match base.abs() {
        _ if base < 0.0 => Interval::ALL,
        size if size < 1.0 => Interval::new(0.0, 1.0),
        _ => Interval::new(1.0, f64::INFINITY),
    };
    if is_exact { Interval::point(result) } else { widened(result, LIBRARY_ERROR).meet(side_of_one) }
}

/// A library function at one point. All of them are exact where 0 or 1 gives 0 or 1.
pub(super) fn library(function: fn(f64) -> f64, x: f64) -> Interval {
    let result = function(x);
    let is_exact = x.is_infinite()
        || (x.abs() == 1.0 || x == 0.0) && (result == 0.0 || result.is_infinite())
        || (x, result) == (0.0, 1.0);
    if is_exact { Interval::point(result) } else { widened(result, LIBRARY_ERROR) }
}
