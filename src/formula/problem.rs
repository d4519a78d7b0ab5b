//! Equations as a function to invert: which names are unknown, which are results, and which are free.

use std::f64::consts::E;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::graph::{Formulas, Node, Operation, Part};
use super::mistake;
use super::parse::{self, Equation, Placed};
pub(crate) use super::token::number;
use crate::array::{Error, Result};
use crate::limits::FORMULA_SIZE;
use crate::print::language::{self, Notation};
use crate::syntax::sources;
use crate::syntax::span::Span;

/// What the user has said.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statement {
    pub(crate) equations: String,
    pub(crate) unknowns: Vec<String>,
    pub(crate) conditions: Vec<String>,
    pub(crate) values: Vec<(String, f64)>,
}

/// `formulas` of the unknowns and the parameters equal `results`, where the conditions hold.
pub(crate) struct Problem {
    pub(crate) graph: Formulas,
    pub(crate) unknowns: Vec<Part>,
    /// The names that have no value yet: the results, and then the free names.
    pub(crate) inputs: Vec<Part>,
    /// The inputs that the formulas or the conditions use.
    pub(crate) parameters: Vec<Part>,
    pub(crate) formulas: Vec<Part>,
    pub(crate) results: Vec<Part>,
    pub(crate) conditions: Vec<Part>,
    /// The results that have been given a value.
    pub(crate) settled: Vec<(Rc<str>, f64)>,
    /// Whether `e` stands for Euler's number other than as the base of a power.
    pub(crate) has_bare_e: bool,
    pub(crate) span: Span,
    places: Vec<Placed>,
}

impl Problem {
    pub(crate) fn read(statement: &Statement) -> Result<Problem> {
        let mut graph = Formulas::default();
        let base = sources::add("", &statement.equations).base;
        let (equations, mut places) = parse::equations(&mut graph, &statement.equations, base)?;
        let mut conditions = Vec::new();
        for text in &statement.conditions {
            let (condition, more) = parse::condition(&mut graph, text, sources::add("", text).base)?;
            conditions.extend(graph.conjuncts(condition.part));
            places.extend(more);
        }
        let span = Span { start: base, end: base + statement.equations.trim_end().len() as u32 };
        let (unknowns, inputs, parameters, formulas, results, settled) = Default::default();
        let mut problem = Problem {
            graph,
            unknowns,
            inputs,
            parameters,
            formulas,
            results,
            conditions,
            settled,
            has_bare_e: false,
            span,
            places,
        };
        let mut sides = problem.sides(&equations)?;
        problem.set_values(statement, &mut sides)?;
        problem.choose_unknowns(statement, &sides)?;
        problem.state(sides)?;
        Ok(problem)
    }

    pub(crate) fn name(&self, part: Part) -> &Rc<str> {
        self.graph.name(part).expect("unknowns and inputs are names")
    }

    pub(crate) fn names(&self, parts: &[Part]) -> Vec<&str> {
        parts.iter().map(|&part| &**self.name(part)).collect()
    }

    pub(crate) fn has_name(&self, part: Part) -> bool {
        !self.names_in([part]).is_empty()
    }

    fn names_in(&self, roots: impl IntoIterator<Item = Part>) -> Vec<Part> {
        self.graph.within(roots).into_iter().filter(|&part| self.graph.name(part).is_some()).collect()
    }

    fn has_unknown(&self, part: Part) -> bool {
        self.names_in([part]).iter().any(|name| self.unknowns.contains(name))
    }

    fn place_of(&self, part: Part) -> Span {
        self.places.iter().find(|placed| placed.part == part).map_or(self.span, |placed| placed.span)
    }

    /// Both sides of each equation. Bare formulas are `y`, or `y1`, `y2` and so on.
    fn sides(&mut self, equations: &[Equation]) -> Result<Vec<[Part; 2]>> {
        let mut sides = Vec::new();
        for (equation, number) in equations.iter().zip(1..) {
            let name = if equations.len() == 1 { "y".to_owned() } else { format!("y{number}") };
            let left = equation
                .left
                .map_or_else(|| self.graph.push(Node::Name(name.as_str().into())), |left| left.part);
            if equation.left.is_none()
                && self.names_in(equations.iter().map(|other| other.right.part)).contains(&left)
            {
                let message = format!("the result of a bare formula is {name}, but that name is taken");
                return Err(mistake(message, self.place_of(left)).with_help("name the result, as in z = …"));
            }
            sides.push([left, equation.right.part]);
        }
        Ok(sides)
    }

