//! System values: the names that start with `•`.

mod bits;
mod control;
mod execute;
mod files;
mod function;
mod hashmap;
mod inspect;
mod math;
mod random;
mod text;

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use symbol_table::GlobalSymbol;

use super::namespace::nearest;
use super::script::working_folder;
use super::{Interpreter, Namespace, Script};
use crate::array::{Array, Error, Result, Value};
use crate::syntax::tree::{Name, normalise};
pub(crate) use function::{SystemFunction, SystemModifier, pure_name};

/// A system value under its name, in any spelling.
type SystemValue = (&'static str, Value);

#[derive(Default)]
pub(super) struct SystemValues {
    /// The values that are the same in every script, made when first named.
    shared: FxHashMap<GlobalSymbol, Value>,
    /// The functions that resolve relative paths, for each folder that they start from.
    of_folder: FxHashMap<Rc<str>, Namespace>,
    /// The result of each file imported with no arguments; `None` while it is running.
    imports: FxHashMap<PathBuf, Option<Value>>,
}

/// The system values that are the same in every script, in groups that are made together.
const SHARED: &[fn() -> Vec<SystemValue>] = &[
    text::entries,
    inspect::entries,
    control::entries,
    execute::entries,
    math::entries,
    hashmap::entries,
    random::entries,
    bits::entries,
];

/// The names that [`SystemValues::of_script`] knows.
const OF_SCRIPT: &[&str] =
    &["args", "name", "path", "state", "wdpath", "import", "file", "fchars", "flines", "fbytes", "listsys"];

/// A value that is the same in every script, by its full name in any spelling, such as `•math.Sin`.
pub(crate) fn lookup(full_name: &str) -> Option<Value> {
    let mut parts = full_name.trim_start_matches('•').split('.').map(normalise);
    let outermost = shared(parts.next()?)?;
    parts.try_fold(outermost, |value, field| value.downcast::<Namespace>()?.get(field))
}

fn shared_entries() -> impl Iterator<Item = SystemValue> {
    SHARED.iter().flat_map(|group| group())
}

fn shared(name: GlobalSymbol) -> Option<Value> {
    shared_entries().find(|(spelling, _)| normalise(spelling) == name).map(|(_, value)| value)
}

impl SystemValues {
    fn of_script(&mut self, script: &Script, name: GlobalSymbol) -> Option<Value> {
        let path = || Value::from(&*script.folder());
        Some(match name.as_str() {
            "args" => script.arguments.clone(),
            "name" => script.name.as_str().into(),
            "path" => path(),
            "state" => vec![path(), script.name.as_str().into(), script.arguments.clone()].into(),
            "wdpath" => Value::from(&*working_folder()),
            "import" | "file" | "fchars" | "flines" | "fbytes" => {
                self.of_folder.entry(script.folder()).or_insert_with_key(folder_values).get(name)?
            }
            "listsys" => Array::list(all_names().into_iter().map(Value::from)).into(),
            _ => return None,
        })
    }
}

fn folder_values(folder: &Rc<str>) -> Namespace {
    let file = files::namespace(folder);
    let short_names =
        ["FChars", "FLines", "FBytes"].map(|name| Some((name, file.get(normalise(&name[1..]))?)));
    let values = [execute::import(folder.clone()).into_field(), ("file", file.into())];
    Namespace::of(values.into_iter().chain(short_names.into_iter().flatten()))
}

pub(crate) fn all_names() -> Vec<&'static str> {
    shared_entries().map(|(name, _)| normalise(name).as_str()).chain(OF_SCRIPT.iter().copied()).collect()
}

impl Interpreter {
    pub(super) fn system_value(&mut self, script: &Rc<Script>, name: Name) -> Result<Value> {
        if let Some(value) = self
            .system
            .shared
            .get(&name.symbol)
            .cloned()
            .or_else(|| self.system.of_script(script, name.symbol))
        {
            return Ok(value);
        }
        let value = shared(name.symbol).ok_or_else(|| unknown(name))?;
        self.system.shared.insert(name.symbol, value.clone());
        Ok(value)
    }
}

fn unknown(name: Name) -> Error {
    let error = Error::new(format!("there is no system value •{}", name.spelling)).at(name.span);
    match nearest(name.symbol.as_str(), all_names().into_iter()) {
        Some(known) => error.with_help(format!("did you mean •{known}?")),
        None => error.with_help("•listSys gives the names of all system values"),
    }
}
