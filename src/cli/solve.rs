//! `obverse solve`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use serde_json::{Map, Value};

use super::output::{print, print_json, print_note};
use super::table::{self, DecimalMark};
use crate::api::{Engine, Equations, Language, Result, Solution};
use crate::formula::problem::number;
use crate::print::language::digits;

pub(super) const EXAMPLES: &str = "\
Examples:
  obverse solve 'f = 440 * 2^((n-69)/12)' --for n
  obverse solve 'f = 440 * 2^((n-69)/12)' --for n --set f=880
  obverse solve 'y = (a*x + b)/(c*x + d)' --for x --to python
  obverse solve 'u = r*cos(t); v = r*sin(t)' --for r,t
  obverse solve 'R = 100*(1 + 3.9083e-3*T - 5.775e-7*T^2)' --where '0 <= T <= 850' --csv readings.csv";

#[derive(Args)]
pub(super) struct Request {
    /// Equations such as 'y = 2*x + 1', separated by ; or line ends
    #[arg(allow_hyphen_values = true)]
    pub(super) equations: String,
    /// The unknowns. Without this, the names on the right
    #[arg(long = "for", value_name = "NAMES", value_delimiter = ',')]
    unknowns: Vec<String>,
    /// A condition on the unknowns or the other names, such as '0 <= x < 1'; may be repeated
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    conditions: Vec<String>,
    /// Give a name a value; may be repeated
    #[arg(long = "set", value_name = "NAME=NUMBER", value_parser = setting)]
    values: Vec<(String, f64)>,
    /// Print the solution in this language
    #[arg(long, value_name = "LANGUAGE", ignore_case = true)]
    to: Option<Target>,
    /// Solve for each row of this file, or of standard input for -
    #[arg(long, value_name = "FILE", conflicts_with_all = ["to", "json"])]
    csv: Option<PathBuf>,
    /// The file's decimal mark, where its numbers do not show it
    #[arg(long, value_name = "MARK", requires = "csv")]
    decimal: Option<DecimalMark>,
    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    #[value(alias = "py")]
    Python,
    #[value(alias = "js")]
    Javascript,
    C,
    Latex,
    Bqn,
}

impl Target {
    fn language(self) -> Language {
        match self {
            Target::Python => Language::Python,
            Target::Javascript => Language::JavaScript,
            Target::C => Language::C,
            Target::Latex => Language::Latex,
            Target::Bqn => Language::Bqn,
        }
    }
}

fn setting(text: &str) -> std::result::Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=NUMBER, as in x=1.5")?;
    let value = number(value.trim()).ok_or("the value must be one finite number, as in 1.5 or 2e-3")?;
    Ok((name.trim().to_owned(), value))
}

#[derive(Serialize)]
struct Answer<'a> {
    unknowns: Vec<&'a str>,
    inputs: Vec<&'a str>,
    formulas: Option<Map<String, Value>>,
    conditions: Vec<String>,
    remarks: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Map<String, Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<String>,
}

impl Request {
    fn equations(&self) -> Equations {
        let all = Equations::new(&self.equations);
        let all = self.unknowns.iter().fold(all, |all, name| all.solving_for(name.trim()));
        let all = self.conditions.iter().fold(all, |all, condition| all.given(condition));
        self.values.iter().fold(all, |all, (name, value)| all.set(name, *value))
    }
}

pub(super) fn run(engine: &mut Engine, request: &Request) -> Result<()> {
    let outcome = engine.solve(&request.equations()).and_then(|solution| answer(engine, request, &solution));
    if let (Err(error), true) = (&outcome, request.json) {
        print_json(engine, error)?;
    }
    outcome
}

fn answer(engine: &mut Engine, request: &Request, solution: &Solution) -> Result<()> {
    if let Some(path) = &request.csv {
        solution.remarks().iter().for_each(|remark| print_note(remark));
        return table::solve_rows(engine, solution, path, request.decimal);
    }
    let (unknowns, inputs) = (solution.unknowns(), solution.inputs());
    let code = request.to.map(|target| solution.code(target.language())).transpose()?;
    let values = (inputs.is_empty() && code.is_none()).then(|| engine.values(solution, &[])).transpose()?;
    let (formulas, conditions, remarks) = (solution.formulas(), solution.conditions(), solution.remarks());
    if request.json {
        let by_name = |items: Vec<Value>| unknowns.iter().map(|&name| name.to_owned()).zip(items).collect();
        let formulas = formulas.map(|formulas| by_name(formulas.into_iter().map(Value::from).collect()));
        let values = values.map(|values| by_name(values.into_iter().map(Value::from).collect()));
        return print_json(engine, &Answer { unknowns, inputs, formulas, conditions, remarks, values, code });
    }
    let right_sides = values.map(|values| values.into_iter().map(digits).collect()).or(formulas);
    let line = |(name, right)| format!("{name} = {right}");
    let lines = right_sides
        .map(|sides: Vec<String>| unknowns.iter().zip(sides).map(line).collect::<Vec<_>>().join("\n"));
    match code.or(lines) {
        Some(text) => print(engine, &text).and_then(|()| super::output::flush(engine))?,
        None => {
            let unknowns = unknowns.join(", ");
            let cause = match solution.is_numeric() {
                true => format!("no formula is known for {unknowns}, only a numeric method"),
                false => format!("the formula for {unknowns} is too long to read"),
            };
            print_note(&format!(
                "{cause}: --set or --csv gives values, and --to python, javascript or c gives code"
            ));
        }
    }
    if !conditions.is_empty() {
        print_note(&format!("for {}", conditions.join(" and ")));
    }
    remarks.iter().for_each(|remark| print_note(remark));
    Ok(())
}
