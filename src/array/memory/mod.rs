//! Where values live: arrays, their elements, the counts of their owners, and the limits on all three.

pub(super) mod buffer;
pub(super) mod ceiling;
pub(super) mod counted;
pub(super) mod data;
pub(super) mod headroom;
pub(super) mod release;
mod share;
pub(super) mod storage;
