//! Scalar functions: on atoms, on flat chunks, fused into programs, and pervading nested arrays.

pub(crate) mod elementary;
pub(crate) mod fused;
pub(crate) mod lanes;
pub(crate) mod pervade;
pub(crate) mod scalar;
pub(crate) mod stream;
