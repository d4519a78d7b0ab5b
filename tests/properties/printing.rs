//! What is printed parses back to the same thing.

use obverse::{Engine, Valence};
use pretty_assertions::assert_eq;

use crate::draw::Draw;
use crate::{holds, outcome};

#[test]
fn a_printed_inverse_gives_the_values_and_errors_of_undo() {
    let (mut engine, mut draw) = (Engine::new(), Draw::new(5));
    let mut values = 0;
    for index in 0..1200 {
        let f = if index % 2 == 0 { draw.required() } else { draw.extended() };
        let (w, valence) = if index % 6 == 0 { ("3", Valence::Dyadic) } else { ("", Valence::Monadic) };
        let Ok(inverse) = engine.invert(&f, valence) else { continue };
        for y in [draw.argument().to_owned(), format!("{w} {f} {}", draw.argument())] {
            let undone = outcome(&mut engine, &format!("{w} {f}⁼ {y}"));
            let printed = outcome(&mut engine, &format!("{w} {} {y}", inverse.source()));
            assert_eq!(printed, undone, "{w} {f}⁼ {y} as {}", inverse.source());
            values += usize::from(undone.is_some());
        }
    }
    assert!(values > 1000, "only {values} gave a value");
}

fn value(draw: &mut Draw, depth: usize) -> String {
    const ATOMS: &[&str] = &[
        "0",
        "¯1.5",
        "1e300",
        "5e¯324",
        "∞",
        "0.1",
        "π",
        "'a'",
        "'''",
        "'\"'",
        "@",
        "(@+10)",
        "'𝕩'",
        "\"\"",
        "⟨⟩",
        "\"a\"\"#⋄\"",
        "(@+9‿65‿13)",
        "+",
        "∘",
        "¨",
        "(1+⊢)",
        "(-⟜1∘⌽)",
        "(⌽ -˜)",
        "((1‿2⊸×)⍟¯1)",
        "•math.Sin",
    ];
    if depth == 0 {
        return draw.one_of(ATOMS).to_owned();
    }
    let items: Vec<String> = (0..=draw.below(3)).map(|_| value(draw, depth - 1)).collect();
    format!("({}⟨{}⟩)", draw.one_of(&["", "", "<", "≍", "2‿2⥊", "0‿3⥊"]), items.join(","))
}

#[test]
fn a_printed_value_parses_to_itself() {
    let (mut engine, mut draw) = (Engine::new(), Draw::new(6));
    for _ in 0..600 {
        let depth = 1 + draw.below(3);
        let source = value(&mut draw, depth);
        // The inverse of a constant passes only that constant, which it must therefore spell out.
        let inverse = engine.invert(&format!("{source}˙"), Valence::Monadic).unwrap();
        assert!(!inverse.source().contains(['\n', '\r']), "{}", inverse.source());
        assert!(
            holds(&mut engine, &format!("v←{source} ⋄ v≡{} v", inverse.source())),
            "{source} as {}",
            inverse.source()
        );
        assert!(holds(&mut engine, &format!("v←{source} ⋄ v≡•BQN •Repr v")), "{source}");
    }
}

#[test]
fn a_printed_choice_of_roots_takes_nested_arrays() {
    let mut engine = Engine::new();
    let (f, y) = ("{{(⋆⁼𝕩)+⋆⁼𝕩+3} {(10+𝕩)÷3-𝕩} 𝕩⋆3}", "⟨0.5‿2, 1‿3‿4⟩");
    let inverse = engine.invert(f, Valence::Monadic).unwrap();
    assert!(holds(&mut engine, &format!("({f}⁼{y})≡{inverse}{y}")), "{inverse}");
}

#[test]
fn a_block_inside_a_constant_is_printed_as_source() {
    let f = "{⥊+`⊣˝‿+`∘({+´𝕩×16⋆⌽↕≠𝕩})‿+`∘‿2⥊𝕩}";
    let inverse = Engine::new().invert(f, Valence::Monadic).unwrap();
    assert!(holds(&mut Engine::new(), &format!("3=•Type ⊑⟨{inverse}⟩")), "{inverse}");
}
