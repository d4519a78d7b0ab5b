//! Laws in braces: the two sides agree wherever both have a value.

use super::fill::Filling;
use super::samples::is_finite;
use super::trial::{Tester, Trial};
use crate::array::{Result, Value};
use crate::eval::inferred::is_near;
use crate::rules::fact::Fact;
use crate::rules::rule::{Condition, Form, Outcome, Test};

/// Moderate numbers, so that neither side overflows or loses its digits.
const POINTS: [f64; 8] = [2.0, 0.5, -1.0, 1.25, -0.25, 0.0, 1.0, -1.5];

impl Tester<'_> {
    pub(super) fn test_equation(&mut self, form: &Form) -> Result<()> {
        let Outcome::Result(result) = form.outcome else { return Ok(()) };
        'fillings: for filling in self.fillings(form) {
            for condition in &form.conditions {
                if self.holds(condition, &filling)? != Some(!condition.negated) {
                    continue 'fillings;
                }
            }
            let (Some(left), Some(right)) = (filling.block(form.function), filling.block(result)) else {
                continue;
            };
            let (Some(f), Some(g)) = (self.value(Some(&left))?, self.value(Some(&right))?) else { continue };
            let mut trial = Trial::new([self.rule], &format!("{}{}", left.text, right.text));
            for x in POINTS.map(Value::from) {
                let Some(a) = self.call(&f, None, &x)?.filter(is_finite) else { continue };
                let Some(b) = self.call(&g, None, &x)?.filter(is_finite) else { continue };
                if is_near(&a, &b) {
                    trial.tally.confirmed += 1;
                    continue;
                }
                let (call, other) = (self.shown_call(None, &left, &x), self.shown_call(None, &right, &x));
                let (a, b) = (self.shown(Some(&a)), self.shown(Some(&b)));
                trial.refute(call.clone(), vec![format!("{call} is {a}"), format!("but {other} is {b}")]);
            }
            self.trials.push(trial);
        }
        Ok(())
    }

    /// `None` for a condition that only a derivation can decide. Then the law's examples must serve.
    fn holds(&mut self, condition: &Condition, filling: &Filling) -> Result<Option<bool>> {
        let (fact, subject) = match &condition.test {
            Test::Expression(id) => {
                return Ok(self.value(filling.source(*id).as_ref())?.and_then(|v| v.as_bool()));
            }
            Test::Fact { fact, given, .. } => (fact, filling.source(given[0])),
        };
        let Some(n) = self.value(subject.as_ref())?.and_then(|value| value.as_number()) else {
            return Ok(None);
        };
        Ok(Some(match fact {
            Fact::Constant | Fact::Known | Fact::Atom | Fact::Number => true,
            Fact::Integer => n.fract() == 0.0,
            Fact::Natural => n.fract() == 0.0 && n >= 0.0,
            Fact::Positive => n > 0.0,
            Fact::Negative => n < 0.0,
            Fact::Nonzero => n != 0.0,
            Fact::Zero => n == 0.0,
            Fact::Odd => n.abs() % 2.0 == 1.0,
            Fact::Even => n % 2.0 == 0.0,
            _ => return Ok(None),
        }))
    }
}
