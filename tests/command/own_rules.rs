//! Teaching the command one's own functions: named functions, imports, warnings, `rules why` and `export`.

use pretty_assertions::assert_eq;

use crate::support::{Folder, Outcome, obverse};

const FACT: &str = "{𝕩≤1 ? 1 ; 𝕩×𝕊𝕩-1}";
const UNDO_FACT: &str = "⁼ 𝕩 → 1+⊑(×`1+↕170)⊐𝕩";

fn with_rules(folder: &Folder, rules: &str, arguments: &[&str]) -> Outcome {
    obverse(&[&["--rules", &folder.file("my.rules", rules)], arguments].concat())
}

#[test]
fn a_function_may_be_defined_imported_or_pasted() {
    let folder = Folder::new("named functions");
    folder.file("lib.bqn", format!("Fact ⇐ {FACT}"));
    folder.file("more/other.rules", format!("Fact ← {FACT}"));
    for start in [
        format!("format 2\nFact ← {FACT}\nfact: Fact"),
        "format 2\nimport \"lib.bqn\"\nfact: Fact".to_owned(),
        "format 2\nimport \"more/other.rules\"\nfact: Fact".to_owned(),
        format!("fact: {FACT}"),
    ] {
        let program = format!("F←{FACT} ⋄ ⟨F⁼24, {{2×F 𝕩-1}}⁼240, {{𝕩+1}}⁼6⟩");
        assert_eq!(with_rules(&folder, &(start + UNDO_FACT), &["eval", &program]).success(), "⟨ 4 6 5 ⟩");
    }
    let block = "{a←⌊𝕩 ⋄ b←a×2 ⋄ a+b}";
    let outcome =
        with_rules(&folder, &format!("thirds: {block}⁼ 𝕩 → 𝕩÷3"), &["eval", &format!("(1+{block})⁼7")]);
    assert_eq!(outcome.success(), "2");
}

#[test]
fn what_an_imported_file_prints_stays_out_of_the_answer() {
    let folder = Folder::new("noisy import");
    folder.file("lib.bqn", "•Out \"loading\" ⋄ Round ⇐ {⌊𝕩+0.5}");
    let rules = "format 2\nimport \"lib.bqn\"\nround: Round⁼ 𝕩 → 𝕩";
    let outcome = with_rules(&folder, rules, &["invert", "--plain", "{⌊𝕩+0.5}"]);
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("{𝕩}\n", "loading\n"));
}

#[test]
fn a_doubtful_file_loads_with_a_warning() {
    let folder = Folder::new("rule warnings");
    for (rules, warning) in [
        (format!("Fact ← {FACT}\nfact: Fact{UNDO_FACT}"), "Fact is a variable here"),
        ("format 2\nhalve: Double⁼ 𝕩 → 𝕩÷2".to_owned(), "answers for every function"),
        ("unfloor: ⌊⁼ 𝕩 → 𝕩 if 𝕩>0".to_owned(), "can never match"),
        ("idle: {⌊⌊x} → {⌊x}".to_owned(), "matches no part that holds 𝕩"),
        ("# Nothing yet.".to_owned(), "holds no rule"),
    ] {
        let outcome = with_rules(&folder, &rules, &["eval", "1"]);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(0), "1\n"), "{rules}");
        assert!(outcome.stderr.starts_with("warning: ") && outcome.stderr.contains(warning), "{outcome:?}");
    }
}

#[test]
fn a_file_that_cannot_work_is_an_error_that_says_what_to_write() {
    let folder = Folder::new("rule errors");
    folder.file("private.bqn", "Fact ← ⌊");
    for (rules, advice) in [
        ("format 2\nunfloor: ⌊⁼ 𝕩 → 𝕩 if 𝕩>0", "assert 𝕩>0"),
        ("import \"private.bqn\"", "format 2"),
        ("format 2\nimport private.bqn", "import \"lib.bqn\""),
        ("format 2\nimport \"private.bqn\"", "with ⇐"),
        ("format 2\nimport \"my.rules\"", "imports itself"),
        ("format 2\nimport \"missing.bqn\"", "missing.bqn"),
    ] {
        let outcome = with_rules(&folder, rules, &["eval", "1"]);
        assert!(outcome.status == Some(2) && outcome.stderr.contains(advice), "{rules}: {outcome:?}");
    }
}

