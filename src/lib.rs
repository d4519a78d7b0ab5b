//! Inverts [BQN](https://mlochbaum.github.io/BQN/) functions by term rewriting, explains the
//! inverse, and runs it on arrays. Everything starts from an [`Engine`].
//!
//! ```
//! use obverse::{Engine, Reason, Valence};
//!
//! let mut engine = Engine::new();
//! let celsius = engine.invert("32+1.8×⊢", Valence::Monadic)?;
//! assert_eq!(celsius.source(), "{(𝕩-32)÷1.8}");
//!
//! let result = engine.apply(&celsius, [-40.0, 32.0, 212.0])?;
//! assert_eq!(result.to_numbers(), Some(vec![-40.0, 0.0, 100.0]));
//!
//! let refusal = engine.invert("3+2×1↓⌽", Valence::Monadic).unwrap_err();
//! assert_eq!(refusal.reason(), Some(Reason::LosesInformation));
//! assert_eq!(refusal.location().unwrap().text(), "1↓");
//! # Ok::<(), obverse::Error>(())
//! ```
#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "only the command uses some parts")
)]

mod api;
mod array;
#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod derive;
mod eval;
mod formula;
mod limits;
mod print;
mod rules;
mod syntax;

pub use api::{
    Condition, Engine, Equations, Error, ErrorKind, Explanation, Interrupter, Inverse, Language, Location,
    Result, Rule, Solution, Step, Tier, Valence, Value, limit_threads, pretty,
};
pub use eval::inferred::refusal::Reason;
pub use eval::inferred::samples::Witness;

/// Runs the example in the library's page with the other tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
