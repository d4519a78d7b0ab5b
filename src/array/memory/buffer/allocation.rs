//! Memory for elements, and a pool that recycles the large blocks.

use std::alloc::{self, Layout};
use std::cell::RefCell;
use std::ptr::NonNull;

use crate::array::memory::counted::free_spare_blocks;
use crate::array::{Error, Result};
use crate::limits::ARRAY_BYTES;

/// One alignment for every element type lets a recycled block change type.
pub(super) const ALIGN: usize = 8;
/// Smaller blocks are cheap to get from the allocator; larger ones arrive as unmapped pages.
pub(super) const POOL_FROM_BYTES: usize = 32 << 10;
const POOL_BYTES: usize = 256 << 20;
const POOL_BLOCKS: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Allocation {
    pub(super) start: NonNull<u8>,
    pub(super) bytes: usize,
    /// Whether every byte is initialised, as the pool requires.
    initialised: bool,
}

impl Allocation {
    pub(super) fn new(bytes: usize, initialised: bool) -> Result<Allocation> {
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
            free_spare_blocks();
            allocate()
        });
        Ok(Allocation { start: start.ok_or_else(Error::out_of_memory)?, bytes, initialised })
    }

    /// A place within another block, never to be recycled.
    pub(super) fn at(start: NonNull<u8>) -> Allocation {
        Allocation { start, bytes: 0, initialised: false }
    }

    pub(super) fn recycle(self) {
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
struct Pool(Vec<Allocation>);

thread_local!(static POOL: RefCell<Pool> = const { RefCell::new(Pool(Vec::new())) });

impl Pool {
    fn take(&mut self, bytes: usize) -> Option<Allocation> {
        let fits = |block: &Allocation| block.bytes >= bytes && block.bytes / 4 <= bytes;
        let candidates = self.0.iter().enumerate().rev().filter(|(_, block)| fits(block));
        let (index, _) = candidates.min_by_key(|(_, block)| block.bytes)?;
        Some(self.0.remove(index))
    }

    fn give(&mut self, block: Allocation) {
        self.0.push(block);
        while self.0.len() > POOL_BLOCKS || self.0.iter().map(|b| b.bytes).sum::<usize>() > POOL_BYTES {
            self.0.remove(0).free();
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.0.drain(..).for_each(Allocation::free);
    }
}
