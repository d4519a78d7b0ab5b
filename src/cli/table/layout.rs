//! Tells from the start of a file its delimiter, its header, its columns and its decimal mark.

use super::number::DecimalMark;
use super::source::{Row, Rows, text_of};
use crate::api::{Error, Result};
use crate::cli::output::failure;

const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) struct Layout {
    pub(super) delimiter: u8,
    pub(super) header_line: u64,
    pub(super) header: Vec<String>,
    /// The column of each input.
    pub(super) columns: Vec<usize>,
    /// `None` if nothing shows it.
    pub(super) mark: Option<DecimalMark>,
}

/// The line and the cells of each row in the sample.
fn rows(sample: &[u8], delimiter: u8) -> Vec<(u64, Vec<String>)> {
    let (mut rows, mut all) = (Rows::new(sample, delimiter), Vec::new());
    while let Ok(Some(Row { line, cells, .. })) = rows.next_row() {
        all.push((line, cells.iter().map(|cell| text_of(cell).into_owned()).collect()));
    }
    all
}

/// A heading without a unit in brackets after it.
fn without_unit(heading: &str) -> &str {
    heading
        .split_once(['(', '['])
        .filter(|_| heading.ends_with([')', ']']))
        .map_or(heading, |(name, _)| name.trim())
}

/// The columns that suit a name best. Case counts where the formula has a name in each case.
fn columns_of(name: &str, header: &[String], names: &[&str]) -> Vec<usize> {
    let lowered = name.to_lowercase();
    let likeness = |heading: &String| match without_unit(heading) {
        _ if heading == name => Some(0),
        bare if bare == name => Some(1),
        bare if bare.to_lowercase() == lowered && !names.contains(&bare) => Some(2),
        _ => None,
    };
    let best = header.iter().filter_map(likeness).min();
    (0..header.len()).filter(|&column| best.is_some() && likeness(&header[column]) == best).collect()
}

fn no_header(sample: &[u8], file: &str, inputs: &[&str], names: &[&str]) -> Error {
    let missing = |header: &[String]| -> Vec<&str> {
        inputs.iter().copied().filter(|name| columns_of(name, header, names).is_empty()).collect()
    };
    let candidates = DELIMITERS.iter().flat_map(|&delimiter| rows(sample, delimiter).into_iter().take(20));
    let likeliest =
        candidates.min_by_key(|(line, cells)| (missing(cells).len(), usize::MAX - cells.len(), *line));
    let Some((line, header)) = likeliest else { return failure(format!("{file} is empty")) };
    let shown: Vec<String> = header.iter().take(12).map(|cell| super::quoted(cell)).collect();
    let mut help =
        format!("line {line} has {}; name a column so, or give a value with --set", shown.join(", "));
    if std::str::from_utf8(sample).is_err_and(|error| error.error_len().is_some())
        && !inputs.concat().is_ascii()
    {
        help += "\nthe file is in a code page, in which that name cannot be told; save it as UTF-8";
    }
    failure(format!("{file} has no column named {}", missing(&header).join(" or "))).with_help(&help)
}

impl Layout {
    /// `names` are all those of the formula, and `inputs` those that need a column.
    pub(super) fn of(sample: &[u8], file: &str, inputs: &[&str], names: &[&str]) -> Result<Layout> {
        let is_header =
            |cells: &[String]| inputs.iter().all(|name| !columns_of(name, cells, names).is_empty());
        let candidates = DELIMITERS.into_iter().filter_map(|delimiter| {
            let (line, header) = rows(sample, delimiter).into_iter().find(|(_, cells)| is_header(cells))?;
            Some((delimiter, line, header))
        });
        // With one column, a comma in the rows can only belong to a number.
        let has_commas = sample.contains(&b',');
        let rank = |(delimiter, line, header): &(u8, u64, Vec<String>)| {
            (usize::MAX - header.len(), *line, header.len() == 1 && has_commas && *delimiter == b',')
        };
        let (delimiter, header_line, header) =
            candidates.min_by_key(rank).ok_or_else(|| no_header(sample, file, inputs, names))?;
        let column = |name: &&str| match columns_of(name, &header, names)[..] {
            [only] => Ok(only),
            ref several => {
                let (first, second) = (several[0] + 1, several[1] + 1);
                let message =
                    format!("{file}:{header_line}: columns {first} and {second} could both be {name}");
                Err(failure(message).with_help("rename one of them"))
            }
        };
        let columns = inputs.iter().map(column).collect::<Result<_>>()?;
        Ok(Layout { delimiter, header_line, header, columns, mark: None })
    }

    /// Takes the mark that the columns of the inputs show, or else the one that all other numbers show.
    pub(super) fn find_mark(&mut self, sample: &[u8]) {
        let mut body = rows(sample, self.delimiter);
        body.retain(|(line, _)| *line > self.header_line);
        let shown = |is_wanted: &dyn Fn(usize) -> bool| {
            let cells = body.iter().flat_map(|(_, cells)| cells.iter().enumerate());
            let marks: Vec<DecimalMark> = cells
                .filter(|&(column, _)| is_wanted(column))
                .filter_map(|(_, cell)| DecimalMark::shown_by(cell))
                .collect();
            marks.first().copied().map(|first| marks.iter().all(|&mark| mark == first).then_some(first))
        };
        self.mark = shown(&|column| self.columns.contains(&column)).or_else(|| shown(&|_| true)).flatten();
    }
}
