//! What variables and arguments are filled with. Each pool is BQN, with two spaces between entries.

pub(super) fn entries(pool: &'static str) -> impl Iterator<Item = &'static str> {
    pool.lines().flat_map(|line| line.split("  ")).map(str::trim).filter(|entry| !entry.is_empty())
}

/// One-to-one with and without a left argument, and few of them commute.
pub(super) const FUNCTIONS: &str = "
    -  ÷  ⌽  +  ¬  ⋆  ⍉  ⊢  1⊸+  2⊸×  3⊸-  1⊸⌽  +`  -`  ⌽˘  -¨  <∘⊢  1+2×-  ⌽-
    -⊘(-˜)  2⊸×⊘(÷˜)  0⊸∾  ⋈  ≍";

/// What a fold may be over.
pub(super) const COMBINERS: &str = "+  -  ×  ÷  ⌊  ⌈  ∧  ∨  ≠  =  ∾  +⌜  ×⌜";

/// Functions that only move elements.
pub(super) const SELECTIONS: &str = "
    ⌽  ⊑  ⊏  ⥊  ⍉  ↓  ↑  ⊢  <  1⊸↓  2⊸↑  ¯1⊸↑  1⊸⌽  1⊸⊑  1‿0⊸⊏  ⊑¨  ⊏˘  ↓˜  ↑˜  ⌽˜";

/// Right operands of Under: selections, and arithmetic that reaches every number.
pub(super) const VIEWS: &str = "⌽  ⊑  ⊏  ⥊  ⍉  1⊸↓  2⊸↑  ⊑¨  -  1⊸+  2⊸×  3⊸-  +`  10×⊑  2↑3×⊢  1+1↓⊢";

/// Left operands of Under.
pub(super) const CHANGES: &str = "-  ⌽  1⊸+  1+2×-";

/// Changes each element by a different amount, so that one in a wrong place shows.
pub(super) const MARKER: &str = "{𝕩+(≢𝕩)⥊1+↕≠⥊𝕩}";

/// Functions that look only at the shape.
pub(super) const MEASURES: &str = "1˙  2˙  ¯1˙  0˙  ≠-1˙  1⌊≠";

pub(super) const CONSTANTS: &str = "2  3  ¯1  0.5  1  ¯2.5  0  7  1‿2‿3  2‿0‿1  'a'";
pub(super) const NUMBERS: &str = "2  3  0.5  ¯2  1.5  ¯1  4  5  ¯3";
pub(super) const COUNTS: &str = "1  2  0  ¯1  3  ¯2";
pub(super) const CHARACTERS: &str = "'a'  '0'  ','";
pub(super) const MESSAGES: &str = "\"no\"";

/// Expressions that hold the unknown once.
pub(super) const EXPRESSIONS: &str = "𝕩  2×𝕩  1+𝕩  3-𝕩  ⌽𝕩  ⋆𝕩  (𝕩-1)÷4  +`𝕩";

/// Expressions that only move the elements of the unknown.
pub(super) const PARTS: &str = "𝕩  ⌽𝕩  1↓𝕩  ⊑𝕩  1↑𝕩  ¯1↑𝕩  ⍉𝕩  1⊑𝕩";

pub(super) const PREDICATES: &str = "𝕩<2  𝕩≥0  𝕩>1  𝕩≤0.5  1>|𝕩";

/// Expressions that hold it several times, with no coefficient 0 or 1 behind which a slip could hide.
pub(super) const FORMULAS: &str = "
    (3+2×𝕩)÷5+7×𝕩  (2×𝕩)+3+5×𝕩  2+(3×𝕩)+5×𝕩×𝕩  2+(3×𝕩)-5×𝕩×𝕩  (2+𝕩×3+5×𝕩)÷7  (2+𝕩×3+5×𝕩)÷7+𝕩×2-3×𝕩
    2+𝕩×3+𝕩×5-2×𝕩  (2×𝕩⋆4)-3×𝕩×𝕩  (2×⋆𝕩)-3×⋆-𝕩  (2×𝕩)+3×√𝕩  (2×𝕩)+√3+5×𝕩  (3×𝕩)+|𝕩-2  (2×𝕩)+3××𝕩-1
    (2×𝕩)⌈1+3×𝕩  (2×𝕩)⌊1+3×𝕩  (2×𝕩)+3×𝕩>1  (2×𝕩)+3×⋆𝕩  (2×𝕩)-3×»𝕩  (2×𝕩)-3×«𝕩  (2×𝕩)+3×⌽𝕩  𝕩×2+↕≠𝕩  1+2×𝕩";

/// Left arguments.
pub(super) const LEFTS: &str = "
    2  3  1  ¯1  0  0.5  ¯2.5  5  'a'  ⟨2⟩  1‿0  2‿3  1‿2‿3  2‿0‿1  1‿0‿1  \"abc\"  ⟨⟩  <2  ⟨1‿2, 3, 4⟩
    2‿3⥊1+↕6";

/// Right arguments. All are small, since any of them may be taken as a shape or a count.
pub(super) const ARGUMENTS: &str = "
    3  1  0  ¯2  0.5  ¯0.25  7  2.5  12  'c'  <4  ⟨5⟩  1‿2  ¯1‿3  1‿2‿3  2‿0‿1  1‿0‿1  0‿1‿1‿0  0‿0‿2‿3
    ¯1.5‿4‿0.25  3‿1‿4‿0‿2  \"abc\"  \"hello\"  ⟨⟩  \"\"  0‿3⥊0  2‿2⥊1‿2‿3‿5  2‿3⥊1+↕6  3‿3⥊↕9  1‿2⥊4‿6
    3‿2⥊\"abcdef\"  2‿3‿2⥊↕12  ⟨1‿2, ⟨3⟩, 4‿5‿6⟩  ⟨1, 2‿3⟩  \"ab\"‿\"cde\"  ⟨1‿2, 3‿4⟩  ⟨⟨1‿2, 3⟩, ⟨4, ⟨5⟩⟩⟩
    ⟨1, 'a', 2⟩  2‿2⥊⟨1‿2, 3, 4, 5‿6⟩  <1‿2  ⟨2‿2⥊↕4, 2‿2⥊4+↕4⟩  3|↕12  0.5+↕13";

/// Makes other arguments of one, for finding two that give the same result.
pub(super) const NEIGHBOURS: &str =
    "⌽  -  0.25⊸+  -⟜0.25  9⊸+  -⟜9  ⥊  ≍  <˘  ⥊¨  ⋈∘∾  ∧  ⊢∾⊏  1⊸+⌾⊑  1⊸+⌾(¯1⊸⊑)  1⊸+⌾⊑∘(-⟜1⌾(1⊸⊑))";

/// Values for the variables of laws and recoveries. Those of a family have shapes that agree, and no
/// quotient of the numbers falls just short of a whole one.
pub(super) const FAMILIES: [&str; 5] = [
    "0  1  2  3  1  2  3  4  5  7  12  24  47  ¯1  ¯2  ¯3  ¯7  0.5  0.25  1.5  2.75  ¯0.25  ¯2.5",
    "0  1  2  3  4  ¯1  0.5  ¯1.5  'a'  'q'  'e'",
    "1‿0‿1‿1  0‿1‿1‿0  0‿0‿1‿0  1‿1‿0‿1  0‿1‿0‿1  1‿0‿0‿1  2‿0‿3‿1  1‿2‿3‿0  3‿1‿0‿2  0‿2‿1‿3  1‿3‿0‿2  2‿3‿1‿0
     3‿1‿4‿1  2‿7‿2‿8  5‿0‿0‿9  1‿1‿2‿6  4‿2‿3‿3  12‿47‿7‿30  ¯1.5‿4‿0.25‿2  3‿¯2‿0‿¯7  0.5‿0.25‿2‿8  ¯3‿¯1‿¯2‿¯1
     \"abca\"  \"noon\"  \"wxyz\"",
    "2‿3⥊1+↕6  2‿3⥊0‿3‿0‿5‿0‿1  2‿3⥊¯1‿4‿0.5‿2‿¯3‿7  2‿3⥊1‿0‿0‿1‿1‿0  2‿3⥊\"abcdef\"  2‿2⥊3‿1‿4‿1  2‿4⥊↕8  3‿2⥊7|3×↕6
     2‿3  3‿1  1‿2  1‿0  4‿2  3‿2  60‿1  1‿0‿1  3‿1‿2",
    "⟨1‿2, ⟨3⟩, 4‿5‿6⟩  \"ab\"‿\"c\"‿\"de\"  ⟨1‿2, 3‿4, 5‿6⟩  ⟨⟨⟩, 0‿7, ⟨2⟩⟩  ⟨1, 2‿3, 4⟩  \"aa\"‿\"b\"‿\"ccc\"  2‿0‿1  1‿0‿1  \"abc\"",
];

/// Each of two values, spread as far as the other is.
pub(super) const SPREAD: &str = "{⟨𝕨+𝕩-𝕩, 𝕩+𝕨-𝕨⟩}";

/// Functions for a law or a recovery, with one argument or two.
pub(super) const SCALARS: &str = "+  -  ×  ÷  ⌊  ⌈  |  ¬  -˜";
pub(super) const OPERANDS: &str = "+  -  ×  ÷  ⌈  ⌽  ⋈  ∾  ⊢  -˜  1⊸+  +⟜(2⊸×)";
