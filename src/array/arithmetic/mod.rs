//! Scalar functions: on atoms, on flat chunks, fused into programs, and pervading nested arrays.

pub(crate) mod elementary;
pub(crate) mod fused;
pub(crate) mod lanes;
pub(crate) mod pervade;
mod program;
pub(crate) mod scalar;
mod short;
pub(crate) mod stream;
