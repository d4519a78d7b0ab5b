//! BQN's usual keyboard: a backslash, then a key.

use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::{
    Cmd, ConditionalEventHandler, Event, EventContext, EventHandler, KeyCode, KeyEvent, Modifiers,
    RepeatCount,
};

use super::completion::Editor;

/// Rows of keys, each above its glyphs. A space stands for no glyph.
const ROWS: [(&str, &str); 8] = [
    ("`1234567890-=", "˜˘¨⁼⌜´˝ ∞¯•÷×"),
    ("~!@#$%^&*()_+", "¬⎉⚇⍟◶⊘⎊⍎⍕⟨⟩√⋆"),
    ("qwertyuiop[]", "⌽𝕨∊↑∧ ⊔⊏⊐π←→"),
    ("QWERTYUIOP{}", "↙𝕎⍷𝕣⍋  ⊑⊒⍳⊣⊢"),
    ("asdfghjkl;'", "⍉𝕤↕𝕗𝕘⊸∘○⟜⋄↩"),
    ("ASDFGHJKL:\"", "↖𝕊 𝔽𝔾« ⌾»·˙"),
    ("zxcvbnm,./", "⥊𝕩↓∨⌊ ≡∾≍≠"),
    ("ZXCVBNM<>?", "⋈𝕏 ⍒⌈ ≢≤≥⇐"),
];

/// The text that a backslash and then `key` types.
fn typed_by(key: char) -> String {
    let mut pairs = ROWS.iter().flat_map(|(keys, glyphs)| keys.chars().zip(glyphs.chars()));
    match (key, pairs.find(|&(other, glyph)| other == key && glyph != ' ')) {
        (_, Some((_, glyph))) => glyph.into(),
        (' ', _) => "‿".into(),
        ('\\', _) => "\\".into(),
        _ => format!("\\{key}"),
    }
}

pub(super) fn bind(editor: &mut Editor) {
    editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::<Prefix>::default()));
}

/// Holds a backslash back until the next key. The editor's own key sequences cannot start with a character.
#[derive(Default)]
struct Prefix {
    is_pending: AtomicBool,
}

impl ConditionalEventHandler for Prefix {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        let was_pending = self.is_pending.swap(false, Ordering::Relaxed);
        match *event.get(0)? {
            KeyEvent(KeyCode::Char(key), Modifiers::NONE) if was_pending => {
                Some(Cmd::Insert(1, typed_by(key)))
            }
            KeyEvent(KeyCode::Char('\\'), Modifiers::NONE) => {
                self.is_pending.store(true, Ordering::Relaxed);
                Some(Cmd::Noop)
            }
            KeyEvent(KeyCode::Backspace, _) if was_pending => Some(Cmd::Noop),
            _ => None,
        }
    }
}

pub(super) fn chart() -> String {
    let row = |(keys, glyphs): &(&str, &str)| {
        let cells: Vec<String> =
            keys.chars().zip(glyphs.chars()).map(|(key, glyph)| format!("{key} {glyph}")).collect();
        format!("  {}\n", cells.join("   ").trim_end())
    };
    let rows: String = ROWS.iter().map(row).collect();
    format!("Type a backslash, then the key:\n{rows}  space ‿   \\ \\")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::glyph::{Mod1, Mod2, Prim};

    #[test]
    fn every_glyph_can_be_typed() {
        let typed: String = (' '..='~').map(typed_by).collect();
        let functions = Prim::ALL.iter().map(|prim| prim.glyph());
        let modifiers = Mod1::ALL.iter().map(|m| m.glyph()).chain(Mod2::ALL.iter().map(|m| m.glyph()));
        for glyph in functions.chain(modifiers).chain("𝕨𝕩𝕗𝕘𝕤𝕣𝕎𝕏𝔽𝔾𝕊←⇐↩⟨⟩‿·⋄•¯∞π".chars())
        {
            assert!(glyph.is_ascii() || typed.contains(glyph), "{glyph} has no key");
        }
        assert_eq!(typed_by('3'), "⁼");
        assert_eq!(typed_by('n'), "\\n");
    }
}
