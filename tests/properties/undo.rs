//! The law of Undo, and that a result depends only on its inputs.

use obverse::Engine;
use pretty_assertions::assert_eq;

use crate::draw::Draw;
use crate::{engine, holds, outcome};

/// Whether `F⁼ y` gave a result. It fails the test if that does not map back.
fn maps_back(engine: &mut Engine, f: &str, y: &str) -> bool {
    let setup = format!("F←{f} ⋄ y←{y}");
    // Rounding swamps a function near overflow, and so does the slope at its ends.
    let is_inverted = holds(engine, &format!("{setup} ⋄ (Moderate y)∧Moderate F⁼ y"));
    assert!(!is_inverted || holds(engine, &format!("{setup} ⋄ y Near F F⁼ y")), "{setup} ⋄ F⁼ y");
    is_inverted
}

#[test]
fn a_required_inverse_maps_back_on_the_range() {
    let (mut engine, mut draw) = (engine(), Draw::new(1));
    let mut inverted = 0;
    for _ in 0..1500 {
        // Where a square's other root was the argument, the unchecked formulas may leave the range.
        let (f, x) = (draw.required(), draw.argument());
        if !f.contains("×˜")
            || f.matches(['√', '⋆']).count() == 0 && f.matches("×˜").count() == 1 && !f.contains('⍟')
        {
            inverted += usize::from(maps_back(&mut engine, &f, &format!("F {x}")));
        }
    }
    assert!(inverted > 700, "only {inverted} were inverted");
}

#[test]
fn an_extended_inverse_is_a_preimage_or_an_error() {
    let (mut engine, mut draw) = (engine(), Draw::new(2));
    let (mut in_range, mut anywhere) = (0, 0);
    for _ in 0..1200 {
        let f = draw.extended();
        in_range += usize::from(maps_back(&mut engine, &f, &format!("F {}", draw.argument())));
        let y = draw.argument();
        anywhere += usize::from(maps_back(&mut engine, &f, y));
        let is_nan = holds(&mut engine, &format!("r←{f}⁼ {y} ⋄ r≢r"));
        assert!(!is_nan, "{f}⁼ {y}");
    }
    assert!(in_range > 500 && anywhere > 300, "only {in_range} and {anywhere} were inverted");
}

#[test]
fn an_array_constant_never_spreads_an_argument_that_is_too_small() {
    let (mut engine, mut inverted) = (engine(), 0);
    for outer in ["⌽#", "1⌽#", "<#", "⋈#", "(#)∾0", "-¨#", "(#)-»#", "⌽7|#", "!0<≠⥊𝕩⋄⌽#", "𝕩≢0?⌽#;0"]
    {
        for inner in ["𝕩×1‿2", "[1‿2,3‿4]+𝕩", "𝕩+𝕩×⟨1‿2,3⟩"] {
            let f = format!("{{{}}}", outer.replace('#', inner));
            for y in ["<3", "⋈3", "3‿4", "3‿4‿0", "⋈3‿4", "2‿2⥊3", "⟨3‿4,1⟩"] {
                inverted += usize::from(maps_back(&mut engine, &f, y));
            }
        }
    }
    assert!(inverted > 20, "only {inverted} were inverted");
}

#[test]
fn an_overflow_on_the_way_to_a_root_is_an_error() {
    assert!(holds(&mut engine(), "{𝕩+√1+𝕩×𝕩}⁼⎊1 ¯1e200"));
}

#[test]
fn a_result_does_not_depend_on_what_was_derived_before() {
    let mut draw = Draw::new(3);
    let mut program = |index: usize| match index % 3 {
        0 => format!("{}⁼ {}", draw.required(), draw.argument()),
        1 => format!("{}⁼ {}", draw.extended(), draw.argument()),
        _ => format!("-⌾{} {}", draw.structural(), draw.distinct()),
    };
    let mut programs: Vec<String> = (0..450).map(&mut program).collect();
    // One shape with constants that different rules ask about.
    for k in ["2", "0", "¯2", "3", "0.5", "1‿0", "0‿0", "1"] {
        let shapes = [
            "(1⊸+⍟K)⁼ 9",
            "(⋆⟜K∘{𝕩})⁼ ¯8",
            "(K⊸⊏)⁼ 5‿6",
            "(⊢+K×⊢)⁼ 6",
            "(26|K×⊢)⁼ 4",
            "(K⊸/)⁼ 5‿5",
            "k←K ⋄ {k×𝕩}⁼ 6",
        ];
        programs.extend(shapes.map(|shape| format!("{{{}}}", shape.replace('K', k))));
    }
    let (mut forwards, mut backwards) = (Engine::new(), Engine::new());
    let first: Vec<_> = programs.iter().map(|program| outcome(&mut forwards, program)).collect();
    assert!(first.iter().flatten().count() > 200);
    for (index, (program, first)) in programs.iter().zip(&first).enumerate().rev() {
        assert_eq!(&outcome(&mut backwards, program), first, "{program}");
        assert_eq!(&outcome(&mut forwards, program), first, "again: {program}");
        if index % 10 == 0 || index >= 450 {
            assert_eq!(&outcome(&mut Engine::new(), program), first, "alone: {program}");
        }
    }
}

#[test]
fn a_captured_variable_is_read_at_each_call() {
    let program = "{k←2 ⋄ F←{k×𝕩} ⋄ G←1+F ⋄ a←G⁼13 ⋄ k↩3 ⋄ b←G⁼13 ⋄ k↩0 ⋄ a‿b‿(G⁼⎊¯1 13)}";
    assert_eq!(outcome(&mut Engine::new(), program).as_deref(), Some("6‿4‿¯1"));
}

#[test]
fn a_recurrence_on_an_array_without_a_fast_path_maps_back() {
    let mut engine = engine();
    for x in ["⟨⟩", "0‿2⥊0", "⟨<3,<6⟩", "⟨3‿6,9‿3,6‿6⟩"] {
        assert!(holds(&mut engine, &format!("F←{{3×{{𝕩+3×𝕨}}`𝕩}} ⋄ x←{x} ⋄ x≡F⁼F x")), "{x}");
    }
}
