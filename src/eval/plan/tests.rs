//! Seeded comparisons of compiled inverses and Unders with the same done one call at a time.

use crate::array::same;
use crate::eval::Interpreter;

const SCALARS: &[&str] = &["3⊸+", "-", "1.5⊸×", "÷⟜7", "2⊸⋆", "¬", "5⊸-", "×˜", "÷", "-⟜'a'"];
const STRUCTURAL: &[&str] = &["⌽", "2⊸⌽", "⍉", "+`", "-`", "(1+×)`", "+`⁼", "⌽˘", "1‿2‿3⊸×", "<", "1‿0⊸⍉"];
const ELEMENTS: &[&str] = &["2|i", "100|7×i", "30000-7×i", "70000×i", "0.25+i", "'a'+26|i", "÷3|i"];

struct Trial {
    interpreter: Interpreter,
    state: u64,
    succeeded: usize,
}

impl Trial {
    fn new(seed: u64) -> Trial {
        Trial { interpreter: Interpreter::new(), state: seed, succeeded: 0 }
    }

    fn choose<'a>(&mut self, options: &[&'a str]) -> &'a str {
        self.state =
            self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        options[(self.state >> 33) as usize % options.len()]
    }

    fn array(&mut self, shapes: &[&str]) -> String {
        format!("({}⥊{{i←↕997⋄{}}})", self.choose(shapes), self.choose(ELEMENTS))
    }

    fn step(&mut self) -> &'static str {
        let options = if self.choose(&["scalar", "structural"]) == "scalar" { SCALARS } else { STRUCTURAL };
        self.choose(options)
    }

    /// Both give the same value, or both fail.
    #[track_caller]
    fn compare(&mut self, setup: &str, fast: &str, plain: &str) {
        match [fast, plain].map(|program| self.interpreter.evaluate(&format!("{setup}⋄{program}"))) {
            [Ok(found), Ok(expected)] if same(&found, &expected) => self.succeeded += 1,
            [Err(_), Err(_)] => {}
            [found, expected] => panic!("{setup}\n{fast} gave {found:?}\n{plain} gave {expected:?}"),
        }
    }

    #[track_caller]
    fn finish(self, least: usize) {
        assert!(self.succeeded >= least, "only {} cases had a value", self.succeeded);
    }
}

#[test]
fn all_cells_at_once_match_one_at_a_time() {
    let mut trial = Trial::new(1);
    for _ in 0..600 {
        let x = trial.array(&["5", "4‿3", "300‿3", "2‿3‿3", "40‿3‿20", "3‿1", "2‿2000"]);
        let setup = format!("x←{x}⋄F←({})∘({})", trial.step(), trial.step());
        trial.compare(&setup, "F˘⁼x", "{F⁼𝕩}˘x");
        let w = trial.choose(&["2", "(1+↕≠x)", "x"]);
        let setup = format!("{setup}⋄G←F∘({})", trial.choose(&["+", "×", "-˜", "⌽"]));
        trial.compare(&setup, &format!("{w} G˘⁼x"), &format!("{w}{{𝕨G⁼𝕩}}˘x"));
    }
    trial.finish(400);
}

#[test]
fn any_rank_of_cells_matches_one_at_a_time() {
    let mut trial = Trial::new(8);
    for rank in ["0", "1", "2", "3", "¯1", "¯2"] {
        for f in ["2+⌽", "+`˘", "3×⍉", "(2+⌽)⎉1"] {
            trial.compare(
                &format!("x←5‿4‿30⥊↕97⋄F←{f}"),
                &format!("F⎉{rank}⁼x"),
                &format!("{{F⁼𝕩}}⎉{rank} x"),
            );
        }
    }
    trial.finish(15);
}

#[test]
fn a_guard_that_fails_in_one_cell_fails_them_all() {
    let mut trial = Trial::new(7);
    for last in ["2", "¯2"] {
        trial.compare(&format!("x←100‿3⥊(↕299)∾{last}⋄F←{{√⌽𝕩}}"), "F˘⁼x", "{F⁼𝕩}˘x");
    }
    assert_eq!(trial.succeeded, 1);
}

