//! Blocks: their bodies, and the kind that their headers and special names give them.

use super::header::Heading;
use super::term::refuse_nothing;
use super::{Parser, Tokens};
use crate::limits::with_stack;
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::span::Span;
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{
    Block, BlockKind, Body, Direction, Expr, ExprKind, Role, Special, Statement, Valence,
};

/// What a block mentions outside its inner blocks.
#[derive(Default)]
pub(super) struct Usage {
    /// The first mention of each spelling.
    specials: Vec<(Special, Role, Span)>,
    /// Whether the current body exports.
    pub(super) exports: bool,
}

impl Usage {
    pub(super) fn mention(&mut self, special: Special, role: Role, span: Span) {
        if !self.specials.iter().any(|&(seen, seen_role, _)| (seen, seen_role) == (special, role)) {
            self.specials.push((special, role, span));
        }
    }

    pub(super) fn mentions(&self) -> impl Iterator<Item = (Special, Span)> {
        self.specials.iter().map(|&(special, _, span)| (special, span))
    }
}

/// The least role of a block that has this special name.
fn role_needed(special: Special, spelled: Role) -> Role {
    match special {
        Special::W | Special::X | Special::S => Role::Function,
        Special::R if spelled == Role::Mod2 => Role::Mod2,
        Special::F | Special::R => Role::Mod1,
        Special::G => Role::Mod2,
    }
}

impl Parser {
    pub(super) fn block(&mut self, open: usize) -> Result<Block> {
        let span = self.span(&(open..self.after[open] as usize));
        let outer_usage = std::mem::take(&mut self.usage);
        let mut bodies = Vec::new();
        let mut declared = None;
        for case in self.split(self.inside(open), |token| token.is(';')) {
            let (heading, statements) = self.split_heading(case.clone())?;
            if let Some(heading) = &heading
                && *declared.get_or_insert(heading.role) != heading.role
            {
                let message = "this header makes a different kind of block than the one before it";
                return Err(SyntaxError::new(message, heading.header.span));
            }
            bodies.push(self.body(heading, statements, self.tokens[case.end].span)?);
        }
        let usage = std::mem::replace(&mut self.usage, outer_usage);
        let kind = self.block_kind(&usage, declared, &bodies)?;
        share_out_general_bodies(&mut bodies, kind)?;
        bodies.iter().filter(|body| body.valence == Valence::Monadic).try_for_each(refuse_required_w)?;
        Ok(Block { kind, bodies, span, source: self.source.clone(), source_base: self.base })
    }

    /// Whether the block that opens here is a 2-modifier, judged without parsing it.
    pub(super) fn is_mod2_block(&self, open: usize) -> bool {
        let header_end = self.outer(self.inside(open)).find(|&index| self.tokens[index].is(':'));
        let mut index = open + 1;
        while index < self.inside(open).end {
            match self.tokens[index].kind {
                TokenKind::Special(special, role) if role_needed(special, role) == Role::Mod2 => return true,
                TokenKind::Name(name) if name.role() == Role::Mod2 && Some(index) < header_end => {
                    return true;
                }
                TokenKind::Punctuation('{') => index = self.after[index] as usize,
                _ => index += 1,
            }
        }
        false
    }

    fn split_heading(&mut self, case: Tokens) -> Result<(Option<Heading>, Tokens)> {
        let Some(colon) = self.outer(case.clone()).find(|&index| self.tokens[index].is(':')) else {
            return Ok((None, case));
        };
        let header = self.trim(case.start..colon);
        if header.is_empty() {
            return Err(self.error_at(colon, "a header is missing before this colon"));
        }
        Ok((Some(self.heading(header)?), colon + 1..case.end))
    }

    /// `end` is the `;` or `}` after the body.
    pub(super) fn body(&mut self, heading: Option<Heading>, range: Tokens, end: Span) -> Result<Body> {
        self.usage.exports = false;
        let mut statements = Vec::new();
        for stretch in self.split(range.clone(), |token| token.is('?')) {
            let before_question = stretch.end < range.end;
            let items = self.items(stretch.clone());
            if items.is_empty() {
                return Err(match before_question {
                    true => self.error_at(stretch.end, "? needs a condition before it"),
                    false if statements.is_empty() => SyntaxError::new("the body before this is empty", end),
                    false => self.error_at(stretch.start - 1, "a body cannot end with a predicate"),
                });
            }
            let count = items.len();
            for (index, item) in items.into_iter().enumerate() {
                let is_predicate = before_question && index + 1 == count;
                let expr = self.statement(item)?;
                if is_predicate {
                    refuse_nothing(&expr, "a predicate")?;
                }
                statements.push(Statement { expr, is_predicate });
            }
        }
        let exports = self.usage.exports;
        if let Some(last) = statements.last().filter(|_| !exports) {
            refuse_nothing(&last.expr, "a result")?;
        }
        let span = self.span(&self.trim(range));
        Ok(match heading {
            Some(Heading { header, valence, direction, .. }) => Body {
                span: header.span.join(span),
                header: Some(header),
                statements,
                valence,
                direction,
                exports,
            },
            None => Body {
                header: None,
                statements,
                valence: Valence::Either,
                direction: Direction::Forward,
                exports,
                span,
            },
        })
    }

