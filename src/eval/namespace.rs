//! Namespaces: the exported variables of a block or program.

use std::rc::Rc;

use symbol_table::GlobalSymbol;

use super::Variable;
use crate::array::{Error, Opaque, Value};
use crate::syntax::tree::{Name, normalise};

pub(crate) struct Namespace {
    /// Normalised, in order of definition.
    pub(super) names: Rc<[GlobalSymbol]>,
    pub(super) variables: Rc<[Variable]>,
    /// Made by the system, so that its fields never change.
    pub(super) is_fixed: bool,
}

impl Namespace {
    /// A namespace with fixed fields, whose names may have any spelling.
    pub(crate) fn of<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Namespace {
        let (names, variables): (Vec<_>, Vec<_>) =
            fields.into_iter().map(|(name, value)| (normalise(name), Variable::new(value))).unzip();
        Namespace { names: names.into(), variables: variables.into(), is_fixed: true }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.names.iter().map(GlobalSymbol::as_str)
    }

    /// The current value of the field with this normalised name.
    #[inline]
    pub(crate) fn get(&self, name: GlobalSymbol) -> Option<Value> {
        self.variables[self.names.iter().position(|&field| field == name)?].get()
    }

    pub(super) fn missing(&self, name: Name) -> Error {
        let error = Error::new(format!("the namespace has no field {}", name.spelling)).at(name.span);
        match nearest(name.symbol.as_str(), self.names.iter().map(|field| field.as_str())) {
            Some(field) => error.with_help(format!("did you mean {field}?")),
            None => error,
        }
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub(super) fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = (name.len() / 3).min(3);
    candidates
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= tolerance && candidate.len() < 100)
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .min()
        .filter(|&(distance, _)| distance <= tolerance)
        .map(|(_, candidate)| candidate)
}

impl Opaque for Namespace {
    fn type_number(&self) -> u8 {
        6
    }

    fn display(&self) -> String {
        let names: Vec<&str> = self.names.iter().map(|name| name.as_str()).collect();
        format!("{{{}⇐}}", names.join("‿"))
    }

    fn identity(&self) -> Option<(usize, usize)> {
        Some((self.variables.as_ptr() as usize, 0))
    }
}

impl From<Namespace> for Value {
    fn from(namespace: Namespace) -> Value {
        Value::object(namespace)
    }
}
