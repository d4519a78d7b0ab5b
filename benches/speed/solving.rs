//! `obverse solve` beside SymPy, if that is installed.

use std::process::Command;

use crate::runner::{OBVERSE, Result, best_milliseconds};

/// Each is solved for `x`, with the other names free.
const FORMULAS: [&str; 8] = [
    "440*2**((x - 69)/12)",
    "(a*x + b)/(c*x + d)",
    "a*x**2 + b*x + c",
    "1/(1 + exp(-k*(x - m)))",
    "x/sqrt(1 - x**2/c**2)",
    "x*exp(x)",
    "3*sin(x) + 4*cos(x)",
    "sqrt(x + 5) + sqrt(x)",
];

/// Times the call alone, since importing SymPy takes longer than most of them.
const SYMPY: &str = "import sys, time, sympy
formula = sympy.sympify(sys.argv[1]) - sympy.Symbol('y')
start = time.perf_counter()
sympy.solve(formula, sympy.Symbol('x'))
print((time.perf_counter() - start) * 1e3)";

fn sympy_milliseconds(formula: &str) -> Option<f64> {
    let output = Command::new("python3").args(["-c", SYMPY, formula]).output().ok()?;
    String::from_utf8_lossy(&output.stdout).trim().parse().ok()
}

pub(crate) fn report() -> Result<()> {
    println!("| solve | Obverse's process, ms | SymPy's call, ms |\n|---|--:|--:|");
    for formula in FORMULAS {
        let ours = best_milliseconds(5, || {
            let succeeded =
                Command::new(OBVERSE).args(["solve", formula, "--for", "x"]).output()?.status.success();
            if succeeded { Ok(()) } else { Err(format!("{formula} is not solved").into()) }
        })?;
        let theirs = sympy_milliseconds(formula).map_or("no figure".to_owned(), |time| format!("{time:.0}"));
        println!("| `{formula}` | {ours:.0} | {theirs} |");
    }
    Ok(())
}
