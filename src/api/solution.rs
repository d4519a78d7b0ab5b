//! Equations in ordinary notation, solved by the same derivation as any function.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Engine, Error, ErrorKind, Result};
use crate::array::{self, Array};
use crate::derive::{Options, Others};
use crate::eval::inferred::inversion::Inversion;
use crate::eval::inferred::refusal::{Reason, witness_of};
use crate::eval::inferred::{Query, State};
use crate::eval::{Interpreter, Script};
use crate::formula::flatten::{Flat, Flattener};
use crate::formula::graph::{Operation, Part};
use crate::formula::problem::{Problem, Statement, number};
use crate::formula::readable::Reader;
use crate::limits::FORMULA_SIZE;
use crate::print::language::{self, Function, Notation, digits};
use crate::rules::rule::Method;
use crate::rules::term::Terms;
use crate::syntax::parse::parse_program;
use crate::syntax::sources;

/// Equations such as `f = 440 * 2^((n-69)/12)`, with what else is known, for [`Engine::solve`].
#[derive(Clone, Debug)]
pub struct Equations(Statement);

impl Equations {
    /// One or more equations, separated by `;` or line ends.
    pub fn new(text: &str) -> Equations {
        Equations(Statement { equations: text.to_owned(), ..Statement::default() })
    }

    /// Adds an unknown. Without any, the names on the right are the unknowns.
    pub fn solving_for(mut self, name: &str) -> Equations {
        self.0.unknowns.push(name.to_owned());
        self
    }

    /// Adds a condition on the unknowns or the other names, such as `0 <= x < 1`.
    pub fn given(mut self, condition: &str) -> Equations {
        self.0.conditions.push(condition.to_owned());
        self
    }

    /// Fixes the value of a name.
    pub fn set(mut self, name: &str, value: f64) -> Equations {
        self.0.values.push((name.to_owned(), value));
        self
    }
}

/// A language in which a [`Solution`] can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// A function `inverse` that raises `ValueError` outside the range.
    Python,
    /// A function `inverse` that throws a `RangeError` outside the range.
    JavaScript,
    /// A function `inverse` that gives NaN outside the range.
    C,
    /// The formulas, to typeset.
    Latex,
    /// The inverse as [`Engine::invert`] gives it, after a comment that names its arguments.
    Bqn,
}

/// The unknowns of some [`Equations`] in terms of their other names.
pub struct Solution {
    problem: Problem,
    inversion: Inversion,
    /// The BQN function from a list of the inputs to the arguments of the inverse.
    arguments: array::Value,
    source: Option<String>,
    /// What is missing here has no form as arithmetic on numbers.
    formulas: Option<Vec<Part>>,
    program: Option<Flat>,
    /// The tests that the rules make of the inputs, and those of them that are worth reading.
    tests: Vec<Part>,
    conditions: Vec<Part>,
    remarks: Vec<String>,
}

const EULER: &str = "e is Euler's number here; to make it a variable, give it another name or --set it";

/// A rule's words, without the few signs of BQN that they may hold.
fn in_plain_words(text: &str) -> String {
    [("÷", "/"), ("×", "*"), ("¯", "-"), ("π", "pi"), ("𝕩", "the result"), ("𝕨", "the free names")]
        .iter()
        .fold(text.to_owned(), |text, (glyph, word)| text.replace(glyph, word))
}

