//! Errors as the user sees them: the message, the line with its place underlined, and any help.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};

use unicode_width::UnicodeWidthStr;

use crate::array::Error;
use crate::syntax::sources::{Location, Sources};
use crate::syntax::span::Span;

/// The most characters of a long line that are shown on each side of a place, and of the place itself.
const CONTEXT: usize = 60;

/// Whether text is coloured.
#[derive(Clone, Copy)]
pub(super) struct Style(bool);

impl Style {
    pub(super) const RED: &str = "1;31";
    pub(super) const CYAN: &str = "1;36";
    pub(super) const DIM: &str = "2";

    pub(super) fn of(stream: &impl IsTerminal) -> Style {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        Style(stream.is_terminal() && !refused && std::env::var_os("TERM").is_none_or(|term| term != "dumb"))
    }

    pub(super) fn paint(self, colour: &str, text: &str) -> String {
        if self.0 { format!("\x1b[{colour}m{text}\x1b[0m") } else { text.to_owned() }
    }
}

pub(super) fn print_error(error: &Error, sources: &Sources) {
    let text = render(&error.message, error.span, error.help.as_deref(), sources, Style::of(&io::stderr()));
    // If standard error is closed too, there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(super) fn render(
    message: &str,
    span: Span,
    help: Option<&str>,
    sources: &Sources,
    style: Style,
) -> String {
    let mut text = format!("{} {message}\n", style.paint(Style::RED, "error:"));
    if let Some(location) = sources.locate(span) {
        if !location.name.is_empty() {
            let place = format!("{}:{}:{}:", location.name, location.line, location.column);
            let _ = writeln!(text, "{}", style.paint(Style::DIM, &place));
        } else if location.line > 1 {
            let _ = writeln!(text, "{}", style.paint(Style::DIM, &format!("line {}:", location.line)));
        }
        text += &underline(&location, style);
    }
    if let Some(help) = help {
        let _ = writeln!(text, "{} {help}", style.paint(Style::CYAN, "help:"));
    }
    text
}

fn underline(location: &Location, style: Style) -> String {
    let visible = |character: char| if character.is_control() { ' ' } else { character };
    let line: Vec<char> = location.line_text.chars().map(visible).collect();
    let (before, rest) = line.split_at(location.column - 1);
    let (marked, after) = rest.split_at(location.length.min(2 * CONTEXT));
    let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
    let shown_before = String::from_iter(&before[before.len().saturating_sub(CONTEXT)..]);
    let before = format!("{}{}", ellipsis(before.len() > CONTEXT), shown_before.trim_start());
    let after =
        format!("{}{}", String::from_iter(after.iter().take(CONTEXT)), ellipsis(after.len() > CONTEXT));
    let marked = String::from_iter(marked);
    let carets = style.paint(Style::RED, &"^".repeat(marked.width().max(1)));
    format!("  {before}{marked}{after}\n  {}{carets}\n", " ".repeat(before.width()))
}
