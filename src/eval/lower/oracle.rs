//! Answers a derivation's questions about constants, and keeps them for the cache to ask again.

use crate::array::{Array, Error, ErrorKind, Result, Value, with_ceiling};
use crate::derive::oracle::{Oracle, Property, Question, Reply};
use crate::eval::Interpreter;
use crate::eval::plan::Plan;
use crate::limits::{CONSTANT_CALLS, TRIAL_ELEMENTS};
use crate::rules::term::{Op, Terms};

/// A question about the slots, and the reply on which a derivation rests.
pub(in crate::eval) struct Asked {
    probe: Probe,
    reply: Reply,
    about: SlotSet,
}

/// A bit for each slot. The last stands for all the later ones too.
pub(in crate::eval) type SlotSet = u8;
pub(in crate::eval) const ALL_SLOTS: SlotSet = !0;

struct Probe {
    value: Plan,
    question: Question,
    /// Whether a rule's definition runs a block, on arguments that the block may not be meant for.
    is_trial: bool,
    /// Whether it runs a loop or a recursion of the user's, which may not end.
    may_not_end: bool,
}

impl Asked {
    #[inline]
    pub(in crate::eval) fn is_about(&self, slots: SlotSet) -> bool {
        self.about & slots != 0
    }

    /// Asks again whatever was asked about the slots that may have `changed`.
    #[inline]
    pub(in crate::eval) fn all_hold(
        all: &[Asked],
        changed: SlotSet,
        slots: &[Value],
        interpreter: &mut Interpreter,
    ) -> Result<bool> {
        for asked in all.iter().filter(|asked| asked.is_about(changed)) {
            if asked.probe.reply(slots, interpreter)? != asked.reply {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Probe {
    /// An ordinary error is a reply like any other. One that comes of the circumstances must not be cached.
    fn reply(&self, slots: &[Value], interpreter: &mut Interpreter) -> Result<Reply> {
        let run = |interpreter: &mut Interpreter| self.value.evaluate(slots, interpreter);
        let mut evaluate = || match self.may_not_end {
            true => interpreter.within(CONSTANT_CALLS, run)?.ok_or_else(|| Error::new("it has no value")),
            false => run(interpreter),
        };
        let outcome = if self.is_trial { with_ceiling(trial_ceiling(slots), evaluate) } else { evaluate() };
        let value = match outcome {
            Ok(value) => value,
            Err(error) if error.kind == ErrorKind::Ordinary => return Ok(Reply::No),
            Err(error) if error.is_too_large() && self.is_trial => return Ok(Reply::No),
            Err(error) => return Err(error),
        };
        Ok(match (self.question, &value) {
            (Question::Is(property), _) if has(&value, property) => Reply::Yes,
            (Question::Atom, &Value::Number(number)) => Reply::Atom(Op::number(number.get())),
            (Question::Atom, &Value::Char(code)) => Reply::Atom(Op::Char(code.get())),
            (Question::Range, _) => range(value).unwrap_or(Reply::No),
            _ => Reply::No,
        })
    }
}

/// A trial may always make arrays somewhat larger than the function's own constants.
fn trial_ceiling(slots: &[Value]) -> usize {
    let largest = slots.iter().filter_map(Value::as_array).map(Array::len).max().unwrap_or(0);
    TRIAL_ELEMENTS.max(largest.saturating_mul(16))
}

fn has(value: &Value, property: Property) -> bool {
    match (value, property) {
        (&Value::Number(number), _) => property.of_number(number.get()),
        (Value::Char(_), Property::Character) => true,
        (_, Property::Atom) => value.is_atom(),
        _ => false,
    }
}

fn range(value: Value) -> Option<Reply> {
    let array = value.into_array();
    let mut numbers = array.iter().map(|element| element.as_number().filter(|number| !number.is_nan()));
    let first = numbers.next()??;
    let (low, high) =
        numbers.try_fold((first, first), |(low, high), next| Some((low.min(next?), high.max(next?))))?;
    Some(Reply::Range(low, high))
}

pub(in crate::eval) struct Constants<'a> {
    interpreter: &'a mut Interpreter,
    slots: &'a [Value],
    asked: Vec<Asked>,
    failure: Option<Error>,
}

impl<'a> Constants<'a> {
    pub(in crate::eval) fn new(interpreter: &'a mut Interpreter, slots: &'a [Value]) -> Self {
        Constants { interpreter, slots, asked: Vec::new(), failure: None }
    }

    pub(in crate::eval) fn finish(self) -> Result<Vec<Asked>> {
        self.failure.map_or(Ok(self.asked), Err)
    }

    fn try_ask(&mut self, terms: &Terms, question: Question) -> Result<Reply> {
        let value = Plan::of_constant(terms, terms.root(), self.interpreter)?;
        let holds = |test: fn(&Op) -> bool| terms.nodes().iter().any(|node| test(&node.op));
        let is_trial =
            holds(|op| matches!(op, Op::Defined(_))) && holds(|op| matches!(op, Op::Lambda(_) | Op::Body));
        let probe = Probe { value, question, is_trial, may_not_end: holds(Op::may_not_end) };
        let reply = probe.reply(self.slots, self.interpreter)?;
        let about = terms.nodes().iter().fold(0, |about, node| match node.op {
            Op::Slot(slot, _) => about | 1 << slot.min(SlotSet::BITS - 1),
            _ => about,
        });
        if about != 0 {
            self.asked.push(Asked { probe, reply: reply.clone(), about });
        }
        Ok(reply)
    }
}

impl Oracle for Constants<'_> {
    fn ask(&mut self, terms: Terms, question: Question) -> Reply {
        if self.failure.is_some() {
            return Reply::No;
        }
        self.try_ask(&terms, question).unwrap_or_else(|error| {
            self.failure = Some(error);
            Reply::No
        })
    }

    fn is_interrupted(&self) -> bool {
        self.failure.is_some() || self.interpreter.check_interrupt().is_err()
    }
}
