//! Runs one case: derives the inverse, checks the law, and compares with what the case expects.

use super::file::{Case, Difference, Field, Key};
use crate::api::{Engine, Error, ErrorKind, Inverse, Result, Valence};
use crate::array::{self, DerivedKind, Value};
use crate::cli::output::failure;
use crate::eval::inferred::inversion::source_of;
use crate::eval::inferred::is_near;
use crate::eval::{Interpreter, Scope, Script};
use crate::syntax::glyph::Mod1;
use crate::syntax::parse::parse_program;

/// What really comes of a case, for each line that could expect it.
enum Actual {
    Text(String),
    Value(Value),
}

/// An error means that the case cannot be blessed. `base` is its file's offset among the sources.
pub(super) fn differences(engine: &mut Engine, case: &Case, base: u32) -> Result<Vec<Difference>> {
    let function = engine.enter(|interpreter, scope| evaluate(&case.fields[0], base, interpreter, scope))?;
    let valence = if case.field(Key::Left).is_some() { Valence::Dyadic } else { Valence::Monadic };
    let (actuals, usual) = match engine.invert_value(&function, valence) {
        Ok(inverse) if case.field(Key::Right).is_some() => (
            engine.enter(|interpreter, scope| {
                round_trip(case, base, &function, &inverse, interpreter, scope)
            })?,
            &[Key::Inverse, Key::Plain][..],
        ),
        Ok(inverse) => {
            let error = failure(format!("it has the inverse {inverse}, but no argument to try that on"));
            return Err(error.with_help("add a line such as   right 5"));
        }
        Err(refusal) if refusal.kind() == ErrorKind::Refusal => (of_refusal(&refusal), &[Key::Refusal][..]),
        Err(error) => return Err(error),
    };
    engine.enter(|interpreter, scope| {
        let mut differences = Vec::new();
        let mut has_answer = false;
        for field in case.fields.iter().filter(|field| field.key.is_expectation()) {
            let actual = actuals.iter().find(|(key, _)| *key == field.key).map(|(_, actual)| actual);
            has_answer |= actual.is_some();
            let actual = match actual {
                Some(Actual::Text(text)) if text == field.value => continue,
                Some(Actual::Value(value))
                    if !field.value.is_empty()
                        && is_near(&evaluate(field, base, interpreter, scope)?, value) =>
                {
                    continue;
                }
                Some(actual) => Some(written(actual, interpreter)?),
                None => None,
            };
            differences.push(Difference { key: field.key, expected: Some(field.value.to_owned()), actual });
        }
        for (key, actual) in actuals.iter().filter(|(key, _)| usual.contains(key) && !has_answer) {
            differences.push(Difference {
                key: *key,
                expected: None,
                actual: Some(written(actual, interpreter)?),
            });
        }
        Ok(differences)
    })
}

fn of_refusal(refusal: &Error) -> Vec<(Key, Actual)> {
    let reason =
        serde_json::to_value(refusal.reason()).ok().and_then(|reason| reason.as_str().map(str::to_owned));
    let message = refusal.message().replace(char::is_control, " ").trim().to_owned();
    vec![(Key::Refusal, Actual::Text(message)), (Key::Reason, Actual::Text(reason.unwrap_or_default()))]
}

fn written(actual: &Actual, interpreter: &mut Interpreter) -> array::Result<String> {
    match actual {
        Actual::Text(text) => Ok(text.clone()),
        Actual::Value(value) => Ok(source_of(interpreter, value)?.text),
    }
}

/// An error in the field is placed in its file.
fn evaluate(field: &Field, base: u32, interpreter: &mut Interpreter, scope: &Scope) -> array::Result<Value> {
    let program = parse_program(field.value, base + field.offset as u32)?;
    interpreter.run_program(&Script::inline(), &program, Some(&mut scope.clone()))
}

/// The law: the function takes what the inverse gives back to the result. It must hold for `⁼`, and
/// for each printed form as BQN runs it.
fn round_trip(
    case: &Case,
    base: u32,
    function: &Value,
    inverse: &Inverse,
    interpreter: &mut Interpreter,
    scope: &Scope,
) -> array::Result<Vec<(Key, Actual)>> {
    let mut argument =
        |key| case.field(key).map(|field| evaluate(field, base, interpreter, scope)).transpose();
    let (w, x) = (argument(Key::Left)?, argument(Key::Right)?.unwrap_or_default());
    let y = interpreter.call(function, w.clone(), x)?;
    let undo = Value::derived(
        DerivedKind::Mod1,
        [function.clone(), Mod1::Undo.into(), Value::ZERO],
        Default::default(),
    );
    let mut forms = vec![("⁼", undo), ("the printed inverse", interpreter.evaluate(inverse.source())?)];
    // The plain formula may be for a smaller domain, so it is tried only where it is to be written.
    let is_new = [Key::Result, Key::Undone, Key::Inverse].iter().all(|&key| case.field(key).is_none());
    if is_new || case.field(Key::Plain).is_some() {
        forms.push(("the plain inverse", interpreter.evaluate(inverse.plain())?));
    }
    let mut first: Option<Value> = None;
    for (name, form) in forms {
        let undone = interpreter.call(&form, w.clone(), y.clone());
        let back = undone.as_ref().ok().map(|undone| interpreter.call(function, w.clone(), undone.clone()));
        let mut shown =
            |value: &Value| source_of(interpreter, value).map_or("a value".to_owned(), |phrase| phrase.text);
        let fault = match (undone, back) {
            (Err(error), _) | (_, Some(Err(error))) if error.kind != array::ErrorKind::Ordinary => {
                return Err(error);
            }
            (Err(error), _) => format!("fails on it: {}", error.message),
            (Ok(undone), Some(Ok(back))) if is_near(&back, &y) => match first.get_or_insert(undone.clone()) {
                first if is_near(first, &undone) => continue,
                first => format!("gives {}, where ⁼ gives {}", shown(&undone), shown(first)),
            },
            (Ok(undone), Some(Ok(back))) => {
                format!("gives {}, whose result is {}", shown(&undone), shown(&back))
            }
            (Ok(undone), _) => format!("gives {}, on which the function fails", shown(&undone)),
        };
        return Err(array::Error::new(format!(
            "the law is broken: the result is {}, but {name} {fault}",
            shown(&y)
        )));
    }
    Ok(vec![
        (Key::Result, Actual::Value(y)),
        (Key::Undone, Actual::Value(first.unwrap_or_default())),
        (Key::Inverse, Actual::Text(inverse.source().to_owned())),
        (Key::Plain, Actual::Text(inverse.plain().to_owned())),
    ])
}
