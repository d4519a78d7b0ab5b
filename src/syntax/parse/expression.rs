//! Expressions: modifiers, then trains or calls, then assignments.

use super::pattern::Purpose;
use super::term::refuse_nothing;
use super::{Parser, Tokens};
use crate::limits::MAX_EXPRESSION_TERMS;
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::span::Span;
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{Arrow, Expr, ExprKind, Role};

const BLOCK_HELP: &str = "a block is a function only if it uses 𝕩, 𝕨 or 𝕊; plain x is an ordinary name";

impl Parser {
    /// An expression, or an export such as `a‿b⇐`.
    pub(super) fn statement(&mut self, range: Tokens) -> Result<Expr> {
        if !matches!(self.tokens[range.end - 1].kind, TokenKind::Arrow(Arrow::Export)) {
            return self.expression(range);
        }
        self.usage.exports = true;
        let names = match self.terms(range.start..range.end - 1)?.as_slice() {
            [] => None,
            [names] => Some(Box::new(self.pattern(names.clone(), Purpose::Export)?)),
            _ => {
                return Err(
                    self.error_at(range.end - 1, "⇐ needs a value on its right, or only names on its left")
                );
            }
        };
        Ok(Expr { kind: ExprKind::Export(names), role: Role::Nothing, span: self.span(&range) })
    }

    /// `range` is not empty.
    pub(super) fn expression(&mut self, range: Tokens) -> Result<Expr> {
        let outer_terms = self.open_terms;
        let segments = self.split(range.clone(), |token| matches!(token.kind, TokenKind::Arrow(_)));
        let mut value = None;
        for segment in segments.into_iter().rev() {
            let mut terms = self.terms(segment.clone())?;
            self.check_length(terms.len(), &range)?;
            self.open_terms += terms.len();
            let assignment = match self.tokens[segment.end..range.end].first().map(|token| token.kind) {
                Some(TokenKind::Arrow(arrow)) => {
                    Some(self.assignment(&mut terms, arrow, segment.end, value)?)
                }
                _ => None,
            };
            let terms = terms.into_iter().map(|term| self.term(term)).collect::<Result<_>>()?;
            value = combine(terms, assignment)?;
        }
        self.open_terms = outer_terms;
        value.ok_or_else(|| SyntaxError::new("an expression is missing here", self.span(&range)))
    }

    pub(super) fn check_length(&self, more_terms: usize, range: &Tokens) -> Result<()> {
        if self.open_terms + more_terms > MAX_EXPRESSION_TERMS {
            let message = format!("this expression is longer than the limit of {MAX_EXPRESSION_TERMS} terms");
            return Err(self.error_at(range.start, message));
        }
        Ok(())
    }

    /// Takes the target, and the function of a modified assignment, off the end of `terms`.
    fn assignment(
        &mut self,
        terms: &mut Vec<Tokens>,
        arrow: Arrow,
        at: usize,
        value: Option<Expr>,
    ) -> Result<Expr> {
        let Some(last) = terms.last() else {
            return Err(self.error_at(at, "the arrow needs a name on its left"));
        };
        if let Some(value) = &value {
            refuse_nothing(value, "assigned")?;
        }
        let role = value.as_ref().map_or(Role::Subject, |value| value.role);
        let mut parsed = Vec::new();
        if arrow == Arrow::Change && role == Role::Subject && !self.is_subject_pattern(last) {
            return self.modification(terms, parsed, at, value);
        }
        // In `a +⟜b↩ 1` the name before the arrow is an operand.
        if arrow == Arrow::Change && role == Role::Subject && self.follows_mod2(terms) {
            let operand = terms.pop().expect("the last term was seen above");
            parsed.push(self.term(operand)?);
            return self.modification(terms, parsed, at, value);
        }
        let Some(value) = value else {
            return Err(self.error_at(at, "the arrow needs a value on its right"));
        };
        let last = terms.pop().expect("the last term was seen above");
        let purpose = if arrow == Arrow::Change { Purpose::Change } else { Purpose::Define };
        let target = self.pattern(last.clone(), purpose)?;
        let target_role = self.pattern_role(&last)?;
        if target_role != role {
            let message = format!("cannot assign {} to {}", role.describe(), target_role.describe());
            let help = match value.kind {
                ExprKind::Block(_) if role == Role::Subject && target_role == Role::Function => BLOCK_HELP,
                _ => "a name's spelling gives its role: subject, Function, _modifier1, _modifier2_",
            };
            return Err(SyntaxError::new(message, target.span).with_help(help));
        }
        self.usage.exports |= arrow == Arrow::Export;
        let span = target.span.join(value.span);
        Ok(Expr {
            kind: ExprKind::Assign { target: Box::new(target), arrow, value: Box::new(value) },
            role,
            span,
        })
    }

    /// Whether the term before the last is a 2-modifier, judged without parsing it.
    fn follows_mod2(&self, terms: &[Tokens]) -> bool {
        let [.., term, _] = terms else { return false };
        self.is_mod2(term.clone())
    }

    fn is_mod2(&self, mut term: Tokens) -> bool {
        loop {
            if self.outer(term.clone()).any(|index| self.tokens[index].is('‿')) {
                return false;
            }
            let Some(last) = self.outer(term.clone()).last() else { return false };
            match self.tokens[last].kind {
                TokenKind::Mod2(_) | TokenKind::Special(_, Role::Mod2) => return true,
                TokenKind::Name(name) | TokenKind::System(name) => return name.role() == Role::Mod2,
                TokenKind::Punctuation('{') => return self.is_mod2_block(last),
                // Only a 2-modifier, or its assignment, ends in one.
                TokenKind::Punctuation('(') => term = self.inside(last),
                _ => return false,
            }
        }
    }

