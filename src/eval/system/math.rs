//! `•math`.

use super::SystemValue;
use super::function::SystemFunction;
use crate::array::{self, Error, Result, Value, bail};
use crate::eval::Namespace;

type Monadic = fn(f64) -> f64;
type Dyadic = fn(f64, f64) -> f64;

const MONADIC: [(&str, Monadic); 21] = [
    ("•math.Sin", f64::sin),
    ("•math.Cos", f64::cos),
    ("•math.Tan", f64::tan),
    ("•math.ASin", f64::asin),
    ("•math.ACos", f64::acos),
    ("•math.ATan", f64::atan),
    ("•math.Sinh", f64::sinh),
    ("•math.Cosh", f64::cosh),
    ("•math.Tanh", f64::tanh),
    ("•math.ASinh", libm::asinh),
    ("•math.ACosh", libm::acosh),
    ("•math.ATanh", libm::atanh),
    ("•math.Cbrt", libm::cbrt),
    ("•math.Log2", f64::log2),
    ("•math.Log10", f64::log10),
    ("•math.Log1p", f64::ln_1p),
    ("•math.Expm1", f64::exp_m1),
    ("•math.Fact", factorial),
    ("•math.LogFact", |x| libm::lgamma(x + 1.0)),
    ("•math.Erf", libm::erf),
    ("•math.ErfC", libm::erfc),
];

const DYADIC: [(&str, Dyadic); 3] =
    [("•math.ATan2", |w, x| x.atan2(w)), ("•math.Hypot", f64::hypot), ("•math.Comb", choose)];

/// These give NaN unless both arguments are natural numbers.
const ON_NATURALS: [(&str, Dyadic); 2] = [("•math.GCD", gcd), ("•math.LCM", lcm)];

pub(super) fn entries() -> Vec<SystemValue> {
    let monadic = MONADIC.map(|(name, scalar)| {
        SystemFunction::monadic(name, move |_, x| {
            array::map_numbers(scalar, x).map_err(|cause| within(name, cause))
        })
        .mapping(scalar)
    });
    let zip = |name, scalar, w, x| array::zip_numbers(scalar, w, x).map_err(|cause| within(name, cause));
    let dyadic =
        DYADIC.map(|(name, scalar)| SystemFunction::dyadic(name, move |w, x| zip(name, scalar, w, x)));
    let on_naturals = ON_NATURALS.map(|(name, scalar)| {
        SystemFunction::dyadic(name, move |w, x| match zip(name, scalar, w, x)? {
            result if has_nan(&result) => bail!("{name} needs natural numbers"),
            result => Ok(result),
        })
    });
    let sum = SystemFunction::monadic("•math.Sum", |_, x| sum(&x));
    let functions = monadic.into_iter().chain(dyadic).chain(on_naturals).chain([sum]);
    vec![("math", Namespace::of(functions.map(|function| function.pure().into_field())).into())]
}

fn within(name: &str, mut cause: Error) -> Error {
    cause.message = format!("{name}: {}", cause.message);
    cause
}

fn has_nan(value: &Value) -> bool {
    match value {
        Value::Array(array) if array.kind().is_integer() => false,
        Value::Array(array) => crate::limits::with_stack(|| array.iter().any(|element| has_nan(&element))),
        atom => atom.as_number().is_some_and(f64::is_nan),
    }
}

fn is_natural(x: f64) -> bool {
    x >= 0.0 && x.fract() == 0.0
}

fn factorial(x: f64) -> f64 {
    libm::tgamma(x + 1.0)
}

/// The number of ways to choose `k` of `n`, extended to other numbers by the gamma function.
fn choose(n: f64, k: f64) -> f64 {
    if k.fract() != 0.0 {
        let rest = n - k;
        if rest.fract() == 0.0 {
            return choose(n, rest);
        }
        let [(top, a), (left, b), (right, c)] = [n, k, rest].map(|x| libm::lgamma_r(x + 1.0));
        return f64::from(a * b * c) * (top - left - right).exp();
    }
    if k < 0.0 {
        return if n < 0.0 && is_natural(n - k) { choose(n, n - k) } else { 0.0 };
    }
    if n < 0.0 && n.fract() == 0.0 {
        return choose(k - n - 1.0, k) * if k % 2.0 == 0.0 { 1.0 } else { -1.0 };
    }
    let k = if is_natural(n) { k.min(n - k) } else { k };
    if k < 0.0 {
        return 0.0;
    }
    // With more factors than this, whole arguments have long since overflowed.
    const MOST_FACTORS: f64 = 2000.0;
    if k > MOST_FACTORS {
        let [(top, a), (left, b), (right, c)] = [n, k, n - k].map(|x| libm::lgamma_r(x + 1.0));
        return f64::from(a * b * c) * (top - left - right).exp();
    }
    let exact = (1..=k as u128)
        .try_fold(1u128, |ways, i| Some(ways.checked_mul((n as u128).checked_sub(i - 1)?)? / i));
    match exact.filter(|_| is_natural(n) && n < u64::MAX as f64) {
        Some(ways) => ways as f64,
        None => (1..=k as u32).map(f64::from).fold(1.0, |ways, i| ways * ((n - i + 1.0) / i)),
    }
}

fn gcd(mut a: f64, mut b: f64) -> f64 {
    if !(is_natural(a) && is_natural(b)) {
        return f64::NAN;
    }
    while b != 0.0 {
        (a, b) = (b, a % b);
    }
    a
}

fn lcm(a: f64, b: f64) -> f64 {
    let divisor = gcd(a, b);
    if divisor == 0.0 { 0.0 } else { a / divisor * b }
}

fn sum(x: &Value) -> Result<Value> {
    let list = x.as_array().filter(|array| array.rank() == 1);
    let total =
        list.and_then(|list| list.iter().try_fold(0.0, |total, element| Some(total + element.as_number()?)));
    total.map(Value::from).ok_or_else(|| Error::new("•math.Sum needs a list of numbers"))
}
