//! Block headers: `w F _label_ G˜⁼ x`.

use super::pattern::Purpose;
use super::{Parser, Tokens};
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::glyph::Mod1;
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{Direction, Header, Pattern, PatternKind, Role, Special, Valence};

/// A header and what it says about its block and body.
pub(super) struct Heading {
    pub(super) header: Header,
    pub(super) role: Role,
    pub(super) valence: Valence,
    pub(super) direction: Direction,
}

impl Parser {
    /// `range` is not empty.
    pub(super) fn heading(&mut self, range: Tokens) -> Result<Heading> {
        let span = self.span(&range);
        let error = |message: &str| SyntaxError::new(message, span);
        let terms = self.terms(range)?;
        let mut header = Header { span, ..Header::default() };
        let Some((label_at, role)) = self.find_label(&terms) else {
            let [x] = terms.as_slice() else {
                return Err(
                    error("a header needs 𝕊, _𝕣, _𝕣_ or a name for the block").with_help("as in 𝕨 𝕊 𝕩:")
                );
            };
            header.x = Some(self.input(x, Special::X)?);
            return Ok(Heading {
                header,
                role: Role::Function,
                valence: Valence::Monadic,
                direction: Direction::Forward,
            });
        };
        if let TokenKind::Name(name) = self.tokens[terms[label_at].start].kind {
            header.label = Some(name);
        }
        let (mut left, mut right) = (&terms[..label_at], &terms[label_at + 1..]);
        if matches!(role, Role::Mod1 | Role::Mod2) && terms.len() > 1 {
            let f = left.split_off_last().ok_or_else(|| error("the header lacks its left operand"))?;
            header.f = Some(self.input(f, Special::F)?);
            if role == Role::Mod2 {
                let g = right.split_off_first().ok_or_else(|| error("the header lacks its right operand"))?;
                header.g = Some(self.input(g, Special::G)?);
            }
        }
        let direction = match right {
            [swap, undo, ..] if self.is_mod1(swap, Mod1::Swap) && self.is_mod1(undo, Mod1::Undo) => {
                right = &right[2..];
                Direction::SwappedUndo
            }
            [undo, ..] if self.is_mod1(undo, Mod1::Undo) => {
                right = &right[1..];
                Direction::Undo
            }
            _ => Direction::Forward,
        };
        let swapped = direction == Direction::SwappedUndo;
        let valence = match (left, right) {
            ([], []) if direction != Direction::Forward && role != Role::Function => {
                return Err(error("a modifier's undo header needs its argument, as in 𝔽_𝕣⁼𝕩"));
            }
            ([], []) => Valence::Either,
            ([], [_]) if swapped => return Err(error("a ˜⁼ header needs a left argument")),
            ([], [x]) => {
                header.x = Some(self.input(x, Special::X)?);
                Valence::Monadic
            }
            ([w], [x]) => {
                header.x = Some(self.input(x, Special::X)?);
                let w = header.w.insert(self.input(w, Special::W)?);
                if matches!(w.kind, PatternKind::Special(_)) { Valence::Either } else { Valence::Dyadic }
            }
            ([_], []) => return Err(error("the header has a left argument but no right argument")),
            _ => {
                return Err(error(
                    "a header has at most one argument on each side, and no modifier but ⁼ or ˜⁼",
                ));
            }
        };
        Ok(Heading { header, role, valence: if swapped { Valence::Dyadic } else { valence }, direction })
    }

    /// The term that names the block. A modifier outranks a function, which may be its operand.
    fn find_label(&self, terms: &[Tokens]) -> Option<(usize, Role)> {
        let label_role = |term: &Tokens| match self.tokens[term.start].kind {
            _ if term.len() > 1 => None,
            TokenKind::Name(name) => {
                Some(name.role()).filter(|&role| role != Role::Subject || terms.len() == 1)
            }
            TokenKind::Special(Special::S | Special::R, role) if role != Role::Subject => Some(role),
            _ => None,
        };
        let labels = || terms.iter().enumerate().filter_map(|(index, term)| Some((index, label_role(term)?)));
        labels().find(|(_, role)| matches!(role, Role::Mod1 | Role::Mod2)).or_else(|| labels().next())
    }

    fn is_mod1(&self, term: &Tokens, wanted: Mod1) -> bool {
        term.len() == 1 && matches!(self.tokens[term.start].kind, TokenKind::Mod1(found) if found == wanted)
    }

    /// An argument or operand, whose special name is `own`.
    fn input(&mut self, term: &Tokens, own: Special) -> Result<Pattern> {
        let span = self.span(term);
        let (pattern, role) = match self.tokens[term.start].kind {
            TokenKind::Special(special, role) if term.len() == 1 && special == own => {
                (Pattern { kind: PatternKind::Special(own), span }, role)
            }
            TokenKind::Special(..) => {
                return Err(self.error_at(term.start, "this special name is out of its place in the header"));
            }
            TokenKind::Punctuation('(') => (self.pattern(term.clone(), Purpose::Header)?, Role::Subject),
            _ => (self.pattern(term.clone(), Purpose::Header)?, self.pattern_role(term)?),
        };
        match (role, own) {
            (Role::Subject, _) | (Role::Function, Special::F | Special::G) => Ok(pattern),
            _ => {
                Err(SyntaxError::new(format!("this input of the header cannot be {}", role.describe()), span))
            }
        }
    }
}
