//! A counted pointer for small headers, whose freed blocks each thread keeps for its next ones.
//!
//! A loop over short arrays spends much of its time in the allocator, whichever that is. Taking a
//! block from this list costs a few instructions, inline.

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::{NonNull, null_mut};

/// One size for every header, so that there is one list.
const BLOCK: Layout = Layout::new::<[u64; 16]>();
/// 32 MiB. Past this, blocks go back to the allocator.
const MOST_SPARE: usize = 1 << 18;

#[repr(C)]
struct WithOwners<T> {
    owners: Owners,
    value: T,
}

/// A count this wide cannot overflow in the life of a machine.
pub(crate) struct Owners(Cell<u64>);

impl Owners {
    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.0.get() as usize
    }

    #[inline(always)]
    pub(super) fn add(&self) {
        self.0.update(|count| count + 1);
    }

    /// # Safety
    /// The caller must be an owner, and cease to be one.
    #[inline(always)]
    pub(super) unsafe fn remove(&self) {
        self.0.update(|count| count - 1);
    }
}

pub(crate) trait Shareable {
    /// Whether dropping it would free nothing, and so can be left out.
    fn holds_nothing(&self) -> bool {
        false
    }
}

/// Like `Rc`, without weak references.
pub(crate) struct Counted<T: Shareable>(NonNull<WithOwners<T>>, PhantomData<WithOwners<T>>);

/// Freed blocks, each of which starts with a pointer to the next.
struct Spare {
    first: Cell<*mut u8>,
    room: Cell<usize>,
}

/// Opens the list, and empties and closes it when its thread ends. A destructor on the list itself
/// would cost a check at every use.
struct Keeper;

thread_local! {
    static SPARE: Spare = const { Spare { first: Cell::new(null_mut()), room: Cell::new(0) } };
    static KEEPER: Keeper = {
        SPARE.with(|spare| spare.room.set(MOST_SPARE));
        Keeper
    };
}

impl Drop for Keeper {
    fn drop(&mut self) {
        free_spare_blocks();
        SPARE.with(|spare| spare.room.set(0));
    }
}

/// Gives the memory of this thread's list back to the allocator.
pub(crate) fn free_spare_blocks() {
    while let Some(block) = spare_block() {
        // SAFETY: every block was allocated with this layout, and this one is in no list now.
        unsafe { dealloc(block.as_ptr(), BLOCK) };
    }
}

#[inline(always)]
fn spare_block() -> Option<NonNull<u8>> {
    SPARE.with(|spare| {
        let block = NonNull::new(spare.first.get())?;
        // SAFETY: `give_back` wrote the pointer to the next block there.
        spare.first.set(unsafe { block.cast::<*mut u8>().read() });
        spare.room.set(spare.room.get() + 1);
        Some(block)
    })
}

#[inline(never)]
fn fresh_block() -> NonNull<u8> {
    // While the thread ends, the list stays closed.
    let _ = KEEPER.try_with(|_| ());
    // SAFETY: the size is not zero.
    NonNull::new(unsafe { alloc(BLOCK) }).unwrap_or_else(|| handle_alloc_error(BLOCK))
}

/// # Safety
/// The block must have the layout [`BLOCK`], and no other user.
#[inline(always)]
unsafe fn give_back(block: NonNull<u8>) {
    // SAFETY: the caller hands the block over, and it is large and aligned enough for a pointer.
    SPARE.with(|spare| unsafe {
        let Some(room) = spare.room.get().checked_sub(1) else { return dealloc(block.as_ptr(), BLOCK) };
        spare.room.set(room);
        block.cast::<*mut u8>().write(spare.first.replace(block.as_ptr()));
    });
}

impl<T: Shareable> Counted<T> {
    /// The value is made where it will stay: copying a structure that was just written field by
    /// field stalls the processor.
    #[inline(always)]
    pub(crate) fn new(make: impl FnOnce() -> T) -> Counted<T> {
        const {
            assert!(
                size_of::<WithOwners<T>>() <= BLOCK.size() && align_of::<WithOwners<T>>() <= BLOCK.align()
            )
        };
        let block = spare_block().unwrap_or_else(fresh_block).cast::<WithOwners<T>>();
        // SAFETY: the block is ours, and has the size and alignment that the value needs.
        unsafe { block.write(WithOwners { owners: Owners(Cell::new(1)), value: make() }) };
        Counted(block, PhantomData)
    }

    #[inline(always)]
    fn block(&self) -> &WithOwners<T> {
        // SAFETY: the block lives as long as it has an owner.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub(crate) fn owners(&self) -> &Owners {
        &self.block().owners
    }

    /// Identifies the value, for as long as it lives.
    #[inline(always)]
    pub(crate) fn address(&self) -> usize {
        self.0.as_ptr() as usize
    }

    /// The value, if this is its only owner.
    #[inline(always)]
    pub(crate) fn unique(&mut self) -> Option<&mut T> {
        // SAFETY: with one owner, borrowed mutably, nothing else can reach the value.
        if self.owners().count() == 1 { Some(unsafe { &mut self.0.as_mut().value }) } else { None }
    }

    /// # Safety
    /// The last owner must have let go.
    #[inline(never)]
    unsafe fn free(block: NonNull<WithOwners<T>>) {
        // SAFETY: the value is still there, and nothing else refers to it.
        unsafe {
            if block.as_ref().value.holds_nothing() {
                give_back(block.cast())
            } else {
                Counted::drop_and_free(block)
            }
        }
    }

    /// # Safety
    /// The last owner must have let go.
    #[inline(never)]
    unsafe fn drop_and_free(block: NonNull<WithOwners<T>>) {
        // SAFETY: nothing refers to the value any more, and it is dropped before its block is reused.
        unsafe {
            block.drop_in_place();
            give_back(block.cast());
        }
    }
}

impl<T: Shareable> Deref for Counted<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.block().value
    }
}

impl<T: Shareable> Clone for Counted<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        self.owners().add();
        Counted(self.0, PhantomData)
    }
}

impl<T: Shareable> Drop for Counted<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this owner ends here, and frees the block only if it was the last.
        unsafe {
            self.owners().remove();
            if self.owners().count() == 0 {
                Counted::free(self.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    impl Shareable for Rc<()> {}
    impl Shareable for usize {}

    #[test]
    fn the_last_owner_drops_the_value_and_its_block_is_used_again() {
        let witness = Rc::new(());
        let mut first = Counted::new(|| Rc::clone(&witness));
        let (second, address) = (first.clone(), first.address());
        assert!(first.unique().is_none());
        drop(second);
        assert!(first.unique().is_some());
        assert_eq!(Rc::strong_count(&witness), 2);
        drop(first);
        assert_eq!(Rc::strong_count(&witness), 1);
        assert_eq!(Counted::new(|| 0).address(), address);
    }

    #[test]
    fn the_list_keeps_no_more_than_its_limit() {
        drop((0..MOST_SPARE + 100).map(|index| Counted::new(|| index)).collect::<Vec<_>>());
        assert_eq!(SPARE.with(|spare| spare.room.get()), 0);
        free_spare_blocks();
        assert_eq!(SPARE.with(|spare| spare.room.get()), MOST_SPARE);
    }
}