#[test]
fn lists_in_batches_match_one_at_a_time() {
    let mut trial = Trial::new(2);
    for _ in 0..300 {
        let (lengths, items) =
            (trial.choose(&["1+7|↕150", "150⥊3", "4|↕70", "1+200|↕210"]), trial.array(&["9"]));
        let setup = format!("x←({lengths})⥊¨<{items}⋄F←({})∘({})", trial.step(), trial.step());
        trial.compare(&setup, "F¨⁼x", "{F⁼𝕩}¨x");
        trial.compare(&setup, "3(F+)⁼¨x", "{3(F+)⁼𝕩}¨x");
    }
    trial.finish(200);
}

/// With an effect, a block is called for one element at a time.
const ONE_BY_ONE: &str = "calls←0⋄_alone←{calls+↩1⋄𝕨𝔽𝕩}";

#[test]
fn elements_as_cells_match_one_at_a_time() {
    let mut trial = Trial::new(9);
    let pieces = [
        "{⟨⌊𝕩÷16, 16|𝕩⟩}",
        r#"{"0123456789abcdef"⊏˜16|⌊𝕩÷16‿1}"#,
        "{24‿60‿60|⌊𝕩÷3600‿60‿1}",
        r#"{'%'∾'0'+10|⌊𝕩÷100‿10‿1}"#,
        "{⌽⟨1, 𝕩, 2×𝕩⟩}",
        "{⋈𝕩+1}",
        "{(𝕩+1)⋈𝕩}",
    ];
    for (f, x) in pieces.iter().flat_map(|f| ["7|↕9", "3×↕60", "↕2", "0.5+↕9", "3‿3⥊↕9"].map(|x| (f, x)))
    {
        let setup = format!("{ONE_BY_ONE}⋄F←{f}⋄y←F¨{x}");
        trial.compare(&setup, "F¨⁼y", "F⁼_alone¨y");
        trial.compare(&setup, "F¨⁼⌽¨y", "F⁼_alone¨⌽¨y");
        trial.compare(&setup, "{∾F¨𝕩}⁼∾⥊y", "⥊F⁼_alone¨y");
    }
    for f in ["{+´𝕩×3600‿60‿1}", "{𝕊a‿b‿c: c+60×b+60×a}", "{+´1‿60‿3600×⌽𝕩}"] {
        trial.compare(&format!("{ONE_BY_ONE}⋄F←{f}⋄y←977×↕50"), "F˘⁼y", ">F⁼_alone¨y");
    }
    trial.finish(60);
}

#[test]
fn pieces_of_all_elements_match_one_at_a_time() {
    let mut trial = Trial::new(10);
    for f in
        ["{𝕩<0 ? 2×𝕩 ; 𝕩<9 ? 3×𝕩 ; 20+𝕩}", "{𝕩≤1 ? 𝕩 ; 1+√𝕩}", "{𝕩<2 ? 𝕩-1 ; !𝕩<50 ⋄ ×˜𝕩}", "{𝕩≥k ? 𝕩+k ; 𝕩}"]
    {
        for y in ["F¨20-˜↕40", "F¨3÷˜↕30", "1.5×↕30", "3000∾F¨↕9", "(0÷0)∾F¨↕9"] {
            let setup = format!("{ONE_BY_ONE}⋄k←4⋄F←{f}⋄y←{y}");
            trial.compare(&setup, "F¨⁼y", "F⁼_alone¨y");
            trial.compare(&setup, "F⁼¨y", "F⁼_alone¨y");
        }
    }
    trial.finish(16);
}

#[test]
fn a_recurrence_and_its_check_match_the_scan_by_hand() {
    let mut trial = Trial::new(11);
    for y in ["0.25+↕40", "↕3", "⟨⟩", "20‿2⥊↕7"] {
        trial.compare(&format!("y←{y}"), "{𝕩-0.9×»𝕩}⁼y", "{𝕩+0.9×𝕨}`y");
        trial.compare(&format!("y←{y}"), "0.5{𝕩-𝕨×»𝕩}⁼y", "{𝕩+0.5×𝕨}`y");
    }
    trial.compare("y←1+↕40", "{0∾2×𝕩}⁼y", "!0");
    trial.compare("y←(1+↕40)∾3+↕40", "{𝕩∾𝕩}⁼y", "!0");
    trial.finish(6);
}

