//! `obverse solve --csv`: each row is written back as it was read, with a cell for each unknown.

mod layout;
mod number;
mod source;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::layout::Layout;
pub(super) use self::number::DecimalMark;
use self::source::{BYTE_ORDER_MARK, Row, Rows, Sampled, text_of};
use super::output::{exit, failure, print_note};
use crate::api::{Engine, ErrorKind, Result, Solution, Style};
use crate::print::language::digits;
use crate::syntax::decode::describe_io_error;

/// A cell for a message: short, and with nothing in it that a terminal would obey.
fn quoted(cell: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = cell.chars().take(LONGEST).collect();
    format!("{shown:?}{}", if shown.len() < cell.len() { "…" } else { "" })
}

/// The stream, with a bar that follows it. Rows that go to the terminal show the progress themselves.
fn open(path: &Path) -> io::Result<(Box<dyn Read>, ProgressBar)> {
    let (stream, length): (Box<dyn Read>, _) = if path == Path::new("-") {
        (Box::new(io::stdin()), None)
    } else {
        let file = File::open(path)?;
        let length = Some(file.metadata()?.len()).filter(|&length| length > 0);
        (Box::new(file), length)
    };
    let bar = match length {
        _ if io::stdout().is_terminal() => ProgressBar::hidden(),
        Some(length) => ProgressBar::new(length),
        None => ProgressBar::no_length(),
    };
    let template =
        if length.is_some() { "{wide_bar} {percent}%, {eta} left" } else { "{spinner} {bytes} read" };
    let style = ProgressStyle::with_template(template).map_err(io::Error::other)?;
    let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
    Ok((Box::new(bar.wrap_read(stream)), bar))
}

struct Table<'a> {
    engine: &'a mut Engine,
    solution: &'a Solution,
    inputs: Vec<&'a str>,
    layout: Layout,
    /// The rows with an empty cell where a value is needed.
    gaps: u64,
}

pub(super) fn solve_rows(
    engine: &mut Engine,
    solution: &Solution,
    path: &Path,
    mark: Option<DecimalMark>,
) -> Result<()> {
    let file = if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() };
    let (inputs, unknowns) = (solution.inputs(), solution.unknowns());
    if inputs.is_empty() {
        return Err(failure(format!("every name has a value, so nothing is left to read from {file}")));
    }
    let unreadable = |name: &str, cause| failure(describe_io_error(name, &cause));
    let (stream, bar) = open(path).map_err(|cause| unreadable(&file, cause))?;
    let Sampled { sample, stream, is_marked } =
        Sampled::of(stream).map_err(|cause| unreadable(&file, cause))?;
    let mut layout = Layout::of(&sample, &file, &inputs, &[&inputs[..], &unknowns].concat())?;
    if solution.has_bare_e() && layout.header.iter().any(|heading| heading == "e") {
        let message = format!("{file} has a column e, but in a formula e is Euler's number");
        return Err(failure(message).with_help("give the variable and its column another name"));
    }
    match mark {
        Some(_) => layout.mark = mark,
        None => layout.find_mark(&sample),
    }
    let mut rows = Rows::new(stream, layout.delimiter);
    let mut table = Table { engine, solution, inputs, layout, gaps: 0 };
    let (mut output, mut has_failed) = (BufWriter::new(io::stdout().lock()), false);
    let written = |outcome: io::Result<()>| match outcome {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Err(exit(0)),
        _ => outcome.map_err(|cause| failure(format!("cannot write the rows: {cause}"))),
    };
    written(output.write_all(if is_marked { BYTE_ORDER_MARK } else { b"" }))?;
    let label = Style::of(&io::stderr()).paint(Style::RED, "error:");
    loop {
        let line = rows.line;
        let Some(row) =
            rows.next_row().map_err(|cause| unreadable(&format!("{file} from line {line}"), cause))?
        else {
            break;
        };
        if row.runs_on() {
            return Err(failure(format!("{file}:{}: a quote is never closed", row.line)));
        }
        let added = table.cells_for(&row)?.unwrap_or_else(|message| {
            has_failed = true;
            // If standard error is closed, the empty cell and the status still tell.
            let _ = bar.suspend(|| {
                io::stderr().write_all(format!("{label} {file}:{}: {message}\n", row.line).as_bytes())
            });
            vec![String::new(); unknowns.len()]
        });
        written(table.write(&mut output, &row, &added))?;
    }
    written(output.write_all(rows.remainder()).and_then(|()| output.flush()))?;
    bar.finish_and_clear();
    if table.gaps > 0 {
        print_note(&format!("rows left unsolved because a cell is empty: {}", table.gaps));
    }
    if has_failed { Err(exit(1)) } else { Ok(()) }
}

