//! How each language writes each thing. `$0`, `$1` and `$2` stand for the arguments.

use super::Notation;
use crate::formula::graph::Operation::{self, *};

/// The columns are in the order of [`Notation`]. A lone name is called with the arguments in order.
#[rustfmt::skip]
fn row(operation: Operation) -> [&'static str; 6] {
    match operation {
        //               formula        Python            JavaScript     C            LaTeX                BQN
        Add =>          ["$0 + $1",     "$0 + $1",        "$0 + $1",     "$0 + $1",   "$0 + $1",           "$0+$1"],
        Subtract =>     ["$0 - $1",     "$0 - $1",        "$0 - $1",     "$0 - $1",   "$0 - $1",           "$0-$1"],
        Multiply =>     ["$0*$1",       "$0*$1",          "$0*$1",       "$0*$1",     r"$0 \cdot $1",      "$0×$1"],
        Divide =>       ["$0/$1",       "$0/$1",          "$0/$1",       "$0/$1",     r"\frac{$0}{$1}", "$0÷$1"],
        Negate =>       ["-$0",         "-$0",            "-$0",         "-$0",       "-$0",               "-$0"],
        Power =>        ["$0^$1",       "math.pow",       "Math.pow",    "pow",       "$0^{$1}",           "$0⋆$1"],
        RealPower =>    ["$0^$1",       "$0**$1",         "Math.pow",    "pow",       "$0^{$1}",           "$0⋆$1"],
        Modulo =>       ["$0 % $1",     "$0 % $1",        "modulo",      "modulo",    r"$0 \bmod $1",      "$1|$0"],
        Less =>         ["$0 < $1",     "$0 < $1",        "$0 < $1",     "$0 < $1",   "$0 < $1",           "$0<$1"],
        LessEqual =>    ["$0 <= $1",    "$0 <= $1",       "$0 <= $1",    "$0 <= $1",  r"$0 \le $1",        "$0≤$1"],
        Greater =>      ["$0 > $1",     "$0 > $1",        "$0 > $1",     "$0 > $1",   "$0 > $1",           "$0>$1"],
        GreaterEqual => ["$0 >= $1",    "$0 >= $1",       "$0 >= $1",    "$0 >= $1",  r"$0 \ge $1",        "$0≥$1"],
        Equal =>        ["$0 == $1",    "$0 == $1",       "$0 == $1",    "$0 == $1",  "$0 = $1",           "$0=$1"],
        NotEqual =>     ["$0 != $1",    "$0 != $1",       "$0 != $1",    "$0 != $1",  r"$0 \ne $1",        "$0≠$1"],
        Near =>         ["$0 == $1",    "near",           "near",        "near",      r"$0 \approx $1",    "$0=$1"],
        And =>          ["$0 and $1",   "$0 and $1",      "$0 && $1",    "$0 && $1",  r"$0 \land $1",      "$0∧$1"],
        Or =>           ["$0 or $1",    "$0 or $1",       "$0 || $1",    "$0 || $1",  r"$0 \lor $1",       "$0∨$1"],
        Not =>          ["not $0",      "not $0",         "!($0)",       "!($0)",     r"\lnot",            "¬$0"],
        Choose =>       ["$1 if $0 else $2", "$1 if $0 else $2", "$0 ? $1 : $2", "$0 ? $1 : $2",
                         r"\begin{cases} {$1} & \text{if } {$0} \\ {$2} & \text{otherwise} \end{cases}",   "{$0 ? $1 ; $2}"],
        Abs =>          ["abs",         "abs",            "Math.abs",    "fabs",      r"\left|{$0}\right|", "|$0"],
        Sign =>         ["sign",        "sign",           "Math.sign",   "sign",      r"\operatorname{sgn}", "×$0"],
        Floor =>        ["floor",       "math.floor",     "Math.floor",  "floor",     r"\left\lfloor{$0}\right\rfloor", "⌊$0"],
        Ceil =>         ["ceil",        "math.ceil",      "Math.ceil",   "ceil",      r"\left\lceil{$0}\right\rceil", "⌈$0"],
        Min =>          ["min",         "min",            "Math.min",    "fmin",      r"\min",             "$0⌊$1"],
        Max =>          ["max",         "max",            "Math.max",    "fmax",      r"\max",             "$0⌈$1"],
        Sqrt =>         ["sqrt",        "math.sqrt",      "Math.sqrt",   "sqrt",      r"\sqrt{$0}",        "√$0"],
        Cbrt =>         ["cbrt",        "cbrt",           "Math.cbrt",   "cbrt",      r"\sqrt[3]{$0}",     "•math.Cbrt $0"],
        Hypot =>        ["hypot",       "math.hypot",     "Math.hypot",  "hypot",     r"\operatorname{hypot}", "$0 •math.Hypot $1"],
        Exp =>          ["exp",         "math.exp",       "Math.exp",    "exp",       "e^{$0}",            "⋆$0"],
        Expm1 =>        ["expm1",       "math.expm1",     "Math.expm1",  "expm1",     r"\left(e^{$0} - 1\right)", "•math.Expm1 $0"],
        Log =>          ["log",         "math.log",       "Math.log",    "log",       r"\ln",              "⋆⁼$0"],
        Log2 =>         ["log2",        "math.log2",      "Math.log2",   "log2",      r"\log_{2}",         "2⋆⁼$0"],
        Log10 =>        ["log10",       "math.log10",     "Math.log10",  "log10",     r"\log_{10}",        "10⋆⁼$0"],
        Log1p =>        ["log1p",       "math.log1p",     "Math.log1p",  "log1p",     r"\ln\left({$0} + 1\right)", "•math.Log1p $0"],
        Sin =>          ["sin",         "math.sin",       "Math.sin",    "sin",       r"\sin",             "•math.Sin $0"],
        Cos =>          ["cos",         "math.cos",       "Math.cos",    "cos",       r"\cos",             "•math.Cos $0"],
        Tan =>          ["tan",         "math.tan",       "Math.tan",    "tan",       r"\tan",             "•math.Tan $0"],
        Asin =>         ["asin",        "math.asin",      "Math.asin",   "asin",      r"\arcsin",          "•math.ASin $0"],
        Acos =>         ["acos",        "math.acos",      "Math.acos",   "acos",      r"\arccos",          "•math.ACos $0"],
        Atan =>         ["atan",        "math.atan",      "Math.atan",   "atan",      r"\arctan",          "•math.ATan $0"],
        Atan2 =>        ["atan2",       "math.atan2",     "Math.atan2",  "atan2",     r"\operatorname{atan2}", "$1 •math.ATan2 $0"],
        Sinh =>         ["sinh",        "math.sinh",      "Math.sinh",   "sinh",      r"\sinh",            "•math.Sinh $0"],
        Cosh =>         ["cosh",        "math.cosh",      "Math.cosh",   "cosh",      r"\cosh",            "•math.Cosh $0"],
        Tanh =>         ["tanh",        "math.tanh",      "Math.tanh",   "tanh",      r"\tanh",            "•math.Tanh $0"],
        Asinh =>        ["asinh",       "math.asinh",     "Math.asinh",  "asinh",     r"\operatorname{arsinh}", "•math.ASinh $0"],
        Acosh =>        ["acosh",       "math.acosh",     "Math.acosh",  "acosh",     r"\operatorname{arcosh}", "•math.ACosh $0"],
        Atanh =>        ["atanh",       "math.atanh",     "Math.atanh",  "atanh",     r"\operatorname{artanh}", "•math.ATanh $0"],
        Erf =>          ["erf",         "math.erf",       "erf",         "erf",       r"\operatorname{erf}", "•math.Erf $0"],
        Erfc =>         ["erfc",        "math.erfc",      "erfc",        "erfc",      r"\operatorname{erfc}", "•math.ErfC $0"],
        Factorial =>    ["factorial",   "factorial",      "factorial",   "factorial", r"\left({$0}\right)!", "•math.Fact $0"],
        LogFactorial => ["logfactorial", "logfactorial",  "logfactorial", "logfactorial", r"\ln\left({$0}\right)!", "•math.LogFact $0"],
        // In a program these are written out from their methods.
        LambertW =>     ["lambertw",    "",               "",            "",          "W_{0}",             "{𝕩×⋆𝕩}⁼$0"],
        LambertWLower => ["lambertwm1", "",               "",            "",          "W_{-1}",            "{!𝕩≤¯1 ⋄ 𝕩×⋆𝕩}⁼$0"],
        ErfInverse =>   ["erfinv",      "",               "",            "",          r"\operatorname{erf}^{-1}", "•math.Erf⁼$0"],
        ErfcInverse =>  ["erfcinv",     "",               "",            "",          r"\operatorname{erfc}^{-1}", "•math.ErfC⁼$0"],
    }
}

