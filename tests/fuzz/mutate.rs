//! Makes new inputs from known ones.

const GLYPHS: &str = "+-×÷⋆√⌊⌈|¬∧∨<>≠=≤≥≡≢⊣⊢⥊∾≍⋈↑↓↕«»⌽⍉/⍋⍒⊏⊑⊐⊒∊⍷⊔!˙˜˘¨⌜⁼´˝`∘○⊸⟜⌾⊘◶⎉⚇⍟⎊\
                      𝕨𝕩𝕗𝕘𝕤𝕣𝕎𝕏𝔽𝔾𝕊(){}⟨⟩[]‿·←↩⇐→⋄,:;?.#'\"@_¯∞πe0123 \n\r\t\u{feff}\u{a0}\0aFukG•$";
const ATOMS: &[&str] = &[
    "0", "1", "¯1", "2", "0.5", "∞", "¯∞", "(0÷0)", "1e300", "1e9", "⟨⟩", "\"\"", "'a'", "2‿3", "(<1)", "𝕩",
    "𝕨", "⊢",
];

pub struct Mutator {
    random: fastrand::Rng,
    corpus: Vec<Vec<char>>,
    glyphs: Vec<char>,
}

impl Mutator {
    pub fn new<'a>(corpus: impl IntoIterator<Item = &'a str>) -> Mutator {
        let seed =
            std::env::var("OBVERSE_SEED").map_or(1, |seed| seed.parse().expect("a seed is a natural number"));
        let corpus: Vec<Vec<char>> =
            corpus.into_iter().filter(|text| is_code(text)).map(|text| text.chars().collect()).collect();
        assert!(corpus.len() > 50, "the corpus has only {} entries", corpus.len());
        Mutator { random: fastrand::Rng::with_seed(seed), corpus, glyphs: GLYPHS.chars().collect() }
    }

    pub fn input(&mut self) -> String {
        let mut text = self.known();
        for _ in 0..=self.random.usize(..3) {
            self.change(&mut text);
        }
        text.into_iter().collect()
    }

    /// An input that got far is a good start for others.
    pub fn keep(&mut self, text: &str) {
        if is_code(text) && text.len() < 200 && self.corpus.len() < 20_000 {
            self.corpus.push(text.chars().collect());
        }
    }

    fn known(&mut self) -> Vec<char> {
        self.corpus[self.random.usize(..self.corpus.len())].clone()
    }

    fn stretch(&mut self, length: usize) -> std::ops::Range<usize> {
        let start = self.random.usize(..=length);
        start..length.min(start + self.random.usize(1..8))
    }

    fn change(&mut self, text: &mut Vec<char>) {
        let stretch = self.stretch(text.len());
        let point = stretch.start..stretch.start;
        let one = stretch.start..text.len().min(stretch.start + 1);
        let glyph = self.glyphs[self.random.usize(..self.glyphs.len())];
        let atom = ATOMS[self.random.usize(..ATOMS.len())];
        let (replaced, new): (_, Vec<char>) = match self.random.usize(..8) {
            0 => (stretch, Vec::new()),
            1 => (point, vec![glyph]),
            2 => (one, vec![glyph]),
            3 => (one, atom.chars().collect()),
            4 => (point, text[stretch].repeat(self.random.usize(1..4))),
            5 => (point, [&['('], &self.known()[..], &[')']].concat()),
            6 => (one, vec![self.glyphs[self.random.usize(..44)]]),
            _ => {
                let other = self.known();
                (stretch, other[self.stretch(other.len())].to_vec())
            }
        };
        text.splice(replaced, new);
    }
}

/// Anything is accepted in a comment, so comments would soon fill the corpus.
fn is_code(text: &str) -> bool {
    !text.trim().is_empty() && !text.contains('#')
}
