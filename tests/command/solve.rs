//! `obverse solve`: how it reads, what it answers, and how it fails.

use obverse::{Engine, Equations, Reason};
use pretty_assertions::assert_eq;

use crate::support::{Outcome, obverse};

fn solve(equations: &str, options: &str) -> Outcome {
    obverse(&[&["solve", equations][..], &options.split_whitespace().collect::<Vec<_>>()].concat())
}

#[track_caller]
fn prints(equations: &str, options: &str, expected: &str) {
    let outcome = solve(equations, options);
    assert_eq!((outcome.status, outcome.stdout.trim_end()), (Some(0), expected), "{}", outcome.stderr);
}

/// The value of a formula in numbers alone.
fn value(formula: &str) -> f64 {
    let mut engine = Engine::new();
    let solution = engine.solve(&Equations::new(&format!("v = {formula}"))).unwrap();
    engine.values(&solution, &[]).unwrap()[0]
}

#[test]
fn precedence_is_pythons() {
    let cases = [
        ("2 + 3*4 - 6/2/3", 13.0),
        ("-2^2", -4.0),
        ("2**3**2", 512.0),
        ("2^-1*4", 2.0),
        ("7 // 2 + -7 % 3", 5.0),
        ("1 if 1 < 2 <= 2 and not 3 == 4 else 0", 1.0),
        ("1 if 3 < 2 < 5 or 1 != 1 else 2 if 1 > 0 else 3", 2.0),
        ("6 ÷ 2 × 3² − 2⁻¹ + √4", 28.5),
        ("(1 +\n 2) *\n 1_000e-3  # a comment", 3.0),
    ];
    for (formula, expected) in cases {
        assert_eq!(value(formula), expected, "{formula}");
    }
}

#[test]
fn the_usual_functions_are_known() {
    let cases = [
        ("math.log(8, 2) + ln(e) + np.log10(100)", 6.0),
        ("degrees(atan2(1, -1))", 135.0),
        ("np.arcsin(1)/π + math.tau/pi", 2.5),
        ("max(1, 5, 3) + min(2, 4) + abs(-3)*sign(-9)", 4.0),
        ("hypot(2, 3, 6) + cbrt(-8) + trunc(-1.5) + gamma(4)", 10.0),
    ];
    for (formula, expected) in cases {
        assert!((value(formula) - expected).abs() < 1e-13, "{formula} is {}", value(formula));
    }
}

#[test]
fn it_gives_a_formula_or_values() {
    prints("f = 440 * 2^((n-69)/12)", "--for n", "n = 69 + 12*log2(f/440)");
    prints("f = 440 * 2^((n-69)/12)", "--for n --set f=880", "n = 81");
    prints("32 + 1.8*x", "", "x = (y - 32)/1.8");
    prints("u = a + b\nv = a - b", "--for b,a --set u=5 --set v=1", "b = 2\na = 3");
    prints("P*V = n*R*T", "--for T --set P=3 --set V=4 --set n=2 --set R=2", "T = 3");
    prints("3*x + 1 = x + k", "--for x --set k=9", "x = 4");
    prints("k = 2*w; y = k*x", "--for x --set w=2 --set y=12", "x = 3");
    assert_eq!(solve("y = 2^x", "--set y=8 --json").json()["values"]["x"], 3.0);
}

#[test]
fn names_are_the_users_own() {
    prints("y = T*t + Int_0 + gamma", "--for t --set y=9 --set T=2 --set Int_0=1 --set gamma=2", "t = 3");
    prints("y = e*x", "--set e=2 --set y=6", "x = 3");
    prints("y = 2*e", "--for e --set y=6", "e = 3");
    prints("y = e^θ", "", "θ = log(y)");
    let solution = Engine::new().solve(&Equations::new("y = a*x + A*x + a_").solving_for("x")).unwrap();
    assert_eq!(solution.inputs(), ["y", "a", "A", "a_"]);
}

#[test]
fn a_condition_chooses_the_root() {
    prints("y = x^2", "--set y=9", "x = 3");
    prints("y = x^2", "--set y=9 --where x<0", "x = -3");
    prints("y = (x - c)^2", "--for x --set y=9 --set c=1 --where x<c --where c>0", "x = -2");
    assert!(solve("y = x^2", "").stderr.contains("y >= 0"));
}

#[test]
fn a_formula_reads_back_as_the_inverse() {
    let mut engine = Engine::new();
    let formulas =
        ["x/sqrt(1 + x^2)", "2*x if x < 0 else x^3", "1/(1 + exp(-x))", "x^2 + 3*x", "-(x - 2)/(3 - x)^-1"];
    for formula in formulas {
        let inverse = engine.solve(&Equations::new(formula)).unwrap().formulas().unwrap().concat();
        let y = value(&formula.replace("exp", "EXP").replace('x', "(3.5)").replace("EXP", "exp"));
        let again = engine.solve(&Equations::new(&format!("x = {inverse}")).set("y", y)).unwrap();
        let x = engine.values(&again, &[]).unwrap()[0];
        assert!((x - 3.5).abs() < 1e-12, "{formula}: {inverse} gives {x}");
    }
}

