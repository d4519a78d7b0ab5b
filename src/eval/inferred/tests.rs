//! Leaving the final check out changes nothing, and the rules work together.

#[path = "../../../tests/properties/draw.rs"]
#[expect(dead_code, reason = "the other property tests draw more")]
mod draw;

use self::draw::Draw;
use super::is_near;
use super::samples::is_ordinary;
use crate::derive::{Checking, Options};
use crate::eval::Interpreter;
use crate::eval::inferred::inversion::Inversion;
use crate::eval::inferred::{Query, State};
use crate::rules::rule::{Example, Head, Outcome};

/// Results at the ends of ranges and beyond them, beside those that `Draw` gives.
const EDGES: &[&str] = &["0", "1", "¯1", "¯0.5", "7", "'a'", "⟨0⟩", "0‿1‿¯1", "⟨⟨1⟩⟩", "1‿1⥊2"];

/// Whether the inverse takes the numbers next to `y`, on one side.
fn is_open_end(inverse: &Inversion, y: &str, interpreter: &mut Interpreter) -> bool {
    ["1e¯12", "¯1e¯12"].into_iter().any(|step| {
        let beside = interpreter.evaluate(&format!("{step}+{y}"));
        beside.and_then(|beside| inverse.run(interpreter, None, beside)).is_ok()
    })
}

#[test]
fn an_inverse_without_the_check_gives_what_it_would_with_it() {
    let (mut interpreter, mut draw) = (Interpreter::new(), Draw::new(9));
    let (mut unchecked, mut values, mut errors) = (0, 0, 0);
    let mut faults = Vec::new();
    for _ in 0..400 {
        let source = draw.chain();
        let f = interpreter.evaluate(&source).unwrap();
        let mut derive = |checking, is_shown| {
            let options = Options { checking, is_shown, ..Options::default() };
            Inversion::attempt(&mut interpreter, Query::undo(&f, false), &options).unwrap()
        };
        // What `⁼` runs is derived for any constants, and what is printed for these.
        let is_shown = draw.below(2) == 1;
        let has_check = |inversion: &Inversion| inversion.derivation().0.doubts.is_some();
        let Some(usual) = derive(Checking::AsNeeded, is_shown).filter(|usual| !has_check(usual)) else {
            continue;
        };
        let Some(forced) = derive(Checking::Always, is_shown).filter(has_check) else { continue };
        unchecked += 1;
        for index in 0..12 {
            let y = match index % 3 {
                0 => format!("{source} {}", draw.argument()),
                1 => draw.argument().to_owned(),
                _ => draw.one_of(EDGES).to_owned(),
            };
            // Ranges are those of real numbers.
            let Some(result) = interpreter.evaluate(&y).ok().filter(is_ordinary) else { continue };
            match [&usual, &forced].map(|inverse| inverse.run(&mut interpreter, None, result.clone())) {
                [Err(_), Err(_)] => errors += 1,
                // At an open end of the range, the check passes what went through ∞, as in `÷÷0`.
                [Err(_), Ok(b)] if !is_ordinary(&b) || is_open_end(&usual, &y, &mut interpreter) => {}
                [Ok(a), Ok(b)] if is_near(&a, &b) => values += 1,
                [a, b] => faults
                    .push(format!("{source}⁼ {y} is {a:?}, but with the check {b:?} (shown: {is_shown})")),
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(unchecked > 50 && values > 200 && errors > 50, "{unchecked} gave {values} and {errors}");
}

/// `rules check` tries a rule before all others, so it cannot see that another takes the example and fails.
#[test]
fn every_example_is_undone_when_no_rule_is_favoured() {
    let mut interpreter = Interpreter::new();
    let (rules, mut faults, mut count) = (State::rules(&mut interpreter), Vec::new(), 0);
    for rule in rules.all() {
        let form = &rule.forms[0];
        if matches!(form.outcome, Outcome::Refusal { .. }) || matches!(form.head, Head::Fold | Head::Insert) {
            continue;
        }
        for Example { w, f, x } in rule.examples.iter().filter(|example| !example.f.contains('⌾')) {
            let w = w.as_deref().unwrap_or_default();
            let outcome = interpreter.evaluate(&format!("{w} ({f})⁼ {w} {f} {x}"));
            faults
                .extend(outcome.err().map(|error| format!("{}: {w} {f} {x}: {}", rule.name, error.message)));
            count += 1;
        }
    }
    assert!(faults.is_empty() && count > 500, "of {count}:\n{}", faults.join("\n"));
}
