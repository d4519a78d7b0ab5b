//! Errors as the user sees them: the message, the line with its place underlined, and any help.

use std::fmt::Write as _;

use anstyle::{AnsiColor, Style as Colour};
use unicode_width::UnicodeWidthStr;

use super::{Error, Location};

/// The most characters of a long line that are shown on each side of a place, and of the place itself.
const CONTEXT: usize = 60;

/// Whether text is coloured.
#[derive(Clone, Copy)]
pub(crate) struct Style(bool);

impl Style {
    pub(crate) const PLAIN: Style = Style(false);

    pub(crate) const BOLD: Colour = Colour::new().bold();
    pub(crate) const RED: Colour = AnsiColor::Red.on_default().bold();
    pub(crate) const GREEN: Colour = AnsiColor::Green.on_default().bold();
    pub(crate) const YELLOW: Colour = AnsiColor::Yellow.on_default().bold();
    pub(crate) const CYAN: Colour = AnsiColor::Cyan.on_default().bold();
    pub(crate) const DIM: Colour = Colour::new().dimmed();

    #[cfg(feature = "cli")]
    pub(crate) fn of(stream: &impl std::io::IsTerminal) -> Style {
        let is_able = || {
            anstyle_query::windows::enable_ansi_colors().unwrap_or_else(anstyle_query::term_supports_color)
        };
        Style(stream.is_terminal() && !anstyle_query::no_color() && is_able())
    }

    pub(crate) fn paint(self, colour: Colour, text: &str) -> String {
        if self.0 { format!("{colour}{text}{colour:#}") } else { text.to_owned() }
    }
}

/// The text with each control character, but for line ends, as a symbol that cannot steer a terminal.
pub(crate) fn visible(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let shown = |character: char| match character {
        '\n' | '\t' => character,
        '\0'..' ' => {
            char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(shown).collect()
}

/// The text with spaces after it, up to a width on the screen.
pub(crate) fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

pub(super) fn of_error(heading: &str, error: &Error, style: Style) -> String {
    let mut text = format!("{heading} {}\n", visible(error.message()));
    if let Some(location) = error.location() {
        let place = match location.file() {
            Some(file) => Some(format!("{file}:{}:{}:", location.line(), location.column())),
            None => (location.line() > 1).then(|| format!("line {}:", location.line())),
        };
        if let Some(place) = place {
            let _ = writeln!(text, "{}", style.paint(Style::DIM, &visible(&place)));
        }
        text += &underline(location, style);
    }
    for help in error.help().into_iter().flat_map(str::lines) {
        let _ = writeln!(text, "{} {}", style.paint(Style::CYAN, "help:"), visible(help));
    }
    text
}

fn underline(location: &Location, style: Style) -> String {
    let line: Vec<char> = visible(&location.line_text.replace('\t', " ")).chars().collect();
    let (before, rest) = line.split_at(location.column() - 1);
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
