//! Saturation, directed by goals.
//!
//! A goal is an application such as `𝕨 F⁼ 𝕩`. Rules are matched only against goals that are new, in
//! their order, and the first whose own goals can all be solved joins the goal's class. So each goal
//! is searched once, and a chain costs time in proportion to its length.

pub(crate) mod blame;
mod matching;
mod resolve;

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashMap;

use self::blame::Blame;
use super::graph::{Budget, Export, Graph};
use super::oracle::Property;
use super::{Options, Step};
use crate::limits::{DERIVATION_DEPTH, with_stack};
use crate::rules::rule::{Form, Head, Outcome, Rule, Tier};
use crate::rules::set::{Reach, RuleSet};
use crate::rules::term::{Level, Op, Side};

#[derive(Clone)]
pub(crate) struct Goal {
    /// The whole application.
    pub(crate) id: Id,
    pub(crate) head: Head,
    /// Such as `F⁼`.
    pub(crate) function: Id,
    /// A constant, or else the `𝕨` of the goal's level.
    pub(crate) left: Option<Id>,
    /// That of the answer's arguments: the first that the function does not mention.
    pub(crate) level: Level,
}

#[derive(Clone)]
pub(crate) struct Solution {
    /// A lambda. If the goal is stuck, it fails when the stuck part is called.
    pub(crate) function: Id,
    pub(crate) step: Option<usize>,
    pub(crate) blame: Option<Blame>,
}

/// How much an answer can be trusted to give back the very argument that a result came from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// It assumes a domain, or rests on a user's rule.
    Assumed,
    /// It assumes nothing, but may choose among roots.
    Exact,
    Unique,
}

struct Record {
    step: Step,
    certainty: Certainty,
}

pub(crate) struct Search<'a, 'r> {
    pub(crate) graph: Graph<'a>,
    pub(crate) rules: &'r RuleSet,
    pub(crate) reach: Reach,
    options: &'r Options,
    /// Whether a failure will be reported, and so is worth explaining.
    explains: bool,
    favoured: Option<Rc<Rule>>,
    records: Vec<Record>,
    /// The goals being solved, with their depths.
    active: FxHashMap<Id, usize>,
    /// The rule being tried at each depth.
    trying: Vec<Option<Rc<Rule>>>,
    /// The least depth of an active goal that the current one has run into.
    lowest_cycle: usize,
    failures: FxHashMap<Id, Solution>,
    /// The rule most to blame for a budget running out.
    culprit: Option<Rc<Rule>>,
    /// The goals that the rule being tried states itself. Any others came with the function.
    stated: Vec<Id>,
    /// The laws that the conditions of the rule being tried have used.
    pub(crate) laws_used: Vec<Rc<Rule>>,
}

impl<'a, 'r> Search<'a, 'r> {
    pub(crate) fn new(
        graph: Graph<'a>,
        rules: &'r RuleSet,
        reach: Reach,
        options: &'r Options,
        explains: bool,
    ) -> Self {
        Search {
            graph,
            rules,
            reach,
            options,
            explains,
            favoured: options.favoured.clone(),
            records: Vec::new(),
            active: FxHashMap::default(),
            trying: Vec::new(),
            lowest_cycle: usize::MAX,
            failures: FxHashMap::default(),
            culprit: None,
            stated: Vec::new(),
            laws_used: Vec::new(),
        }
    }

    fn goal(&mut self, mut function: Id, w: Option<Id>) -> Goal {
        let operand = self.graph.child(function, 0);
        if *self.graph.op(operand) == Op::Body && self.graph.node(function).children.len() == 1 {
            let expression = self.graph.open(operand, None);
            function = self.graph.rebuild(function, |graph, _| graph.body(expression));
        }
        let level = self.graph.summary(function).next_level();
        let left =
            w.map(|w| if self.graph.summary(w).is_closed() { w } else { self.graph.arg(level, Side::Left) });
        let x = self.graph.arg(level, Side::Right);
        let head = Head::of(self.graph.op(function)).unwrap_or(Head::Undo);
        Goal { id: self.graph.call(function, left, x), head, function, left, level }
    }

