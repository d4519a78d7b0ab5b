//! The `obverse` command: arguments, files, the REPL, and the rendering of reports.

mod arguments;
mod input;
mod keymap;
mod repl;
mod report;

use std::io::{self, BufWriter, IsTerminal};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::array::{Array, ErrorKind, Result, Value, display};
use crate::eval::Interpreter;
use arguments::{Arguments, Command};

/// Reserved, not touched, so that deep recursion seldom has to move to another stack segment.
const STACK_BYTES: usize = 64 << 20;

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    stacker::grow(STACK_BYTES, || {
        let mut interpreter = Interpreter::new();
        if !io::stdout().is_terminal() {
            interpreter.output = Box::new(BufWriter::new(io::stdout()));
        }
        let outcome = run(&mut interpreter, arguments.command);
        let flushed = interpreter.flush();
        let status = match outcome.and(flushed) {
            Ok(()) => 0,
            Err(error) if let ErrorKind::Exit(status) = error.kind => status as u8,
            Err(error) => {
                report::print_error(&error, &interpreter.sources);
                1
            }
        };
        // The process is about to end, which frees everything faster.
        std::mem::forget(interpreter);
        ExitCode::from(status)
    })
}

fn run(interpreter: &mut Interpreter, command: Option<Command>) -> Result<()> {
    let Some(command) = command else { return repl::run(interpreter) };
    match command {
        Command::Eval { source } => {
            let value = interpreter.evaluate(&source)?;
            interpreter.print(&display::format(&value)?)
        }
        Command::Run { words } => {
            let arguments = Array::list(words[1..].iter().map(|word| Value::from(&*word.to_string_lossy())));
            interpreter.run_file(&words[0], arguments.into(), None).map(drop)
        }
        Command::Completions { shell } => {
            // The generator panics if a write fails, so it gets a buffer and not the output.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "obverse", &mut script);
            interpreter.print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}
