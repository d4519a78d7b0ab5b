//! Values as source text that gives them back, on one line.

use egg::Id;

use super::{State, definitions};
use crate::array::{Array, DerivedKind, Error, Result, Value, bail, display};
use crate::eval::lower::captures::Origin;
use crate::eval::lower::skeleton::captures_of;
use crate::eval::plan::{Plan, leaf};
use crate::eval::{Closure, Interpreter};
use crate::limits::PRINTED_BYTES;
use crate::print::Spelling;
use crate::print::phrase::{Class, Phrase, quoted};
use crate::rules::term::{Op, SlotKind, Terms};
use crate::syntax::glyph::Prim;
use crate::syntax::token::{TokenKind, tokenise};
use crate::syntax::tree::Block;

pub(super) struct Speller<'a> {
    interpreter: &'a mut Interpreter,
    slots: &'a [Value],
    /// The blocks whose captured values are being written, by address.
    inside: Vec<(usize, bool)>,
    room: usize,
    /// Why some value could not be written.
    pub(super) failure: Option<Error>,
}

pub(super) fn too_long() -> Error {
    Error::limit(format!("the inverse is longer than the limit of {} MiB for printing", PRINTED_BYTES >> 20))
}

fn character(code: u32) -> Option<char> {
    char::from_u32(code)
        .filter(|character| !character.is_control() && !"\u{2028}\u{2029}\u{feff}".contains(*character))
}

fn expression(w: Option<Phrase>, prim: Prim, x: Phrase) -> Phrase {
    Phrase::call(w, Phrase::function(prim.glyph()), x)
}

/// A block's text without comments and line ends.
pub(super) fn on_one_line(block: &Block) -> String {
    let source = block.text();
    let Some(tokens) = tokenise(source, 0).ok().filter(|_| source.contains(['\n', '\r'])) else {
        return source.to_owned();
    };
    let (mut text, mut end, mut is_broken) = (String::new(), 0, false);
    for token in tokens {
        let piece = &source[token.span.start as usize..token.span.end as usize];
        if matches!(token.kind, TokenKind::Separator) && piece.trim().is_empty() {
            is_broken = true;
            continue;
        }
        if std::mem::take(&mut is_broken) {
            let is_bare = text.ends_with(['{', '⟨', '[']) || piece.starts_with(['}', '⟩', ']']);
            let is_joined = text.ends_with([':', ';', '?', '⋄', ',']) || piece.starts_with([':', ';', '?']);
            text.push_str(if is_bare {
                ""
            } else if is_joined {
                " "
            } else {
                " ⋄ "
            });
        } else if token.span.start as usize > end {
            text.push(' ');
        }
        text.push_str(piece);
        end = token.span.end as usize;
    }
    text
}

impl<'a> Speller<'a> {
    pub(super) fn new(interpreter: &'a mut Interpreter, slots: &'a [Value]) -> Self {
        Speller { interpreter, slots, inside: Vec::new(), room: PRINTED_BYTES, failure: None }
    }

    pub(super) fn phrase(&mut self, value: &Value) -> Result<Phrase> {
        self.interpreter.check_interrupt()?;
        let phrase = crate::limits::with_stack(|| self.unmeasured(value))?;
        // Counting each level again also bounds the copying for a value that is nested very deeply.
        self.room = self.room.checked_sub(1 + phrase.text.len() / 4).ok_or_else(too_long)?;
        Ok(phrase)
    }

    fn unmeasured(&mut self, value: &Value) -> Result<Phrase> {
        Ok(match value {
            Value::Number(number) if number.get().is_nan() => Phrase::new("0÷0", Class::Expression),
            Value::Number(number) if number.get().abs() == std::f64::consts::PI => {
                Phrase::atom(if number.get() < 0.0 { "¯π" } else { "π" })
            }
            Value::Number(number) => Phrase::atom(display::number(number.get())),
            Value::Char(code) if code.get() == 0 => Phrase::atom("@"),
            Value::Char(code) => match character(code.get()) {
                Some(character) => Phrase::atom(format!("'{character}'")),
                None => Phrase::new(format!("@+{}", code.get()), Class::Expression),
            },
            Value::Prim(prim) => Phrase::function(prim.glyph()),
            Value::Mod1(modifier) => Phrase::new(modifier.glyph(), Class::Modifier),
            Value::Mod2(modifier) => Phrase::new(modifier.glyph(), Class::Modifier),
            Value::Array(array) => self.array(array)?,
            Value::Derived(derived) => {
                let mut parts: Vec<Phrase> =
                    derived.used_parts().iter().map(|part| self.phrase(part)).collect::<Result<_>>()?;
                if matches!(derived.kind, DerivedKind::Train2 | DerivedKind::Train3) {
                    return Ok(Phrase::train(parts));
                }
                let modifier = parts.remove(1);
                let is_direct = modifier.class == Class::Modifier;
                let name = if is_direct {
                    &modifier.text
                } else if parts.len() == 1 {
                    "_m"
                } else {
                    "_m_"
                };
                let (f, g) = (parts.remove(0), parts.pop());
                let applied = match g {
                    Some(g) => f.combined(name, g),
                    None => f.modified(name),
                };
                if is_direct {
                    applied
                } else {
                    Phrase::atom(format!("{{m←{} ⋄ {}}}", modifier.text, applied.text)).into_function()
                }
            }
            Value::Object(object) => match object.downcast::<Closure>() {
                Some(closure) => self.closure(closure, object.address(), value.type_number())?,
                None if value.type_number() == 6 => {
                    bail!("the inverse holds a namespace, which cannot be printed")
                }
                None if !object.get().display().starts_with('•') => {
                    bail!("the inverse holds a function that has no source text, and cannot be printed")
                }
                None => Phrase::new(
                    object.get().display(),
                    if value.type_number() == 3 { Class::Function } else { Class::Modifier },
                ),
            },
        })
    }

