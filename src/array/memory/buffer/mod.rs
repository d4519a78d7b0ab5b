//! Element storage: inline when tiny, recycled when large, and fallible to allocate.

mod allocation;
mod lent;
mod packed;

use std::any::TypeId;
use std::marker::PhantomData;
use std::mem::{ManuallyDrop, MaybeUninit, needs_drop};
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};

use crate::array::{Array, Error, Result};
use crate::limits::ARRAY_ELEMENTS;
use allocation::{ALIGN, Allocation, POOL_FROM_BYTES};
pub(crate) use packed::PACKED_FROM;

/// Room for three boxed values, so that a short list is one allocation with its header.
const INLINE_BYTES: usize = 48;
/// Up to this size a block is a power of two, which an allocator finds aligned without searching.
const ROUNDED_BYTES: usize = 256;

/// An element type for which any initialised bytes are a value.
///
/// # Safety
/// The type must have no padding and no invalid bit pattern.
pub(crate) unsafe trait Plain: Copy + Send + Sync + 'static {}

macro_rules! plain {
    ($($type:ty)*) => {
        // SAFETY: a primitive number has no padding, and every bit pattern is valid.
        $(unsafe impl Plain for $type {})*

        /// Whether this is one of the [`Plain`] numbers, for code that is generic over boxed elements too.
        #[inline(always)]
        pub(crate) fn is_plain<T: 'static>() -> bool {
            $(TypeId::of::<T>() == TypeId::of::<$type>())||*
        }
    };
}
plain!(i8 i16 i32 f64 u8 u16 u32 u64 usize);

union Store {
    inline: [MaybeUninit<u64>; INLINE_BYTES / 8],
    heap: ManuallyDrop<Heap>,
}

struct Heap {
    /// Of a lent buffer, only the start counts.
    block: Allocation,
    /// The elements as bits, if they are packed booleans.
    words: Option<NonNull<u64>>,
    /// The array that owns the elements, if they are lent.
    lender: MaybeUninit<Array>,
}

/// A growable run of elements. Only `with_capacity`, `scratch` and `reserve` allocate.
pub(crate) struct Buffer<T: 'static> {
    len: usize,
    capacity: usize,
    store: Store,
    owns: PhantomData<T>,
}

impl<T> Buffer<T> {
    const INLINE: usize = {
        assert!(align_of::<T>() <= ALIGN);
        INLINE_BYTES / size_of::<T>()
    };

    #[inline]
    pub(crate) fn new() -> Self {
        let store = Store { inline: [MaybeUninit::uninit(); INLINE_BYTES / 8] };
        Buffer { len: 0, capacity: Self::INLINE, store, owns: PhantomData }
    }

    #[inline]
    pub(crate) fn with_capacity(capacity: usize) -> Result<Self> {
        if capacity <= Self::INLINE {
            return Ok(Self::new());
        }
        // Only what has no padding keeps every byte of a block initialised.
        let recyclable = is_plain::<T>() && capacity >= POOL_FROM_BYTES / size_of::<T>();
        Self::on_heap(capacity, 0, recyclable)
    }

    fn on_heap(capacity: usize, extra_bytes: usize, initialised: bool) -> Result<Self> {
        if capacity > ARRAY_ELEMENTS {
            return Err(Error::array_too_large());
        }
        let bytes = capacity.saturating_mul(size_of::<T>()).saturating_add(extra_bytes);
        let block = Allocation::new(
            if bytes <= ROUNDED_BYTES { bytes.next_power_of_two() } else { bytes },
            initialised,
        )?;
        let capacity = (block.bytes / size_of::<T>()).min(ARRAY_ELEMENTS);
        let heap = ManuallyDrop::new(Heap { block, words: None, lender: MaybeUninit::uninit() });
        Ok(Buffer { len: 0, capacity, store: Store { heap }, owns: PhantomData })
    }

    /// Collects an iterator whose length is known.
    #[inline]
    pub(crate) fn collect(items: impl ExactSizeIterator<Item = T>) -> Result<Self> {
        let mut buffer = Self::with_capacity(items.len())?;
        buffer.extend(items);
        Ok(buffer)
    }

