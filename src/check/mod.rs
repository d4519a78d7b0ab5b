//! Tests rules against the evaluator.
//!
//! A rule's left side, with its variables filled, is a *case*; so is each of its examples. A case is
//! derived with that rule tried first, and run on many arguments, which makes a *trial*. Blame comes
//! last, since a trial also rests on the other rules that its derivation used.

mod blame;
mod cases;
mod equation;
mod fill;
mod identity;
mod pools;
mod refusal;
mod samples;
mod trial;
mod under;
mod undo;
mod watchdog;

use std::rc::Rc;

use serde::Serialize;

use self::samples::Samples;
use self::trial::Tester;
use self::watchdog::Watchdog;
use crate::array::{Result, with_ceiling};
use crate::eval::Interpreter;
use crate::limits::CHECK_ELEMENTS;
use crate::rules::rule::Rule;

/// What the check found out about one rule.
#[derive(Serialize)]
pub(crate) struct Finding {
    #[serde(skip)]
    pub(crate) rule: Rc<Rule>,
    pub(crate) verdict: Verdict,
    #[serde(flatten)]
    pub(crate) tally: Tally,
    pub(crate) counterexample: Option<Counterexample>,
    /// Why nothing confirmed it.
    pub(crate) obstacle: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Verdict {
    Confirmed,
    Wrong,
    Unconfirmed,
}

/// How the samples came out, but for counterexamples.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Tally {
    pub(crate) confirmed: usize,
    pub(crate) errors: usize,
    /// Those of the errors that were for a real result, with no assumption to excuse them.
    pub(crate) unexcused: usize,
    /// Wrong values that an assumption excuses. The final check turns each into an error.
    pub(crate) excused: usize,
    /// NaN or infinity from a formula that the specification fixes.
    pub(crate) non_finite: usize,
    /// The function magnifies rounding too much to tell.
    pub(crate) ill_conditioned: usize,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.confirmed += other.confirmed;
        self.errors += other.errors;
        self.unexcused += other.unexcused;
        self.excused += other.excused;
        self.non_finite += other.non_finite;
        self.ill_conditioned += other.ill_conditioned;
    }
}

#[derive(Clone, Serialize)]
pub(crate) struct Counterexample {
    /// The call that it starts from, in BQN.
    pub(crate) call: String,
    /// What happened, a sentence in parts.
    pub(crate) story: Vec<String>,
}

impl Counterexample {
    fn size(&self) -> usize {
        self.story.iter().map(|line| line.chars().count()).sum()
    }
}

/// Tests these rules, among all that are loaded. `progress` hears how many are done, and of how many.
pub(crate) fn check(
    interpreter: &mut Interpreter,
    rules: &[Rc<Rule>],
    mut progress: impl FnMut(usize, usize),
) -> Result<Vec<Finding>> {
    let samples = Samples::new(interpreter)?;
    let watchdog = Watchdog::start(interpreter)?;
    let options = interpreter.inferred.options().clone();
    let mut records = Vec::new();
    for (done, rule) in rules.iter().enumerate() {
        progress(done, rules.len());
        records.push(with_ceiling(CHECK_ELEMENTS, || {
            Tester::new(interpreter, rule, &samples, &watchdog).test()
        }));
    }
    interpreter.inferred.set_options(options);
    Ok(blame::findings(rules, records))
}
