//! Repeat (`⍟`).

use std::collections::BTreeMap;

use super::Callee;
use super::each::map_elements;
use crate::array::{Result, Value, bail};
use crate::eval::{Interpreter, inferred};

impl Interpreter {
    pub(super) fn repeat(&mut self, f: Callee, counts: Value, w: Option<Value>, x: Value) -> Result<Value> {
        if counts.is_atom() {
            return self.repeat_count(f, count(&counts)?, w, x);
        }
        // Each count goes on from the one nearer zero, so no call is made twice.
        let mut results = BTreeMap::new();
        self.map_counts(counts.clone(), &mut |count| {
            results.insert(count, Value::ZERO);
            Value::ZERO
        })?;
        let (backward, forward): (Vec<_>, Vec<_>) = results.iter_mut().partition(|&(&count, _)| count < 0);
        for side in [backward.into_iter().rev().collect(), forward] {
            let (mut reached, mut value) = (0, x.clone());
            for (&count, result) in side {
                value = self.repeat_count(f, count - reached, w.clone(), value)?;
                (reached, *result) = (count, value.clone());
            }
        }
        self.map_counts(counts, &mut |count| results[&count].clone())
    }

    fn repeat_count(&mut self, f: Callee, count: i64, w: Option<Value>, mut x: Value) -> Result<Value> {
        if count < 0 {
            return inferred::undo_repeated(self, f.value, count.unsigned_abs(), w, x);
        }
        for _ in 0..count {
            x = f.call(self, w.clone(), x)?;
        }
        Ok(x)
    }

    /// Replaces each number of a nested array.
    fn map_counts(&mut self, counts: Value, replace: &mut impl FnMut(i64) -> Value) -> Result<Value> {
        if counts.is_atom() {
            return count(&counts).map(replace);
        }
        self.nested(|this| map_elements(counts, |inner| this.map_counts(inner, replace)))
    }
}

fn count(value: &Value) -> Result<i64> {
    match value.as_integer() {
        Some(count) if count.unsigned_abs() <= 1 << 53 => Ok(count),
        Some(_) => bail!("⍟ cannot repeat more than 2⋆53 times"),
        None => bail!("⍟ needs whole numbers as its counts"),
    }
}
