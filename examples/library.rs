//! Obverse from Rust: `cargo run --example library`.

use obverse::{Engine, Result, Valence};

pub fn tour() -> Result<Vec<String>> {
    let mut engine = Engine::new();
    let mut lines = Vec::new();

    // A sensor's calibration comes from configuration, and readings have to go the other way.
    engine.define("gain", 2.5)?;
    let to_volts = engine.invert("{10+gain×𝕩}", Valence::Monadic)?;
    let volts = engine.apply(&to_volts, vec![10.0, 15.0, 22.5])?;
    lines.push(format!("{to_volts} gives {:?}", volts.to_numbers().unwrap_or_default()));

    // A refusal is an error with a reason and a place.
    if let Err(refusal) = engine.invert("3+2×1↓⌽", Valence::Monadic)
        && let (Some(reason), Some(location)) = (refusal.reason(), refusal.location())
    {
        lines.push(format!("{reason:?} at {}", location.text()));
    }

    // One more rule lifts it.
    engine.add_rules_text("mine.rules", "undrop: (1⊸↓)⁼ 𝕩 → 0∾𝕩")?;
    let explanation = engine.explain("3+2×1↓⌽", Valence::Monadic)?;
    lines.push(format!("{} needs {}", explanation.inverse().plain(), explanation.beyond_spec().join(", ")));
    Ok(lines)
}

fn main() -> Result<()> {
    println!("{}", tour()?.join("\n"));
    Ok(())
}
