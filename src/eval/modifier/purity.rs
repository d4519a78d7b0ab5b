//! Which functions can be tried on a fill without any effect.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::array::{Kind, Value};
use crate::eval::system::SystemFunction;

/// Whether `f` holds no block and no system value with an effect, even in a list that `◶` picks from.
pub(super) fn is_pure(f: &Value) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![f.clone()];
    while let Some(value) = pending.pop() {
        match &value {
            Value::Derived(derived) if seen.insert(Rc::as_ptr(derived) as usize) => {
                pending.extend_from_slice(derived.used_parts());
            }
            Value::Array(array) if array.kind() == Kind::Boxed && seen.insert(array.address()) => {
                pending.extend(array.iter());
            }
            Value::Object(_) if !SystemFunction::of(&value).is_some_and(SystemFunction::is_pure) => {
                return false;
            }
            _ => {}
        }
    }
    true
}
