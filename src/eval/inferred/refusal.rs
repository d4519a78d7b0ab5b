//! Errors that say why there is no inverse, no Under or no identity.

use std::rc::Rc;

use super::Query;
use super::samples::{Sampled, Witness, shown};
use super::spelling::Speller;
use crate::array::under::places::Mismatch;
use crate::array::{Error, ErrorKind, Result, Value, display};
use crate::derive::{Budget, Cause, Options, Progress, Stuck};
use crate::eval::lower::Opacity;
use crate::eval::lower::cache::Entry;
use crate::eval::{Holder, Interpreter};
use crate::limits::{BLOCK_LEVELS, DERIVATION_DEPTH, DERIVATION_NODES, DERIVATION_STEPS, SAMPLE_CALLS};
use crate::print::Printer;
use crate::rules::rule::{Ground, Rule, Tier};
use crate::rules::term::{NO_PREIMAGE, NOT_FOUND, OUT_OF_RANGE};
use crate::rules::translate::Problem;
use crate::syntax::glyph::Mod1;
use crate::syntax::sources;

/// Why an inverse, an Under or an identity was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// Different arguments give the same result.
    LosesInformation,
    /// No argument gives this result.
    OutOfRange,
    /// The inverse found no argument, but it assumes a domain or only searches, so there may be one.
    NotFound,
    /// An inverse may exist, but no rule derives it.
    NoRule,
    /// The function prints, changes a variable, or depends on more than its arguments.
    Effect,
    /// The derivation reached a limit, or a rule leads back to itself.
    Budget,
    /// The function has an inverse only with a left argument, or only without.
    Valence,
    /// In strict mode: only rules beyond the specification derive it.
    BeyondSpec,
    /// Under: the left operand changed the shape of the selection.
    ShapeChanged,
    /// Under: an element was selected twice, and its copies now differ.
    CopiesDisagree,
    /// Under: the left operand changed a fill, which has no place in the argument.
    FillChanged,
    /// Under: what is selected depends on the values in the argument.
    DependsOnValues,
}

impl Reason {
    pub(crate) fn of(error: &Error) -> Option<Reason> {
        let own = || error.details.as_ref()?.downcast_ref().copied();
        witness_of(error).map(|_| Reason::LosesInformation).or_else(own)
    }

    pub(crate) fn error(self, message: String) -> Error {
        Error::new(message).with_details(Rc::new(self))
    }
}

pub(crate) fn witness_of(error: &Error) -> Option<&Witness> {
    error.details.as_ref()?.downcast_ref()
}

/// For a guard that fails.
pub(in crate::eval) fn out_of_range(message: &str) -> Error {
    if message == NOT_FOUND {
        return Reason::NotFound.error("no inverse: no argument was found that gives this result".to_owned());
    }
    let message = if message == OUT_OF_RANGE { NO_PREIMAGE } else { message };
    let message =
        if message.is_empty() { "an assertion of the function rules out this result" } else { message };
    Reason::OutOfRange.error(format!("no inverse: out of range: {message}"))
}

/// The same failure, where it shows only that the inverse's own assumptions do not give the result.
pub(in crate::eval) fn in_doubt(error: &Error, assumptions: &str) -> Error {
    let cause = error
        .message
        .strip_prefix("no inverse: out of range: ")
        .filter(|cause| !cause.starts_with(NO_PREIMAGE));
    let value = error
        .message
        .find(" (")
        .filter(|_| Reason::of(error).is_some())
        .map_or("", |at| &error.message[at..]);
    let message = match cause {
        Some(cause) => format!("no inverse: no argument was found: {cause}"),
        None => format!("no inverse: no argument was found that gives this result{value}"),
    };
    let mut doubted = Reason::NotFound.error(message);
    doubted.help = (!assumptions.is_empty()).then(|| format!("the inverse assumes {assumptions}"));
    doubted
}

pub(in crate::eval) fn of_mismatch(mismatch: Mismatch) -> Error {
    let shown = |value: &Value| {
        display::repr(value)
            .ok()
            .filter(|text| text.len() < 80)
            .unwrap_or_else(|| value.type_name().to_owned())
    };
    let shape = |axes: &[usize]| format!("shape {}", shown(&crate::array::Array::naturals(axes).into()));
    let (reason, message) = match mismatch {
        Mismatch::Failed(error) => return error,
        Mismatch::Shape { expected, found } => {
            let found = found.map_or_else(|| "an atom".to_owned(), |found| shape(&found));
            (
                Reason::ShapeChanged,
                format!(
                    "the shape changed: the selection has {}, but came back as {found}",
                    shape(&expected)
                ),
            )
        }
        Mismatch::Copies { first, second } => (
            Reason::CopiesDisagree,
            format!("two copies of one element disagree: {} and {}", shown(&first), shown(&second)),
        ),
        Mismatch::Fill { fill, found } => {
            (Reason::FillChanged, format!("a fill was changed, from {} to {}", shown(&fill), shown(&found)))
        }
    };
    reason.error(format!("no Under: {message}"))
}

