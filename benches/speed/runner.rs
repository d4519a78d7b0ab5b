//! Running BQN in another process, and timing things in this one.

use std::process::Command;
use std::time::Instant;

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub(crate) const OBVERSE: &str = env!("CARGO_BIN_EXE_obverse");
const PRELUDE: &str = include_str!("prelude.bqn");

/// A command that prints the value of a program.
pub(crate) struct Bqn {
    program: String,
    option: &'static str,
}

pub(crate) struct Timing {
    pub(crate) milliseconds: f64,
    pub(crate) checksum: f64,
}

impl Bqn {
    pub(crate) fn obverse() -> Bqn {
        Bqn { program: OBVERSE.into(), option: "eval" }
    }

    pub(crate) fn peer(program: String) -> Bqn {
        Bqn { program, option: "-p" }
    }

    /// The value of a program that gives a list of two numbers.
    pub(crate) fn pair(&self, source: &str) -> Result<(f64, f64)> {
        let output = Command::new(&self.program).args([self.option, &format!("{PRELUDE}{source}")]).output();
        let output = output.map_err(|error| format!("cannot run {}: {error}", self.program))?;
        let text = String::from_utf8_lossy(&output.stdout).replace('¯', "-");
        match text.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()[..] {
            [first, second] => Ok((first, second)),
            _ => Err(format!(
                "{} failed on {source}\n{text}{}",
                self.program,
                String::from_utf8_lossy(&output.stderr)
            )
            .into()),
        }
    }

    /// The best of several runs after a first one. Slow work gets fewer.
    pub(crate) fn time(&self, setup: &str, work: &str) -> Result<Timing> {
        let (seconds, checksum) = self.pair(&format!(
            "{setup} ⋄ Work←{{𝕊:{work}}} ⋄ sum←Checksum Work@ ⋄ Time←{{𝕊:Work•_timed@}}
             first←Time@ ⋄ ⟨first⌊´Time¨↕10⌊⌊0.1÷first, sum⟩"
        ))?;
        Ok(Timing { milliseconds: seconds * 1e3, checksum })
    }
}

/// The least time of several calls.
pub(crate) fn best_milliseconds(runs: usize, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..runs).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        work()?;
        Ok(best.min(start.elapsed().as_secs_f64() * 1e3))
    })
}

pub(crate) fn print_target_heading() {
    println!("| Measure | Result | Target |\n|---|--:|--:|");
}

pub(crate) fn print_target(measure: &str, result: f64, limit: f64, unit: &str) {
    let verdict = if result <= limit { "" } else { ", missed" };
    println!("| {measure} | {result:.2}{unit} | {limit}{unit}{verdict} |");
}

/// Of at least one number.
pub(crate) fn median(mut numbers: Vec<f64>) -> f64 {
    numbers.sort_by(f64::total_cmp);
    (numbers[(numbers.len() - 1) / 2] + numbers[numbers.len() / 2]) / 2.0
}
