//! Values as text: the boxed display, and source that would rebuild a value.

mod grid;
mod layout;
mod source;

use super::{Error, Result, Value};
use crate::limits::{DISPLAY_CHARACTERS, DISPLAY_DEPTH, with_stack};

/// `•Fmt`
pub(crate) fn format(x: &Value) -> Result<String> {
    Ok(layout::draw(x, &mut Effort::new())?.to_text())
}

/// `•Repr`
pub(crate) fn repr(x: &Value) -> Result<String> {
    source::repr(x, &mut Effort::new())
}

/// The shortest text that reads back as the number.
pub(crate) fn number(x: f64) -> String {
    let sign = if x < 0.0 { "¯" } else { "" };
    if x.is_nan() {
        return "NaN".into();
    }
    if x.is_infinite() {
        return format!("{sign}∞");
    }
    if x.abs() < 1e15 && x == (x as i64) as f64 {
        return format!("{sign}{}", x.abs() as i64);
    }
    let size = x.abs();
    let text =
        if (1e-4..1e15).contains(&size) { size.to_string() } else { format!("{size:e}").replace('-', "¯") };
    format!("{sign}{text}")
}

/// A shape as messages give it, such as `2‿3` or `⟨4⟩`.
pub(crate) fn shape(shape: &[usize]) -> String {
    let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
    if lengths.len() > 1 { lengths.join("‿") } else { format!("⟨{}⟩", lengths.concat()) }
}

fn character(code: u32) -> char {
    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// How much more work showing one value may take.
struct Effort {
    characters: usize,
    depth: usize,
}

impl Effort {
    fn new() -> Effort {
        Effort { characters: DISPLAY_CHARACTERS, depth: DISPLAY_DEPTH }
    }

    fn spend(&mut self, characters: usize) -> Result<()> {
        self.characters = self.characters.checked_sub(characters).ok_or_else(|| {
            Error::limit(format!("display size limit exceeded: drawing this value takes more than {DISPLAY_CHARACTERS} characters"))
        })?;
        Ok(())
    }

    fn descend<T>(&mut self, work: impl FnOnce(&mut Effort) -> Result<T>) -> Result<T> {
        self.depth = self.depth.checked_sub(1).ok_or_else(|| {
            Error::limit(format!(
                "display depth limit exceeded: a value is more than {DISPLAY_DEPTH} levels deep"
            ))
        })?;
        // Even an empty part takes time and memory.
        self.spend(8)?;
        let result = with_stack(|| work(self));
        self.depth += 1;
        result
    }
}
