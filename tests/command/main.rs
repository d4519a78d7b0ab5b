//! Tests through the built command and the public library. They are one program, which links once.

mod basics;
mod check;
mod encodings;
mod examples;
mod explain;
mod golden;
mod invert;
mod language;
mod library;
mod limits;
mod own_rules;
mod refusals;
mod rules;
mod solve;
mod solve_code;
mod solve_csv;
#[path = "../support/mod.rs"]
mod support;
#[cfg(unix)]
mod terminal;
