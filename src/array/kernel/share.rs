//! Cloning a value, which the evaluator does at nearly every step.

use std::mem::forget;

use crate::array::Value;

/// A derived clone jumps by the kind of value and writes a narrow payload, which stalls the next
/// move of the whole.
impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        match self {
            Value::Array(array) => forget(array.clone()),
            Value::Derived(derived) => forget(derived.clone()),
            Value::Object(object) => forget(object.clone()),
            Value::Number(_) | Value::Char(_) | Value::Prim(_) | Value::Mod1(_) | Value::Mod2(_) => {}
        }
        // SAFETY: an atom is plain data, and for a pointer the copy owns the count just added.
        unsafe { std::ptr::read(self) }
    }
}
