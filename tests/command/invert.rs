//! `obverse invert`, with each of its options.

use pretty_assertions::assert_eq;
use serde_json::{Value, json};

use crate::support::{Folder, eval, obverse, obverse_with_input};

#[test]
fn the_inverse_is_all_that_is_printed() {
    assert_eq!(obverse(&["invert", "32+1.8×⊢"]).success(), "{(𝕩-32)÷1.8}");
    let noisy = obverse(&["invert", "•Out \"loading\" ⋄ 3⊸+"]);
    assert_eq!((noisy.stdout.as_str(), noisy.stderr.as_str()), ("{𝕩-3}\n", "loading\n"));
}

#[test]
fn the_function_may_have_any_role_or_start_with_a_minus() {
    for arguments in [&["invert", "f←⊑⟨-⟜3⟩ ⋄ f"][..], &["invert", "-⟜3"], &["invert", "--", "-⟜3"]]
    {
        assert_eq!(obverse(arguments), obverse(&["invert", "(-⟜3)"]));
    }
    assert_eq!(obverse(&["invert", "-", "--dyadic"]).success(), "{𝕨-𝕩}");
    obverse(&["invert", "⊑⟨¨⟩"]).fails_with("a function is needed");
    obverse(&["invert", "•Exit 0"]).fails_with("exits before it gives a function");
}

#[test]
fn a_refusal_underlines_the_part_that_blocks_it() {
    let expected = "error: no inverse: ↓ discards elements: 1‿2‿3 and 1‿2‿4 both give 7‿5\n  3+2×1↓⌽\n      ^^\n\
                    help: to change the kept elements in place, use Under: F⌾(1⊸↓)\n";
    for command in ["invert", "explain"] {
        let outcome = obverse(&[command, "3+2×1↓⌽"]);
        assert_eq!(
            (outcome.status, outcome.stdout.as_str(), outcome.stderr.as_str()),
            (Some(1), "", expected)
        );
    }
    eval("(3+2×1↓⌽)⁼ 5‿7").fails_with("  (3+2×1↓⌽)⁼ 5‿7\n       ^^\n");
    let file = Folder::new("refusal in a file").file("lossy.bqn", "F←3+2×1↓⌽\nF⁼ 5‿7");
    obverse(&["run", &file]).fails_with("lossy.bqn:1:7:\n  F←3+2×1↓⌽\n        ^^\n");
}

#[test]
fn a_refusal_with_no_part_to_blame_underlines_the_whole_function() {
    obverse(&["--strict", "invert", "k←1 ⋄ {k+𝕩}"]).fails_with("  k←1 ⋄ {k+𝕩}\n        ^^^^^\n");
}

#[test]
fn the_error_says_if_only_the_other_valence_inverts() {
    obverse(&["invert", "{𝕩+𝕨}"]).fails_with("only the dyadic inverse exists");
    assert_eq!(eval(&format!("3 {} 5", obverse(&["invert", "--dyadic", "{𝕩+𝕨}"]).success())).success(), "2");
}

#[test]
fn strict_uses_only_the_specification() {
    assert_eq!(obverse(&["invert", "{1+𝕩}"]).success(), "{𝕩-1}");
    assert_eq!(obverse(&["--strict", "invert", "1+⊢"]).success(), "{𝕩-1}");
    let script = Folder::new("strict").file("block.bqn", "{1+𝕩}⁼ 3");
    for arguments in [
        ["--strict", "invert", "{1+𝕩}"],
        ["invert", "{1+𝕩}", "--strict"],
        ["explain", "--strict", "{1+𝕩}"],
        ["eval", "--strict", "{1+𝕩}⁼ 3"],
        ["run", "--strict", &script],
    ] {
        obverse(&arguments).fails_with("the specification does not require");
    }
}

#[test]
fn options_after_a_file_belong_to_the_program() {
    let script = Folder::new("own options").file("args.bqn", "•Show •args∾{1+𝕩}⁼ 3");
    let outcome = obverse(&["run", &script, "--strict", "--rules", "x"]);
    assert_eq!(outcome.success(), "⟨ \"--strict\" \"--rules\" \"x\" 2 ⟩");
}

