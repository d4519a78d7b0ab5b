//! `obverse test`: runs golden files, reports what differs, and blesses it if asked to.

mod case;
mod file;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use self::file::{Difference, Key};
use super::arguments::Question;
use super::invert::{aside, prepare};
use super::output::{failure, print, print_json};
use crate::api::{Engine, Error, Result, Style, visible};
use crate::syntax::decode::{files_at, read_file};
use crate::syntax::sources;
use crate::syntax::sources::line_and_column;

const EXTENSION: &str = "golden";

pub(super) const EXAMPLES: &str = "\
A golden file holds cases such as this one. --bless writes the last two lines:
  function  32+1.8×⊢
  right     100
  inverse   {(𝕩-32)÷1.8}
  plain     {(𝕩-32)÷1.8}

Examples:
  obverse test --bless inverses.golden
  obverse test --rules mine.rules --file lib.bqn tests/";

#[derive(Args)]
pub(super) struct Request {
    /// A golden file, or a folder with .golden files in it
    #[arg(value_name = "PATH", required = true, id = "golden")]
    paths: Vec<PathBuf>,
    /// Write what each case gives into its file, unless that breaks the law
    #[arg(long)]
    bless: bool,
    /// Run this file first, so that the cases can use what it defines
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Status {
    Passed,
    Blessed,
    Failed,
}

#[derive(Serialize)]
struct Outcome {
    file: String,
    line: usize,
    function: String,
    status: Status,
    differences: Vec<Difference>,
    /// What keeps the case from being blessed.
    fault: Option<Error>,
}

#[derive(Serialize)]
struct Report<'a> {
    passed: bool,
    cases: &'a [Outcome],
}

pub(super) fn run(engine: &mut Engine, request: &Request) -> Result<()> {
    prepare(engine, &Question { dyadic: false, file: request.file.clone(), json: request.json })?;
    let outcomes = match outcomes(engine, request) {
        Err(error) if request.json => return print_json(engine, &error).and(Err(error)),
        outcomes => outcomes?,
    };
    let count = |status| outcomes.iter().filter(|outcome| outcome.status == status).count();
    let (total, failed) = (outcomes.len(), count(Status::Failed));
    let cases = format!("{total} {}", if total == 1 { "case" } else { "cases" });
    if request.json {
        print_json(engine, &Report { passed: failed == 0, cases: &outcomes })?;
    } else {
        let style = Style::of(&io::stdout());
        let shown: String = outcomes
            .iter()
            .filter(|each| each.status != Status::Passed)
            .map(|each| each.text(style))
            .collect();
        let blessed =
            if request.bless { format!("{} blessed, ", count(Status::Blessed)) } else { String::new() };
        print(
            engine,
            &format!("{shown}{cases}: {} passed, {blessed}{failed} failed", count(Status::Passed)),
        )?;
    }
    let error = failure(format!("{failed} of {cases} failed"));
    match outcomes.iter().any(|outcome| outcome.status == Status::Failed && outcome.fault.is_none()) {
        true => Err(error.with_help("if a difference is meant, --bless writes it into the file")),
        false if failed > 0 => Err(error),
        false => Ok(()),
    }
}

fn outcomes(engine: &mut Engine, request: &Request) -> Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    for path in &request.paths {
        for path in files_at(path, EXTENSION).map_err(failure)? {
            outcomes.extend(of_file(engine, &path, request.bless)?);
        }
    }
    Ok(outcomes)
}

fn of_file(engine: &mut Engine, path: &Path, blesses: bool) -> Result<Vec<Outcome>> {
    let (name, text) = (path.display().to_string(), read_file(path).map_err(failure)?);
    let source = sources::add(&name, &text);
    let (base, cases) = (source.base, engine.enter(|_, _| Ok(file::read(&text, source.base)?))?);
    let (mut outcomes, mut line, mut counted) = (Vec::new(), 1, 0);
    for case in &cases {
        let function = &case.fields[0];
        line +=
            line_and_column(&text[std::mem::replace(&mut counted, function.offset)..function.offset]).0 - 1;
        // A case that expects nothing yet passes if it has an inverse that keeps the law.
        let is_new = |differences: &[Difference]| {
            differences
                .iter()
                .all(|each| matches!(each.key, Key::Inverse | Key::Plain) && each.expected.is_none())
        };
        let (status, differences, fault) = match aside(engine, |engine| case::differences(engine, case, base))
        {
            Ok(differences) if differences.is_empty() || (!blesses && is_new(&differences)) => {
                (Status::Passed, Vec::new(), None)
            }
            Ok(differences) => (if blesses { Status::Blessed } else { Status::Failed }, differences, None),
            Err(fault) => (Status::Failed, Vec::new(), Some(fault)),
        };
        outcomes.push(Outcome {
            file: name.clone(),
            line,
            function: function.value.to_owned(),
            status,
            differences,
            fault,
        });
    }
    let changes = cases.iter().zip(&outcomes).filter(|(_, outcome)| outcome.status == Status::Blessed);
    let changes: Vec<_> = changes.map(|(case, outcome)| (case, &outcome.differences[..])).collect();
    if !changes.is_empty() {
        let written = replace(path, &file::rewritten(&text, &changes));
        written.map_err(|cause| failure(format!("cannot write {name}, so it is as it was: {cause}")))?;
    }
    Ok(outcomes)
}

/// Writes a copy beside the file and renames that, so that the file is never half written.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = path.metadata()?.permissions();
    if permissions.readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut copy = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    copy.write_all(text.as_bytes())?;
    copy.as_file().set_permissions(permissions)?;
    copy.as_file().sync_all()?;
    copy.persist(&path).map(drop).map_err(|failure| failure.error)
}

impl Outcome {
    fn text(&self, style: Style) -> String {
        let (colour, word) =
            if self.status == Status::Blessed { (Style::CYAN, "blessed:") } else { (Style::RED, "failed:") };
        let (place, function) =
            (visible(&self.file), visible(self.function.lines().next().unwrap_or_default()));
        let mut text = format!("{} {function} ({place}:{})\n", style.paint(colour, word), self.line);
        for Difference { key, expected, actual } in &self.differences {
            for (sign, colour, value) in [('-', Style::RED, expected), ('+', Style::GREEN, actual)] {
                if let Some(value) = value.as_ref().filter(|value| !value.is_empty()) {
                    text += &format!(
                        "{}\n",
                        style.paint(colour, &format!("{sign} {}", visible(&key.line(value))))
                    );
                }
            }
        }
        let fault = self.fault.as_ref().map(|fault| fault.under_heading(" ", style));
        text + &fault.unwrap_or_default() + "\n"
    }
}