    fn block_kind(&self, usage: &Usage, declared: Option<Role>, bodies: &[Body]) -> Result<BlockKind> {
        let needs = || usage.specials.iter().map(|&(special, spelled, _)| role_needed(special, spelled));
        let role = declared.or_else(|| needs().max_by_key(|&role| role as u8)).unwrap_or(Role::Subject);
        for &(special, spelled, span) in &usage.specials {
            let misspelled = special == Special::R && spelled != Role::Subject && spelled != role;
            if misspelled || role_needed(special, spelled) as u8 > role as u8 {
                let message =
                    format!("{} cannot be used in a block that is {}", self.text(span), role.describe());
                return Err(SyntaxError::new(message, span));
            }
        }
        let headers = || bodies.iter().filter_map(|body| body.header.as_ref());
        let deferred =
            needs().any(|role| role == Role::Function) || headers().any(|header| header.x.is_some());
        if deferred && let Some(header) = headers().find(|header| header.f.is_some() && header.x.is_none()) {
            let message = "this header has no argument, but its modifier takes arguments";
            return Err(SyntaxError::new(message, header.span).with_help("add 𝕩 to the header"));
        }
        Ok(match role {
            Role::Function => BlockKind::Function,
            Role::Mod1 => BlockKind::Mod1 { deferred },
            Role::Mod2 => BlockKind::Mod2 { deferred },
            Role::Subject | Role::Nothing => BlockKind::Immediate,
        })
    }
}

/// Checks that the bodies that match everything come last. Of two, the first is the monadic one.
fn share_out_general_bodies(bodies: &mut [Body], kind: BlockKind) -> Result<()> {
    let is_general = |body: &Body| {
        let only_label =
            body.header.as_ref().is_some_and(|header| header.f.is_none() && !kind.takes_arguments());
        (body.header.is_none() || only_label)
            && !body.statements.iter().any(|statement| statement.is_predicate)
    };
    let first_general = bodies.iter().position(is_general).unwrap_or(bodies.len());
    let general = &mut bodies[first_general..];
    if let Some(late) = general.iter().find(|body| !is_general(body)) {
        let message = "a body with a header or predicate must come before those with neither";
        return Err(SyntaxError::new(message, late.span));
    }
    if let Some(extra) = general.get(if kind.takes_arguments() { 2 } else { 1 }) {
        return Err(SyntaxError::new("this body can never run: those before it take every case", extra.span));
    }
    if let [monadic, dyadic] = general {
        monadic.valence = Valence::Monadic;
        dyadic.valence = Valence::Dyadic;
    }
    Ok(())
}

/// In a monadic body `𝕨` is Nothing, so it may stand only where `·` may.
fn refuse_required_w(body: &Body) -> Result<()> {
    for (index, statement) in body.statements.iter().enumerate() {
        let is_result = index + 1 == body.statements.len() && !body.exports;
        if let Some(span) = required_w(&statement.expr, is_result || statement.is_predicate) {
            return Err(SyntaxError::new("𝕨 is needed here, but this body takes only one argument", span));
        }
    }
    Ok(())
}

fn required_w(expr: &Expr, needs_value: bool) -> Option<Span> {
    with_stack(|| match &expr.kind {
        ExprKind::Special(Special::W) => {
            Some(expr.span).filter(|_| needs_value || expr.role != Role::Subject)
        }
        ExprKind::Call { w, f, x } => required_w(x, needs_value)
            .or_else(|| required_w(f, true))
            .or_else(|| required_w(w.as_deref()?, false)),
        ExprKind::Fork { f, g, h } => {
            required_w(h, true).or_else(|| required_w(g, true)).or_else(|| required_w(f, false))
        }
        _ => expr.children().into_iter().find_map(|child| required_w(child, true)),
    })
}
