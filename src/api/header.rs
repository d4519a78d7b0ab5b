//! A function and its inverse as one block with an undo header.

use crate::array::{DerivedKind, Result, Value};
use crate::eval::inferred::inversion::source_of;
use crate::eval::{Closure, Interpreter};
use crate::print::phrase::{Class, Phrase, spaced};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::parse::parse_expression;
use crate::syntax::token::{Token, TokenKind, tokenise};
use crate::syntax::tree::{Block, BlockKind, Body, Direction, Expr, ExprKind, Special};

/// Parts nested deeper than this stay tacit.
const DEEPEST_WRITTEN_OUT: usize = 64;

pub(super) fn block(interpreter: &mut Interpreter, f: &Value, inverse: &str, dyadic: bool) -> Result<String> {
    let source = source_of(interpreter, f)?.text;
    let parsed = f.downcast::<Closure>().map(|_| parse_expression(&source, 1)).transpose()?;
    let own = parsed.as_ref().and_then(function_block);
    let is_undo = |body: &Body| body.direction == Direction::Undo && body.valence.accepts(dyadic);
    if own.is_some_and(|own| own.bodies.iter().any(is_undo)) {
        return Ok(source);
    }
    let undo = undo_bodies(inverse, dyadic)?;
    let forward = match (own, parsed.as_ref().and_then(with_captures)) {
        (Some(own), _) if is_plain(own) => inside(own).to_owned(),
        // Bodies without a header must come last.
        (Some(own), _) => return Ok(format!("{{{undo} ; {}}}", inside(own))),
        (_, Some(body)) => body,
        _ => {
            let w = dyadic.then(|| Phrase::atom("𝕨"));
            written_out(interpreter, f, w, Phrase::atom("𝕩"), 0)?.into_subject().text
        }
    };
    let is_about_left = |token: &Token| matches!(token.kind, TokenKind::Special(Special::W | Special::S, _));
    let has_left = dyadic || outer_tokens(&forward).iter().any(is_about_left);
    Ok(format!("{{{}𝕊𝕩: {forward} ; {undo}}}", if has_left { "𝕨" } else { "" }))
}

/// Whether the function is a block that uses its own `𝕨`.
pub(super) fn mentions_left(f: &Value) -> bool {
    let is_left = |token: &Token| matches!(token.kind, TokenKind::Special(Special::W, _));
    f.downcast::<Closure>().is_some_and(|closure| outer_tokens(inside(closure.syntax())).iter().any(is_left))
}

fn function_block(expr: &Expr) -> Option<&Block> {
    match &expr.kind {
        ExprKind::Block(block) if block.kind == BlockKind::Function => Some(block),
        _ => None,
    }
}

fn inside(block: &Block) -> &str {
    let text = block.text();
    text[1..text.len() - 1].trim()
}

/// Whether it has one body, and that has no header.
fn is_plain(block: &Block) -> bool {
    matches!(&block.bodies[..], [body] if body.header.is_none())
}

/// One body for `{k←3 ⋄ {k×𝕩}}{𝔽}`, which is how a block that captures variables is written.
fn with_captures(expr: &Expr) -> Option<String> {
    let ExprKind::Apply1 { f, .. } = &expr.kind else { return None };
    let ExprKind::Block(outer) = &f.kind else { return None };
    let last = &outer.bodies.first()?.statements.last()?.expr;
    let inner = function_block(last).filter(|inner| is_plain(inner))?;
    // A variable that the block changes has to last from one call to the next.
    let definitions = inside(outer).strip_suffix(inner.text()).filter(|_| !outer.text().contains('↩'))?;
    let names = |text: &str| -> Vec<_> {
        let tokens = outer_tokens(text);
        let name =
            |token: &Token| if let TokenKind::Name(name) = token.kind { Some(name.symbol) } else { None };
        tokens.iter().filter_map(name).collect()
    };
    // A name that the body defines again would clash, so then the body stays in its own braces.
    let (captured, body) = (names(definitions), inside(inner));
    let mut targets = body.split(['⋄', ',', '?']).filter_map(|statement| statement.rsplit_once('←'));
    let clashes = targets.any(|(target, _)| names(target).iter().any(|name| captured.contains(name)));
    let merged = format!("{definitions}{body}");
    (!clashes && !body.contains('⇐')).then_some(merged)
}

/// The tokens that are outside every block.
fn outer_tokens(text: &str) -> Vec<Token> {
    let mut depth = 0;
    let mut tokens = tokenise(text, 0).unwrap_or_default();
    tokens.retain(|token| {
        depth += i32::from(token.is('{')) - i32::from(token.is('}'));
        depth == 0
    });
    tokens
}

