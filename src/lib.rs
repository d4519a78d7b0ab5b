//! Inverts BQN functions by term rewriting.
#![allow(dead_code)]

mod array;
#[doc(hidden)]
pub mod cli;
mod eval;
mod limits;
mod syntax;
