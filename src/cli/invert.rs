//! `obverse invert` and `obverse explain`.

use std::io::{self, IsTerminal};

use serde::Serialize;

use super::arguments::{Form, Question};
use super::input::{InputLines, is_blank};
use super::output::{exit, failure, flush, print, print_error, print_json, print_note};
use crate::api::{Engine, Error, ErrorKind, Inverse, Result, Style, Valence, pretty};

/// An answer or an error, with the question, as JSON gives it.
#[derive(Serialize)]
struct Reply<'a, T> {
    function: &'a str,
    dyadic: bool,
    #[serde(flatten)]
    answer: &'a T,
}

#[derive(Serialize)]
pub(super) struct Inverted {
    inverse: String,
    plain: String,
    domain: Vec<String>,
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    header: Option<String>,
}

impl Inverted {
    pub(super) fn of(engine: &mut Engine, function: &str, valence: Valence, form: Form) -> Result<Inverted> {
        let chosen = if form.plain { Inverse::plain } else { Inverse::source };
        let (inverse, header) = match form.header {
            true => engine.invert_with_header(function, valence, chosen).map(|(a, b)| (a, Some(b)))?,
            false => (engine.invert(function, valence)?, None),
        };
        let laid_out = |text: &str| if form.pretty { pretty(text) } else { text.to_owned() };
        Ok(Inverted {
            inverse: laid_out(chosen(&inverse)),
            plain: laid_out(inverse.plain()),
            domain: inverse.domain().to_vec(),
            notes: inverse.notes().to_vec(),
            header: header.as_deref().map(laid_out),
        })
    }

    /// Writes the notes to standard error, and gives the answer.
    pub(super) fn noted(self, form: Form) -> String {
        if form.plain && !self.domain.is_empty() {
            print_note(&format!("for {}", self.domain.join(" and ")));
        }
        self.notes.iter().for_each(|note| print_note(note));
        self.header.unwrap_or(self.inverse)
    }
}

pub(super) fn invert(
    engine: &mut Engine,
    function: Option<&str>,
    form: Form,
    question: &Question,
) -> Result<()> {
    prepare(engine, question)?;
    let derive = |engine: &mut Engine, function: &str| {
        aside(engine, |engine| Inverted::of(engine, function, question.valence(), form))
    };
    let text = |inverted: Inverted| inverted.noted(form);
    if let Some(function) = function {
        let outcome = derive(engine, function);
        return reply(engine, function, question, outcome, text);
    }
    if io::stdin().is_terminal() {
        eprintln!("Reading one function from each line. Ctrl-D ends the input.");
    }
    let mut has_failed = false;
    for (line, number) in InputLines::default().zip(1..) {
        let function = line.map_err(failure)?;
        if is_blank(&function) {
            continue;
        }
        let outcome = derive(engine, &function).map_err(|error| error.on_line("standard input", number));
        match reply(engine, &function, question, outcome, text) {
            Err(error) if !matches!(error.kind(), ErrorKind::Exit(_)) => {
                has_failed = true;
                print_error(&error);
                // An empty line keeps the answers beside their questions.
                if !question.json {
                    print(engine, "")?;
                }
            }
            written => written?,
        }
        flush(engine)?;
    }
    if has_failed { Err(exit(1)) } else { Ok(()) }
}

pub(super) fn explain(engine: &mut Engine, function: &str, dot: bool, question: &Question) -> Result<()> {
    prepare(engine, question)?;
    let outcome = aside(engine, |engine| engine.explain(function, question.valence()));
    reply(engine, function, question, outcome, |explanation| {
        if dot { explanation.to_dot() } else { explanation.styled(Style::of(&io::stdout())) }
    })
}

pub(super) fn prepare(engine: &mut Engine, question: &Question) -> Result<()> {
    let Some(path) = &question.file else { return Ok(()) };
    let loaded = aside(engine, |engine| engine.evaluate_file(path, &[]).map(drop));
    if let (Err(error), true) = (&loaded, question.json) {
        print_json(engine, error)?;
    }
    loaded
}

/// Runs the user's program so that it can neither print among the answers nor end the command.
pub(super) fn aside<T>(engine: &mut Engine, work: impl FnOnce(&mut Engine) -> Result<T>) -> Result<T> {
    let output = engine.replace_output(Box::new(io::stderr()));
    let outcome = work(engine);
    engine.replace_output(output);
    outcome.map_err(|error| match error.kind() {
        ErrorKind::Exit(_) => failure("the program exits before it gives a function"),
        _ => error,
    })
}

/// Prints an answer. An error is passed on, once it has been printed as JSON if that was asked for.
pub(super) fn reply<T: Serialize>(
    engine: &mut Engine,
    function: &str,
    question: &Question,
    outcome: Result<T>,
    text: impl FnOnce(T) -> String,
) -> Result<()> {
    let dyadic = question.valence() == Valence::Dyadic;
    match outcome {
        Ok(answer) if question.json => print_json(engine, &Reply { function, dyadic, answer: &answer }),
        Ok(answer) => print(engine, &text(answer)),
        Err(error) if question.json => {
            print_json(engine, &Reply::<Error> { function, dyadic, answer: &error }).and(Err(error))
        }
        Err(error) => Err(error),
    }
}
