//! Reads the text of a rule file.

mod dialect;
mod entry;
mod form;

use std::rc::Rc;

use self::dialect::{Surroundings, impure};
use self::entry::{Entry, entries, find_arrow, span_of, split_before, starts_clause, word};
use super::rule::{Definition, Example, Rule, Tier};
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::parse::parse_expression;
use crate::syntax::span::Span;
use crate::syntax::token::{Token, TokenKind};
use crate::syntax::tree::{Arrow, Expr, ExprKind, Name, Role, Special};

/// The newest version of the rule format. A file that states none has version 1.
const FORMAT: f64 = 1.0;

/// Whether a normalised system path, such as `math.sin`, names a function without effects.
pub(crate) type PureSystem = fn(&str) -> bool;

pub(crate) struct Contents {
    pub(crate) tier: Tier,
    pub(crate) rules: Vec<Rc<Rule>>,
    pub(crate) definitions: Vec<Definition>,
}

impl Default for Contents {
    fn default() -> Contents {
        Contents { tier: Tier::User, rules: Vec::new(), definitions: Vec::new() }
    }
}

fn tier_named(name: &str) -> Option<Tier> {
    match name {
        "spec" => Some(Tier::Spec),
        "user" => Some(Tier::User),
        "extended" => Some(Tier::Extended),
        _ => None,
    }
}

/// The tier of a well-formed file, without reading its rules.
pub(crate) fn declared_tier(text: &str) -> Tier {
    text.lines().find_map(|line| tier_named(line.strip_prefix("tier ")?.trim())).unwrap_or(Tier::User)
}

pub(crate) fn read(text: &str, base: u32, file: u32, is_pure: PureSystem) -> Result<Contents> {
    let entries = entries(text, base)?;
    let goals: Vec<Name> = entries.iter().flat_map(goal_names).collect();
    let mut contents = Contents::default();
    for entry in &entries {
        let surroundings =
            Surroundings { file, text, base, definitions: &contents.definitions, goals: &goals, is_pure };
        match (entry.label, &entry.tokens[..]) {
            (Some(label), tokens) => {
                let rule = read_rule(label, tokens, contents.tier, surroundings)?;
                contents.rules.push(Rc::new(rule));
            }
            (
                None,
                [
                    Token { kind: TokenKind::Name(name), .. },
                    Token { kind: TokenKind::Arrow(Arrow::Define), .. },
                    ..,
                ],
            ) => {
                let definition = read_definition(*name, &entry.tokens, surroundings)?;
                contents.definitions.push(definition);
            }
            (None, [first, second]) if word(first) == Some("tier") => {
                let tier = word(second).and_then(tier_named).filter(|_| contents.rules.is_empty());
                let complaint = "a tier is spec, user or extended, and is stated before the first rule";
                contents.tier = tier.ok_or_else(|| SyntaxError::new(complaint, second.span))?;
            }
            (None, [first, second]) if word(first) == Some("format") => {
                if !matches!(second.kind, TokenKind::Number(FORMAT)) {
                    let message = format!("this release reads rule files of format {FORMAT} only");
                    return Err(SyntaxError::new(message, second.span));
                }
            }
            (None, tokens) => {
                let error = SyntaxError::new("a rule starts with its name and a colon", span_of(tokens));
                return Err(error.with_help("write it as   name: left side → right side"));
            }
        }
    }
    Ok(contents)
}

/// The modifier names on a rule's left side.
fn goal_names(entry: &Entry) -> Vec<Name> {
    let left = find_arrow(&entry.tokens).filter(|_| entry.label.is_some()).map_or(0, |arrow| arrow.start);
    let names = entry.tokens[..left].iter().filter_map(|token| match token.kind {
        TokenKind::Name(name) if name.role() == Role::Mod1 => Some(name),
        _ => None,
    });
    names.collect()
}

/// Parses some tokens; `after` is the place to blame if there are none.
fn parse(tokens: &[Token], after: Span, surroundings: Surroundings) -> Result<Expr> {
    if tokens.is_empty() {
        return Err(SyntaxError::new("an expression is missing after this", after));
    }
    let span = span_of(tokens);
    parse_expression(surroundings.text_at(span), span.start)
}

