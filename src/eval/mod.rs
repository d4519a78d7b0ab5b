//! Scopes, blocks, modifiers and system values: everything that calls a function.

mod allowance;
mod arithmetic;
mod assign;
mod block;
mod call;
mod code;
mod compile;
mod cycles;
pub(crate) mod inferred;
mod lower;
mod modifier;
mod namespace;
mod plan;
mod run;
mod script;
mod slots;
pub(crate) mod system;
mod tacit;
mod variable;

use std::io::Write;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::array::{Error, ErrorKind, Result, Value};
use crate::syntax::error::SyntaxError;
use crate::syntax::parse::parse_program;
use crate::syntax::sources;
use crate::syntax::tree::Body;
pub(crate) use block::Closure;
pub(crate) use namespace::Namespace;
pub(crate) use script::Script;
pub(crate) use variable::{Holder, Scope, Variable};

/// The state of one BQN session.
pub(crate) struct Interpreter {
    /// Where `•Out` and `•Show` write.
    pub(crate) output: Box<dyn Write>,
    /// Set from anywhere to stop the computation. Whoever set it clears it.
    pub(crate) interrupt: Arc<AtomicBool>,
    allowance: Option<allowance::Allowance>,
    pub(crate) inferred: inferred::State,
    /// How many calls are in progress.
    depth: u32,
    /// The error that the innermost `⎊` is handling.
    current_error: Option<Error>,
    system: system::SystemValues,
    /// Last, so that it is dropped after everything else that holds values.
    cycles: cycles::CycleCollector,
}

impl Interpreter {
    /// An interpreter that writes to standard output.
    pub(crate) fn new() -> Interpreter {
        Interpreter {
            output: Box::new(std::io::stdout()),
            interrupt: Arc::default(),
            allowance: None,
            inferred: inferred::State::default(),
            depth: 0,
            current_error: None,
            system: system::SystemValues::default(),
            cycles: cycles::CycleCollector::default(),
        }
    }

    /// Runs text that comes from no file, and gives its last value.
    pub(crate) fn evaluate(&mut self, text: &str) -> Result<Value> {
        self.run_script(&Script::inline(), text, None)
    }

    /// Runs the text of a script. With a `scope`, it sees the variables there and leaves its own.
    pub(crate) fn run_script(
        &mut self,
        script: &Rc<Script>,
        text: &str,
        scope: Option<&mut Scope>,
    ) -> Result<Value> {
        let source = sources::add(&script.label, text);
        let program = parse_program(text, source.base)?;
        self.run_program(script, &program, scope)
    }

    /// Runs a program that is already parsed.
    pub(crate) fn run_program(
        &mut self,
        script: &Rc<Script>,
        program: &Body,
        scope: Option<&mut Scope>,
    ) -> Result<Value> {
        let (routine, variables) = compile::program(self, script, program, scope)?;
        self.run_immediate(&routine, &variables)
    }
}

impl From<SyntaxError> for Error {
    fn from(cause: SyntaxError) -> Error {
        let mut error = Error::of_kind(ErrorKind::Syntax, cause.message).at(cause.span);
        error.help = cause.help;
        error
    }
}
