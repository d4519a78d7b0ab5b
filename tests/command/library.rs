//! What the library promises beyond its documentation's examples.

use std::sync::mpsc::{TryRecvError, channel};

use obverse::{Engine, Error, ErrorKind, Reason, Valence, Value};
use pretty_assertions::assert_eq;

use crate::support::Folder;

#[test]
fn an_engine_goes_on_after_every_kind_of_error() {
    let mut engine = Engine::new();
    engine.evaluate("F←3⊸+").unwrap();
    let failures = [
        ("1+(", ErrorKind::Syntax),
        ("1‿2+1‿2‿3", ErrorKind::Evaluation),
        ("⌊⁼ 1", ErrorKind::Refusal),
        ("{1+𝕊𝕩} 0", ErrorKind::Limit),
        ("{•Exit 4}⌾⊑ ↕2", ErrorKind::Exit(4)),
    ];
    for (source, kind) in failures {
        assert_eq!(engine.evaluate(source).unwrap_err().kind(), kind, "{source}");
        assert_eq!(engine.evaluate("F⁼ 5").unwrap(), Value::from(2));
    }
    assert_eq!(engine.add_rules_text("bad.rules", "oops").unwrap_err().kind(), ErrorKind::Rules);
    assert_eq!(engine.invert("F", Valence::Monadic).unwrap().source(), "{𝕩-3}");
}

#[test]
fn refusals_are_told_apart() {
    let mut engine = Engine::new();
    engine.capture_output();
    engine.add_rules_text("loop.rules", "circle: (⊢∘⌈)⁼ 𝕩 → (⊢∘⌈)⁼ 𝕩").unwrap();
    let refusals = [
        ("⌊⁼ 1", Reason::LosesInformation),
        ("{√𝕩}⁼ ¯3", Reason::OutOfRange),
        ("{𝕩×•math.Sin 𝕩}⁼ 1", Reason::NoRule),
        ("{•Show 𝕩}⁼ 1", Reason::Effect),
        ("⊢∘⌈⁼ 1", Reason::Budget),
    ];
    for (source, reason) in refusals {
        assert_eq!(engine.evaluate(source).unwrap_err().reason(), Some(reason), "{source}");
    }
    assert_eq!(engine.take_output(), "", "deriving runs nothing for its effect");
}

#[test]
fn an_error_is_a_standard_one_with_a_place() {
    let error: Box<dyn std::error::Error + Send + Sync> =
        Engine::new().add_rules_text("mine.rules", "\nr: ⌊⁼ 𝕩 → y").unwrap_err().into();
    assert_eq!(error.to_string(), "mine.rules:2:11: unbound variable y");
    assert_eq!(error.downcast::<Error>().unwrap().location().unwrap().range(), 11..12);
}

#[test]
fn reloading_reads_edits_and_leaves_old_inverses_as_they_were() {
    let folder = Folder::new("reloading");
    let mut engine = Engine::new();
    engine.add_rules(folder.file("mine.rules", "undrop: (1⊸↓)⁼ 𝕩 → 0∾𝕩")).unwrap();
    let old = engine.invert("1⊸↓", Valence::Monadic).unwrap();
    assert_eq!(engine.evaluate("F←1⊸↓ ⋄ F⁼⟨5⟩").unwrap(), Value::from([0, 5]));
    folder.file("mine.rules", "undrop: (1⊸↓)⁼ 𝕩 → 9∾𝕩");
    engine.reload_rules().unwrap();
    folder.file("mine.rules", "broken");
    assert_eq!(engine.reload_rules().unwrap_err().kind(), ErrorKind::Rules);
    assert_eq!(engine.evaluate("F⁼⟨5⟩").unwrap(), Value::from([9, 5]));
    assert_eq!(engine.apply(&old, [5]).unwrap(), Value::from([0, 5]));
    assert!(engine.apply_dyadic(&old, 1, [5]).unwrap_err().message().contains("monadic"));
}

#[test]
fn another_thread_can_interrupt() {
    let mut engine = Engine::new();
    let (interrupter, (running, is_running)) = (engine.interrupter(), channel::<()>());
    let stopper = std::thread::spawn(move || {
        while is_running.try_recv() == Err(TryRecvError::Empty) {
            interrupter.interrupt();
            std::thread::yield_now();
        }
    });
    assert_eq!(engine.evaluate("⊢⎊0•_while_ 1 0").unwrap_err().kind(), ErrorKind::Interrupted);
    drop(running);
    stopper.join().unwrap();
    assert_eq!(engine.evaluate("{𝕩+1} 1").unwrap(), Value::from(2));
}

#[test]
fn values_go_both_ways() {
    let mut engine = Engine::new();
    let nested = Value::from(vec![Value::from('a'), Value::from("bc"), Value::from([1.5, 2.0])]);
    assert_eq!(nested, engine.evaluate("⟨'a', \"bc\", 1.5‿2⟩").unwrap());
    let elements: Vec<Value> = nested.elements().unwrap().collect();
    assert_eq!((elements[0].as_char(), elements[1].to_text()), (Some('a'), Some("bc".to_owned())));
    assert_eq!((nested.to_numbers(), elements[0].is_array()), (None, false));
    assert_eq!(nested.to_string(), "⟨ 'a' \"bc\" ⟨ 1.5 2 ⟩ ⟩");
    assert_eq!(Value::array(&[], [3]).unwrap(), engine.evaluate("<3").unwrap());
    assert_eq!(Value::array(&[2, 2], [1, 2, 3]).unwrap_err().kind(), ErrorKind::Evaluation);
    assert_eq!(Value::array(&[2], 0..).unwrap_err().kind(), ErrorKind::Evaluation);
    assert_eq!(Value::array(&[usize::MAX, 2], [0]).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(engine.define("two words", 1).unwrap_err().kind(), ErrorKind::Syntax);
}
