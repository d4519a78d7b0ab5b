//! `obverse explain`. The golden files hold its whole text.

use pretty_assertions::assert_eq;
use serde_json::json;

use crate::support::{Folder, obverse, project_path};

#[test]
fn each_step_names_the_line_that_holds_its_rule() {
    let explanation = obverse(&["explain", "--json", "{440×2⋆(𝕩-69)÷12}"]).json();
    let steps = explanation["steps"].as_array().unwrap();
    assert!(steps.len() >= 4);
    for rule in steps.iter().map(|step| &step["rule"]) {
        let text = std::fs::read_to_string(project_path(rule["file"].as_str().unwrap())).unwrap();
        let line = text.lines().nth(rule["line"].as_u64().unwrap() as usize - 1).unwrap();
        assert_eq!(line.split_once(':').unwrap().0, rule["name"]);
    }
    assert!(steps.iter().all(|step| step["term"] != step["result"]));
    assert_eq!(explanation["inverse"], obverse(&["invert", "{440×2⋆(𝕩-69)÷12}"]).success());
    assert_eq!(explanation["conditions"][0]["test"], "𝕩>0");
}

#[test]
fn it_says_what_was_needed_beyond_the_specification() {
    let explain = |function| obverse(&["explain", "--json", function]).json();
    assert_eq!(explain("1+⊢")["beyond_spec"], json!([]));
    assert_ne!(explain("{1+𝕩}")["beyond_spec"], json!([]));
    assert!(explain("26|3⊸+")["assuming"][0].as_str().unwrap().contains("from 0 up to the modulus"));
    assert!(explain("{𝕩+•math.Erf 𝕩}")["taking"][0].as_str().unwrap().contains("numeric"));
    assert_ne!(explain("{(⋆⁼𝕩)+⋆⁼𝕩+1}")["laws"], json!([]));
}

#[test]
fn a_rule_of_the_user_is_a_step_like_any_other() {
    let file = Folder::new("explained rule").file("mine.rules", "\nundrop: (1⊸↓)⁼ 𝕩 → 0∾𝕩");
    let outcome = obverse(&["explain", "--rules", &file, "3+1↓⊢"]);
    let step = outcome.success().lines().find(|line| line.contains("→  0∾𝕩")).unwrap();
    assert!(step.contains(" undrop ") && step.ends_with("mine.rules:2"), "{step}");
}

#[test]
fn the_graph_has_the_same_steps() {
    let outcome = obverse(&["explain", "--dot", "--dyadic", "⌽∘-"]);
    let graph = outcome.success();
    assert!(graph.starts_with("digraph") && graph.ends_with('}'));
    for part in ["1. atop ", "2. reverse ", "3. subtract ", "step1 -> step2", "step1 -> step3", "{𝕨-⌽𝕩}"]
    {
        assert!(graph.contains(part), "{part}: {graph}");
    }
}

#[test]
fn text_cannot_become_markup_in_the_graph() {
    let outcome = obverse(&["explain", "--dot", r#""</td><b>&amp;\N"⊸∾"#]);
    assert!(outcome.success().contains(r"&lt;/td&gt;&lt;b&gt;&amp;amp;\\N"), "{outcome:?}");
    assert!(!outcome.stdout.contains("<b>"));
}

#[test]
fn a_control_character_never_reaches_the_terminal() {
    let rule = "undrop: (1⊸↓)⁼ 𝕩 → 0∾𝕩 assuming \"\x1b[1m\" taking \"\x07\" assert 0<≠𝕩 \"\u{9b}2J\"";
    let file = Folder::new("control characters").file("\x1b.rules", rule);
    for function in ["\"\x1b[31m\"∾1↓⊢", "\"\x1b[31m\"∾⌊"] {
        let outcome = obverse(&["explain", "--rules", &file, function]);
        let text = outcome.stdout + &outcome.stderr;
        assert!(text.contains('␛') && !text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    }
}
