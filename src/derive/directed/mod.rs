//! The search that goals direct, through the tables of inverses.
//!
//! A goal is an application such as `𝕨 F⁼ 𝕩`. Rules are matched only against goals that are new, in
//! their order, and the cheapest whose own goals can all be solved joins the goal's class. So each goal
//! is searched once, and a chain costs time in proportion to its length.

pub(crate) mod blame;
mod matching;
mod resolve;
mod route;
pub(crate) mod watch;

use std::rc::Rc;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use self::blame::Blame;
pub(crate) use self::matching::Bindings;
use super::graph::{Budget, Export, Graph};
use super::oracle::Property;
use super::saturate::Book;
use super::{Options, Step};
use crate::limits::{DERIVATION_DEPTH, with_stack};
use crate::rules::rule::{Form, Head, Method, Outcome, Rule, Tier};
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

/// What an answer costs. The lesser is the better: by its method, and then by how sure it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Quality {
    pub(crate) method: Method,
    pub(crate) certainty: Certainty,
}

impl Quality {
    pub(crate) const BEST: Quality = Quality { method: Method::Formula, certainty: Certainty::Unique };

    pub(crate) fn of_rule(rule: &Rule) -> Quality {
        let certainty = match rule.taking {
            _ if rule.tier == Tier::User || rule.assuming.is_some() => Certainty::Assumed,
            Some(_) => Certainty::Exact,
            None => Certainty::Unique,
        };
        Quality { method: rule.method, certainty }
    }

    fn and(self, other: Quality) -> Quality {
        Quality { method: self.method.max(other.method), certainty: self.certainty.min(other.certainty) }
    }
}

impl Ord for Quality {
    fn cmp(&self, other: &Quality) -> std::cmp::Ordering {
        self.method.cmp(&other.method).then(other.certainty.cmp(&self.certainty))
    }
}

