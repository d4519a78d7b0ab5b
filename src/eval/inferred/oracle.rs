//! Answers a derivation's questions about constants, and keeps them for the cache to ask again.

use super::plan::Plan;
use crate::array::{Error, ErrorKind, Result, Value};
use crate::derive::oracle::{Oracle, Property, Question, Reply};
use crate::eval::Interpreter;
use crate::rules::term::{Op, Terms};

/// A question about the slots, and the reply on which a derivation rests.
pub(super) struct Asked {
    value: Plan,
    question: Question,
    reply: Reply,
}

impl Asked {
    #[inline]
    pub(super) fn all_hold(all: &[Asked], slots: &[Value], interpreter: &mut Interpreter) -> Result<bool> {
        for asked in all {
            if reply(&asked.value, asked.question, slots, interpreter)? != asked.reply {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// An ordinary error is a reply like any other. One that comes of the circumstances must not be cached.
fn reply(value: &Plan, question: Question, slots: &[Value], interpreter: &mut Interpreter) -> Result<Reply> {
    let value = match value.evaluate(slots, interpreter) {
        Ok(value) => value,
        Err(error) if error.kind == ErrorKind::Ordinary => return Ok(Reply::No),
        Err(error) => return Err(error),
    };
    Ok(match (question, &value) {
        (Question::Is(property), _) if has(&value, property) => Reply::Yes,
        (Question::Atom, &Value::Number(number)) => Reply::Atom(Op::number(number)),
        (Question::Atom, &Value::Char(code)) => Reply::Atom(Op::Char(code)),
        (Question::Range, _) => range(value).unwrap_or(Reply::No),
        _ => Reply::No,
    })
}

fn has(value: &Value, property: Property) -> bool {
    match (value, property) {
        (&Value::Number(number), _) => property.of_number(number),
        (Value::Char(_), Property::Character) | (_, Property::Computable) => true,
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

pub(super) struct Constants<'a> {
    interpreter: &'a mut Interpreter,
    slots: &'a [Value],
    asked: Vec<Asked>,
    failure: Option<Error>,
}

impl<'a> Constants<'a> {
    pub(super) fn new(interpreter: &'a mut Interpreter, slots: &'a [Value]) -> Self {
        Constants { interpreter, slots, asked: Vec::new(), failure: None }
    }

    pub(super) fn finish(self) -> Result<Vec<Asked>> {
        self.failure.map_or(Ok(self.asked), Err)
    }

    fn try_ask(&mut self, terms: &Terms, question: Question) -> Result<Reply> {
        let value = Plan::of_constant(terms, terms.root(), self.interpreter)?;
        let reply = reply(&value, question, self.slots, self.interpreter)?;
        if terms.nodes().iter().any(|node| matches!(node.op, Op::Slot(..))) {
            self.asked.push(Asked { value, question, reply: reply.clone() });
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
