//! Definitions: those of a rule file, the exports of a BQN file, and functions pasted on a left side.

use std::rc::Rc;

use symbol_table::GlobalSymbol;

use super::dialect::{Surroundings, impure};
use super::entry::span_of;
use super::{Contents, parse};
use crate::rules::rule::{Definition, Source, Tier};
use crate::rules::term::DefinitionId;
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::parse::{parse_expression, parse_program};
use crate::syntax::span::Span;
use crate::syntax::token::{Token, TokenKind};
use crate::syntax::tree::{Arrow, Expr, ExprKind, Name, Pattern, PatternKind, Role};

/// `Name ← expression`
pub(super) fn written(name: Name, tokens: &[Token], surroundings: Surroundings) -> Result<Definition> {
    if surroundings.definition(&name).is_some() {
        return Err(SyntaxError::new(format!("duplicate definition of {}", name.spelling), name.span));
    }
    let mut assignment = parse(tokens, name.span, surroundings)?;
    let expression = match std::mem::replace(&mut assignment.kind, ExprKind::Nothing) {
        ExprKind::Assign { value, .. } if surroundings.tier == Tier::User => Some(Rc::from(value)),
        _ => None,
    };
    Ok(Definition { expression, ..of_tokens(name, &tokens[2..], Source::Written, surroundings)? })
}

/// A block that stands on a left side for the very function that it is.
pub(super) fn pasted(block: Expr, tokens: &[Token], surroundings: Surroundings) -> Result<Definition> {
    let tokens: Vec<Token> = (tokens.iter().copied())
        .filter(|token| (block.span.start..block.span.end).contains(&token.span.start))
        .collect();
    let name = Name::new(&format!("Pasted{}", surroundings.definitions.len() + 1), block.span);
    let definition = of_tokens(name, &tokens, Source::Pasted, surroundings)?;
    Ok(Definition { expression: Some(Rc::new(block)), ..definition })
}

fn of_tokens(name: Name, tokens: &[Token], source: Source, surroundings: Surroundings) -> Result<Definition> {
    let mut mentions = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match (token.kind, &tokens[index + 1..]) {
            (TokenKind::Name(name), _) => mentions.push(name.symbol),
            (TokenKind::System(name), rest) => {
                let (path, span) = match rest {
                    [dot, Token { kind: TokenKind::Name(field), .. }, ..] if dot.is('.') => {
                        (format!("{}.{}", name.symbol, field.symbol), token.span.join(field.span))
                    }
                    _ => (name.symbol.to_string(), token.span),
                };
                if !(surroundings.is_pure)(&path) {
                    return Err(impure(surroundings.text_at(span), span));
                }
            }
            _ => {}
        }
    }
    let origin = id(surroundings.file, surroundings.definitions.len(), name);
    Ok(Definition { origin, name, span: span_of(tokens), source, mentions, expression: None })
}

fn id(file: u32, index: usize, name: Name) -> DefinitionId {
    DefinitionId { file, index: index as u32, is_function: name.role() != Role::Subject }
}

/// What a BQN file exports, found without running it.
pub(crate) fn exports(text: &str, base: u32, file: u32) -> Result<Contents> {
    let program = parse_program(text, base)?;
    let mut definitions: Vec<Definition> = Vec::new();
    let mut pending: Vec<&Expr> = program.statements.iter().rev().map(|statement| &statement.expr).collect();
    let (mut exported, mut values) = (Vec::new(), Vec::new());
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Assign { target, arrow, value } => {
                if *arrow == Arrow::Export {
                    assigned(target, &mut exported);
                }
                if let PatternKind::Name(name) = target.kind {
                    values.push((name.symbol, &**value));
                }
            }
            ExprKind::Export(Some(target)) => assigned(target, &mut exported),
            _ => {}
        }
        pending.extend(expr.children());
    }
    for name in exported {
        // A rule file has none of the library's other names, so only a closed expression means the same there.
        let mut own = values.iter().filter(|(symbol, _)| *symbol == name.symbol);
        let value = own.next().filter(|(_, value)| own.next().is_none() && free_names(value).is_empty());
        let span = value.map_or(name.span, |(_, value)| value.span);
        let again =
            |_| parse_expression(&text[(span.start - base) as usize..(span.end - base) as usize], span.start);
        let expression = value.map(again).and_then(Result::ok).map(Rc::new);
        if definitions.iter().all(|known| known.name.symbol != name.symbol) {
            let (origin, mentions) = (id(file, definitions.len(), name), Vec::new());
            definitions.push(Definition {
                origin,
                name,
                span,
                source: Source::Exported,
                mentions,
                expression,
            });
        }
    }
    if definitions.is_empty() {
        let error = SyntaxError::new("this file exports nothing", Span { start: base, end: base });
        return Err(error.with_help("define what the rules are about with ⇐, as in   Fact ⇐ {…}"));
    }
    Ok(Contents { definitions, ..Contents::default() })
}

fn assigned(pattern: &Pattern, names: &mut Vec<Name>) {
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        if let PatternKind::Name(name) = pattern.kind {
            names.push(name);
        }
        pending.extend(pattern.children().iter().rev());
    }
}

/// The names that an expression reads, and that nothing in it defines.
pub(super) fn free_names(expr: &Expr) -> Vec<Name> {
    let (mut read, mut defined, mut pending) = (Vec::new(), Vec::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Name(name) => read.push(*name),
            ExprKind::Assign { target, arrow: Arrow::Change, .. } | ExprKind::Modify { target, .. } => {
                assigned(target, &mut read)
            }
            ExprKind::Assign { target, .. } => assigned(target, &mut defined),
            ExprKind::Block(block) => {
                for body in &block.bodies {
                    if let Some(header) = &body.header {
                        defined.extend(header.label);
                        let patterns = [&header.f, &header.g, &header.w, &header.x];
                        patterns.into_iter().flatten().for_each(|pattern| assigned(pattern, &mut defined));
                    }
                    pending.extend(body.statements.iter().map(|statement| &statement.expr));
                }
            }
            _ => {}
        }
        pending.extend(expr.children());
    }
    let defined: Vec<GlobalSymbol> = defined.iter().map(|name| name.symbol).collect();
    read.retain(|name| !defined.contains(&name.symbol));
    read
}
