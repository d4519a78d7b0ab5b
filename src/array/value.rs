//! Values: atoms held in place, everything else behind one counted pointer.

use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::fmt;
use std::rc::Rc;

use super::memory::counted::{Counted, Owners, Shareable};
use super::memory::release::release;
use super::word::Word;
use super::{Array, Result};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;

/// The greatest code point.
pub(crate) const MAX_CHAR: u32 = 0x10FFFF;

/// Any BQN value: a word for the tag, and one for the rest.
#[repr(u64)]
pub(crate) enum Value {
    Number(Word<f64>),
    Char(Word<u32>),
    Prim(Prim),
    Mod1(Mod1),
    Mod2(Mod2),
    Array(Array),
    Derived(Counted<Derived>),
    Object(Object),
}

const _: () = assert!(size_of::<Result<Value>>() == 16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DerivedKind {
    /// Parts: operand, modifier.
    Mod1,
    /// Parts: left operand, modifier, right operand.
    Mod2,
    /// Parts: `G H`.
    Train2,
    /// Parts: `F G H`.
    Train3,
}

impl DerivedKind {
    #[inline]
    pub(crate) fn part_count(self) -> usize {
        match self {
            DerivedKind::Mod1 | DerivedKind::Train2 => 2,
            DerivedKind::Mod2 | DerivedKind::Train3 => 3,
        }
    }

    /// Whether this is a train, or applies a primitive modifier, given its second part if that is known.
    #[inline]
    pub(crate) fn is_plain_with(self, second: Option<&Value>) -> bool {
        match self {
            DerivedKind::Mod1 => matches!(second, Some(Value::Mod1(_))),
            DerivedKind::Mod2 => matches!(second, Some(Value::Mod2(_))),
            DerivedKind::Train2 | DerivedKind::Train3 => true,
        }
    }
}

/// A modifier with its operands, or a train.
pub(crate) struct Derived {
    pub(crate) kind: DerivedKind,
    /// In source order. A third part that the kind lacks is the number 0.
    pub(crate) parts: [Value; 3],
    /// Where each part was written. Match ignores these.
    pub(crate) spans: [Span; 3],
    /// What the evaluator has worked out about this function.
    pub(crate) cache: OnceCell<Rc<dyn Any>>,
    /// How often the evaluator has wanted that and done without.
    pub(crate) misses: Cell<u8>,
}

impl Derived {
    /// The two or three parts that the kind has.
    #[inline]
    pub(crate) fn used_parts(&self) -> &[Value] {
        &self.parts[..self.kind.part_count()]
    }
}

impl Counted<Derived> {
    /// Overwrites a part, if nothing else refers to the function; or else gives the part back.
    #[inline(always)]
    pub(crate) fn replace_part(&mut self, index: usize, part: Value) -> Result<(), Value> {
        match self.unique().filter(|derived| derived.cache.get().is_none()) {
            Some(derived) => (derived.parts[index], derived.misses) = (part, Cell::new(0)),
            None => return Err(part),
        }
        Ok(())
    }
}

impl Shareable for Derived {
    #[inline(always)]
    fn holds_nothing(&self) -> bool {
        !self.parts.iter().any(Value::is_counted) && self.cache.get().is_none()
    }
}

impl Drop for Derived {
    #[inline]
    fn drop(&mut self) {
        let clear = |this: &mut Derived| {
            this.parts.iter_mut().for_each(Value::clear);
            this.cache.take();
        };
        release(self, clear, |this| (std::mem::take(&mut this.parts), this.cache.take()));
    }
}

/// A block, namespace or system function: something only the evaluator can look into.
pub(crate) trait Opaque: Any {
    /// As `•Type` gives it: 3 function, 4 1-modifier, 5 2-modifier, 6 namespace.
    fn type_number(&self) -> u8;

    /// The text that shows it.
    fn display(&self) -> String;

    /// Equal for objects that match although they were made separately, and for no others.
    /// By default an object matches only itself.
    fn identity(&self) -> Option<(usize, usize)> {
        None
    }
}

/// A thin shared pointer to an [`Opaque`].
#[derive(Clone)]
pub(crate) struct Object(Counted<ObjectBox>);

struct ObjectBox(Box<dyn Opaque>);

/// Takes an object's place while it is being freed.
struct Freed;

impl Opaque for Freed {
    fn type_number(&self) -> u8 {
        6
    }

    fn display(&self) -> String {
        String::new()
    }
}

impl Shareable for ObjectBox {}

impl Drop for ObjectBox {
    fn drop(&mut self) {
        let take = |this: &mut ObjectBox| std::mem::replace(&mut this.0, Box::new(Freed));
        release(self, |this| drop(take(this)), take);
    }
}

impl Object {
    #[inline]
    pub(crate) fn new(object: impl Opaque) -> Object {
        Object(Counted::new(|| ObjectBox(Box::new(object))))
    }

    #[inline]
    pub(crate) fn get(&self) -> &dyn Opaque {
        &*self.0.0
    }

    #[inline]
    pub(crate) fn downcast<T: Opaque>(&self) -> Option<&T> {
        (self.get() as &dyn Any).downcast_ref()
    }

    #[inline]
    pub(crate) fn address(&self) -> usize {
        self.0.address()
    }

    #[inline(always)]
    pub(crate) fn owners(&self) -> &Owners {
        self.0.owners()
    }

    /// Equal exactly for objects that match.
    pub(crate) fn identity(&self) -> (usize, usize) {
        self.get().identity().unwrap_or((self.address(), usize::MAX))
    }
}

impl Value {
    pub(crate) const ZERO: Value = Value::number(0.0);
    pub(crate) const SPACE: Value = Value::character(b' ' as u32);

    #[inline(always)]
    pub(crate) const fn number(number: f64) -> Value {
        Value::Number(Word::of_number(number))
    }

    #[inline(always)]
    pub(crate) const fn character(code: u32) -> Value {
        Value::Char(Word::of_code(code))
    }

    #[inline]
    pub(crate) fn as_code(&self) -> Option<u32> {
        if let Value::Char(code) = self { Some(code.get()) } else { None }
    }

    #[inline]
    pub(crate) fn derived(kind: DerivedKind, parts: [Value; 3], spans: [Span; 3]) -> Value {
        Value::Derived(Counted::new(
            #[inline(always)]
            || Derived { kind, parts, spans, cache: OnceCell::new(), misses: Cell::new(0) },
        ))
    }

    #[inline]
    pub(crate) fn object(object: impl Opaque) -> Value {
        Value::Object(Object::new(object))
    }

    #[inline(always)]
    pub(crate) fn is_counted(&self) -> bool {
        matches!(self, Value::Array(_) | Value::Derived(_) | Value::Object(_))
    }

    /// As `•Type` gives it.
    #[inline]
    pub(crate) fn type_number(&self) -> u8 {
        match self {
            Value::Array(_) => 0,
            Value::Number(_) => 1,
            Value::Char(_) => 2,
            Value::Prim(_) | Value::Derived(_) => 3,
            Value::Mod1(_) => 4,
            Value::Mod2(_) => 5,
            Value::Object(object) => object.get().type_number(),
        }
    }

    /// The type with its article, for messages.
    pub(crate) fn type_name(&self) -> &'static str {
        const NAMES: [&str; 7] = [
            "an array",
            "a number",
            "a character",
            "a function",
            "a 1-modifier",
            "a 2-modifier",
            "a namespace",
        ];
        NAMES[usize::from(self.type_number().min(6))]
    }

    #[inline]
    pub(crate) fn is_atom(&self) -> bool {
        !matches!(self, Value::Array(_))
    }

    #[inline]
    pub(crate) fn as_array(&self) -> Option<&Array> {
        if let Value::Array(array) = self { Some(array) } else { None }
    }

    #[inline]
    pub(crate) fn as_number(&self) -> Option<f64> {
        if let Value::Number(number) = self { Some(number.get()) } else { None }
    }

    /// A whole number; one beyond the range of `i64` saturates.
    #[inline]
    pub(crate) fn as_integer(&self) -> Option<i64> {
        let number = self.as_number()?;
        let integer = number as i64;
        (integer as f64 == number || (number.is_finite() && number.abs() > 9e18)).then_some(integer)
    }

    /// A natural number.
    #[inline]
    pub(crate) fn as_usize(&self) -> Option<usize> {
        usize::try_from(self.as_integer()?).ok()
    }

    #[inline]
    pub(crate) fn as_bool(&self) -> Option<bool> {
        self.as_number().filter(|&n| n == 0.0 || n == 1.0).map(|n| n == 1.0)
    }

    /// The text of a list of characters or an empty list. A surrogate becomes U+FFFD.
    pub(crate) fn as_string(&self) -> Option<String> {
        let list = self.as_array().filter(|array| array.rank() == 1)?;
        let character = |value| match value {
            Value::Char(code) => Some(char::from_u32(code.get()).unwrap_or(char::REPLACEMENT_CHARACTER)),
            _ => None,
        };
        list.iter().map(character).collect()
    }

    #[inline]
    pub(crate) fn downcast<T: Opaque>(&self) -> Option<&T> {
        if let Value::Object(object) = self { object.downcast() } else { None }
    }

    /// Empty for an atom.
    #[inline]
    pub(crate) fn shape(&self) -> &[usize] {
        // Comparing an empty slice that points at no memory takes some processors a slow path.
        static SOMEWHERE: [usize; 8] = [0; 8];
        self.as_array().map_or(&SOMEWHERE[..0], Array::shape)
    }

    #[inline]
    pub(crate) fn rank(&self) -> usize {
        self.shape().len()
    }

    /// The array itself, or the unit that holds an atom.
    #[inline]
    pub(crate) fn into_array(self) -> Array {
        match self {
            Value::Array(array) => array,
            atom => Array::unit(atom),
        }
    }
}

impl Default for Value {
    #[inline]
    fn default() -> Value {
        Value::ZERO
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = super::display::repr(self).or_else(|_| super::display::format(self));
        f.write_str(&text.unwrap_or_else(|error| format!("({error})")))
    }
}

/// BQN's Match.
impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Value) -> bool {
        super::matches(self, other)
    }
}

macro_rules! value_from {
    ($($type:ty: $name:ident => $value:expr;)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from($name: $type) -> Value {
                $value
            }
        }
    )*};
}

value_from! {
    f64: number => Value::number(number);
    i32: number => Value::number(number.into());
    usize: number => Value::number(number as f64);
    bool: truth => Value::number(u8::from(truth).into());
    char: character => Value::character(character.into());
    Prim: prim => Value::Prim(prim);
    Mod1: modifier => Value::Mod1(modifier);
    Mod2: modifier => Value::Mod2(modifier);
    Array: array => Value::Array(array);
    &str: text => Value::Array(Array::string(text));
    String: text => Value::Array(Array::string(&text));
    Vec<f64>: numbers => Value::Array(Array::numbers(&numbers));
    Vec<Value>: items => Value::Array(Array::list(items));
}
