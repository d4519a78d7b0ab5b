//! Rule files of every released format still mean what they meant.

use obverse::{Engine, Tier};
use pretty_assertions::assert_eq;

#[test]
fn format_1_opens_whole() {
    let mut engine = Engine::new();
    engine.add_rules_text("format-1.rules", include_str!("formats/format-1.rules")).unwrap();
    assert_eq!(engine.rules().iter().filter(|rule| rule.tier() == Tier::User).count(), 12);
    for (program, result) in [
        ("1⊸↓⁼ 5‿6", "⟨ 0 5 6 ⟩"),
        ("{2↓𝕩}⁼ ⟨5⟩", "⟨ 0 0 5 ⟩"),
        ("⌊⁼ 2", "2.5"),
        ("⌈⁼ 2", "1.5"),
        ("3 (+⎊0)⁼ 5", "2"),
        ("{𝕩+⌊𝕩}⁼ 4.5", "2.5"),
        ("{!𝕩<0 ⋄ 1⌈|𝕩}⁼ 3", "¯3"),
        ("⌽⌾(1↓0⊸») 1‿2‿3", "⟨ 2 1 3 ⟩"),
        ("√´⟨⟩", "1"),
        ("{(•math.Sinh 𝕩)÷•math.Cosh 𝕩}⁼ 0", "0"),
    ] {
        assert_eq!(
            engine.evaluate(program).map(|value| value.to_string()).map_err(|e| e.report()),
            Ok(result.into()),
            "{program}"
        );
    }
    for (program, message) in [("⌊⁼ 200", "too large"), ("•Type⁼ 1", "keeps only the type")] {
        let error = engine.evaluate(program).unwrap_err();
        assert!(error.message().contains(message), "{program}: {error}");
    }
}

#[test]
fn a_later_format_is_refused_by_name() {
    let error = Engine::new().add_rules_text("new.rules", "format 3\n").unwrap_err();
    assert!(error.message().contains("formats 1 and 2 only"), "{error}");
}
