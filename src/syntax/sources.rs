//! The loaded texts, so that a span can be turned back into a file, a line and a column.
//!
//! All engines of a thread share them, since a value may pass from one engine to another. A text is kept
//! while a block, a rule file or a running program holds it. Of the rest only the latest are: a tacit
//! function holds spans but no text, so an error in a very old one has no place.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::span::Span;
use crate::limits::KEPT_SOURCE_BYTES;

/// About what an entry takes beside its text.
const ENTRY_BYTES: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// Empty for text that came from no file.
    pub(crate) name: Rc<str>,
    pub(crate) text: Rc<str>,
    /// The offset of its first byte.
    pub(crate) base: u32,
}

/// Where a span starts. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) name: Rc<str>,
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) line_text: String,
    /// How many characters of this line the span covers.
    pub(crate) length: usize,
}

#[derive(Default)]
struct Sources {
    /// By base, each with the value of `clock` when it was last added.
    loaded: BTreeMap<u32, (Source, u64)>,
    /// Lets a loop that runs one text many times share one entry.
    bases: FxHashMap<(Rc<str>, Rc<str>), u32>,
    clock: u64,
    /// The last offset that was given out. Offsets are not used again until all have been.
    end: u32,
    bytes_since_sweep: usize,
}

thread_local!(static SOURCES: RefCell<Sources> = RefCell::default());

impl Source {
    fn bytes(&self) -> usize {
        self.name.len() + self.text.len() + ENTRY_BYTES
    }

    fn end(&self) -> u32 {
        self.base.saturating_add(self.text.len() as u32)
    }

    /// `None` if the span is not within this text.
    pub(crate) fn text_at(&self, span: Span) -> Option<&str> {
        self.text.get(span.start.checked_sub(self.base)? as usize..span.end.checked_sub(self.base)? as usize)
    }
}

impl Sources {
    fn add(&mut self, name: &str, text: &str) -> Source {
        self.clock += 1;
        let key = (Rc::<str>::from(name), Rc::<str>::from(text));
        if let Some((known, used)) = self.bases.get(&key).and_then(|base| self.loaded.get_mut(base)) {
            *used = self.clock;
            return known.clone();
        }
        if self.bytes_since_sweep > KEPT_SOURCE_BYTES {
            self.sweep();
        }
        let source = Source { name: key.0.clone(), text: key.1.clone(), base: self.free_base(text.len()) };
        (self.end, self.bytes_since_sweep) = (source.end(), self.bytes_since_sweep + source.bytes());
        self.bases.insert(key, source.base);
        self.loaded.insert(source.base, (source.clone(), self.clock));
        source
    }

    /// The next stretch of offsets that no text has. After 4 GiB they start again.
    fn free_base(&self, length: usize) -> u32 {
        let after = |end: u32| {
            let (mut base, length) = (u64::from(end) + 1, length as u64);
            for (source, _) in self.loaded.range(end..).map(|(_, entry)| entry) {
                if base + length < u64::from(source.base) {
                    break;
                }
                base = u64::from(source.end()) + 1;
            }
            (base + length < u64::from(u32::MAX)).then_some(base as u32)
        };
        after(self.end).or_else(|| after(0)).unwrap_or(1)
    }

    fn sweep(&mut self) {
        // `loaded` and `bases` hold the text once each.
        let unheld = self.loaded.values().filter(|(source, _)| Rc::strong_count(&source.text) == 2);
        let mut unheld: Vec<_> = unheld.map(|(source, used)| (*used, source.base, source.bytes())).collect();
        unheld.sort_unstable();
        let mut newer_bytes = 0;
        for (_, base, bytes) in unheld.into_iter().rev() {
            if newer_bytes > KEPT_SOURCE_BYTES
                && let Some((source, _)) = self.loaded.remove(&base)
            {
                self.bases.remove(&(source.name, source.text));
            }
            newer_bytes += bytes;
        }
        self.bytes_since_sweep = 0;
    }
}

/// Adds a text, which is kept for at least as long as the result is.
pub(crate) fn add(name: &str, text: &str) -> Source {
    SOURCES.with_borrow_mut(|sources| sources.add(name, text))
}

pub(crate) fn source_of(span: Span) -> Option<Source> {
    SOURCES.with_borrow(|sources| {
        let (_, (source, _)) = sources.loaded.range(..=span.start).next_back()?;
        (span.start <= source.end()).then(|| source.clone())
    })
}

pub(crate) fn text_at(span: Span) -> Option<String> {
    source_of(span)?.text_at(span).map(str::to_owned)
}

pub(crate) fn locate(span: Span) -> Option<Position> {
    let source = source_of(span)?;
    let (before, after) = source.text.split_at_checked((span.start - source.base) as usize)?;
    let (line, column) = line_and_column(before);
    let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let on_line = &after[..after.find(['\n', '\r']).unwrap_or(after.len())];
    let bytes = span.end.saturating_sub(span.start) as usize;
    Some(Position {
        name: Rc::clone(&source.name),
        line,
        column,
        line_text: source.text[line_start..before.len() + on_line.len()].to_owned(),
        length: on_line.char_indices().take_while(|&(offset, _)| offset < bytes).count(),
    })
}

/// The place just after `text`, whichever line ends it uses.
pub(crate) fn line_and_column(text: &str) -> (usize, usize) {
    let line_ends = text.matches(['\n', '\r']).count() - text.matches("\r\n").count();
    let column = text.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
    (line_ends + 1, column + 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Engine;

    #[test]
    fn an_engine_keeps_only_the_texts_that_blocks_hold_and_the_latest() {
        let mut engine = Engine::new();
        engine.evaluate("Block ← {𝕩+1‿2}").unwrap();
        engine.evaluate("Tacit ← 1‿2⊸+").unwrap();
        let comment = "#".repeat(KEPT_SOURCE_BYTES / 16);
        for count in 0..100 {
            engine.evaluate(&format!("{{𝕩}} {count} {comment}")).unwrap();
        }
        let bytes: usize = SOURCES.with_borrow(|all| all.loaded.values().map(|(text, _)| text.bytes()).sum());
        assert!(bytes < 3 * KEPT_SOURCE_BYTES, "{bytes}");
        assert_eq!(engine.evaluate("Block ↕3").unwrap_err().location().unwrap().text(), "+");
        assert_eq!(engine.evaluate("Tacit ↕3").unwrap_err().location(), None);
    }

    #[test]
    fn offsets_start_again_around_the_texts_that_are_kept() {
        let mut sources = Sources::default();
        let first = sources.add("", "first");
        sources.end = u32::MAX - 3;
        let second = sources.add("", "second");
        assert_eq!((first.base, second.base), (1, first.end() + 1));
    }
}
