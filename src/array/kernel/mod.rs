//! Loops over flat memory that the primitives share.

pub(crate) mod gather;
pub(crate) mod histogram;
pub(crate) mod mask;
pub(crate) mod parallel;
mod shuffle;
pub(crate) mod simd;
pub(crate) mod strided;
