//! Logarithm and exponential without branches or tables, so that a loop over them vectorises and
//! gives the bits that one call does. Both carry their leading terms exactly and round once at the
//! end, for an error of about 0.52 units in the last place.

/// `ln 2` in two parts. The first has 32 bits, so its product with an exponent is exact.
const LN2_HIGH: f64 = f64::from_bits(0x3FE6_2E42_FEE0_0000);
const LN2_LOW: f64 = f64::from_bits(0x3DEA_39EF_3579_3C76);
/// Adding this leaves a rounded integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// The leading 21 bits: the product of two such numbers is exact.
#[inline(always)]
fn head(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & !0xFFFF_FFFF)
}

/// The sum and its rounding error, where `large` is zero or has the greater exponent.
#[inline(always)]
fn exact_sum(large: f64, small: f64) -> (f64, f64) {
    let sum = large + small;
    (sum, (large - sum) + small)
}

/// A polynomial from its constant term up, as two interleaved halves that do not wait on each other.
#[inline(always)]
fn polynomial(x: f64, c: [f64; 12]) -> f64 {
    let x2 = x * x;
    let even = c[0] + x2 * (c[2] + x2 * (c[4] + x2 * (c[6] + x2 * (c[8] + x2 * c[10]))));
    let odd = c[1] + x2 * (c[3] + x2 * (c[5] + x2 * (c[7] + x2 * (c[9] + x2 * c[11]))));
    even + x * odd
}

/// `2÷3`, `2÷5`, …: the series of `2×atanh` after its first term.
const ATANH_TERMS: [f64; 12] = {
    let mut terms = [0.0; 12];
    let mut index = 0;
    while index < terms.len() {
        terms[index] = 2.0 / (2 * index + 3) as f64;
        index += 1;
    }
    terms
};

/// `÷3!`, `÷4!`, …: the series of the exponential after its square term.
const EXP_TERMS: [f64; 12] = {
    let (mut terms, mut factorial) = ([0.0; 12], 2.0);
    let mut index = 0;
    while index < terms.len() {
        factorial *= (index + 3) as f64;
        terms[index] = 1.0 / factorial;
        index += 1;
    }
    terms
};

/// The natural logarithm.
#[inline(always)]
pub(crate) fn log(x: f64) -> f64 {
    const HALF_ROOT_TWO: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let subnormal = x < f64::MIN_POSITIVE;
    let normal = if subnormal { x * (1u64 << 54) as f64 } else { x };

    // x = (1+f)×2⋆exponent, with 1+f between √÷2 and √2.
    let shifted = normal.to_bits().wrapping_add(1f64.to_bits() - HALF_ROOT_TWO);
    let biased = f64::from_bits(ROUNDER.to_bits() | shifted >> 52) - ROUNDER;
    let exponent = biased - if subnormal { 1023.0 + 54.0 } else { 1023.0 };
    let f = f64::from_bits((shifted & ((1 << 52) - 1)) + HALF_ROOT_TWO) - 1.0;

    // log(1+f) = 2×atanh s, where s = f÷2+f is found in two parts.
    let reciprocal = 1.0 / (2.0 + f);
    let (s_high, f_high) = (head(f * reciprocal), head(f));
    let s_low = (((f - 2.0 * s_high) - s_high * f_high) - s_high * (f - f_high)) * reciprocal;
    let s = s_high + s_low;
    let tail = s * (s * s) * polynomial(s * s, ATANH_TERMS);
    let (sum, error) = exact_sum(exponent * LN2_HIGH, 2.0 * s_high);
    let result = sum + (tail + (error + (2.0 * s_low + exponent * LN2_LOW)));

    let at_edge = if x == 0.0 {
        f64::NEG_INFINITY
    } else if x < 0.0 {
        f64::NAN
    } else {
        x
    };
    if (x > 0.0) & (x < f64::INFINITY) { result } else { at_edge }
}

/// The exponential.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    // Beyond these the result is 0 or ∞ anyway.
    let x = x.clamp(-750.0, 710.0);

    // x = r+exponent×ln 2, with r in two parts and at most half of ln 2.
    let exponent = (x * std::f64::consts::LOG2_E + ROUNDER) - ROUNDER;
    let reduced = x - exponent * LN2_HIGH;
    let r_high = head(reduced);
    let r_low = (reduced - r_high) - exponent * LN2_LOW;
    let r = r_high + r_low;

    let (linear, first_error) = exact_sum(1.0, r_high);
    let (quadratic, second_error) = exact_sum(linear, 0.5 * r_high * r_high);
    let small = (first_error + second_error) + r_low * (1.0 + 0.5 * (r + r_high));
    let mantissa = quadratic + (r * (r * r) * polynomial(r, EXP_TERMS) + small);

    // Two factors, since the whole power of two may be out of range when the result is not.
    let power_of_two = |n: f64| f64::from_bits((n + (ROUNDER + 1023.0)).to_bits() << 52);
    let half = (0.5 * exponent + ROUNDER) - ROUNDER;
    let result = mantissa * power_of_two(half) * power_of_two(exponent - half);
    if x.is_nan() { x } else { result }
}
