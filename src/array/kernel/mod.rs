//! Loops over flat memory that the primitives share.

pub(crate) mod bits;
mod crew;
pub(crate) mod gather;
pub(crate) mod histogram;
pub(crate) mod mask;
pub(crate) mod parallel;
pub(crate) mod prefix;
pub(crate) mod run;
mod share;
mod shuffle;
pub(crate) mod simd;
pub(crate) mod splice;
pub(crate) mod strided;
mod transpose;
#[cfg(target_arch = "x86_64")]
mod wide;
