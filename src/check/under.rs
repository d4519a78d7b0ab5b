//! The laws of Under: `G` of the result is `F` of `G x`, and if `G` only selects, `⊢⌾G` changes nothing.

use super::cases::{Case, Left};
use super::pools::MARKER;
use super::samples::{atoms, is_finite, map_atoms};
use super::trial::{Tester, Trial};
use crate::array::{Array, DerivedKind, Result, Value};
use crate::eval::inferred::{Query, is_near};
use crate::limits::with_stack;
use crate::print::phrase::Phrase;
use crate::rules::rule::{Head, TRACK};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

pub(super) fn is_track(head: &Head) -> bool {
    matches!(head, Head::Named(name) if **name == *TRACK)
}

/// The operands of `F⌾G`.
pub(super) fn operands(function: &Value) -> Option<(&Value, &Value)> {
    match function {
        Value::Derived(derived) if let Some((Mod2::Under, f, g)) = derived.as_mod2() => Some((f, g)),
        _ => None,
    }
}

/// The value with each unit that holds an atom replaced by that atom. A selection takes an atom for
/// a unit, and may give it back as one.
fn without_units(value: &Value) -> Result<Value> {
    let Value::Array(array) = value else { return Ok(value.clone()) };
    let elements = array.iter().map(|element| with_stack(|| without_units(&element)));
    Ok(match &elements.collect::<Result<Vec<_>>>()?[..] {
        [only] if array.rank() == 0 && only.is_atom() => only.clone(),
        elements => Array::from_values(array.shape(), elements.iter().cloned())?.into(),
    })
}

fn is_alike(a: &Value, b: &Value) -> bool {
    is_near(a, b) || matches!((without_units(a), without_units(b)), (Ok(a), Ok(b)) if is_near(&a, &b))
}

impl Tester<'_> {
    pub(super) fn test_under(&mut self, case: &Case) -> Result<()> {
        let Some((f, g)) = operands(&case.function) else {
            self.obstacle = Some(format!("its example {} is not of the form F⌾G", case.text.text));
            return Ok(());
        };
        let others = [
            (self.samples.marker.clone(), Phrase::function(MARKER)),
            (Prim::Right.into(), Phrase::function("⊢")),
        ];
        if self.try_under(case, (f, g), &case.text)? {
            for (other, text) in others {
                let text = text.combined("⌾", self.phrase(g));
                self.try_under(case, (&other, g), &text)?;
            }
        }
        Ok(())
    }

    /// Whether the rule applies.
    fn try_under(&mut self, case: &Case, (f, g): (&Value, &Value), text: &Phrase) -> Result<bool> {
        let whole =
            Value::derived(DerivedKind::Mod2, [f.clone(), Mod2::Under.into(), g.clone()], Default::default());
        let dyadic = !matches!(case.left, Left::Absent);
        let Some(inversion) = self.derive(Query::under(&whole, dyadic))? else { return Ok(false) };
        let mut trial = Trial::new(inversion.rules(), &text.text.replacen('⌾', "", 1));
        let is_declared_structural = self.rule.forms.iter().any(|form| is_track(&form.head));
        for w in self.lefts(&case.left).iter().map(Option::as_ref) {
            let Some(seen_left) = w.map_or(Ok(Some(None)), |w| self.call(g, None, w).map(|w| w.map(Some)))?
            else {
                continue;
            };
            for x in &case.arguments {
                let Some(seen) = self.call(g, None, x)? else { continue };
                let Some(wanted) = self.call(f, seen_left.as_ref(), &seen)?.filter(is_finite) else {
                    continue;
                };
                let Ok(result) = self.run(&inversion, w, x, &mut trial)? else { continue };
                let found = self.call(g, None, &result)?;
                let is_wanted = |found: &Value| is_alike(found, &wanted);
                let is_met = found.as_ref().is_some_and(is_wanted)
                    || self.call(g, None, &without_units(&result)?)?.as_ref().is_some_and(is_wanted);
                let is_changed = *f == Prim::Right.into() && !is_alike(&result, x);
                if is_met && !is_changed {
                    trial.tally.confirmed += 1;
                    continue;
                }
                let is_structural = is_declared_structural || self.only_selects(g, x)?;
                let complaint = match is_met {
                    true if is_structural => {
                        // An inverse promises a preimage, and not the one that there was.
                        trial.rules.retain(|rule| {
                            rule.forms.iter().all(|form| form.head == Head::Under || is_track(&form.head))
                        });
                        "but it should have changed nothing".to_owned()
                    }
                    false if is_structural || self.reaches(g, &wanted, f, x)? => {
                        let g = self.phrase(g);
                        let (found, wanted) = (self.shown(found.as_ref()), self.shown(Some(&wanted)));
                        format!(
                            "but {} is {found}, and should be {wanted}",
                            self.shown_call(None, &g, &result)
                        )
                    }
                    _ => continue,
                };
                let call = self.shown_call(w, text, x);
                trial.refute(
                    call.clone(),
                    vec![format!("by the rule, {call} is {}", self.shown(Some(&result))), complaint],
                );
                break;
            }
        }
        self.trials.push(trial);
        Ok(true)
    }

    /// Whether `G` moves the atoms of arrays like `x` without looking at them.
    fn only_selects(&mut self, g: &Value, x: &Value) -> Result<bool> {
        let mut labelled = |sign: f64| {
            let mut count = 0.0;
            let labels = map_atoms(x, &mut |_| {
                count += 1.0;
                (sign * (count + 0.375)).into()
            })?;
            let selected = self.call(g, None, &labels)?;
            let is_label = |atom: Value| atom == Value::ZERO || atoms(&labels).any(|label| label == atom);
            let unsigned = |selected: Value| {
                map_atoms(&selected, &mut |atom| atom.as_number().map_or(0.0, f64::abs).into())
            };
            selected.filter(|selected| atoms(selected).all(is_label)).map(unsigned).transpose()
        };
        let (positive, negative) = (labelled(1.0)?, labelled(-1.0)?);
        Ok(atoms(x).next().is_some() && positive.is_some() && positive == negative)
    }

    /// Whether `wanted` can be shown to lie in the range of `G`. Outside it no result could keep the law.
    fn reaches(&mut self, g: &Value, wanted: &Value, f: &Value, x: &Value) -> Result<bool> {
        let undo = Value::derived(
            DerivedKind::Mod1,
            [g.clone(), Mod1::Undo.into(), Value::ZERO],
            Default::default(),
        );
        let witnesses =
            [Some(x.clone()), Some(wanted.clone()), self.call(f, None, x)?, self.call(&undo, None, wanted)?];
        for witness in witnesses.iter().flatten() {
            if self.call(g, None, witness)?.is_some_and(|image| is_near(&image, wanted)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
