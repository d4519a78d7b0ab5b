//! Terms: what binds tighter than any application. Atoms, fields and strands.

use super::{Parser, Tokens};
use crate::limits::with_stack;
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::token::TokenKind;
use crate::syntax::tree::{Expr, ExprKind, Role};

impl Parser {
    /// Cuts `range` into terms, without parsing them.
    pub(super) fn terms(&self, range: Tokens) -> Result<Vec<Tokens>> {
        let mut terms: Vec<Tokens> = Vec::new();
        let mut joiner = None;
        for index in self.outer(range) {
            let token = &self.tokens[index];
            let end = self.after[index] as usize;
            match token.kind {
                TokenKind::Punctuation('‿' | '.') if terms.is_empty() || joiner.is_some() => {
                    return Err(self.dangling(index));
                }
                TokenKind::Punctuation('‿' | '.') => joiner = Some(index),
                TokenKind::Punctuation(';') => {
                    return Err(self.misplaced(index, "separates the bodies of a block"));
                }
                TokenKind::Punctuation(':') => return Err(self.misplaced(index, "ends the header of a body")),
                TokenKind::Punctuation('?') => {
                    return Err(self.misplaced(index, "ends a predicate in a body"));
                }
                TokenKind::Separator => return Err(self.misplaced(index, "separates statements or elements")),
                TokenKind::Arrow(_) => return Err(self.misplaced(index, "assigns")),
                _ => match terms.last_mut() {
                    Some(last) if joiner.take().is_some() => last.end = end,
                    _ => terms.push(index..end),
                },
            }
        }
        joiner.map_or(Ok(terms), |index| Err(self.dangling(index)))
    }

    fn misplaced(&self, index: usize, job: &str) -> SyntaxError {
        let text = self.text(self.tokens[index].span);
        let name = if text.trim().is_empty() { "a line end" } else { text };
        self.error_at(index, format!("{name} {job}, and cannot stand here"))
    }

    fn dangling(&self, index: usize) -> SyntaxError {
        if self.tokens[index].is('‿') {
            self.error_at(index, "‿ needs an element on each side")
        } else {
            self.error_at(index, "a dot stands between a namespace and a name, or between two digits")
        }
    }

    pub(super) fn term(&mut self, range: Tokens) -> Result<Expr> {
        let parts = self.split(range.clone(), |token| token.is('‿'));
        if parts.len() == 1 {
            return self.fields(range);
        }
        let elements =
            parts.into_iter().map(|part| self.fields(part).and_then(element)).collect::<Result<_>>()?;
        Ok(Expr { kind: ExprKind::List(elements), role: Role::Subject, span: self.span(&range) })
    }

    /// An atom and the `.name` parts after it.
    fn fields(&mut self, range: Tokens) -> Result<Expr> {
        let mut expr = with_stack(|| self.atom(range.start))?;
        let dots = (self.after[range.start] as usize..range.end).step_by(2);
        self.check_length(dots.len(), &range)?;
        for dot in dots {
            let TokenKind::Name(name) = self.tokens[dot + 1].kind else {
                return Err(self.dangling(dot));
            };
            if expr.role != Role::Subject {
                let message = format!("only a subject has fields, but this is {}", expr.role.describe());
                return Err(SyntaxError::new(message, expr.span));
            }
            let span = expr.span.join(name.span);
            expr =
                Expr { kind: ExprKind::Field { namespace: Box::new(expr), name }, role: name.role(), span };
        }
        Ok(expr)
    }

    /// The token at `index`, or the bracket that it opens.
    pub(super) fn atom(&mut self, index: usize) -> Result<Expr> {
        let span = self.span(&(index..self.after[index] as usize));
        let (kind, role) = match self.tokens[index].kind {
            TokenKind::Number(number) => (ExprKind::Number(number), Role::Subject),
            TokenKind::Char(character) => (ExprKind::Char(character), Role::Subject),
            TokenKind::Text => {
                let quoted = self.text(span);
                (ExprKind::Text(quoted[1..quoted.len() - 1].replace("\"\"", "\"")), Role::Subject)
            }
            TokenKind::Name(name) => (ExprKind::Name(name), name.role()),
            TokenKind::System(name) => (ExprKind::System(name), name.role()),
            TokenKind::Special(special, role) => {
                self.usage.mention(special, role, span);
                (ExprKind::Special(special), role)
            }
            TokenKind::Prim(prim) => (ExprKind::Prim(prim), Role::Function),
            TokenKind::Mod1(modifier) => (ExprKind::Mod1(modifier), Role::Mod1),
            TokenKind::Mod2(modifier) => (ExprKind::Mod2(modifier), Role::Mod2),
            TokenKind::Punctuation('·') => (ExprKind::Nothing, Role::Nothing),
            TokenKind::Punctuation('⟨') => (ExprKind::List(self.elements(index)?), Role::Subject),
            TokenKind::Punctuation('[') => {
                let cells = self.elements(index)?;
                if cells.is_empty() {
                    return Err(SyntaxError::new("[] needs at least one cell", span)
                        .with_help("the empty list is ⟨⟩"));
                }
                (ExprKind::Array(cells), Role::Subject)
            }
            TokenKind::Punctuation('(') => {
                if self.inside(index).is_empty() {
                    return Err(
                        SyntaxError::new("the parentheses are empty", span).with_help("the empty list is ⟨⟩")
                    );
                }
                let mut inner = self.expression(self.inside(index))?;
                inner.span = span;
                return Ok(inner);
            }
            TokenKind::Punctuation('{') => {
                let block = self.block(index)?;
                let role = block.kind.role();
                (ExprKind::Block(block.into()), role)
            }
            _ => return Err(self.error_at(index, "a value should stand here")),
        };
        Ok(Expr { kind, role, span })
    }

    fn elements(&mut self, open: usize) -> Result<Vec<Expr>> {
        self.items(self.inside(open))
            .into_iter()
            .map(|item| self.expression(item).and_then(element))
            .collect()
    }
}

fn element(expr: Expr) -> Result<Expr> {
    refuse_nothing(&expr, "an element of a list")?;
    Ok(expr)
}

pub(super) fn refuse_nothing(expr: &Expr, place: &str) -> Result<()> {
    if expr.role == Role::Nothing {
        return Err(SyntaxError::new(format!("Nothing (·) cannot be {place}"), expr.span));
    }
    Ok(())
}
