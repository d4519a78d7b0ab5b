//! The targets of assignments and the inputs of headers.

use super::{Parser, Tokens};
use crate::limits::with_stack;
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{Arrow, Pattern, PatternKind, Role};

/// What a pattern is for, which decides the forms it may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Define,
    Change,
    /// Read as an argument, then changed.
    Modify,
    Export,
    Header,
}

impl Parser {
    /// Parses one term as a pattern.
    pub(super) fn pattern(&mut self, term: Tokens, purpose: Purpose) -> Result<Pattern> {
        let span = self.span(&term);
        let parts = self.split(term.clone(), |token| token.is('‿'));
        let kind = if parts.len() > 1 {
            PatternKind::List(
                parts.into_iter().map(|part| self.pattern(part, purpose)).collect::<Result<_>>()?,
            )
        } else if self.after[term.start] as usize != term.end {
            return Err(SyntaxError::new("a field of a namespace cannot be assigned from outside", span));
        } else if self.tokens[term.start].is('(') {
            return with_stack(|| self.lone_pattern(self.inside(term.start), term.start, purpose));
        } else {
            with_stack(|| self.pattern_atom(term.start, purpose))?
        };
        Ok(Pattern { kind, span })
    }

    /// A range that must be exactly one term. `near` is where to point if it is empty.
    fn lone_pattern(&mut self, range: Tokens, near: usize, purpose: Purpose) -> Result<Pattern> {
        match self.terms(range.clone())?.as_slice() {
            [term] => self.pattern(term.clone(), purpose),
            [] => Err(self.error_at(near, "a name is missing here")),
            _ => {
                Err(SyntaxError::new("a pattern holds names and lists, not applications", self.span(&range)))
            }
        }
    }

    fn pattern_atom(&mut self, index: usize, purpose: Purpose) -> Result<PatternKind> {
        let token = self.tokens[index];
        Ok(match token.kind {
            TokenKind::Name(name) => PatternKind::Name(name),
            TokenKind::Special(special, role) if matches!(purpose, Purpose::Change | Purpose::Modify) => {
                self.usage.mention(special, role, token.span);
                PatternKind::Special(special)
            }
            TokenKind::Special(..) => {
                let message =
                    format!("{} cannot be defined here, only changed with ↩", self.text(token.span));
                return Err(self.error_at(index, message));
            }
            TokenKind::Punctuation('·') if purpose == Purpose::Modify => {
                return Err(self.error_at(index, "· has no value to modify"));
            }
            TokenKind::Punctuation('·') => PatternKind::Skip,
            TokenKind::Number(_) | TokenKind::Char(_) | TokenKind::Text if purpose == Purpose::Header => {
                PatternKind::Literal(self.atom(index)?)
            }
            TokenKind::Punctuation('⟨') => {
                let entries = self.items(self.inside(index)).into_iter();
                PatternKind::List(entries.map(|entry| self.entry(entry, purpose)).collect::<Result<_>>()?)
            }
            TokenKind::Punctuation('[') => {
                let cells = self.items(self.inside(index));
                if cells.is_empty() && purpose == Purpose::Modify {
                    return Err(self.error_at(index, "[] has no value to modify"));
                }
                let cells = cells.into_iter().map(|cell| self.lone_pattern(cell, index, purpose));
                PatternKind::Array(cells.collect::<Result<_>>()?)
            }
            _ if purpose == Purpose::Header => {
                return Err(self.error_at(index, "a header's input is a name, a literal or a list of those"));
            }
            _ => return Err(self.error_at(index, "only a name or a list of names can be assigned")),
        })
    }

    /// An element of `⟨…⟩`, which alone may be `target⇐field`.
    fn entry(&mut self, range: Tokens, purpose: Purpose) -> Result<Pattern> {
        if range.len() >= 2
            && let TokenKind::Arrow(Arrow::Export) = self.tokens[range.end - 2].kind
            && let TokenKind::Name(field) = self.tokens[range.end - 1].kind
        {
            if purpose == Purpose::Modify {
                return Err(self.error_at(range.end - 2, "a field alias has no value to modify"));
            }
            let target = Box::new(self.lone_pattern(range.start..range.end - 2, range.end - 2, purpose)?);
            return Ok(Pattern { kind: PatternKind::Alias { target, field }, span: self.span(&range) });
        }
        self.lone_pattern(range.clone(), range.start, purpose)
    }

    /// Whether a term has the outward form of a pattern in the subject role.
    pub(super) fn is_subject_pattern(&self, term: &Tokens) -> bool {
        let mut term = term.clone();
        loop {
            if self.outer(term.clone()).any(|index| self.tokens[index].is('‿')) {
                return true;
            }
            let Some(last) = self.outer(term.clone()).last() else { return false };
            match self.tokens[last].kind {
                TokenKind::Name(name) => return name.role() == Role::Subject,
                TokenKind::Special(_, role) => return role == Role::Subject,
                TokenKind::Punctuation('(') => match self.terms(self.inside(last)).as_deref() {
                    Ok([inner]) => term = inner.clone(),
                    _ => return false,
                },
                TokenKind::Punctuation('⟨' | '[' | '·') => return true,
                _ => return false,
            }
        }
    }

    /// The role of a term that has parsed as a pattern.
    pub(super) fn pattern_role(&self, term: &Tokens) -> Result<Role> {
        match self.tokens[term.start].kind {
            TokenKind::Name(name) if term.len() == 1 => Ok(name.role()),
            TokenKind::Special(_, role) if term.len() == 1 => Ok(role),
            TokenKind::Punctuation('(') if !self.is_subject_pattern(term) => {
                Err(SyntaxError::new("only a subject can be assigned in parentheses", self.span(term)))
            }
            _ => Ok(Role::Subject),
        }
    }
}
