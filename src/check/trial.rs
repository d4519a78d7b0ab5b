//! Testing one rule: what the laws of the several kinds share.

use std::rc::Rc;

use super::cases::{Case, Left};
use super::samples::{Samples, seeded, shuffled};
use super::under::{is_track, operands};
use super::watchdog::Watchdog;
use super::{Counterexample, Tally};
use crate::array::{Error, ErrorKind, Result, Value, depth};
use crate::derive::{Cause, Checking, Options};
use crate::eval::inferred::inversion::{Inversion, source_of};
use crate::eval::inferred::why::Account;
use crate::eval::inferred::{Query, State, definitions};
use crate::eval::{Interpreter, Scope, Script};
use crate::limits::{CHECK_CALLS, CHECK_CASE_SECONDS};
use crate::print::phrase::Phrase;
use crate::rules::rule::{Head, Outcome, Rule, Tier, VariableKind};

/// A value in a counterexample is cut short past this many characters.
const LONGEST_SHOWN: usize = 200;

/// Left arguments for each filling of a rule that has many.
const DRAWN_LEFTS: usize = 4;

/// One derivation, run on many arguments.
pub(super) struct Trial {
    /// Every rule that it rests on, once.
    pub(super) rules: Vec<Rc<Rule>>,
    pub(super) tally: Tally,
    pub(super) counterexample: Option<Counterexample>,
    /// A real result that the inverse refused without an excuse.
    pub(super) refusal: Option<String>,
    /// Whether the function holds an Undo or Under of its own, and so rests on further rules.
    pub(super) is_indirect: bool,
}

impl Trial {
    pub(super) fn new<'r>(used: impl IntoIterator<Item = &'r Rc<Rule>>, function: &str) -> Trial {
        let mut rules: Vec<Rc<Rule>> = Vec::new();
        for rule in used {
            if !rules.iter().any(|known| Rc::ptr_eq(known, rule)) {
                rules.push(Rc::clone(rule));
            }
        }
        let is_indirect = ["⁼", "⌾", "⍟¯"].iter().any(|mark| function.contains(mark));
        Trial { rules, tally: Tally::default(), counterexample: None, refusal: None, is_indirect }
    }

    pub(super) fn uses(&self, rule: &Rc<Rule>) -> bool {
        self.rules.iter().any(|used| Rc::ptr_eq(used, rule))
    }

    /// Keeps the smallest counterexample.
    pub(super) fn refute(&mut self, call: String, story: Vec<String>) {
        let found = Counterexample { call, story };
        if self.counterexample.as_ref().is_none_or(|known| found.size() < known.size()) {
            self.counterexample = Some(found);
        }
    }
}

/// All that was tried for one rule.
pub(super) struct Record {
    pub(super) trials: Vec<Trial>,
    /// What to say if none of them confirms it.
    pub(super) obstacle: Option<String>,
    /// Whether the trials came to an end.
    pub(super) is_complete: bool,
}

pub(super) struct Tester<'a> {
    pub(super) interpreter: &'a mut Interpreter,
    pub(super) rule: &'a Rc<Rule>,
    pub(super) samples: &'a Samples,
    pub(super) random: fastrand::Rng,
    pub(super) trials: Vec<Trial>,
    pub(super) obstacle: Option<String>,
    /// The definitions of the rule's file, if it is the user's.
    scope: Scope,
    pub(super) watchdog: &'a Watchdog,
}

impl<'a> Tester<'a> {
    pub(super) fn new(
        interpreter: &'a mut Interpreter,
        rule: &'a Rc<Rule>,
        samples: &'a Samples,
        watchdog: &'a Watchdog,
    ) -> Self {
        let (random, trials) = (seeded(&rule.name), Vec::new());
        Tester {
            interpreter,
            rule,
            samples,
            random,
            trials,
            obstacle: None,
            scope: Scope::default(),
            watchdog,
        }
    }