#[test]
fn a_header_makes_undo_and_under_work_without_further_rules() {
    let cases = [
        ("32+1.8×⊢", "100"),
        ("{𝕩÷1+𝕩}", "3"),
        ("{𝕩<0 ? 2×𝕩 ; 4×𝕩}", "¯3"),
        ("{𝕊a‿b: ⟨a+b, a-b⟩}", "5‿3"),
        ("k←4 ⋄ {a←k×𝕩 ⋄ 1+a}", "2"),
        ("k←4 ⋄ G←k⊸× ⋄ {k←G 𝕩 ⋄ 1+k}", "2"),
        ("_add←{𝕗+𝕩} ⋄ 3 _add", "2"),
        ("{𝕊𝕩: 𝕩+1; 𝕊⁼𝕩: 𝕩-1}", "2"),
        ("(⊢+⋆)∘(-⟜1)", "1"),
    ];
    for (function, x) in cases {
        let block = obverse(&["invert", "--header", function]);
        let block = block.success();
        let source = format!("H←{block} ⋄ ⟨H {x}, H⁼ H {x}, ⊢⌾H {x}⟩");
        let expected = eval(&format!("f←•BQN \"{function}\" ⋄ ⟨F {x}, {x}, {x}⟩"));
        assert_eq!(obverse(&["--strict", "eval", &source]).success(), expected.success(), "{block}");
    }
}

#[test]
fn a_dyadic_header_takes_no_monadic_call() {
    let outcome = obverse(&["invert", "--header", "--dyadic", "1+×"]);
    assert_eq!(outcome.success(), "{𝕨𝕊𝕩: 1+𝕨×𝕩 ; w𝕊⁼𝕩: (𝕩-1)÷w}");
    assert_eq!(
        eval(&format!("H←{} ⋄ ⟨3 H⁼ 7, H⁼⎊\"none\" 7⟩", outcome.success())).success(),
        "⟨ 2 \"none\" ⟩"
    );
}

#[test]
fn a_file_supplies_names_and_their_constants() {
    let library = Folder::new("invert file").file("units.bqn", "scale←1.8\nFahrenheit⇐{32+scale×𝕩}\n");
    assert_eq!(obverse(&["invert", "--file", &library, "Fahrenheit"]).success(), "{(𝕩-32)÷1.8}");
    assert!(obverse(&["explain", "--file", &library, "Fahrenheit"]).success().contains("{(𝕩-32)÷1.8}"));
    obverse(&["invert", "--file", &library, "Fahrenhiet"]).fails_with("did you mean");
}

#[test]
fn json_gives_the_inverse_or_the_reason_and_span() {
    let answer = obverse(&["invert", "--json", "--header", "3⊸+"]).json();
    let header = "{𝕊𝕩: 3+𝕩 ; 𝕊⁼𝕩: 𝕩-3}";
    let expected = json!({
        "function": "3⊸+", "dyadic": false, "inverse": "{𝕩-3}", "header": header,
        "plain": "{𝕩-3}", "domain": [], "notes": []
    });
    assert_eq!(answer, expected);
    let outcome = obverse(&["invert", "--json", "{3+1↓𝕩}∘⌽"]);
    outcome.fails_with("discards");
    let refusal = outcome.json();
    assert_eq!((&refusal["kind"], &refusal["reason"]), (&json!("refusal"), &json!("loses-information")));
    assert_eq!(
        refusal["span"],
        json!({"file": null, "line": 1, "column": 4, "start": 3, "end": 5, "text": "1↓"})
    );
    assert_eq!(obverse(&["invert", "--json", "1+("]).json()["kind"], "syntax");
}

#[test]
fn text_in_a_function_stays_text() {
    let text = "\"a\"\"}\\\n⋄•Exit 3#\"";
    let answer = obverse(&["invert", "--json", "--header", &format!("{text}⊸∾")]).json();
    let (inverse, header) = (answer["inverse"].as_str().unwrap(), answer["header"].as_str().unwrap());
    assert!(!inverse.contains('\n') && !header.contains('\n'));
    assert_eq!(
        eval(&format!("⟨{inverse} {text}∾\"x\", {header}⁼ {header} \"y\"⟩")).success(),
        "⟨ \"x\" \"y\" ⟩"
    );
}

#[test]
fn standard_input_gets_a_line_for_each_function() {
    let input = "3⊸+\n⌊\n\n# skipped\n(\nk←2 ⋄ k⊸×\nk⊸+\n⌽".as_bytes();
    let outcome = obverse_with_input(&["invert"], input);
    assert_eq!(outcome.stdout, "{𝕩-3}\n\n\n{𝕩÷2}\n\n{⌽𝕩}\n");
    for place in ["standard input:2:1:", "standard input:5:1:", "k is not defined"] {
        outcome.fails_with(place);
    }
    let lines = obverse_with_input(&["invert", "--json"], input).stdout;
    let has_inverse = |line| serde_json::from_str::<Value>(line).unwrap().get("inverse").is_some();
    assert_eq!(lines.lines().map(has_inverse).collect::<Vec<_>>(), [true, false, false, true, false, true]);
    assert_eq!(obverse_with_input(&["invert", "--dyadic"], b"+\n-\n").success(), "{𝕩-𝕨}\n{𝕨-𝕩}");
}

