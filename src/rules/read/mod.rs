//! Reads the text of a rule file.

mod definition;
mod dialect;
mod entry;
mod form;
mod pitfalls;
mod recovery;

use std::rc::Rc;

pub(crate) use self::definition::exports;
use self::dialect::Surroundings;
use self::entry::{Entry, Format, entries, find_arrow, span_of, split_before, word};
use super::rule::{Definition, Example, Method, Rule, Source, Tier};
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::parse::parse_expression;
use crate::syntax::span::Span;
use crate::syntax::token::{Token, TokenKind};
use crate::syntax::tree::{Arrow, Expr, ExprKind, Name, Special};

/// The definitions of the rule file that an `import` names.
pub(crate) type Importer<'a> = &'a dyn Fn(&str) -> Option<Vec<Definition>>;

/// Whether a normalised system path, such as `math.sin`, names a function without effects.
pub(crate) type PureSystem = fn(&str) -> bool;

pub(crate) struct Contents {
    pub(crate) tier: Tier,
    pub(crate) rules: Vec<Rc<Rule>>,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) warnings: Vec<SyntaxError>,
}

impl Default for Contents {
    fn default() -> Contents {
        Contents { tier: Tier::User, rules: Vec::new(), definitions: Vec::new(), warnings: Vec::new() }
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
    let left_names: Vec<Name> = entries.iter().flat_map(left_names).collect();
    let mut contents = Contents::default();
    for entry in &entries {
        let surroundings = Surroundings {
            file,
            format,
            text,
            base,
            definitions: &contents.definitions,
            left_names: &left_names,
            tier: contents.tier,
            is_pure,
        };
        match (entry.label, &entry.tokens[..]) {
            (Some(label), tokens) => {
                let (rule, pasted) = read_rule(label, tokens, surroundings)?;
                contents.warnings.extend(pitfalls::inspect(&rule, surroundings)?);
                contents.definitions.extend(pasted);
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
                let definition = definition::written(*name, &entry.tokens, surroundings)?;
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
                for definition in
                    found.ok_or_else(complaint)?.into_iter().filter(|each| each.source != Source::Pasted)
                {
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
            (None, tokens @ [first, ..]) if word(first) == Some("import") => {
                let error = SyntaxError::new("import takes one path, in quotes", span_of(tokens));
                return Err(error.with_help("write it as   import \"lib.bqn\""));
            }
            (None, tokens) => {
                let error = SyntaxError::new("a rule starts with its name and a colon", span_of(tokens));
                return Err(error.with_help("write it as   name: left side → right side"));
            }
        }
    }
    if contents.rules.is_empty() && contents.definitions.is_empty() {
        let warning = SyntaxError::new("this file holds no rule", Span { start: base, end: base });
        contents.warnings.push(warning.with_help("write one as   name: left side → right side"));
    }
    Ok(contents)
}

/// The names on a rule's left side.
fn left_names(entry: &Entry) -> Vec<Name> {
    let left = find_arrow(&entry.tokens).filter(|_| entry.label.is_some()).map_or(0, |arrow| arrow.start);
    let names = entry.tokens[..left].iter().filter_map(|token| match token.kind {
        TokenKind::Name(name) => Some(name),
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

/// Also gives the definition that stands for a function pasted on the left side.
fn read_rule(
    (name, name_span): (&str, Span),
    tokens: &[Token],
    surroundings: Surroundings,
) -> Result<(Rule, Option<Definition>)> {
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
    let (forms, pasted) = form::read_forms(&pieces, surroundings)?;
    let mut rule = Rule {
        name: name.to_owned(),
        tier: surroundings.tier,
        file: surroundings.file,
        name_span,
        left_span: span_of(left),
        span,
        forms,
        replaces: None,
        overrides: false,
        is_default: false,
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
            Some("by") if clause.len() == 2 && word(&clause[1]) == Some("default") => rule.is_default = true,
            Some("by") => rule.method = method(clause)?,
            Some("example") => rule.examples.push(example(clause, surroundings)?),
            _ => {}
        }
    }
    Ok((rule, pasted))
}

fn method(clause: &[Token]) -> Result<Method> {
    match clause.last().and_then(word).filter(|_| clause.len() == 2) {
        Some("special") => Ok(Method::Special),
        Some("matrix") => Ok(Method::Matrix),
        Some("numeric") => Ok(Method::Numeric),
        _ => Err(SyntaxError::new("by takes one word: special, matrix, numeric or default", span_of(clause))),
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
