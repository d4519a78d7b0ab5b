//! Running other BQN code.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use super::SystemValue;
use super::files::resolve;
use super::function::{SystemFunction, refusal, string};
use crate::array::{Array, Error, Result, Value, bail};
use crate::eval::script::folder_text;
use crate::eval::{Interpreter, Namespace, Scope, Script};
use crate::syntax::decode::read_file;
use crate::syntax::tree::normalise;

pub(super) fn entries() -> Vec<SystemValue> {
    let functions = [
        SystemFunction::new("•BQN", |interpreter, w, x| execute(interpreter, w, &x, None)),
        SystemFunction::monadic("•ReBQN", |_, x| rebqn(&x)),
        SystemFunction::refused("•SH", "Obverse never starts a process"),
        SystemFunction::refused("•FFI", "Obverse never calls foreign code"),
    ];
    functions.map(SystemFunction::into_field).into()
}

fn execute(
    interpreter: &mut Interpreter,
    state: Option<Value>,
    x: &Value,
    scope: Option<&mut Scope>,
) -> Result<Value> {
    let script = script_with_state(state.unwrap_or_else(|| Array::list([]).into()))?;
    interpreter.run_script(&script, &string("•BQN", x)?, scope)
}

/// `state` is a prefix of `⟨•path, •name, •args⟩`.
fn script_with_state(state: Value) -> Result<Rc<Script>> {
    let Some(state) = state.as_array().filter(|list| list.rank() == 1 && list.len() <= 3) else {
        bail!("the left argument of •BQN is a list of at most a path, a name and arguments");
    };
    let mut parts = state.iter();
    let folder = parts.next().map(|path| string("•BQN", &path)).transpose()?;
    let name = parts.next().map(|name| string("•BQN", &name)).transpose()?.unwrap_or_default();
    Ok(Rc::new(Script {
        label: if name.is_empty() { "•BQN".to_owned() } else { name.clone() },
        folder: folder.filter(|path| !path.is_empty()).map(|path| folder_text(Path::new(&path))),
        name,
        arguments: parts.next().unwrap_or_else(|| Array::list([]).into()),
    }))
}

fn rebqn(options: &Value) -> Result<Value> {
    let Some(options) = options.downcast::<Namespace>() else {
        bail!("•ReBQN needs a namespace of options")
    };
    let option = |name| options.get(normalise(name));
    for (name, default) in
        [("primitives", super::inspect::primitives()), ("system", "all".into()), ("scope", "none".into())]
    {
        if option(name).is_some_and(|value| value != default) {
            return Err(refusal(&format!("the {name} option of •ReBQN"), "only repl can be changed"));
        }
    }
    let scope = match option("repl").map_or(Some("none".to_owned()), |repl| repl.as_string()).as_deref() {
        Some("none") => None,
        Some(mode @ ("strict" | "loose")) => {
            Some(RefCell::new(Scope { strict: mode == "strict", ..Scope::default() }))
        }
        _ => bail!("the repl option of •ReBQN is \"none\", \"strict\" or \"loose\""),
    };
    let evaluate =
        move |interpreter: &mut Interpreter, w, x| match scope.as_ref().map(RefCell::try_borrow_mut) {
            None => execute(interpreter, w, &x, None),
            Some(Ok(mut scope)) => execute(interpreter, w, &x, Some(&mut scope)),
            Some(Err(_)) => bail!("a REPL made by •ReBQN cannot be called from within itself"),
        };
    Ok(SystemFunction::new("(REPL)", evaluate).into())
}

/// `•Import` for a script in `folder`.
pub(super) fn import(folder: Rc<str>) -> SystemFunction {
    SystemFunction::new("•Import", move |interpreter, w, x| {
        let path = resolve(&folder, &string("•Import", &x)?);
        match w {
            Some(arguments) => interpreter.run_file(&path, arguments, None),
            None => import_once(interpreter, &path),
        }
    })
}

fn import_once(interpreter: &mut Interpreter, path: &Path) -> Result<Value> {
    let key = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    match interpreter.system.imports.get(&key) {
        Some(Some(value)) => return Ok(value.clone()),
        Some(None) => bail!("{} imports itself, directly or through other files", path.display()),
        None => interpreter.system.imports.insert(key.clone(), None),
    };
    let result = interpreter.run_file(path, Array::list([]).into(), None);
    match &result {
        Ok(value) => interpreter.system.imports.insert(key, Some(value.clone())),
        Err(_) => interpreter.system.imports.remove(&key),
    };
    result
}

impl Interpreter {
    /// Runs a file with `arguments` as its `•args`. With a `scope`, its variables are left there.
    pub(crate) fn run_file(
        &mut self,
        path: &Path,
        arguments: Value,
        scope: Option<&mut Scope>,
    ) -> Result<Value> {
        let text = read_file(path).map_err(Error::new)?;
        self.run_script(&Script::of_file(path, arguments), &text, scope)
    }
}
