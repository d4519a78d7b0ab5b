//! The REPL: entries from a terminal or a pipe, evaluated in one lasting scope.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::{CompletionType, Config};

use super::arguments::Form;
use super::completion::{Completion, Editor};
use super::input::{InputLines, is_blank};
use super::invert::Inverted;
use super::keymap;
use super::output::{exit, failure, flush, print, print_error, print_rule_warnings};
use crate::api::{Engine, ErrorKind, Result, Style, Valence};
use crate::array::display;
use crate::syntax::parse::is_unfinished;

const PROMPT: &str = "   ";
const CONTINUATION_PROMPT: &str = " … ";

/// What a shell reports for a program that Ctrl-C ended.
const INTERRUPTED_STATUS: i32 = 130;

const HELP: &str = "\
Enter BQN to evaluate it. An open bracket or string continues on the next line.
A backslash and a key type a glyph: \\3 is ⁼. Tab completes a name. Ctrl-C stops a computation.
  )invert [OPTION…] F               Print the inverse: --plain, --pretty, --dyadic, --header
  )explain [--dyadic] F             Show how it is derived
  )rules [PATH]                     Read the rule files again, or add one
  )load FILE                        Run a file and keep its definitions
  )keys                             Show the key for each glyph
  )help                             Show this
  )exit                             Leave, as does Ctrl-D";

pub(super) fn run(engine: &mut Engine) -> Result<()> {
    let mut session = Session { engine, entry: String::new(), has_failed: false };
    if io::stdin().is_terminal() { session.read_terminal() } else { session.read_pipe() }
}

struct Session<'a> {
    engine: &'a mut Engine,
    /// The lines so far of an entry that is not complete.
    entry: String,
    has_failed: bool,
}

impl Session<'_> {
    /// Goes on past a failure, but ends with status 1 if there was one.
    fn read_pipe(&mut self) -> Result<()> {
        for line in InputLines::default() {
            if let Some(entry) = self.add_line(&line.map_err(failure)?) {
                self.answer(&entry)?;
            }
        }
        let unfinished = std::mem::take(&mut self.entry);
        self.answer(&unfinished)?;
        if self.has_failed { Err(exit(1)) } else { Ok(()) }
    }

    fn read_terminal(&mut self) -> Result<()> {
        let terminal_error = |cause| failure(format!("cannot read from the terminal: {cause}"));
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor = Editor::with_config(config).map_err(terminal_error)?;
        keymap::bind(&mut editor);
        // The REPL is as usable without a history, so failing to keep one is no error.
        let history = history_file();
        if let Some(path) = &history {
            let _ = editor.load_history(path);
        }
        self.stop_on_ctrl_c()?;
        print(self.engine, concat!("Obverse ", env!("CARGO_PKG_VERSION"), ". Type )help for help."))?;
        flush(self.engine)?;
        loop {
            editor.set_helper(Some(Completion { scope: self.engine.enter(|_, scope| Ok(scope.clone()))? }));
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
        let interrupter = self.engine.interrupter();
        let handler = move || {
            // One primitive on a large array does not look at the flag, so a second press ends the process.
            if interrupter.is_pending() {
                std::process::exit(INTERRUPTED_STATUS);
            }
            interrupter.interrupt();
        };
        ctrlc::set_handler(handler).map_err(|cause| failure(format!("cannot handle Ctrl-C: {cause}")))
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
        let outcome = match entry.trim().strip_prefix(')') {
            Some(command) => self.command(command),
            None => self.evaluate(entry),
        };
        flush(self.engine)?;
        match outcome {
            Err(error) if !matches!(error.kind(), ErrorKind::Exit(_)) => {
                print_error(&error);
                self.has_failed = true;
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn evaluate(&mut self, source: &str) -> Result<()> {
        if is_blank(source) {
            return Ok(());
        }
        let value =
            self.engine.evaluate(source).map_err(|error| match source.trim().trim_end_matches("()") {
                "help" | "?" => error.with_help("a command starts with a parenthesis: type )help"),
                "exit" | "quit" => error.with_help("to leave, type )exit or press Ctrl-D"),
                _ => error,
            })?;
        self.engine.enter(|interpreter, _| interpreter.print(&display::format(&value.0)?))
    }

    fn command(&mut self, line: &str) -> Result<()> {
        let text = match first_word(line) {
            ("invert", rest) => self.derive(rest, false)?,
            ("explain", rest) => self.derive(rest, true)?,
            ("rules", path) => {
                if path.is_empty() { self.engine.reload_rules() } else { self.engine.add_rules(path) }?;
                print_rule_warnings(self.engine);
                let count = self.engine.rules().len();
                format!("{count} {} loaded", if count == 1 { "rule" } else { "rules" })
            }
            ("load", "") => return Err(failure(")load needs the path of a file")),
            ("load", path) => return self.engine.evaluate_file(path, &[]).map(drop),
            ("keys", _) => keymap::chart(),
            ("help", _) => HELP.to_owned(),
            ("exit" | "off", _) => return Err(exit(0)),
            (name, _) => {
                return Err(
                    failure(format!("there is no command ){name}")).with_help(")help lists the commands")
                );
            }
        };
        print(self.engine, &text)
    }

    /// `)invert` or `)explain`, given what follows the command's name.
    fn derive(&mut self, mut function: &str, explains: bool) -> Result<String> {
        let (mut valence, mut form) = (Valence::Monadic, Form::default());
        loop {
            match first_word(function) {
                ("--dyadic", rest) => (valence, function) = (Valence::Dyadic, rest),
                ("--header", rest) if !explains => (form.header, function) = (true, rest),
                ("--plain", rest) if !explains => (form.plain, function) = (true, rest),
                ("--pretty", rest) if !explains => (form.pretty, function) = (true, rest),
                ("", _) => return Err(failure("the command needs a function, as in )invert 32+1.8×⊢")),
                _ if explains => {
                    return Ok(self.engine.explain(function, valence)?.styled(Style::of(&io::stdout())));
                }
                _ => return Ok(Inverted::of(self.engine, function, valence, form)?.noted(form)),
            }
        }
    }
}

fn first_word(line: &str) -> (&str, &str) {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word, rest.trim())
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = chosen.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("obverse");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
