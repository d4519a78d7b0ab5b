//! The skeleton of a function value: its structure as tokens, with its data set aside in slots.
//!
//! This runs on every call of a function that has not been seen before, so it builds no terms.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::captures::Captures;
use crate::array::{Array, Derived, DerivedKind, Object, Value};
use crate::eval::system::pure_name;
use crate::eval::{Closure, Interpreter};
use crate::limits::with_stack;
use crate::rules::term::DefinitionId;
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;

/// The longest list that is searched for functions, as `◶` takes them.
const LONGEST_LIST: usize = 64;

/// Past this many tokens, a part that was met before is only referred to.
const SHARING_FROM: usize = 48;

/// In postfix order. Those from `Number` on take the next slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::eval) enum Token {
    Prim(Prim),
    Bare1(Mod1),
    Bare2(Mod2),
    Mod1(Mod1),
    Mod2(Mod2),
    Atop,
    Fork,
    List(u32),
    /// The part that ended at this token.
    Again(u32),
    /// The part before this is a function that rules name.
    Named(DefinitionId),
    /// A captured variable without a value.
    Unset,
    /// A captured variable that holds the block itself.
    Itself,
    Number,
    Char,
    Data,
    Namespace,
    /// A pure system function or modifier, by the address of its name.
    System(usize),
    /// A function that is not looked into.
    Sealed {
        pure: bool,
    },
    /// A block, after the values that it captures.
    Block(u64),
    /// A modifier that is no primitive, after its operands and itself.
    Applied {
        operands: u8,
    },
}

#[derive(Default)]
pub(in crate::eval) struct Skeleton {
    pub(in crate::eval) tokens: Vec<Token>,
    pub(in crate::eval) slots: Vec<Value>,
    /// Whether the same value always has this skeleton and these slots, which do not hold it.
    pub(in crate::eval) is_stable: bool,
    /// The places of each compound's parts, in order, if they are asked for.
    pub(in crate::eval) places: Option<Vec<[Span; 3]>>,
    seen: FxHashMap<usize, u32>,
    /// The blocks whose captured values are being walked.
    inside: Vec<usize>,
}

#[inline]
pub(in crate::eval) fn is_list_of_functions(array: &Array) -> bool {
    let items = array.as_slice::<Value>().filter(|items| array.rank() == 1 && items.len() <= LONGEST_LIST);
    items.is_some_and(|items| items.iter().any(|item| item.type_number() == 3))
}

impl Skeleton {
    pub(in crate::eval) fn clear(&mut self) {
        self.tokens.clear();
        self.slots.clear();
        if !self.seen.is_empty() {
            self.seen = FxHashMap::default();
        }
        self.is_stable = true;
        self.places = None;
    }

    fn slot(&mut self, token: Token, value: &Value) {
        self.tokens.push(token);
        self.slots.push(value.clone());
    }

    /// A function that is only ever called, such as the left operand of Under.
    pub(in crate::eval) fn seal(&mut self, f: &Value) {
        self.slot(Token::Sealed { pure: false }, f);
    }

    pub(in crate::eval) fn compound(&mut self, token: Token, places: [Span; 3]) {
        self.tokens.push(token);
        if let Some(all) = &mut self.places {
            all.push(places);
        }
    }

    #[inline]
    pub(in crate::eval) fn add(&mut self, value: &Value, interpreter: &mut Interpreter) {
        match value {
            Value::Number(_) => self.slot(Token::Number, value),
            Value::Char(_) => self.slot(Token::Char, value),
            Value::Prim(prim) => self.tokens.push(Token::Prim(*prim)),
            Value::Mod1(modifier) => self.tokens.push(Token::Bare1(*modifier)),
            Value::Mod2(modifier) => self.tokens.push(Token::Bare2(*modifier)),
            Value::Array(array) => {
                if !is_list_of_functions(array) {
                    return self.slot(Token::Data, value);
                }
                self.shared(array.address(), |this| {
                    array.iter().for_each(|item| this.add(&item, interpreter));
                    this.tokens.push(Token::List(array.len() as u32));
                });
            }
            Value::Derived(derived) => self.shared(derived.address(), |this| {
                this.add_derived(value, derived, interpreter);
                this.mark_if_named(value, interpreter);
            }),
            Value::Object(object) => self.add_object(value, object, interpreter),
        }
    }

