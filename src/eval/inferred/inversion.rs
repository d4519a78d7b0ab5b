//! A derivation asked for by itself, to print, to explain or to test.

use std::rc::Rc;

use egg::Id;

use super::Query;
use super::refusal::only_other_valence;
use super::spelling::{Speller, too_long};
use crate::array::{Result, Value};
use crate::derive::{Cause, Options, Others, Stuck};
use crate::eval::lower::cache::Entry;
use crate::eval::{Closure, Holder, Interpreter};
use crate::print::Printer;
use crate::print::names::Names;
use crate::rules::rule::{Rule, TRACK, Tier};
use crate::rules::term::{Call, Op, Terms};
use crate::syntax::glyph::Prim;

/// A derivation in which every part that can be called has an answer.
pub(crate) struct Inversion {
    entry: Entry,
    slots: Vec<Value>,
    names: Names,
    is_dyadic: bool,
}

/// One application of a rule, in words.
pub(crate) struct WordedStep {
    pub(crate) rule: Rc<Rule>,
    /// Such as `(32+⊢)⁼𝕩`.
    pub(crate) goal: String,
    pub(crate) result: String,
    /// Indices of the steps that solved the goals in the result. They come later, unless shared.
    pub(crate) needs: Vec<usize>,
    /// Whether its goal is one that built-in rules ask of each other, and so means nothing to a user.
    pub(crate) is_internal: bool,
    /// Whether its result holds such a goal, and whether it is nothing else.
    pub(crate) asks_internal: bool,
    pub(crate) only_asks: bool,
}

/// A guard of the inverse.
pub(crate) struct Condition {
    pub(crate) test: String,
    pub(crate) message: String,
    /// Whether it is about a part of the argument, or is reached in some cases only.
    pub(crate) is_inner: bool,
}

fn without_guards(terms: &Terms, mut id: Id) -> Id {
    while terms[id].op == Op::Guard {
        id = terms[id].children[2];
    }
    id
}

/// The guards that every call of a derived function passes through, in order.
fn leading_guards(terms: &Terms, most: usize) -> Vec<Id> {
    let is_guard = |id: &Id| terms[*id].op == Op::Guard;
    let body = Some(terms[terms.root()].children[0]).filter(is_guard);
    std::iter::successors(body, |&id| Some(terms[id].children[2]).filter(is_guard)).take(most).collect()
}

impl Inversion {
    /// The inverse under the interpreter's options. A refusal says so if the other valence has one.
    pub(crate) fn of(interpreter: &mut Interpreter, f: &Value, dyadic: bool) -> Result<Inversion> {
        let options = Options { is_shown: true, ..interpreter.inferred.options.clone() };
        let query = Query::undo(f, dyadic);
        let (entry, slots) = query.derive(interpreter, &options)?;
        let Some(stuck) = &entry.derivation.stuck else {
            query.refuse_useless(interpreter, &entry, &slots)?;
            let names = Closure::behind(f).map(|closure| Names::of(closure.syntax())).unwrap_or_default();
            return Ok(Inversion { entry, slots, names, is_dyadic: dyadic });
        };
        let error = query.refusal(interpreter, &entry, &slots);
        let is_budget = matches!(stuck, Stuck { cause: Cause::Budget(..), .. });
        let has_other =
            !is_budget && Inversion::attempt(interpreter, Query::undo(f, !dyadic), &options)?.is_some();
        Err(if has_other { only_other_valence(&error, dyadic) } else { error })
    }

    /// Any query under any options, bypassing the cache; `None` if it is stuck.
    pub(crate) fn attempt(
        interpreter: &mut Interpreter,
        query: Query,
        options: &Options,
    ) -> Result<Option<Inversion>> {
        Ok(Inversion::or_cause(interpreter, query, options)?.ok())
    }

    /// Like [`Inversion::attempt`], with the cause if it is stuck.
    pub(crate) fn or_cause(
        interpreter: &mut Interpreter,
        query: Query,
        options: &Options,
    ) -> Result<Result<Inversion, Cause>> {
        let (mut entry, slots) = query.derive(interpreter, options)?;
        let (names, is_dyadic) = (Names::default(), query.dyadic);
        Ok(entry
            .derivation
            .stuck
            .take()
            .map_or(Ok(Inversion { entry, slots, names, is_dyadic }), |stuck| Err(stuck.cause)))
    }

    pub(crate) fn run(&self, interpreter: &mut Interpreter, w: Option<Value>, x: Value) -> Result<Value> {
        self.entry.plan.run(interpreter, &self.slots, w, x, Holder::NONE)
    }

    /// The terms, and the values that their slots stand for.
    pub(crate) fn derivation(&self) -> (&crate::derive::Derivation, &[Value]) {
        (&self.entry.derivation, &self.slots)
    }