#[test]
fn a_repeated_inverse_matches_its_passes() {
    let mut trial = Trial::new(3);
    for _ in 0..300 {
        let (x, count) = (trial.array(&["⟨⟩", "3", "300", "3‿2000"]), trial.choose(&["1", "2", "7", "150"]));
        let [first, second] = [(); 2].map(|()| trial.choose(SCALARS));
        let setup = format!("x←⊑⍟(0==){x}⋄n←{count}⋄F←({first})∘({second})");
        for fast in ["F⍟(-n)x", "F⍟n⁼x"] {
            trial.compare(&setup, fast, &format!("{{({second})⁼({first})⁼𝕩}}⍟n x"));
        }
    }
    trial.finish(300);
}

#[test]
fn the_inverse_of_a_scan_matches_its_definition() {
    let mut trial = Trial::new(4);
    for _ in 0..400 {
        let x = trial.array(&["1", "2", "9", "9000", "1‿40", "3‿2", "700‿3", "3‿2500"]);
        let setup =
            format!("x←{x}⋄F←{}", trial.choose(&["+", "-", "×", "÷", "-˜", "1+2×+", "⊢", "+○-", "¬"]));
        trial.compare(&setup, "F`⁼x", "(1↑x)∾(¯1↓x){𝕨F⁼𝕩}¨1↓x");
    }
    trial.finish(250);
}

#[test]
fn a_direct_under_matches_one_by_indices() {
    const SELECTIONS: &[&str] = &[
        "2⊸↑",
        "¯1⊸↓",
        "⊏",
        "¯1⊸⊏",
        "1‿0⊸⊏",
        "⌽",
        "3⊸⌽",
        "⥊",
        "∘‿2⊸⥊",
        "⊢↑˜≠÷2˙",
        "⌊∘(≠÷3˙)⊸↓",
        "1⊸↓⍟2",
        "1↓˘⊢",
        "0⊏˘⊢",
        "1↑⎉1⊢",
        "(2|↕∘≠)⊸/",
        "⟨0‿1,1‿0⟩⊸⊑",
        "⍉",
    ];
    let mut trial = Trial::new(5);
    for _ in 0..1200 {
        let x = trial.array(&["6", "200", "9000", "6‿4", "100‿6", "4‿4‿4"]);
        let (outer, inner) = (trial.choose(&["⊢", "⊢", "⌽", "⥊", "1⊸↓"]), trial.choose(SELECTIONS));
        let selection = if outer == "⊢" { inner.to_owned() } else { format!("({outer})∘({inner})") };
        let change = trial.choose(&["⌽", "1⊸+", "0.5¨", "'z'¨", "⋈¨"]);
        let setup = format!("x←{x}⋄S←{selection}⋄F←{change}⋄i←⥊S(≢x)⥊↕≠⥊x⋄!0<=S x");
        let plain = "(≢x)⥊(((↕≠⥊x)∊i)⊑¨(↕≠⥊x)⋈¨(≠⥊x)+i⊐↕≠⥊x)⊏(⥊x)∾⥊F S x";
        trial.compare(&setup, "F⌾S x", plain);
        trial.compare(&setup, "y←⌽⌽x⋄y F⌾S↩⋄y", plain);
    }
    trial.finish(1500);
}

#[test]
fn functions_that_differ_in_a_constant_do_not_share_a_plan() {
    let mut trial = Trial::new(6);
    trial.compare("n←0‿2‿¯1‿0‿3", "{(2⊸×⍟𝕩)⁼48}¨n", "48÷2⋆n");
    trial.compare("k←⟨1,'a',1‿2,2⟩", "{(-⟜𝕩)⁼3}¨k", "3+k");
    trial.compare("f←⟨{𝕩+1},{𝕩×2},{𝕩+1}⟩", "{𝕏⁼8}¨f", "7‿4‿7");
    trial.finish(3);
}

