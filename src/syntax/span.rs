//! Places in source text.

/// A byte range. Every loaded source has its own stretch of offsets, so a span names its file too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// No place: offsets of real sources start at 1.
    pub(crate) const NONE: Span = Span { start: 0, end: 0 };

    pub(crate) fn is_none(self) -> bool {
        self == Span::NONE
    }

    /// The smallest span that holds both.
    pub(crate) fn join(self, other: Span) -> Span {
        match (self.is_none(), other.is_none()) {
            (true, _) => other,
            (_, true) => self,
            _ => Span { start: self.start.min(other.start), end: self.end.max(other.end) },
        }
    }
}