impl Engine {
    /// Solves equations for their unknowns.
    ///
    /// ```
    /// use obverse::{Engine, Equations, Language};
    ///
    /// let mut engine = Engine::new();
    /// let solution = engine.solve(&Equations::new("f = 440 * 2^((n-69)/12)").solving_for("n"))?;
    /// assert_eq!(solution.formulas(), Some(vec!["69 + 12*log2(f/440)".to_owned()]));
    /// assert_eq!(engine.values(&solution, &[880.0])?, [81.0]);
    /// assert!(solution.code(Language::Python)?.contains("def inverse(f):"));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn solve(&mut self, equations: &Equations) -> Result<Solution> {
        self.enter(|interpreter, _| {
            let problem = Problem::read(&equations.0)?;
            let source = problem.function();
            let base = sources::add("", &source).base;
            let function =
                interpreter.run_program(&Script::inline(), &parse_program(&source, base)?, None)?;
            let dyadic = !problem.parameters.is_empty();
            let options = Options { is_shown: true, ..interpreter.inferred.options().clone() };
            // `invert` also tries its answer on arrays, which a formula in numbers need not take.
            let inversion = match Inversion::attempt(interpreter, Query::undo(&function, dyadic), &options)? {
                Some(inversion) => inversion,
                None => Inversion::of(interpreter, &function, dyadic)
                    .map_err(|error| refusal(&problem, &error, base))?,
            };
            Solution::of(problem, inversion, interpreter)
        })
    }

    /// The values of the unknowns, given one for each of [`Solution::inputs`].
    pub fn values(&mut self, solution: &Solution, inputs: &[f64]) -> Result<Vec<f64>> {
        let wanted = solution.problem.inputs.len();
        if inputs.len() != wanted {
            let message = format!("the solution takes {wanted} values, but {} were given", inputs.len());
            return Err(Error::new(ErrorKind::Evaluation, message));
        }
        self.enter(|interpreter, _| match solution.run(interpreter, inputs) {
            Ok(Some(values)) if values.iter().all(|value| value.is_finite()) => Ok(values),
            Err(error) if error.kind != array::ErrorKind::Ordinary => Err(error),
            failure => Err(solution.out_of_range(inputs, failure.err())),
        })
    }
}

/// Why there is no solution, in the user's own terms. `base` is where the function's BQN starts.
fn refusal(problem: &Problem, error: &array::Error, base: u32) -> array::Error {
    let unknowns = problem.names(&problem.unknowns).join(", ");
    let first = problem.name(problem.unknowns[0]);
    let narrower = match problem.conditions.is_empty() {
        true => format!("state a domain, as in --where '0 <= {first} <= 1'"),
        false => "try a narrower domain".to_owned(),
    };
    let no_method = |help| (Reason::NoRule, "no method is known".to_owned(), help);
    let (reason, cause, help) = match (Reason::of(error), witness(problem, error)) {
        _ if error.kind == array::ErrorKind::Interrupted => return error.clone(),
        (_, Some(witness)) => (Reason::LosesInformation, witness, narrower),
        (Some(Reason::Budget), _) => {
            (Reason::Budget, "the formula is too large".to_owned(), "fix some names with --set".to_owned())
        }
        (Some(Reason::BeyondSpec), _) => (
            Reason::BeyondSpec,
            "BQN's specification has no rule for it".to_owned(),
            "leave out --strict".to_owned(),
        ),
        _ if problem.parameters.is_empty() => no_method(narrower),
        _ => no_method(format!("{narrower}, or fix the other names with --set")),
    };
    let help = if problem.has_bare_e { format!("{help}\n{EULER}") } else { help };
    let [start, end] = [error.span.start, error.span.end].map(|at| at.saturating_sub(base) as usize);
    let refusal = reason.error(format!("cannot solve for {unknowns}: {cause}")).with_help(help);
    refusal.at(problem.place_in_function(start, end))
}

/// Two values of the unknowns that give one result, if the refusal has such a pair in plain numbers.
fn witness(problem: &Problem, error: &array::Error) -> Option<String> {
    let witness = witness_of(error)?;
    let assigned = |names: &[Part], text: &str| {
        let numbers: Vec<f64> =
            text.split('‿').map(|item| number(&item.replace('¯', "-"))).collect::<Option<_>>()?;
        let pairs = problem
            .names(names)
            .into_iter()
            .zip(&numbers)
            .map(|(name, &n)| format!("{name} = {}", digits(n)));
        (numbers.len() == names.len()).then(|| pairs.collect::<Vec<_>>().join(", "))
    };
    let [first, second] = witness.arguments().map(|text| assigned(&problem.unknowns, text));
    let given = witness
        .left()
        .map_or(Some(String::new()), |left| Some(format!(" for {}", assigned(&problem.parameters, left)?)));
    Some(format!("{} gives the same result as {}{}", first?, second?, given?))
}

