//! A lower limit on the size of arrays, for work that tries functions on arguments not meant for them.

use std::cell::Cell;

use crate::limits::ARRAY_ELEMENTS;

thread_local!(static MOST_ELEMENTS: Cell<usize> = const { Cell::new(ARRAY_ELEMENTS) });

#[inline]
pub(in crate::array) fn most_elements() -> usize {
    MOST_ELEMENTS.get()
}

/// Runs `work` so that a shape of more than `elements` is an error.
pub(crate) fn with_ceiling<T>(elements: usize, work: impl FnOnce() -> T) -> T {
    let outer = MOST_ELEMENTS.replace(elements.min(most_elements()));
    let result = work();
    MOST_ELEMENTS.set(outer);
    result
}
