//! Inverts BQN functions by term rewriting.
#![allow(dead_code)]

mod array;
#[doc(hidden)]
pub mod cli;
mod derive;
mod eval;
mod limits;
mod rules;
mod syntax;
