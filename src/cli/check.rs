//! `obverse rules check`: its progress bar and its report.

use std::io;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::output::{failure, print, print_json};
use crate::api::{Engine, Result, Rule, Style, Tier, padded, visible};
use crate::check::{Finding, Tally, Verdict, check};
use crate::eval::inferred::State;
use crate::rules::set::EXTENSION;
use crate::syntax::decode::{files_at, read_file};

#[derive(Serialize)]
struct Entry {
    #[serde(flatten)]
    rule: Rule,
    #[serde(flatten)]
    finding: Finding,
}

#[derive(Serialize)]
struct Report<'a> {
    passed: bool,
    rules: &'a [Entry],
}

/// A file to check may have come with `--rules` already, or be a built-in one.
pub(super) fn load(engine: &mut Engine, path: &Path) -> Result<()> {
    let Ok(files) = files_at(path, EXTENSION) else { return engine.add_rules(path) };
    for path in files {
        let loaded = engine.enter(|interpreter, _| Ok(State::rules(interpreter)))?;
        let is_same =
            |index: usize| read_file(&path).ok().is_none_or(|text| text == *loaded.files()[index].text);
        if !loaded.file_at(&path).is_some_and(is_same) {
            engine.add_rules(path)?;
        }
    }
    Ok(())
}

/// Checks the rules under these paths, or every rule if there is none.
pub(super) fn run(engine: &mut Engine, paths: &[PathBuf], json: bool) -> Result<()> {
    let entries = entries(engine, paths)?;
    let named = |verdict| -> Vec<&str> {
        entries
            .iter()
            .filter(|entry| entry.finding.verdict == verdict)
            .map(|entry| entry.rule.name())
            .collect()
    };
    let (wrong, unconfirmed) = (named(Verdict::Wrong), named(Verdict::Unconfirmed));
    if json {
        print_json(engine, &Report { passed: wrong.is_empty() && unconfirmed.is_empty(), rules: &entries })?;
    } else {
        let mut lines = table(&entries);
        lines.extend(entries.iter().flat_map(|entry| problem(entry, Style::of(&io::stdout()))));
        let (count, confirmed) = (entries.len(), named(Verdict::Confirmed).len());
        lines.push(format!(
            "\n{count} {}: {confirmed} confirmed, {} wrong, {} unconfirmed",
            if count == 1 { "rule" } else { "rules" },
            wrong.len(),
            unconfirmed.len(),
        ));
        print(engine, &lines.join("\n"))?;
    }
    match (&wrong[..], &unconfirmed[..]) {
        ([], []) => Ok(()),
        ([], names) if entries.iter().any(mostly_fails) => {
            Err(failure(format!("the samples do not confirm {}", names.join(", "))).with_help(
                "if a rule is meant for some arguments only, say which:   assuming \"whole numbers\"",
            ))
        }
        ([], names) => Err(failure(format!("no sample confirmed {}", names.join(", ")))
            .with_help("give such a rule a forward call that needs it:   example (1+⊢) 2‿3")),
        (names, _) => Err(failure(format!("a counterexample refutes {}", names.join(", ")))),
    }
}

fn mostly_fails(entry: &Entry) -> bool {
    let Tally { confirmed, unexcused, .. } = entry.finding.tally;
    entry.finding.verdict == Verdict::Unconfirmed && (1..=unexcused).contains(&confirmed)
}

fn entries(engine: &mut Engine, paths: &[PathBuf]) -> Result<Vec<Entry>> {
    let style = ProgressStyle::with_template("Checking [{bar:30}] {pos}/{len}");
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("= "));
    let progress = |done: usize, total: usize| {
        bar.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
    };
    // What an example prints is no part of the report.
    let output = engine.replace_output(Box::new(io::sink()));
    let entries = engine.enter(|interpreter, _| {
        let loaded = State::rules(interpreter);
        let files = paths.iter().flat_map(|path| files_at(path, EXTENSION).unwrap_or_default());
        let chosen: Vec<usize> = files.filter_map(|path| loaded.file_at(&path)).collect();
        let is_chosen = |file: u32| paths.is_empty() || chosen.contains(&(file as usize));
        let rules: Vec<_> = loaded.all().filter(|rule| is_chosen(rule.file)).cloned().collect();
        let findings = check(interpreter, &rules, progress)?.into_iter();
        Ok(findings.map(|finding| Entry { rule: Rule::of(&finding.rule), finding }).collect())
    });
    engine.replace_output(output);
    bar.finish_and_clear();
    entries
}

/// The samples of each of the user's rules, and then of each built-in file.
fn table(entries: &[Entry]) -> Vec<String> {
    let label = |rule: &Rule| match rule.tier() {
        Tier::User => format!("{} {}", rule.place(), rule.name()),
        _ => rule.file().to_owned(),
    };
    let mut groups: Vec<&[Entry]> = entries.chunk_by(|a, b| label(&a.rule) == label(&b.rule)).collect();
    groups.sort_by_key(|group| group[0].rule.tier() != Tier::User);
    let width = groups.iter().map(|group| label(&group[0].rule).chars().count()).max().unwrap_or(0);
    let row = |label: &str, [a, b, c, d, e]: [String; 5]| {
        format!("{}  {a:>8}  {b:>7}  {c:>7}  {d:>8}  {e:>15}", padded(label, width))
    };
    let headings = ["agreed", "errors", "excused", "NaN or ∞", "ill-conditioned"].map(String::from);
    let rows = groups.iter().map(|group| {
        let mut tally = Tally::default();
        group.iter().for_each(|entry| tally += entry.finding.tally);
        let counts = [tally.confirmed, tally.errors, tally.excused, tally.non_finite, tally.ill_conditioned];
        row(&label(&group[0].rule), counts.map(|count| count.to_string()))
    });
    [row("Samples", headings)].into_iter().chain(rows).collect()
}

fn problem(Entry { rule, finding }: &Entry, style: Style) -> Vec<String> {
    let (word, lines) = match (&finding.counterexample, &finding.obstacle) {
        (Some(counterexample), _) => ("wrong:", counterexample.story.clone()),
        (None, Some(obstacle)) => ("unconfirmed:", vec![obstacle.clone()]),
        (None, None) => return Vec::new(),
    };
    let heading = format!("\n{} {} ({})", style.paint(Style::RED, word), rule.name(), rule.place());
    [heading].into_iter().chain(lines.iter().map(|line| format!("  {}", visible(line)))).collect()
}