pub(super) fn spelling(operation: Operation, notation: Notation) -> &'static str {
    row(operation)[notation as usize]
}

/// π, infinity, and a number with its exponent.
pub(super) const CONSTANTS: [[&str; 3]; 6] = [
    ["pi", "math.inf", "$0e$1"],
    ["math.pi", "math.inf", "$0e$1"],
    ["Math.PI", "Infinity", "$0e$1"],
    ["3.141592653589793", "INFINITY", "$0e$1"],
    [r"\pi", r"\infty", r"$0 \times 10^{$1}"],
    ["π", "∞", "$0e$1"],
];

/// The statements of a language for programs.
pub(super) struct Grammar {
    /// Functions that the standard library lacks, a paragraph for each.
    pub(super) helpers: &'static str,
    /// `$0` is the comment, `$1` the parameters, `$2` the helpers, `$3` the body and `$4` the unknowns.
    pub(super) one_result: &'static str,
    pub(super) several_results: &'static str,
    pub(super) helpers_are_inside: bool,
    pub(super) parameter: &'static str,
    pub(super) no_parameters: &'static str,
    pub(super) constant: &'static str,
    pub(super) variable: &'static str,
    pub(super) assignment: &'static str,
    pub(super) loop_while: &'static str,
    pub(super) end: &'static str,
    pub(super) always: &'static str,
    pub(super) leave_if: &'static str,
    /// `$1` is the message, and `$2` the result for a language without errors.
    pub(super) fail_if: &'static str,
    pub(super) tuple: &'static str,
    pub(super) give: &'static str,
    /// Where arithmetic raises errors, what to write when infinities and NaN must pass through instead.
    pub(super) forgiving: &'static [(Operation, &'static str)],
    pub(super) reserved: &'static str,
}

