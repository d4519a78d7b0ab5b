//! Text to tree and back, with spans.

pub(crate) mod decode;
pub(crate) mod error;
pub(crate) mod glyph;
pub(crate) mod lookalike;
pub(crate) mod parse;
pub(crate) mod sources;
pub(crate) mod span;
pub(crate) mod token;
pub(crate) mod tree;