#[test]
fn a_numeric_method_is_named_as_one() {
    let outcome = solve("y = x + erf(x)", "");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(0), ""));
    assert!(outcome.stderr.contains("only a numeric method: --set or --csv gives values"), "{outcome:?}");
    solve("y = x + erf(x)", "--to latex").fails_with("a method, not a formula");
}

#[test]
fn a_long_formula_is_not_called_numeric() {
    let outcome = solve("y = x^3 + p*x", "--for x");
    assert!(outcome.stderr.contains("the formula for x is too long to read"), "{outcome:?}");
}

#[test]
fn free_names_get_the_general_case_and_its_conditions() {
    let outcome = solve("y = a*x^2 + b*x + c", "--for x");
    assert_eq!(outcome.success(), "x = (sign(a)*sqrt(b^2 + 4*a*(y - c)) - b)/(2*a)");
    assert!(outcome.stderr.contains("for a != 0 and b^2 + 4*a*(y - c) >= 0\n"), "{outcome:?}");
    prints("y = a*x^2 + b*x + c", "--for x --set a=0 --set b=2 --set c=1 --set y=7", "x = 3");
    assert!(solve("y = asin(x/2)", "").stderr.contains("-pi/2 <= y and y <= pi/2"));
}

#[test]
fn an_e_that_looks_like_a_variable_is_pointed_out() {
    assert!(solve("y = x + e", "").stderr.contains("e is Euler's number here"));
    assert!(!solve("y = e^x", "").stderr.contains("Euler"));
    solve("M = E - e*sin(E)", "--for E").fails_with("e is Euler's number here");
}

#[test]
fn latex_and_bqn_are_written() {
    prints(
        "y = sqrt(theta_0)*alpha",
        "--for theta_0 --to latex",
        r"\theta_{0} = \left(\frac{y}{\alpha}\right)^{2}",
    );
    let program = solve("y = a*x + b", "--for x --to bqn").stdout;
    let (comment, function) = program.split_once('\n').unwrap();
    assert_eq!(comment, "# Gives x, where 𝕨 is ⟨a, b⟩ and 𝕩 is y.");
    assert_eq!(crate::support::eval(&format!("2‿1 {} 7", function.trim())).success(), "3");
}

#[test]
fn mistakes_are_pointed_at_in_the_users_notation() {
    let cases = [
        ("y = 2x", "", "  y = 2x\n      ^^\nhelp: to multiply, write 2*x"),
        ("y = sqr(x)", "", "did you mean sqrt?"),
        ("y = (x + 1", "", "this bracket is never closed"),
        ("y = 1,5*x", "", "a number has a decimal point"),
        ("y = x +", "", "the formula ends here"),
        ("y = atan2(x)", "", "atan2 takes 2 arguments, not 1"),
        ("y = a*x", "", "which of a, x is unknown?"),
        ("y = a*x", "--for X", "its names are y, a, x, and case matters"),
        ("y = a*x", "--for x --set x=1", "x is both set and solved for"),
        ("y = a*x", "--for x,a", "2 unknowns need 2 equations, not 1"),
        ("y = 2*x", "--where z>0", "--where names z, which is not in the formula"),
        ("y = 2*x", "--where x", "a condition must compare"),
        ("y = 1 + floor(x)", "", "gives the same result as x = "),
        ("y = 1 + factorial(x)", "", "no method is known\n  y = 1 + factorial(x)\n          ^^^^^^^^^^^^"),
        ("y = exp(x)", "--set y=-1", "out of range: there is no x for y = -1"),
    ];
    for (equations, options, cause) in cases {
        let outcome = solve(equations, options);
        outcome.fails_with(cause);
        assert!(outcome.stderr.is_ascii(), "{}", outcome.stderr);
    }
    assert_eq!(solve("y = x", "--set y=one").status, Some(2));
    assert_eq!(solve("y = exp(x)", "--set y=-1 --json").json()["reason"], "out-of-range");
    obverse(&["invert", "32+1.8*x"]).fails_with("use obverse solve");
}

#[test]
fn huge_formulas_meet_a_limit() {
    solve(&format!("{}x{}", "(".repeat(5000), ")".repeat(5000)), "").fails_with("limit of 200 levels");
    solve(&"x+".repeat(5000), "").fails_with("limit of 4000 parts");
    solve(&format!("{}x{}", "trunc(".repeat(60), ")".repeat(60)), "").fails_with("limit of 4000 parts");
}

#[test]
fn the_library_gives_values_and_reasons() {
    let mut engine = Engine::new();
    let solution = engine.solve(&Equations::new("y = k*sqrt(x)").solving_for("x").given("k > 0")).unwrap();
    assert_eq!(engine.values(&solution, &[6.0, 2.0]).unwrap(), [9.0]);
    assert_eq!(engine.values(&solution, &[-6.0, 2.0]).unwrap_err().reason(), Some(Reason::OutOfRange));
    assert!(engine.values(&solution, &[-6.0, -2.0]).is_err());
    assert!(engine.values(&solution, &[6.0]).is_err());
}