const PYTHON_FUNCTION: &str = "import math\n\n\ndef inverse($1):\n    \"\"\"$0\"\"\"\n$2$3";
pub(super) const PYTHON: Grammar = Grammar {
    helpers: include_str!("helpers.py"),
    one_result: PYTHON_FUNCTION,
    several_results: PYTHON_FUNCTION,
    helpers_are_inside: true,
    parameter: "$0",
    no_parameters: "",
    constant: "$0 = $1",
    variable: "$0 = $1",
    assignment: "$0 = $1",
    loop_while: "while $0:",
    end: "",
    always: "True",
    leave_if: "if $0:\n    break",
    fail_if: "if $0:\n    raise ValueError(\"$1\")",
    tuple: "$0",
    give: "return $0",
    #[rustfmt::skip]
    forgiving: &[
        (Divide, "divide"), (Power, "power"), (RealPower, "power"), (Modulo, "modulo"), (Floor, "floor"),
        (Ceil, "-floor(-($0))"), (Sqrt, "real(math.sqrt, $0)"), (Exp, "real(math.exp, $0)"),
        (Expm1, "real(math.expm1, $0)"), (Log, "real(math.log, $0)"), (Log2, "real(math.log2, $0)"),
        (Log10, "real(math.log10, $0)"), (Log1p, "real(math.log1p, $0)"), (Sin, "real(math.sin, $0)"),
        (Cos, "real(math.cos, $0)"), (Tan, "real(math.tan, $0)"), (Asin, "real(math.asin, $0)"),
        (Acos, "real(math.acos, $0)"), (Sinh, "real(math.sinh, $0)"), (Cosh, "real(math.cosh, $0)"),
        (Acosh, "real(math.acosh, $0)"), (Atanh, "real(math.atanh, $0)"),
    ],
    reserved: "False None True and as assert async await break class continue def del elif else except finally \
        for from global if import in is lambda nonlocal not or pass raise return try while with yield math \
        ValueError OverflowError ZeroDivisionError __debug__",
};

const JAVASCRIPT_FUNCTION: &str = "/** $0 */\nfunction inverse($1) {\n$2$3}";
pub(super) const JAVASCRIPT: Grammar = Grammar {
    helpers: include_str!("helpers.js"),
    one_result: JAVASCRIPT_FUNCTION,
    several_results: JAVASCRIPT_FUNCTION,
    helpers_are_inside: true,
    parameter: "$0",
    no_parameters: "",
    constant: "const $0 = $1;",
    variable: "let $0 = $1;",
    assignment: "$0 = $1;",
    loop_while: "while ($0) {",
    end: "}",
    always: "true",
    leave_if: "if ($0) break;",
    fail_if: "if ($0) throw new RangeError(\"$1\");",
    tuple: "[$0]",
    give: "return $0;",
    forgiving: &[],
    reserved: "arguments await break case catch class const continue debugger default delete do else enum eval \
        export extends false finally for function if implements import in instanceof interface let new null \
        package private protected public return static super switch this throw true try typeof var void while \
        with yield Math Infinity NaN RangeError undefined",
};

pub(super) const C: Grammar = Grammar {
    helpers: include_str!("helpers.c"),
    one_result: "#include <math.h>\n\n$2/* $0 */\ndouble inverse($1) {\n$3}",
    several_results: "#include <math.h>\n\ntypedef struct { double $4; } inverse_result;\n\n\
        $2/* $0 */\ninverse_result inverse($1) {\n$3}",
    helpers_are_inside: false,
    parameter: "double $0",
    no_parameters: "void",
    constant: "const double $0 = $1;",
    variable: "double $0 = $1;",
    assignment: "$0 = $1;",
    loop_while: "while ($0) {",
    end: "}",
    always: "1",
    leave_if: "if ($0) break;",
    fail_if: "if ($0) return $2;",
    tuple: "(inverse_result){$0}",
    give: "return $0;",
    forgiving: &[],
    reserved: "alignas alignof asm auto bool break case char const constexpr continue default do double else enum \
        extern false float for goto if inline int linux long nullptr register restrict return short signed sizeof \
        static static_assert struct switch thread_local true typedef typeof union unix unsigned void volatile while \
        inverse_result math_errhandling NAN INFINITY HUGE_VAL MAXFLOAT M_E M_PI M_PI_2 M_PI_4 M_1_PI M_2_PI M_LN2 \
        M_LN10 M_LOG2E M_LOG10E M_SQRT2 M_SQRT1_2 M_2_SQRTPI",
};
