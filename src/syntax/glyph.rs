//! The primitives' names and glyphs.

macro_rules! glyphs {
    ($(#[$doc:meta])* $kind:ident { $($name:ident $glyph:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        // As wide as the other things that a value holds, so that a value fits in two registers.
        #[repr(u64)]
        pub(crate) enum $kind { $($name),* }

        impl $kind {
            pub(crate) const ALL: &[$kind] = &[$($kind::$name),*];

            pub(crate) fn glyph(self) -> char {
                match self { $($kind::$name => $glyph),* }
            }

            pub(crate) fn from_glyph(glyph: char) -> Option<$kind> {
                match glyph { $($glyph => Some($kind::$name),)* _ => None }
            }
        }
    };
}

glyphs! {
    /// A primitive function, named after its better known valence.
    Prim {
        Add '+' Subtract '-' Multiply '×' Divide '÷' Power '⋆' Root '√' Floor '⌊' Ceiling '⌈'
        Modulus '|' Not '¬' And '∧' Or '∨' Less '<' Greater '>' NotEqual '≠' Equal '='
        LessEqual '≤' GreaterEqual '≥' Match '≡' Shape '≢' Left '⊣' Right '⊢' Reshape '⥊'
        Join '∾' Couple '≍' Pair '⋈' Take '↑' Drop '↓' Range '↕' ShiftAfter '«' ShiftBefore '»'
        Reverse '⌽' Transpose '⍉' Replicate '/' GradeUp '⍋' GradeDown '⍒' Select '⊏' Pick '⊑'
        IndexOf '⊐' Occurrence '⊒' MemberOf '∊' Find '⍷' Group '⊔' Assert '!'
    }
}

glyphs! {
    /// A primitive 1-modifier.
    Mod1 {
        Constant '˙' Swap '˜' Cells '˘' Each '¨' Table '⌜' Undo '⁼' Fold '´' Insert '˝' Scan '`'
    }
}

glyphs! {
    /// A primitive 2-modifier.
    Mod2 {
        Atop '∘' Over '○' Before '⊸' After '⟜' Under '⌾' Valences '⊘' Choose '◶' Rank '⎉'
        Depth '⚇' Repeat '⍟' Catch '⎊'
    }
}
