//! Characters from other notations, and the BQN to write instead.

use super::error::SyntaxError;
use super::span::Span;

/// The error for `found`, a character that BQN does not use.
pub(crate) fn foreign_character(found: char, span: Span) -> SyntaxError {
    let code = found as u32;
    let message = if found == char::REPLACEMENT_CHARACTER {
        "a character was lost here when the text was decoded in the wrong code page".to_owned()
    } else if found.is_control() || found.is_whitespace() || is_invisible(found) {
        format!("the invisible character U+{code:04X} is not part of BQN")
    } else {
        format!("{found} (U+{code:04X}) is not part of BQN")
    };
    SyntaxError { message, span, help: advice(found).map(String::from) }
}

fn is_invisible(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}')
}

pub(crate) fn advice(found: char) -> Option<&'static str> {
    Some(match found {
        '*' | '∗' | '★' | '✱' => "write × to multiply, or ⋆ for a power",
        '^' => "write ⋆ for a power, or ∧ for And",
        '−' | '–' | '—' | '‐' | '‑' => "write - to subtract, or ¯ in a negative number",
        '⁻' | '¹' => "write ⁼ for the inverse, as in F⁼",
        '²' | '³' => "write ⋆ for a power, as in 𝕩⋆2",
        '⍣' => "write ⁼ for APL's ⍣¯1, and ⍟ for other powers",
        '⍨' => "write ˜ for APL's ⍨",
        '~' => "write ˜ for Self and Swap, or ¬ for Not",
        '⍵' | 'ω' | '𝑥' | '𝐱' => "write 𝕩 for the right argument",
        '⍺' | 'α' | '𝑤' => "write 𝕨 for the left argument",
        '∇' => "write 𝕊 for the function itself",
        '“' | '”' | '„' => "write straight double quotes: \"text\"",
        '‘' | '’' => "write straight single quotes: 'c'",
        '⍳' => "write ↕ for a range, or ⊐ for Index of",
        '⍴' => "write ≢ for the shape, or ⥊ to reshape",
        '⍝' => "write # to start a comment",
        '⍤' => "write ⎉ for Rank, or ∘ for Atop",
        '⍥' => "write ○ for Over",
        '⍢' => "write ⌾ for Under",
        '⌿' => "write ˝ to reduce along the first axis",
        '\\' | '⍀' => "write ` for Scan",
        '⊂' => "write < to enclose",
        '⊃' => "write ⊑ for the first element, or > to merge",
        '⊖' => "write ⌽ to reverse along the first axis",
        '⍬' => "write ⟨⟩ for the empty list",
        '⎕' => "write • before a system name",
        '∈' | 'ϵ' => "write ∊ for Member of",
        '∣' => "write | for Absolute value and Modulus",
        '%' => "write | for the remainder, with the divisor on the left, or ÷ to divide",
        '&' => "write ∧ for And",
        '✕' | '⨯' | '⋅' => "write × to multiply",
        '∕' | '⁄' => "write ÷ to divide",
        '◊' | '◇' | '♢' => "write ⋄ between statements",
        '\u{2329}' | '\u{232a}' | '\u{3008}' | '\u{3009}' | '‹' | '›' => "write ⟨ and ⟩ around a list",
        '◦' | '°' => "write ∘ for Atop",
        '⩽' | '≦' => "write ≤",
        '⩾' | '≧' => "write ≥",
        'ℝ' => "write 𝕣, _𝕣 or _𝕣_ for the modifier itself",
        _ if found.is_alphabetic() => "a name has only the letters A to Z, digits and underscores",
        _ => return None,
    })
}

/// Advice for an undefined name that is a plain spelling of a special name.
pub(crate) fn advice_for_name(spelling: &str) -> Option<&'static str> {
    Some(match spelling {
        "x" | "X" => "write 𝕩 for the right argument of a block, as in {1+𝕩}",
        "w" | "W" => "write 𝕨 for the left argument of a block, as in {𝕨+𝕩}",
        _ => return None,
    })
}
