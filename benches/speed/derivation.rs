//! How long it takes to derive an inverse, or to refuse. `Engine::invert` uses no cache, and its
//! time includes reading the function and printing the inverse.

use std::process::Command;

use obverse::{Engine, Valence};

use crate::runner::{OBVERSE, Result, best_milliseconds, print_target, print_target_heading};

const DEPTH_TEN: &str = "(3⊸+)∘⌽∘(2⊸×)∘(-¨)∘(+`)∘√∘(÷⟜7)∘⍉∘(¬˘)∘(1⊸⌽)";
const REFUSALS: &str = include_str!("refusals.txt");

pub(crate) fn report() -> Result<()> {
    let mut engine = Engine::new();
    engine.rules();
    print_target_heading();
    let first = best_milliseconds(5, || Ok(engine.invert(DEPTH_TEN, Valence::Monadic).map(drop)?))?;
    print_target("Derive a required form of depth 10", first, 1.0, " ms");
    let process = best_milliseconds(20, || {
        let succeeded = Command::new(OBVERSE).args(["invert", DEPTH_TEN]).output()?.status.success();
        if succeeded { Ok(()) } else { Err("obverse invert failed".into()) }
    })?;
    print_target("A whole `obverse invert` process for that form", process, 10.0, " ms");

    for arguments in [["invert", "{𝕩×𝕩+1}"], ["solve", "y = x*(x + 1)"]] {
        let process = best_milliseconds(20, || {
            let succeeded = Command::new(OBVERSE).args(arguments).output()?.status.success();
            if succeeded { Ok(()) } else { Err(format!("obverse {} failed", arguments[0]).into()) }
        })?;
        print_target(
            &format!("A whole `obverse {}` process, with every rule", arguments[0]),
            process,
            20.0,
            " ms",
        );
    }

    let mut times = Vec::new();
    for (function, valence) in extended_examples()? {
        // The examples of Under, identities and refusals are no inverses.
        if engine.invert(&function, valence).is_ok() {
            times.push(best_milliseconds(2, || Ok(engine.invert(&function, valence).map(drop)?))?);
        }
    }
    times.sort_by(f64::total_cmp);
    let percentile = times.get(times.len() * 95 / 100).ok_or("no example of an extended rule inverts")?;
    print_target(
        &format!("Derive an extended inverse, 95th percentile of {}", times.len()),
        *percentile,
        50.0,
        " ms",
    );

    let mut slowest: f64 = 0.0;
    for function in REFUSALS.lines() {
        slowest = slowest.max(best_milliseconds(2, || match engine.invert(function, Valence::Monadic) {
            Err(error) if error.reason().is_some() => Ok(()),
            _ => Err(format!("{function} is not refused").into()),
        })?);
    }
    print_target(&format!("Refuse, slowest of {}", REFUSALS.lines().count()), slowest, 200.0, " ms");

    let [short, long] = [100, 1000].map(|steps| {
        let chain: Vec<String> =
            (0..steps).map(|step| format!("({step}.5⊸{})", ['+', '×', '-'][step % 3])).collect();
        let chain = chain.join("∘");
        best_milliseconds(5, || {
            let inverse = engine.invert(&chain, Valence::Monadic)?;
            Ok(engine.apply(&inverse, [1.0, 2.0, 3.0]).map(drop)?)
        })
    });
    print_target("Derive and run a chain of 1,000 steps, against one of 100", long? / short?, 20.0, "×");
    Ok(())
}

/// The function of each example in `rules/inverses` that sets its arguments off by spaces.
fn extended_examples() -> Result<Vec<(String, Valence)>> {
    let mut functions = Vec::new();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/inverses"))? {
        let text = std::fs::read_to_string(file?.path())?;
        let lines = text.lines().filter(|line| !line.starts_with('#'));
        for example in lines.flat_map(|line| line.split(" example ").skip(1)) {
            match words(example)[..] {
                [function, _] => functions.push((function.to_owned(), Valence::Monadic)),
                [_, function, _] => functions.push((function.to_owned(), Valence::Dyadic)),
                _ => {}
            }
        }
    }
    Ok(functions)
}

/// Splits at the spaces that are outside brackets and strings.
fn words(text: &str) -> Vec<&str> {
    let (mut depth, mut in_string) = (0, false);
    let is_gap = move |character| {
        match character {
            '"' => in_string = !in_string,
            '(' | '{' | '⟨' | '[' if !in_string => depth += 1,
            ')' | '}' | '⟩' | ']' if !in_string => depth -= 1,
            _ => {}
        }
        character == ' ' && depth == 0 && !in_string
    };
    text.split(is_gap).filter(|word| !word.is_empty()).collect()
}
