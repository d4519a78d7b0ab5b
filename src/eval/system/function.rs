//! Functions and modifiers written in Rust.

use crate::array::{Derived, Error, Opaque, Result, Value, bail};
use crate::eval::Interpreter;

type Implementation = dyn Fn(&mut Interpreter, Option<Value>, Value) -> Result<Value>;

pub(crate) struct SystemFunction {
    /// In full, as `•math.Sin`.
    name: &'static str,
    body: Box<Implementation>,
    is_pure: bool,
    scalar: Option<fn(f64) -> f64>,
}

impl SystemFunction {
    /// A function that is taken to have effects.
    pub(crate) fn new(
        name: &'static str,
        body: impl Fn(&mut Interpreter, Option<Value>, Value) -> Result<Value> + 'static,
    ) -> SystemFunction {
        SystemFunction { name, body: Box::new(body), is_pure: false, scalar: None }
    }

    pub(super) fn monadic(
        name: &'static str,
        body: impl Fn(&mut Interpreter, Value) -> Result<Value> + 'static,
    ) -> SystemFunction {
        SystemFunction::new(name, move |interpreter, w, x| match w {
            None => body(interpreter, x),
            Some(_) => bail!("{name} takes no left argument"),
        })
    }

    pub(super) fn dyadic(
        name: &'static str,
        body: impl Fn(Value, Value) -> Result<Value> + 'static,
    ) -> SystemFunction {
        SystemFunction::new(name, move |_, w, x| match w {
            Some(w) => body(w, x),
            None => bail!("{name} needs a left argument"),
        })
    }

    /// A function that exists only to say why it does nothing.
    pub(super) fn refused(name: &'static str, reason: &'static str) -> SystemFunction {
        SystemFunction::new(name, move |_, _, _| Err(refusal(name, reason)))
    }

    /// Declares that the result depends only on the arguments, and that a call has no effect.
    pub(crate) fn pure(self) -> SystemFunction {
        SystemFunction { is_pure: true, ..self }
    }

    /// Declares that the monadic case applies `scalar` to every number.
    pub(super) fn mapping(self, scalar: fn(f64) -> f64) -> SystemFunction {
        SystemFunction { scalar: Some(scalar), ..self.pure() }
    }

    pub(crate) fn of(value: &Value) -> Option<&SystemFunction> {
        value.downcast()
    }

    pub(crate) fn is_pure(&self) -> bool {
        self.is_pure
    }

    pub(crate) fn scalar(&self) -> Option<fn(f64) -> f64> {
        self.scalar
    }

    pub(in crate::eval) fn call(
        &self,
        interpreter: &mut Interpreter,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        (self.body)(interpreter, w, x)
    }

    /// The function as a field of a namespace, under the last part of its name.
    pub(super) fn into_field(self) -> (&'static str, Value) {
        (last_part(self.name), self.into())
    }
}

pub(super) fn refusal(name: &str, reason: &str) -> Error {
    Error::new(format!("{name} is not provided: {reason}"))
}

fn last_part(name: &str) -> &str {
    name.rsplit(['.', '•']).next().unwrap_or(name)
}

impl Opaque for SystemFunction {
    fn type_number(&self) -> u8 {
        3
    }

    fn display(&self) -> String {
        self.name.to_owned()
    }

    /// A pure system function has no state, so its name says which it is.
    fn identity(&self) -> Option<(usize, usize)> {
        (self.is_pure && self.name.starts_with('•')).then_some((self.name.as_ptr() as usize, self.name.len()))
    }
}

impl From<SystemFunction> for Value {
    fn from(function: SystemFunction) -> Value {
        Value::object(function)
    }
}

type ModifierBody = dyn Fn(&mut Interpreter, &Derived, Option<Value>, Value) -> Result<Value>;

pub(crate) struct SystemModifier {
    /// Spelled in its role, as `•_while_`.
    name: &'static str,
    body: Box<ModifierBody>,
    /// Whether it has no effect but those of its operands.
    is_pure: bool,
}

impl SystemModifier {
    /// `body` is given the derived function that holds the operands.
    pub(super) fn new(
        name: &'static str,
        body: impl Fn(&mut Interpreter, &Derived, Option<Value>, Value) -> Result<Value> + 'static,
    ) -> SystemModifier {
        SystemModifier { name, body: Box::new(body), is_pure: false }
    }

    pub(super) fn pure(self) -> SystemModifier {
        SystemModifier { is_pure: true, ..self }
    }

    pub(super) fn into_field(self) -> (&'static str, Value) {
        (last_part(self.name), Value::object(self))
    }

    pub(in crate::eval) fn call(
        &self,
        interpreter: &mut Interpreter,
        derived: &Derived,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        (self.body)(interpreter, derived, w, x)
    }
}

impl Opaque for SystemModifier {
    fn type_number(&self) -> u8 {
        if self.name.ends_with('_') { 5 } else { 4 }
    }

    fn display(&self) -> String {
        self.name.to_owned()
    }
}

/// The full name of a system function or modifier that has no effect of its own.
pub(crate) fn pure_name(value: &Value) -> Option<&'static str> {
    let function = SystemFunction::of(value).map(|function| (function.name, function.is_pure));
    let modifier = || value.downcast::<SystemModifier>().map(|modifier| (modifier.name, modifier.is_pure));
    function.or_else(modifier).filter(|&(_, is_pure)| is_pure).map(|(name, _)| name)
}

/// The text of an argument that must be a string.
pub(super) fn string(name: &str, value: &Value) -> Result<String> {
    value.as_string().ok_or_else(|| Error::new(format!("{name} needs a string, not {}", not_a_string(value))))
}

fn not_a_string(value: &Value) -> &'static str {
    match value.rank() {
        _ if value.is_atom() => value.type_name(),
        1 => "a list that holds other things than characters",
        _ => "an array of another rank",
    }
}

pub(super) fn natural(name: &str, value: &Value) -> Result<usize> {
    value.as_usize().ok_or_else(|| Error::new(format!("{name} needs a natural number")))
}