impl Solution {
    fn of(
        mut problem: Problem,
        inversion: Inversion,
        interpreter: &mut Interpreter,
    ) -> array::Result<Solution> {
        let rules = State::rules(interpreter);
        let (derivation, slots) = inversion.derivation();
        let mut flatten = |terms: &Terms, keeps_names: bool| {
            let flattener = Flattener::new(&mut problem.graph, &rules, slots, keeps_names);
            flattener.run(terms, &problem.parameters, &problem.results).ok()
        };
        let (plain, guarded) = (flatten(&derivation.plain, true), flatten(&derivation.guarded, true));
        let program = flatten(&derivation.function, false);
        let checks = guarded.as_ref().map_or(&[][..], |flat| &flat.checks);
        let mut reader = Reader::new(&mut problem.graph, &problem.parameters, &problem.conditions);
        let formulas: Option<Vec<Part>> =
            plain.map(|flat| flat.values.iter().map(|&value| reader.formula(value)).collect());
        let conditions = guarded.as_ref().map(|flat| reader.conditions(flat)).unwrap_or_default();
        let graph = &problem.graph;
        let is_short = |part: &Part| graph.size(*part) <= FORMULA_SIZE / 8 && !graph.has_loop(*part);
        let tests = checks.iter().flat_map(|&check| graph.conjuncts(check));
        let tests = tests.filter(|test| is_short(test) && graph.operation(*test) != Some(Operation::Near));
        let (tests, formulas) = (tests.collect(), formulas.filter(|values| values.iter().all(is_short)));
        let mut remarks: Vec<String> = problem.has_bare_e.then(|| EULER.to_owned()).into_iter().collect();
        // Where the domain leaves one root there is no choice to tell of.
        let is_unique = problem.parameters.is_empty() && inversion.others() == Others::None;
        for rule in inversion.rules().filter(|rule| !is_unique || rule.method == Method::Numeric) {
            let said = [("assuming", &rule.assuming), ("taking", &rule.taking)];
            for (verb, text) in said {
                let remark = text.as_ref().map(|text| format!("{verb} {}", in_plain_words(text)));
                remarks.extend(remark.filter(|remark| !remarks.contains(remark)));
            }
        }
        let arguments = interpreter.evaluate(&problem.arguments())?;
        let source = inversion.text(interpreter).ok();
        Ok(Solution { problem, inversion, arguments, source, formulas, program, tests, conditions, remarks })
    }

    fn run(&self, interpreter: &mut Interpreter, inputs: &[f64]) -> array::Result<Option<Vec<f64>>> {
        let inputs = Array::list(inputs.iter().map(|&input| input.into()));
        let both = interpreter.call(&self.arguments, None, inputs.into())?.into_array();
        let w = (!self.problem.parameters.is_empty()).then(|| both.get(0));
        let found = self.inversion.run(interpreter, w, both.get(1))?;
        Ok(found.into_array().to_numbers().filter(|values| values.len() == self.problem.unknowns.len()))
    }

    fn out_of_range(&self, inputs: &[f64], cause: Option<array::Error>) -> array::Error {
        let problem = &self.problem;
        let given = problem.inputs.iter().map(|&part| problem.name(part)).zip(inputs);
        let given = problem.settled.iter().map(|(name, value)| (name, value)).chain(given);
        let given: Vec<String> = given.map(|(name, &value)| format!("{name} = {}", digits(value))).collect();
        let given = if given.is_empty() { String::new() } else { format!(" for {}", given.join(", ")) };
        let unknowns = self.unknowns().join(", ");
        let reason = cause.as_ref().and_then(Reason::of).unwrap_or(Reason::NoRule);
        let mut error = reason.error(match reason {
            Reason::OutOfRange => format!("out of range: there is no {unknowns}{given}"),
            _ => format!("no {unknowns} was found{given}"),
        });
        let conditions = self.conditions();
        error.help =
            (!conditions.is_empty()).then(|| format!("the solution holds for {}", conditions.join(" and ")));
        error
    }

    fn text(&self, part: Part, notation: Notation) -> String {
        language::expression(&self.problem.graph, part, notation, &FxHashMap::default())
    }

    /// The names that were solved for, in order.
    pub fn unknowns(&self) -> Vec<&str> {
        self.problem.names(&self.problem.unknowns)
    }

    /// The names that it depends on: the results, and then the names that were left free.
    pub fn inputs(&self) -> Vec<&str> {
        self.problem.names(&self.problem.inputs)
    }

    /// A formula for each unknown, in the notation of [`Equations`]. `None` if there is only a numeric
    /// method, or the formula is too long to read.
    pub fn formulas(&self) -> Option<Vec<String>> {
        Some(self.formulas.as_ref()?.iter().map(|&part| self.text(part, Notation::Formula)).collect())
    }

