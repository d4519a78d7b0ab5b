//! Runs the cases in `tests/language/`, one to a line:
//!
//! ```text
//! program → another program with the same value
//! program → error: part of the message or help
//! ```

use std::fs;
use std::path::Path;

use crate::support::eval;

/// Says what went wrong, if anything did.
fn check(case: &str) -> Option<String> {
    let Some((program, expected)) = case.split_once(" → ") else {
        return Some("the case has no arrow".to_owned());
    };
    let actual = eval(program.trim());
    let passes = match expected.trim().strip_prefix("error: ") {
        // The echoed source is indented, and must not count as the message.
        Some(cause) => {
            let mut message = actual.stderr.lines().filter(|line| !line.starts_with(' '));
            actual.status == Some(1) && message.any(|line| line.contains(cause))
        }
        None => actual.status == Some(0) && actual == eval(expected.trim()),
    };
    (!passes).then(|| format!("{}{}", actual.stdout, actual.stderr))
}

#[test]
fn every_case_passes() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/language");
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    let mut failures = Vec::new();
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let cases = text.lines().enumerate().filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        for (index, case) in cases {
            let place = format!("{}:{}", path.file_name().unwrap().display(), index + 1);
            failures.extend(check(case).map(|actual| format!("{place}: {case}\n{actual}")));
        }
    }
    assert!(failures.is_empty(), "{} cases failed:\n{}", failures.len(), failures.join("\n"));
}
