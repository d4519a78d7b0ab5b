//! Choosing, listing and reloading rules, and the errors of rule files.

use pretty_assertions::assert_eq;

use crate::support::{Folder, obverse, obverse_with_input};

const UNDROP: &str = "undrop: (1⊸↓)⁼ 𝕩 → 0∾𝕩\n";

#[test]
fn without_rules_nothing_inverts() {
    obverse(&["--no-builtin-rules", "eval", "3+⁼5"]).fails_with("no rule is known");
    obverse(&["invert", "⊢", "--no-builtin-rules"]).fails_with("no rule is known");
    assert_eq!(obverse(&["--no-builtin-rules", "rules", "list"]).success(), "");
}

#[test]
fn the_rules_folder_is_the_built_in_set() {
    let calls: [&[&str]; 5] = [
        &["rules", "list"],
        &["explain", "{𝕩÷1+𝕩}"],
        &["invert", "3+2×1↓⌽"],
        &["--strict", "invert", "{1+𝕩}"],
        &["eval", "⟨√⁼¯3, ⌽⌾(1⊸↓) ↕4, +´⟨⟩⟩"],
    ];
    for call in calls {
        assert_eq!(obverse(&[&["--no-builtin-rules", "--rules", "rules"], call].concat()), obverse(call));
    }
}

#[test]
fn a_rule_answers_only_for_its_own_constant() {
    let file = Folder::new("undrop").file("mine.rules", UNDROP);
    assert_eq!(obverse(&["--rules", &file, "eval", "1⊸↓⁼5‿6"]).success(), "⟨ 0 5 6 ⟩");
    let cached = obverse(&["eval", "--rules", &file, "{𝕩⊸↓⁼⎊\"none\" 5‿6}¨ 1‿2‿1‿2"]);
    assert_eq!(cached.success(), "⟨ ⟨ 0 5 6 ⟩ \"none\" ⟨ 0 5 6 ⟩ \"none\" ⟩");
}

#[test]
fn an_assertion_inside_a_rule_is_kept() {
    let folder = Folder::new("assertions");
    for right in ["0∾𝕩⊣\"too long\"!3>≠𝕩", "0∾𝕩 where fits ← \"too long\"!3>≠𝕩"] {
        let file = folder.file("my.rules", format!("undrop: (1⊸↓)⁼ 𝕩 → {right}"));
        assert_eq!(obverse(&["--rules", &file, "eval", "1⊸↓⁼5‿6"]).success(), "⟨ 0 5 6 ⟩");
        obverse(&["--rules", &file, "eval", "1⊸↓⁼5‿6‿7"]).fails_with("too long");
    }
}

#[test]
fn files_and_folders_add_up_from_both_sides_of_the_command() {
    let folder = Folder::new("several files");
    let first = folder.file("first.rules", UNDROP);
    folder.file("more/deep/floor.rules", "unfloor: ⌊⁼ 𝕩 -> 𝕩");
    folder.file("more/notes.txt", "no rule");
    let more = format!("{}/more", folder.path());
    assert_eq!(obverse(&["--rules", &first, "eval", "--rules", &more, "(⌊1⊸↓)⁼ ⟨5⟩"]).success(), "⟨ 0 5 ⟩");
}

#[test]
fn the_list_shows_every_rule_with_its_file() {
    let file = Folder::new("listed").file("mine.rules", UNDROP);
    let (list, json) = (
        obverse(&["rules", "list", "--rules", &file]),
        obverse(&["rules", "--json", "list", "--rules", &file]).json(),
    );
    let rules = json["rules"].as_array().unwrap();
    assert_eq!(list.success().lines().count(), rules.len());
    assert!(list.stdout.contains(&format!("{file}:1  undrop  (1⊸↓)⁼ 𝕩 → 0∾𝕩\n")));
    let add = rules.iter().find(|rule| rule["name"] == "add").unwrap();
    assert_eq!(
        (add["file"].as_str(), add["tier"].as_str()),
        (Some("rules/spec/01-arithmetic.rules"), Some("spec"))
    );
}

#[test]
fn a_fault_in_a_rule_file_has_its_line_and_column() {
    let folder = Folder::new("faulty rules");
    let faults = [
        ("r: (F∘G)⁼ 𝕩 → H⁼ 𝕩", "2:15", "unbound variable H"),
        ("r: -⁼ 𝕩 → 𝕨-𝕩", "2:11", "unbound variable 𝕨"),
        ("r: (k⊸↓)⁼ 𝕩 → 𝕩 if Natral k", "2:20", "the nearest name is Natural"),
        ("undrop: ⌊⁼ 𝕩 → 𝕩", "2:1", "duplicate rule name undrop"),
        ("r: (F∘G)⁼ 𝕩 → f+𝕩", "2:15", "role mismatch"),
        ("r: ⌊⁼ 𝕩 → ⌈", "2:11", "role mismatch"),
        ("r: ⌊⁼ 𝕩 → •Out 𝕩", "2:11", "cannot use •Out"),
    ];
    for (rule, place, cause) in faults {
        let file = folder.file("mine.rules", format!("{UNDROP}{rule}\n"));
        let outcome = obverse(&["--rules", &file, "eval", "1"]);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(2), ""), "{rule}");
        let column: usize = place[2..].parse().unwrap();
        let underline = format!("mine.rules:{place}:\n  {rule}\n  {}^", " ".repeat(column - 1));
        assert!(outcome.stderr.contains(&underline) && outcome.stderr.contains(cause), "{}", outcome.stderr);
        let json = obverse(&["--rules", &file, "rules", "list", "--json"]).json();
        assert_eq!(
            (json["kind"].as_str(), json["span"]["column"].as_u64()),
            (Some("rules"), Some(column as u64))
        );
    }
}

#[test]
fn the_repl_adds_rules_and_keeps_them_past_a_bad_file() {
    let folder = Folder::new("repl rules");
    let (good, bad) = (folder.file("good.rules", UNDROP), folder.file("bad.rules", "oops"));
    let session = format!(")rules {good}\n)rules {bad}\n)rules\n1⊸↓⁼⟨5⟩");
    let outcome = obverse_with_input(&["--no-builtin-rules"], session.as_bytes());
    assert_eq!(outcome.stdout, "1 rule loaded\n1 rule loaded\n⟨ 0 5 ⟩\n");
    outcome.fails_with("bad.rules:1:1");
}
