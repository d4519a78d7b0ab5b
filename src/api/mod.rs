//! The public interface. Its types wrap the inner ones, so that those are free to change.

mod engine;
mod error;
mod explanation;
mod header;
mod inverse;
mod notes;
mod render;
mod report;
mod rule;
mod solution;
mod value;

pub use engine::{Engine, Interrupter, limit_threads};
pub use error::{Error, ErrorKind, Location, Result};
pub use explanation::{Condition, Explanation, Step};
pub use inverse::{Inverse, Valence, pretty};
pub(crate) use report::{Style, padded, visible};
pub use rule::{Rule, Tier};
pub use solution::{Equations, Language, Solution};
pub use value::Value;
