//! Rules that are well formed, yet cannot mean what their writer had in mind.

use egg::Id;

use super::dialect::Surroundings;
use super::entry::Format;
use crate::rules::fact::{Fact, Parameter};
use crate::rules::rule::{Condition, Form, Head, Outcome, Rule, Test, Tier, VariableKind};
use crate::rules::term::{Op, Side};
use crate::syntax::error::{Result, SyntaxError};

const UNKNOWNS: &str = "only the names t, u and v stand for what holds 𝕩, and e for any expression";

/// Gives the warnings. A rule that can never match is an error, but format 1 has always let it load.
pub(super) fn inspect(rule: &Rule, surroundings: Surroundings) -> Result<Vec<SyntaxError>> {
    let Some(form) = rule.forms.first().filter(|_| rule.tier == Tier::User) else { return Ok(Vec::new()) };
    match never_matches(rule, form, surroundings) {
        Some(fault) if surroundings.format == Format::Two => Err(fault),
        Some(fault) => Ok(vec![fault]),
        None => Ok(hidden_definition(form, surroundings)
            .or_else(|| too_wide(rule, form))
            .or_else(|| too_narrow(rule, form))
            .into_iter()
            .collect()),
    }
}

fn never_matches(rule: &Rule, form: &Form, surroundings: Surroundings) -> Option<SyntaxError> {
    let never =
        |why: &str, span| SyntaxError::new(format!("the rule {} can never match: {why}", rule.name), span);
    if let Some(condition) = form.conditions.iter().find(|condition| needs_argument(form, condition)) {
        let test = match condition.test {
            Test::Expression(_) if !condition.negated => surroundings.text_at(condition.span),
            _ => "𝕩≥0",
        };
        let help = match form.head {
            Head::Law | Head::Recovery => "name the part that it is about, as in   if u>0".to_owned(),
            _ => format!("to test 𝕩 when the inverse runs, write   assert {test} \"a message\""),
        };
        return Some(never("if is decided before 𝕩 has a value", condition.span).with_help(help));
    }
    match (&form.head, &form.outcome) {
        (_, Outcome::Recovered { given, .. }) if !holds_unknown(form, given[0].1) => {
            Some(never("its first part holds nothing that is unknown", rule.left_span).with_help(UNKNOWNS))
        }
        (Head::Law, &Outcome::Result(right))
            if form.terms.any(right, |op| matches!(op, Op::Lambda(_) | Op::Body)) =>
        {
            Some(
                never("the right side of a law cannot hold a block", rule.span)
                    .with_help("define it above, Name ← {…}"),
            )
        }
        _ => None,
    }
}

/// Whether the condition holds only if the value of the rule's own `𝕩` is known.
fn needs_argument(form: &Form, condition: &Condition) -> bool {
    let mentions = |id| form.terms.any(id, |op| *op == Op::Arg(0, Side::Right));
    match &condition.test {
        Test::Expression(id) => mentions(*id),
        Test::Fact { fact: Fact::Constant | Fact::Array, .. } => false,
        Test::Fact { fact, given, .. } => {
            !condition.negated && fact.parameters() == [Parameter::Value] && mentions(given[0])
        }
    }
}

fn hidden_definition(form: &Form, surroundings: Surroundings) -> Option<SyntaxError> {
    let name = form
        .variables
        .iter()
        .map(|variable| variable.name)
        .find(|name| surroundings.definition(name).is_some())?;
    let message = format!("{} is a variable here, and matches more than its definition above", name.spelling);
    let help = "in format 1 every name on a left side is a variable; to mean the definition, start the file with   format 2";
    (surroundings.format == Format::One).then(|| SyntaxError::new(message, name.span).with_help(help))
}

fn too_wide(rule: &Rule, form: &Form) -> Option<SyntaxError> {
    let is_open =
        form.head == Head::Undo && form.conditions.is_empty() && matches!(form.outcome, Outcome::Result(_));
    let operand = &form.terms[*form.terms[form.function].children.first().filter(|_| is_open)?];
    let operand = if operand.op == Op::Body { &form.terms[operand.children[0]] } else { operand };
    let Op::Var(number) = operand.op else { return None };
    let variable = &form.variables[number as usize];
    let is_any = variable.kind.may_hold_unknown() || variable.kind == VariableKind::Function;
    let message = format!(
        "the rule {} answers for every function, since {} is a variable",
        rule.name, variable.name.spelling
    );
    let help = "to mean one function, write   format 2   and define or import it above the rule";
    is_any.then(|| SyntaxError::new(message, variable.name.span).with_help(help))
}

fn too_narrow(rule: &Rule, form: &Form) -> Option<SyntaxError> {
    let message = format!("the law {} matches no part that holds 𝕩", rule.name);
    (form.head == Head::Law && !holds_unknown(form, form.function))
        .then(|| SyntaxError::new(message, rule.left_span).with_help(UNKNOWNS))
}

fn holds_unknown(form: &Form, pattern: Id) -> bool {
    form.terms.any(pattern, |op| match *op {
        Op::Var(number) => form.variables[number as usize].kind.may_hold_unknown(),
        _ => *op == Op::Unknown,
    })
}
