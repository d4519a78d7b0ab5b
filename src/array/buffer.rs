//! Element storage: inline when tiny, recycled when large, and fallible to allocate.

use std::alloc::{self, Layout};
use std::cell::RefCell;
use std::marker::PhantomData;
use std::mem::{MaybeUninit, needs_drop};
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};
use std::rc::Rc;

use super::error::{Error, Result};
use crate::limits::{ARRAY_BYTES, ARRAY_ELEMENTS};

/// Room for three boxed values, so that a short list is one allocation with its header.
const INLINE_BYTES: usize = 48;
/// One alignment for every element type lets a recycled block change type.
const ALIGN: usize = 8;
/// Up to this size a block is a power of two, which an allocator finds aligned without searching.
const ROUNDED_BYTES: usize = 256;
/// Smaller blocks are cheap to get from the allocator; larger ones arrive as unmapped pages.
const POOL_FROM_BYTES: usize = 32 << 10;
const POOL_BYTES: usize = 256 << 20;
const POOL_BLOCKS: usize = 12;

/// An element type for which any initialised bytes are a value.
///
/// # Safety
/// The type must have no padding and no invalid bit pattern.
pub(crate) unsafe trait Plain: Copy + Send + Sync {}

macro_rules! plain {
    ($($type:ty)*) => {$(
        // SAFETY: a primitive number has no padding, and every bit pattern is valid.
        unsafe impl Plain for $type {}
    )*};
}
plain!(i8 i16 i32 f64 u8 u32 u64);

#[derive(Clone, Copy)]
struct Block {
    start: NonNull<u8>,
    bytes: usize,
    /// Whether every byte is initialised, as the pool requires.
    initialised: bool,
}

impl Block {
    fn new(bytes: usize, initialised: bool) -> Result<Block> {
        if bytes > ARRAY_BYTES {
            return Err(Error::array_too_large());
        }
        if initialised && bytes >= POOL_FROM_BYTES {
            let recycled = POOL.try_with(|pool| pool.borrow_mut().take(bytes));
            if let Ok(Some(block)) = recycled {
                return Ok(block);
            }
        }
        let layout = Layout::from_size_align(bytes, ALIGN).map_err(|_| Error::array_too_large())?;
        // SAFETY: blocks are only made for more than `INLINE_BYTES`, so the size is not zero.
        let allocate = || unsafe {
            NonNull::new(if initialised { alloc::alloc_zeroed(layout) } else { alloc::alloc(layout) })
        };
        let start = allocate().or_else(|| {
            let _ = POOL.try_with(RefCell::take);
            allocate()
        });
        Ok(Block { start: start.ok_or_else(Error::out_of_memory)?, bytes, initialised })
    }

    fn recycle(self) {
        let wanted = self.initialised && (POOL_FROM_BYTES..=POOL_BYTES).contains(&self.bytes);
        if !wanted || POOL.try_with(|pool| pool.borrow_mut().give(self)).is_err() {
            self.free();
        }
    }

    fn free(self) {
        // SAFETY: this is the layout that `new` allocated with, and a block is freed once.
        unsafe { alloc::dealloc(self.start.as_ptr(), Layout::from_size_align_unchecked(self.bytes, ALIGN)) }
    }
}

/// Freed blocks, oldest first.
#[derive(Default)]
struct Pool(Vec<Block>);

thread_local!(static POOL: RefCell<Pool> = const { RefCell::new(Pool(Vec::new())) });

impl Pool {
    fn take(&mut self, bytes: usize) -> Option<Block> {
        let fits = |block: &Block| block.bytes >= bytes && block.bytes / 4 <= bytes;
        let candidates = self.0.iter().enumerate().rev().filter(|(_, block)| fits(block));
        let (index, _) = candidates.min_by_key(|(_, block)| block.bytes)?;
        Some(self.0.remove(index))
    }

    fn give(&mut self, block: Block) {
        self.0.push(block);
        while self.0.len() > POOL_BLOCKS || self.0.iter().map(|b| b.bytes).sum::<usize>() > POOL_BYTES {
            self.0.remove(0).free();
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.0.drain(..).for_each(Block::free);
    }
}

union Store {
    inline: [MaybeUninit<u64>; INLINE_BYTES / 8],
    heap: Block,
}

/// A growable run of elements. Only `with_capacity`, `scratch` and `reserve` allocate.
pub(crate) struct Buffer<T> {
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
        // Types that need no drop are all `Plain`, so their writes keep a block initialised.
        let recyclable = !needs_drop::<T>() && capacity >= POOL_FROM_BYTES / size_of::<T>();
        Self::on_heap(capacity, recyclable)
    }

    fn on_heap(capacity: usize, initialised: bool) -> Result<Self> {
        if capacity > ARRAY_ELEMENTS {
            return Err(Error::array_too_large());
        }
        let bytes = capacity * size_of::<T>();
        let heap =
            Block::new(if bytes <= ROUNDED_BYTES { bytes.next_power_of_two() } else { bytes }, initialised)?;
        let capacity = (heap.bytes / size_of::<T>()).min(ARRAY_ELEMENTS);
        Ok(Buffer { len: 0, capacity, store: Store { heap }, owns: PhantomData })
    }

    /// Collects an iterator whose length is known.
    #[inline]
    pub(crate) fn collect(items: impl ExactSizeIterator<Item = T>) -> Result<Self> {
        let mut buffer = Self::with_capacity(items.len())?;
        buffer.extend(items);
        Ok(buffer)
    }

    #[inline]
    fn start(&self) -> *const T {
        // SAFETY: the capacity tells which field is in use.
        unsafe {
            if self.capacity > Self::INLINE {
                self.store.heap.start.as_ptr().cast()
            } else {
                self.store.inline.as_ptr().cast()
            }
        }
    }

    #[inline]
    fn start_mut(&mut self) -> *mut T {
        // SAFETY: the capacity tells which field is in use.
        unsafe {
            if self.capacity > Self::INLINE {
                self.store.heap.start.as_ptr().cast()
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

    /// `len` elements of arbitrary value, for a kernel to overwrite.
    #[inline]
    pub(crate) fn scratch(len: usize) -> Result<Self> {
        if len <= Self::INLINE {
            let store = Store { inline: [MaybeUninit::new(0); INLINE_BYTES / 8] };
            return Ok(Buffer { len, capacity: Self::INLINE, store, owns: PhantomData });
        }
        let mut buffer = Self::on_heap(len, true)?;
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

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` elements are initialised.
        unsafe { std::slice::from_raw_parts(self.start(), self.len) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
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
            ptr::drop_in_place::<[T]>(&mut **self);
            if self.capacity > Self::INLINE {
                self.store.heap.recycle();
            }
        }
    }
}

/// Like `Rc::new`, but the value is made where it will stay. Copying a small structure that was
/// just written field by field stalls the processor.
#[inline(always)]
pub(super) fn new_rc<T>(make: impl FnOnce() -> T) -> Rc<T> {
    let place = Rc::new(MaybeUninit::<T>::uninit());
    // SAFETY: nothing else refers to the new allocation, and the write initialises it.
    unsafe {
        Rc::as_ptr(&place).cast::<T>().cast_mut().write(make());
        place.assume_init()
    }
}
