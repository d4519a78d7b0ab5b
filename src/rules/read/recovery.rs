//! Reads a recovery: `a←{…}, b←{…} → u ← …, v ← …`.

use egg::Id;

use super::dialect::{Part, Surroundings};
use super::entry::{Format, span_of, split_before, top_level};
use super::form::Reader;
use super::{Pieces, parse};
use crate::rules::pattern::Matcher;
use crate::rules::rule::{Form, Head, Outcome, Variable, VariableKind};
use crate::rules::term::Op;
use crate::rules::translate::Meaning;
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::span::Span;
use crate::syntax::token::{Token, TokenKind};
use crate::syntax::tree::{Arrow, ExprKind, Role, Special};

const SHAPE: &str = "a recovery reads   name: a←{⍷u}, i←{⊐u} → u ← i⊏a";

fn definition_arrow(tokens: &[Token]) -> Option<usize> {
    top_level(tokens).find(|&index| matches!(tokens[index].kind, TokenKind::Arrow(Arrow::Define)))
}

pub(super) fn is_recovery(pieces: &Pieces, surroundings: Surroundings) -> bool {
    let starts_with_braces = pieces.left.first().is_some_and(|token| token.is('{'));
    let has_several = top_level(pieces.left).any(|index| pieces.left[index].is_separator());
    surroundings.format == Format::Two
        && (definition_arrow(pieces.left).is_some() || (starts_with_braces && has_several))
}

/// The items of a side, each cut at its `←`.
fn assignments<'t>(tokens: &'t [Token], after: Span) -> Result<Vec<(&'t [Token], &'t [Token])>> {
    let items = split_before(tokens, Token::is_separator).into_iter();
    let items = items.map(|item| &item[usize::from(item.first().is_some_and(Token::is_separator))..]);
    let cut = |item: &'t [Token]| match definition_arrow(item) {
        Some(arrow) if arrow > 0 => Ok((&item[..arrow], &item[arrow + 1..])),
        _ => {
            let span = if item.is_empty() { after } else { span_of(item) };
            Err(SyntaxError::new("this part of a recovery needs a name and ←", span).with_help(SHAPE))
        }
    };
    items.map(cut).collect()
}

impl Reader<'_> {
    pub(super) fn recovery(mut self, pieces: &Pieces) -> Result<Form> {
        let mut given = Vec::new();
        for (name, pattern) in assignments(pieces.left, pieces.name)? {
            given.push(self.known_part(name, pattern)?);
        }
        self.is_law = true;
        let conditions = self.conditions(pieces)?;
        let mut found = Vec::new();
        for (target, value) in assignments(pieces.right, pieces.arrow)? {
            let value = self.subject(&parse(value, span_of(target), self.surroundings)?, Part::Result)?;
            found.push((self.target(target)?, value));
        }
        let guards = self.guards(pieces, None)?;
        found.iter_mut().for_each(|(_, value)| *value = self.guarded(&guards, *value));
        let function = given[0].1;
        Ok(Form {
            head: Head::Recovery,
            dyadic: false,
            terms: self.translator.terms,
            variables: self.translator.dialect.variables,
            function,
            left_argument: None,
            matcher: Matcher::new(function),
            conditions,
            outcome: Outcome::Recovered { given, found },
        })
    }

    fn known_part(&mut self, name: &[Token], pattern: &[Token]) -> Result<(u32, Id)> {
        let braces = parse(pattern, span_of(name), self.surroundings)?;
        if !matches!(braces.kind, ExprKind::Block(_)) {
            return Err(SyntaxError::new("a known part stands in braces", braces.span).with_help(SHAPE));
        }
        let body = self.pattern(&braces)?;
        let variables = &mut self.translator.dialect.variables;
        match *name {
            [Token { kind: TokenKind::Name(name), .. }]
                if name.role() == Role::Subject
                    && variables.iter().all(|known| known.name.symbol != name.symbol) =>
            {
                variables.push(Variable { name, kind: VariableKind::Value });
                Ok((variables.len() as u32 - 1, self.translator.terms[body].children[0]))
            }
            _ => Err(SyntaxError::new("a known part needs a new name in lower case", span_of(name))),
        }
    }

    /// What becomes known. Here `𝕩` is the unknown, as it is in braces.
    fn target(&mut self, tokens: &[Token]) -> Result<Id> {
        let expr = parse(tokens, Span::NONE, self.surroundings)?;
        let unknown = self.translator.terms.leaf(Op::Unknown);
        self.translator.set_special(self.scope, Special::X, Meaning::Term(unknown));
        let target = self.subject(&expr, Part::Question);
        self.translator.set_special(self.scope, Special::X, Meaning::Term(self.x));
        let target = target?;
        let node = &self.translator.terms[target];
        Ok(if node.op == Op::Body { node.children[0] } else { target })
    }
}
