//! Formulas in ordinary notation: read from text, stated as a BQN function, and made from its inverse.

pub(crate) mod flatten;
mod functions;
pub(crate) mod graph;
mod parse;
pub(crate) mod problem;
pub(crate) mod readable;
mod token;

use crate::array::{Error, ErrorKind};
use crate::syntax::span::Span;

fn mistake(message: impl Into<String>, span: Span) -> Error {
    Error::of_kind(ErrorKind::Syntax, message.into()).at(span)
}

/// Whether text that failed as BQN reads as a formula.
pub(crate) fn looks_like_formula(text: &str) -> bool {
    let has_glyphs = text.contains(|character: char| !character.is_ascii() && !"×÷−π²³".contains(character));
    let mut graph = graph::Formulas::default();
    !has_glyphs
        && text.contains(|character| "+-*/^(×÷".contains(character))
        && parse::equations(&mut graph, text, 1).is_ok()
        && graph.ids().any(|id| graph.name(id).is_some())
}
