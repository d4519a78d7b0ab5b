//! Past a limit comes an error that names it; well within one, everything works.

use crate::support::{Folder, Outcome, obverse_within};
use pretty_assertions::assert_eq;

const MEMORY_CAP_MIB: u32 = 2048;

fn eval(source: &str) -> Outcome {
    obverse_within(MEMORY_CAP_MIB, &["eval", source])
}

/// For sources too long for a command line.
fn run(folder: &Folder, source: String) -> Outcome {
    obverse_within(MEMORY_CAP_MIB, &["run", &folder.file("long.bqn", source)])
}

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_has_a_limit() {
    let folder = Folder::new("nesting limit");
    for (open, close) in [("(", ")"), ("⟨", "⟩"), ("[", "]"), ("{", "}")] {
        let outcome = run(&folder, nest(open, "1", close, 200_000));
        outcome.fails_with("nested deeper than the limit");
        assert!(outcome.stderr.len() < 1000, "the long line is cut");
    }
}

#[test]
fn deep_nesting_works() {
    let folder = Folder::new("deep nesting");
    let show = |source: String| run(&folder, format!("a←1⋄•Show {source}"));
    assert_eq!(show(nest("(1+", "a", ")", 5000)).success(), "5001");
    assert_eq!(show(format!("≡{}", nest("⟨", "a", "⟩", 5000))).success(), "5000");
    assert_eq!(show(format!("{}1", nest("{", "a+𝕩", "}𝕩", 5000).trim_end_matches('𝕩'))).success(), "2");
    assert_eq!(show(format!("b⊣{}←{}", nest("⟨", "b", "⟩", 5000), nest("⟨", "7", "⟩", 5000))).success(), "7");
}

#[test]
fn an_expression_has_a_limit() {
    let folder = Folder::new("expression limit");
    for source in [
        format!("F←{}", "-".repeat(300_000)),
        format!("{}1", "1+".repeat(300_000)),
        format!("-{}", "˜".repeat(300_000)),
    ] {
        run(&folder, source).fails_with("longer than the limit");
    }
}

#[test]
fn long_expressions_and_lists_work() {
    let folder = Folder::new("long expressions");
    assert_eq!(run(&folder, format!("•Show ({}⊢) 0", "1+".repeat(10_000))).success(), "10000");
    assert_eq!(run(&folder, format!("a←1⋄•Show ({}⊢) 0", "a+".repeat(40_000))).success(), "40000");
    assert_eq!(run(&folder, format!("•Show {{{}𝕨⋄𝕩}} 3", "1+".repeat(40_000))).success(), "3");
    assert_eq!(run(&folder, format!("•Show +´{}1", "1‿".repeat(300_000))).success(), "300001");
}

#[test]
fn source_size_has_a_limit() {
    run(&Folder::new("source limit"), "1\n".repeat(9 << 20)).fails_with("source size limit");
}

#[test]
fn endless_recursion_is_an_error() {
    let through_a_long_expression = format!("{{{}𝕊𝕩}}0", "1+".repeat(500));
    let sources = [
        "{1+𝕊𝕩}0",
        "{𝕊¨⟨𝕩⟩}0",
        "{𝕊⎉1⍟1˘≍⊑𝕩}0",
        "1{𝕗_𝕣}",
        "s←\"(⟨\"\"\"\",\"\"\"\",•args⟩•BQN⊢)•args\"⋄⟨\"\",\"\",s⟩•BQN s",
        &through_a_long_expression,
    ];
    for source in sources {
        eval(source).fails_with("call depth limit");
    }
    assert_eq!(eval("{1+𝕊𝕩}⎊1 0").success(), "1");
}

#[test]
fn honest_recursion_works() {
    assert_eq!(eval("{𝕩=0?0;1+𝕊𝕩-1} 10000").success(), "10000");
    assert_eq!(eval("{0⊸<◶⟨0,1+·⊑𝕊¨∘⋈∘-⟜1⟩𝕩} 10000").success(), "10000");
}

