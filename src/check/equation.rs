//! Laws and recoveries, tested on values: both sides agree wherever both have a value.
//!
//! A recovery may also give another value than there was, if its known parts cannot tell the two apart.
//! An assumption is only words, and a fact about a term says nothing of a value. A rule with either
//! must hold for every sample of some kinds of value, or else for an example that needs it.

use egg::Id;
use rustc_hash::FxHashMap;

use super::pools::{self, entries};
use super::samples::{Kind, atoms, holds_just, is_finite, is_irregular};
use super::trial::{Tester, Trial};
use super::undo::distance;
use crate::array::{Result, Value};
use crate::derive::oracle::Property;
use crate::derive::scalar::scalar_call;
use crate::eval::inferred::is_near;
use crate::eval::inferred::rule_term::RuleTerm;
use crate::limits::CHECK_CALLS;
use crate::print::phrase::Phrase;
use crate::rules::fact::Fact;
use crate::rules::rule::{Condition, Form, Outcome, Test, Tier, VariableKind};
use crate::rules::term::Op;
use crate::syntax::glyph::Mod1;

/// Draws of values for the variables. Most fail a condition, or give no value.
const DRAWS: usize = 3000;

/// The draws that share one limit on time. Each may need a derivation of its own.
const DRAWS_AT_ONCE: usize = 100;

/// The samples of one kind that show a rule to hold for that kind.
const ENOUGH_OF_A_KIND: usize = 5;

/// The counterexamples that are put into words, for the shortest to be shown.
const MOST_TOLD: usize = 40;

/// No sample is so small that a wrong rule would miss by less.
const CANCELLATION: f64 = 1e-9;

/// The facts about a function that are met by drawing it from a pool.
const DRAWN_FACTS: [(Fact, &str); 3] = [
    (Fact::Scalar, pools::SCALARS),
    (Fact::KeepsShape, pools::SCALARS),
    (Fact::Structural, pools::SELECTIONS),
];

/// A law or a recovery, ready to run.
struct Equation {
    /// The variables that get values, each with the functions to draw from if it is one.
    drawn: Vec<(usize, Vec<Value>)>,
    /// The variable that names each known part.
    named: Vec<(usize, RuleTerm)>,
    requirements: Vec<(bool, Requirement, RuleTerm)>,
    sides: Vec<[RuleTerm; 2]>,
    /// For each of those, the variable that its left side is, if a recovery gives just that.
    targets: Vec<Option<usize>>,
    /// Whether the samples may include cases that the rule is not for.
    is_open: bool,
    /// Whether it is about single numbers, and leaves it to the final check how far each is spread.
    is_scalar: bool,
}

enum Requirement {
    Atom,
    Array,
    AtomThat(Property),
    EveryAtom(Property),
}

enum Sample {
    Agrees,
    /// No value for the right side, where the left has one.
    Fails,
    /// The sides differ by less than rounding leaves of a difference of large terms.
    Cancels,
    Differs([Value; 2]),
}

