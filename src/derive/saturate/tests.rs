//! Saturation with a few rules, so that each test shows what one of them adds.

use crate::{Engine, Valence};

/// The least that opens a block and hands its steps to the specification's tables.
const BASE: &str = "format 2
tier extended
unknown:    {𝕩}⁼ 𝕩     →  𝕩
open:       𝕨? F⁼ 𝕩    →  {e}⁼ 𝕩  if Body F {e}
undo-step:  y←{F u}    →  u ← F⁼ y
undo-left:  y←{k F u}  →  u ← k F⁼ y
undo-right: y←{u F k}  →  u ← k F˜⁼ y
";

fn engine(rules: &str) -> Engine {
    let mut engine = Engine::without_rules();
    engine.add_rules(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/spec")).unwrap();
    engine.add_rules_text("test.rules", &format!("{BASE}{rules}")).unwrap();
    engine
}

fn plain(rules: &str, function: &str) -> Option<String> {
    engine(rules).invert(function, Valence::Monadic).ok().map(|inverse| inverse.plain().to_owned())
}

#[test]
fn a_part_that_is_known_serves_as_a_constant() {
    assert_eq!(plain("", "{⟨⌊´𝕩, 𝕩-⌊´𝕩⟩}").unwrap(), "{𝕊a‿b: a+b}");
}

#[test]
fn a_recovery_needs_all_of_its_views() {
    let rule = "classes: a←{⍷u}, i←{⊐u}  →  u ← i⊏a";
    assert_eq!(plain("", "{⟨⍷𝕩, ⊐𝕩⟩}"), None);
    assert_eq!(plain(rule, "{⟨⍷𝕩, ⊐𝕩⟩}").unwrap(), "{𝕊a‿b: b⊏a}");
    assert_eq!(plain(rule, "{⟨⌽⊐⌽𝕩, ⍷⌽𝕩⟩}").unwrap(), "{𝕊a‿b: ⌽(⌽a)⊏b}");
    assert_eq!(plain(rule, "{⟨⍷𝕩, ⊐⌽𝕩⟩}"), None);
}

#[test]
fn a_law_lets_a_recovery_match_another_spelling() {
    let (rule, law) = ("sorted: g←{⍋u}, a←{∧u}  →  u ← (⍋g)⊏a\n", "spelled: {(⍋u)⊏u}  →  {∧u}");
    let function = "{⟨⍋𝕩, (⍋𝕩)⊏𝕩⟩}";
    assert_eq!(plain(rule, function), None);
    let explanation = engine(&format!("{rule}{law}")).explain(function, Valence::Monadic).unwrap();
    assert_eq!(explanation.inverse().plain(), "{𝕊a‿b: (⍋a)⊏b}");
    assert_eq!(explanation.laws().iter().map(|law| law.name()).collect::<Vec<_>>(), ["spelled"]);
}

#[test]
fn a_law_simplifies_the_answer() {
    assert_eq!(plain("", "{1⌽2⌽𝕩}").unwrap(), "{¯2⌽¯1⌽𝕩}");
    assert_eq!(plain("twice: {j⌽k⌽u}  →  {(j+k)⌽u}", "{1⌽2⌽𝕩}").unwrap(), "{¯3⌽𝕩}");
}

#[test]
fn a_domain_decides_the_condition_of_a_law() {
    let law = "idle: {k⌈u}  →  {u}  if u≥k";
    assert_eq!(plain(law, "{!𝕩≥1 ⋄ 2×0⌈𝕩}").unwrap(), "{𝕩÷2}");
    assert_eq!(plain(law, "{!𝕩≥¯1 ⋄ 2×0⌈𝕩}"), None);
}

#[test]
fn a_formula_is_chosen_before_a_dearer_method_that_stands_first() {
    let rules = "slow: y←{⌊u}  →  u ← ⌊y  by numeric  assuming \"integers\"
                 quick: y←{⌈u}  →  u ← y  assuming \"integers\"";
    assert_eq!(plain(rules, "{⟨⌊𝕩, ⌈𝕩⟩}").unwrap(), "{𝕊·‿a: a}");
}

#[test]
fn a_default_waits_for_every_other_assumption() {
    let rules = "low: y←{k|u}  →  u ← y  by default  assuming \"small numbers\"
                 whole: y←{⌈u}  →  u ← y  assuming \"integers\"";
    assert_eq!(plain(rules, "{⟨7|𝕩, ⌈𝕩⟩}").unwrap(), "{𝕊·‿a: a}");
    assert_eq!(plain(rules, "{⟨⌈𝕩, 7|𝕩⟩}").unwrap(), "{𝕊a‿·: a}");
    assert_eq!(plain(rules, "{⟨⌊𝕩, 7|𝕩⟩}").unwrap(), "{𝕊·‿a: a}");
}

#[test]
fn a_law_that_grows_for_ever_stops_at_the_budget() {
    assert_eq!(plain("grow: {⍷u}  →  {⍷∧⍷⌽u}", "{⟨⍷𝕩, ⊐𝕩⟩}"), None);
}

#[test]
fn a_wrong_recovery_gives_an_error_and_no_answer() {
    let mut engine = engine("wrong: a←{⍷u}, i←{⊐u}  →  u ← ⌽i⊏a");
    assert!(engine.evaluate("{⟨⍷𝕩, ⊐𝕩⟩}⁼ \"ab\"‿⟨0,1,1⟩").is_err());
    assert_eq!(engine.evaluate("\"aba\"≡{⟨⍷𝕩, ⊐𝕩⟩}⁼ \"ab\"‿⟨0,1,0⟩").unwrap().as_number(), Some(1.0));
}