    /// Unlike the length of the slice, this leaves packed booleans as they are.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    fn packed_words(&self) -> Option<NonNull<u64>> {
        let may_be_packed = TypeId::of::<T>() == TypeId::of::<i8>() && self.capacity > Self::INLINE;
        // SAFETY: the capacity tells that this field is in use.
        if may_be_packed { unsafe { self.store.heap.words } } else { None }
    }

    #[inline(always)]
    fn start(&self) -> *const T {
        if self.packed_words().is_some() {
            self.spell_out();
        }
        // SAFETY: the capacity tells which field is in use.
        unsafe {
            if self.capacity > Self::INLINE {
                self.store.heap.block.start.as_ptr().cast()
            } else {
                self.store.inline.as_ptr().cast()
            }
        }
    }

    #[inline(always)]
    fn start_mut(&mut self) -> *mut T {
        assert!(!self.is_lent(), "a lent buffer is only read");
        if self.packed_words().is_some() {
            self.give_up_bits();
        }
        // SAFETY: the capacity tells which field is in use.
        unsafe {
            if self.capacity > Self::INLINE {
                self.store.heap.block.start.as_ptr().cast()
            } else {
                self.store.inline.as_mut_ptr().cast()
            }
        }
    }

    /// Makes room for `extra` more elements, growing geometrically while memory allows.
    #[inline]
    pub(crate) fn reserve(&mut self, extra: usize) -> Result<()> {
        if extra <= self.capacity - self.len { Ok(()) } else { self.grow(extra) }
    }

    #[inline(always)]
    pub(crate) fn is_inline(&self) -> bool {
        self.capacity <= Self::INLINE
    }

    /// Whether one more element can be pushed.
    #[inline(always)]
    pub(crate) fn has_room(&self) -> bool {
        self.len < self.capacity && !self.is_lent() && self.packed_words().is_none()
    }

    fn grow(&mut self, extra: usize) -> Result<()> {
        let needed = self.len.saturating_add(extra);
        let mut grown =
            Self::with_capacity(needed.max(self.len * 2)).or_else(|_| Self::with_capacity(needed))?;
        if self.len > 0 {
            // SAFETY: `grown` has room for them all, and `self` forgets the elements that moved.
            unsafe { ptr::copy_nonoverlapping(self.start(), grown.start_mut(), self.len) };
        }
        grown.len = std::mem::take(&mut self.len);
        *self = grown;
        Ok(())
    }

    /// Appends into room that was reserved.
    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        assert!(self.len < self.capacity, "room was reserved");
        // SAFETY: the slot is within the capacity and holds no element.
        unsafe { self.start_mut().add(self.len).write(item) };
        self.len += 1;
    }

    /// Appends into room that was reserved.
    #[inline(always)]
    pub(crate) fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) {
        let room = self.capacity - self.len;
        assert!(items.len() <= room, "room was reserved");
        // SAFETY: these slots are within the capacity and hold no element.
        let spare: &mut [MaybeUninit<T>] =
            unsafe { std::slice::from_raw_parts_mut(self.start_mut().add(self.len).cast(), room) };
        let (spare, mut written) = (&mut spare[..items.len()], 0);
        for (slot, item) in spare.iter_mut().zip(items) {
            slot.write(item);
            written += 1;
        }
        self.len += written;
    }

    /// Repeats the elements, of which there are some, until they fill reserved room for `len`.
    pub(crate) fn cycle_to(&mut self, len: usize)
    where
        T: Clone,
    {
        assert!(self.len > 0 && len <= self.capacity, "room was reserved");
        let mut period = self.len;
        while self.len < len {
            let (start, count) = (self.start_mut(), period.min(len - self.len));
            // SAFETY: the first `count` elements are initialised, and the `count` slots after the
            // last are within the capacity, so the two runs do not overlap.
            let (source, spare) = unsafe {
                let spare = start.add(self.len).cast::<MaybeUninit<T>>();
                (std::slice::from_raw_parts(start, count), std::slice::from_raw_parts_mut(spare, count))
            };
            spare.write_clone_of_slice(source);
            self.len += count;
            // Longer copies are faster, as long as their source stays in the cache.
            if period < 4096 {
                period = self.len;
            }
        }
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        if let Some(tail) = self.get_mut(len..) {
            let tail: *mut [T] = tail;
            self.len = len;
            // SAFETY: the tail is initialised and no longer counted in the length.
            unsafe { ptr::drop_in_place(tail) };
        }
    }
}

impl<T: Plain> Buffer<T> {
    /// A copy, if the elements are inline: a few whole words, where a loop would take each element.
    #[inline(always)]
    pub(super) fn inline_copy(&self) -> Option<Self> {
        if self.capacity > Self::INLINE {
            return None;
        }
        // SAFETY: the capacity tells that this field is in use, and plain elements may be copied.
        let store = Store { inline: unsafe { self.store.inline } };
        Some(Buffer { len: self.len, capacity: Self::INLINE, store, owns: PhantomData })
    }

    /// The first `len` of some elements that all fit inline.
    #[inline(always)]
    pub(super) fn inline<const N: usize>(elements: [T; N], len: usize) -> Self {
        const { assert!(N <= Self::INLINE) };
        let mut buffer = Self::new();
        // SAFETY: a new buffer is inline, where there is room for them all, and aligned.
        unsafe { buffer.store.inline.as_mut_ptr().cast::<[T; N]>().write(elements) };
        buffer.len = len.min(N);
        buffer
    }

    /// `len` elements of arbitrary value, for a kernel to overwrite.
    #[inline]
    pub(crate) fn scratch(len: usize) -> Result<Self> {
        if len <= Self::INLINE {
            let store = Store { inline: [MaybeUninit::new(0); INLINE_BYTES / 8] };
            return Ok(Buffer { len, capacity: Self::INLINE, store, owns: PhantomData });
        }
        Self::with_room(len, 0)
    }

    /// More elements than fit inline, of arbitrary value, with initialised bytes after them.
    #[inline]
    fn with_room(len: usize, extra_bytes: usize) -> Result<Self> {
        let mut buffer = Self::on_heap(len, extra_bytes, true)?;
        buffer.len = len;
        Ok(buffer)
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` elements are initialised.
        unsafe { std::slice::from_raw_parts(self.start(), self.len) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the first `len` elements are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.start_mut(), self.len) }
    }
}

impl<T> Drop for Buffer<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the elements are initialised and owned, and the capacity tells the field in use.
        unsafe {
            if needs_drop::<T>() {
                ptr::drop_in_place::<[T]>(&mut **self);
            }
            if self.capacity > Self::INLINE {
                if !needs_drop::<T>() && self.is_lent() {
                    self.release_lender();
                } else {
                    self.store.heap.block.recycle();
                }
            }
        }
    }
}
