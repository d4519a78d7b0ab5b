//! Cloning and letting go of a value, which the evaluator does at nearly every step.
//!
//! Derived code jumps by the kind of value. Every pointer has its count in the same place, so one
//! comparison does here.

use crate::array::Value;
use crate::array::memory::counted::Owners;

impl Value {
    #[inline(always)]
    fn owners(&self) -> Option<&Owners> {
        match self {
            Value::Array(array) => Some(array.owners()),
            Value::Derived(derived) => Some(derived.owners()),
            Value::Object(object) => Some(object.owners()),
            Value::Number(_) | Value::Char(_) | Value::Prim(_) | Value::Mod1(_) | Value::Mod2(_) => None,
        }
    }

    /// Lets go of whatever the value refers to.
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        let Some(owners) = self.owners() else { return };
        if owners.count() == 1 {
            return self.free();
        }
        // SAFETY: this owner is overwritten without being dropped, and another remains.
        unsafe {
            owners.remove();
            std::ptr::write(self, Value::ZERO);
        }
    }

    #[inline(never)]
    fn free(&mut self) {
        *self = Value::ZERO;
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        if let Some(owners) = self.owners() {
            owners.add();
        }
        // SAFETY: an atom is plain data, and for a pointer the copy owns the count just added.
        unsafe { std::ptr::read(self) }
    }
}
