//! `obverse rules check`.

use pretty_assertions::assert_eq;
use serde_json::Value;

use crate::support::{Folder, Outcome, obverse, project_path};

/// The names of the rules that got a verdict, in order.
fn named(outcome: &Outcome, verdict: &str) -> Vec<String> {
    let report = outcome.json();
    let rules = report["rules"].as_array().unwrap().iter().filter(|rule| rule["verdict"] == verdict);
    rules.map(|rule| rule["name"].as_str().unwrap().to_owned()).collect()
}

/// Checks some rules beside those of the specification only, which is quicker.
fn check_with_spec(folder: &str, rules: &str, options: &[&str]) -> Outcome {
    let file = Folder::new(folder).file("mine.rules", rules);
    obverse(&[&["rules", "check", "--no-builtin-rules", "--rules", "rules/spec", &file], options].concat())
}

#[test]
fn every_built_in_rule_is_exercised_and_confirmed() {
    let outcome = obverse(&["rules", "check", "--json"]);
    assert_eq!([named(&outcome, "wrong"), named(&outcome, "unconfirmed")].concat(), [""; 0]);
    let (report, list) = (outcome.json(), obverse(&["rules", "list", "--json"]).json());
    let (checked, loaded) = (report["rules"].as_array().unwrap(), list["rules"].as_array().unwrap());
    let names = |rules: &[Value]| rules.iter().map(|rule| rule["name"].clone()).collect::<Vec<_>>();
    assert_eq!(names(checked), names(loaded));
    assert!(checked.iter().all(|rule| rule["confirmed"].as_u64() > Some(0)));
    let multiply = checked.iter().find(|rule| rule["name"] == "multiply").unwrap();
    assert!(multiply["non_finite"].as_u64() > Some(0), "0×⁼0 is counted, and is no counterexample");
    assert_eq!((outcome.status, &report["passed"]), (Some(0), &Value::Bool(true)));
}

const CLASSIC_MISTAKES: [&str; 3] =
    ["short: (2⊸↓)⁼ 𝕩 → 0∾𝕩", "forgot: (F⎉0)⁼ 𝕩 → F⎉0 𝕩", "swapped: 𝕨 (F∘G)⁼ 𝕩 → F⁼ 𝕨 G⁼ 𝕩"];

#[test]
fn a_wrong_rule_is_named_with_a_small_counterexample() {
    for rule in CLASSIC_MISTAKES {
        let name = rule.split_once(':').unwrap().0;
        let outcome = check_with_spec("one mistake", rule, &[]);
        outcome.fails_with(&format!("a counterexample refutes {name}\n"));
        let story = outcome.stdout.split_once(&format!("wrong: {name} (")).unwrap().1;
        let story: Vec<&str> = story.lines().take(4).collect();
        assert!(story[0].ends_with("mine.rules:1)") && story[3].starts_with("  but "), "{story:?}");
        assert!(story[1..].iter().all(|line| line.chars().count() < 50), "{story:?}");
    }
}

const WRONG: &str = "
constant:   (32+1.8×⊢)⁼ 𝕩 → (𝕩-32)÷1.8001
matrices:   (⌽∘⍉)⁼ 𝕩 → ⌽𝕩
rank-three: (⍉∘⊢)⁼ 𝕩 → ⍉𝕩
characters: (⊢∘⊢)⁼ 𝕩 → {2=•Type 𝕩 ? 𝕩+1 ; 𝕩}⚇0 𝕩
nested:     (⌽∘⊢)⁼ 𝕩 → ⌽⥊¨⍟(1<≡𝕩) 𝕩
empty:      (⌽∘⊣)⁼ 𝕩 → (1⌈≠𝕩)↑⌽𝕩
long:       (20⊸↓)⁼ 𝕩 → 0∾𝕩
off-by-one: ⌈⁼ 𝕩 → 𝕩+1
not-number: (5⊸+)⁼ 𝕩 → 0÷0
identity:   +˜´⟨⟩ → 1
misplaced:  (1⊸⌽∘⊢) _track 𝕩 → ¯1⌽Open 𝕩
clobbering: F⌾(⊑∘⊢) 𝕩 → (<F⊑𝕩)∾⌽1↓𝕩
law:        {⋆u+v} → {(⋆u)+⋆v}
";

