//! Noticing that memory is about to run out through many small allocations, which cannot fail
//! gracefully one by one.

use std::cell::Cell;

use crate::array::{Error, Result};

/// The small arrays made between two probes take well under [`HEADROOM_BYTES`].
const CALLS_PER_PROBE: u32 = 1 << 15;
const HEADROOM_BYTES: usize = 48 << 20;

thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });

/// An error if little memory is left. Cheap enough to call for each small value that a loop makes.
#[inline]
pub(crate) fn check_headroom() -> Result<()> {
    let calls = CALLS.get().wrapping_add(1);
    CALLS.set(calls);
    if calls.is_multiple_of(CALLS_PER_PROBE) { probe() } else { Ok(()) }
}

#[cold]
fn probe() -> Result<()> {
    let mut block = Vec::<u8>::new();
    block.try_reserve_exact(HEADROOM_BYTES).map_err(|_| Error::out_of_memory())?;
    // An allocation that nothing uses may be optimised away.
    std::hint::black_box(&mut block);
    Ok(())
}
