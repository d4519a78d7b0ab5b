//! Says why an inverse that ends in the final check has failed.
//!
//! Such an inverse runs without the guards that the check makes needless. Only after a failure does it
//! run again with them, since they know the cause.

use std::cell::OnceCell;

use super::{Code, Plan, compile};
use crate::array::{ErrorKind, Result, Value};
use crate::derive::{Derivation, Doubts};
use crate::eval::inferred::refusal::{Reason, in_doubt, out_of_range};
use crate::eval::{Holder, Interpreter};
use crate::limits::with_stack;
use crate::rules::term::{NO_PREIMAGE, Terms};

pub(super) struct Diagnosis {
    guarded: Terms,
    code: OnceCell<Code>,
    doubts: Doubts,
    assumptions: String,
}

impl Plan {
    pub(in crate::eval) fn of_derivation(
        derivation: &Derivation,
        interpreter: &mut Interpreter,
    ) -> Result<Plan> {
        let diagnosis = derivation.doubts.map(|doubts| {
            let mut assumptions: Vec<&str> = Vec::new();
            for assumption in derivation.steps.iter().filter_map(|step| step.rule.assuming.as_deref()) {
                assumptions.extend((!assumptions.contains(&assumption)).then_some(assumption));
            }
            let (guarded, assumptions) = (derivation.guarded.clone(), assumptions.join(", and "));
            Box::new(Diagnosis { guarded, code: OnceCell::new(), doubts, assumptions })
        });
        Ok(Plan { diagnosis, ..Plan::of_function(&derivation.function, interpreter)? })
    }
}

impl Diagnosis {
    #[inline(never)]
    pub(super) fn run(
        &self,
        checked: &Code,
        interpreter: &mut Interpreter,
        slots: &[Value],
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        let error = match checked.run(interpreter, slots, w.clone(), x.clone(), Holder::NONE) {
            Err(error)
                if error.kind == ErrorKind::Ordinary
                    && !error.details.as_ref().is_some_and(|details| details.is::<super::ReachedStuck>()) =>
            {
                error
            }
            result => return result,
        };
        if self.code.get().is_none() {
            let body = self.guarded[self.guarded.root()].children[0];
            let _ = self.code.set(compile::compile(&self.guarded, body, Some(0), interpreter)?.0);
        }
        let doubts_check = self.doubts.of_check || is_extreme(&x);
        let guarded = self.code.get().map(|code| code.run(interpreter, slots, w, x, Holder::NONE));
        let (error, is_doubted) = match guarded {
            Some(Err(error)) if error.kind != ErrorKind::Ordinary => return Err(error),
            Some(Err(error)) if Reason::of(&error).is_some() => (error, self.doubts.of_guards),
            // A primitive has refused the value, which the function cannot have given.
            Some(Err(error)) => (out_of_range(&format!("{NO_PREIMAGE}: {}", error.message)), doubts_check),
            _ if Reason::of(&error).is_some() => (error, doubts_check),
            _ => (out_of_range(NO_PREIMAGE), doubts_check),
        };
        Err(if is_doubted { in_doubt(&error, &self.assumptions) } else { error })
    }
}

/// Whether it holds a number whose square leaves the doubles. The formula or the check may then
/// have overflowed, though some argument gives the result.
fn is_extreme(value: &Value) -> bool {
    match value {
        Value::Array(array) => with_stack(|| array.iter().any(|element| is_extreme(&element))),
        _ => value.as_number().is_some_and(|number| number != 0.0 && !(number * number).is_normal()),
    }
}