    /// `target F↩ x`. `parsed` holds the end of `F`, from right to left.
    fn modification(
        &mut self,
        terms: &mut Vec<Tokens>,
        mut parsed: Vec<Expr>,
        at: usize,
        x: Option<Expr>,
    ) -> Result<Expr> {
        loop {
            let needs_operand = parsed.last().is_none_or(|left| matches!(left.role, Role::Mod1 | Role::Mod2));
            match terms.pop_if(|term| needs_operand || self.is_mod2(term.clone())) {
                Some(term) => parsed.push(self.term(term)?),
                None => break,
            }
        }
        parsed.reverse();
        let f = combine(parsed, None)?.expect("a term stands before the arrow");
        let target = terms.pop().filter(|target| f.role == Role::Function && self.is_subject_pattern(target));
        let Some(target) = target else {
            return Err(self
                .error_at(at, "↩ needs a name in the role of its value, or a subject name and a function"));
        };
        let target = self.pattern(target, Purpose::Modify)?;
        let span = target.span.join(x.as_ref().map_or(self.tokens[at].span, |x| x.span));
        let kind = ExprKind::Modify { target: Box::new(target), f: Box::new(f), x: x.map(Box::new) };
        Ok(Expr { kind, role: Role::Subject, span })
    }
}

/// Joins adjacent terms, and an assignment that follows them, into one expression.
fn combine(mut terms: Vec<Expr>, assignment: Option<Expr>) -> Result<Option<Expr>> {
    if terms.len() + usize::from(assignment.is_some()) <= 1 {
        return Ok(assignment.or(terms.pop()));
    }
    let mut parts = apply_modifiers(terms)?;
    if let Some(assignment) = assignment {
        if assignment.role != Role::Subject {
            let message = format!("the assignment of {} needs parentheses here", assignment.role.describe());
            return Err(SyntaxError::new(message, assignment.span));
        }
        parts.push(assignment);
    }
    let last = parts.pop().expect("there were several terms");
    if last.role == Role::Function { train(parts, last) } else { calls(parts, last) }.map(Some)
}

/// Leaves only subjects, functions and Nothing.
fn apply_modifiers(terms: Vec<Expr>) -> Result<Vec<Expr>> {
    let mut parts = Vec::with_capacity(terms.len());
    let mut terms = terms.into_iter();
    while let Some(term) = terms.next() {
        if !matches!(term.role, Role::Mod1 | Role::Mod2) {
            parts.push(term);
            continue;
        }
        let f = operand(parts.pop(), "left", term.span)?;
        let (span, kind) = if term.role == Role::Mod1 {
            (f.span.join(term.span), ExprKind::Apply1 { f, modifier: Box::new(term) })
        } else {
            let g = operand(terms.next(), "right", term.span)?;
            (f.span.join(g.span), ExprKind::Apply2 { f, modifier: Box::new(term), g })
        };
        parts.push(Expr { kind, role: Role::Function, span });
    }
    Ok(parts)
}

fn operand(term: Option<Expr>, side: &str, modifier: Span) -> Result<Box<Expr>> {
    match term {
        Some(term) if !matches!(term.role, Role::Mod1 | Role::Mod2) => {
            refuse_nothing(&term, "an operand")?;
            Ok(Box::new(term))
        }
        _ => Err(SyntaxError::new(format!("this modifier needs an operand on its {side}"), modifier)),
    }
}

fn calls(mut parts: Vec<Expr>, mut x: Expr) -> Result<Expr> {
    while let Some(f) = parts.pop() {
        if f.role != Role::Function {
            return Err(adjacent_subjects(&f, &x));
        }
        let w = parts.pop_if(|w| w.role != Role::Function);
        let span = w.as_ref().unwrap_or(&f).span.join(x.span);
        let w = w.filter(|w| !matches!(w.kind, ExprKind::Nothing)).map(Box::new);
        let role = x.role;
        x = Expr { kind: ExprKind::Call { w, f: Box::new(f), x: Box::new(x) }, role, span };
    }
    Ok(x)
}

fn train(mut parts: Vec<Expr>, mut h: Expr) -> Result<Expr> {
    while let Some(g) = parts.pop() {
        if g.role != Role::Function {
            return Err(match h.kind {
                ExprKind::Fork { ref f, .. } if f.role != Role::Function => adjacent_subjects(&g, f),
                _ => SyntaxError::new(
                    "this function has a left argument but no right argument",
                    g.span.join(h.span),
                )
                .with_help("to bind a left argument, write k⊸F or k F ⊢"),
            });
        }
        let f = parts.pop();
        let span = f.as_ref().unwrap_or(&g).span.join(h.span);
        let kind = match f.filter(|f| !matches!(f.kind, ExprKind::Nothing)) {
            Some(f) => ExprKind::Fork { f: Box::new(f), g: Box::new(g), h: Box::new(h) },
            None => ExprKind::Atop { g: Box::new(g), h: Box::new(h) },
        };
        h = Expr { kind, role: Role::Function, span };
    }
    Ok(h)
}

fn adjacent_subjects(left: &Expr, right: &Expr) -> SyntaxError {
    let help = match left.kind {
        ExprKind::Name(_) | ExprKind::System(_) | ExprKind::Field { .. } => {
            "a name is called only if it starts with a capital letter; a list is written 1‿2 or ⟨1,2⟩"
        }
        ExprKind::Block(_) => BLOCK_HELP,
        _ => "a list is written 1‿2 or ⟨1,2⟩",
    };
    SyntaxError::new("two subjects stand side by side, with no function between", left.span.join(right.span))
        .with_help(help)
}