    /// The rules and laws that gave it, in order, with repeats.
    pub(crate) fn rules(&self) -> impl Iterator<Item = &Rc<Rule>> {
        self.entry
            .derivation
            .steps
            .iter()
            .flat_map(|step| std::iter::once(&step.rule).chain(&step.laws))
            .chain(&self.entry.derivation.laws)
    }

    /// As one block that runs on any BQN.
    pub(crate) fn text(&self, interpreter: &mut Interpreter) -> Result<String> {
        self.printed(false, interpreter)
    }

    /// The same without its guards and its check.
    pub(crate) fn plain_text(&self, interpreter: &mut Interpreter) -> Result<String> {
        self.printed(true, interpreter)
    }

    fn printed(&self, is_plain: bool, interpreter: &mut Interpreter) -> Result<String> {
        let derivation = &self.entry.derivation;
        let terms = if is_plain { &derivation.plain } else { &derivation.function };
        let mut values = Speller::new(interpreter, &self.slots);
        let mut printer = Printer::new(terms, &mut values).with_names(&self.names);
        let text = match is_plain && !self.is_dyadic {
            true => printer.formula(terms.root()),
            false => printer.inverse(terms.root()),
        };
        values.failure.map_or_else(|| text.ok_or_else(too_long), Err)
    }

    pub(crate) fn others(&self) -> Others {
        self.entry.derivation.others
    }

    /// Where the plain formula holds: tests that every result of the function passes, at most `most`.
    pub(crate) fn domain(&self, interpreter: &mut Interpreter, most: usize) -> Vec<String> {
        let derivation = &self.entry.derivation;
        let terms = &derivation.guarded;
        let mut values = Speller::new(interpreter, &self.slots);
        let mut printer = Printer::new(terms, &mut values).with_names(&self.names);
        let mut pending: Vec<Id> =
            leading_guards(terms, most).into_iter().rev().map(|id| terms[id].children[0]).collect();
        let mut tests = Vec::from_iter(derivation.is_for_lists.then(|| "1==𝕩".to_owned()));
        while let Some(test) = pending.pop().filter(|_| tests.len() < most) {
            match terms[test].as_call() {
                _ if terms[test].op == Op::All => pending.push(terms[test].children[0]),
                Some(Call { f, w: Some(w), x }) if terms[f].op == Op::Prim(Prim::And) => {
                    pending.extend([x, w])
                }
                _ => tests.push(printer.note(test)),
            }
        }
        tests
    }

    pub(crate) fn step_count(&self) -> usize {
        self.entry.derivation.steps.len()
    }

    /// The first steps, at most `most` of them.
    pub(crate) fn steps(&self, interpreter: &mut Interpreter, most: usize) -> Vec<WordedStep> {
        let derivation = &self.entry.derivation;
        let mut values = Speller::new(interpreter, &self.slots);
        let mut printer = Printer::new(&derivation.notes, &mut values).with_names(&self.names.of_argument());
        let notes = &derivation.notes;
        let is_internal = |op: &Op| matches!(op, Op::Goal(name) if &**name != TRACK);
        let calls_internal = |id: Id| notes[id].as_call().is_some_and(|call| is_internal(&notes[call.f].op));
        let described = derivation.steps.iter().take(most).map(|step| WordedStep {
            is_internal: step.rule.tier == Tier::Extended && calls_internal(step.goal),
            asks_internal: step.rule.tier == Tier::Extended && notes.any(step.result, is_internal),
            only_asks: calls_internal(without_guards(notes, step.result)),
            rule: Rc::clone(&step.rule),
            goal: printer.note(step.goal),
            result: printer.note(without_guards(&derivation.notes, step.result)),
            needs: step.needs.clone(),
        });
        described.collect()
    }

    /// The guards that every call passes through, in order, and then the others; at most `most`.
    pub(crate) fn conditions(&self, interpreter: &mut Interpreter, most: usize) -> Vec<Condition> {
        let terms = &self.entry.derivation.guarded;
        let mut values = Speller::new(interpreter, &self.slots);
        let mut printer = Printer::new(terms, &mut values).with_names(&self.names);
        let is_guard = |id: &Id| terms[*id].op == Op::Guard;
        let outer = leading_guards(terms, most);
        let all = (0..terms.nodes().len()).rev().map(Id::from);
        let inner = all.filter(|id| is_guard(id) && !outer.contains(id));
        let described = outer.iter().copied().chain(inner).take(most).map(|id| {
            let (condition, message) = (terms[id].children[0], terms[id].children[1]);
            let test = if terms[condition].op == Op::All { terms[condition].children[0] } else { condition };
            let message = terms[message].op.message().unwrap_or_default().to_owned();
            Condition { test: printer.note(test), message, is_inner: !outer.contains(&id) }
        });
        described.collect()
    }
}

/// Any value as source text on one line, with what its blocks capture written in.
pub(crate) fn source_of(
    interpreter: &mut Interpreter,
    value: &Value,
) -> Result<crate::print::phrase::Phrase> {
    Speller::new(interpreter, &[]).phrase(value)
}
