//! The term language, and rule files: reading them, checking their form, and making egg patterns.

pub(crate) mod fact;
pub(crate) mod pattern;
mod read;
pub(crate) mod rule;
pub(crate) mod set;
pub(crate) mod term;
pub(crate) mod translate;