    pub(crate) fn solve(&mut self, function: Id, w: Option<Id>) -> Solution {
        let goal = self.goal(function, w);
        if let Some((step, function)) = self.graph.extract(goal.id) {
            return Solution { function, step: Some(step), blame: None };
        }
        if let Some(failure) = self.failures.get(&goal.id) {
            return failure.clone();
        }
        if let Some(&depth) = self.active.get(&goal.id) {
            self.lowest_cycle = self.lowest_cycle.min(depth);
            let blame = self.blame_cycle(&goal, depth);
            return self.unsolved(blame);
        }
        let depth = self.trying.len();
        if depth >= DERIVATION_DEPTH {
            self.graph.exhaust(Budget::Depth);
        }
        self.active.insert(goal.id, depth);
        self.trying.push(None);
        let outer_cycle = std::mem::replace(&mut self.lowest_cycle, usize::MAX);
        let solution = with_stack(|| self.try_rules(&goal));
        if self.graph.exhausted.is_some() && self.culprit.is_none() {
            self.culprit = self.busiest_rule();
        }
        self.trying.pop();
        self.active.remove(&goal.id);
        match solution {
            Solution { step: Some(step), blame: None, function } => {
                self.graph.answer(goal.id, step, function)
            }
            // A failure that came of meeting an outer goal may not hold once that goal is solved.
            _ if self.lowest_cycle >= depth => drop(self.failures.insert(goal.id, solution.clone())),
            _ => {}
        }
        self.lowest_cycle = outer_cycle.min(self.lowest_cycle);
        solution
    }

    fn unsolved(&mut self, blame: Blame) -> Solution {
        let stuck = self.graph.leaf(Op::Stuck);
        Solution { function: self.graph.add(Op::Lambda(0), &[stuck]), step: None, blame: Some(blame) }
    }

    /// How many goals are being solved.
    pub(crate) fn depth(&self) -> usize {
        self.trying.len()
    }

    /// The rules in force, in order.
    pub(crate) fn in_force(&self) -> impl Iterator<Item = &'r Rc<Rule>> + use<'r> {
        let without_user = self.options.without_user;
        self.rules.ordered(self.reach).iter().filter(move |rule| !(without_user && rule.tier == Tier::User))
    }

