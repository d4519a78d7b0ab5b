//! Guards, and how one that fails names the value at fault.

use std::rc::Rc;

use egg::Id;

use super::compile::Planner;
use super::inputs::Inputs;
use super::{Action, builtin};
use crate::array::{Array, Error, Result, Value};
use crate::derive::scalar::scalar_call;
use crate::eval::Interpreter;
use crate::eval::inferred::refusal::out_of_range;
use crate::eval::inferred::samples::shown;
use crate::rules::term::{Builtin, Op, Side};
use crate::syntax::glyph::Prim;

/// Its inputs are `[condition]`, or `[condition, subject]`, or `[condition, subject, evidence]`.
pub(super) struct Requirement {
    message: Rc<str>,
    /// Whether the subject is the inverse's own `𝕩`.
    is_argument: bool,
    evidence: Evidence,
}

/// What shows which element of the subject is at fault.
#[derive(Clone, Copy)]
enum Evidence {
    /// A boolean for each element.
    Booleans,
    /// An array that should have matched it.
    Twin,
}

impl Planner<'_> {
    /// The terms from which this one comes element by element, each from the next.
    pub(super) fn sources(&self, id: Id) -> Vec<Id> {
        let varies = |id: &Id| self.levels[usize::from(*id)] != 0;
        let is_left = |id: &Id| matches!(self.terms[*id].op, Op::Arg(_, Side::Left));
        let next = |&id: &Id| {
            let call = scalar_call(|id| &self.terms[id], id)?;
            // A term is younger than its parts, so the younger argument is the one that has been worked on.
            call.arguments().filter(varies).max_by_key(|id| (!is_left(id), *id))
        };
        std::iter::successors(Some(id).filter(varies), next).collect()
    }

    /// The value that a condition is about, and the evidence on it.
    fn subject(&self, condition: Id) -> Option<(Id, Id, Evidence)> {
        let node = &self.terms[condition];
        let is_argument = |id: Id| self.terms[id].op == Op::Arg(0, Side::Right);
        match node.as_call().map(|call| (&self.terms[call.f].op, call.w, call.x)) {
            Some((Op::Prim(Prim::Match) | Op::Builtin(Builtin::Near | Builtin::Close), Some(w), x)) => {
                let (subject, twin) = if is_argument(x) { (x, w) } else { (w, x) };
                is_argument(subject).then_some((subject, twin, Evidence::Twin))
            }
            _ if node.op == Op::All => {
                let booleans = node.children[0];
                let at_hand = |&id: &Id| self.is_at_hand(id) && id != booleans;
                let subject = self.sources(booleans).into_iter().rfind(at_hand)?;
                let is_value = match self.terms[subject]
                    .as_call()
                    .map(|call| (&self.terms[call.f].op, call.w))
                {
                    Some((Op::Prim(Prim::Equal | Prim::NotEqual | Prim::Match | Prim::Shape), None)) => false,
                    _ => self.terms[subject].op != Op::Arg(0, Side::Left),
                };
                is_value.then_some((subject, booleans, Evidence::Booleans))
            }
            _ => None,
        }
    }

    pub(super) fn require(&mut self, condition: Id, message: &str) -> Result<()> {
        let mut inputs = vec![self.value(condition)?];
        let mut requirement =
            Requirement { message: message.into(), is_argument: false, evidence: Evidence::Twin };
        if let Some((subject, shows, evidence)) = self.subject(condition)
            && self.is_at_hand(subject)
            && self.is_at_hand(shows)
        {
            inputs.extend([self.value(subject)?, self.value(shows)?]);
            requirement.is_argument = self.terms[subject].op == Op::Arg(0, Side::Right);
            requirement.evidence = evidence;
        }
        self.emit(Action::Require(requirement), inputs);
        Ok(())
    }
}

/// The index of an element, as `⊑` takes it.
fn index_in(shape: &[usize], mut position: usize) -> Value {
    let mut index = vec![0; shape.len()];
    for (coordinate, length) in index.iter_mut().zip(shape).rev() {
        (*coordinate, position) = (position % length, position / length);
    }
    if let [only] = index[..] { only.into() } else { Array::naturals(&index).into() }
}

impl Requirement {
    #[cold]
    pub(super) fn failure(&self, interpreter: &mut Interpreter, inputs: &Inputs) -> Error {
        let mut error = out_of_range(&self.message);
        if inputs.operands.len() < 3 {
            return error;
        }
        let (subject, evidence) = (inputs.get(1), inputs.get(2));
        let arrays = subject.as_array().zip(evidence.as_array());
        let element =
            arrays.filter(|(a, b)| a.shape() == b.shape() && a.rank() > 0).and_then(|(own, other)| {
                let position =
                    own.iter().zip(other.iter()).position(|(element, shows)| match self.evidence {
                        Evidence::Booleans => !builtin::all_ones(&shows),
                        Evidence::Twin => !builtin::is_near(&element, &shows),
                    })?;
                Some((own.get(position), index_in(own.shape(), position)))
            });
        let name = if self.is_argument { "𝕩" } else { "a step's argument" };
        error.message += &match element {
            Some((value, index)) => {
                format!(
                    " ({name} has {} at index {})",
                    shown(&value, interpreter),
                    shown(&index, interpreter)
                )
            }
            None => format!(" ({name} is {})", shown(subject, interpreter)),
        };
        error
    }
}
