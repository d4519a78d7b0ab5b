//! A BQN session with a set of rules.

use std::cell::RefCell;
use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Error, ErrorKind, Explanation, Inverse, Result, Rule, Valence, Value, header};
use crate::array::{self, Array};
use crate::derive::Options;
use crate::eval::inferred::inversion::Inversion;
use crate::eval::inferred::{State, no_rules};
use crate::eval::{Interpreter, Scope, Script};
use crate::formula::looks_like_formula;
use crate::limits::with_stack;
use crate::syntax::error::SyntaxError;
use crate::syntax::parse::parse_program;
use crate::syntax::sources;
use crate::syntax::token::{TokenKind, tokenise};

/// Evaluates BQN and derives inverses from a set of rules.
///
/// It keeps the variables that programs define, and is still usable after any error. An engine and
/// its [`Value`]s stay on one thread; make an engine for each thread.
pub struct Engine {
    interpreter: Interpreter,
    scope: Scope,
    has_built_in_rules: bool,
    added: Vec<Origin>,
    captured: Captured,
}

/// Where some rules came from.
#[derive(Clone)]
enum Origin {
    Path(PathBuf),
    Text { name: String, text: Rc<str> },
}

impl Engine {
    /// An engine with the built-in rules.
    pub fn new() -> Engine {
        Engine {
            interpreter: Interpreter::new(),
            scope: Scope::default(),
            has_built_in_rules: true,
            added: Vec::new(),
            captured: Captured::default(),
        }
    }