    /// Tests the rule among as few others as it can: without the user's, and one of the specification
    /// without the extended ones too. Only if that settles nothing does it get them all.
    pub(super) fn test(mut self) -> Record {
        self.leave_out_user(true);
        let mut outcome = self.run_cases();
        let is_settled = |trial: &Trial| trial.tally.confirmed > 0 || trial.counterexample.is_some();
        if outcome.is_ok() && self.rule.tier != Tier::Extended && !self.trials.iter().any(is_settled) {
            self.leave_out_user(false);
            self.trials.clear();
            outcome = self.run_cases();
        }
        let stop = outcome.err().map(|error| match error.kind {
            ErrorKind::Interrupted => {
                format!("a sample ran for more than the limit of {CHECK_CASE_SECONDS} seconds")
            }
            _ => error.message.clone(),
        });
        Record { trials: self.trials, is_complete: stop.is_none(), obstacle: stop.or(self.obstacle) }
    }

    /// This holds for functions that are run forwards too, since one with an Under in it needs rules.
    fn leave_out_user(&mut self, without_user: bool) {
        let options = self.interpreter.inferred.options();
        if options.strict || options.without_user != without_user {
            self.interpreter.inferred.set_options(Options { without_user, ..Options::default() });
        }
    }

    fn run_cases(&mut self) -> Result<()> {
        let rule = self.rule;
        if !State::rules(self.interpreter).is_built_in(rule) {
            self.scope = definitions::scope_of(rule.file, self.interpreter)?;
        }
        let mut cases = Vec::new();
        for example in &rule.examples {
            self.watchdog.restart();
            cases.extend(self.cases_of_example(example)?);
        }
        for form in &rule.forms {
            self.watchdog.restart();
            cases.extend(self.cases_of_form(form)?);
        }
        let Some(form) = rule.forms.first() else { return Ok(()) };
        for case in &cases {
            self.watchdog.restart();
            match &form.head {
                _ if matches!(form.outcome, Outcome::Refusal { .. }) => self.test_refusal(form, case)?,
                Head::Fold | Head::Insert => self.test_identity(case)?,
                head if *head == Head::Under || is_track(head) => self.test_under(case)?,
                _ => self.test_undo(case)?,
            }
        }
        if matches!(form.head, Head::Law | Head::Recovery) {
            self.test_equation(form)?;
        }
        match cases.iter().find(|case| case.stated.is_some()) {
            Some(example)
                if self.trials.iter().all(|trial| trial.tally.confirmed + trial.tally.errors == 0) =>
            {
                self.account_for(example)
            }
            _ => Ok(()),
        }
    }

    /// Says why an example has not led to the rule.
    fn account_for(&mut self, example: &Case) -> Result<()> {
        let query = match (&example.stated, operands(&example.function)) {
            (Some((w, _)), Some(_)) => Query::under(&example.function, w.is_some()),
            (Some((Some(w), _)), None) => Query::undo_given(&example.function, w),
            _ => Query::undo(&example.function, false),
        };
        if self.obstacle.is_none() && !matches!(self.rule.forms[0].head, Head::Fold | Head::Insert) {
            let Account { message, outcome, .. } =
                query.account_of(self.rule, &self.options(), self.interpreter)?;
            self.obstacle =
                Some(format!("its example {} does not need it: {message}; {outcome}", example.text.text));
        }
        Ok(())
    }

    pub(super) fn options(&self) -> Options {
        let without_user = self.interpreter.inferred.options().without_user;
        let strict = without_user && self.rule.tier == Tier::Spec;
        Options {
            strict,
            favoured: Some(Rc::clone(self.rule)),
            without_user,
            checking: Checking::Never,
            ..Options::default()
        }
    }

    /// A derivation that uses the rule, if the query has one.
    pub(super) fn derive(&mut self, query: Query) -> Result<Option<Inversion>> {
        let options = self.options();
        match unless_stopped(Inversion::or_cause(self.interpreter, query, &options))? {
            Some(Ok(inversion)) => {
                let is_used = inversion.rules().any(|used| Rc::ptr_eq(used, self.rule));
                Ok(is_used.then_some(inversion))
            }
            Some(Err(Cause::Loop(rule))) if Rc::ptr_eq(&rule, self.rule) => {
                self.obstacle = Some("it leads back to its own left side".to_owned());
                Ok(None)
            }
            // Every further case would be as slow.
            Some(Err(Cause::Budget(..))) => Err(Error::limit("a derivation with it ran out of budget")),
            _ => Ok(None),
        }
    }

