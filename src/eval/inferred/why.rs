//! Says in words why a rule did not serve for a function.

use std::rc::Rc;

use serde::Serialize;

use super::Query;
use super::spelling::Speller;
use crate::array::{Result, Value};
use crate::derive::{Cause, Derivation, Miss, Options, Watch};
use crate::eval::Interpreter;
use crate::print::Printer;
use crate::rules::rule::{Head, Outcome, Rule, Tier, VariableKind};
use crate::rules::term::Terms;
use crate::syntax::span::Span;

/// How far the rule came.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Progress {
    Served,
    NotTried,
    NoMatch,
    ConditionFailed,
    RightSideFailed,
    NotPreferred,
}

pub(crate) struct Account {
    pub(crate) stage: Progress,
    pub(crate) message: String,
    /// The part of the rule that it is about.
    pub(crate) span: Span,
    /// What came of the function as a whole.
    pub(crate) outcome: String,
}

impl Query<'_> {
    pub(crate) fn account_of(
        &self,
        rule: &Rc<Rule>,
        options: &Options,
        interpreter: &mut Interpreter,
    ) -> Result<Account> {
        let watch = Rc::new(Watch::of(rule));
        let (entry, slots) =
            self.derive(interpreter, &Options { watch: Some(Rc::clone(&watch)), ..options.clone() })?;
        let used = rules_of(&entry.derivation);
        let names: Vec<&str> = used.iter().map(|rule| rule.name.as_str()).collect();
        let outcome = match &entry.derivation.stuck {
            Some(_) => self.refusal(interpreter, &entry, &slots).message.clone(),
            None => format!("the answer comes from: {}", names.join(", ")),
        };
        let is_served = match (&entry.derivation.stuck, &rule.forms[0].outcome) {
            (Some(stuck), Outcome::Refusal { message: own, .. }) => {
                matches!(&stuck.cause, Cause::Declared { message, .. } if message == own)
            }
            (stuck, _) => stuck.is_none() && used.iter().any(|used| Rc::ptr_eq(used, rule)),
        };
        let is_specified =
            entry.derivation.stuck.is_none() && used.iter().all(|used| used.tier == Tier::Spec);
        let (stage, message, span) = match watch.nearest.take() {
            _ if is_served => (Progress::Served, "the answer rests on it".to_owned(), Span::NONE),
            _ if options.strict && rule.tier != Tier::Spec => (
                Progress::NotTried,
                "--strict leaves out every rule beyond the specification".to_owned(),
                Span::NONE,
            ),
            _ if is_specified && rule.tier != Tier::Spec => (
                Progress::NotTried,
                "the specification's rules are tried first, and they suffice".to_owned(),
                Span::NONE,
            ),
            Some((miss, notes)) => worded(&miss, &notes, rule, &slots, interpreter),
            None => {
                (Progress::NotTried, format!("the derivation never asks for {}", subject(rule)), Span::NONE)
            }
        };
        Ok(Account { stage, message, span, outcome })
    }
}

/// Each rule and law behind a derivation, once.
fn rules_of(derivation: &Derivation) -> Vec<&Rc<Rule>> {
    let steps = derivation.steps.iter().flat_map(|step| std::iter::once(&step.rule).chain(&step.laws));
    let mut rules: Vec<&Rc<Rule>> = Vec::new();
    for rule in steps.chain(&derivation.laws) {
        if !rules.iter().any(|known| Rc::ptr_eq(known, rule)) {
            rules.push(rule);
        }
    }
    rules
}

fn subject(rule: &Rule) -> String {
    match &rule.forms[0].head {
        Head::Undo => "an inverse".to_owned(),
        Head::Under => "an Under".to_owned(),
        Head::Fold | Head::Insert => "an identity".to_owned(),
        Head::Named(name) => format!("the goal _{name}"),
        Head::Law | Head::Recovery => "the inverse of an expression".to_owned(),
    }
}

fn worded(
    miss: &Miss,
    notes: &Terms,
    rule: &Rule,
    slots: &[Value],
    interpreter: &mut Interpreter,
) -> (Progress, String, Span) {
    let mut values = Speller::new(interpreter, slots);
    let mut printer = Printer::new(notes, &mut values);
    let mut note = |id| printer.note(id);
    match miss {
        &Miss::Pattern { part, found, wanted, variable, .. } => {
            let (part, found) = (note(part), note(found));
            let limit = variable.and_then(|index| rule.forms[0].variables.get(index)).map(|variable| {
                let matched = match variable.kind {
                    VariableKind::Expression => "one expression that holds 𝕩",
                    VariableKind::AnyExpression => "one expression",
                    VariableKind::Constant => "one constant",
                    VariableKind::Function => "one function that does not hold 𝕩",
                    VariableKind::Value => "one value that does not hold 𝕩",
                };
                format!(", and {} stands for {matched}", variable.name.spelling)
            });
            let difference =
                if part == found { "differs here".to_owned() } else { format!("has {found} here") };
            let message = format!("its left side matches nothing: the nearest is {part}, which {difference}");
            (Progress::NoMatch, message + &limit.unwrap_or_default(), wanted)
        }
        &Miss::Valence(goal) => {
            let message =
                format!("it is for the other valence than {}; 𝕨? before a left side covers both", note(goal));
            (Progress::NoMatch, message, rule.left_span)
        }
        Miss::NotMet => {
            let message = match rule.forms[0].head {
                Head::Recovery => {
                    "the function has such parts, but they are never all known while they would give something new"
                }
                _ => "the function has such a part, but the derivation never needs another form of it",
            };
            (Progress::NoMatch, message.to_owned(), rule.left_span)
        }
        Miss::Condition(span, variables) => {
            let values: Vec<String> =
                variables.iter().map(|&(name, id)| format!("{name} is {}", note(id))).collect();
            let given =
                if values.is_empty() { String::new() } else { format!(" where {}", values.join(", ")) };
            (
                Progress::ConditionFailed,
                format!("its left side matches, but this condition is not proved{given}"),
                *span,
            )
        }
        Miss::Stuck(stuck) => {
            let message = match &stuck.cause {
                Cause::Guard(message) => format!("it matches, but a guard fails on the constants: {message}"),
                Cause::Loop(_) | Cause::Cycle => "it matches, but leads back to its own left side".to_owned(),
                _ => {
                    format!("it matches, but its right side needs {}, which no rule gives", note(stuck.goal))
                }
            };
            (Progress::RightSideFailed, message, rule.span)
        }
        Miss::Applies(Some((goal, rival))) => (
            Progress::NotPreferred,
            format!("it applies to {}, but {} was preferred", note(*goal), rival.name),
            rival.name_span,
        ),
        Miss::Applies(None) => (
            Progress::NotPreferred,
            "it applies to a part, but no answer was found to rest on that".to_owned(),
            Span::NONE,
        ),
    }
}
