//! How an inverse was derived, without the steps that tell a reader nothing.

use std::fmt;
use std::rc::Rc;

use serde::Serialize;

use super::{Inverse, Rule, Style, Tier, Valence, render};
use crate::array;
use crate::eval::Interpreter;
use crate::eval::inferred::inversion::{self, Inversion};
use crate::rules::rule as inner;

/// The most rule applications that are described, and likewise the most conditions.
const MOST_DESCRIBED: usize = 60;

/// The derivation of an inverse. `Display` gives it as `obverse explain` prints it.
#[derive(Clone, Debug, Serialize)]
pub struct Explanation {
    steps: Vec<Step>,
    omitted_steps: usize,
    laws: Vec<Rule>,
    inverse: Inverse,
    plain: String,
    domain: Vec<String>,
    conditions: Vec<Condition>,
    assuming: Vec<String>,
    taking: Vec<String>,
    beyond_spec: Vec<String>,
}

/// One application of a rule.
#[derive(Clone, Debug, Serialize)]
pub struct Step {
    term: String,
    result: String,
    rule: Rule,
    needs: Vec<usize>,
}

/// Something that the inverse checks of its argument.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Condition {
    test: String,
    message: String,
    inner: bool,
}

impl Explanation {
    pub(super) fn of(
        interpreter: &mut Interpreter,
        function: &array::Value,
        inversion: Inversion,
        valence: Valence,
    ) -> array::Result<Explanation> {
        let described = inversion.steps(interpreter, MOST_DESCRIBED);
        let conditions = inversion.conditions(interpreter, MOST_DESCRIBED).into_iter();
        let conditions = conditions.map(|guard| Condition {
            test: guard.test,
            message: guard.message,
            inner: guard.is_inner,
        });
        let used = distinct(inversion.rules().map(ByAddress));
        let used = || used.iter().map(|rule| rule.0);
        let is_law = |rule: &&Rc<inner::Rule>| rule.forms.iter().any(|form| form.head == inner::Head::Law);
        let beyond_spec = used().filter(|rule| rule.tier != inner::Tier::Spec && rule.replaces.is_none());
        let mut beyond_spec: Vec<String> = beyond_spec.map(|rule| rule.name.clone()).collect();
        let steps = telling_steps(&described);
        let is_shown = |name: &String| steps.iter().any(|step| step.rule.name() == name);
        if beyond_spec.iter().any(is_shown) {
            beyond_spec.retain(|name| is_shown(name) || described.iter().all(|step| step.rule.name != *name));
        }
        let (omitted_steps, laws) = (inversion.step_count() - described.len(), used().filter(is_law));
        let laws = laws.map(|law| Rule::of(law)).collect();
        let assuming = distinct(used().filter_map(|rule| rule.assuming.clone()));
        let taking = distinct(used().filter_map(|rule| rule.taking.clone()));
        let inverse = Inverse::of(interpreter, function, inversion, valence)?;
        Ok(Explanation {
            steps,
            omitted_steps,
            laws,
            conditions: distinct(conditions),
            assuming,
            taking,
            beyond_spec,
            plain: inverse.plain().to_owned(),
            domain: inverse.domain().to_vec(),
            inverse,
        })
    }

    /// The steps, starting from the whole function. Those that only pass a term on are left out.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// How many further steps a very long derivation has.
    pub fn omitted_steps(&self) -> usize {
        self.omitted_steps
    }

    /// The laws of algebra that rewrote the function.
    pub fn laws(&self) -> &[Rule] {
        &self.laws
    }

    /// What the steps came to.
    pub fn inverse(&self) -> &Inverse {
        &self.inverse
    }

    /// What the inverse checks of its argument.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The domains on which the function was taken to be one-to-one.
    pub fn assuming(&self) -> &[String] {
        &self.assuming
    }

    /// Which of several preimages the inverse gives, or by what numeric method.
    pub fn taking(&self) -> &[String] {
        &self.taking
    }

    /// The names of the rules that were needed beyond those of BQN's specification.
    pub fn beyond_spec(&self) -> &[String] {
        &self.beyond_spec
    }

    /// The derivation as a Graphviz graph.
    pub fn to_dot(&self) -> String {
        render::dot(self)
    }

    pub(crate) fn styled(&self, style: Style) -> String {
        render::text(self, style)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.styled(Style::PLAIN))
    }
}