impl Tester<'_> {
    pub(super) fn test_equation(&mut self, form: &Form) -> Result<()> {
        let Some(equation) = self.equation(form)? else { return Ok(()) };
        let (mut trial, mut doubt) = (Trial::new([self.rule], ""), Trial::new([], ""));
        let mut kinds: FxHashMap<Vec<Option<Kind>>, Option<usize>> = FxHashMap::default();
        let (mut seen, mut told): (Vec<Vec<Value>>, usize) = (Vec::new(), 0);
        let is_lenient = self.rule.tier == Tier::Extended && !equation.is_open;
        for draw in 0..DRAWS {
            if draw % DRAWS_AT_ONCE == 0 {
                self.watchdog.restart();
            }
            let mut values = self.drawn_values(form, &equation);
            let Some(sample) = self.sample(&equation, &mut values)? else { continue };
            let mut data = equation.drawn.iter().filter(|(_, functions)| functions.is_empty());
            let kind: Vec<_> = data.clone().map(|&(variable, _)| Kind::of(&values[variable])).collect();
            match sample {
                Sample::Fails => trial.tally.errors += 1,
                Sample::Cancels => trial.tally.ill_conditioned += 1,
                // An extended rule may take an atom for an array of it alone. Of a difference on an array
                // that is not flat, the final check makes an error, so it counts as one.
                Sample::Differs([a, b]) if is_lenient && (holds_just(&a, &b) || holds_just(&b, &a)) => {
                    trial.tally.excused += 1;
                }
                Sample::Differs(_)
                    if is_lenient && data.any(|&(variable, _)| is_irregular(&values[variable])) =>
                {
                    trial.tally.errors += 1;
                    trial.tally.unexcused += 1;
                }
                Sample::Agrees if !equation.is_open => trial.tally.confirmed += 1,
                Sample::Agrees
                    if kind.contains(&None) || seen.iter().rev().take(64).any(|known| *known == values) => {}
                Sample::Agrees => {
                    let count = kinds.entry(kind).or_insert(Some(0));
                    *count = count.map(|count| count + 1);
                    seen.push(values);
                }
                Sample::Differs(sides) => {
                    let is_plain = !kind.contains(&None);
                    kinds.insert(kind, None);
                    trial.tally.excused += usize::from(equation.is_open);
                    let kept = if equation.is_open { &mut doubt } else { &mut trial };
                    if kept.counterexample.is_none() || (is_plain && told < MOST_TOLD) {
                        told += 1;
                        self.tell_difference(form, &equation, &values, &sides, kept);
                    }
                }
            }
        }
        trial.tally.confirmed +=
            kinds.values().flatten().filter(|&&count| count >= ENOUGH_OF_A_KIND).sum::<usize>();
        let has_support =
            trial.tally.confirmed > 0 || self.trials.iter().any(|trial| trial.tally.confirmed > 0);
        if let Some(shown) = doubt.counterexample.filter(|_| !has_support) {
            if form.conditions.len() == equation.requirements.len() {
                trial.counterexample = Some(shown);
            } else {
                self.obstacle = Some(format!("it holds for no kind of sample: {}", shown.story.join(", ")));
            }
        } else if !has_support {
            self.obstacle
                .get_or_insert("no sample met its conditions and gave both sides a value".to_owned());
        }
        self.trials.push(trial);
        Ok(())
    }

    /// `None` if it says something of a function as a whole. Then only its examples can test it.
    fn equation(&mut self, form: &Form) -> Result<Option<Equation>> {
        let (given, pairs) = match &form.outcome {
            &Outcome::Result(right) => (&[][..], vec![(form.function, right)]),
            Outcome::Recovered { given, found } => (&given[..], found.clone()),
            Outcome::Refusal { .. } => return Ok(None),
        };
        let slot = |op: &Op| match *op {
            Op::Var(number) => Some(number as usize),
            _ => (*op == Op::Unknown).then_some(form.variables.len()),
        };
        let slots_in = |roots: Vec<Id>| -> Vec<usize> {
            let nodes = form.terms.nodes().iter().zip(form.terms.reachable(roots));
            let mut slots: Vec<usize> =
                nodes.filter_map(|(node, held)| slot(&node.op).filter(|_| held)).collect();
            slots.sort_unstable();
            slots.dedup();
            slots
        };
        let (matched, is_named) =
            (slots_in(form.patterns()), |slot: &usize| given.iter().any(|&(name, _)| name as usize == *slot));
        let is_bound =
            |root: Id| slots_in(vec![root]).iter().all(|slot| matched.contains(slot) || is_named(slot));
        // An Undo gives some preimage, which need not be the value that there was.
        let undoes = |&(_, value): &(Id, Id)| {
            !given.is_empty() && form.terms.any(value, |op| *op == Op::Mod1(Mod1::Undo))
        };
        let is_open = self.rule.assuming.is_some() || self.rule.taking.is_some() || pairs.iter().any(undoes);
        let is_scalar = form.patterns().into_iter().all(|pattern| is_scalar(form, pattern));
        let target = |&(left, _): &(Id, Id)| slot(&form.terms[left].op).filter(|_| !given.is_empty());
        let targets = pairs.iter().map(target).collect();
        let (drawn, named, requirements, sides) = Default::default();
        let mut equation = Equation { drawn, named, requirements, sides, targets, is_open, is_scalar };
        for (left, right) in pairs {
            let sides =
                (RuleTerm::of(form, left, self.interpreter)?, RuleTerm::of(form, right, self.interpreter)?);
            let ((Some(a), Some(b)), true) = (sides, is_bound(left) && is_bound(right)) else {
                return Ok(None);
            };
            equation.sides.push([a, b]);
        }
        for &(name, pattern) in given {
            let Some(term) = RuleTerm::of(form, pattern, self.interpreter)? else { return Ok(None) };
            equation.named.push((name as usize, term));
        }
        for &variable in matched.iter().filter(|slot| !is_named(slot)) {
            let functions =
                entries(functions_for(form, variable)).map(|text| self.interpreter.evaluate(text));
            equation.drawn.push((variable, functions.collect::<Result<_>>()?));
        }
        for condition in &form.conditions {
            let term = match requirement(condition).filter(|&(_, id)| is_bound(id)) {
                Some((requirement, id)) => {
                    RuleTerm::of(form, id, self.interpreter)?.map(|term| (requirement, term))
                }
                None => None,
            };
            match term {
                Some((requirement, term)) => {
                    equation.requirements.push((condition.negated, requirement, term))
                }
                None => equation.is_open |= !is_met_by_drawing(form, condition),
            }
        }
        Ok(Some(equation))
    }

    /// Values from one family, among plain numbers, so that their shapes often agree.
    fn drawn_values(&mut self, form: &Form, equation: &Equation) -> Vec<Value> {
        let mut values = vec![Value::ZERO; form.variables.len() + 1];
        let families = &self.samples.families;
        let family = &families[self.random.usize(..families.len())];
        for (variable, functions) in &equation.drawn {
            let pool = match self.random.usize(..3) {
                _ if !functions.is_empty() => functions,
                0 => &families[0],
                _ => family,
            };
            values[*variable] = pool[self.random.usize(..pool.len())].clone();
        }
        values
    }

    fn value_of(&mut self, term: &RuleTerm, values: &[Value]) -> Result<Option<Value>> {
        let value = self.interpreter.within(CHECK_CALLS, |interpreter| term.evaluate(values, interpreter))?;
        Ok(value.filter(is_finite))
    }

    /// `None` if the rule says nothing of these values.
    fn sample(&mut self, equation: &Equation, values: &mut [Value]) -> Result<Option<Sample>> {
        for (variable, pattern) in &equation.named {
            let Some(value) = self.value_of(pattern, values)? else { return Ok(None) };
            values[*variable] = value;
        }
        for (negated, requirement, term) in &equation.requirements {
            if !self.value_of(term, values)?.is_some_and(|value| requirement.is_met(&value, *negated)) {
                return Ok(None);
            }
        }
        let (mut recovered, mut difference) = (values.to_vec(), None);
        for ([left, right], target) in equation.sides.iter().zip(&equation.targets) {
            let Some(a) = self.value_of(left, values)? else { return Ok(None) };
            let Some(b) = self.value_of(right, values)? else { return Ok(Some(Sample::Fails)) };
            if let &Some(variable) = target {
                recovered[variable] = b.clone();
            }
            if !(is_near(&a, &b) || (equation.is_scalar && self.agree_when_spread(&a, &b)?)) {
                difference.get_or_insert([a, b]);
            }
        }
        Ok(Some(match difference {
            None => Sample::Agrees,
            Some([a, b]) if distance(&a, &b).is_some_and(|gap| gap < CANCELLATION) => Sample::Cancels,
            Some(_) if self.maps_back(equation, &recovered)? => Sample::Agrees,
            Some(sides) => Sample::Differs(sides),
        }))
    }

    fn agree_when_spread(&mut self, a: &Value, b: &Value) -> Result<bool> {
        let spread = self.call(&self.samples.spread, Some(a), b)?;
        Ok(spread.is_some_and(|both| both.as_array().is_some_and(|both| is_near(&both.get(0), &both.get(1)))))
    }

    /// Whether a recovery's known parts keep their values when its variables have those that it gave.
    fn maps_back(&mut self, equation: &Equation, recovered: &[Value]) -> Result<bool> {
        if equation.targets.contains(&None) {
            return Ok(false);
        }
        for (variable, pattern) in &equation.named {
            if !self.value_of(pattern, recovered)?.is_some_and(|again| is_near(&again, &recovered[*variable]))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn tell_difference(
        &mut self,
        form: &Form,
        equation: &Equation,
        values: &[Value],
        sides: &[Value; 2],
        trial: &mut Trial,
    ) {
        let mut assignments = Vec::new();
        for &(variable, _) in &equation.drawn {
            let name =
                form.variables.get(variable).map_or("𝕩", |variable| variable.name.spelling.as_str());
            let Phrase { text, .. } = self.phrase(&values[variable]);
            assignments.push(format!("{name}←{text}"));
        }
        let (call, [a, b]) = (assignments.join(" ⋄ "), sides.each_ref().map(|side| self.shown(Some(side))));
        let story = match equation.named.is_empty() {
            true => [format!("the left side is {a}"), format!("but the right side is {b}")],
            false => [format!("the part to recover is {a}"), format!("but the rule gives {b}")],
        };
        trial.refute(call.clone(), [format!("with {call}")].into_iter().chain(story).collect());
    }
}

fn is_scalar(form: &Form, id: Id) -> bool {
    let node = &form.terms[id];
    let is_blend = node.as_call().is_some_and(|call| matches!(form.terms[call.f].op, Op::Builtin(_)));
    is_blend
        || node.children.is_empty()
        || scalar_call(|id| &form.terms[id], id)
            .is_some_and(|call| call.w.into_iter().chain([call.x]).all(|id| is_scalar(form, id)))
}

/// Whether the condition asks this of the variable itself.
fn asks(form: &Form, condition: &Condition, wanted: Fact, variable: usize) -> bool {
    let Test::Fact { fact, given, .. } = &condition.test else { return false };
    *fact == wanted && !condition.negated && form.terms[given[0]].op == Op::Var(variable as u32)
}

fn functions_for(form: &Form, variable: usize) -> &'static str {
    let is_asked = |fact| form.conditions.iter().any(|condition| asks(form, condition, fact, variable));
    let is_function = form.variables.get(variable).is_some_and(|known| known.kind == VariableKind::Function);
    let pool =
        DRAWN_FACTS.into_iter().find(|&(fact, _)| is_asked(fact)).map_or(pools::OPERANDS, |(_, pool)| pool);
    if is_function { pool } else { "" }
}