    #[inline]
    fn mark_if_named(&mut self, value: &Value, interpreter: &mut Interpreter) {
        if interpreter.inferred.has_named() {
            self.tokens.extend(super::named::name_of(value, interpreter).map(Token::Named));
        }
    }

    /// Walks a part unless it has been walked, since a function may be far larger as a tree.
    fn shared(&mut self, address: usize, walk: impl FnOnce(&mut Self)) {
        if self.tokens.len() >= SHARING_FROM
            && let Some(&end) = self.seen.get(&address)
        {
            return self.tokens.push(Token::Again(end));
        }
        with_stack(|| walk(self));
        if self.tokens.len() >= SHARING_FROM {
            self.seen.insert(address, self.tokens.len() as u32 - 1);
        }
    }

    fn add_derived(&mut self, value: &Value, derived: &Derived, interpreter: &mut Interpreter) {
        let ([f, middle, g], [first, second, third]) = (&derived.parts, derived.spans);
        self.add(f, interpreter);
        match (derived.kind, middle) {
            (DerivedKind::Mod1, &Value::Mod1(modifier)) => {
                self.compound(Token::Mod1(modifier), [first, Span::NONE, Span::NONE])
            }
            (DerivedKind::Mod2, &Value::Mod2(modifier)) => {
                self.add(g, interpreter);
                self.compound(Token::Mod2(modifier), [first, third, Span::NONE]);
            }
            (kind, _) => {
                derived.used_parts()[1..].iter().for_each(|part| self.add(part, interpreter));
                match kind {
                    DerivedKind::Train2 => self.compound(Token::Atop, [first, second, Span::NONE]),
                    DerivedKind::Train3 => self.compound(Token::Fork, derived.spans),
                    _ => {
                        self.is_stable = false;
                        self.slot(Token::Applied { operands: derived.used_parts().len() as u8 - 1 }, value);
                    }
                }
            }
        }
    }

    fn add_object(&mut self, value: &Value, object: &Object, interpreter: &mut Interpreter) {
        let Some(closure) = object.downcast::<Closure>() else {
            let token = match pure_name(value) {
                Some(name) if name.starts_with('•') => Token::System(name.as_ptr() as usize),
                _ if value.type_number() == 6 => Token::Namespace,
                name => Token::Sealed { pure: name.is_some() },
            };
            self.slot(token, value);
            return self.mark_if_named(value, interpreter);
        };
        // Whatever effect a block has is found where it is first met.
        if self.inside.contains(&object.address()) {
            return self.slot(Token::Sealed { pure: true }, value);
        }
        self.shared(object.address(), |this| {
            let captures = captures_of(closure, interpreter);
            this.is_stable &= closure.outer_variables().is_empty();
            this.inside.push(object.address());
            for index in 0..captures.paths.len() {
                match captures.read(index, closure) {
                    Some(captured) if captured == *value => this.tokens.push(Token::Itself),
                    Some(captured) => this.add(&captured, interpreter),
                    None => this.tokens.push(Token::Unset),
                }
            }
            this.inside.pop();
            this.slot(Token::Block(closure.code_id()), value);
            this.mark_if_named(value, interpreter);
        });
    }
}

pub(in crate::eval) fn captures_of(closure: &Closure, interpreter: &mut Interpreter) -> Rc<Captures> {
    const MOST_BLOCKS: usize = 4096;
    if let Some(known) = interpreter.inferred.captures.get(&closure.code_id()) {
        return Rc::clone(known);
    }
    let captures = Rc::new(Captures::of(closure, interpreter));
    let known = &mut interpreter.inferred.captures;
    if known.len() >= MOST_BLOCKS {
        known.clear();
    }
    known.insert(closure.code_id(), Rc::clone(&captures));
    captures
}
