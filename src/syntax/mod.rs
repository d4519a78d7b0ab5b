//! Text to tree and back, with spans.

pub(crate) mod glyph;
pub(crate) mod span;
pub(crate) mod tree;
