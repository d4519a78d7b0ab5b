//! Compares inverses, explanations and refusals with the text files beside this one.
//!
//! After a change that is meant to alter them, `OBVERSE_BLESS=1 cargo test --test golden` rewrites
//! the files. An inverse must keep the law and a refusal must refuse, or neither is written.

#[path = "../support/mod.rs"]
mod support;

use obverse::{Engine, Valence};
use pretty_assertions::assert_eq;
use support::{Outcome, obverse, project_path};

/// Match, but for rounding.
const NEAR: &str = "Near←{𝕨≡𝕩 ? 1 ; 1‿1≡•Type¨𝕨‿𝕩 ? (|𝕨-𝕩)≤1e¯9×1⌈|𝕨 ; 0‿0≡•Type¨𝕨‿𝕩 ? 𝕨≡○≢𝕩 ? ∧´⥊𝕨𝕊¨𝕩 ; 0}";

/// Remakes each paragraph of a file but its comments, and compares or blesses the whole.
fn compare(name: &str, mut remake: impl FnMut(&str) -> String) -> usize {
    let path = project_path(&format!("tests/golden/{name}"));
    let expected = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let mut count = 0;
    let paragraphs = expected.trim_end().split("\n\n").map(|paragraph| {
        if paragraph.starts_with('#') {
            return format!("{paragraph}\n");
        }
        count += 1;
        remake(paragraph)
    });
    let actual = paragraphs.collect::<Vec<_>>().join("\n");
    if std::env::var_os("OBVERSE_BLESS").is_some_and(|value| value == "1") {
        std::fs::write(&path, actual).unwrap();
    } else {
        assert_eq!(expected, actual, "to accept this: OBVERSE_BLESS=1 cargo test --test golden");
    }
    count
}

/// Whether the printed inverse gives a preimage, and the very one that `⁼` gives.
fn keeps_the_law(engine: &mut Engine, function: &str, w: &str, x: &str, inverse: &str) -> bool {
    let law =
        format!("{NEAR} ⋄ F←{function} ⋄ y←{w} F {x} ⋄ r←{w} {inverse} y ⋄ (y Near {w} F r)∧r≡{w} F⁼ y");
    engine.evaluate(&law).is_ok_and(|holds| holds.as_number() == Some(1.0))
}

#[test]
fn inverses() {
    let mut engine = Engine::new();
    for name in ["specified.txt", "extended.txt"] {
        engine.set_strict(name == "specified.txt");
        let count = compare(name, |case| {
            let field = |key: &str| case.lines().find_map(|line| line.strip_prefix(key)).map(str::trim);
            let (function, w, x) = (field("function").unwrap(), field("left"), field("right").unwrap());
            let valence = if w.is_some() { Valence::Dyadic } else { Valence::Monadic };
            let inverse =
                engine.invert(function, valence).unwrap_or_else(|error| panic!("{}", error.report()));
            let w = w.map(|w| format!("({w})")).unwrap_or_default();
            assert!(
                keeps_the_law(&mut engine, function, &w, x, inverse.source()),
                "{case}\nis now {inverse}"
            );
            let given = case.lines().filter(|line| !line.starts_with("inverse"));
            given.map(|line| format!("{line}\n")).collect::<String>() + &format!("inverse   {inverse}\n")
        });
        assert!(count > 0);
    }
}

#[test]
fn a_wrong_inverse_could_not_be_blessed() {
    assert!(keeps_the_law(&mut Engine::new(), "3⊸+", "", "5", "{𝕩-3}"));
    assert!(!keeps_the_law(&mut Engine::new(), "3⊸+", "", "5", "{𝕩+3}"));
}

/// Runs the line `$ obverse WORDS 'SOURCE'` that a case starts with.
fn run(case: &str) -> (&str, Outcome) {
    let line = case.lines().next().unwrap();
    let (words, source) = line.strip_prefix("$ obverse ").unwrap().split_once('\'').unwrap();
    let arguments: Vec<&str> = words.split_whitespace().chain(source.strip_suffix('\'')).collect();
    (line, obverse(&arguments))
}

/// Hides line numbers, which every edit of a rule file would move. Another test checks them.
fn without_line_numbers(text: &str) -> String {
    let pieces = text.split(".rules:").enumerate();
    let trimmed =
        pieces.map(|(index, piece)| piece.trim_start_matches(|c: char| index > 0 && c.is_ascii_digit()));
    trimmed.collect::<Vec<_>>().join(".rules:N")
}

#[test]
fn explanations() {
    let count = compare("explanations.txt", |case| {
        let (line, outcome) = run(case);
        format!("{line}\n{}\n", without_line_numbers(outcome.success()))
    });
    assert!(count > 0);
}

#[test]
fn refusals() {
    let mut messages = std::collections::BTreeSet::new();
    compare("refusals.txt", |case| {
        let (line, outcome) = run(case);
        outcome.fails_with("error: no ");
        messages.extend(outcome.stderr.lines().next().map(String::from));
        format!("{line}\n{}", without_line_numbers(&outcome.stderr))
    });
    assert!(messages.len() >= 15, "{messages:?}");
}