    /// An engine that inverts nothing until rules are added.
    ///
    /// ```
    /// let mut engine = obverse::Engine::without_rules();
    /// assert!(engine.evaluate("3+⁼5").is_err());
    /// engine.add_rules_text("mine.rules", "add: 𝕨 +⁼ 𝕩 → 𝕩-𝕨")?;
    /// assert_eq!(engine.evaluate("3+⁼5")?.as_number(), Some(2.0));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn without_rules() -> Engine {
        let mut engine = Engine { has_built_in_rules: false, ..Engine::new() };
        // Only a rule file can make loading fail, and there is none.
        let _ = engine.load(&[]);
        engine
    }

    /// Adds a rule file, or every `.rules` file in a folder and below it. If that fails, the rules
    /// stay as they were.
    pub fn add_rules(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.add(Origin::Path(path.as_ref().to_owned()))
    }

    /// Adds rules from text. Errors and explanations give `name` as their file.
    pub fn add_rules_text(&mut self, name: &str, text: &str) -> Result<()> {
        self.add(Origin::Text { name: name.to_owned(), text: text.into() })
    }

    /// Reads the added files and folders again. If that fails, the rules stay as they were.
    pub fn reload_rules(&mut self) -> Result<()> {
        self.load(&self.added.clone())
    }

    fn add(&mut self, origin: Origin) -> Result<()> {
        let loaded = State::rules(&mut self.interpreter);
        let kept = loaded.files().iter().filter(|file| !file.is_built_in && !file.is_imported);
        let kept = kept.map(|file| Origin::Text { name: file.name.clone(), text: Rc::clone(&file.text) });
        self.load(&kept.chain([origin.clone()]).collect::<Vec<_>>())?;
        self.added.push(origin);
        Ok(())
    }

    fn load(&mut self, origins: &[Origin]) -> Result<()> {
        let has_built_in_rules = self.has_built_in_rules;
        let loaded = self.enter(|interpreter, _| {
            let mut rules = no_rules();
            if has_built_in_rules {
                rules.add_built_in();
            }
            for origin in origins {
                match origin {
                    Origin::Path(path) => rules.add_path(path)?,
                    Origin::Text { name, text } => rules.add_text(name, text)?,
                }
            }
            State::set_rules(interpreter, rules)
        });
        loaded.map_err(Error::in_rules)
    }

    /// Every loaded rule: the specification's, then the user's, then the extended ones.
    pub fn rules(&mut self) -> Vec<Rule> {
        let rules = State::rules(&mut self.interpreter);
        rules.all().map(|rule| Rule::of(rule)).collect()
    }

    /// What is doubtful in the added rules, though they load. Each has a place and most have help.
    ///
    /// ```
    /// let mut engine = obverse::Engine::new();
    /// engine.add_rules_text("mine.rules", "halve: Double⁼ 𝕩 → 𝕩÷2")?;
    /// assert!(engine.rule_warnings()[0].message().contains("answers for every function"));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn rule_warnings(&mut self) -> Vec<Error> {
        let rules = State::rules(&mut self.interpreter);
        let placed = |warning: &SyntaxError| Error::of(&warning.clone().into()).in_rules();
        rules.warnings().map(placed).collect()
    }

    /// Whether to use only the rules that BQN's specification requires, as a test of portability.
    ///
    /// ```
    /// use obverse::{Engine, Reason};
    ///
    /// let mut engine = Engine::new();
    /// engine.set_strict(true);
    /// assert_eq!(engine.evaluate("{1+𝕩}⁼ 3").unwrap_err().reason(), Some(Reason::BeyondSpec));
    /// ```
    pub fn set_strict(&mut self, strict: bool) {
        self.interpreter.inferred.set_options(Options { strict, ..Options::default() });
    }

    /// Runs a program and gives its last value. Later programs see the variables that it defines.
    pub fn evaluate(&mut self, source: &str) -> Result<Value> {
        self.enter(|interpreter, scope| {
            interpreter.run_script(&Script::inline(), source, Some(scope)).map(Value)
        })
    }

    /// Like [`Engine::evaluate`], for a file. The program gets `arguments` as `•args`.
    pub fn evaluate_file(&mut self, path: impl AsRef<Path>, arguments: &[&str]) -> Result<Value> {
        let arguments = Array::list(arguments.iter().map(|&word| word.into())).into();
        self.enter(|interpreter, scope| {
            interpreter.run_file(path.as_ref(), arguments, Some(scope)).map(Value)
        })
    }

    /// Gives a variable a value, for later programs to use.
    ///
    /// ```
    /// use obverse::{Engine, Valence};
    ///
    /// let mut engine = Engine::new();
    /// engine.define("rate", 1.25)?;
    /// assert_eq!(engine.invert("{rate×𝕩}", Valence::Monadic)?.source(), "{𝕩÷1.25}");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn define(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        self.enter(|_, scope| match tokenise(name, 1).as_deref() {
            Ok([token]) if let TokenKind::Name(name) = token.kind => {
                scope.define(name.symbol, value.into().0);
                Ok(())
            }
            _ => Err(array::Error::of_kind(array::ErrorKind::Syntax, format!("{name:?} is not a BQN name"))),
        })
    }

    /// Derives the inverse of `function`, a program whose last value is the function.
    pub fn invert(&mut self, function: &str, valence: Valence) -> Result<Inverse> {
        self.derive(function, valence, |interpreter, f, inversion| {
            Inverse::of(interpreter, f, inversion, valence)
        })
    }

    /// The function as one block with a derived undo header, on which `⁼` and `⌾` work in any BQN.
    ///
    /// ```
    /// use obverse::{Engine, Valence};
    ///
    /// let block = Engine::new().undo_header("32+1.8×⊢", Valence::Monadic)?;
    /// assert_eq!(block, "{𝕊𝕩: 32+1.8×𝕩 ; 𝕊⁼𝕩: (𝕩-32)÷1.8}");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn undo_header(&mut self, function: &str, valence: Valence) -> Result<String> {
        Ok(self.invert_with_header(function, valence, Inverse::source)?.1)
    }

    /// Like [`Engine::undo_header`], with the formula of [`Inverse::plain`] under the header.
    pub fn plain_undo_header(&mut self, function: &str, valence: Valence) -> Result<String> {
        Ok(self.invert_with_header(function, valence, Inverse::plain)?.1)
    }

    pub(crate) fn invert_with_header(
        &mut self,
        function: &str,
        valence: Valence,
        form: fn(&Inverse) -> &str,
    ) -> Result<(Inverse, String)> {
        self.derive(function, valence, |interpreter, f, inversion| {
            let inverse = Inverse::of(interpreter, f, inversion, valence)?;
            let header = header::block(interpreter, f, form(&inverse), valence.is_dyadic())?;
            Ok((inverse, header))
        })
    }

    /// Derives the inverse of `function`, and tells how.
    ///
    /// ```
    /// use obverse::{Engine, Valence};
    ///
    /// let explanation = Engine::new().explain("⌽∘-", Valence::Monadic)?;
    /// let rules: Vec<&str> = explanation.steps().iter().map(|step| step.rule().name()).collect();
    /// assert_eq!(rules, ["atop", "reverse", "negate"]);
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn explain(&mut self, function: &str, valence: Valence) -> Result<Explanation> {
        self.derive(function, valence, |interpreter, f, inversion| {
            Explanation::of(interpreter, f, inversion, valence)
        })
    }

    fn derive<T>(
        &mut self,
        source: &str,
        valence: Valence,
        finish: impl FnOnce(&mut Interpreter, &array::Value, Inversion) -> array::Result<T>,
    ) -> Result<T> {
        self.with_function(source, |interpreter, function| {
            let inversion = Inversion::of(interpreter, function, valence.is_dyadic())?;
            finish(interpreter, function, inversion)
        })
    }

    pub(crate) fn invert_value(&mut self, function: &array::Value, valence: Valence) -> Result<Inverse> {
        self.enter(|interpreter, _| {
            let inversion = Inversion::of(interpreter, as_function(function)?, valence.is_dyadic())?;
            Inverse::of(interpreter, function, inversion, valence)
        })
    }

    /// Runs a program whose last value is a function, and then `work` on that.
    pub(crate) fn with_function<T>(
        &mut self,
        source: &str,
        work: impl FnOnce(&mut Interpreter, &array::Value) -> array::Result<T>,
    ) -> Result<T> {
        let derived = self.enter(|interpreter, scope| {
            let loaded = sources::add("", source);
            let program = parse_program(source, loaded.base)?;
            let whole = program.statements.last().map_or(program.span, |last| last.expr.span);
            let function = interpreter.run_program(&Script::inline(), &program, Some(&mut scope.clone()))?;
            as_function(&function)
                .and_then(|function| work(interpreter, function))
                .map_err(|error| error.at(whole))
        });
        derived.map_err(|error| match error.kind() {
            ErrorKind::Syntax | ErrorKind::Evaluation if looks_like_formula(source) => {
                let pointer = "for a formula in ordinary notation, use obverse solve";
                let help = error.help().map_or(pointer.to_owned(), |own| format!("{own}\n{pointer}"));
                error.with_help(&help)
            }
            _ => error,
        })
    }

    /// Calls a function, or an [`Inverse`], with one argument.
    pub fn apply(&mut self, function: impl AsRef<Value>, x: impl Into<Value>) -> Result<Value> {
        self.enter(|interpreter, _| interpreter.call(&function.as_ref().0, None, x.into().0).map(Value))
    }

    /// Calls a function, or an [`Inverse`], with a left and a right argument.
    ///
    /// ```
    /// use obverse::{Engine, Valence};
    ///
    /// let mut engine = Engine::new();
    /// let unrotate = engine.invert("⌽", Valence::Dyadic)?;
    /// assert_eq!(engine.apply_dyadic(&unrotate, 2, "cdeab")?.to_text().as_deref(), Some("abcde"));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn apply_dyadic(
        &mut self,
        function: impl AsRef<Value>,
        w: impl Into<Value>,
        x: impl Into<Value>,
    ) -> Result<Value> {
        let (w, x) = (w.into().0, x.into().0);
        self.enter(|interpreter, _| interpreter.call(&function.as_ref().0, Some(w), x).map(Value))
    }

    /// A handle with which another thread can stop this engine's work.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::clone(&self.interpreter.interrupt))
    }

    /// From now on, keeps what `•Out` and `•Show` print instead of writing it to standard output.
    ///
    /// ```
    /// let mut engine = obverse::Engine::new();
    /// engine.capture_output();
    /// engine.evaluate("•Show ↕3")?;
    /// assert_eq!(engine.take_output(), "⟨ 0 1 2 ⟩\n");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn capture_output(&mut self) {
        self.interpreter.output = Box::new(self.captured.clone());
    }

    /// What has been captured since the last call of this.
    pub fn take_output(&mut self) -> String {
        String::from_utf8_lossy(&self.captured.0.take()).into_owned()
    }

    /// Runs one request, and gives its error a place that outlives the engine.
    pub(crate) fn enter<T>(
        &mut self,
        work: impl FnOnce(&mut Interpreter, &mut Scope) -> array::Result<T>,
    ) -> Result<T> {
        self.interpreter.interrupt.store(false, Ordering::Relaxed);
        let outcome = with_stack(|| work(&mut self.interpreter, &mut self.scope));
        outcome.map_err(|error| Error::of(&error))
    }

    /// Sends printed text elsewhere, and gives the former destination.
    pub(crate) fn replace_output(&mut self, output: Box<dyn Write>) -> Box<dyn Write> {
        std::mem::replace(&mut self.interpreter.output, output)
    }
}

