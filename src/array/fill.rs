//! Fill elements, worked out from prototypes when they are wanted.

use super::compare::all_pairs;
use super::walk::{Identity, Walk};
use super::{Array, Buffer, Data, Error, Result, Value};

impl Array {
    /// The fill element, if it is known.
    pub(crate) fn fill(&self) -> Option<Value> {
        zeroed(&self.prototype()?)
    }

    /// What padding is made of: the fill, or 0 where the specification leaves it open.
    pub(crate) fn padding(&self) -> Value {
        self.fill().unwrap_or(Value::ZERO)
    }
}

impl Value {
    /// The prototype of an array, or of the unit that holds an atom.
    #[inline]
    pub(crate) fn prototype(&self) -> Option<Value> {
        match self {
            Value::Array(array) => array.prototype(),
            Value::Number(_) => Some(Value::ZERO),
            Value::Char(_) => Some(Value::SPACE),
            _ => None,
        }
    }
}

/// The value with 0 for every number and a space for every character, if it holds nothing else.
pub(crate) fn zeroed(value: &Value) -> Option<Value> {
    if value.is_atom() { value.prototype() } else { zero_within(value, &mut Walk::new()).ok() }
}

fn zero_within(value: &Value, walk: &mut Walk<Identity, Value>) -> Result<Value> {
    let Value::Array(array) = value else {
        return value.prototype().ok_or_else(|| Error::new("only numbers and characters have fills"));
    };
    walk.visit(value.is_worth_remembering().then(|| value.identity()), |walk| {
        let Some(items) = array.as_slice::<Value>() else {
            return Ok(Array::new(array.shape(), Data::repeat(&array.padding(), array.len())?).into());
        };
        let mut zeros = Buffer::with_capacity(items.len())?;
        for item in items {
            zeros.push(zero_within(item, walk)?);
        }
        Ok(Array::from_boxed(array.shape(), zeros, array.prototype()).into())
    })
}

/// Whether two prototypes give the same fill.
#[inline]
pub(crate) fn same_fill(a: &Value, b: &Value) -> bool {
    let same_type = |a: &Value, b: &Value| a.type_number() == b.type_number();
    if a.is_atom() || b.is_atom() {
        return same_type(a, b);
    }
    a.identity() == b.identity()
        || all_pairs(a, b, true, same_type, |a, b| a.is_empty() || a.kind().is_char() == b.kind().is_char())
}

/// The prototype that all have in common, if they do.
pub(crate) fn common_prototype(prototypes: impl IntoIterator<Item = Option<Value>>) -> Option<Value> {
    let mut prototypes = prototypes.into_iter();
    let first = prototypes.next()??;
    prototypes.all(|other| other.is_some_and(|other| same_fill(&first, &other))).then_some(first)
}
