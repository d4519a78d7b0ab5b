//! Draws BQN source at random. In a template, `K` is a number and `F` and `G` are smaller functions.

pub struct Draw(fastrand::Rng);

const NUMBERS: &[&str] = &["2", "3", "0.5", "1.5", "4", "¯2", "10"];

const REQUIRED: &[&str] = &[
    "-", "÷", "¬", "√", "⋆", "⌽", "⍉", "⊢", "+˜", "×˜", "K⊸+", "K⊸×", "K⊸-", "K⊸÷", "-⟜K", "÷⟜K", "2⊸⋆",
    "1⊸⌽", "+`", "×`", "-`",
];
const REQUIRED_COMBINATIONS: &[&str] =
    &["F∘G", "F G", "F○G", "F¨", "F⌜", "F˘", "F⍟2", "F⊘G", "K+F", "K×F", "F-K˙", "F⌾⌽", "F⌾(1⊸↓)", "F⌾⊏"];

const SCALAR: &[&str] = &[
    "{K+K×𝕩}",
    "{a←𝕩-K ⋄ a÷↩K ⋄ a}",
    "K{𝕗×𝕩}",
    "{K×2⋆𝕩÷K}",
    "{×˜K-𝕩}",
    "{√𝕩+K}",
    "{𝕩⋆3}",
    "{𝕩+K×𝕩}",
    "{𝕩÷K+𝕩}",
    "{(K+𝕩)÷K-𝕩}",
    "{𝕩×𝕩+K}",
    "{𝕩-K÷𝕩}",
    "{(𝕩⋆3)+K×𝕩×𝕩}",
    "{(⋆𝕩)-K×⋆-𝕩}",
    "{(4⋆𝕩)+K×2⋆𝕩}",
    "{(2⋆𝕩)×3⋆𝕩}",
    "{(⋆⁼𝕩)+⋆⁼𝕩+K}",
    "{𝕩+K×√𝕩}",
    "{𝕩+√1+×˜𝕩}",
    "{𝕩÷3+|𝕩}",
    "{(×𝕩)×√|𝕩}",
    "{𝕩⌈𝕩÷4}",
    "{𝕩+⋆𝕩}",
    "{𝕩+0.5×•math.Sin 𝕩}",
    "•math.Tanh",
    "•math.Sin",
    "{𝕩<K ? K×𝕩 ; 𝕩+K}⚇0",
    "{!𝕩<K ⋄ ×˜𝕩}⚇0",
    "{26|3+7×𝕩}",
    "{11|𝕩⋆3}",
    "1⊸≠",
    "{(|𝕩+K)-|𝕩-K}",
    "{𝕩+K×|𝕩-K}",
    "{(×𝕩)×K-|𝕩}",
    "{(√𝕩×𝕩+K)÷𝕩}",
    "{(𝕩-1e5)×𝕩-1e5+K}",
    "{0⌈⋆𝕩}",
    "{𝕩+K×𝕩>0}",
    "{𝕩+1‿2⌊𝕩}",
    "K⊸•math.Atan2",
    "{(2⋆31)|12345+1103515245×𝕩}",
];
const LINKS: &[&str] = &[
    "{K+K×𝕩}",
    "{K÷𝕩}",
    "{𝕩⋆K}",
    "{K√𝕩}",
    "{K⋆𝕩}",
    "⋆⁼",
    "{÷1+⋆-𝕩}",
    "•math.Tanh",
    "•math.Sinh",
    "•math.ATan",
    "•math.Log1p",
    "{'a'+𝕩}",
    "{𝕩-'0'}",
    "K⊸∾",
    "≍",
    "<",
    "⋈",
];
const CODES: &[&str] = &[
    "{⌽2|⌊𝕩÷2⋆↕4}",
    "{⥊(⌊𝕩÷16)≍˘16|𝕩}",
    "{1↓∾','∾¨•Repr¨𝕩}",
    "{∾{(≠𝕩)∾𝕩}¨𝕩}",
    "{∾{𝕩=2 ? 2‿2 ; 𝕩=5 ? 2‿3 ; ⟨𝕩⟩}¨𝕩}",
    "{(1+𝕩='a')/𝕩}",
    "{𝕩+13×((𝕩≥'a')∧𝕩≤'m')-(𝕩≥'n')∧𝕩≤'z'}",
    "{𝕊a‿b‿c‿d: (•Repr a)∾\"x\"∾(•Repr b)∾\"+\"∾•Repr c‿d}",
    "{𝕩 32•bit._xor ⌊𝕩÷2}",
    "{𝕩≠«⍟2 𝕩}",
    "8‿1•bit._cast",
    "{!𝕩<1e9 ⋄ {𝕩<3 ? ⋈𝕩 ; (𝕊⌊𝕩÷3)∾3|𝕩}𝕩}",
    "{!𝕩<1e9 ⋄ a←⟨⟩ ⋄ {a∾↩7|𝕩 ⋄ ⌊𝕩÷7}•_while_{𝕩>0}𝕩 ⋄ a}",
    "{p←0 ⋄ {d←𝕩-K×p ⋄ p↩𝕩 ⋄ d}¨𝕩}",
    "{⟨⍷𝕩,⊐𝕩⟩}",
    "{⟨≠¨𝕩,∾𝕩⟩}",
];
const LOSSY: &[&str] =
    &["⌊", "|", "K⊸⌈", "K⊸<", "1⊸↓", "⊑", "+´", "⥊", "⍷", "1‿0⊸⊏", "{𝕩‿K}", "{⟨⊑𝕩, K×1⊑𝕩⟩}"];