impl PartialOrd for Quality {
    fn partial_cmp(&self, other: &Quality) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// A goal, whether it is put to the tables alone, and the dearest method allowed.
type Attempt = (Id, bool, Method);

struct Record {
    step: Step,
    quality: Quality,
}

pub(crate) struct Search<'a, 'r> {
    pub(crate) graph: Graph<'a>,
    pub(crate) rules: &'r RuleSet,
    pub(crate) reach: Reach,
    pub(crate) options: &'r Options,
    /// Whether a failure will be reported, and so is worth explaining.
    explains: bool,
    favoured: Option<Rc<Rule>>,
    records: Vec<Record>,
    /// The goals being solved, with their depths.
    active: FxHashMap<(Id, bool), usize>,
    /// The rule being tried at each depth.
    trying: Vec<Option<Rc<Rule>>>,
    /// The least depth of an active goal that the current one has run into.
    lowest_cycle: usize,
    failures: FxHashMap<Attempt, Solution>,
    /// The rule most to blame for a budget running out.
    culprit: Option<Rc<Rule>>,
    /// The goals that the rule being tried states itself. Any others came with the function.
    stated: Vec<Id>,
    /// The laws that the conditions of the rule being tried have used.
    pub(crate) laws_used: Vec<Rc<Rule>>,
    book: Option<Rc<Book>>,
    /// The dearest method that is still worth trying.
    pub(crate) ceiling: Method,
    /// The last is an expression that is put to the tables, and not saturated, nor is any that it peels down to.
    pub(crate) for_tables: Vec<Id>,
    /// How many of the active goals are an Undo. The answer to the outermost is the one that is checked.
    undo_depth: usize,
    saturation_depth: usize,
    /// How many parts saturation has recovered.
    pub(crate) recovered: u32,
    /// Whether a flat piece has been left out, so that a result may have arguments that are not found.
    pub(crate) has_skipped_piece: bool,
    /// The message of a guard on constants that has kept a recovery from firing.
    failed_guard: Option<Id>,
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
            book: None,
            ceiling: Method::Numeric,
            for_tables: Vec::new(),
            undo_depth: 0,
            saturation_depth: 0,
            recovered: 0,
            has_skipped_piece: false,
            failed_guard: None,
        }
    }

    pub(crate) fn goal(&mut self, mut function: Id, w: Option<Id>) -> Goal {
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
        let is_for_tables = self.is_for_tables(function);
        let goal = self.goal(function, w);
        let attempt = (goal.id, is_for_tables, self.ceiling);
        if let Some((step, function)) = self.graph.extract(goal.id)
            && self.quality(step).method <= self.ceiling
        {
            return Solution { function, step: Some(step), blame: None };
        }
        if let Some(failure) = self.failures.get(&attempt) {
            return failure.clone();
        }
        if let Some(&depth) = self.active.get(&(goal.id, is_for_tables)) {
            self.lowest_cycle = self.lowest_cycle.min(depth);
            let blame = self.blame_cycle(&goal, depth);
            return self.unsolved(blame);
        }
        let depth = self.trying.len();
        if depth >= DERIVATION_DEPTH {
            self.graph.exhaust(Budget::Depth);
        }
        self.active.insert((goal.id, is_for_tables), depth);
        self.trying.push(None);
        let outer_cycle = std::mem::replace(&mut self.lowest_cycle, usize::MAX);
        self.undo_depth += usize::from(goal.head == Head::Undo);
        let solution = with_stack(|| self.routed(&goal, is_for_tables));
        self.undo_depth -= usize::from(goal.head == Head::Undo);
        if self.graph.exhausted.is_some() && self.culprit.is_none() {
            self.culprit = self.busiest_rule();
        }
        self.trying.pop();
        self.active.remove(&(goal.id, is_for_tables));
        match solution {
            // What the tables alone give may not be the best that there is.
            Solution { step: Some(step), blame: None, function }
                if !is_for_tables || self.quality(step).method == Method::Formula =>
            {
                self.graph.answer(goal.id, step, function)
            }
            // A failure that came of meeting an outer goal may not hold once that goal is solved.
            _ if self.lowest_cycle >= depth => drop(self.failures.insert(attempt, solution.clone())),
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

    pub(crate) fn book(&mut self) -> Rc<Book> {
        if self.book.is_none() {
            let is_favoured =
                |rule: &&Rc<Rule>| self.favoured().is_some_and(|favoured| Rc::ptr_eq(rule, favoured));
            let others = self.in_force().filter(|rule| !is_favoured(rule));
            self.book = Some(Rc::new(Book::of(self.favoured().into_iter().chain(others))));
        }
        self.book.clone().unwrap_or_default()
    }

    /// The cheapest answer of the rules that pass the test. Of equally cheap ones it is the first.
    fn try_rules(&mut self, goal: &Goal, admits: fn(&Rule) -> bool) -> Solution {
        let outer = self.ceiling;
        let solution = self.try_in_order(goal, admits);
        self.ceiling = outer;
        solution
    }

    fn try_in_order(&mut self, goal: &Goal, admits: fn(&Rule) -> bool) -> Solution {
        let (mut partial, mut best) = (None, None);
        // A search gives one root, which the steps around it may rule out. So a search of the whole is better.
        let mut has_inner_search = false;
        let mut blames = Vec::new();
        let favoured = self.favoured().filter(|_| self.favoured.is_some());
        'rules: for (rule, is_favoured) in
            favoured.map(|rule| (rule, true)).into_iter().chain(self.in_force().map(|rule| (rule, false)))
        {
            for form in &rule.forms {
                let Outcome::Result(result) = form.outcome else { continue };
                let is_rival = has_inner_search && rule.method == Method::Numeric;
                let is_due = is_favoured || (admits(rule) && (rule.method <= self.ceiling || is_rival));
                if !is_due || !self.could_match(form, goal) || !self.graph.spend() {
                    continue;
                }
                if let Some(slot) = self.trying.last_mut() {
                    *slot = Some(Rc::clone(rule));
                }
                let held_back = if is_favoured { self.favoured.take() } else { None };
                // The specification's tables promise no error until a part without an inverse is called.
                let is_lenient =
                    self.explains && partial.is_none() && (rule.tier == Tier::Spec || is_favoured);
                let ceiling = self.ceiling;
                self.ceiling = if is_rival { Method::Numeric } else { ceiling };
                let attempt = self.try_form(rule, form, result, goal, is_lenient);
                self.ceiling = ceiling;
                match attempt {
                    Some(Solution { blame: None, step, .. }) => {
                        let is_final = is_favoured || rule.overrides || rule.tier == Tier::User;
                        let method = step.map(|step| self.quality(step).method);
                        has_inner_search = method == Some(Method::Numeric) && rule.method != Method::Numeric;
                        match method.and_then(Method::cheaper).filter(|_| !is_final) {
                            Some(cheaper) => (best, self.ceiling) = (attempt, cheaper),
                            None => return attempt.expect("just matched"),
                        }
                        continue;
                    }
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
        if let Some(best) = best {
            return best;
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
        if let (Some(blame), false) = (&resolved.blame, is_lenient) {
            return Some(self.unsolved(blame.clone()));
        }
        let quality = Quality::of_rule(rule);
        let step = self.record(
            Step { rule: Rc::clone(rule), goal: goal.id, result, needs: resolved.needs, laws },
            quality,
        );
        let function = self.graph.add(Op::Lambda(goal.level), &[resolved.term]);
        Some(Solution { function, step: Some(step), blame: resolved.blame })
    }

    /// A value of a recovery: as the rule states it, with its goals solved, and the steps that did so.
    pub(crate) fn worked_out(
        &mut self,
        rule: &Rule,
        form: &Form,
        value: Id,
        bindings: &Bindings,
        goal: &Goal,
    ) -> Option<(Id, Id, Vec<usize>)> {
        self.stated.clear();
        let stated = self.instantiate(form, value, bindings, goal, rule.tier != Tier::User);
        let mut failed = self.failed_constant_guard(stated, false);
        let resolved =
            failed.is_none().then(|| self.resolve(stated, false)).filter(|resolved| resolved.blame.is_none());
        failed = failed.or_else(|| self.failed_constant_guard(resolved.as_ref()?.term, true));
        self.failed_guard = self.failed_guard.or(failed);
        resolved.filter(|_| failed.is_none()).map(|resolved| (stated, resolved.term, resolved.needs))
    }

    /// A term with parts of the user's function in it, ready to be run.
    pub(crate) fn as_forwards(&mut self, term: Id) -> Id {
        self.stated.clear();
        let depth = std::mem::take(&mut self.undo_depth);
        let ceiling = std::mem::replace(&mut self.ceiling, Method::Numeric);
        let resolved = self.resolve(term, true).term;
        (self.undo_depth, self.ceiling) = (depth, ceiling);
        resolved
    }

    pub(crate) fn record(&mut self, step: Step, own: Quality) -> usize {
        let quality = step.needs.iter().map(|&need| self.quality(need)).fold(own, Quality::and);
        self.records.push(Record { step, quality });
        self.records.len() - 1
    }

    pub(crate) fn step(&self, index: usize) -> &Step {
        &self.records[index].step
    }

    pub(crate) fn quality_with(&self, rule: &Rule, needs: &[usize]) -> Quality {
        needs.iter().map(|&need| self.quality(need)).fold(Quality::of_rule(rule), Quality::and)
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
        self.quality(step).certainty
    }

    pub(crate) fn quality(&self, step: usize) -> Quality {
        self.records[step].quality
    }

    /// A step and those that it needed, each once, in the order in which they act.
    pub(crate) fn steps_behind(&self, root: usize) -> Vec<usize> {
        let (mut seen, mut order, mut pending) = (FxHashSet::default(), Vec::new(), vec![root]);
        while let Some(index) = pending.pop() {
            if seen.insert(index) {
                order.push(index);
                pending.extend(self.records[index].step.needs.iter().rev());
            }
        }
        order
    }

    /// The steps that a step needed, itself first, each once.
    pub(crate) fn steps_from(&self, root: usize, notes: &mut Export) -> Vec<Step> {
        let order = self.steps_behind(root);
        let positions: FxHashMap<usize, usize> = order.iter().copied().zip(0..).collect();
        let export = |step: &Step| Step {
            rule: Rc::clone(&step.rule),
            goal: notes.add(&self.graph, step.goal),
            result: notes.add(&self.graph, step.result),
            needs: step.needs.iter().map(|need| positions[need]).collect(),
            laws: step.laws.clone(),
        };
        order.into_iter().map(|index| self.step(index)).map(export).collect()
    }
}
