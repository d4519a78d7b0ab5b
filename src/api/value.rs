//! BQN values, to and from Rust data.

use std::fmt;

use super::{Error, ErrorKind, Result};
use crate::array::{self, Array, display, element_count};

/// Any BQN value. Cloning is cheap, `==` is BQN's Match, and `Display` is BQN's usual display.
///
/// Numbers, characters and strings convert with `From`, and so do vectors, arrays and slices of
/// anything that does, as lists.
///
/// ```
/// use obverse::{Engine, Value};
///
/// let mut engine = Engine::new();
/// let table = Value::array(&[2, 3], [1, 3, 6, 4, 9, 15])?;
/// let differences = engine.evaluate("+`˘⁼")?;
/// let result = engine.apply(&differences, table)?;
/// assert_eq!(result.shape(), [2, 3]);
/// assert_eq!(result.to_numbers(), Some(vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0]));
/// assert_eq!(Value::from(vec!["ab", "c"]), engine.evaluate(r#""ab"‿"c""#)?);
/// # Ok::<(), obverse::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Value(pub(crate) array::Value);

impl Value {
    /// An array of any rank, from its elements in row-major order. It is an error if they do not
    /// fill the shape exactly.
    pub fn array(shape: &[usize], elements: impl IntoIterator<Item = impl Into<Value>>) -> Result<Value> {
        let unplaced = |error| Error::of(&error);
        let count = element_count(shape).map_err(unplaced)?;
        let elements: Vec<_> = elements.into_iter().take(count + 1).map(|element| element.into().0).collect();
        if elements.len() != count {
            let given = if elements.len() > count { "more".to_owned() } else { elements.len().to_string() };
            let message = format!("the shape {shape:?} holds {count} elements, but {given} were given");
            return Err(Error::new(ErrorKind::Evaluation, message));
        }
        Ok(Value(Array::list(elements).reshaped(shape).map_err(unplaced)?.into()))
    }

    /// Whether it is an array, and not an atom such as a number or a function.
    pub fn is_array(&self) -> bool {
        !self.0.is_atom()
    }

    /// The length of each axis. An atom has none.
    pub fn shape(&self) -> &[usize] {
        self.0.shape()
    }

    /// The number, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        self.0.as_number()
    }

    /// The character, if it is one that Rust can hold.
    pub fn as_char(&self) -> Option<char> {
        char::from_u32(self.0.as_code()?)
    }

    /// The elements in row-major order, if it is an array that holds only numbers.
    pub fn to_numbers(&self) -> Option<Vec<f64>> {
        self.0.as_array()?.to_numbers()
    }

    /// The text, if it is a list of characters or an empty list. A surrogate becomes U+FFFD.
    pub fn to_text(&self) -> Option<String> {
        self.0.as_string()
    }

    /// The elements in row-major order, if it is an array.
    pub fn elements(&self) -> Option<impl ExactSizeIterator<Item = Value> + '_> {
        Some(self.0.as_array()?.iter().map(Value))
    }
}

/// A value that is past a limit on display shows as the error, in parentheses.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&display::format(&self.0).unwrap_or_else(|error| format!("({error})")))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl AsRef<Value> for Value {
    fn as_ref(&self) -> &Value {
        self
    }
}

macro_rules! convert {
    ($($type:ty: $name:ident => $inner:expr;)*) => {$(
        impl From<$type> for Value {
            fn from($name: $type) -> Value {
                Value($inner.into())
            }
        }
    )*};
}

convert! {
    f64: number => number;
    f32: number => f64::from(number);
    i32: number => number;
    u32: number => f64::from(number);
    u8: number => f64::from(number);
    bool: truth => truth;
    char: character => character;
    &str: text => text;
    String: text => text;
    &Value: value => value.0.clone();
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        Value(items.into_iter().map(|item| item.into().0).collect::<Vec<_>>().into())
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        items.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Value {
        items.into_iter().collect()
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Value {
        items.iter().cloned().collect()
    }
}