/// A loop that calls a function where it is written must give what one call of each value gives.
#[test]
fn a_site_matches_the_function_as_a_value() {
    const UNDONE: &[&str] = &[
        "k⊸+",
        "-⟜k",
        "k+2×⊢",
        "k⊸⌽",
        "k⊸×∘(3⊸+)",
        "K",
        "K∘(k⊸+)",
        "2⊸×⍟k",
        "k⊸↓",
        "{𝕩×2}∘(k⊸+)",
        "{𝕩+k}",
        "k˙",
        "k⊸⋆",
        "⊑◶k‿-",
        "+",
        "k××˜",
        "•math.Sinh∘(k⊸×)",
        "1+2×3+4×5+6×7+k×⊢",
    ];
    const CHANGES: &[&str] = &["k⊸+", "K", "⌽", "k˙", "{𝕩⋈k}", "×⟜k", "'a'¨", "0.5⊸×", "1e5⊸+", "+"];
    const SELECTED: &[&str] = &[
        "k⊸⊑",
        "⊑",
        "k⊸↑",
        "k⊸⊏",
        "⊑⌽",
        "k⊸⌽",
        "⍉",
        "⥊",
        "k⊸×",
        "k⊑⊑",
        "1‿0⊸⊏",
        "1↓k↓⊢",
        "K",
        "2⊸/",
        "⊑2⊸/",
        "⊏˘",
        "<∘⊑",
    ];
    const LEAVES: &[&str] = &["0", "1", "2", "¯1", "0.5", "'a'", "1‿0", "-", "⌽", "⟨-,+⟩", "1⊸+", "⟨⟩"];
    const ARGUMENTS: &[&str] =
        &["5", "3‿1‿4‿1", "\"abc\"", "2‿3⥊↕6", "⟨1‿2‿3,4‿5⟩", "0.5+↕30", "300×↕13", "↕64"];
    let mut trial = Trial::new(9);
    for round in 0..900 {
        let function = match round % 3 {
            0 => format!("({})⁼", trial.choose(UNDONE)),
            _ => format!("({})⌾({})", trial.choose(CHANGES), trial.choose(SELECTED)),
        };
        // Runs of one call let a site settle and a selection be mapped, before the next call differs.
        let calls = [(); 4].map(|()| format!("⟨{},{}⟩", trial.choose(LEAVES), trial.choose(ARGUMENTS)));
        let (setup, w) = (format!("c←6/⟨{}⟩", calls.join(",")), trial.choose(&["", "", "", "2"]));
        let each = |body: String| format!("{{k‿x←𝕩⋄{body}}}⎊\"error\"¨c");
        let plain = format!("6/{{k‿x←𝕩⋄F←{function}⋄{w} F x}}⎊\"error\"¨(24⥊6↑1)/c");
        // A new interpreter has no maps yet.
        let expected = Interpreter::new().evaluate(&format!("{setup}⋄{plain}")).unwrap();
        let mut programs = vec![each(format!("{w} {function} x"))];
        programs.extend(w.is_empty().then(|| each(format!("y←x⋄{{𝕊:y {function}↩}}@⋄y"))));
        for program in programs {
            let found = trial.interpreter.evaluate(&format!("{setup}⋄{program}")).unwrap();
            assert!(same(&found, &expected), "{setup}\n{program}\ngave {found:?}\nnot {expected:?}");
        }
        trial.succeeded += expected.into_array().iter().filter(|result| *result != "error".into()).count();
    }
    trial.finish(4000);
}

#[test]
fn a_function_that_is_kept_does_not_change_with_the_next() {
    let mut trial = Trial::new(10);
    trial.compare("f←{𝕩⊸+}¨↕3", "{𝕏10}¨f", "10+↕3");
    trial.compare("F←{𝕩=0?0;𝕩⊸+⌾⊑⋈⊑𝕊𝕩-1}", "F¨↕4", "⟨0,⋈1,⋈3,⋈6⟩");
    trial.compare("F←{𝕩=0?⊢;g←𝕊𝕩-1⋄𝕩⊸×∘G}", "{𝕏1}¨F¨↕5", "1‿1‿2‿6‿24");
    trial.compare("F←{0=≠𝕩?𝕩;𝕊⌾(1⊸↓)1+𝕩}", "F 9⥊0", "1+↕9");
    trial.finish(4);
}

