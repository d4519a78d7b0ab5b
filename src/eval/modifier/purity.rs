//! Which functions can be tried on a fill without any effect.

use rustc_hash::FxHashSet;

use crate::array::{Kind, Value};
use crate::eval::system::SystemFunction;

/// A function that is small as a graph can be huge as a tree, and then takes as long to call.
const MOST_PARTS: usize = 10_000;

/// Whether `f` is of modest size and holds no block and no system value with an effect, even in a
/// list that `◶` picks from.
pub(super) fn is_harmless(f: &Value) -> bool {
    let mut seen_arrays = FxHashSet::default();
    let mut parts = 0;
    let mut pending = vec![f.clone()];
    while let Some(value) = pending.pop() {
        match &value {
            Value::Derived(_) if parts > MOST_PARTS => return false,
            Value::Derived(derived) => {
                parts += derived.used_parts().len();
                pending.extend_from_slice(derived.used_parts());
            }
            Value::Array(array) if array.kind() == Kind::Boxed && seen_arrays.insert(array.address()) => {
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