/// Each body of the printed inverse, under an undo header.
fn undo_bodies(inverse: &str, dyadic: bool) -> Result<String> {
    if let Some(body) = inverse.strip_prefix("{𝕊").and_then(|body| body.strip_suffix('}'))
        && body.split_once(':').is_some_and(|(pattern, _)| pattern.contains('‿') && !pattern.contains(' '))
    {
        return Ok(format!("𝕊⁼{body}"));
    }
    let parsed = parse_expression(inverse, 1)?;
    let statements = |block: &Block, body: &Body| {
        let span = body.statements.iter().map(|statement| statement.expr.span).reduce(|a, b| a.join(b))?;
        Some(block.text_at(span).to_owned())
    };
    let bodies = function_block(&parsed).and_then(|block| {
        block.bodies.iter().map(|body| statements(block, body)).collect::<Option<Vec<_>>>()
    });
    let bodies = bodies.unwrap_or_else(|| vec![format!("{}({inverse})𝕩", if dyadic { "𝕨" } else { "" })]);
    let headed = |body: &String| if dyadic { with_named_left(body) } else { format!("𝕊⁼𝕩: {body}") };
    Ok(bodies.iter().map(headed).collect::<Vec<_>>().join(" ; "))
}

/// A header with `𝕨` would take monadic calls too, and answer them wrongly. One with a name does not.
fn with_named_left(body: &str) -> String {
    let tokens = tokenise(body, 0).unwrap_or_default();
    let is_taken = |name: &String| {
        tokens.iter().any(|token| matches!(token.kind, TokenKind::Name(own) if own.symbol.as_str() == name))
    };
    let mut names = std::iter::once("w".to_owned()).chain((0..).map(|number| format!("w{number}")));
    let name = names.find(|name| !is_taken(name)).unwrap_or_default();
    let (mut pieces, mut end) = (Vec::new(), 0);
    for token in outer_tokens(body) {
        let (start, after) = (token.span.start as usize, token.span.end as usize);
        if &body[start..after] == "𝕨" {
            pieces.extend([&body[end..start], &name]);
            end = after;
        }
    }
    pieces.push(&body[end..]);
    format!("{name}𝕊⁼𝕩: {}", spaced(&pieces))
}

/// `w F x` with the trains and combinators of `F` written out, where that computes nothing twice.
fn written_out(
    interpreter: &mut Interpreter,
    f: &Value,
    w: Option<Phrase>,
    x: Phrase,
    depth: usize,
) -> Result<Phrase> {
    let is_data = |value: &Value| value.type_number() < 3;
    let is_argument = |phrase: &Phrase| phrase.class == Class::Atom && ["𝕨", "𝕩"].contains(&&*phrase.text);
    let is_cheap = is_argument(&x) && w.as_ref().is_none_or(is_argument);
    let derived = match f {
        Value::Derived(derived) if depth < DEEPEST_WRITTEN_OUT => derived,
        Value::Prim(Prim::Right) if w.as_ref().is_none_or(is_argument) => return Ok(x),
        Value::Prim(Prim::Left) if is_argument(&x) => return Ok(w.unwrap_or(x)),
        _ if is_data(f) && is_cheap => return source_of(interpreter, f),
        _ => return Ok(Phrase::call(w, source_of(interpreter, f)?, x)),
    };
    let mut call = |f: &Value, w: Option<Phrase>, x: Phrase| written_out(interpreter, f, w, x, depth + 1);
    let argument = || Phrase::atom("𝕩");
    match (derived.kind, &derived.parts) {
        (DerivedKind::Train2, [g, h, _]) | (DerivedKind::Mod2, [g, Value::Mod2(Mod2::Atop), h]) => {
            let inner = call(h, w, x)?;
            call(g, None, inner)
        }
        (DerivedKind::Train3, [k, g, h]) if is_data(k) => {
            let (left, right) = (call(k, None, argument())?, call(h, w, x)?);
            call(g, Some(left), right)
        }
        (DerivedKind::Train3, [e, g, h]) if is_cheap => {
            let (left, right) = (call(e, w.clone(), x.clone())?, call(h, w, x)?);
            call(g, Some(left), right)
        }
        (DerivedKind::Mod2, [k, Value::Mod2(Mod2::Before), g]) if w.is_none() && is_data(k) => {
            let left = call(k, None, argument())?;
            call(g, Some(left), x)
        }
        (DerivedKind::Mod2, [g, Value::Mod2(Mod2::After), k]) if w.is_none() && is_data(k) => {
            let right = call(k, None, argument())?;
            call(g, Some(x), right)
        }
        (DerivedKind::Mod1, [k, Value::Mod1(Mod1::Constant), _]) if is_cheap && is_data(k) => {
            call(k, None, x)
        }
        _ => Ok(Phrase::call(w, source_of(interpreter, f)?, x)),
    }
}