/// Data counts, since it can be called.
fn as_function(value: &array::Value) -> array::Result<&array::Value> {
    if value.type_number() > 3 {
        array::bail!("this is {}, but a function is needed", value.type_name());
    }
    Ok(value)
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Engine").finish_non_exhaustive()
    }
}

/// Limits the threads that share a loop over a large array, for every engine in the process.
///
/// The count includes the caller's own thread, so with 1 the library starts none. Without a call it is
/// the number of cores, and it is never more than 4. Results do not depend on it.
///
/// ```
/// obverse::limit_threads(1);
/// # let threads = || std::fs::read_dir("/proc/self/task").map(Iterator::count).ok();
/// # let before = threads();
/// let sum = obverse::Engine::new().evaluate("+´ 0.5×↕2e6")?;
/// assert_eq!(sum.as_number(), Some(999_999_500_000.0));
/// # assert_eq!(threads(), before);
/// # Ok::<(), obverse::Error>(())
/// ```
pub fn limit_threads(count: usize) {
    array::limit_threads(count);
}

/// Stops an [`Engine`]'s work from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the call in progress fail with [`ErrorKind::Interrupted`](super::ErrorKind::Interrupted).
    /// Later calls are not affected.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_pending(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut buffer = self.0.borrow_mut();
        buffer.try_reserve(bytes.len())?;
        buffer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
