//! `obverse rules list`, `why` and `export`.

use std::io;
use std::path::Path;
use std::rc::Rc;

use serde::Serialize;
use serde_json::json;

use super::arguments::Question;
use super::invert::{aside, prepare, reply};
use super::output::{failure, print, print_json};
use crate::api::{Engine, Error, Location, Result, Rule, Style, padded, visible};
use crate::array::{self, Value};
use crate::eval::inferred::why::Progress;
use crate::eval::inferred::{Query, State};
use crate::rules::rule as inner;
use crate::rules::set::built_in_files;
use crate::syntax::glyph::{Mod1, Mod2};

pub(super) fn list(engine: &mut Engine, json: bool) -> Result<()> {
    let rules = engine.rules();
    if json {
        return print_json(engine, &json!({ "rules": rules }));
    }
    let style = Style::of(&io::stdout());
    for file in rules.chunk_by(|a, b| a.file() == b.file()) {
        let widest = |cell: fn(&Rule) -> usize| file.iter().map(cell).max().unwrap_or(0);
        let places = widest(|rule| rule.place().chars().count());
        let names = widest(|rule| rule.name().chars().count());
        for rule in file {
            let place = style.paint(Style::DIM, &padded(&rule.place(), places));
            let name = style.paint(Style::CYAN, &padded(rule.name(), names));
            print(engine, &format!("{place}  {name}  {}", visible(&rule.text().replace('\n', "  "))))?;
        }
    }
    Ok(())
}

#[derive(Serialize)]
struct Answer {
    rule: Rule,
    served: bool,
    stage: Progress,
    message: String,
    span: Option<Location>,
    outcome: String,
    #[serde(skip)]
    report: Error,
}

pub(super) fn why(engine: &mut Engine, name: &str, function: &str, question: &Question) -> Result<()> {
    prepare(engine, question)?;
    let answer = aside(engine, |engine| {
        let rule = engine.enter(|interpreter, _| rule_named(name, State::rules(interpreter).all()))?;
        engine.with_function(function, |interpreter, f| {
            let options = interpreter.inferred.options().clone();
            let account = query_for(f, &rule, question.dyadic).account_of(&rule, &options, interpreter)?;
            let told = array::Error::new(&account.message).at(account.span);
            let report = Error::of(&told);
            Ok(Answer {
                rule: Rule::of(&rule),
                served: account.stage == Progress::Served,
                stage: account.stage,
                message: account.message,
                span: report.location().cloned(),
                outcome: account.outcome,
                report,
            })
        })
    });
    reply(engine, function, question, answer, |answer| {
        let style = Style::of(&io::stdout());
        let (colour, verdict) =
            if answer.served { (Style::GREEN, "serves") } else { (Style::RED, "does not serve") };
        let heading = style.paint(colour, &format!("{name} {verdict}:"));
        answer.report.under_heading(&heading, style) + &visible(&answer.outcome)
    })
}

/// The user's rule hides a built-in one of its name.
fn rule_named<'r>(
    name: &str,
    rules: impl Iterator<Item = &'r Rc<inner::Rule>>,
) -> array::Result<Rc<inner::Rule>> {
    let distance =
        |rule: &&Rc<inner::Rule>| (strsim::osa_distance(name, &rule.name), rule.tier != inner::Tier::User);
    match rules.min_by_key(distance) {
        Some(rule) if rule.name == name => Ok(Rc::clone(rule)),
        nearest => {
            let nearest =
                nearest.map(|rule| format!("the nearest name is {}; ", rule.name)).unwrap_or_default();
            let error = array::Error::new(format!("no rule named {name} is loaded"));
            Err(error.with_help(format!("{nearest}your own rules need --rules FILE")))
        }
    }
}

/// The Under or the identity, if the function is one and the rule is about that. Otherwise the inverse.
fn query_for<'f>(function: &'f Value, rule: &inner::Rule, dyadic: bool) -> Query<'f> {
    let Value::Derived(derived) = function else { return Query::undo(function, dyadic) };
    match (&rule.forms[0].head, derived.as_mod1(), derived.as_mod2()) {
        (inner::Head::Fold | inner::Head::Insert, Some((fold @ (Mod1::Fold | Mod1::Insert), f)), _) => {
            Query::identity(f, fold)
        }
        (inner::Head::Under | inner::Head::Named(_), _, Some((Mod2::Under, ..))) => {
            Query::under(function, dyadic)
        }
        _ => Query::undo(function, dyadic),
    }
}

/// Writes nothing if that would overwrite a file that differs.
pub(super) fn export(engine: &mut Engine, folder: &Path, json: bool) -> Result<()> {
    let files: Vec<_> = built_in_files().into_iter().map(|(path, text)| (folder.join(path), text)).collect();
    let differs = |path: &Path, text: &str| {
        path.exists() && std::fs::read(path).ok().is_none_or(|old| old != text.as_bytes())
    };
    if let Some((path, _)) = files.iter().find(|(path, text)| differs(path, text)) {
        let error =
            failure(format!("{} is there already, and differs from the built-in file", path.display()));
        return Err(error.with_help("name a new folder, so that your changes are kept"));
    }
    for (path, text) in &files {
        let written = std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| std::fs::write(path, text));
        written.map_err(|cause| failure(format!("cannot write {}: {cause}", path.display())))?;
    }
    if json {
        let paths: Vec<_> = files.iter().map(|(path, _)| path.to_string_lossy()).collect();
        return print_json(engine, &json!({ "files": paths }));
    }
    let folder = visible(&folder.display().to_string());
    print(
        engine,
        &format!("wrote {} files; to use them:   obverse --no-builtin-rules --rules {folder} …", files.len()),
    )
}
