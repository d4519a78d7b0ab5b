//! Text to tokens.

use super::decode::looks_miscoded;
use super::error::{Result, SyntaxError};
use super::glyph::{Mod1, Mod2, Prim};
use super::lookalike;
use super::span::Span;
use super::tree::{Arrow, Name, Role, Special};
use crate::limits::MAX_SOURCE_BYTES;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum TokenKind {
    Number(f64),
    Char(char),
    /// A string literal; its span holds the text, quotes and all.
    Text,
    Name(Name),
    System(Name),
    Special(Special, Role),
    Prim(Prim),
    Mod1(Mod1),
    Mod2(Mod2),
    Arrow(Arrow),
    /// `⋄`, `,` or a line end.
    Separator,
    /// One of `(){}⟨⟩[]‿·.;:?`
    Punctuation(char),
    /// A character that BQN does not use. Rule files do use some, so only the parser refuses it.
    Foreign(char),
}

impl Token {
    pub(crate) fn is(&self, punctuation: char) -> bool {
        matches!(self.kind, TokenKind::Punctuation(found) if found == punctuation)
    }

    pub(crate) fn is_separator(&self) -> bool {
        matches!(self.kind, TokenKind::Separator)
    }
}

/// Splits `text`, which starts at offset `base`, into tokens. Comments and spaces are dropped.
pub(crate) fn tokenise(text: &str, base: u32) -> Result<Vec<Token>> {
    if text.len() > MAX_SOURCE_BYTES {
        let message = format!("the source is longer than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(SyntaxError::new(message, Span::NONE));
    }
    let mut lexer = Lexer { text, base, start: 0, position: 0 };
    let mut tokens = Vec::new();
    while let Some(first) = lexer.start_token() {
        if let Some(kind) = lexer.token(first)? {
            match kind {
                TokenKind::Foreign('\x1b') => {
                    let error = lexer.error("this is a terminal's escape code, as in coloured output");
                    return Err(error.with_help("save the text again without colour"));
                }
                TokenKind::Foreign(_) => lexer.refuse_miscoding()?,
                _ => {}
            }
            tokens.push(Token { kind, span: lexer.span() });
        }
    }
    Ok(tokens)
}

struct Lexer<'a> {
    text: &'a str,
    base: u32,
    /// Where the token being read starts.
    start: usize,
    position: usize,
}