    /// The result, or `None` for a BQN error or a function that does not end on this argument.
    pub(super) fn call(&mut self, f: &Value, w: Option<&Value>, x: &Value) -> Result<Option<Value>> {
        self.interpreter.within(CHECK_CALLS, |interpreter| interpreter.call(f, w.cloned(), x.clone()))
    }

    pub(super) fn value(&mut self, text: Option<&Phrase>) -> Result<Option<Value>> {
        text.map_or(Ok(None), |text| unless_stopped(self.evaluate(&text.text)))
    }

    pub(super) fn evaluate(&mut self, text: &str) -> Result<Value> {
        self.interpreter.run_script(&Script::inline(), text, Some(&mut self.scope.clone()))
    }

    /// Runs a derivation. An error is counted, and remembered in case nothing else comes of the rule.
    pub(super) fn run(
        &mut self,
        inversion: &Inversion,
        w: Option<&Value>,
        x: &Value,
        trial: &mut Trial,
    ) -> Result<Result<Value>> {
        let result = inversion.run(self.interpreter, w.cloned(), x.clone());
        match &result {
            Err(error) if error.kind == ErrorKind::Interrupted => return Err(error.clone()),
            Err(error) => {
                trial.tally.errors += 1;
                self.obstacle
                    .get_or_insert_with(|| format!("it gave only errors, such as: {}", error.message));
            }
            Ok(_) => {}
        }
        Ok(result)
    }

    pub(super) fn lefts(&mut self, left: &Left) -> Vec<Option<Value>> {
        let mut variables = self.rule.forms.iter().flat_map(|form| &form.variables);
        let has_operands = variables.any(|variable| variable.kind == VariableKind::Function);
        match left {
            Left::Absent => vec![None],
            // Arithmetic with a nested 𝕨 has preimages that are deeper than 𝕩 was, and the
            // specification passes those to the next operand's inverse unchecked.
            Left::Any(own) if has_operands => {
                let flat = self.samples.lefts.iter().filter(|w| depth(w) <= 1).cloned().collect();
                let drawn = shuffled(&mut self.random, flat).into_iter().take(DRAWN_LEFTS);
                own.iter().cloned().chain(drawn).map(Some).collect()
            }
            Left::Any(own) => own.iter().chain(&self.samples.lefts).cloned().map(Some).collect(),
            Left::Fixed(w) => vec![Some(w.clone())],
        }
    }

    pub(super) fn phrase(&mut self, value: &Value) -> Phrase {
        let mut phrase = source_of(self.interpreter, value).unwrap_or_else(|_| Phrase::atom("…"));
        if let Some((end, _)) = phrase.text.char_indices().nth(LONGEST_SHOWN) {
            phrase.text.replace_range(end.., "…");
        }
        phrase
    }

    pub(super) fn shown(&mut self, value: Option<&Value>) -> String {
        value.map_or_else(|| "an error".to_owned(), |value| self.phrase(value).text)
    }

    /// `w F x` as source, spaced so that its three parts stand out.
    pub(super) fn shown_call(&mut self, w: Option<&Value>, f: &Phrase, x: &Value) -> String {
        let f = Phrase::call(None, f.clone(), Phrase::atom("")).text;
        let w = w.map(|w| Phrase::call(Some(self.phrase(w)), Phrase::function(" "), Phrase::atom("")).text);
        format!("{}{} {}", w.unwrap_or_default(), f.trim_end(), self.phrase(x).text)
    }
}

/// An error is a result like any other, unless it says to stop.
pub(super) fn unless_stopped<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind == ErrorKind::Interrupted => Err(error),
        result => Ok(result.ok()),
    }
}