#[test]
fn one_law_takes_the_place_of_a_numeric_method() {
    let (folder, function) = (Folder::new("erf-sum"), "{𝕩×(•math.Erfc 𝕩)+•math.Erf 𝕩}");
    let law = "erf-sum: {(•math.Erf u)+•math.Erfc u} → {1}";
    let explanation = with_rules(&folder, law, &["explain", "--json", function]).json();
    assert_eq!((&explanation["plain"], &explanation["taking"]), (&"{𝕩}".into(), &serde_json::json!([])));
    assert!(explanation["laws"].as_array().unwrap().iter().any(|law| law["name"] == "erf-sum"));
    assert_ne!(obverse(&["invert", "--plain", function]).stdout, "{𝕩}\n");
}

#[test]
fn why_says_how_far_a_rule_came() {
    let folder = Folder::new("why");
    let rules = "format 2
undrop: (k⊸↓)⁼ 𝕩 → (-k+≠𝕩)↑𝕩 if Natural k
lower: ⌊⁼ 𝕩 → 𝕩
middle: ⌊⁼ 𝕩 → 𝕩+0.5
through-sum: ⌈⁼ 𝕩 → +´⁼ 𝕩
negate: -⁼ 𝕩 → 0-𝕩
shifted: rest←{«u}, first←{⊏u} → u ← first»rest";
    for (rule, function, stage, message, underlined) in [
        ("undrop", "{1+2↓𝕩}", "served", "rests on it", ""),
        ("undrop", "{1+2↑𝕩}", "no-match", "which has ↑ here", "(k⊸↓)⁼ 𝕩"),
        ("undrop", "{1+¯2↓𝕩}", "condition-failed", "where k is ¯2", "Natural k"),
        ("middle", "⌊", "not-preferred", "lower was preferred", "lower"),
        ("through-sum", "⌈", "right-side-failed", "needs +´⁼𝕩", "⌈⁼ 𝕩 → +´⁼ 𝕩"),
        ("negate", "-", "not-tried", "the specification's rules", ""),
        ("shifted", "{⟨«𝕩, ⊏𝕩⟩}", "served", "rests on it", ""),
    ] {
        let answer = with_rules(&folder, rules, &["rules", "why", "--json", rule, function]).json();
        let span = answer["span"]["text"].as_str().unwrap_or_default();
        assert_eq!((answer["stage"].as_str(), span), (Some(stage), underlined), "{answer}");
        assert!(answer["message"].as_str().unwrap().contains(message), "{answer}");
    }
    with_rules(&folder, rules, &["rules", "why", "undorp", "⌊"]).fails_with("the nearest name is undrop");
}

#[test]
fn a_check_of_files_takes_only_their_rules() {
    let file = Folder::new("own check").file("my.rules", "by-atoms: (F⎉0)⁼ 𝕩 → F⁼⎉0 𝕩");
    assert!(
        obverse(&["rules", "check", &file])
            .success()
            .ends_with("1 rule: 1 confirmed, 0 wrong, 0 unconfirmed")
    );
}

#[test]
fn exported_rules_serve_and_are_never_overwritten() {
    let folder = Folder::new("export");
    obverse(&["rules", "export", folder.path()]).success();
    let call = ["invert", "{𝕩÷1+𝕩}"];
    assert_eq!(
        obverse(&[&["--no-builtin-rules", "--rules", folder.path()], &call[..]].concat()),
        obverse(&call)
    );
    folder.file("spec/01-arithmetic.rules", "# Mine.");
    obverse(&["rules", "export", folder.path()]).fails_with("is there already");
    assert_eq!(folder.read("spec/01-arithmetic.rules"), "# Mine.");
}
