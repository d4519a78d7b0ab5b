//! The REPL: entries from a terminal or a pipe, evaluated in one lasting scope.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::input::InputLines;
use super::{keymap, report};
use crate::array::{Array, Error, ErrorKind, Result, bail, display};
use crate::eval::{Interpreter, Scope, Script};
use crate::syntax::parse::is_unfinished;
use crate::syntax::token::tokenise;

const PROMPT: &str = "   ";
const CONTINUATION_PROMPT: &str = " … ";

/// What a shell reports for a program that Ctrl-C ended.
const INTERRUPTED_STATUS: i32 = 130;

const HELP: &str = "\
Enter BQN to evaluate it. An open bracket or string continues on the next line.
A backslash and a key type a glyph: \\3 is ⁼. Ctrl-C stops a computation.
  )load FILE   Run a file and keep its definitions
  )keys        Show the key for each glyph
  )help        Show this
  )exit        Leave, as does Ctrl-D";

pub(super) fn run(interpreter: &mut Interpreter) -> Result<()> {
    let mut session =
        Session { interpreter, scope: Scope::default(), entry: String::new(), has_failed: false };
    if io::stdin().is_terminal() { session.read_terminal() } else { session.read_pipe() }
}

struct Session<'a> {
    interpreter: &'a mut Interpreter,
    scope: Scope,
    /// The lines so far of an entry that is not complete.
    entry: String,
    has_failed: bool,
}

impl Session<'_> {
    /// Goes on past a failure, but ends with status 1 if there was one.
    fn read_pipe(&mut self) -> Result<()> {
        for line in InputLines::default() {
            if let Some(entry) = self.add_line(&line.map_err(Error::new)?) {
                self.answer(&entry)?;
            }
        }
        let unfinished = std::mem::take(&mut self.entry);
        self.answer(&unfinished)?;
        if self.has_failed { Err(exit(1)) } else { Ok(()) }
    }

    fn read_terminal(&mut self) -> Result<()> {
        let terminal_error = |cause| Error::new(format!("cannot read from the terminal: {cause}"));
        let mut editor = DefaultEditor::new().map_err(terminal_error)?;
        keymap::bind(&mut editor);
        // The REPL is as usable without a history, so failing to keep one is no error.
        let history = history_file();
        if let Some(path) = &history {
            let _ = editor.load_history(path);
        }
        self.stop_on_ctrl_c()?;
        self.interpreter.print(concat!("Obverse ", env!("CARGO_PKG_VERSION"), ". Type )help for help."))?;
        self.interpreter.flush()?;
        loop {
            match editor.readline(if self.entry.is_empty() { PROMPT } else { CONTINUATION_PROMPT }) {
                Ok(line) => {
                    let Some(entry) = self.add_line(&line) else { continue };
                    if let (Ok(true), Some(path)) = (editor.add_history_entry(entry.trim_end()), &history) {
                        let _ = editor.append_history(path);
                    }
                    self.answer(&entry)?;
                }
                Err(ReadlineError::Interrupted) => self.entry.clear(),
                Err(ReadlineError::Eof) => return Ok(()),
                Err(cause) => return Err(terminal_error(cause)),
            }
        }
    }

    fn stop_on_ctrl_c(&self) -> Result<()> {
        let interrupt = self.interpreter.interrupt.clone();
        let handler = move || {
            // One primitive on a large array does not look at the flag, so a second press ends the process.
            if interrupt.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED_STATUS);
            }
        };
        ctrlc::set_handler(handler).map_err(|cause| Error::new(format!("cannot handle Ctrl-C: {cause}")))
    }

    /// Gives the entry if this line completes it.
    fn add_line(&mut self, line: &str) -> Option<String> {
        self.entry.push_str(line);
        if !self.entry.trim_start().starts_with(')') && is_unfinished(&self.entry) {
            self.entry.push('\n');
            return None;
        }
        Some(std::mem::take(&mut self.entry))
    }

    /// Prints the result of an entry, or its error. Only a request to exit is passed on.
    fn answer(&mut self, entry: &str) -> Result<()> {
        self.interpreter.interrupt.store(false, Ordering::Relaxed);
        let outcome = match entry.trim().strip_prefix(')') {
            Some(command) => self.command(command),
            None => self.evaluate(entry),
        };
        self.interpreter.flush()?;
        match outcome {
            Err(error) if !matches!(error.kind, ErrorKind::Exit(_)) => {
                report::print_error(&error, &self.interpreter.sources);
                self.has_failed = true;
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn evaluate(&mut self, source: &str) -> Result<()> {
        if tokenise(source, 1).is_ok_and(|tokens| tokens.iter().all(|token| token.is_separator())) {
            return Ok(());
        }
        let value = self.interpreter.run_script(&Script::inline(), source, Some(&mut self.scope))?;
        self.interpreter.print(&display::format(&value)?)
    }

    fn command(&mut self, line: &str) -> Result<()> {
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (name, argument.trim()) {
            ("load", "") => bail!(")load needs the path of a file"),
            ("load", path) => self
                .interpreter
                .run_file(Path::new(path), Array::list([]).into(), Some(&mut self.scope))
                .map(drop),
            ("keys", _) => self.interpreter.print(&keymap::chart()),
            ("help", _) => self.interpreter.print(HELP),
            ("exit" | "off", _) => Err(exit(0)),
            _ => {
                Err(Error::new(format!("there is no command ){name}")).with_help(")help lists the commands"))
            }
        }
    }
}

fn exit(status: i32) -> Error {
    Error::of_kind(ErrorKind::Exit(status), "the session has ended")
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = chosen.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("obverse");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