#[test]
fn an_under_in_one_pass_matches_its_three_steps() {
    const CHANGES: &[&str] =
        &["1⊸+", "⌊0.5+⊢", "{𝕩×k}", "{𝕨-𝕩}", "3˙", "⊢", "•math.Sin", "-⟜1⊘+", "⌽", "{k}", "'a'⊸+", "÷˜⟜2"];
    let mut trial = Trial::new(11);
    for _ in 0..600 {
        let setup = format!(
            "k←3⋄x←{}⋄F←{}⋄G←{}",
            trial.array(&["70", "9000", "20‿30"]),
            trial.choose(CHANGES),
            trial.choose(SCALARS)
        );
        trial.compare(&setup, "F⌾G x", "G⁼F G x");
        let w = trial.choose(&["(⊑x)", "(⌽x)", "(⊑˘x)"]);
        trial.compare(&setup, &format!("{w} F⌾G x"), &format!("G⁼(G {w})F G x"));
    }
    trial.finish(700);
}

#[test]
fn an_under_in_every_part_matches_one_part_at_a_time() {
    const SELECTIONS: &[&str] = &[
        "⊑",
        "⊏",
        "¯1⊸⊑",
        "2⊸↑",
        "5⊸↑",
        "1⊸↓",
        "⌽",
        "<",
        "⥊",
        "⍉",
        "0‿0⊸⊏",
        "⊑⌽",
        "2⊸/",
        "1‿0‿1⊸/",
        "⊢",
        "≠",
        "÷",
        "+`",
        "⊢↑˜≠÷2˙",
        "∧",
        "(⊢>1˙)⊸/",
        "⌽∘(2⊸×)",
        "⋈",
        "0⊸↑",
        "»",
        "2⊸↕",
        "≍",
        "↑",
    ];
    let mut trial = Trial::new(12);
    for _ in 0..1200 {
        let (f, g) =
            (trial.choose(&["1⊸+", "-", "0.5×⊢", "⊢", "⌽", "3˙", "⊢-'a'˙"]), trial.choose(SELECTIONS));
        let setup = format!("x←{}⋄F←{f}⋄G←{g}", trial.array(&["5‿3", "6‿1", "4‿3‿2", "300‿4", "7"]));
        trial.compare(&setup, "F⌾G˘x", "{F⌾G𝕩}˘x");
        let parts = trial.choose(&["(<˘x)", "((1+3|↕8)⥊¨<x)", "((3|↕8)⥊¨<x)"]);
        trial.compare(&setup, &format!("F⌾G¨{parts}"), &format!("{{F⌾G𝕩}}¨{parts}"));
    }
    trial.finish(900);
}

#[test]
fn a_constant_under_a_mask_matches_a_choice_of_each_element() {
    let mut trial = Trial::new(13);
    for _ in 0..200 {
        let (x, k) =
            (trial.array(&["64", "129", "9000"]), trial.choose(&["0", "¯3", "300", "0.5", "'z'", "1‿2"]));
        let setup = format!("x←{x}⋄k←{k}⋄m←{}>7|3×↕≠x", trial.choose(&["0", "1", "4", "7"]));
        trial.compare(&setup, "k¨⌾(m⊸/)x", "m⊑¨x⋈¨<k");
    }
    trial.finish(200);
}

#[test]
fn counts_of_sorted_indices_give_back_what_was_repeated() {
    let mut trial = Trial::new(14);
    for _ in 0..60 {
        let setup =
            format!("c←1∾˜{}|37×↕{}", trial.choose(&["3", "90", "1000"]), trial.choose(&["0", "5", "200"]));
        trial.compare(&setup, "/⁼/c", "c");
        trial.compare(&setup, "/⁼1⌽/c", "c");
        trial.compare(&setup, "/⁼⎊0 ¯1∾/c", "0");
    }
    trial.finish(180);
}
