//! An Undo or Under that is called where it is written, as in `𝕩⊸+⁼5` or `a 1⊸+⌾(i⊸⊑)↩`.
//!
//! Its structure is known when the program is compiled, and only the leaves change from call to call.
//! So the leaves go straight into the slots of the plan that served last, and no function is made.

use std::cell::RefCell;
use std::rc::Rc;

use super::template::{Template, into_parts, is_compound, leaf_count};
use super::{Query, under, under_of_operands, undo};
use crate::array::{DerivedKind, Result, Value, check_headroom};
use crate::eval::code::{Derive, Node};
use crate::eval::lower::cache::Entry;
use crate::eval::lower::oracle::{Asked, SlotSet};
use crate::eval::lower::skeleton::is_list_of_functions;
use crate::eval::run::Frame;
use crate::eval::slots::{MOST_SLOTS, Slots};
use crate::eval::{Closure, Holder, Interpreter};
use crate::syntax::glyph::{Mod1, Mod2};
use crate::syntax::span::Span;

pub(in crate::eval) struct Site {
    /// In source order.
    pub(in crate::eval) leaves: Vec<Node>,
    /// The leaves that can differ between calls.
    varying: SlotSet,
    /// The bits of those leaves in a signature.
    watched: Signature,
    /// Whether the first leaf is the left operand of an Under.
    seals_first: bool,
    question: Pending,
    /// The whole function, if it is a constant.
    whole: Option<Value>,
    known: RefCell<LastAnswer>,
}

enum Pending {
    Undo(Template),
    Under(Template, Template, [Span; 3]),
}

#[derive(Default)]
struct LastAnswer {
    key: Fingerprint,
    /// None if the leaves are not the slots, or the answer is stuck.
    entry: Option<Rc<Entry>>,
    /// Whether the entry rests on no question about a varying leaf.
    is_settled: bool,
}

/// Calls with equal keys have equal skeletons, unless a leaf that varies has the class [`FUNCTION`].
#[derive(Clone, Copy, Default, PartialEq)]
struct Fingerprint {
    era: u64,
    signature: Signature,
    /// Which block stands at which leaf, or 0.
    block: u64,
}

/// Two bits for the class of each leaf, the first leaf lowest, above one for the valence.
type Signature = u32;
const NUMBER: Signature = 0;
const CHARACTER: Signature = 1;
const DATA: Signature = 2;
/// A value with a skeleton of its own.
const FUNCTION: Signature = 3;

impl Site {
    /// The function of a call, as a site if it is a small Undo or Under.
    pub(in crate::eval) fn of(function: Node) -> Node {
        let operand_leaves = |kind, modifier: &Value, f: &Node, g: &Node| match (kind, modifier) {
            (DerivedKind::Mod1, Value::Mod1(Mod1::Undo)) => leaf_count(f),
            (DerivedKind::Mod2, Value::Mod2(Mod2::Under)) => leaf_count(g).map(|count| count + 1),
            _ => None,
        };
        let (count, whole) = match &function {
            _ if !is_compound(&function) => (None, None),
            Node::Constant(whole @ Value::Derived(derived)) => {
                let [f, _, g] = derived.parts.clone().map(Node::Constant);
                (operand_leaves(derived.kind, &derived.parts[1], &f, &g), Some(whole.clone()))
            }
            _ if let Some(Derive { kind, parts: [f, Node::Constant(modifier), g], .. }) =
                function.as_derive() =>
            {
                (operand_leaves(*kind, modifier, f, g), None)
            }
            _ => (None, None),
        };
        if count.is_none_or(|count| count > MOST_SLOTS) {
            return function;
        }
        let (Derive { kind, parts: [f, _, g], spans }, mut leaves) = (into_parts(function), Vec::new());
        let question = match kind {
            DerivedKind::Mod1 => Pending::Undo(Template::of(f, &mut leaves)),
            _ => Pending::Under(Template::unopened(f, &mut leaves), Template::of(g, &mut leaves), spans),
        };
        let varying = || (0..leaves.len()).filter(|&index| leaves[index].as_constant().is_none());
        Node::Site(Box::new(Site {
            varying: varying().map(|index| 1 << index).sum(),
            watched: varying().map(|index| FUNCTION << (2 * index + 1)).sum(),
            seals_first: matches!(question, Pending::Under(Template::Leaf(_), ..)),
            leaves,
            question,
            whole,
            known: RefCell::default(),
        }))
    }

    /// Evaluates the leaves, then has `arguments` give `𝕨` and `𝕩`, and calls the function.
    /// `holder` may hold another reference to `𝕩`.
    #[inline(always)]
    pub(in crate::eval) fn call(
        &self,
        interpreter: &mut Interpreter,
        frame: &mut Frame,
        (span, holder): (Span, Holder),
        arguments: impl FnOnce(&mut Interpreter, &mut Frame) -> Result<(Option<Value>, Value)>,
    ) -> Result<Value> {
        let (mut slots, mut classes, mut block) = (<Slots>::new(self.leaves.len()), 0, 0);
        let mut index = self.leaves.len();
        for node in self.leaves.iter().rev() {
            index -= 1;
            let value = interpreter.value(node, frame)?;
            classes <<= 2;
            if value.as_number().is_none() {
                classes |= self.class(index, &value, &mut block);
            }
            slots.fill(index, value);
        }
        let (w, mut x) = arguments(interpreter, frame)?;
        let signature = classes << 1 & self.watched | Signature::from(w.is_some());
        let key = Fingerprint { era: interpreter.inferred.cache.era, signature, block };
        let known = self.known.borrow();
        let settled = known.entry.as_ref().filter(|_| known.is_settled && known.key == key);
        if settled.is_some_and(
            #[inline(always)]
            |entry| entry.plan.run_directly(&slots, w.as_ref(), &mut x, holder),
        ) {
            return Ok(x);
        }
        let result = match settled {
            Some(entry) => run(interpreter, entry, &slots, (w, x), holder),
            None => {
                drop(known);
                self.call_unsettled(interpreter, key, &slots, (w, x), holder)
            }
        };
        result.map_err(|error| error.at(span))
    }

