//! Every size limit, in one place. `docs/limits.md` lists them for users.

/// Runs `work`, first moving to a fresh stack segment if little of this one is left.
#[inline]
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, work)
}