#[test]
fn array_size_has_a_limit() {
    for source in ["↕1e13", "1e10‿1e10⥊0", "(8⥊1e9)⥊0", "⋈⌜˜↕1e6", "1e12 •rand.Range 2"] {
        eval(source).fails_with("array size limit");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_allocation_is_an_error_that_can_be_caught() {
    eval("1e9⥊0.5").fails_with("out of memory");
    assert_eq!(eval("≠⥊⟜0.5⎊\"no\" 1e9").success(), "2");
}

#[test]
fn a_value_nested_a_million_deep_is_compared_and_freed() {
    assert_eq!(eval("a←⋈⍟1e6 0 ⋄ b←⋈⍟1e6 0 ⋄ ⟨a≡b, ≡a⟩").success(), "⟨ 1 1000000 ⟩");
    assert_eq!(eval("•Type {f←𝕩⋄{F 𝕩}}⍟1e6 0").success(), "3");
    assert_eq!(eval("•Type {next⇐𝕩}⍟1e6 0").success(), "6");
    eval("⋈⍟1e6 0").fails_with("limit");
}

#[test]
fn a_function_doubled_sixty_times_is_not_walked_as_a_tree() {
    let doubled = "D←{𝕏∘𝕏}⍟60 ⋄ f←D⊑⟨-⟩ ⋄ g←D⊑⟨-⟩";
    assert_eq!(eval(&format!("{doubled} ⋄ ⟨f≡g, ≠F¨⟨⟩⟩")).success(), "⟨ 1 0 ⟩");
    assert_eq!(eval(&format!("{doubled} ⋄ ≠F˘0‿2⥊0")).success(), "0");
    eval(&format!("{doubled} ⋄ f")).fails_with("limit");
}

#[test]
fn inner_functions_do_not_keep_their_calls_alive() {
    // Each call makes 4 MB, so keeping them all would pass the cap.
    let recursive = "+´{big←0.5+𝕩+↕5e5 ⋄ F←{𝕩=0?≠big;G𝕩-1} ⋄ G←F ⋄ F 2}¨↕700";
    assert_eq!(eval(recursive).success(), "350000000");
}

fn derive(arguments: &[&str]) -> Outcome {
    obverse_within(MEMORY_CAP_MIB, arguments)
}

#[test]
fn a_function_doubled_sixty_times_is_refused_at_a_limit() {
    let doubled = "F←1⊸+ ⋄ {𝕊: F↩F∘F}¨↕60 ⋄ F";
    for command in [&["invert"][..], &["invert", "--header"], &["explain"]] {
        derive(&[command, &[doubled]].concat()).fails_with("limit");
    }
}

#[test]
fn a_sum_of_hundreds_of_terms_is_refused() {
    let terms: Vec<String> = (1..400).map(|n| format!("(•math.Sin {n}×𝕩)")).collect();
    let outcome = derive(&["invert", &format!("{{{}}}", terms.join("+"))]);
    outcome.fails_with("no inverse");
    assert!(outcome.stderr.len() < 2000, "the long term is cut");
}

#[test]
fn trying_a_function_on_samples_makes_no_huge_array() {
    for function in ["⥊∘{𝕩+×˜𝕩}∘⍉∘(∘‿2⊸⥊)∘↕∘|", "{2|⌊𝕩×2|↕⌊𝕩×2⋆-↕4}", "{+´𝕩×16⋆⌽↕16⋆⌽↕≠𝕩}"]
    {
        derive(&["invert", function]).fails_with("no inverse");
    }
}

#[test]
fn a_long_train_is_inverted_and_its_explanation_abbreviated() {
    let train = format!("{}⊢", "1+3-".repeat(1000));
    let inverse = derive(&["invert", &train]);
    assert_eq!(eval(&format!("{} ({train}) 7", inverse.success())).success(), "7");
    let explanation = derive(&["explain", &train]);
    assert!(explanation.success().contains(" more\n") && explanation.stdout.lines().count() < 100);
}

#[test]
fn a_rule_that_loops_or_grows_is_named() {
    let folder = Folder::new("endless rules");
    for (name, rule) in [("circle", "⌊⁼ 𝕩 → 1+⌊⁼ 𝕩"), ("sprawl", "F⁼ 𝕩 → (F˜˜˜)⁼ 𝕩")]
    {
        let file = folder.file("endless.rules", format!("{name}: {rule}"));
        derive(&["invert", "--rules", &file, "⌊"]).fails_with(&format!("the rule {name} "));
        derive(&["rules", "check", "--no-builtin-rules", "--rules", &file]).fails_with(name);
    }
}
