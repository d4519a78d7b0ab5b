//! Splits a rule file into entries, and a rule into its sides and clauses.

use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::glyph::Prim;
use crate::syntax::span::Span;
use crate::syntax::token::{Token, TokenKind, tokenise};

/// The words that start a clause. Format 1 has all but the last two, which it leaves free for names.
const CLAUSES: [&str; 12] = [
    "if",
    "where",
    "assert",
    "verified",
    "assuming",
    "taking",
    "replaces",
    "overrides",
    "example",
    "help",
    "expects",
    "by",
];

/// A version of the rule format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    One,
    Two,
}

impl Format {
    /// It decides how lines are joined, so it is looked for before anything else is read.
    pub(super) fn declared(text: &str) -> Format {
        let words =
            |line: &str| line.split('#').next().unwrap_or(line).split_whitespace().eq(["format", "2"]);
        if text.split(['\n', '\r']).any(words) { Format::Two } else { Format::One }
    }

    pub(super) fn starts_clause(self, token: &Token) -> bool {
        let clauses = if self == Format::One { &CLAUSES[..CLAUSES.len() - 2] } else { &CLAUSES[..] };
        word(token).is_some_and(|word| clauses.contains(&word))
    }
}

/// A rule, a definition or a declaration, which may run over several lines.
pub(super) struct Entry<'a> {
    /// The name before a rule's colon.
    pub(super) label: Option<(&'a str, Span)>,
    pub(super) tokens: Vec<Token>,
}

pub(super) fn word(token: &Token) -> Option<&'static str> {
    match token.kind {
        TokenKind::Name(name) => Some(name.spelling.as_str()),
        _ => None,
    }
}

pub(super) fn span_of(tokens: &[Token]) -> Span {
    tokens.iter().fold(Span::NONE, |span, token| span.join(token.span))
}

fn depth_change(token: &Token) -> isize {
    match token.kind {
        TokenKind::Punctuation('(' | '{' | '⟨' | '[') => 1,
        TokenKind::Punctuation(')' | '}' | '⟩' | ']') => -1,
        _ => 0,
    }
}

/// The indices of the tokens that no bracket holds, and of the outermost opening brackets.
pub(super) fn top_level(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    (0..tokens.len()).filter(move |&index| {
        let outside = depth == 0;
        depth += depth_change(&tokens[index]);
        outside
    })
}

/// Where the arrow is: `→`, or failing that `->`.
pub(super) fn find_arrow(tokens: &[Token]) -> Option<std::ops::Range<usize>> {
    let is_typed_arrow = |index: usize| match tokens.get(index..index + 2) {
        Some([minus, greater]) => {
            matches!(
                (minus.kind, greater.kind),
                (TokenKind::Prim(Prim::Subtract), TokenKind::Prim(Prim::Greater))
            ) && minus.span.end == greater.span.start
        }
        _ => false,
    };
    let drawn = top_level(tokens).find(|&index| matches!(tokens[index].kind, TokenKind::Foreign('→')));
    drawn
        .map(|index| index..index + 1)
        .or_else(|| top_level(tokens).find(|&i| is_typed_arrow(i)).map(|i| i..i + 2))
}

/// Splits at the top-level tokens that pass the test, each of which starts its piece.
pub(super) fn split_before(tokens: &[Token], test: impl Fn(&Token) -> bool) -> Vec<&[Token]> {
    let mut starts: Vec<usize> =
        std::iter::once(0).chain(top_level(tokens).filter(|&i| test(&tokens[i]))).collect();
    starts.push(tokens.len());
    starts.windows(2).map(|pair| &tokens[pair[0]..pair[1]]).collect()
}

/// Splits a fact's arguments: names, literals and brackets, each with any modifiers and strands.
pub(super) fn split_arguments(tokens: &[Token]) -> Vec<&[Token]> {
    let joins_both =
        |token: &Token| token.is('‿') || token.is('.') || matches!(token.kind, TokenKind::Mod2(_));
    let is_attached = |index: usize| {
        matches!(tokens[index].kind, TokenKind::Mod1(_))
            || joins_both(&tokens[index])
            || joins_both(&tokens[index - 1])
    };
    let mut starts: Vec<usize> =
        top_level(tokens).filter(|&index| index == 0 || !is_attached(index)).collect();
    starts.push(tokens.len());
    starts.windows(2).map(|pair| &tokens[pair[0]..pair[1]]).collect()
}

/// The `name:` that a line starts with: its offset, the name, and the offset after the colon.
fn label(line: &str) -> Option<(usize, &str, usize)> {
    let text = line.trim_start();
    let name = &text[..text.find(|c: char| !(c.is_alphanumeric() || "-_.".contains(c)))?];
    let rest = text[name.len()..].trim_start().strip_prefix(':')?;
    (!name.is_empty()).then(|| (line.len() - text.len(), name, line.len() - rest.len()))
}

pub(super) fn entries(text: &str, base: u32, format: Format) -> Result<Vec<Entry<'_>>> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut open: Vec<Span> = Vec::new();
    let mut offset = base;
    for line in text.split(['\n', '\r']) {
        let label = label(line).filter(|_| open.is_empty());
        let skipped = label.map_or(0, |(.., after)| after);
        let tokens = tokenise(&line[skipped..], offset + skipped as u32)?;
        let is_inside = !open.is_empty();
        for token in &tokens {
            match depth_change(token) {
                1 => open.push(token.span),
                -1 if open.pop().is_none() => {
                    return Err(SyntaxError::new("this bracket closes nothing", token.span));
                }
                _ => {}
            }
        }
        let label = label.map(|(start, name, _)| {
            let start = offset + start as u32;
            (name, Span { start, end: start + name.len() as u32 })
        });
        match entries.last_mut() {
            Some(last) if label.is_none() && (is_inside || continues(last, &tokens, format)) => {
                last.tokens.extend(tokens)
            }
            _ if label.is_none() && tokens.is_empty() => {}
            _ => entries.push(Entry { label, tokens }),
        }
        offset += line.len() as u32 + 1;
    }
    match open.first() {
        Some(&span) => Err(SyntaxError::new("this bracket is never closed", span)),
        None => Ok(entries),
    }
}

/// Indentation has no meaning, so a rule pasted from a page reads the same.
fn continues(entry: &Entry, line: &[Token], format: Format) -> bool {
    let ends_open = entry.tokens.last().is_none_or(|last| {
        last.is_separator() || find_arrow(&entry.tokens).is_some_and(|arrow| arrow.end == entry.tokens.len())
    });
    let starts_open = line.first().is_some_and(|token| format.starts_clause(token))
        || find_arrow(line).is_some_and(|arrow| arrow.start == 0);
    entry.label.is_some() && (ends_open || starts_open)
}
