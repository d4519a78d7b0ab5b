//! Rule files of every released format still mean what they meant.

use obverse::{Engine, Tier, Valence};
use pretty_assertions::assert_eq;

use crate::support::obverse;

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

#[test]
fn what_the_first_release_inverted_inverts_by_its_rules_and_by_the_built_in_ones() {
    let [rules, cases] = ["tests/manual/formats/released-1", "tests/manual/formats/released-1.golden"];
    for options in [&["--no-builtin-rules", "--rules", rules][..], &[]] {
        assert_eq!(
            obverse(&[options, &["test", cases]].concat()).success(),
            "179 cases: 179 passed, 0 failed"
        );
    }
}

#[test]
fn each_condition_of_format_1_holds_where_it_did() {
    let rows: Vec<&str> = include_str!("formats/conditions-1.tsv").lines().skip(1).collect();
    assert_eq!(rows.len(), 56);
    for row in rows {
        let [condition, holds, fails] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let mut engine = Engine::new();
        let rule = format!("probe: (F⎊k)⁼ 𝕩 → 𝕩 if {condition} overrides");
        engine.add_rules_text("probe.rules", &rule).unwrap_or_else(|error| panic!("{}", error.report()));
        for (function, expected) in [(holds, true), (fails, false)].into_iter().filter(|(f, _)| !f.is_empty())
        {
            let steps =
                engine.explain(function, Valence::Monadic).map(|explanation| explanation.steps().to_vec());
            let has_held = steps.is_ok_and(|steps| steps.iter().any(|step| step.rule().name() == "probe"));
            assert_eq!(has_held, expected, "{condition} of {function}");
        }
    }
}
