//! Rows that refuse: the row is reached, and a function that `loses` gives two arguments one result.

use super::cases::{Case, Left};
use super::samples::is_finite;
use super::trial::{Tester, Trial, unless_stopped};
use super::under::operands;
use crate::array::{Result, Value};
use crate::derive::{Cause, Options};
use crate::eval::inferred::Query;
use crate::eval::inferred::inversion::Inversion;
use crate::rules::rule::{Form, Ground, Head, Outcome};

/// A refusal takes every rule to reach, and a few are as telling as many.
const ENOUGH_TRIALS: usize = 3;

impl Tester<'_> {
    pub(super) fn test_refusal(&mut self, form: &Form, case: &Case) -> Result<()> {
        let Outcome::Refusal { ground, message, .. } = &form.outcome else { return Ok(()) };
        if self.trials.len() >= ENOUGH_TRIALS {
            return Ok(());
        }
        let (f, dyadic) = (&case.function, !matches!(case.left, Left::Absent));
        let fold = if let Value::Derived(derived) = f { derived.as_mod1() } else { None };
        let query = match (&form.head, &case.left, fold) {
            (Head::Undo, Left::Fixed(w), _) => Query::undo_given(f, w),
            (Head::Undo, ..) => Query::undo(f, dyadic),
            (Head::Fold | Head::Insert, _, Some((modifier, operand))) => Query::identity(operand, modifier),
            _ if operands(f).is_some() => Query::under(f, dyadic),
            _ => Query::undo(f, dyadic),
        };
        let options = Options { favoured: None, ..self.options() };
        match unless_stopped(Inversion::or_cause(self.interpreter, query, &options))? {
            Some(Err(Cause::Declared { message: given, .. })) if given == *message => {}
            _ => return Ok(()),
        }
        if *ground == Ground::LosesInformation && form.head == Head::Undo && !self.has_collision(case)? {
            self.obstacle = Some("no two arguments were found that give one result".to_owned());
            return Ok(());
        }
        let mut trial = Trial::new([self.rule], "");
        trial.tally.confirmed = 1;
        self.trials.push(trial);
        Ok(())
    }

    fn has_collision(&mut self, case: &Case) -> Result<bool> {
        let mut arguments: Vec<Value> = case.arguments.clone();
        for x in &case.arguments {
            for neighbour in &self.samples.neighbours {
                arguments.extend(self.call(neighbour, None, x)?);
            }
        }
        for w in self.lefts(&case.left) {
            let mut seen: Vec<(&Value, Value)> = Vec::new();
            for x in &arguments {
                let Some(y) = self.call(&case.function, w.as_ref(), x)?.filter(is_finite) else { continue };
                if seen.iter().any(|(other, result)| *result == y && *other != x) {
                    return Ok(true);
                }
                seen.push((x, y));
            }
        }
        Ok(false)
    }
}
