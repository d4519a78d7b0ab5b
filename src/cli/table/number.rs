//! Numbers as spreadsheets write them: with either decimal mark, and perhaps with their digits in groups.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum DecimalMark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl DecimalMark {
    pub(super) fn character(self) -> char {
        if self == DecimalMark::Point { '.' } else { ',' }
    }

    pub(super) fn other(self) -> DecimalMark {
        if self == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point }
    }

    /// The finite number that a cell holds, if this is the decimal mark.
    pub(super) fn read(self, cell: &str) -> Option<f64> {
        if let (DecimalMark::Point, Ok(number)) = (self, cell.parse::<f64>()) {
            return number.is_finite().then_some(number);
        }
        // East Asian keyboards give each character of ASCII a wide form too.
        let narrow = |character: char| match character {
            '！'..='～' => char::from((u32::from(character) - u32::from('！')) as u8 + b'!'),
            '−' => '-',
            _ => character,
        };
        let cell: String = cell.chars().map(narrow).collect();
        let (sign, size) = cell.split_at(usize::from(cell.starts_with(['+', '-'])));
        let (whole, rest) = size.split_at(size.find([self.character(), 'e', 'E']).unwrap_or(size.len()));
        let is_grouping = |character: char| {
            character == self.other().character() || character.is_whitespace() || "'’".contains(character)
        };
        let groups: Vec<&str> = whole.split(is_grouping).collect();
        let are_thousands = matches!(groups[0].as_bytes(), [b'1'..=b'9', rest @ ..] if rest.len() < 3)
            && groups[1..].iter().all(|group| group.len() == 3);
        let is_plain = (groups.len() == 1 || are_thousands) && !rest.contains(is_grouping);
        let plain = format!("{sign}{}{}", groups.concat(), rest.replace(self.character(), "."));
        plain.parse().ok().filter(|number: &f64| is_plain && number.is_finite())
    }

    /// The mark that a cell must have to be a number.
    pub(super) fn shown_by(cell: &str) -> Option<DecimalMark> {
        let marks = [DecimalMark::Point, DecimalMark::Comma];
        marks.into_iter().find(|mark| mark.read(cell).is_some() && mark.other().read(cell).is_none())
    }
}
