//! A few values on the stack: the variables of a call, the data of a small function, or the registers of a plan.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use crate::array::Value;

pub(super) const MOST_SLOTS: usize = 6;

/// What a slot can hold.
pub(super) trait Held {
    /// Lets go of the value, without a call unless this is its last owner.
    fn release(&mut self);
}

impl Held for Value {
    #[inline(always)]
    fn release(&mut self) {
        self.clear();
    }
}

impl Held for Option<Value> {
    #[inline(always)]
    fn release(&mut self) {
        if let Some(value @ (Value::Array(_) | Value::Derived(_) | Value::Object(_))) = self {
            value.clear();
        }
    }
}

pub(super) struct Slots<const N: usize = MOST_SLOTS, T: Held = Value> {
    /// Clearing these costs less than the drop that the compiler would write.
    values: ManuallyDrop<[T; N]>,
    count: usize,
}

impl<const N: usize, T: Held> Slots<N, T> {
    #[inline(always)]
    pub(super) fn full(values: [T; N]) -> Self {
        Slots { values: ManuallyDrop::new(values), count: N }
    }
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

impl<const N: usize, T: Held> Deref for Slots<N, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values[..self.count]
    }
}

impl<const N: usize, T: Held> DerefMut for Slots<N, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[..self.count]
    }
}

impl<const N: usize, T: Held> Drop for Slots<N, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.values.iter_mut().for_each(T::release);
    }
}