/// When a value is known makes no difference to what it is.
fn is_met_by_drawing(form: &Form, condition: &Condition) -> bool {
    let is_drawn_so = |variable| DRAWN_FACTS.iter().any(|&(fact, _)| asks(form, condition, fact, variable));
    matches!(condition.test, Test::Fact { fact: Fact::Known | Fact::Constant, .. })
        || (0..form.variables.len()).any(is_drawn_so)
}

/// What a condition asks of a value, and the term that gives the value.
fn requirement(condition: &Condition) -> Option<(Requirement, Id)> {
    let (fact, subject) = match &condition.test {
        &Test::Expression(id) => return Some((Requirement::EveryAtom(Property::One), id)),
        Test::Fact { fact, given, .. } => (*fact, given[0]),
    };
    let requirement = match (fact, Property::of_fact(fact)) {
        (Fact::Atom, _) => Requirement::Atom,
        (Fact::Array, _) => Requirement::Array,
        (Fact::Number | Fact::Character | Fact::Odd | Fact::Even, property) => {
            Requirement::AtomThat(property?)
        }
        (_, property) => Requirement::EveryAtom(property?),
    };
    Some((requirement, subject))
}

impl Requirement {
    fn is_met(&self, value: &Value, negated: bool) -> bool {
        let has = |atom: &Value, property: Property| match atom.as_number() {
            Some(number) => property.of_number(number),
            None => property == Property::Character && atom.as_code().is_some(),
        };
        match *self {
            Requirement::Atom => value.is_atom() != negated,
            Requirement::Array => value.is_atom() == negated,
            Requirement::AtomThat(property) => has(value, property) != negated,
            Requirement::EveryAtom(property) => {
                atoms(value).next().is_some() && atoms(value).all(|atom| has(&atom, property) != negated)
            }
        }
    }
}