fn rule_name(rule: &Rule) -> String {
    let place = sources::locate(rule.name_span).map(|at| format!(" ({}:{})", at.name, at.line));
    format!("{}{}", rule.name, place.unwrap_or_default())
}

fn budget_error(budget: Budget, rule: Option<&Rule>) -> (String, Option<String>) {
    let limit = match budget {
        Budget::Nodes => format!("{DERIVATION_NODES} e-graph nodes"),
        Budget::Steps | Budget::Interrupted => format!("{DERIVATION_STEPS} steps"),
        Budget::Depth => format!("{DERIVATION_DEPTH} nested goals"),
        Budget::Levels => format!("{BLOCK_LEVELS} nested blocks"),
    };
    let culprit =
        rule.map(|rule| format!(", most often in the rule {}", rule_name(rule))).unwrap_or_default();
    let help = rule
        .filter(|rule| rule.tier == Tier::User)
        .map(|_| "a rule's right side must ask for simpler goals than its left".to_owned());
    (format!("the budget ran out at the limit of {limit}{culprit}"), help)
}

impl Query<'_> {
    /// The error for a stuck entry, pointing into this query's own function.
    #[cold]
    pub(in crate::eval) fn refusal(
        &self,
        interpreter: &mut Interpreter,
        entry: &Entry,
        slots: &[Value],
    ) -> Error {
        let options = interpreter.inferred.options.clone();
        let is_budget = matches!(entry.derivation.stuck, Some(Stuck { cause: Cause::Budget(..), .. }));
        if !is_budget && let Some(error) = self.elsewhere(interpreter, &options) {
            return error;
        }
        // The entry may have been derived for another function of the same skeleton.
        if is_budget || self.placed_skeleton(interpreter).places.as_ref() == Some(&entry.places) {
            return self.described(interpreter, entry, slots);
        }
        self.derive(interpreter, &options)
            .map_or_else(|error| error, |(own, slots)| self.described(interpreter, &own, &slots))
    }

    /// In strict mode, the refusal of what only further rules can derive.
    fn elsewhere(&self, interpreter: &mut Interpreter, options: &Options) -> Option<Error> {
        let lenient = options.strict.then(|| Options { strict: false, ..options.clone() })?;
        let (entry, slots) = self.derive(interpreter, &lenient).ok()?;
        if entry.derivation.stuck.is_some() {
            return Some(self.described(interpreter, &entry, &slots));
        }
        let beyond = entry
            .derivation
            .steps
            .iter()
            .map(|step| &step.rule)
            .find(|rule| rule.tier != Tier::Spec && rule.replaces.is_none())?;
        let message = format!("{}: the specification does not require one", self.subject());
        let help = format!("without --strict, the rule {} derives it", rule_name(beyond));
        Some(Reason::BeyondSpec.error(message).with_help(help))
    }

    fn subject(&self) -> &'static str {
        match self.modifier {
            Some(Mod1::Undo) => "no inverse",
            Some(_) => "no identity",
            None => "no Under",
        }
    }

    fn described(&self, interpreter: &mut Interpreter, entry: &Entry, slots: &[Value]) -> Error {
        let Some(Stuck { cause, goal, mut span }) = entry.derivation.stuck.clone() else {
            return Error::new(self.subject());
        };
        let note = |interpreter: &mut Interpreter, id| {
            Printer::new(&entry.derivation.notes, &mut Speller::new(interpreter, slots)).note(id)
        };
        let no_rule = |interpreter: &mut Interpreter| {
            let mut left = note(interpreter, goal);
            if let Some(fold) = left.strip_suffix("´𝕩") {
                left = format!("{fold}´⟨⟩");
            }
            let help = format!("add one to a file for --rules:   my-rule: {left} → …");
            (Reason::NoRule, format!("no rule is known for {left}"), Some(help))
        };
        let (mut reason, mut message, mut help) = match cause {
            Cause::Declared { ground, message, help, mut variables } => {
                variables.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
                let mut filled = |mut text: String| {
                    for &(name, id) in &variables {
                        if text.contains(&format!("${name}")) {
                            text = text.replace(&format!("${name}"), &note(interpreter, id));
                        }
                    }
                    text
                };
                let reason = if ground == Ground::LosesInformation {
                    Reason::LosesInformation
                } else {
                    Reason::DependsOnValues
                };
                (reason, filled(message), help.map(filled))
            }
            Cause::Guard(message) => (Reason::LosesInformation, message, None),
            Cause::Fails(message) => (Reason::Valence, message, None),
            Cause::Opaque(slot) if let Some(opacity) = entry.opaque.get(&slot) => {
                let (reason, message, place) = opaque(opacity, self.dyadic);
                span = if place.is_none() { span } else { place };
                (reason, message, Some("an undo header, 𝕊⁼𝕩: …, tells how to undo a block".to_owned()))
            }
            Cause::Loop(rule) => (
                Reason::Budget,
                format!("the rule {} leads back to its own left side", rule_name(&rule)),
                None,
            ),
            Cause::Budget(budget, rule) => {
                let (message, help) = budget_error(budget, rule.as_deref());
                (Reason::Budget, message, help)
            }
            Cause::NoRule | Cause::Cycle | Cause::Opaque(_) => no_rule(interpreter),
            Cause::Missing(Progress { recovered, missing }) => {
                let (reason, message, help) = no_rule(interpreter);
                let mut listed = |parts: Vec<_>| {
                    parts.into_iter().map(|id| note(interpreter, id)).collect::<Vec<_>>().join(" and ")
                };
                let (recovered, missing) = (listed(recovered), listed(missing));
                let found = format!("the result gives {recovered}, but no rule gets {missing} from that");
                (reason, message, help.map(|help| format!("{found}\n{help}")))
            }
        };
        // That a part loses information says nothing of the whole, which may keep it another way.
        let witness = match (reason == Reason::LosesInformation).then(|| self.witness(interpreter)) {
            Some(Err(error)) => return error,
            Some(Ok(None)) => {
                (reason, message, help) = no_rule(interpreter);
                None
            }
            witness => witness.and_then(Result::ok).flatten(),
        };
        let mut error = reason.error(format!("{}: {message}", self.subject())).at(span);
        error.help = help;
        if let Some(witness) = witness {
            error.message += &format!(": {witness}");
            error.details = Some(Rc::new(witness));
        }
        error
    }

    /// The function that an Undo or an Under would have to undo, ready to be run on samples.
    fn sampled(&self, interpreter: &mut Interpreter) -> Result<Option<Sampled<'_>>> {
        match (self.modifier, self.function) {
            (Some(Mod1::Undo), f) => Sampled::of(f, (self.dyadic, self.left), interpreter),
            (None, Value::Derived(under)) => Sampled::of(&under.parts[2], (false, None), interpreter),
            _ => Ok(None),
        }
    }

    fn witness(&self, interpreter: &mut Interpreter) -> Result<Option<Witness>> {
        self.sampled(interpreter)?.map_or(Ok(None), |sampled| sampled.witness(interpreter))
    }

    /// Refuses an inverse that fails on every result that samples give. If it assumes a domain or asks
    /// something of `𝕨`, all of those may lie outside that, so then a guard that fails does not count.
    pub(in crate::eval) fn refuse_useless(
        &self,
        interpreter: &mut Interpreter,
        entry: &Entry,
        slots: &[Value],
    ) -> Result<()> {
        if entry.derivation.steps.iter().all(|step| step.rule.tier != Tier::Extended) {
            return Ok(());
        }
        let Some(sampled) = self.sampled(interpreter)? else { return Ok(()) };
        let is_narrow = self.dyadic || !entry.derivation.is_exact;
        let is_excused =
            |error: &Error| error.kind != ErrorKind::Ordinary || (is_narrow && Reason::of(error).is_some());
        let failure = sampled.failure(interpreter, |interpreter, w, y| {
            let run = |this: &mut Interpreter| Ok(entry.plan.run(this, slots, w, y, Holder::NONE));
            let outcome = interpreter.within(SAMPLE_CALLS, run)?;
            Ok(outcome.is_none_or(|outcome| outcome.err().is_none_or(|error| is_excused(&error))))
        })?;
        let Some(result) = failure else { return Ok(()) };
        let result = shown(&result, interpreter);
        let message = format!("no inverse: the one that the rules give fails on results such as {result}");
        Err(Reason::NoRule.error(message))
    }
}

