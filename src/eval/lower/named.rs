//! Recognises the functions that rules name, in whichever copy a program holds them.

use std::rc::Rc;

use super::captures::Origin;
use super::skeleton::captures_of;
use crate::array::{Kind, Value};
use crate::eval::system::pure_name;
use crate::eval::{Closure, Interpreter};
use crate::limits::with_stack;
use crate::rules::term::{DefinitionId, Op, Terms};
use crate::rules::translate::{Dialect, Meaning};
use crate::syntax::token::{TokenKind, tokenise};
use crate::syntax::tree::Block;

/// Each function on a left side, with its value.
pub(in crate::eval) type NamedFunctions = Rc<[(DefinitionId, Value)]>;

/// A block's tokens, without its comments and its layout.
pub(super) fn wording(block: &Block) -> Vec<String> {
    const SEPARATOR: &str = "⋄";
    let (text, mut words) = (block.text(), Vec::<String>::new());
    for token in tokenise(text, 0).unwrap_or_default() {
        let word = match token.kind {
            TokenKind::Separator => SEPARATOR,
            _ => &text[token.span.start as usize..token.span.end as usize],
        };
        let last = words.last().map_or("", String::as_str);
        if word == SEPARATOR && [SEPARATOR, "{", "⟨", "[", ";", ":", "?"].contains(&last) {
            continue;
        }
        if last == SEPARATOR && ["}", "⟩", "]", ";", ":", "?"].contains(&word) {
            words.pop();
        }
        words.push(word.to_owned());
    }
    words
}

pub(super) fn name_of(value: &Value, interpreter: &mut Interpreter) -> Option<DefinitionId> {
    let named = Rc::clone(&interpreter.inferred.named);
    let is_it = |(_, known): &&(DefinitionId, Value)| is_same(known, value, &mut Vec::new(), interpreter);
    named.iter().find(is_it).map(|&(id, _)| id)
}

/// Match, but that two blocks are the same if their words and what they capture are.
/// `met` holds the pairs that are being compared or have been, which ends a recursion.
fn is_same(a: &Value, b: &Value, met: &mut Vec<(usize, usize)>, interpreter: &mut Interpreter) -> bool {
    let addresses = match (a, b) {
        (Value::Derived(a), Value::Derived(b)) => (a.address(), b.address()),
        (Value::Object(a), Value::Object(b)) => (a.address(), b.address()),
        (Value::Array(a), Value::Array(b)) if a.kind() == Kind::Boxed => (a.address(), b.address()),
        _ => return a == b,
    };
    if addresses.0 == addresses.1 || met.contains(&addresses) {
        return true;
    }
    met.push(addresses);
    with_stack(|| match (a, b) {
        (Value::Derived(a), Value::Derived(b)) => {
            a.kind == b.kind
                && a.used_parts().iter().zip(b.used_parts()).all(|(a, b)| is_same(a, b, met, interpreter))
        }
        (Value::Array(a), Value::Array(b)) => {
            a.shape() == b.shape() && a.iter().zip(b.iter()).all(|(a, b)| is_same(&a, &b, met, interpreter))
        }
        _ => match (a.downcast::<Closure>(), b.downcast::<Closure>()) {
            (Some(a), Some(b)) => is_same_closure(a, b, met, interpreter),
            _ => pure_name(a).is_some_and(|name| name.starts_with('•') && pure_name(b) == Some(name)),
        },
    })
}

fn is_same_closure(
    a: &Closure,
    b: &Closure,
    met: &mut Vec<(usize, usize)>,
    interpreter: &mut Interpreter,
) -> bool {
    let (ours, theirs) = (captures_of(a, interpreter), captures_of(b, interpreter));
    if ours.paths.len() != theirs.paths.len() || ours.wording(a) != theirs.wording(b) {
        return false;
    }
    (0..ours.paths.len()).all(|index| {
        // A namespace counts by the fields that are read from it.
        let has_fields =
            ours.paths.iter().any(|path| matches!(path.origin, Origin::Field(of) if of == index));
        match (ours.read(index, a), theirs.read(index, b)) {
            (Some(a), Some(b)) => (has_fields && b.type_number() == 6) || is_same(&a, &b, met, interpreter),
            (a, b) => a.is_none() && b.is_none(),
        }
    })
}

/// Ordinary BQN, in which a block written inside another may be one that rules name.
#[derive(Default)]
pub(super) struct NamedBlocks {
    wordings: Vec<(Vec<String>, DefinitionId)>,
}

impl NamedBlocks {
    /// Only a block that captures nothing is known by its words alone.
    pub(super) fn of(interpreter: &Interpreter) -> NamedBlocks {
        let closed = interpreter.inferred.named.iter().filter_map(|(id, value)| {
            let closure = value.downcast::<Closure>().filter(|closure| closure.outer_names().is_empty())?;
            Some((wording(closure.syntax()), *id))
        });
        NamedBlocks { wordings: closed.collect() }
    }
}

impl Dialect for NamedBlocks {
    fn known_block(&self, terms: &mut Terms, block: &Block) -> Option<Meaning> {
        let words = (!self.wordings.is_empty()).then(|| wording(block))?;
        let &(_, id) = self.wordings.iter().find(|(known, _)| *known == words)?;
        Some(Meaning::Term(terms.leaf(Op::Defined(id))))
    }
}
