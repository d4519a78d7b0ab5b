//! Every loaded text, so that a span can be turned back into a file, a line and a column.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::span::Span;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    /// In order of `base`.
    loaded: Vec<Source>,
    /// Lets a loop that runs one text many times share one entry.
    bases: FxHashMap<(Rc<str>, Rc<str>), u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// Empty for text that came from no file.
    pub(crate) name: Rc<str>,
    pub(crate) text: Rc<str>,
    pub(crate) base: u32,
}

/// Where a span starts. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Location<'a> {
    pub(crate) name: &'a str,
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) line_text: &'a str,
    /// How many characters of this line the span covers.
    pub(crate) length: usize,
}

impl Sources {
    /// Adds a text and gives the offset of its first byte.
    pub(crate) fn add(&mut self, name: &str, text: &str) -> u32 {
        let key = (Rc::<str>::from(name), Rc::<str>::from(text));
        if let Some(&base) = self.bases.get(&key) {
            return base;
        }
        let mut base = self.loaded.last().map_or(1, |last| last.base as usize + last.text.len() + 1);
        if base + text.len() >= u32::MAX as usize {
            // After 4 GiB of source, errors in the oldest code lose their place.
            *self = Sources::default();
            base = 1;
        }
        let base = base as u32;
        self.loaded.push(Source { name: key.0.clone(), text: key.1.clone(), base });
        self.bases.insert(key, base);
        base
    }

    pub(crate) fn source_of(&self, span: Span) -> Option<&Source> {
        let after = self.loaded.partition_point(|source| source.base <= span.start);
        self.loaded.get(after.checked_sub(1)?)
    }

    pub(crate) fn text_at(&self, span: Span) -> Option<&str> {
        let source = self.source_of(span)?;
        source.text.get((span.start - source.base) as usize..span.end.checked_sub(source.base)? as usize)
    }

    pub(crate) fn locate(&self, span: Span) -> Option<Location<'_>> {
        let source = self.source_of(span)?;
        let (before, after) = source.text.split_at_checked((span.start - source.base) as usize)?;
        let (line, column) = line_and_column(before);
        let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let on_line = &after[..after.find(['\n', '\r']).unwrap_or(after.len())];
        let bytes = span.end.saturating_sub(span.start) as usize;
        Some(Location {
            name: &source.name,
            line,
            column,
            line_text: &source.text[line_start..before.len() + on_line.len()],
            length: on_line.char_indices().take_while(|&(offset, _)| offset < bytes).count(),
        })
    }
}

/// The place just after `text`, whichever line ends it uses.
pub(crate) fn line_and_column(text: &str) -> (usize, usize) {
    let line_ends = text.matches(['\n', '\r']).count() - text.matches("\r\n").count();
    let column = text.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
    (line_ends + 1, column + 1)
}