impl Table<'_> {
    /// The cells to add to a row, or what is wrong with it.
    fn cells_for(&mut self, row: &Row) -> Result<std::result::Result<Vec<String>, String>> {
        let (width, is_empty) = (self.layout.header.len(), |cell: &[u8]| text_of(cell).is_empty());
        let blank = || vec![String::new(); self.solution.unknowns().len()];
        if row.line == self.layout.header_line {
            return Ok(Ok(self.headings()));
        } else if row.line < self.layout.header_line
            || row.cells.len() == 1 && is_empty(&row.cells[0]) && width > 1
        {
            return Ok(Ok(Vec::new()));
        } else if !row.cells.iter().skip(width).all(is_empty) {
            let cause = if self.layout.delimiter == b',' { "; is a decimal comma not quoted?" } else { "" };
            return Ok(Err(format!(
                "the row has {} cells, but the header has {width}{cause}",
                row.cells.len()
            )));
        } else if self.layout.columns.iter().any(|&column| row.cells.get(column).is_none_or(is_empty)) {
            self.gaps += u64::from(!row.cells.iter().all(is_empty));
            return Ok(Ok(blank()));
        }
        let numbers = (0..self.inputs.len())
            .map(|index| self.number(index, &text_of(&row.cells[self.layout.columns[index]])));
        let inputs = match numbers.collect::<std::result::Result<Vec<f64>, String>>() {
            Ok(inputs) => inputs,
            Err(message) => return Ok(Err(message)),
        };
        match self.engine.values(self.solution, &inputs) {
            Ok(values) => Ok(Ok(values.into_iter().map(|value| self.cell(value)).collect())),
            Err(error) if error.kind() == ErrorKind::Refusal => Ok(Err(error.message().to_owned())),
            Err(error) => Err(error),
        }
    }

    /// A column that is already there keeps its name to itself.
    fn headings(&self) -> Vec<String> {
        let heading = |name: &str| {
            let mut heading = name.to_owned();
            while self.layout.header.contains(&heading) {
                heading += "_solved";
            }
            heading
        };
        self.solution.unknowns().into_iter().map(heading).collect()
    }

    fn number(&mut self, input: usize, cell: &str) -> std::result::Result<f64, String> {
        let (name, layout) = (self.inputs[input], &mut self.layout);
        let mark = layout.mark.or_else(|| DecimalMark::shown_by(cell));
        let own = mark.unwrap_or(DecimalMark::Point);
        // Where commas or tabs divide the cells, a point does not group digits unless the file shows it.
        let is_certain = mark.is_some() || layout.delimiter != b';' && !cell.contains(',');
        match (own.read(cell), || own.other().read(cell)) {
            (Some(number), other) if is_certain || other() == Some(number) => {
                layout.mark = mark;
                Ok(number)
            }
            (Some(_), _) => Err(format!(
                "{name} is {}, which may have a decimal mark or a group of thousands; give --decimal point or --decimal comma",
                quoted(cell)
            )),
            (None, other) if other().is_some() => Err(format!(
                "{name} is {}, but the file's decimal mark is '{}'",
                quoted(cell),
                own.character()
            )),
            (None, _) => Err(format!("{name} is {}, which is not a number", quoted(cell))),
        }
    }

    fn cell(&self, value: f64) -> String {
        match digits(value) {
            text if self.layout.mark != Some(DecimalMark::Comma) || !text.contains('.') => text,
            text if self.layout.delimiter == b',' => format!("\"{}\"", text.replace('.', ",")),
            text => text.replace('.', ","),
        }
    }

    /// The added cells stand under their headings, however many empty cells the row has or lacks at its end.
    fn write(&self, output: &mut impl Write, row: &Row, added: &[String]) -> io::Result<()> {
        let (delimiter, width) = ([self.layout.delimiter], self.layout.header.len());
        let (mut text, mut count) = (row.text, row.cells.len());
        while count > width
            && !added.is_empty()
            && text_of(&row.cells[count - 1]).is_empty()
            && let Some(last) = text.iter().rposition(|&byte| byte == delimiter[0])
        {
            (text, count) = (&text[..last], count - 1);
        }
        output.write_all(row.before)?;
        output.write_all(text)?;
        let missing = if added.is_empty() { 0 } else { width.saturating_sub(count) };
        for cell in std::iter::repeat_n("", missing).chain(added.iter().map(String::as_str)) {
            output.write_all(&delimiter)?;
            output.write_all(cell.as_bytes())?;
        }
        output.write_all(row.after)
    }
}
