//! `obverse test`.

use pretty_assertions::assert_eq;
use serde_json::json;

use crate::support::{Folder, obverse};

const UNBLESSED: &str = "\
# Temperatures.
format 1

function  32+1.8×⊢   # Fahrenheit
right     100

# A stale line, and one that waits.
function  -
left      3
right     1
inverse   {𝕩-𝕨}  # kept
undone

function  ⌊
reason
";

const BLESSED: &str = "\
# Temperatures.
format 1

function  32+1.8×⊢   # Fahrenheit
right     100
inverse   {(𝕩-32)÷1.8}
plain     {(𝕩-32)÷1.8}

# A stale line, and one that waits.
function  -
left      3
right     1
inverse   {𝕨-𝕩}  # kept
undone    1

function  ⌊
reason    loses-information
";

#[test]
fn blessing_fills_in_and_updates_and_keeps_the_rest() {
    let folder = Folder::new("blessing");
    for line_end in ["\n", "\r\n"] {
        let file = folder.file("cases.golden", UNBLESSED.replace('\n', line_end));
        obverse(&["test", &file]).fails_with("2 of 3 cases failed");
        assert!(obverse(&["test", "--bless", &file]).success().ends_with("0 passed, 3 blessed, 0 failed"));
        assert_eq!(folder.read("cases.golden"), BLESSED.replace('\n', line_end));
        assert_eq!(obverse(&["test", folder.path()]).success(), "3 cases: 3 passed, 0 failed");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1, "no copy is left behind");
}

#[test]
fn a_difference_is_shown_with_its_place_and_in_json() {
    let file = Folder::new("difference").file("cases.golden", "\nfunction 3⊸+\nright 1\ninverse {𝕩-4}");
    let outcome = obverse(&["test", &file]);
    outcome.fails_with("--bless");
    let shown = format!("failed: 3⊸+ ({file}:2)\n- inverse   {{𝕩-4}}\n+ inverse   {{𝕩-3}}\n");
    assert!(outcome.stdout.starts_with(&shown), "{outcome:?}");
    let difference = json!({"key": "inverse", "expected": "{𝕩-4}", "actual": "{𝕩-3}"});
    let case = json!({
        "file": file, "line": 2, "function": "3⊸+", "status": "failed", "differences": [difference], "fault": null
    });
    assert_eq!(obverse(&["test", "--json", &file]).json(), json!({"passed": false, "cases": [case]}));
}

#[test]
fn a_case_of_values_is_held_to_them_but_for_rounding() {
    let folder = Folder::new("values only");
    let test =
        |lines| obverse(&["test", &folder.file("cases.golden", format!("function ×˜\nright ¯3\n{lines}"))]);
    test("result 9\nundone 3+1e¯14").success();
    test("undone ¯3").fails_with("1 of 1 case failed");
    test("result 8").fails_with("1 of 1 case failed");
    test("reason no-rule").fails_with("1 of 1 case failed");
}

#[test]
fn an_inverse_that_breaks_the_law_is_never_blessed() {
    let folder = Folder::new("lawless");
    let rules = folder.file("wrong.rules", "unfloor: ⌊⁼ 𝕩 → 𝕩+1");
    // The final check stops the rule's answer, but an undo header is trusted.
    for function in ["⌊", "{𝕊𝕩: 𝕩+1 ; 𝕊⁼𝕩: 𝕩-2}"] {
        let text = format!("function {function}\nright 2.5\n");
        let outcome = obverse(&["test", "--bless", "--rules", &rules, &folder.file("cases.golden", &text)]);
        outcome.fails_with("1 of 1 case failed");
        assert!(outcome.stdout.contains("the law is broken"), "{outcome:?}");
        assert_eq!(folder.read("cases.golden"), text);
    }
}

#[test]
fn a_read_only_file_stays_as_it_was() {
    let folder = Folder::new("read-only golden");
    let file = folder.file("cases.golden", UNBLESSED);
    let mut permissions = std::fs::metadata(&file).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&file, permissions).unwrap();
    obverse(&["test", "--bless", &file]).fails_with("it is read-only");
    assert_eq!(folder.read("cases.golden"), UNBLESSED);
}

#[test]
fn a_fault_in_the_file_has_its_place() {
    let folder = Folder::new("faulty golden");
    for (text, place, cause) in [
        ("", "1:1", "holds no case"),
        ("format 2\nfunction -", "1:8", "format 1 only"),
        ("right 3", "1:1", "a case starts with its function"),
        ("function -\nrihgt 3", "2:1", "cannot start with rihgt"),
        ("function -\nright 3\nright 4", "3:1", "has a line for right already"),
        ("function {𝕩+1\nright 3", "1:1", "never closed"),
    ] {
        let outcome = obverse(&["test", &folder.file("cases.golden", text)]);
        outcome.fails_with(cause);
        outcome.fails_with(&format!("cases.golden:{place}:"));
    }
    obverse(&["test", "nowhere.golden"]).fails_with("nowhere.golden");
}
