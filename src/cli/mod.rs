//! The `obverse` command: arguments, files, the REPL, and the rendering of reports.

mod arguments;
mod check;
mod completion;
mod golden;
mod input;
mod invert;
mod keymap;
mod output;
mod repl;
mod rules;
mod solve;
mod table;

use std::io::{self, BufWriter, IsTerminal};
use std::process::ExitCode;

use clap::CommandFactory;

use crate::api::{Engine, ErrorKind, Result};
use crate::array::{Array, Value, display};
use arguments::{Arguments, Command, Question, RulesAction};

/// Reserved, not touched, so that deep recursion seldom has to move to another stack segment.
const STACK_BYTES: usize = 64 << 20;

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    let arguments = Arguments::read();
    stacker::grow(STACK_BYTES, || {
        let is_bare = arguments.rule_options().no_builtin_rules;
        let mut engine = if is_bare { Engine::without_rules() } else { Engine::new() };
        if !io::stdout().is_terminal() {
            engine.replace_output(Box::new(BufWriter::new(io::stdout())));
        }
        let outcome = configure(&mut engine, &arguments).and_then(|()| run(&mut engine, arguments.command));
        let flushed = output::flush(&mut engine);
        let status = match outcome.and(flushed) {
            Ok(()) => 0,
            Err(error) if let ErrorKind::Exit(status) = error.kind() => status as u8,
            Err(error) => {
                output::print_error(&error);
                if error.kind() == ErrorKind::Rules { 2 } else { 1 }
            }
        };
        // The process is about to end, which frees everything faster.
        std::mem::forget(engine);
        ExitCode::from(status)
    })
}

fn configure(engine: &mut Engine, arguments: &Arguments) -> Result<()> {
    let options = arguments.rule_options();
    let checked = match &arguments.command {
        Some(Command::Rules { action: RulesAction::Check { files, .. }, .. }) => &files[..],
        _ => &[],
    };
    // A rule file may import a program that prints.
    let added = invert::aside(engine, |engine| {
        options.paths.iter().try_for_each(|path| engine.add_rules(path))?;
        checked.iter().try_for_each(|path| check::load(engine, path))
    });
    if let (Err(error), true) = (&added, arguments.wants_json()) {
        output::print_json(engine, error)?;
    }
    if !options.paths.is_empty() || !checked.is_empty() {
        output::print_rule_warnings(engine);
    }
    engine.set_strict(options.strict);
    added
}

fn run(engine: &mut Engine, command: Option<Command>) -> Result<()> {
    let Some(command) = command else { return repl::run(engine) };
    match command {
        Command::Invert { function, form, question, .. } => {
            invert::invert(engine, function.as_deref(), form, &question)
        }
        Command::Explain { function, dot, question, .. } => {
            invert::explain(engine, &function, dot, &question)
        }
        Command::Solve { request, .. } => solve::run(engine, &request),
        // Nothing runs after these two, and variables that need not last are faster.
        Command::Eval { source, .. } => engine.enter(|interpreter, _| {
            let value = interpreter.evaluate(&source)?;
            interpreter.print(&display::format(&value)?)
        }),
        Command::Run { words, .. } => engine.enter(|interpreter, _| {
            let arguments = Array::list(words[1..].iter().map(|word| Value::from(&*word.to_string_lossy())));
            interpreter.run_file(&words[0], arguments.into(), None).map(drop)
        }),
        Command::Test { request, .. } => golden::run(engine, &request),
        Command::Rules { action, json, .. } => match action {
            RulesAction::List { .. } => rules::list(engine, json),
            RulesAction::Check { files, .. } => check::run(engine, &files, json),
            RulesAction::Why { name, function, dyadic, file, .. } => {
                rules::why(engine, &name, &function, &Question { dyadic, file, json })
            }
            RulesAction::Export { folder } => rules::export(engine, &folder, json),
        },
        Command::Completions { shell } => {
            // The generator panics if a write fails, so it gets a buffer and not the output.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "obverse", &mut script);
            output::print(engine, String::from_utf8_lossy(&script).trim_end())
        }
    }
}
