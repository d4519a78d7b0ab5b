//! Seeded random programs, checked against laws. `OBVERSE_SEED` chooses another seed.

mod draw;
mod printing;
mod refusals;
mod under;
mod undo;

use obverse::{Engine, Value};

/// An engine that knows `Near`, which is Match but for rounding, and `Moderate`: whether all the numbers
/// in a value are far from overflow and underflow.
fn engine() -> Engine {
    let mut engine = Engine::new();
    let near = "{𝕨≡𝕩 ? 1 ; 1‿1≡•Type¨𝕨‿𝕩 ? (|𝕨-𝕩)≤1e¯6×1⌈|𝕨 ; 0<𝕨⌊○≡𝕩 ? 𝕨≡○≢𝕩 ? ∧´⥊𝕨𝕊¨𝕩 ; 0}";
    let moderate = "{0<≡𝕩 ? ∧´⥊𝕊¨𝕩 ; 1=•Type𝕩 ? (𝕩=0)∨(1e¯6<|𝕩)∧1e6>|𝕩 ; 1}";
    for (name, source) in [("Near", near), ("Moderate", moderate)] {
        let function = engine.evaluate(source).unwrap();
        engine.define(name, function).unwrap();
    }
    engine
}

fn holds(engine: &mut Engine, claim: &str) -> bool {
    engine.evaluate(claim).is_ok_and(|value| value.as_number() == Some(1.0))
}

/// A result as text that tells any two values apart, or `None` for an error.
fn outcome(engine: &mut Engine, program: &str) -> Option<String> {
    engine.evaluate(&format!("•Repr {program}")).ok().as_ref().and_then(Value::to_text)
}
