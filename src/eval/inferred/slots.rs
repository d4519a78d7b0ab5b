//! A few values on the stack: the data of a small function, or the registers of a short plan.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use crate::array::Value;

pub(super) const MOST_SLOTS: usize = 6;

pub(super) struct Slots<const N: usize = MOST_SLOTS> {
    /// Clearing these costs less than the drop that the compiler would write.
    values: ManuallyDrop<[Value; N]>,
    count: usize,
}

impl<const N: usize> Slots<N> {
    /// So many zeros, to be overwritten.
    #[inline(always)]
    pub(super) fn new(count: usize) -> Self {
        Slots { values: ManuallyDrop::new([const { Value::ZERO }; N]), count: count.min(N) }
    }

    /// Overwrites a slot that is still zero.
    #[inline(always)]
    pub(super) fn fill(&mut self, index: usize, value: Value) {
        std::mem::forget(std::mem::replace(&mut self.values[index], value));
    }

    /// Fails if there is no room.
    #[inline(always)]
    pub(super) fn push(&mut self, value: &Value) -> Option<()> {
        (self.count < N).then(|| {
            self.fill(self.count, value.clone());
            self.count += 1;
        })
    }
}

impl<const N: usize> Deref for Slots<N> {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.values[..self.count]
    }
}

impl<const N: usize> DerefMut for Slots<N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.values[..self.count]
    }
}

impl<const N: usize> Drop for Slots<N> {
    #[inline(always)]
    fn drop(&mut self) {
        self.values.iter_mut().for_each(Value::clear);
    }
}
