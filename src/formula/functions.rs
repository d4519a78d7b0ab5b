//! The functions that a formula may call.

use super::graph::Operation::{self, *};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Operation(Operation),
    /// A formula in the arguments `a`, `b` and `c`.
    Formula(&'static str),
}

use Meaning::{Formula, Operation as Plain};

/// The names of each function, how many arguments it takes, and what it means.
const FUNCTIONS: &[(&str, usize, Meaning)] = &[
    ("abs fabs absolute", 1, Plain(Abs)),
    ("sign sgn", 1, Plain(Sign)),
    ("floor", 1, Plain(Floor)),
    ("ceil", 1, Plain(Ceil)),
    ("trunc", 1, Formula("sign(a)*floor(abs(a))")),
    ("min minimum fmin", 2, Plain(Min)),
    ("max maximum fmax", 2, Plain(Max)),
    ("clip clamp", 3, Formula("min(max(a, b), c)")),
    ("where", 3, Plain(Choose)),
    ("copysign", 2, Formula("-abs(a) if b < 0 else abs(a)")),
    ("fmod", 2, Formula("sign(a)*(abs(a) % abs(b))")),
    ("sqrt", 1, Plain(Sqrt)),
    ("cbrt", 1, Plain(Cbrt)),
    ("square", 1, Formula("a^2")),
    ("pow power", 2, Plain(Power)),
    ("hypot", 2, Plain(Hypot)),
    ("exp", 1, Plain(Exp)),
    ("exp2", 1, Formula("2^a")),
    ("expm1", 1, Plain(Expm1)),
    ("log ln", 1, Plain(Log)),
    ("log", 2, Formula("log(a)/log(b)")),
    ("log2", 1, Plain(Log2)),
    ("log10", 1, Plain(Log10)),
    ("log1p", 1, Plain(Log1p)),
    ("sin", 1, Plain(Sin)),
    ("cos", 1, Plain(Cos)),
    ("tan", 1, Plain(Tan)),
    ("sec", 1, Formula("1/cos(a)")),
    ("csc", 1, Formula("1/sin(a)")),
    ("cot", 1, Formula("1/tan(a)")),
    ("asin arcsin", 1, Plain(Asin)),
    ("acos arccos", 1, Plain(Acos)),
    ("atan arctan", 1, Plain(Atan)),
    ("atan2 arctan2", 2, Plain(Atan2)),
    ("sinh", 1, Plain(Sinh)),
    ("cosh", 1, Plain(Cosh)),
    ("tanh", 1, Plain(Tanh)),
    ("asinh arcsinh", 1, Plain(Asinh)),
    ("acosh arccosh", 1, Plain(Acosh)),
    ("atanh arctanh", 1, Plain(Atanh)),
    ("degrees rad2deg", 1, Formula("a*180/pi")),
    ("radians deg2rad", 1, Formula("a*pi/180")),
    ("erf", 1, Plain(Erf)),
    ("erfc", 1, Plain(Erfc)),
    ("erfinv", 1, Plain(ErfInverse)),
    ("erfcinv", 1, Plain(ErfcInverse)),
    ("lambertw", 1, Plain(LambertW)),
    ("lambertwm1", 1, Plain(LambertWLower)),
    ("factorial", 1, Plain(Factorial)),
    ("logfactorial", 1, Plain(LogFactorial)),
    ("gamma", 1, Formula("factorial(a - 1)")),
    ("lgamma", 1, Formula("logfactorial(a - 1)")),
];

/// Each number of arguments that the function takes, with its meaning for that many.
pub(super) fn named(name: &str) -> impl Iterator<Item = (usize, Meaning)> {
    let rows = FUNCTIONS.iter().filter(move |(names, ..)| names.split(' ').any(|own| own == name));
    rows.map(|&(_, count, meaning)| (count, meaning))
}

/// The function that a name was probably meant for.
pub(super) fn resembling(name: &str) -> Option<&'static str> {
    let lowered = name.to_lowercase();
    let distance = |own: &&str| strsim::damerau_levenshtein(own, &lowered);
    let names = FUNCTIONS.iter().flat_map(|(names, ..)| names.split(' '));
    names.min_by_key(distance).filter(|own| distance(own) <= usize::from(name.len() > 2))
}