    pub(crate) fn favoured(&self) -> Option<&'r Rc<Rule>> {
        self.options.favoured.as_ref()
    }

    fn try_rules(&mut self, goal: &Goal) -> Solution {
        let mut partial = None;
        let mut blames = Vec::new();
        let favoured = self.favoured().filter(|_| self.favoured.is_some());
        'rules: for (rule, is_favoured) in
            favoured.map(|rule| (rule, true)).into_iter().chain(self.in_force().map(|rule| (rule, false)))
        {
            for form in &rule.forms {
                let Outcome::Result(result) = form.outcome else { continue };
                if !self.could_match(form, goal) || !self.graph.spend() {
                    continue;
                }
                if let Some(slot) = self.trying.last_mut() {
                    *slot = Some(Rc::clone(rule));
                }
                let held_back = if is_favoured { self.favoured.take() } else { None };
                // The specification's tables promise no error until a part without an inverse is called.
                let is_lenient =
                    self.explains && partial.is_none() && (rule.tier == Tier::Spec || is_favoured);
                let attempt = self.try_form(rule, form, result, goal, is_lenient);
                match attempt {
                    Some(Solution { blame: None, .. }) => return attempt.expect("just matched"),
                    Some(ref failure) => blames.extend(failure.blame.clone()),
                    None => {}
                }
                let is_final = rule.overrides && attempt.is_some();
                partial = partial.or(attempt.filter(|failure| is_lenient && failure.step.is_some()));
                self.favoured = self.favoured.take().or(held_back);
                if is_final {
                    break 'rules;
                }
            }
        }
        let blame = self.blame(goal, blames);
        match partial {
            Some(partial) => Solution { blame: Some(blame), ..partial },
            None => self.unsolved(blame),
        }
    }

    /// `None` if the rule does not apply.
    fn try_form(
        &mut self,
        rule: &Rc<Rule>,
        form: &Form,
        result: Id,
        goal: &Goal,
        is_lenient: bool,
    ) -> Option<Solution> {
        self.laws_used.clear();
        let bindings = self.match_form(form, goal)?;
        let laws = std::mem::take(&mut self.laws_used);
        self.stated.clear();
        let result = self.instantiate(
            form,
            result,
            &bindings,
            goal,
            self.reach == Reach::Extended && rule.tier != Tier::User,
        );
        if let Some(blame) = self.blame_constant_guard(result, goal, false) {
            return Some(self.unsolved(blame));
        }
        let resolved = self.resolve(result, is_lenient);
        if resolved.blame.is_none()
            && let Some(blame) = self.blame_constant_guard(resolved.term, goal, true)
        {
            return Some(self.unsolved(blame));
        }
        let own = match rule.taking {
            _ if rule.tier == Tier::User || rule.assuming.is_some() => Certainty::Assumed,
            Some(_) => Certainty::Exact,
            None => Certainty::Unique,
        };
        let certainty = resolved.needs.iter().map(|&step| self.certainty(step)).fold(own, Certainty::min);
        if let (Some(blame), false) = (&resolved.blame, is_lenient) {
            return Some(self.unsolved(blame.clone()));
        }
        let step = Step { rule: Rc::clone(rule), goal: goal.id, result, needs: resolved.needs, laws };
        self.records.push(Record { step, certainty });
        let function = self.graph.add(Op::Lambda(goal.level), &[resolved.term]);
        Some(Solution { function, step: Some(self.records.len() - 1), blame: resolved.blame })
    }

    /// The message of a guard that is about constants alone, and fails.
    fn failed_constant_guard(&mut self, mut result: Id, is_resolved: bool) -> Option<Id> {
        while *self.graph.op(result) == Op::Guard {
            let condition = self.graph.child(result, 0);
            let summary = self.graph.summary(condition);
            if summary.is_closed()
                && (is_resolved || !summary.has_goals)
                && !self.graph.is(condition, Property::One)
            {
                return Some(self.graph.child(result, 1));
            }
            result = self.graph.child(result, 2);
        }
        None
    }

    fn blame_constant_guard(&mut self, result: Id, goal: &Goal, is_resolved: bool) -> Option<Blame> {
        let message = self.failed_constant_guard(result, is_resolved)?;
        Some(Blame::of_guard(goal, self.graph.op(message)))
    }

    pub(crate) fn certainty(&self, step: usize) -> Certainty {
        self.records[step].certainty
    }

    /// The steps that a step needed, itself first, each once.
    pub(crate) fn steps_from(&self, root: usize, notes: &mut Export) -> Vec<Step> {
        let mut positions = FxHashMap::default();
        let (mut order, mut pending) = (Vec::new(), vec![root]);
        while let Some(index) = pending.pop() {
            if let std::collections::hash_map::Entry::Vacant(position) = positions.entry(index) {
                position.insert(order.len());
                order.push(&self.records[index].step);
                pending.extend(self.records[index].step.needs.iter().rev());
            }
        }
        let export = |step: &Step| Step {
            rule: Rc::clone(&step.rule),
            goal: notes.add(&self.graph, step.goal),
            result: notes.add(&self.graph, step.result),
            needs: step.needs.iter().map(|need| positions[need]).collect(),
            laws: step.laws.clone(),
        };
        order.into_iter().map(export).collect()
    }
}
