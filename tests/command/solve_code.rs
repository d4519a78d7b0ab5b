//! Runs the code that `solve` writes, in each language whose interpreter or compiler is present.

use std::process::Command;

use obverse::{Engine, Equations, Language};

use crate::support::{Folder, finish};

/// Equations, unknowns, a condition, the inputs, and the unknowns' values, of which none means out of range.
type Case = (&'static str, &'static str, &'static str, &'static [f64], &'static [f64]);

const CASES: &[Case] = &[
    ("y = (a*x + b)/(c*x + d)", "x", "", &[1.0, 2.0, 1.0, 1.0, 4.0], &[3.0]),
    ("y = 1/(1 + exp(-x))", "x", "", &[1.5], &[]),
    ("y = lambda*x/2 + double + near + math + let", "x", "", &[13.0, 3.0, 1.0, 1.0, 1.0, 1.0], &[6.0]),
    ("y = -x^2 if x < 0 else sqrt(x)", "x", "", &[-9.0], &[-3.0]),
    ("y = x^3 + x", "x", "", &[-10.0], &[-2.0]),
    ("y = x + erf(x)", "x", "", &[2.995_322_265_018_953], &[2.0]),
    ("y = x + log(x) + sqrt(x)", "x", "", &[-6.875_132_502_380_453], &[0.001]),
    ("y = exp(x) + 1/x", "x", "", &[-1.393_469_340_287_366_6], &[-0.5]),
    ("y = atan(x)/(x + k)", "x", "x > 0", &[0.189_402_523_381_147_5, 3.0], &[4.0]),
    ("y = atan(x)/(x + k)", "x", "x > 0", &[5.0, 3.0], &[]),
    ("y = exp(x) + x^n", "x", "", &[-0.632_120_558_828_557_7, 3.0], &[-1.0]),
    ("y = a*x^2 + b*x", "x", "", &[6.0, 0.0, 2.0], &[3.0]),
    ("y = a*x + exp(x)", "x", "", &[4.718_281_828_459_045, 2.0], &[1.0]),
    ("y = x*exp(x)", "x", "x <= -1", &[-0.270_670_566_473_225_4], &[-2.0]),
    ("y = erf(x)", "x", "", &[0.842_700_792_949_714_9], &[1.0]),
    ("u = r*cos(t); v = r*sin(t)", "r,t", "", &[-3.0, 4.0], &[5.0, 2.214_297_435_588_181]),
    ("u = a + b; v = a*b", "a,b", "", &[1.0, 5.0], &[]),
    (
        "u = a + sin(b); v = b^3 + b - sin(a)",
        "a,b",
        "0 <= a <= 1 and 0 <= b <= 2",
        &[1.841_470_984_807_896_5, 1.158_529_015_192_103_5],
        &[1.0, 1.0],
    ),
];

/// Each case's function, with a line that prints its values or `nan`.
fn programs(language: Language, call: fn(&str, usize) -> String) -> Vec<String> {
    let mut engine = Engine::new();
    let program = |&(text, unknowns, condition, inputs, _): &Case| {
        let equations = unknowns.split(',').fold(Equations::new(text), Equations::solving_for);
        let equations = if condition.is_empty() { equations } else { equations.given(condition) };
        let code = engine.solve(&equations).and_then(|solution| solution.code(language));
        let arguments: Vec<String> = inputs.iter().map(|input| format!("{input:?}")).collect();
        let call = call(&format!("inverse({})", arguments.join(", ")), unknowns.split(',').count());
        format!("{}\n{call}\n", code.unwrap_or_else(|error| panic!("{text}: {error}")))
    };
    CASES.iter().map(program).collect()
}

fn check(tool: &str, programs: Vec<String>, run: impl Fn(&str) -> String) {
    if Command::new(tool).arg("--version").output().is_err() {
        return eprintln!("{tool} is not installed, so its code is not run");
    }
    for (program, (.., expected)) in programs.iter().zip(CASES) {
        let printed = run(program);
        let mut found: Vec<f64> = printed.split_whitespace().map(|word| word.parse().unwrap()).collect();
        found.retain(|number| !number.is_nan());
        let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-11 * b.abs();
        assert!(
            found.len() == expected.len() && found.iter().zip(*expected).all(is_close),
            "{printed}\n{program}"
        );
    }
}

fn interpreted(tool: &str, program: &str) -> String {
    finish(Command::new(tool).arg("-"), program.as_bytes()).success().to_owned()
}

#[test]
fn python_runs() {
    let call = |call: &str, count| {
        format!(
            "try:\n    print({}{call})\nexcept ValueError:\n    print('nan')",
            if count > 1 { "*" } else { "" }
        )
    };
    check("python3", programs(Language::Python, call), |program| interpreted("python3", program));
}

#[test]
fn javascript_runs() {
    let call = |call: &str, _| {
        format!(
            "try {{ console.log([{call}].flat().join(' ')) }} catch (error) {{ if (!(error instanceof RangeError)) throw error }}"
        )
    };
    let run = |program: &str| interpreted("node", &format!("'use strict';\n{program}"));
    check("node", programs(Language::JavaScript, call), run);
}

#[test]
fn c_compiles_without_warnings_and_runs() {
    let call = |call: &str, count| {
        let kind = if count > 1 { "inverse_result" } else { "double" };
        format!(
            "#include <stdio.h>\nint main(void) {{ union {{ {kind} whole; double items[{count}]; }} found = {{ {call} }};\n\
             for (int i = 0; i < {count}; i++) printf(\"%.17g \", found.items[i]); }}"
        )
    };
    let folder = Folder::new("solve-c");
    check("cc", programs(Language::C, call), |program| {
        let (source, binary) = (folder.file("inverse.c", program), format!("{}/inverse", folder.path()));
        finish(Command::new("cc").args(["-std=c99", "-Wall", &source, "-lm", "-o", &binary]), b"").success();
        finish(&mut Command::new(binary), b"").success().to_owned()
    });
}