    /// The name among those of the parts, or an error that lists them.
    fn find(&self, name: &str, option: &str, roots: &[Part]) -> Result<Part> {
        let names = self.names_in(roots.iter().copied());
        names.iter().copied().find(|&part| **self.name(part) == *name).ok_or_else(|| {
            let message = match name {
                "pi" | "π" => format!("{option} names {name}, which is a constant"),
                _ => format!("{option} names {}, which is not in the formula", name.escape_debug()),
            };
            let own = self.names(&names).join(", ");
            mistake(message, Span::NONE).with_help(format!("its names are {own}, and case matters"))
        })
    }

    /// Puts parts in place of names, everywhere.
    fn replace(&mut self, mut done: FxHashMap<Part, Part>, sides: &mut [[Part; 2]]) -> Result<()> {
        let new = |done: &FxHashMap<Part, Part>, part: Part| done.get(&part).copied().unwrap_or(part);
        for part in self.graph.within(sides.iter().flatten().chain(&self.conditions).copied()) {
            let Some(operation) = self.graph.operation(part) else { continue };
            let arguments: Vec<Part> =
                self.graph.arguments(part).iter().map(|&inner| new(&done, inner)).collect();
            let rebuilt = match operation {
                Operation::Power if self.graph.value(arguments[0]) == Some(E) => {
                    self.graph.written(Operation::Exp, &arguments[1..])
                }
                _ => self.graph.written(operation, &arguments),
            };
            if self.graph.size(rebuilt) > FORMULA_SIZE {
                return Err(Error::limit(format!("the formula is past the limit of {FORMULA_SIZE} parts")));
            }
            done.insert(part, rebuilt);
        }
        let places = self.places.iter_mut().map(|placed| &mut placed.part);
        sides
            .iter_mut()
            .flatten()
            .chain(&mut self.conditions)
            .chain(places)
            .for_each(|part| *part = new(&done, *part));
        Ok(())
    }

    fn set_values(&mut self, statement: &Statement, sides: &mut [[Part; 2]]) -> Result<()> {
        let roots: Vec<Part> = sides.iter().flatten().chain(&self.conditions).copied().collect();
        let mut values = FxHashMap::default();
        for (name, value) in &statement.values {
            let (part, number) = (self.find(name, "--set", &roots)?, self.graph.number(*value));
            let fault = match values.insert(part, number) {
                _ if !value.is_finite() => "is set to no finite number",
                _ if statement.unknowns.contains(name) => "is both set and solved for",
                Some(earlier) if earlier != number => "is set to two values",
                _ => "",
            };
            if !fault.is_empty() {
                return Err(mistake(format!("{name} {fault}"), self.place_of(part)));
            }
            if sides.iter().any(|sides| sides.contains(&part)) {
                self.settled.push((Rc::clone(self.name(part)), *value));
            }
        }
        let e = self.graph.push(Node::Name("e".into()));
        if !statement.unknowns.iter().any(|name| name == "e") && sides.iter().all(|&[left, _]| left != e) {
            let is_bare = |part: Part| {
                let is_power = self.graph.operation(part) == Some(Operation::Power);
                self.graph.arguments(part).iter().skip(usize::from(is_power)).any(|&inner| inner == e)
            };
            self.has_bare_e = !values.contains_key(&e) && self.graph.within(roots).into_iter().any(is_bare);
            values.entry(e).or_insert(self.graph.number(E));
        }
        self.replace(values, sides)
    }

