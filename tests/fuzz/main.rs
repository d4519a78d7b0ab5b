//! Mutated inputs must give a result or an error, and leave the engine usable.
//!
//! Each test runs a few thousand inputs, or for as long as `OBVERSE_FUZZ_SECONDS` says.

mod mutate;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use obverse::{Engine, ErrorKind, Interrupter, Valence};

use crate::mutate::Mutator;

/// The text of every file in a folder of the project.
fn texts(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

fn rule_files() -> Vec<String> {
    [texts("rules/spec"), texts("rules/inverses")].concat()
}

/// A program may loop for ever by right, so one that is slow is interrupted, and shown.
fn watch() -> Sender<(String, Interrupter)> {
    let (sender, inputs) = channel::<(String, Interrupter)>();
    std::thread::spawn(move || {
        let mut running = None;
        loop {
            match (inputs.recv_timeout(Duration::from_secs(10)), &running) {
                (Ok(next), _) => running = Some(next),
                (Err(RecvTimeoutError::Timeout), Some((input, interrupter))) => {
                    eprintln!("slow: {input:?}");
                    interrupter.interrupt();
                }
                (Err(RecvTimeoutError::Timeout), None) => {}
                (Err(RecvTimeoutError::Disconnected), _) => return,
            }
        }
    });
    sender
}

/// `accepts` tries one input, and says whether the engine took it.
fn fuzz(
    mut mutator: Mutator,
    rounds: usize,
    fresh: fn() -> Engine,
    accepts: impl Fn(&mut Engine, &str) -> bool,
) {
    let seconds =
        std::env::var("OBVERSE_FUZZ_SECONDS").ok().map(|seconds| seconds.parse().expect("whole seconds"));
    let end = seconds.map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let (watcher, mut engine) = (watch(), fresh());
    let (mut tried, mut accepted, mut failures) = (0, 0, Vec::new());
    while end.map_or(tried < rounds, |end| Instant::now() < end) && failures.len() < 40 {
        let input = mutator.input();
        watcher.send((input.clone(), engine.interrupter())).unwrap();
        tried += 1;
        match catch_unwind(AssertUnwindSafe(|| accepts(&mut engine, &input))) {
            Ok(true) => {
                accepted += 1;
                mutator.keep(&input);
            }
            Ok(false) => {}
            Err(_) => {
                eprintln!("failed: {input:?}");
                failures.push(input);
                engine = fresh();
            }
        }
        // An engine keeps every source that it has read.
        if tried % 500 == 0 {
            assert_eq!(engine.evaluate("1+2").unwrap().as_number(), Some(3.0));
            engine = fresh();
        }
    }
    eprintln!("{tried} inputs, {accepted} accepted");
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(accepted > tried / 100 && accepted < tried, "{accepted} of {tried} accepted");
}

fn quiet(mut engine: Engine) -> Engine {
    engine.capture_output();
    engine
}

#[test]
fn the_parser_survives() {
    let programs = texts("tests/language");
    let mutator =
        Mutator::new(programs.iter().flat_map(|text| text.lines()).flat_map(|line| line.split(" → ")));
    fuzz(mutator, 20_000, Engine::without_rules, |engine, input| {
        // The first statement fails, so the rest is read but never run.
        let error = engine.evaluate(&format!("!0\n{input}")).expect_err("nothing gets past !0");
        assert!(error.report().starts_with("error"));
        error.kind() == ErrorKind::Evaluation
    });
}

#[test]
fn the_rule_reader_survives() {
    let files = rule_files();
    let entries = files.iter().flat_map(|text| text.split("\n\n").chain(text.lines()));
    fuzz(Mutator::new(entries), 5000, Engine::without_rules, |_, input| {
        let loaded = quiet(Engine::without_rules()).add_rules_text("fuzz.rules", input);
        loaded.inspect_err(|error| assert!(error.location().is_some(), "{}", error.report())).is_ok()
    });
}

#[test]
fn invert_survives_and_prints_a_function() {
    let files = rule_files();
    let calls = files.iter().flat_map(|text| text.lines()).flat_map(|line| line.split(" example ").skip(1));
    let functions = calls.filter_map(|call| call.get(call.find(['{', '('])?..=call.rfind(['}', ')'])?));
    fuzz(
        Mutator::new(functions),
        1500,
        || quiet(Engine::new()),
        |engine, input| {
            // A block keeps the input's names from reaching later inputs.
            let function = format!("({{𝕊: {input}\n}}0)");
            let inverts =
                [Valence::Monadic, Valence::Dyadic].map(|valence| match engine.explain(&function, valence) {
                    Ok(explanation) => {
                        let printed = explanation.inverse().source();
                        let read = Engine::without_rules().evaluate(&format!("!0\n{printed}")).unwrap_err();
                        assert_eq!(read.kind(), ErrorKind::Evaluation, "{printed}: {}", read.report());
                        explanation.to_dot().starts_with("digraph")
                    }
                    Err(error) => !error.report().starts_with("error"),
                });
            inverts.contains(&true)
        },
    );
}
