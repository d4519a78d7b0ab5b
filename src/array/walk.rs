//! Recursion over values that may be very deep, or tiny as graphs and huge as trees.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Error, Kind, Result, Value, check_headroom};
use crate::limits::{VALUE_DEPTH, with_stack};

/// Tells apart values that are alive together, without looking inside them.
pub(crate) type Identity = (u8, u64);

impl Value {
    pub(crate) fn identity(&self) -> Identity {
        match self {
            Value::Number(number) => (0, number.get().to_bits()),
            Value::Char(code) => (1, code.get().into()),
            Value::Prim(prim) => (2, prim.glyph().into()),
            Value::Mod1(modifier) => (2, modifier.glyph().into()),
            Value::Mod2(modifier) => (2, modifier.glyph().into()),
            Value::Array(array) => (3, array.address() as u64),
            Value::Derived(derived) => (3, derived.address() as u64),
            Value::Object(object) => (3, object.address() as u64),
        }
    }

    /// Whether a walk could meet this value again, and pay much for visiting it twice.
    #[inline]
    pub(crate) fn is_worth_remembering(&self) -> bool {
        match self {
            Value::Array(array) => array.is_shared() && (array.kind() == Kind::Boxed || array.len() > 256),
            Value::Derived(derived) => derived.owners().count() > 1,
            _ => false,
        }
    }
}

/// The state of one recursive computation: its depth, and its results for shared values.
pub(crate) struct Walk<K, V> {
    depth: usize,
    results: FxHashMap<K, Result<V>>,
    alive: Vec<Value>,
}

impl<K: Hash + Eq, V: Clone> Walk<K, V> {
    #[inline]
    pub(crate) fn new() -> Self {
        Walk { depth: 0, results: FxHashMap::default(), alive: Vec::new() }
    }

    /// Keeps values made during the walk, so that no later one takes their identity.
    pub(crate) fn keep_alive(&mut self, values: impl IntoIterator<Item = Value>) {
        self.alive.extend(values);
    }

    /// Runs `work` one level down, or gives its earlier result for the same key.
    #[inline]
    pub(crate) fn visit(&mut self, key: Option<K>, work: impl FnOnce(&mut Self) -> Result<V>) -> Result<V> {
        // The root is met only once.
        let key = key.filter(|_| self.depth > 0);
        if let Some(known) = key.as_ref().and_then(|key| self.results.get(key)) {
            return known.clone();
        }
        if self.depth >= VALUE_DEPTH {
            return Err(Error::limit(format!(
                "nesting depth limit exceeded: a value is more than {VALUE_DEPTH} levels deep"
            )));
        }
        check_headroom()?;
        self.depth += 1;
        let result = if self.depth.is_multiple_of(8) { with_stack(|| work(self)) } else { work(self) };
        self.depth -= 1;
        if let Some(key) = key {
            self.results.try_reserve(1)?;
            self.results.insert(key, result.clone());
        }
        result
    }
}