impl Step {
    /// What the rule was applied to, such as `32+⁼𝕩`. A long term is cut short.
    pub fn term(&self) -> &str {
        &self.term
    }

    /// What the rule made of it, such as `𝕩-32`.
    pub fn result(&self) -> &str {
        &self.result
    }

    /// The rule that was applied.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// The steps that work out the parts of the result, as indices into [`Explanation::steps`].
    pub fn needs(&self) -> &[usize] {
        &self.needs
    }

    pub(super) fn is_specified(&self) -> bool {
        self.rule.tier() == Tier::Spec
    }
}

impl Condition {
    /// BQN that must give 1 throughout.
    pub fn test(&self) -> &str {
        &self.test
    }

    /// What the error says if it does not. It may be empty.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether its `𝕩` is a part of the argument, or it is checked in some cases only.
    pub fn is_inner(&self) -> bool {
        self.inner
    }
}

struct ByAddress<'a>(&'a Rc<inner::Rule>);

impl PartialEq for ByAddress<'_> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(self.0, other.0)
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// The function that a term such as `F⁼𝕩` or `F _solved 𝕩` asks about.
fn subject(term: &str) -> &str {
    let function = term.trim_end_matches(['𝕩', ' ']);
    let named = || {
        let (function, goal) = function.rsplit_once(" _")?;
        goal.chars().all(char::is_alphanumeric).then_some(function)
    };
    function.strip_suffix('⁼').or_else(named).unwrap_or(term)
}

/// Whether a step hands the same function on to others, or finds that doing nothing undoes doing nothing.
fn is_bookkeeping(step: &inversion::WordedStep) -> bool {
    let rule = &step.rule;
    if rule.tier == inner::Tier::User || rule.assuming.is_some() || rule.taking.is_some() {
        return false;
    }
    let function = subject(&step.goal);
    if step.needs.is_empty() {
        step.result == "𝕩" && (function == "{𝕩}" || function.ends_with('⊢'))
    } else {
        !function.ends_with('…') && function == subject(&step.result)
    }
}

fn telling_steps(steps: &[inversion::WordedStep]) -> Vec<Step> {
    let mut kept: Vec<usize> = (0..steps.len())
        .filter(|&index| !steps[index].is_internal && !is_bookkeeping(&steps[index]))
        .collect();
    if kept.is_empty() {
        kept.extend(steps.len().checked_sub(1));
    }
    let tell = |&index: &usize| {
        let step = &steps[index];
        let (mut result, mut needs) = (in_users_terms(steps, step), Vec::new());
        let mut pending: Vec<usize> = step.needs.iter().rev().copied().collect();
        while let Some(need) = pending.pop() {
            match (kept.binary_search(&need), steps.get(need)) {
                (Ok(position), _) => needs.push(position),
                (_, Some(skipped)) => {
                    // The reader should meet the term under the name that the next step gives it.
                    if result == skipped.goal && !skipped.asks_internal {
                        result.clone_from(&skipped.result);
                    }
                    pending.extend(skipped.needs.iter().rev());
                }
                (_, None) => {}
            }
        }
        let (term, rule) = (step.goal.clone(), Rule::of(&step.rule));
        Step { term, result, rule, needs: distinct(needs.into_iter()) }
    };
    kept.iter().map(tell).collect()
}

/// A step's result without internal goals: the formula that they end in, or else the rules that solve them.
fn in_users_terms(steps: &[inversion::WordedStep], step: &inversion::WordedStep) -> String {
    let helpers = |step: &inversion::WordedStep| {
        let needs = step.needs.iter().filter_map(|&need| steps.get(need));
        needs.filter(|need| need.is_internal).collect::<Vec<_>>()
    };
    let mut last = step;
    while let (true, &[next]) = (last.only_asks, &helpers(last)[..]) {
        last = next;
    }
    if !last.asks_internal {
        return last.result.clone();
    }
    let (mut names, mut pending): (Vec<&str>, _) = (Vec::new(), helpers(step));
    while let Some(helper) = pending.pop().filter(|_| names.len() < MOST_DESCRIBED) {
        names.push(&helper.rule.name);
        pending.extend(helpers(helper).into_iter().rev());
    }
    if names.is_empty() { "…".to_owned() } else { format!("by {}", distinct(names.into_iter()).join(", ")) }
}