const ARRAY: &[&str] = &[
    "K⊸∾",
    "∾⟜K",
    "≍",
    "⋈",
    "↑",
    "2⊸/",
    "2⊸↕",
    "∘‿2⊸⥊",
    "1‿3‿0‿2⊸⊏",
    "⊏⟜(7×↕30)",
    "⍋",
    "⊔",
    "⊢∾⌽",
    "¯1⊸↑∾¯1⊸↓",
    "⊑⋈1⊸↓",
    "⊢-»",
    "⊢÷1⊸»",
    "{𝕩-K×»𝕩}",
    "{𝕩×1+↕≠𝕩}",
    "{𝕩+K×𝕨}`",
    "{10|+`𝕩}",
    "≠`",
    "+⟜(30⊸×)´",
    "{+´𝕩×1‿30‿900‿27000}",
    "{⟨⌊𝕩÷7, 7|𝕩⟩}¨",
    "•Repr¨",
    "{𝕊a‿b‿c‿d: ⟨a+b, a-b, c+K×d, d⟩}",
    "{𝕊a‿b‿c‿d: ⟨b, a+×˜b, d, c×d⟩}",
    "(1+=⌜˜↕4)⊸(+˝∘×⎉1‿∞)",
    "⌽⎉1",
    "1‿2⊸(+⌜)",
    "<˘",
];
const EXTENDED_COMBINATIONS: &[&str] = &["F∘G", "F G", "{F G 𝕩}", "F¨", "F⍟2", "K×F", "{K-F 𝕩}", "F⌾⌽"];

const STRUCTURAL: &[&str] = &[
    "⊢",
    "<",
    ">",
    "∾",
    "⥊",
    "≍",
    "↑",
    "⌽",
    "⍉",
    "⊏",
    "⊑",
    "1⊸↓",
    "¯1⊸↓",
    "2⊸↑",
    "¯4⊸↑",
    "1⊸⌽",
    "2‿2⊸⥊",
    "2⊸↕",
    "2⊸/",
    "1‿0‿1⊸/",
    "1‿0⊸⊏",
    "0‿0⊸⊏",
    "1⊸⊑",
    "0‿1‿0⊸⊔",
    "0‿0⊸⍉",
    "⊢↓˜1-˜≠",
    "{1↓𝕩}",
    "⊑⋈¯1⊸⊑",
];
const STRUCTURAL_COMBINATIONS: &[&str] =
    &["F∘G", "F G", "F○G", "F¨", "F⌜", "F˘", "F⎉1", "F⍟2", "F⚇¯1", "{F G 𝕩}"];

