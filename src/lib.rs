//! Inverts BQN functions by term rewriting.
#![allow(dead_code)]

mod array;
#[doc(hidden)]
pub mod cli;
mod eval;
mod derive;
mod limits;
mod rules;
mod syntax;
