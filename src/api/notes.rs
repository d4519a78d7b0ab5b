//! What someone who asks for an inverse should know about it, and its text does not say.

use std::f64::consts::PI;

use super::Valence;
use super::header::mentions_left;
use crate::array::Value;
use crate::derive::Others;
use crate::eval::inferred::inversion::Inversion;

/// A bound as BQN, with a multiple of a right angle as people write it.
fn bound(number: f64) -> String {
    let angles = [(PI, "π"), (PI / 2.0, "π÷2")];
    let named = angles.into_iter().find(|(angle, _)| (number.abs() - angle).abs() < 1e-9);
    let size = named.map_or_else(|| number.abs().to_string(), |(_, name)| name.to_owned());
    format!("{}{size}", if number < 0.0 { "¯" } else { "" })
}

pub(super) fn of(function: &Value, inversion: &Inversion, valence: Valence) -> Vec<String> {
    let others = inversion.others();
    let mut notes: Vec<String> = Vec::new();
    let mut has_chosen = false;
    for rule in inversion.rules().filter(|_| others != Others::None) {
        let assumed = rule.assuming.iter().map(|domain| format!("assuming {domain}"));
        for note in assumed.chain(rule.taking.iter().map(|choice| format!("taking {choice}"))) {
            has_chosen |= rule.taking.as_ref().is_some_and(|choice| choice.contains("root"));
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
    }
    let assertion = match others {
        _ if notes.is_empty() => None,
        Others::Below(end) => Some(format!("!𝕩≤{}", bound(end))),
        Others::Above(end) => Some(format!("!𝕩≥{}", bound(end))),
        _ => has_chosen.then(|| "a bound on 𝕩, such as !𝕩<0".to_owned()),
    };
    notes.extend(
        assertion.map(|assertion| format!("to choose otherwise, begin the function with {assertion}")),
    );
    if valence == Valence::Monadic && mentions_left(function) {
        notes.push(
            "the block mentions 𝕨, but this undoes a call without it; --dyadic undoes 𝕨 F 𝕩".to_owned(),
        );
    }
    notes
}