const ARGUMENTS: &[&str] = &[
    "3",
    "0.25",
    "1‿2‿0‿3",
    "2‿5‿11‿4",
    "1‿0‿0‿1",
    "0.5‿¯1.25‿2‿0.75",
    "2‿3⥊1+↕6",
    "⟨0.5‿2, 1‿3‿4⟩",
    "⟨⟩",
    "<2",
    "¯2",
    "\"a nab\"",
];
/// No two atoms of one are equal, and none is 0, so each names its place.
const DISTINCT: &[&str] = &[
    "1+↕3",
    "1+↕6",
    "3‿2⥊1+↕6",
    "3‿2‿2⥊1+↕12",
    "⟨1‿2, 3‿4, 5‿6⟩",
    "⟨1‿2‿3, 4‿5, 6‿7‿8‿9⟩",
    "(1+↕3)+3×3‿3⥊<¨↕9",
];

impl Draw {
    /// Each test has its own `stream`, so that they do not all draw the same.
    pub fn new(stream: u64) -> Draw {
        let seed =
            std::env::var("OBVERSE_SEED").map_or(1, |seed| seed.parse().expect("a seed is a natural number"));
        Draw(fastrand::Rng::with_seed(seed * 1000 + stream))
    }

    pub fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.usize(..choices.len())]
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.usize(..bound)
    }

    fn function(
        &mut self,
        depth: usize,
        leaves: &[&[&'static str]],
        combinations: &[&'static str],
    ) -> String {
        let family = if depth == 0 { leaves[self.below(leaves.len())] } else { combinations };
        let template = self.one_of(family);
        let mut text = String::from("(");
        for character in template.chars() {
            match character {
                'K' => text += self.one_of(NUMBERS),
                'F' | 'G' if depth > 0 => {
                    let smaller = self.below(depth);
                    text += &self.function(smaller, leaves, combinations);
                }
                _ => text.push(character),
            }
        }
        text + ")"
    }

    /// A function whose inverse the specification requires.
    pub fn required(&mut self) -> String {
        let depth = self.below(5);
        self.function(depth, &[REQUIRED], REQUIRED_COMBINATIONS)
    }

    /// A composition from all the families beyond it.
    pub fn extended(&mut self) -> String {
        let depth = self.below(3);
        // The block keeps the specification's rules from sufficing, so every result must be a preimage.
        format!(
            "{{{} 𝕩}}",
            self.function(depth, &[SCALAR, SCALAR, ARRAY, ARRAY, CODES, REQUIRED], EXTENDED_COMBINATIONS)
        )
    }

    /// A chain that uses its argument once, where a guard on the range may stand for the final check.
    #[allow(dead_code, reason = "only the library's own tests can force the check on")]
    pub fn chain(&mut self) -> String {
        let depth = self.below(4);
        format!("{{{} 𝕩}}", self.function(depth, &[REQUIRED, LINKS], &["F∘G", "{F G 𝕩}", "K×F", "{K-F 𝕩}"]))
    }

    /// A composition with steps that lose information, which others may make up for.
    pub fn lossy(&mut self) -> String {
        let depth = 1 + self.below(2);
        self.function(depth, &[LOSSY, LOSSY, ARRAY, REQUIRED], &["F∘G", "{F G 𝕩}", "F⋈G"])
    }

    pub fn structural(&mut self) -> String {
        let depth = self.below(4);
        self.function(depth, &[STRUCTURAL], STRUCTURAL_COMBINATIONS)
    }

    pub fn argument(&mut self) -> &'static str {
        self.one_of(ARGUMENTS)
    }

    pub fn distinct(&mut self) -> &'static str {
        self.one_of(DISTINCT)
    }
}
