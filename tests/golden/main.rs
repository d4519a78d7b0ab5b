//! Compares inverses, explanations and refusals with the files beside this one. The `.golden` files go
//! through `obverse test`; the others are transcripts, which show how a report is laid out.
//!
//! After a change that is meant to alter them, `OBVERSE_BLESS=1 cargo test --test golden` rewrites
//! the files. An inverse must keep the law and a refusal must refuse, or neither is written.

#[path = "../support/mod.rs"]
mod support;

use pretty_assertions::assert_eq;
use support::{Outcome, is_blessing, obverse, project_path};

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
    if is_blessing() {
        std::fs::write(&path, actual).unwrap();
    } else {
        assert_eq!(expected, actual, "to accept this: OBVERSE_BLESS=1 cargo test --test golden");
    }
    count
}

#[test]
fn inverses() {
    for call in [&["tests/golden/specified.golden", "--strict"][..], &["tests/golden/extended.golden"]] {
        let bless: &[&str] = if is_blessing() { &["--bless"] } else { &[] };
        let outcome = obverse(&[&["test"], call, bless].concat());
        let advice = "to accept this: OBVERSE_BLESS=1 cargo test --test golden";
        assert_eq!(outcome.status, Some(0), "\n{}{}{advice}", outcome.stdout, outcome.stderr);
        let text = std::fs::read_to_string(project_path(call[0])).unwrap();
        let counts = ["\nfunction ", "\ninverse ", "\nplain "].map(|key| text.matches(key).count());
        assert_eq!(counts, [counts[0]; 3], "every case shows both forms; {advice}");
    }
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
