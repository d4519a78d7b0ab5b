//! Freeing deeply nested values without deep recursion.

use std::any::Any;
use std::cell::{Cell, RefCell};

/// How many containers may be in the middle of being freed at once.
const NESTED_DROPS: u32 = 64;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static ANY_POSTPONED: Cell<bool> = const { Cell::new(false) };
    static POSTPONED: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// Empties a container with `clear`, or leaves its contents to the outermost drop when far inside it.
#[inline(always)]
pub(crate) fn release<C, T: 'static>(
    container: &mut C,
    clear: impl FnOnce(&mut C),
    take: impl FnOnce(&mut C) -> T,
) {
    let depth = DEPTH.get();
    if depth >= NESTED_DROPS {
        return postpone(Box::new(take(container)));
    }
    DEPTH.set(depth + 1);
    clear(container);
    if depth == 0 && ANY_POSTPONED.get() {
        drop_postponed();
    }
    DEPTH.set(depth);
}

#[cold]
fn postpone(contents: Box<dyn Any>) {
    ANY_POSTPONED.set(true);
    // While the thread is ending the list may be gone; leaking then beats overflowing the stack.
    let contents = std::mem::ManuallyDrop::new(contents);
    let _ = POSTPONED.try_with(|list| list.borrow_mut().push(std::mem::ManuallyDrop::into_inner(contents)));
}

#[cold]
fn drop_postponed() {
    while let Ok(Some(contents)) = POSTPONED.try_with(|list| list.borrow_mut().pop()) {
        drop(contents);
    }
    ANY_POSTPONED.set(false);
}