    fn choose_unknowns(&mut self, statement: &Statement, sides: &[[Part; 2]]) -> Result<()> {
        for name in &statement.unknowns {
            let unknown = self.find(name, "--for", sides.as_flattened())?;
            if self.unknowns.contains(&unknown) {
                return Err(mistake(format!("--for names {name} twice"), Span::NONE));
            }
            self.unknowns.push(unknown);
        }
        if self.unknowns.is_empty() {
            let on_right = self.names_in(sides.iter().map(|sides| sides[1]));
            self.unknowns = if on_right.is_empty() { self.names_in(sides.concat()) } else { on_right };
            let names = self.names(&self.unknowns).join(", ");
            match self.unknowns.len() {
                0 => return Err(mistake("the formula has no name to solve for", self.span)),
                count if count > sides.len() => {
                    let help = format!("name it with --for, as in --for {}", self.name(self.unknowns[0]));
                    return Err(mistake(format!("which of {names} is unknown?"), self.span).with_help(help));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Writes out each `name = formula` that only abbreviates, as it is used in a later equation.
    fn abbreviate(&mut self, sides: &mut Vec<[Part; 2]>) -> Result<()> {
        let mut index = 0;
        while let Some(&[left, right]) = sides.get(index) {
            let is_spare = sides.len() > self.unknowns.len();
            let is_used = self.names_in(sides[index + 1..].concat()).contains(&left);
            if is_spare
                && is_used
                && !self.unknowns.contains(&left)
                && !self.names_in([right]).contains(&left)
            {
                sides.remove(index);
                self.replace([(left, right)].into_iter().collect(), sides)?;
            } else {
                index += 1;
            }
        }
        Ok(())
    }

    fn state(&mut self, mut sides: Vec<[Part; 2]>) -> Result<()> {
        self.abbreviate(&mut sides)?;
        if sides.len() < self.unknowns.len() {
            let message =
                format!("{0} unknowns need {0} equations, not {1}", self.unknowns.len(), sides.len());
            return Err(mistake(message, self.span).with_help("separate equations with ;"));
        }
        for &[left, right] in &sides {
            let (formula, result) = match (self.has_unknown(left), self.has_unknown(right)) {
                (false, true) => (right, left),
                (true, false) => (left, right),
                (true, true) => {
                    (self.graph.written(Operation::Subtract, &[left, right]), self.graph.number(0.0))
                }
                (false, false) => {
                    return Err(mistake("this equation holds no unknown", self.place_of(right)));
                }
            };
            self.formulas.push(formula);
            self.results.push(result);
        }
        let in_equations = self.names_in(sides.concat());
        let used = self.names_in(self.formulas.iter().chain(&self.conditions).copied());
        let names = self.results.iter().chain(&in_equations).chain(&used);
        for &name in names.filter(|&&part| self.graph.name(part).is_some() && !self.unknowns.contains(&part))
        {
            if !self.inputs.contains(&name) {
                self.inputs.push(name);
            }
        }
        self.parameters = self.inputs.iter().copied().filter(|name| used.contains(name)).collect();
        self.refuse_stray_conditions(&in_equations)
    }

    /// A condition about none of the equations' names has one misspelt.
    fn refuse_stray_conditions(&self, in_equations: &[Part]) -> Result<()> {
        for &condition in &self.conditions {
            let names = self.names_in([condition]);
            if let Some(&stray) =
                names.first().filter(|_| !names.iter().any(|name| in_equations.contains(name)))
            {
                return self
                    .find(self.name(stray), "--where", in_equations)
                    .map(drop)
                    .map_err(|error| error.at(self.place_of(stray)));
            }
        }
        Ok(())
    }

    /// BQN for some of the parts. Its names ignore case, so they are numbered where they would clash.
    fn bqn(&self, parts: &[Part]) -> Vec<String> {
        let mut names: FxHashMap<Part, String> = FxHashMap::default();
        for &part in self.unknowns.iter().chain(&self.inputs) {
            let plain = self.name(part).replace(|character: char| !character.is_ascii_alphanumeric(), "");
            let stem = if plain.starts_with(char::is_alphabetic) {
                plain.to_lowercase()
            } else {
                format!("v{plain}")
            };
            let name = language::unused(&stem, |name| names.values().any(|taken| taken == name));
            names.insert(part, name);
        }
        parts.iter().map(|&part| language::expression(&self.graph, part, Notation::Bqn, &names)).collect()
    }

    fn bqn_value(&self, parts: &[Part]) -> String {
        match &self.bqn(parts)[..] {
            [only] => only.clone(),
            items => format!("⟨{}⟩", items.join(", ")),
        }
    }

    /// The function to invert. Its left argument holds the parameters, if there are any.
    pub(crate) fn function(&self) -> String {
        let left = if self.parameters.is_empty() { String::new() } else { self.bqn_value(&self.parameters) };
        let assertions: String =
            self.bqn(&self.conditions).iter().map(|test| format!("!{test} ⋄ ")).collect();
        format!(
            "{{{left} 𝕊 {}: {assertions}{}}}",
            self.bqn_value(&self.unknowns),
            self.bqn_value(&self.formulas)
        )
    }

    /// The function from a list of the inputs to the two arguments of the inverse.
    pub(crate) fn arguments(&self) -> String {
        let (w, x) = (self.bqn_value(&self.parameters), self.bqn_value(&self.results));
        format!("{{𝕊 ⟨{}⟩: ⟨{w}, {x}⟩}}", self.bqn(&self.inputs).join(", "))
    }

    /// The place in the user's text of the smallest part that covers these bytes of [`Problem::function`].
    pub(crate) fn place_in_function(&self, start: usize, end: usize) -> Span {
        let function = self.function();
        let mut parts = self.graph.within(self.formulas.iter().copied());
        parts.retain(|&part| self.graph.operation(part).is_some());
        parts.sort_by_key(|&part| self.graph.size(part));
        let covers = |&part: &Part| {
            let text = self.bqn(&[part]).concat();
            function.match_indices(&text).any(|(at, _)| at <= start && end <= at + text.len())
        };
        parts.into_iter().find(covers).map_or(self.span, |part| self.place_of(part))
    }
}
