//! The data of a small function, held on the stack.

use std::mem::ManuallyDrop;
use std::ops::Deref;

use crate::array::Value;

pub(super) const MOST_SLOTS: usize = 6;

pub(super) struct Slots {
    /// Those past the count hold numbers, which need no drop.
    values: ManuallyDrop<[Value; MOST_SLOTS]>,
    count: usize,
}

impl Slots {
    /// So many zeros, to be overwritten.
    #[inline(always)]
    pub(super) fn new(count: usize) -> Slots {
        Slots { values: ManuallyDrop::new([const { Value::ZERO }; MOST_SLOTS]), count: count.min(MOST_SLOTS) }
    }

    /// Overwrites a slot that is still zero.
    #[inline(always)]
    pub(super) fn fill(&mut self, index: usize, value: Value) {
        std::mem::forget(std::mem::replace(&mut self.values[index], value));
    }

    /// Fails if there is no room.
    #[inline(always)]
    pub(super) fn push(&mut self, value: &Value) -> Option<()> {
        (self.count < MOST_SLOTS).then(|| {
            self.fill(self.count, value.clone());
            self.count += 1;
        })
    }
}

impl Deref for Slots {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.values[..self.count]
    }
}

impl Drop for Slots {
    #[inline(always)]
    fn drop(&mut self) {
        self.values.iter_mut().for_each(Value::clear);
    }
}
