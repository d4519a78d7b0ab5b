//! One-line text: `•Repr`, and the display of atoms and functions.

use super::{Effort, character, layout, number, shape};
use crate::array::{Array, DerivedKind, Result, Value, bail};

/// Writes the data and objects inside a function.
type LeafWriter = fn(&Value, &mut Effort) -> Result<String>;

pub(super) fn repr(x: &Value, budget: &mut Effort) -> Result<String> {
    let text = budget.descend(|budget| match x {
        Value::Array(array) => match array.rank() {
            0 => Ok(format!("(<{})", repr(&array.get(0), budget)?)),
            1 => repr_list(array, budget),
            _ => Ok(format!("({}⥊{})", shape(array.shape()), repr_list(array, budget)?)),
        },
        Value::Object(object) if !object.get().display().starts_with('•') => {
            bail!(
                "•Repr: {} has no source form",
                if x.type_number() == 6 { "a namespace" } else { "a block" }
            )
        }
        _ => write_atom(x, repr, budget),
    })?;
    budget.spend(text.len())?;
    Ok(text)
}

fn repr_list(array: &Array, budget: &mut Effort) -> Result<String> {
    let code = |item: Value| item.as_code();
    if !array.is_empty() && array.iter().all(|item| code(item).is_some()) {
        return quote((0..array.len()).map(|index| code(array.get(index)).unwrap_or(0)), budget);
    }
    let stranded =
        array.len() > 1 && array.iter().all(|item| matches!(item, Value::Number(_) | Value::Char(_)));
    let mut text = String::new();
    for (index, item) in array.iter().enumerate() {
        text.extend((index > 0).then_some(if stranded { '‿' } else { ',' }));
        text += &repr(&item, budget)?;
    }
    Ok(if stranded { text } else { format!("⟨{text}⟩") })
}

/// A string literal.
pub(super) fn quote(codes: impl ExactSizeIterator<Item = u32>, budget: &mut Effort) -> Result<String> {
    budget.spend(codes.len())?;
    Ok(format!("\"{}\"", codes.map(character).collect::<String>().replace('"', "\"\"")))
}

/// The display of anything but an array.
pub(super) fn show_atom(atom: &Value, budget: &mut Effort) -> Result<String> {
    write_atom(atom, show_operand, budget)
}

fn show_operand(operand: &Value, budget: &mut Effort) -> Result<String> {
    let grid = layout::draw(operand, budget)?;
    Ok(if grid.height == 1 { grid.to_text() } else { "*array*".into() })
}

fn write_atom(atom: &Value, leaf: LeafWriter, budget: &mut Effort) -> Result<String> {
    Ok(match atom {
        Value::Number(value) => number(value.get()),
        Value::Char(code) if code.get() == 0 => "@".into(),
        Value::Char(code) => format!("'{}'", character(code.get())),
        Value::Prim(prim) => prim.glyph().into(),
        Value::Mod1(modifier) => modifier.glyph().into(),
        Value::Mod2(modifier) => modifier.glyph().into(),
        Value::Object(object) => object.get().display(),
        Value::Array(_) | Value::Derived(_) => {
            let mut text = String::new();
            write_part(atom, leaf, &mut text, budget)?;
            text
        }
    })
}

fn write_part(part: &Value, leaf: LeafWriter, text: &mut String, budget: &mut Effort) -> Result<()> {
    let Value::Derived(derived) = part else {
        let word = leaf(part, budget)?;
        if text.ends_with(is_word_character) && word.starts_with(is_word_character) {
            text.push(' ');
        }
        *text += &word;
        return Ok(());
    };
    budget.descend(|budget| {
        let parts = derived.used_parts();
        for (index, part) in parts.iter().enumerate() {
            let inner = if let Value::Derived(inner) = part { Some(inner.kind) } else { None };
            // Modifiers bind to the left, and trains of three to the right.
            let bracketed = inner.is_some_and(|inner| match (is_train(derived.kind), is_train(inner)) {
                (false, inner_is_train) => inner_is_train || index > 0,
                (true, false) => false,
                (true, true) => index + 1 < parts.len() || inner == DerivedKind::Train2,
            });
            text.extend(bracketed.then_some('('));
            write_part(part, leaf, text, budget)?;
            text.extend(bracketed.then_some(')'));
        }
        Ok(())
    })
}

fn is_train(kind: DerivedKind) -> bool {
    matches!(kind, DerivedKind::Train2 | DerivedKind::Train3)
}

fn is_word_character(character: char) -> bool {
    (character.is_alphanumeric() && character <= 'ÿ') || "¯π∞_".contains(character)
}
