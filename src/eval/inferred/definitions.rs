//! The values of the definitions in rule files, computed when first needed.

use super::State;
use crate::array::{Result, Value};
use crate::eval::{Interpreter, Scope, Script};
use crate::syntax::parse::parse_program;

pub(in crate::eval) fn value_of(file: u32, index: u32, interpreter: &mut Interpreter) -> Result<Value> {
    if let Some(known) = interpreter.inferred.definitions.get(&(file, index)) {
        return Ok(known.clone());
    }
    let rules = State::rules(interpreter);
    let definitions = rules.definitions(file as usize);
    let definition = &definitions[index as usize];
    if definition.origin.file != file {
        return value_of(definition.origin.file, definition.origin.index, interpreter);
    }
    let mut scope = Scope::default();
    for (earlier, known) in (0..index).zip(definitions) {
        if definition.mentions.contains(&known.name.symbol) {
            scope.define(known.name.symbol, interpreter.nested(|this| value_of(file, earlier, this))?);
        }
    }
    // The whole assignment runs, so that a definition may call itself.
    let span = definition.name.span.join(definition.span);
    let program = parse_program(rules.files()[file as usize].text_at(span), span.start)?;
    let value = interpreter.run_program(&Script::inline(), &program, Some(&mut scope))?;
    interpreter.inferred.definitions.insert((file, index), value.clone());
    Ok(value)
}
