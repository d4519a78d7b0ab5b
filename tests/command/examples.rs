//! Runs everything in `examples/` as its comments say to.

#[path = "../../examples/library.rs"]
#[expect(dead_code, reason = "its main function only prints")]
mod library;

use pretty_assertions::assert_eq;

use crate::support::{Folder, obverse};

/// What each line says after its label.
fn results(arguments: &[&str]) -> Vec<String> {
    let outcome = obverse(arguments);
    outcome.success().lines().map(|line| line.rsplit("  ").next().unwrap().trim().to_owned()).collect()
}

#[test]
fn units() {
    let expected = ["⟨ ¯40 0 100 ⟩", "100", "⟨ 1 30 15 ⟩", "200", "⟨ 2 20 15 ⟩"];
    assert_eq!(results(&["run", "examples/units.bqn"]), expected);
    assert_eq!(obverse(&["invert", "--file", "examples/units.bqn", "Fahrenheit"]).stdout, "{(𝕩-32)÷1.8}\n");
}

#[test]
fn pitch() {
    let expected =
        ["440 Hz is A4, off by 0 cents", "256 Hz is C4, off by ¯38 cents", "1000 Hz is B5, off by 21 cents"];
    assert_eq!(results(&["run", "examples/pitch.bqn"]), expected);
    assert_eq!(obverse(&["explain", "--file", "examples/pitch.bqn", "Frequency"]).status, Some(0));
}

#[test]
fn running_total() {
    let expected = ["⟨ 12 7 12 0 9 ⟩", "⟨ 12 19 33 33 42 ⟩", "⟨ 100 50 0 20 ⟩"];
    assert_eq!(results(&["run", "examples/running-total.bqn"]), expected);
}

#[test]
fn base64() {
    let expected = ["dXNlcjpzZWNyZXQ=", "user:secret", "cm9vdDpzZWNyZXQ="];
    assert_eq!(results(&["run", "examples/base64.bqn"]), expected);
    assert_eq!(obverse(&["invert", "--file", "examples/base64.bqn", "Base64"]).status, Some(0));
}

#[test]
fn varint() {
    let expected = ["⟨ 1 172 2 229 142 38 ⟩", "⟨ 1 300 624485 ⟩", "⟨ 201 1 172 2 229 142 38 ⟩"];
    assert_eq!(results(&["run", "examples/varint.bqn"]), expected);
    assert_eq!(obverse(&["invert", "--file", "examples/varint.bqn", "Varint"]).status, Some(0));
}

#[test]
fn own_rules() {
    let folder = Folder::new("own rules");
    folder.copy("examples/own-rules");
    let [rules, library, golden] = ["my.rules", "lib.bqn", "inverses.golden"]
        .map(|name| format!("{}/examples/own-rules/{name}", folder.path()));
    let (check, test) =
        (["rules", "check", &rules], ["test", "--rules", &rules, "--file", &library, &golden]);
    assert!(obverse(&check).success().ends_with("4 confirmed, 0 wrong, 0 unconfirmed"));
    assert_eq!(obverse(&test).success(), "5 cases: 5 passed, 0 failed");
    obverse(&["test", "--file", &library, &golden]).fails_with("cases failed");

    let broken = folder.read(&rules).replace("1+⊑", "2+⊑");
    folder.file(&rules, broken);
    obverse(&check).fails_with("a counterexample refutes factorial");
    obverse(&test).fails_with("1 of 5 cases failed");
    obverse(&[&test[..], &["--bless"]].concat()).fails_with("1 of 5 cases failed");
}

#[test]
fn from_rust() {
    let expected =
        ["{(𝕩-10)÷2.5} gives [0.0, 2.0, 5.0]", "LosesInformation at 1↓", "{⌽0∾(𝕩-3)÷2} needs undrop"];
    assert_eq!(library::tour().unwrap(), expected);
}