fn opaque(opacity: &Opacity, dyadic: bool) -> (Reason, String, crate::syntax::span::Span) {
    match opacity {
        Opacity::Effect(what, span) => {
            (Reason::Effect, format!("the function has an effect: it {what}"), *span)
        }
        Opacity::Headers => {
            let valence = if dyadic { "dyadic" } else { "monadic" };
            (
                Reason::NoRule,
                format!("the block has no undo header that fits this {valence} call"),
                Default::default(),
            )
        }
        Opacity::Untranslatable(failure) => {
            let what = match &failure.problem {
                Problem::Unbound(name) => format!("uses {name}, which has no value yet"),
                Problem::MissingLeft => "needs a left argument".to_owned(),
                Problem::Recursion { .. } => "calls itself".to_owned(),
                Problem::Unsupported(what) => (*what).to_owned(),
            };
            (Reason::NoRule, format!("no rule can look into a block that {what}"), failure.span)
        }
    }
}

/// Adds to a monadic refusal that the dyadic inverse exists, or the other way round.
pub(in crate::eval) fn only_other_valence(error: &Error, dyadic: bool) -> Error {
    let (message, help) = match dyadic {
        false => ("no monadic inverse: only the dyadic inverse exists", "ask for it with --dyadic"),
        true => ("no dyadic inverse: only the monadic inverse exists", "ask for it without --dyadic"),
    };
    match Reason::of(error) {
        Some(Reason::Valence | Reason::NoRule) => {
            Reason::Valence.error(message.to_owned()).at(error.span).with_help(help)
        }
        _ => {
            let exists = message.split_once(": ").map_or(message, |(_, exists)| exists);
            let own = error.help.as_ref().map(|own| format!("{own}\n")).unwrap_or_default();
            error.clone().with_help(format!("{own}{exists}; {help}"))
        }
    }
}