impl Lexer<'_> {
    fn rest(&self) -> &str {
        &self.text[self.position..]
    }

    fn advance(&mut self) -> Option<char> {
        let next = self.rest().chars().next()?;
        self.position += next.len_utf8();
        Some(next)
    }

    fn start_token(&mut self) -> Option<char> {
        self.start = self.position;
        self.advance()
    }

    fn span(&self) -> Span {
        Span { start: self.base + self.start as u32, end: self.base + self.position as u32 }
    }

    fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(message, self.span())
    }

    /// Miscoded text would go on to fail in some stranger way. It may start with a glyph of BQN.
    fn refuse_miscoding(&self) -> Result<()> {
        let previous = self.text[..self.start].chars().next_back().map_or(0, char::len_utf8);
        if [self.start, self.start - previous].iter().any(|&start| looks_miscoded(&self.text[start..])) {
            let error = self.error("this text is UTF-8 that was decoded in the wrong code page");
            return Err(error.with_help("open the original as UTF-8 and save it again"));
        }
        Ok(())
    }

    /// Reads the token that `first` begins, or skips a space or comment.
    fn token(&mut self, first: char) -> Result<Option<TokenKind>> {
        Ok(Some(match first {
            ' ' | '\t' | '\u{a0}' | '\u{2007}' | '\u{202f}' => return Ok(None),
            '#' => {
                self.position += self.rest().find(['\n', '\r']).unwrap_or(self.rest().len());
                return Ok(None);
            }
            '⋄' | ',' | '\n' | '\r' => TokenKind::Separator,
            '←' => TokenKind::Arrow(Arrow::Define),
            '⇐' => TokenKind::Arrow(Arrow::Export),
            '↩' => TokenKind::Arrow(Arrow::Change),
            '@' => TokenKind::Char('\0'),
            '\'' => self.character()?,
            '"' => self.string()?,
            '•' => self.word()?,
            _ if starts_word(&self.text[self.start..]) => self.word()?,
            '(' | ')' | '{' | '}' | '⟨' | '⟩' | '[' | ']' | '‿' | '·' | '.' | ';' | ':' | '?' => {
                TokenKind::Punctuation(first)
            }
            _ => special(first)
                .or_else(|| Prim::from_glyph(first).map(TokenKind::Prim))
                .or_else(|| Mod1::from_glyph(first).map(TokenKind::Mod1))
                .or_else(|| Mod2::from_glyph(first).map(TokenKind::Mod2))
                .unwrap_or(TokenKind::Foreign(first)),
        }))
    }

    fn character(&mut self) -> Result<TokenKind> {
        let opening = self.span();
        match (self.advance(), self.advance()) {
            (Some(character), Some('\'')) => Ok(TokenKind::Char(character)),
            _ => Err(SyntaxError::new("a character literal is one character between single quotes", opening)
                .with_help("a string takes double quotes: \"text\"")),
        }
    }

    fn string(&mut self) -> Result<TokenKind> {
        let opening = self.span();
        loop {
            let Some(quote) = self.rest().find('"') else {
                let error = SyntaxError::new("this string is never closed", opening);
                let curly = self.rest().chars().find(|c| matches!(c, '“' | '”'));
                return Err(SyntaxError {
                    help: curly.and_then(lookalike::advice).map(String::from),
                    ..error
                });
            };
            self.position += quote + 1;
            if !self.rest().starts_with('"') {
                return Ok(TokenKind::Text);
            }
            self.position += 1;
        }
    }

    fn word(&mut self) -> Result<TokenKind> {
        while starts_word(self.rest()) {
            self.advance();
        }
        let word = &self.text[self.start..self.position];
        match word {
            "𝕣" => return Ok(TokenKind::Special(Special::R, Role::Subject)),
            "_𝕣" => return Ok(TokenKind::Special(Special::R, Role::Mod1)),
            "_𝕣_" => return Ok(TokenKind::Special(Special::R, Role::Mod2)),
            _ if word.contains('𝕣') => return Err(self.error("𝕣 is spelled only 𝕣, _𝕣 or _𝕣_")),
            _ => {}
        }
        let system_name = word.strip_prefix('•');
        let name = system_name.unwrap_or(word);
        if system_name.is_none() && !name.starts_with(|c: char| c == '_' || c.is_ascii_alphabetic()) {
            return parse_number(word).map(TokenKind::Number).ok_or_else(|| self.bad_number(word));
        }
        if !name.trim_start_matches('_').starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Err(self.error("a name starts with a letter, after any underscores"));
        }
        let name = Name::new(name, self.span());
        Ok(if system_name.is_some() { TokenKind::System(name) } else { TokenKind::Name(name) })
    }

    fn bad_number(&self, word: &str) -> SyntaxError {
        let error = self.error(format!("{word} is not a number"));
        if word.starts_with('.') || word.starts_with("¯.") {
            error.with_help("put a digit before the point, as in 0.5")
        } else if word.ends_with(['e', 'E']) && self.rest().starts_with(['-', '+']) {
            error.with_help("an exponent is written 1e6 or 1e¯6")
        } else if word.ends_with(|c: char| c.is_ascii_alphabetic()) {
            error.with_help("to multiply, write × between the two, as in 2×𝕩")
        } else {
            error
        }
    }
}

/// Whether `text` begins with a character of a name or number.
fn starts_word(text: &str) -> bool {
    let mut characters = text.chars();
    match characters.next() {
        Some('.') => characters.next().is_some_and(|c| c.is_ascii_digit()),
        Some(c) => c.is_ascii_alphanumeric() || matches!(c, '_' | '¯' | '∞' | 'π' | '𝕣'),
        None => false,
    }
}

fn special(glyph: char) -> Option<TokenKind> {
    let (special, role) = match glyph {
        '𝕨' => (Special::W, Role::Subject),
        '𝕩' => (Special::X, Role::Subject),
        '𝕤' => (Special::S, Role::Subject),
        '𝕗' => (Special::F, Role::Subject),
        '𝕘' => (Special::G, Role::Subject),
        '𝕎' => (Special::W, Role::Function),
        '𝕏' => (Special::X, Role::Function),
        '𝕊' => (Special::S, Role::Function),
        '𝔽' => (Special::F, Role::Function),
        '𝔾' => (Special::G, Role::Function),
        _ => return None,
    };
    Some(TokenKind::Special(special, role))
}

/// The value of a BQN numeric literal.
pub(crate) fn parse_number(word: &str) -> Option<f64> {
    /// Enough digits that `πe4` rounds correctly.
    const PI: &str = "3.14159265358979323846264338327950288419716939937510";
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let split_sign = |text: &'_ str| match text.strip_prefix('¯') {
        Some(rest) => ("-", rest.to_owned()),
        None => ("", text.to_owned()),
    };
    let (sign, magnitude) = split_sign(&word.replace('_', ""));
    if magnitude == "∞" {
        return Some(if sign.is_empty() { f64::INFINITY } else { f64::NEG_INFINITY });
    }
    let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((&magnitude, "0"));
    let mantissa = if mantissa == "π" { PI } else { mantissa };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let (exponent_sign, exponent) = split_sign(exponent);
    if !(is_digits(whole) && is_digits(fraction) && is_digits(&exponent)) {
        return None;
    }
    format!("{sign}{whole}.{fraction}e{exponent_sign}{exponent}").parse().ok()
}
