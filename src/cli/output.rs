//! Where results and errors go. Results share the engine's stream, to stay in order with `•Out`.

use std::io::{self, Write};

use serde::Serialize;

use crate::api::{Engine, Error, ErrorKind, Result, Style};

pub(super) fn print(engine: &mut Engine, text: &str) -> Result<()> {
    engine.enter(|interpreter, _| interpreter.print(text))
}

pub(super) fn flush(engine: &mut Engine) -> Result<()> {
    engine.enter(|interpreter, _| interpreter.flush())
}

/// Prints the value on one line.
pub(super) fn print_json(engine: &mut Engine, value: &impl Serialize) -> Result<()> {
    let text =
        serde_json::to_string(value).map_err(|cause| failure(format!("cannot write JSON: {cause}")))?;
    print(engine, &text)
}

pub(super) fn print_error(error: &Error) {
    let text = error.styled_report(Style::of(&io::stderr()));
    // If standard error is closed too, there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(super) fn print_rule_warnings(engine: &mut Engine) {
    let style = Style::of(&io::stderr());
    for warning in engine.rule_warnings() {
        let _ = io::stderr()
            .write_all(warning.under_heading(&style.paint(Style::YELLOW, "warning:"), style).as_bytes());
    }
}

pub(super) fn print_note(note: &str) {
    let visible: String = note.chars().map(|each| if each.is_control() { ' ' } else { each }).collect();
    let _ = writeln!(io::stderr(), "{} {visible}", Style::of(&io::stderr()).paint(Style::CYAN, "note:"));
}

pub(super) fn failure(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Evaluation, message)
}

/// Ends the command with a status, and says nothing more.
pub(super) fn exit(status: i32) -> Error {
    Error::new(ErrorKind::Exit(status), "the command has ended")
}
