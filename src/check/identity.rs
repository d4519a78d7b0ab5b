//! The law of identities: `y F identity` is `y`, for every `y` that `F` can give.

use super::cases::Case;
use super::samples::is_finite;
use super::trial::{Tester, Trial};
use crate::array::{Array, Result, Value};
use crate::eval::inferred::{Query, is_near};
use crate::syntax::glyph::Mod1;

/// How many of the following arguments each is combined with, beside itself.
const PARTNERS: usize = 3;

impl Tester<'_> {
    pub(super) fn test_identity(&mut self, case: &Case) -> Result<()> {
        let fold = if let Value::Derived(derived) = &case.function { derived.as_mod1() } else { None };
        let Some((modifier @ (Mod1::Fold | Mod1::Insert), f)) = fold else {
            self.obstacle = Some(format!("its example {} is not of the form F´ or F˝", case.text.text));
            return Ok(());
        };
        let Some(inversion) = self.derive(Query::identity(f, modifier))? else { return Ok(()) };
        let mut trial = Trial::new(inversion.rules(), &case.text.text);
        let arguments: Vec<&Value> = case.arguments.iter().collect();
        for (index, &a) in arguments.iter().enumerate() {
            // The cells that Insert combines are arrays of one shape.
            let (a, empty, partners) = match modifier {
                Mod1::Fold => (a.clone(), Array::list([]), PARTNERS),
                _ => (
                    a.clone().into_array().into(),
                    Array::empty(&[&[0], a.shape()].concat(), Some(Value::ZERO)),
                    0,
                ),
            };
            let empty = Value::from(empty);
            for b in [&a].into_iter().chain(arguments[index + 1..].iter().copied().take(partners)) {
                let Some(y) = self.call(f, Some(&a), b)?.filter(is_finite) else { continue };
                let Ok(identity) = self.run(&inversion, None, &empty, &mut trial)? else { continue };
                match self.call(f, Some(&y), &identity)? {
                    None => trial.tally.errors += 1,
                    Some(back) if is_near(&back, &y) => trial.tally.confirmed += 1,
                    Some(back) => {
                        let (call, f) = (self.shown_call(None, &case.text, &empty), self.phrase(f));
                        let story = vec![
                            format!("by the rule, {call} is {}", self.shown(Some(&identity))),
                            format!("{} is {}", self.shown_call(Some(&a), &f, b), self.shown(Some(&y))),
                            format!(
                                "but {} is {}",
                                self.shown_call(Some(&y), &f, &identity),
                                self.shown(Some(&back))
                            ),
                        ];
                        trial.refute(call, story);
                    }
                }
            }
        }
        self.trials.push(trial);
        Ok(())
    }
}
