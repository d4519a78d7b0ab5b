//! Errors that own all that they say, so that they can outlive the engine and cross threads.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

use super::report::{self, Style};
use crate::array;
use crate::eval::inferred::refusal::{Reason, witness_of};
use crate::eval::inferred::samples::Witness;
use crate::syntax::sources;
use crate::syntax::span::Span;

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Anything that can go wrong. `Display` gives the message, and [`Error::report`] all of it.
///
/// ```
/// use obverse::{Engine, ErrorKind, Valence};
///
/// let error = Engine::new().invert("1+⌊", Valence::Monadic).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Refusal);
/// assert_eq!(error.message(), "no inverse: ⌊ discards the fraction: 1 and 1.5 both give 2");
/// assert!(error.report().ends_with("\n  1+⌊\n    ^\n"));
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Serialize)]
struct Details {
    #[serde(rename = "error")]
    message: String,
    kind: ErrorKind,
    reason: Option<Reason>,
    witness: Option<Witness>,
    #[serde(rename = "span")]
    location: Option<Location>,
    help: Option<String>,
}

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source is not a BQN program.
    Syntax,
    /// The program failed while it ran, or its file could not be read.
    Evaluation,
    /// There is no inverse, Under or identity. [`Error::reason`] says why.
    Refusal,
    /// A rule file could not be read, or is wrong.
    Rules,
    /// A size limit was reached, or memory ran out.
    Limit,
    /// An [`Interrupter`](super::Interrupter) stopped the work.
    Interrupted,
    /// The program called `•Exit` with this status. The process goes on.
    Exit(i32),
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        let message = message.into();
        Error(Box::new(Details { message, kind, reason: None, witness: None, location: None, help: None }))
    }

    pub(crate) fn of(error: &array::Error) -> Error {
        let reason = Reason::of(error);
        let kind = match error.kind {
            array::ErrorKind::Ordinary if reason.is_some() => ErrorKind::Refusal,
            array::ErrorKind::Ordinary => ErrorKind::Evaluation,
            array::ErrorKind::Syntax => ErrorKind::Syntax,
            array::ErrorKind::Limit => ErrorKind::Limit,
            array::ErrorKind::Interrupted => ErrorKind::Interrupted,
            array::ErrorKind::Exit(status) => ErrorKind::Exit(status),
        };
        let (message, help) = (error.message.clone(), error.help.clone());
        let (witness, location) = (witness_of(error).cloned(), Location::of(error.span));
        Error(Box::new(Details { message, kind, reason, witness, location, help }))
    }

    pub(crate) fn with_help(mut self, help: &str) -> Error {
        self.0.help = Some(help.to_owned());
        self
    }

    /// The same error, as one that came of loading rules.
    pub(super) fn in_rules(mut self) -> Error {
        if self.0.kind != ErrorKind::Interrupted {
            self.0.kind = ErrorKind::Rules;
        }
        self
    }

    /// The same error, for a source that was one line of something larger.
    pub(crate) fn on_line(mut self, file: &str, line: usize) -> Error {
        if let Some(location) = self.0.location.as_mut().filter(|location| location.file.is_none()) {
            (location.file, location.line) = (Some(file.to_owned()), line);
        }
        self
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Why there is no inverse, if that is what went wrong.
    pub fn reason(&self) -> Option<Reason> {
        self.0.reason
    }

    /// The proof of [`Reason::LosesInformation`].
    pub fn witness(&self) -> Option<&Witness> {
        self.0.witness.as_ref()
    }

    /// What went wrong, in words. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The part of the source or rule file that is at fault.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// What to try instead.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The error as the command prints it: the message, the place underlined, and any help.
    pub fn report(&self) -> String {
        self.styled_report(Style::PLAIN)
    }

    pub(crate) fn styled_report(&self, style: Style) -> String {
        self.under_heading(&style.paint(Style::RED, "error:"), style)
    }

    /// The same layout, for what is no error.
    pub(crate) fn under_heading(&self, heading: &str, style: Style) -> String {
        report::of_error(heading, self, style)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.location() {
            Some(Location { file: Some(file), line, column, .. }) => {
                write!(f, "{file}:{line}:{column}: {}", self.message())
            }
            _ => f.write_str(self.message()),
        }
    }
}

impl std::error::Error for Error {}

/// A stretch of a source or a rule file. Everything is counted in characters (code points).
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Location {
    file: Option<String>,
    line: usize,
    column: usize,
    start: usize,
    end: usize,
    text: String,
    /// The line that it starts on, and how much of that it covers.
    #[serde(skip)]
    pub(super) line_text: String,
    #[serde(skip)]
    pub(super) length: usize,
}

impl Location {
    pub(crate) fn of(span: Span) -> Option<Location> {
        let (source, at) = (sources::source_of(span)?, sources::locate(span)?);
        let start = source.text[..(span.start - source.base) as usize].chars().count();
        let text = source.text_at(span).unwrap_or_default();
        Some(Location {
            file: Some(at.name.to_string()).filter(|name| !name.is_empty()),
            line: at.line,
            column: at.column,
            start,
            end: start + text.chars().count(),
            text: text.to_owned(),
            line_text: at.line_text,
            length: at.length,
        })
    }

    /// The file, unless the source was given as text.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line that it starts on, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column that it starts at, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The characters that it covers in the whole source, from 0.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The text that it covers.
    pub fn text(&self) -> &str {
        &self.text
    }
}
