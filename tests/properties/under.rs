//! The two laws of structural Under.

use crate::draw::Draw;
use crate::{engine, holds};

#[test]
fn the_selection_is_the_new_value_and_the_rest_is_untouched() {
    let (mut engine, mut draw) = (engine(), Draw::new(4));
    let mut checked = 0;
    for _ in 0..2500 {
        let setup =
            format!("S←{} ⋄ x←{} ⋄ Atoms←{{0=≡𝕩 ? ⟨𝕩⟩ ; ⟨⟩∾´⥊𝕊¨𝕩}}", draw.structural(), draw.distinct());
        if !holds(&mut engine, &format!("{setup} ⋄ 1⊣S x")) {
            continue;
        }
        // Negation treats copies alike and leaves a fill of 0 as it is, so it can always be put back.
        let setup = format!("{setup} ⋄ z←-⌾S x");
        // A known limit, which gives an error: see "Differences from CBQN" in docs/specification.md.
        let pads_an_enclosure = setup.split('⋄').next().is_some_and(|s| s.contains('<') && s.contains('↑'));
        if pads_an_enclosure && !holds(&mut engine, &format!("{setup} ⋄ 1")) {
            continue;
        }
        // An atom that was taken as a unit comes back enclosed, and S may then select something else.
        if holds(&mut engine, &format!("{setup} ⋄ x≢○≡z")) {
            continue;
        }
        assert!(holds(&mut engine, &format!("{setup} ⋄ (Atoms -S x)≡Atoms S z")), "{setup} ⋄ S z");
        let expected = "(⊢×1-2×∊⟜(Atoms S x)) Atoms x";
        assert!(holds(&mut engine, &format!("{setup} ⋄ (x≡○≢z)∧(Atoms z)≡{expected}")), "{setup} ⋄ z");
        checked += 1;
    }
    assert!(checked > 1200, "only {checked} selections applied");
}

#[test]
fn under_with_no_change_keeps_what_was_not_selected() {
    let (mut engine, mut draw) = (engine(), Draw::new(7));
    let mut checked = 0;
    for _ in 0..400 {
        let (selection, inner) = (draw.one_of(&["1‿0⊸⊏", "⊑", "1⊸↓", "{⟨⊑𝕩, 2×1⊑𝕩⟩}"]), draw.extended());
        let setup = format!("G←{selection}∘{inner} ⋄ x←{} ⋄ z←⊢⌾G x", draw.one_of(&["3‿1‿2‿5", "1‿0‿1‿1"]));
        // `˘` takes an atom as a unit, which comes back enclosed, as it does in CBQN.
        if inner.contains("<˘") && holds(&mut engine, &format!("{setup} ⋄ x<○≡z")) {
            continue;
        }
        // The inner function may have another preimage, but all of its result must stay.
        if holds(&mut engine, &format!("{setup} ⋄ (Moderate z)∧Moderate {inner} x")) {
            assert!(holds(&mut engine, &format!("{setup} ⋄ x Near○{inner} z")), "{setup}");
            checked += 1;
        }
    }
    assert!(checked > 100, "only {checked} applied");
}