fn read_definition(name: Name, tokens: &[Token], surroundings: Surroundings) -> Result<Definition> {
    if surroundings.definitions.iter().any(|earlier| earlier.name.symbol == name.symbol) {
        return Err(SyntaxError::new(format!("duplicate definition of {}", name.spelling), name.span));
    }
    parse(tokens, name.span, surroundings)?;
    let mut mentions = Vec::new();
    for (index, token) in tokens.iter().enumerate().skip(2) {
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
    Ok(Definition { name, span: span_of(&tokens[2..]), mentions })
}

/// A rule's text, cut at its arrow and its clauses.
struct Pieces<'a> {
    left: Expr,
    /// The left side starts with `𝕨?`.
    either_valence: bool,
    arrow: Span,
    right: &'a [Token],
    /// Each with its keyword first.
    clauses: Vec<&'a [Token]>,
}

fn read_rule(
    (name, name_span): (&str, Span),
    tokens: &[Token],
    tier: Tier,
    surroundings: Surroundings,
) -> Result<Rule> {
    let span = if tokens.is_empty() { name_span } else { span_of(tokens) };
    let Some(arrow) = find_arrow(tokens) else {
        let error = SyntaxError::new(format!("the rule {name} has no arrow"), span);
        return Err(error.with_help("write → or -> between its left side and its right side"));
    };
    let mut left = &tokens[..arrow.start];
    let either_valence =
        matches!(left, [w, mark, ..] if matches!(w.kind, TokenKind::Special(Special::W, _)) && mark.is('?'));
    if either_valence {
        left = &left[2..];
    }
    let mut clauses = split_before(&tokens[arrow.end..], starts_clause);
    let right = clauses.remove(0);
    let left = parse(left, name_span, surroundings)?;
    let pieces = Pieces { left, either_valence, arrow: span_of(&tokens[arrow]), right, clauses };
    let mut rule = Rule {
        name: name.to_owned(),
        tier,
        name_span,
        span,
        forms: form::read_forms(&pieces, surroundings)?,
        replaces: None,
        overrides: false,
        assuming: None,
        taking: None,
        examples: Vec::new(),
    };
    for clause in &pieces.clauses {
        match word(&clause[0]) {
            Some("assuming") => rule.assuming = Some(quoted(clause, surroundings)?),
            Some("taking") => rule.taking = Some(quoted(clause, surroundings)?),
            Some("replaces") => rule.replaces = Some(quoted(clause, surroundings)?),
            Some("overrides") if clause.len() == 1 => rule.overrides = true,
            Some("overrides") => return Err(SyntaxError::new("overrides stands alone", span_of(clause))),
            Some("example") => rule.examples.push(example(clause, surroundings)?),
            _ => {}
        }
    }
    Ok(rule)
}

/// The string after a keyword.
fn quoted(clause: &[Token], surroundings: Surroundings) -> Result<String> {
    match clause {
        [_, text @ Token { kind: TokenKind::Text, .. }] => Ok(unquote(text, surroundings)),
        _ => {
            let keyword = surroundings.text_at(clause[0].span);
            Err(SyntaxError::new(format!("{keyword} takes one string in double quotes"), span_of(clause)))
        }
    }
}

fn unquote(token: &Token, surroundings: Surroundings) -> String {
    let text = surroundings.text_at(token.span);
    text[1..text.len() - 1].replace("\"\"", "\"")
}

fn example(clause: &[Token], surroundings: Surroundings) -> Result<Example> {
    let call = parse(&clause[1..], clause[0].span, surroundings)?;
    let text = |expr: &Expr| surroundings.text_at(expr.span).to_owned();
    match &call.kind {
        ExprKind::Call { w, f, x } => Ok(Example { w: w.as_deref().map(text), f: text(f), x: text(x) }),
        _ => Err(SyntaxError::new("an example is a forward call, such as (1+⊢) 2‿3", call.span)),
    }
}
