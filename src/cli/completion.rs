//! What Tab completes in the REPL: commands, their paths, variables and system values.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use crate::eval::{Namespace, Scope, system};
use crate::syntax::tree::normalise;

pub(super) type Editor = rustyline::Editor<Completion, DefaultHistory>;

const COMMANDS: [&str; 7] = ["exit", "explain", "help", "invert", "keys", "load", "rules"];

pub(super) struct Completion {
    /// The session's variables, as they were when the line was started.
    pub(super) scope: Scope,
}

impl Completion {
    /// The names that may follow this text. BQN ignores their case, so it is not kept.
    fn names_after(&self, before: &str) -> Vec<&'static str> {
        let Some(owner) = before.strip_suffix('.') else {
            return match before.trim_start() {
                ")" => COMMANDS.to_vec(),
                _ if before.ends_with('•') => system::all_names(),
                _ => self.scope.names().collect(),
            };
        };
        let (before, name) = owner.split_at(name_start(owner));
        let value =
            if before.ends_with('•') { system::lookup(name) } else { self.scope.value(normalise(name)) };
        value.and_then(|value| Some(value.downcast::<Namespace>()?.names().collect())).unwrap_or_default()
    }
}

fn name_start(text: &str) -> usize {
    text.trim_end_matches(|each: char| each.is_ascii_alphanumeric() || each == '_').len()
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        if [")load ", ")rules "].iter().any(|command| line[..cursor].trim_start().starts_with(command)) {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let (before, typed) = line[..cursor].split_at(name_start(&line[..cursor]));
        let start = normalise(typed);
        let mut rests: Vec<&str> = self
            .names_after(before)
            .into_iter()
            .filter_map(|name| name.strip_prefix(start.as_str()))
            .collect();
        rests.sort_unstable();
        // What was typed stays as it is, since its first letter gives the role.
        let pair = |rest| Pair { display: format!("{typed}{rest}"), replacement: format!("{typed}{rest}") };
        Ok((before.len(), rests.into_iter().map(pair).collect()))
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Highlighter for Completion {}
impl Validator for Completion {}
impl Helper for Completion {}
