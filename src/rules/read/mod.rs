//! Reads the text of a rule file.

mod dialect;
mod entry;
mod form;
mod recovery;

use std::rc::Rc;

use self::dialect::{Surroundings, impure};
use self::entry::{Entry, Format, entries, find_arrow, span_of, split_before, word};
use super::rule::{Definition, Example, Method, Rule, Tier};
use super::term::DefinitionId;
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::parse::parse_expression;
use crate::syntax::span::Span;
use crate::syntax::token::{Token, TokenKind};
use crate::syntax::tree::{Arrow, Expr, ExprKind, Name, Role, Special};

/// The definitions of the rule file that an `import` names.
pub(crate) type Importer<'a> = &'a dyn Fn(&str) -> Option<Vec<Definition>>;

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

/// The files that the text imports, each with the place of its name.
pub(crate) fn imports(text: &str, base: u32) -> Result<Vec<(String, Span)>> {
    let format = Format::declared(text);
    let entries = if format == Format::Two { entries(text, base, format)? } else { Vec::new() };
    let named = |entry: &Entry| match &entry.tokens[..] {
        [first, Token { kind: TokenKind::Text, span }] if word(first) == Some("import") => {
            let name = &text[(span.start - base) as usize + 1..(span.end - base) as usize - 1];
            Some((name.replace("\"\"", "\""), *span))
        }
        _ => None,
    };
    Ok(entries.iter().filter(|entry| entry.label.is_none()).filter_map(named).collect())
}

pub(crate) fn read(
    text: &str,
    base: u32,
    file: u32,
    is_pure: PureSystem,
    import: Importer,
) -> Result<Contents> {
    let format = Format::declared(text);
    let entries = entries(text, base, format)?;
    let goals: Vec<Name> = entries.iter().flat_map(goal_names).collect();
    let mut contents = Contents::default();
    for entry in &entries {
        let surroundings = Surroundings {
            file,
            format,
            text,
            base,
            definitions: &contents.definitions,
            goals: &goals,
            is_pure,
        };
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
                if !matches!(second.kind, TokenKind::Number(1.0 | 2.0)) {
                    return Err(SyntaxError::new(
                        "this release reads rule files of formats 1 and 2 only",
                        second.span,
                    ));
                }
            }
            (None, [first, name @ Token { kind: TokenKind::Text, .. }]) if word(first) == Some("import") => {
                let found = import(&unquote(name, surroundings)).filter(|_| format == Format::Two);
                let complaint = || SyntaxError::new("import needs the line   format 2", first.span);
                for definition in found.ok_or_else(complaint)? {
                    match contents.definitions.iter().find(|own| own.name.symbol == definition.name.symbol) {
                        Some(own) if own.origin == definition.origin => {}
                        Some(own) => {
                            let message = format!("this brings a second definition of {}", own.name.spelling);
                            return Err(SyntaxError::new(message, name.span));
                        }
                        None => contents.definitions.push(definition),
                    }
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
    let (index, is_function) = (surroundings.definitions.len() as u32, name.role() != Role::Subject);
    Ok(Definition {
        origin: DefinitionId { file: surroundings.file, index, is_function },
        name,
        span: span_of(&tokens[2..]),
        mentions,
    })
}

/// A rule's text, cut at its arrow and its clauses.
struct Pieces<'a> {
    left: &'a [Token],
    name: Span,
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
    let mut clauses = split_before(&tokens[arrow.end..], |token| surroundings.format.starts_clause(token));
    let right = clauses.remove(0);
    let pieces =
        Pieces { left, name: name_span, either_valence, arrow: span_of(&tokens[arrow]), right, clauses };
    let mut rule = Rule {
        name: name.to_owned(),
        tier,
        name_span,
        span,
        forms: form::read_forms(&pieces, surroundings)?,
        replaces: None,
        overrides: false,
        method: Method::Formula,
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
            Some("by") => rule.method = method(clause)?,
            Some("example") => rule.examples.push(example(clause, surroundings)?),
            _ => {}
        }
    }
    Ok(rule)
}

fn method(clause: &[Token]) -> Result<Method> {
    match clause.last().and_then(word).filter(|_| clause.len() == 2) {
        Some("special") => Ok(Method::Special),
        Some("matrix") => Ok(Method::Matrix),
        Some("numeric") => Ok(Method::Numeric),
        _ => Err(SyntaxError::new("by takes one word: special, matrix or numeric", span_of(clause))),
    }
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