#[test]
fn the_repl_inverts_and_explains_what_it_has_defined() {
    let session = "F←3⊸+\n)invert F\n)invert --dyadic --header -\n)explain F\n)help";
    let outcome = obverse_with_input(&[], session.as_bytes());
    for part in ["\n{𝕩-3}\n{𝕨𝕊𝕩: 𝕨-𝕩 ; w𝕊⁼𝕩: w-𝕩}\nInverse:", "01-arithmetic.rules:", ")rules"]
    {
        assert!(outcome.success().contains(part), "{part}: {outcome:?}");
    }
    obverse_with_input(&[], b")invert").fails_with("needs a function");
}

#[test]
fn under_says_which_thing_went_wrong() {
    eval("1⊸↓⌾(2⊸↑) 1‿2‿3").fails_with("the shape changed");
    eval("1‿2⊸+⌾(0‿0⊸⊏) 1‿2").fails_with("two copies of one element disagree");
    eval("1⊸+⌾(3⊸↑) 1‿2").fails_with("a fill was changed");
    eval("10⊸+⌾((<⟜5)⊸/) 1‿9").fails_with("depends on values");
}

#[test]
fn plain_is_the_formula_and_its_domain_is_a_note() {
    let outcome = obverse(&["invert", "--plain", "{π×𝕩⋆2}"]);
    assert_eq!(outcome.success(), "{√𝕩÷π}");
    assert!(outcome.stderr.starts_with("note: for 𝕩≥0\n"), "{outcome:?}");
    let guarded = obverse(&["invert", "{π×𝕩⋆2}"]);
    assert!(!guarded.stderr.contains("note: for"), "the guard says that itself");
    assert_eq!(eval(&format!("{} 4×π", guarded.success())).success(), "2");
    assert_eq!(eval(&format!("{} ¯1", guarded.success())).status, Some(1));
    let header = obverse(&["invert", "--plain", "--header", "{1+√𝕩}"]);
    assert!(!header.success().contains('!'), "{header:?}");
    assert_eq!(obverse(&["--strict", "eval", &format!("{}⁼4", header.success())]).success(), "9");
    assert_eq!(obverse_with_input(&[], ")invert --plain {π×𝕩⋆2}".as_bytes()), outcome);
}

#[test]
fn pretty_is_the_same_function_on_several_lines() {
    for (function, y) in [("{𝕩+⋆𝕩}", "3"), ("{\"⋄{\"∾𝕩∾\"}\"}", "\"⋄{a}\""), ("{𝕩<0 ? ⋆𝕩 ; 1+√𝕩}", "0.5")]
    {
        let [line, pretty] =
            [&[][..], &["--pretty"]].map(|form| obverse(&[&["invert", function], form].concat()));
        assert!(line.success().lines().count() == 1 && pretty.success().contains("\n  "), "{pretty:?}");
        let [a, b] = [line, pretty].map(|inverse| eval(&format!("{} {y}", inverse.success())));
        assert_eq!(a.success(), b.success());
    }
}

#[test]
fn a_note_on_a_choice_shows_an_assertion_that_chooses_otherwise() {
    for (body, y, usual, other) in [("𝕩×𝕩", "9", "3", "¯3"), ("𝕩×𝕩-2", "3", "3", "¯1")] {
        let notes = obverse(&["invert", &format!("{{{body}}}")]).stderr;
        let assertion = notes.split_once("begin the function with ").expect(body).1.trim();
        assert_eq!(eval(&format!("{{{body}}}⁼ {y}")).success(), usual);
        assert_eq!(eval(&format!("{{{assertion} ⋄ {body}}}⁼ {y}")).success(), other);
    }
}

#[test]
fn notes_tell_of_an_assumed_domain_and_of_a_left_argument_and_of_nothing_else() {
    let notes = |arguments: &[&str]| obverse(&[&["invert"], arguments].concat()).stderr;
    let modular = notes(&["{26|𝕩+3}"]);
    assert!(modular.starts_with("note: assuming ") && !modular.contains("choose otherwise"), "{modular}");
    assert!(notes(&["{𝕩+2×𝕨⊣3}"]).contains("--dyadic"));
    assert_eq!([notes(&["--dyadic", "{𝕩+2×𝕨⊣3}"]), notes(&["{1+⋆𝕩}"]), notes(&["--json", "{𝕩×𝕩}"])], [""; 3]);
    assert_ne!(obverse(&["invert", "--json", "{𝕩×𝕩}"]).json()["notes"], json!([]));
}

#[test]
fn the_repl_hints_at_its_commands() {
    obverse_with_input(&[], b"help").fails_with("type )help");
    obverse_with_input(&[], b"exit()").fails_with("type )exit");
}
