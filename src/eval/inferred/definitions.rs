//! The values of the definitions in rule files, computed when first needed.

use std::path::Path;

use super::State;
use crate::array::{Array, Error, Result, Value};
use crate::eval::lower::skeleton::Skeleton;
use crate::eval::lower::{Naming, Opacity, lower};
use crate::eval::{Interpreter, Namespace, Scope, Script};
use crate::rules::rule::Source;
use crate::rules::term::DefinitionId;
use crate::syntax::parse::parse_program;

/// Where the namespace of an imported BQN file is kept among its definitions.
const WHOLE_FILE: u32 = u32::MAX;

pub(crate) fn value_of(file: u32, index: u32, interpreter: &mut Interpreter) -> Result<Value> {
    if let Some(known) = interpreter.inferred.definitions.get(&(file, index)) {
        return Ok(known.clone());
    }
    let value = computed(file, index, interpreter)?;
    interpreter.inferred.definitions.insert((file, index), value.clone());
    Ok(value)
}

fn computed(file: u32, index: u32, interpreter: &mut Interpreter) -> Result<Value> {
    let rules = State::rules(interpreter);
    let (source, definitions) = (&rules.files()[file as usize], rules.definitions(file as usize));
    if index == WHOLE_FILE {
        let script = Script::of_file(Path::new(&source.name), Array::list([]).into());
        return interpreter.run_script(&script, &source.text, None);
    }
    let definition = &definitions[index as usize];
    if definition.origin.file != file {
        return value_of(definition.origin.file, definition.origin.index, interpreter);
    }
    if definition.source == Source::Exported {
        let namespace = value_of(file, WHOLE_FILE, interpreter)?;
        let field = namespace.downcast::<Namespace>().and_then(|fields| fields.get(definition.name.symbol));
        return field.ok_or_else(|| Error::new("this export never gets a value").at(definition.name.span));
    }
    let mut scope = Scope::default();
    for (earlier, known) in (0..index).zip(definitions) {
        if definition.mentions.contains(&known.name.symbol) {
            scope.define(known.name.symbol, interpreter.nested(|this| value_of(file, earlier, this))?);
        }
    }
    // The whole assignment runs, so that a definition may call itself.
    let span = definition.name.span.join(definition.span);
    let program = parse_program(source.text_at(span), span.start)?;
    interpreter.run_program(&Script::inline(), &program, Some(&mut scope))
}

/// The value of a definition that a rule uses. What a library exports has not been seen to be pure yet.
pub(super) fn pure_value_of(id: DefinitionId, interpreter: &mut Interpreter) -> Result<Value> {
    let value = value_of(id.file, id.index, interpreter)?;
    let mut skeleton = Skeleton::default();
    skeleton.add(&value, interpreter);
    let opaque = lower(&skeleton, Naming::Ignored, interpreter).opaque;
    let effects = opaque.iter().filter_map(|(slot, opacity)| match opacity {
        Opacity::Effect(what, _) => Some((slot, what)),
        _ => None,
    });
    let rules = State::rules(interpreter);
    let definition = &rules.definitions(id.file as usize)[id.index as usize];
    let Some((_, what)) = effects.min().filter(|_| definition.source == Source::Exported) else {
        return Ok(value);
    };
    let message = format!("a rule cannot use {}: it {what}", definition.name.spelling);
    Err(Error::new(message)
        .at(definition.name.span)
        .with_help("an inverse runs its function again, to check the answer"))
}

/// A scope with the definitions of a rule file, in which to evaluate its examples.
pub(crate) fn scope_of(file: u32, interpreter: &mut Interpreter) -> Result<Scope> {
    let (rules, mut scope) = (State::rules(interpreter), Scope::default());
    for (index, definition) in (0..).zip(rules.definitions(file as usize)) {
        scope.define(definition.name.symbol, value_of(file, index, interpreter)?);
    }
    Ok(scope)
}