const RIGHT: &str = "
undrop:     (1⊸↓)⁼ 𝕩 → 0∾𝕩
by-atoms:   (F⎉0)⁼ 𝕩 → F⁼⎉0 𝕩
in-order:   𝕨 (F∘G)⁼ 𝕩 → 𝕨 G⁼ F⁼ 𝕩
unfloor:    ⌊⁼ 𝕩 → 𝕩
unsum:      +´⁼ 𝕩 → ⟨𝕩⟩
seventeen:  k ↑⁼ 𝕩 → 𝕩  if k=17
join-empty: ∾´⟨⟩ → ⟨⟩
placed:     (1⊸⌽∘⊣) _track 𝕩 → 1⌽Open 𝕩
quotient:   {⋆u-v} → {(⋆u)÷⋆v}
";

#[test]
fn wrong_rules_of_every_kind_are_caught_together_and_no_others() {
    let wrong = format!("{}{WRONG}", CLASSIC_MISTAKES.join("\n"));
    let outcome = check_with_spec("many mistakes", &format!("{wrong}{RIGHT}"), &["rules/spec", "--json"]);
    let names: Vec<&str> = wrong.lines().map(|line| line.split_once(':').unwrap().0).collect();
    assert_eq!(named(&outcome, "wrong"), names);
    assert_eq!((outcome.status, named(&outcome, "unconfirmed")), (Some(1), vec![]));
}

#[test]
fn right_rules_pass_the_same_way_every_time() {
    let outcome = check_with_spec("no mistakes", RIGHT, &[]);
    assert!(outcome.success().ends_with("0 wrong, 0 unconfirmed"));
    assert_eq!(check_with_spec("no mistakes", RIGHT, &[]), outcome);
}

#[test]
fn a_rule_that_nothing_confirms_does_not_pass_until_it_has_an_example() {
    let rule = "rare: (|∘⊢)⁼ 𝕩 → 𝕩  assert 𝕩≡1234 \"only that\"";
    let outcome = check_with_spec("unconfirmed", rule, &[]);
    outcome.fails_with("no sample confirmed rare");
    assert!(outcome.stdout.contains("it gave only errors"), "{outcome:?}");
    check_with_spec("unconfirmed", &format!("{rule}  example |∘⊢ 1234  assuming \"1234\""), &[]).success();
}

#[test]
fn an_error_for_a_real_result_counts_against_a_rule_that_assumes_nothing() {
    let rule = "timid: (⌽∘⊢)⁼ 𝕩 → ⌽𝕩  assert 3=≠𝕩 \"only three\"";
    let outcome = check_with_spec("mostly failing", rule, &["--json"]);
    outcome.fails_with("the samples do not confirm timid");
    let report = outcome.json();
    let timid = report["rules"].as_array().unwrap().iter().find(|rule| rule["name"] == "timid").unwrap();
    assert!(
        (1..timid["unexcused"].as_u64().unwrap()).contains(&timid["confirmed"].as_u64().unwrap()),
        "{timid}"
    );

    let excused = format!("{rule}  assuming \"three cells\"");
    check_with_spec("mostly failing", &excused, &[]).success();
    check_with_spec("mostly failing", &format!("{excused}  example ⌽∘⊢ 1‿2"), &[])
        .fails_with("refutes timid");
}

#[test]
fn a_rule_that_never_ends_is_stopped() {
    let rules = "Spin ← {⊢•_while_ 1 𝕩}\nendless: ⌊⁼ 𝕩 → Spin 𝕩";
    let file = Folder::new("endless sample").file("mine.rules", rules);
    let outcome = obverse(&["rules", "check", "--no-builtin-rules", "--rules", &file]);
    outcome.fails_with("no sample confirmed endless");
    assert!(outcome.stdout.contains("more than the limit"), "{outcome:?}");
}

#[test]
fn an_edited_built_in_rule_gets_the_blame_alone() {
    let edits = [
        ("add", "𝕨 +⁼ 𝕩 → 𝕩+𝕨"),
        ("atop", "𝕨? (F∘G)⁼ 𝕩 → F⁼ 𝕨 G⁼ 𝕩"),
        ("track-rotate", "𝕨? ⌽ _track 𝕩 → Open 𝕩"),
    ];
    for (name, wrong) in edits {
        let folder = Folder::new("edited rules");
        for entry in std::fs::read_dir(project_path("rules/spec")).unwrap().map(Result::unwrap) {
            let text = std::fs::read_to_string(entry.path()).unwrap();
            let label = format!("{name}:");
            let edit = |line: &str| {
                if line.starts_with(&label) { format!("{label} {wrong}\n") } else { format!("{line}\n") }
            };
            folder.file(entry.file_name().to_str().unwrap(), text.lines().map(edit).collect::<String>());
        }
        let outcome = obverse(&["rules", "check", "--json", "--no-builtin-rules", "--rules", folder.path()]);
        assert_eq!(named(&outcome, "wrong"), [name]);
    }
}
