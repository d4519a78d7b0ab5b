//! The words of a formula, with the signs that come along when it is pasted from a page.

use super::mistake;
use crate::array::Result;
use crate::syntax::span::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind<'a> {
    Number(f64),
    /// Without a `math.` or the like in front.
    Name(&'a str),
    /// A name that had one, and so is no variable.
    Library(&'a str),
    /// An operator, a bracket or a keyword, in Python's spelling.
    Sign(&'static str),
    /// An exponent in raised digits.
    Raised(f64),
    /// The end of an equation.
    Break,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) span: Span,
}

/// Longer spellings come first.
#[rustfmt::skip]
const SIGNS: [(&str, &str); 33] = [
    ("**", "**"), ("//", "//"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("&&", "and"), ("||", "or"),
    ("^", "**"), ("+", "+"), ("-", "-"), ("−", "-"), ("–", "-"), ("*", "*"), ("×", "*"), ("·", "*"), ("⋅", "*"), ("∗", "*"),
    ("/", "/"), ("÷", "/"), ("∕", "/"), ("%", "%"), ("<", "<"), (">", ">"), ("≤", "<="), ("≥", ">="), ("≠", "!="),
    ("=", "="), ("(", "("), (")", ")"), (",", ","), ("√", "√"), ("|", "|"),
];
const KEYWORDS: [&str; 5] = ["if", "else", "and", "or", "not"];
const LIBRARIES: [&str; 4] = ["math.", "np.", "numpy.", "Math."];
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

fn starts_name(character: char) -> bool {
    // The mathematical letters are BQN's own, and programs would take them for the plain ones.
    let is_styled = ('\u{1d400}'..='\u{1d7ff}').contains(&character);
    (character.is_alphabetic() || character == '_') && character != 'π' && !is_styled
}

fn length_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|character| !belongs(character)).unwrap_or(text.len())
}

fn name_length(text: &str) -> usize {
    length_of(text, |character| starts_name(character) || matches!(character, '0'..='9' | '₀'..='₉'))
}

fn number_length(text: &str) -> usize {
    let mantissa = length_of(text, |character| matches!(character, '0'..='9' | '.' | '_'));
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let digits = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
    match length_of(digits, |character| character.is_ascii_digit()) {
        0 => mantissa,
        count => text.len() - digits.len() + count,
    }
}

/// A finite number that fills the text.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.replace('−', "-").replace('_', "").parse().ok().filter(|number: &f64| number.is_finite())
}

/// The first token of the text and its length, or what is wrong with so many bytes.
fn first(text: &str, character: char) -> (Result<Kind<'_>, String>, usize) {
    if character.is_ascii_digit()
        || character == '.' && text[1..].starts_with(|next: char| next.is_ascii_digit())
    {
        let word = &text[..number_length(text)];
        let wrong = || format!("{word} is no number that a double can hold");
        return (number(word).map(Kind::Number).ok_or_else(wrong), word.len());
    }
    if RAISED.contains(character) {
        let word = &text[..length_of(text, |character| RAISED.contains(character))];
        let lowered = |raised| "0123456789-".chars().zip(RAISED.chars()).find(|pair| pair.1 == raised);
        let digits: String = word.chars().filter_map(lowered).map(|pair| pair.0).collect();
        return (
            number(&digits).map(Kind::Raised).ok_or_else(|| format!("{word} is no exponent")),
            word.len(),
        );
    }
    if let Some(rest) = LIBRARIES.iter().find_map(|library| text.strip_prefix(library)) {
        let name = &rest[..name_length(rest)];
        return (Ok(Kind::Library(name)), text.len() - rest.len() + name.len());
    }
    if starts_name(character) {
        let name = &text[..name_length(text)];
        let keyword = KEYWORDS.into_iter().find(|&keyword| keyword == name);
        return (Ok(keyword.map_or(Kind::Name(name), Kind::Sign)), name.len());
    }
    match (character, SIGNS.iter().find(|(spelling, _)| text.starts_with(spelling))) {
        (_, Some(&(spelling, sign))) => (Ok(Kind::Sign(sign)), spelling.len()),
        ('π', _) => (Ok(Kind::Library("pi")), character.len_utf8()),
        (';' | '\n' | '\r', _) => (Ok(Kind::Break), 1),
        ('[' | ']' | '{' | '}', _) => (Err("only round brackets group a formula".to_owned()), 1),
        _ => (Err(format!("{} has no meaning in a formula", character.escape_debug())), character.len_utf8()),
    }
}

/// `base` is the position of the text's first byte. A line goes on inside brackets and after an operator.
pub(super) fn tokens(text: &str, base: u32) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut start, mut depth) = (Vec::<Token>::new(), 0, 0);
    let span = |start: usize, length: usize| Span {
        start: base + start as u32,
        end: base + (start + length) as u32,
    };
    while let Some(character) = text[start..].chars().next() {
        let is_open = matches!(tokens.last(), Some(Token { kind: Kind::Sign(sign), .. }) if *sign != ")");
        let ends_line = matches!(character, '\n' | '\r') && depth == 0 && !is_open;
        if character == '#' {
            start += length_of(&text[start..], |character| character != '\n');
        } else if (character.is_whitespace() || character == '\u{feff}') && !ends_line {
            start += character.len_utf8();
        } else {
            let (kind, length) = first(&text[start..], character);
            let kind = kind.map_err(|message| mistake(message, span(start, length)))?;
            depth += i32::from(kind == Kind::Sign("(")) - i32::from(kind == Kind::Sign(")"));
            tokens.push(Token { kind, span: span(start, length) });
            start += length;
        }
    }
    tokens.push(Token { kind: Kind::End, span: span(text.trim_end().len(), 0) });
    Ok(tokens)
}