    fn array(&mut self, array: &Array) -> Result<Phrase> {
        if array.rank() == 0 {
            return Ok(expression(None, Prim::Less, self.phrase(&array.get(0))?));
        }
        let codes: Option<Vec<u32>> = array.iter().map(|element| element.as_code()).collect();
        let list = match codes {
            Some(_) if array.is_empty() => {
                Phrase::atom(if array.fill() == Some(Value::SPACE) { "\"\"" } else { "⟨⟩" })
            }
            Some(codes) => match codes.iter().map(|&code| character(code)).collect::<Option<String>>() {
                Some(text) => Phrase::atom(quoted(&text)),
                None => expression(
                    Some(Phrase::atom("@")),
                    Prim::Add,
                    Phrase::list(codes.iter().map(|code| Phrase::atom(code.to_string())).collect()),
                ),
            },
            None => Phrase::list(array.iter().map(|element| self.phrase(&element)).collect::<Result<_>>()?),
        };
        let shape =
            || Phrase::list(array.shape().iter().map(|length| Phrase::atom(length.to_string())).collect());
        Ok(if array.rank() == 1 { list } else { expression(Some(shape()), Prim::Reshape, list) })
    }

    /// The block, inside another that defines what it captures if it captures anything.
    fn closure(&mut self, closure: &Closure, address: usize, type_number: u8) -> Result<Phrase> {
        let is_function = type_number == 3;
        if let Some(depth) = self.inside.iter().position(|&(outer, _)| outer == address) {
            self.inside[depth].1 = true;
            let name = format!("Itself{depth}");
            let has_headers = closure.has_undo_header(false, false) || closure.has_undo_header(false, true);
            let undo = if has_headers { format!("𝕊⁼: 𝕨 {name}⁼ 𝕩 ; ") } else { String::new() };
            return Ok(Phrase::function(format!("{{{undo}𝕨 {name} 𝕩}}")));
        }
        self.inside.push((address, false));
        let definitions = self.captured(closure, None);
        let is_recursive = self.inside.pop().is_some_and(|(_, is_recursive)| is_recursive);
        let (mut definitions, text) = (definitions?, on_one_line(closure.syntax()));
        if definitions.is_empty() {
            return Ok(Phrase::new(text, if is_function { Class::Function } else { Class::Modifier }));
        }
        if !is_function {
            // The outer block must be a modifier too, to be given a modifier's name.
            let right = if type_number == 5 { "𝔾" } else { "" };
            let wrapped = format!("{{{} ⋄ 𝔽{text}{right}}}", definitions.join(" ⋄ "));
            return Ok(Phrase::new(wrapped, Class::Modifier));
        }
        definitions.push(if is_recursive { format!("Itself{}←{text}", self.inside.len()) } else { text });
        Ok(Phrase::atom(format!("{{{}}}", definitions.join(" ⋄ "))).into_function())
    }

    /// Assignments of the outer variables, or of the fields that the block reads from one of them.
    fn captured(&mut self, closure: &Closure, namespace: Option<usize>) -> Result<Vec<String>> {
        let captures = captures_of(closure, self.interpreter);
        let mut definitions = Vec::new();
        for (index, path) in captures.paths.iter().enumerate() {
            let arrow = match path.origin {
                Origin::Outer(_) if namespace.is_none() => '←',
                Origin::Field(of) if namespace == Some(of) => '⇐',
                _ => continue,
            };
            let Some(value) = captures.read(index, closure) else { continue };
            let phrase = match value.type_number() {
                6 => Phrase::atom(format!(
                    "{{{}}}",
                    [vec!["⇐".to_owned()], self.captured(closure, Some(index))?].concat().join(" ⋄ ")
                )),
                _ => self.phrase(&value)?,
            };
            let name = path.key.as_str();
            let name = match (phrase.class, value.type_number()) {
                _ if phrase.is_subject() => name.to_owned(),
                (Class::Modifier, 4) => format!("_{name}"),
                (Class::Modifier, _) => format!("_{name}_"),
                _ => name[..1].to_ascii_uppercase() + &name[1..],
            };
            definitions.push(format!("{name}{arrow}{}", phrase.text));
        }
        Ok(definitions)
    }
}

impl Spelling for Speller<'_> {
    fn leaf(&mut self, op: &Op) -> Phrase {
        let value = match op {
            Op::Slot(slot, _) => Ok(self.slots[*slot as usize].clone()),
            Op::Defined(id) => definitions::value_of(id.file, id.index, self.interpreter),
            _ => Ok(leaf(op).unwrap_or_default()),
        };
        let phrase = value.and_then(|value| self.phrase(&value));
        phrase.unwrap_or_else(|error| {
            self.failure.get_or_insert(error);
            Phrase::atom("…")
        })
    }

    fn name(&mut self, op: &Op) -> Option<&'static str> {
        let Op::Defined(id) = op else { return None };
        Some(
            State::rules(self.interpreter).definitions(id.file as usize)[id.index as usize]
                .name
                .spelling
                .as_str(),
        )
    }

    fn computed(&mut self, terms: &Terms, id: Id) -> Option<Phrase> {
        if terms.any(id, |op| {
            matches!(op, Op::Slot(_, SlotKind::Function { pure: false, .. }) | Op::Dynamic | Op::Goal(_))
        }) {
            return None;
        }
        let value = Plan::of_constant(terms, id, self.interpreter)
            .ok()?
            .evaluate(self.slots, self.interpreter)
            .ok()?;
        let room = self.room;
        let phrase = (value.type_number() < 3).then(|| self.phrase(&value).ok());
        self.room = room;
        phrase.flatten()
    }
}
