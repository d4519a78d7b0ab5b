//! Scalar functions: on atoms, on flat chunks, fused into programs, and pervading nested arrays.

pub(crate) mod elementary;
pub(crate) mod feed;
pub(crate) mod fused;
mod hoist;
pub(crate) mod lanes;
mod logic;
pub(crate) mod pervade;
mod program;
mod relation;
pub(crate) mod scalar;
pub(crate) mod short;
pub(crate) mod single;
pub(crate) mod stream;
mod text;