    /// What the inputs must satisfy, as far as that can be said in a formula.
    pub fn conditions(&self) -> Vec<String> {
        let has_name = |test: &&Part| self.problem.has_name(**test);
        // They are read with `and` between them.
        let text = |&test: &Part| match self.problem.graph.operation(test) {
            Some(Operation::Or | Operation::Choose) if self.conditions.len() > 1 => {
                format!("({})", self.text(test, Notation::Formula))
            }
            _ => self.text(test, Notation::Formula),
        };
        self.conditions.iter().filter(has_name).map(text).collect()
    }

    /// Whether the values come from a search, and not from a formula of any length.
    pub fn is_numeric(&self) -> bool {
        self.inversion.rules().into_iter().any(|rule| rule.method == Method::Numeric)
    }

    /// Whether an `e` that looks like a variable was read as Euler's number.
    #[cfg(feature = "cli")]
    pub(crate) fn has_bare_e(&self) -> bool {
        self.problem.has_bare_e
    }

    /// Which root it takes, by what method, and what it assumes.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    /// The solution as source text that needs nothing but the language's standard library.
    pub fn code(&self, language: Language) -> Result<String> {
        let missing = |what: &str, help: &str| {
            let message = format!("the solution for {} {what}", self.unknowns().join(", "));
            Error::new(ErrorKind::Evaluation, message).with_help(help)
        };
        let program = |notation| {
            self.program(notation)
                .ok_or_else(|| missing("needs arrays", "--to bqn writes it, and --set or --csv gives values"))
        };
        match language {
            Language::Python => program(Notation::Python),
            Language::JavaScript => program(Notation::JavaScript),
            Language::C => program(Notation::C),
            Language::Latex => {
                let what =
                    if self.is_numeric() { "is a method, not a formula" } else { "is too long to typeset" };
                self.latex().ok_or_else(|| missing(what, "--to python writes it"))
            }
            Language::Bqn => {
                self.bqn().ok_or_else(|| missing("is too long to print", "--set or --csv gives values"))
            }
        }
    }

    fn program(&self, notation: Notation) -> Option<String> {
        let (Flat { values, checks }, problem) = (self.program.as_ref()?, &self.problem);
        let unknowns = self.unknowns().join(", ");
        let message =
            |test: Part| match problem.graph.conjuncts(test).iter().all(|own| self.tests.contains(own)) {
                true => format!("out of range: expected {}", self.text(test, Notation::Formula)),
                false => format!("no {unknowns} was found that gives this result"),
            };
        let checks: Vec<(Part, String)> = checks.iter().map(|&test| (test, message(test))).collect();
        let equation = |(&result, &formula)| {
            [result, formula].map(|side| self.text(side, Notation::Formula)).join(" = ")
        };
        let equations: Vec<String> = problem.results.iter().zip(&problem.formulas).map(equation).collect();
        let comment = &format!("Solves {} for {unknowns}.", equations.join("; "));
        let function = Function {
            comment,
            parameters: &problem.inputs,
            unknowns: &problem.unknowns,
            values,
            checks: &checks,
        };
        Some(language::program(&problem.graph, &function, notation))
    }

    fn latex(&self) -> Option<String> {
        let equation = |(&unknown, &formula)| {
            [unknown, formula].map(|side| self.text(side, Notation::Latex)).join(" = ")
        };
        let lines: Vec<String> =
            self.problem.unknowns.iter().zip(self.formulas.as_ref()?).map(equation).collect();
        Some(lines.join(" \\\\\n"))
    }

    fn bqn(&self) -> Option<String> {
        let listed = |parts: &[Part]| match &parts
            .iter()
            .map(|&part| self.text(part, Notation::Formula))
            .collect::<Vec<_>>()[..]
        {
            [only] => only.clone(),
            items => format!("⟨{}⟩", items.join(", ")),
        };
        let Problem { parameters, results, unknowns, .. } = &self.problem;
        let left = if parameters.is_empty() {
            String::new()
        } else {
            format!("𝕨 is {} and ", listed(parameters))
        };
        Some(format!(
            "# Gives {}, where {left}𝕩 is {}.\n{}",
            listed(unknowns),
            listed(results),
            self.source.as_ref()?
        ))
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (f.debug_struct("Solution").field("unknowns", &self.unknowns()).field("inputs", &self.inputs()))
            .field("formulas", &self.formulas())
            .finish_non_exhaustive()
    }
}
