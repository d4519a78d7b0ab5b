//! Inverts BQN functions by term rewriting.
#![allow(dead_code)]

mod array;
mod limits;
mod syntax;
