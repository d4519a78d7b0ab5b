//! The text of a golden file: its cases, and the same text with other expectations in it.

use std::ops::Range;

use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::parse::is_unfinished;
use crate::syntax::span::Span;
use crate::syntax::token::tokenise;

/// Where the values start in lines that `--bless` writes.
const COLUMN: usize = 10;

/// The word that starts a line, in the order in which new lines are written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Key {
    Function,
    Left,
    Right,
    Result,
    Undone,
    Inverse,
    Plain,
    Refusal,
    Reason,
}

const KEYS: [(Key, &str); 9] = [
    (Key::Function, "function"),
    (Key::Left, "left"),
    (Key::Right, "right"),
    (Key::Result, "result"),
    (Key::Undone, "undone"),
    (Key::Inverse, "inverse"),
    (Key::Plain, "plain"),
    (Key::Refusal, "refusal"),
    (Key::Reason, "reason"),
];

impl Key {
    pub(super) fn word(self) -> &'static str {
        KEYS[self as usize].1
    }

    pub(super) fn is_expectation(self) -> bool {
        self > Key::Right
    }

    pub(super) fn is_bqn(self) -> bool {
        self < Key::Refusal
    }

    pub(super) fn line(self, value: &str) -> String {
        format!("{:COLUMN$}{value}", self.word())
    }
}

pub(super) struct Field<'t> {
    pub(super) key: Key,
    /// Without any comment after it. Empty in a line that waits to be blessed.
    pub(super) value: &'t str,
    /// Where the value starts in the text, and where the field's lines start and end.
    pub(super) offset: usize,
    pub(super) lines: Range<usize>,
}

/// Its first field is the function.
pub(super) struct Case<'t> {
    pub(super) fields: Vec<Field<'t>>,
}

impl<'t> Case<'t> {
    pub(super) fn field(&self, key: Key) -> Option<&Field<'t>> {
        self.fields.iter().find(|field| field.key == key)
    }
}

/// A line to change, to add (nothing was expected) or to remove (nothing came).
#[derive(serde::Serialize)]
pub(super) struct Difference {
    pub(super) key: Key,
    pub(super) expected: Option<String>,
    pub(super) actual: Option<String>,
}

fn line_end(text: &str, from: usize) -> usize {
    text[from..].find(['\n', '\r']).map_or(text.len(), |length| from + length)
}

fn next_line(text: &str, end: usize) -> usize {
    if text[end..].starts_with("\r\n") { end + 2 } else { (end + 1).min(text.len()) }
}

/// `base` is the text's offset among the sources.
pub(super) fn read(text: &str, base: u32) -> Result<Vec<Case<'_>>> {
    let span = |range: Range<usize>| Span { start: base + range.start as u32, end: base + range.end as u32 };
    let (mut cases, mut start) = (Vec::<Case>::new(), 0);
    while start < text.len() {
        let mut end = line_end(text, start);
        let line = text[start..end].trim_start();
        let word = &line[..line.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(line.len())];
        let at_word = span(end - line.len()..end - line.len() + word.len());
        let offset = end - line[word.len()..].trim_start().len();
        match KEYS.iter().find(|(_, known)| known.eq_ignore_ascii_case(word)) {
            _ if word.is_empty() => {}
            _ if word == "format" && cases.is_empty() => {
                if without_comment(&text[offset..end]) != "1" {
                    return Err(SyntaxError::new(
                        "this release reads golden files of format 1 only",
                        span(offset..end),
                    ));
                }
            }
            Some(&(key, _)) => {
                while key.is_bqn() && is_unfinished(&text[offset..end]) {
                    if end == text.len() || end - offset > LONGEST_VALUE {
                        return Err(SyntaxError::new(
                            "a bracket or a string in this line is never closed",
                            at_word,
                        ));
                    }
                    end = line_end(text, next_line(text, end));
                }
                let value = if key.is_bqn() {
                    without_comment(&text[offset..end])
                } else {
                    text[offset..end].trim_end()
                };
                add(&mut cases, Field { key, value, offset, lines: start..end }, at_word)?;
            }
            None => {
                let words = KEYS.map(|(_, word)| word).join(", ");
                let error =
                    SyntaxError::new(format!("a line of a golden file cannot start with {word}"), at_word);
                return Err(
                    error.with_help(format!("start it with # for a comment, or with one of: {words}"))
                );
            }
        }
        start = next_line(text, end);
    }
    if cases.is_empty() {
        let error = SyntaxError::new("this file holds no case", span(0..0));
        return Err(error.with_help("a case is two lines at least:\nfunction  {1+𝕩}\nright     5"));
    }
    Ok(cases)
}

/// Each further line of a value is read with those before it, so their number must be bounded.
const LONGEST_VALUE: usize = 64 << 10;

fn add<'t>(cases: &mut Vec<Case<'t>>, field: Field<'t>, place: Span) -> Result<()> {
    let word = field.key.word();
    let complaint = match cases.last_mut() {
        _ if field.value.is_empty() && !field.key.is_expectation() => format!("{word} needs BQN after it"),
        _ if field.key == Key::Function => {
            cases.push(Case { fields: vec![field] });
            return Ok(());
        }
        Some(case) if case.field(field.key).is_none() => {
            case.fields.push(field);
            return Ok(());
        }
        Some(_) => format!("this case has a line for {word} already; the next case starts with its function"),
        None => format!("a case starts with its function, before {word}"),
    };
    Err(SyntaxError::new(complaint, place))
}

fn without_comment(source: &str) -> &str {
    let end = tokenise(source, 0)
        .map_or(source.len(), |tokens| tokens.last().map_or(0, |last| last.span.end as usize));
    source[..end].trim_end()
}

/// The text with the differences settled. Everything else stays as it is, down to its line ends.
pub(super) fn rewritten(text: &str, changes: &[(&Case, &[Difference])]) -> String {
    let first_end = line_end(text, 0);
    let newline =
        Some(&text[first_end..next_line(text, first_end)]).filter(|end| !end.is_empty()).unwrap_or("\n");
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    for (case, differences) in changes {
        let end = case.fields.last().map_or(0, |last| last.lines.end);
        for Difference { key, actual, .. } in *differences {
            edits.extend(match (case.field(*key), actual) {
                (Some(field), Some(actual)) if field.value.is_empty() => {
                    let comment = &text[field.offset..field.lines.end];
                    Some((
                        field.lines.clone(),
                        format!("{}  {comment}", key.line(actual)).trim_end().to_owned(),
                    ))
                }
                (Some(field), Some(actual)) => {
                    Some((field.offset..field.offset + field.value.len(), actual.clone()))
                }
                (Some(field), None) => {
                    let comment = text[field.offset + field.value.len()..field.lines.end].trim();
                    let before = &text[..field.lines.start];
                    let previous_end = before.strip_suffix("\r\n").map_or(before.len() - 1, str::len);
                    let start = if comment.is_empty() { previous_end } else { field.lines.start };
                    Some((start..field.lines.end, comment.to_owned()))
                }
                (None, actual) => {
                    actual.as_ref().map(|actual| (end..end, format!("{newline}{}", key.line(actual))))
                }
            });
        }
    }
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut result, mut copied) = (String::new(), 0);
    for (range, new) in edits {
        result.extend([&text[copied..range.start], &new]);
        copied = range.end;
    }
    result + &text[copied..]
}
