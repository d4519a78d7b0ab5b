//! Buffers that show a run of another array's elements. They count as an owner of that array,
//! which therefore never changes under them.

use std::marker::PhantomData;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ops::Range;
use std::ptr::NonNull;

use super::{Allocation, Buffer, Heap, Store};
use crate::array::Array;
use crate::array::memory::data::Element;

/// The capacity that marks a lent buffer.
const LENT: usize = usize::MAX;
/// A run keeps alive an array at most this many times as long.
const MOST_PINNED: usize = 8;

impl<T> Buffer<T> {
    /// Writing to such a buffer, or growing it, panics.
    #[inline(always)]
    pub(crate) fn is_lent(&self) -> bool {
        self.capacity == LENT
    }

    fn lender(&self) -> Option<&Array> {
        // SAFETY: a lent buffer is on the heap and has a lender.
        self.is_lent().then(|| unsafe { self.store.heap.lender.assume_init_ref() })
    }

    /// # Safety
    /// The buffer must be lent, and is not to be used again.
    #[cold]
    pub(super) unsafe fn release_lender(&mut self) {
        // SAFETY: a lent buffer is on the heap and has a lender, which is dropped only here.
        unsafe { (*self.store.heap).lender.assume_init_drop() }
    }
}

impl<T: Element> Buffer<T> {
    /// Some elements of this buffer, which is that of `array`, without a copy. `None` for boxed
    /// elements, for a small share of the owner's, and for only some of the packed booleans.
    pub(in crate::array) fn lend(&self, array: &Array, range: Range<usize>) -> Option<Buffer<T>> {
        let (lender, len, words) = (self.lender().unwrap_or(array), range.len(), self.packed_words());
        if !super::is_plain::<T>() || len <= Self::INLINE || len < lender.len() / MOST_PINNED {
            return None;
        }
        if words.is_some() && len < self.len {
            return None;
        }
        assert!(range.end <= self.len && std::ptr::eq(T::buffer(array.data())?, self));
        // SAFETY: more elements than fit inline are on the heap, and the range lies within them.
        let start: NonNull<u8> = unsafe { self.store.heap.block.start.add(range.start * size_of::<T>()) };
        let heap = Heap { block: Allocation::at(start), words, lender: MaybeUninit::new(lender.clone()) };
        Some(Buffer {
            len,
            capacity: LENT,
            store: Store { heap: ManuallyDrop::new(heap) },
            owns: PhantomData,
        })
    }
}
