//! A refusal says only what is true.

use obverse::{Engine, Reason, Valence};

use crate::support::{eval, obverse};

#[test]
fn a_witness_is_two_arguments_with_one_result() {
    let monadic =
        ["1+⌊", "3+2×1↓⌽", "⥊", "∾", "1000⊸⌊", "{𝕊a‿b: a×b}", "{(⍋|𝕩)⊏𝕩}", "{256|𝕩×6}", "⍷", "100⊸↑"];
    let cases = monadic.map(|f| (f, Valence::Monadic)).into_iter().chain([("↓", Valence::Dyadic)]);
    let mut engine = Engine::new();
    for (function, valence) in cases {
        let error = engine.invert(function, valence).unwrap_err();
        assert_eq!(error.reason(), Some(Reason::LosesInformation), "{function}");
        let witness = error.witness().expect(function);
        let ([a, b], y) = (witness.arguments(), witness.result());
        let w = witness.left().map(|w| format!("({w})")).unwrap_or_default();
        let claim = format!("F←{function} ⋄ (({a})≢{b})∧(({y})≡{w} F {a})∧({y})≡{w} F {b}");
        assert_eq!(engine.evaluate(&claim).unwrap().to_string(), "1", "{claim}");
    }
}

#[test]
fn the_witness_is_in_the_message_and_in_json() {
    obverse(&["invert", "1+⌊"]).fails_with("1 and 1.5 both give 2");
    let answer = obverse(&["invert", "--json", "1+⌊"]).json();
    assert_eq!(
        answer["witness"],
        serde_json::json!({"left": null, "arguments": ["1", "1.5"], "result": "2"})
    );
}

#[test]
fn a_part_that_loses_information_is_no_proof() {
    // The floor of this increasing function of naturals takes no value twice.
    let answer = obverse(&["invert", "--json", "{!𝕩=⌊|𝕩 ⋄ ⌊(•math.Fact 𝕩+2)×√𝕩+2}"]).json();
    assert_eq!((&answer["reason"], &answer["witness"]), (&"no-rule".into(), &serde_json::Value::Null));
    assert!(!answer["error"].as_str().unwrap().contains("discards"));
}

#[test]
fn samples_run_no_effect_and_no_endless_loop() {
    let outcome = eval("n←0 ⋄ {⌊{n+↩1 ⋄ 𝕩}𝕩}⁼⎊0 3 ⋄ (⌊∘{•Out \"called\" ⋄ 𝕩})⁼⎊0 3 ⋄ n");
    assert_eq!(outcome.success(), "0");
    obverse(&["invert", "{⌊{𝕩}•_while_ 1 𝕩}"]).fails_with("no rule");
    obverse(&["invert", "{≠↕10⋆9+𝕩}"]).fails_with("no inverse");
}

#[test]
fn a_failed_guard_names_the_value_and_its_index() {
    eval("{1+√𝕩}⁼ 0").fails_with("(𝕩 is 0)");
    eval("{1+√𝕩}⁼ 5‿0‿3").fails_with("(𝕩 has 0 at index 1)");
    eval("{1+√𝕩}⁼ 2‿2⥊5‿3‿0‿3").fails_with("(𝕩 has 0 at index 1‿0)");
    eval("{\"ab\"∾𝕩}⁼ \"acd\"").fails_with("(𝕩 has 'c' at index 1)");
}

#[test]
fn an_overflow_in_the_inverse_does_not_put_a_result_out_of_range() {
    eval("{𝕩×𝕩+1}⁼ 5e307").fails_with("no argument was found");
}

#[test]
fn the_check_allows_for_the_rounding_of_a_power() {
    let inverse = obverse(&["invert", "{1‿2+𝕩⋆3}"]);
    assert_eq!(eval(&format!("⌊100×{} 0.5‿2.3", inverse.success())).success(), "⟨ ¯80 66 ⟩");
}