    /// The class of a leaf that is no number. One block without outer variables is noted apart.
    #[inline(always)]
    fn class(&self, index: usize, value: &Value, block: &mut u64) -> Signature {
        match value {
            // The left operand is only ever called; but a primitive may join the arithmetic around it.
            Value::Prim(_) => FUNCTION,
            _ if index == 0 && self.seals_first => NUMBER,
            Value::Char(_) => CHARACTER,
            Value::Array(array) if !is_list_of_functions(array) => DATA,
            _ if *block == 0
                && let Some(closure) = Closure::of_function(value)
                && closure.outer_variables().is_empty() =>
            {
                *block = closure.code_id() * MOST_SLOTS as u64 + index as u64 + 1;
                NUMBER
            }
            _ => FUNCTION,
        }
    }

    #[inline(never)]
    fn call_unsettled(
        &self,
        interpreter: &mut Interpreter,
        key: Fingerprint,
        slots: &[Value],
        (w, mut x): (Option<Value>, Value),
        holder: Holder,
    ) -> Result<Value> {
        if let (Pending::Undo(Template::Leaf(_)), [f]) = (&self.question, slots)
            && Query::undo(f, w.is_some()).run_remembered(interpreter, w.as_ref(), &mut x)
        {
            return Ok(x);
        }
        check_headroom()?;
        let has_function = key.signature >> 1 & key.signature >> 2 & 0x5555 != 0;
        let entry = if has_function { None } else { self.entry(interpreter, key, slots)? };
        interpreter.nested(
            #[inline(always)]
            |interpreter| match (entry, &self.question, &self.whole) {
                (Some(entry), ..) => entry.plan.run(interpreter, slots, w, x, holder),
                (_, Pending::Undo(_), Some(Value::Derived(whole))) => {
                    undo(interpreter, &whole.parts[0], w, x)
                }
                (_, Pending::Undo(Template::Leaf(leaf)), _) => undo(interpreter, &slots[*leaf], w, x),
                (_, Pending::Undo(f), _) => undo(interpreter, &f.filled(slots), w, x),
                (_, Pending::Under(..), Some(whole)) => under(interpreter, whole, w, x, holder),
                (_, Pending::Under(f, g, spans), None) => {
                    under_of_operands(interpreter, (&f.filled(slots), &g.filled(slots), spans), w, x, holder)
                }
            },
        )
    }

    /// The entry whose slots the leaves are, if there is one.
    fn entry(
        &self,
        interpreter: &mut Interpreter,
        key: Fingerprint,
        slots: &[Value],
    ) -> Result<Option<Rc<Entry>>> {
        let known = self.known.borrow();
        match &known.entry {
            _ if known.key != key => {}
            Some(entry) if !Asked::all_hold(&entry.asked, self.varying, slots, interpreter)? => {}
            entry => return Ok(entry.clone()),
        }
        drop(known);
        let (function, is_dyadic) = (self.operand_or_whole(slots), key.signature & 1 == 1);
        let query = match self.question {
            Pending::Undo(_) => Query::undo(&function, is_dyadic),
            Pending::Under(..) => Query::under(&function, is_dyadic),
        };
        let entry = query.entry_with_slots(slots, interpreter)?.filter(|entry| {
            let may_retry = is_dyadic && entry.derivation.doubts.is_some_and(|doubts| doubts.of_check);
            entry.derivation.stuck.is_none() && !may_retry
        });
        // A call further out may be running the entry that is known.
        if let Ok(mut known) = self.known.try_borrow_mut() {
            let is_settled =
                entry.iter().flat_map(|entry| &entry.asked).all(|asked| !asked.is_about(self.varying));
            *known = LastAnswer { key, entry: entry.clone(), is_settled };
        }
        Ok(entry)
    }

    /// The function as a query takes it.
    fn operand_or_whole(&self, slots: &[Value]) -> Value {
        match &self.question {
            Pending::Undo(f) => f.filled(slots),
            Pending::Under(f, g, spans) => Value::derived(
                DerivedKind::Mod2,
                [f.filled(slots), Mod2::Under.into(), g.filled(slots)],
                *spans,
            ),
        }
    }
}

#[inline(never)]
fn run(
    interpreter: &mut Interpreter,
    entry: &Entry,
    slots: &[Value],
    (w, x): (Option<Value>, Value),
    holder: Holder,
) -> Result<Value> {
    check_headroom()?;
    interpreter.nested(
        #[inline(always)]
        |interpreter| entry.plan.run(interpreter, slots, w, x, holder),
    )
}
