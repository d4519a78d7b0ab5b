//! Tokens to tree.
//!
//! BQN cannot be parsed from left to right: only the arrow after `⟨a,b⟩` says that it is a pattern.
//! So brackets are paired first, and every later step works on a range of tokens that it can split
//! without looking inside them.

mod block;
mod expression;
mod header;
mod pattern;
mod term;

use std::ops::Range;
use std::rc::Rc;

use super::error::{Result, SyntaxError};
use super::lookalike::foreign_character;
use super::sources;
use super::span::Span;
use super::token::{Token, TokenKind, tokenise};
use super::tree::{Body, Expr, Special};
use crate::limits::MAX_NESTING;
use block::Usage;

/// Parses a whole program, whose text starts at offset `base`.
pub(crate) fn parse_program(text: &str, base: u32) -> Result<Body> {
    let mut parser = Parser::new(text, base)?;
    let all = 0..parser.tokens.len();
    if parser.trim(all.clone()).is_empty() {
        return Err(SyntaxError::new("the program is empty", Span::NONE));
    }
    let body = parser.body(None, all, Span::NONE)?;
    if let Some(predicate) = body.statements.iter().find(|statement| statement.is_predicate) {
        return Err(SyntaxError::new("a predicate (?) belongs in a block", predicate.expr.span));
    }
    parser.refuse_specials(|_| true)?;
    Ok(body)
}

/// Parses one expression, in which `𝕨` and `𝕩` may stand outside any block.
pub(crate) fn parse_expression(text: &str, base: u32) -> Result<Expr> {
    let mut parser = Parser::new(text, base)?;
    let range = parser.trim(0..parser.tokens.len());
    if range.is_empty() {
        let span = Span { start: base, end: base + text.len() as u32 };
        return Err(SyntaxError::new("an expression is missing here", span));
    }
    let expr = parser.expression(range)?;
    parser.refuse_specials(|special| !matches!(special, Special::W | Special::X))?;
    Ok(expr)
}

/// Whether more lines could complete `text`: a bracket or a string is still open.
pub(crate) fn is_unfinished(text: &str) -> bool {
    match tokenise(text, 1) {
        Ok(tokens) => {
            let count = |brackets: &str| tokens.iter().filter(|t| brackets.chars().any(|c| t.is(c))).count();
            count("({⟨[") > count(")}⟩]")
        }
        Err(error) => !error.span.is_none() && text[error.span.start as usize - 1..].starts_with('"'),
    }
}

/// A range of token indices.
type Tokens = Range<usize>;

struct Parser {
    source: Rc<str>,
    base: u32,
    tokens: Vec<Token>,
    /// For each token the index after it, or after its partner if it opens a bracket.
    after: Vec<u32>,
    /// What the innermost block has mentioned so far.
    usage: Usage,
    /// The terms of all the expressions being parsed, which bounds the depth of the tree.
    open_terms: usize,
}

impl Parser {
    fn new(text: &str, base: u32) -> Result<Parser> {
        let tokens = tokenise(text, base)?;
        for token in &tokens {
            if let TokenKind::Foreign(found) = token.kind {
                return Err(foreign_character(found, token.span));
            }
        }
        let after = pair_brackets(&tokens)?;
        // Blocks share the loaded text, which keeps it loaded for as long as they live.
        let whole = Span { start: base, end: base + text.len() as u32 };
        let loaded = sources::source_of(whole).filter(|loaded| loaded.text_at(whole) == Some(text));
        let (source, base) = loaded.map_or_else(|| (text.into(), base), |loaded| (loaded.text, loaded.base));
        Ok(Parser { source, base, tokens, after, usage: Usage::default(), open_terms: 0 })
    }

    fn span(&self, range: &Tokens) -> Span {
        self.tokens[range.start].span.join(self.tokens[range.end - 1].span)
    }

    fn text(&self, span: Span) -> &str {
        &self.source[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }

    fn error_at(&self, index: usize, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(message, self.tokens[index].span)
    }

    /// The indices of the tokens of `range` that no bracket within it encloses.
    fn outer(&self, range: Tokens) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(range.start), |&index| self.after.get(index).map(|&next| next as usize))
            .take_while(move |&index| index < range.end)
    }

    /// Cuts `range` at the outer tokens that `is_cut` picks. Pieces may be empty.
    fn split(&self, range: Tokens, is_cut: impl Fn(&Token) -> bool) -> Vec<Tokens> {
        let mut pieces = Vec::new();
        let mut start = range.start;
        for cut in self.outer(range.clone()).filter(|&index| is_cut(&self.tokens[index])) {
            pieces.push(start..cut);
            start = cut + 1;
        }
        pieces.push(start..range.end);
        pieces
    }

    /// The statements or list elements of `range`.
    fn items(&self, range: Tokens) -> Vec<Tokens> {
        let mut items = self.split(range, Token::is_separator);
        items.retain(|item| !item.is_empty());
        items
    }

    /// `range` without separators at its ends.
    fn trim(&self, mut range: Tokens) -> Tokens {
        while !range.is_empty() && self.tokens[range.start].is_separator() {
            range.start += 1;
        }
        while !range.is_empty() && self.tokens[range.end - 1].is_separator() {
            range.end -= 1;
        }
        range
    }

    /// The tokens between the bracket at `open` and its partner.
    fn inside(&self, open: usize) -> Tokens {
        open + 1..self.after[open] as usize - 1
    }

    fn refuse_specials(&self, is_refused: impl Fn(Special) -> bool) -> Result<()> {
        match self.usage.mentions().find(|&(special, _)| is_refused(special)) {
            Some((_, span)) => {
                Err(SyntaxError::new(format!("{} is outside any block", self.text(span)), span)
                    .with_help("put braces around the function, as in {1+𝕩}"))
            }
            None => Ok(()),
        }
    }
}

fn pair_brackets(tokens: &[Token]) -> Result<Vec<u32>> {
    let closer = |opener| match opener {
        '(' => Some(')'),
        '{' => Some('}'),
        '⟨' => Some('⟩'),
        '[' => Some(']'),
        _ => None,
    };
    let mut after: Vec<u32> = (1..=tokens.len() as u32).collect();
    let mut open: Vec<(usize, char, char)> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let TokenKind::Punctuation(glyph) = token.kind else { continue };
        let error = |message: String| Err(SyntaxError::new(message, token.span));
        if let Some(expected) = closer(glyph) {
            if open.len() == MAX_NESTING {
                return error(format!("brackets are nested deeper than the limit of {MAX_NESTING}"));
            }
            open.push((index, glyph, expected));
        } else if matches!(glyph, ')' | '}' | '⟩' | ']') {
            match open.pop() {
                Some((start, _, expected)) if expected == glyph => after[start] = index as u32 + 1,
                Some((_, opener, expected)) => {
                    return error(format!(
                        "found {glyph} where {expected} should close the {opener} before it"
                    ));
                }
                None => return error(format!("this {glyph} closes nothing")),
            }
        }
    }
    match open.pop() {
        Some((index, opener, _)) => {
            Err(SyntaxError::new(format!("this {opener} is never closed"), tokens[index].span))
        }
        None => Ok(after),
    }
}
