//! States `y = F 𝕩`, and recovers parts of it, the surest and cheapest first, until `𝕩` is known.

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashSet;

use super::domain::Domain;
use super::extract::Aim;
use super::facts::Kind;
use super::matching::Match;
use super::recover::Finding;
use super::{Purpose, Saturation};
use crate::derive::Step;
use crate::derive::directed::{Certainty, Goal, Quality, Search, Solution};
use crate::limits::{RECOVERY_ROUNDS, SATURATION_NODES};
use crate::rules::rule::{Method, Rule};
use crate::rules::term::{NO_PREIMAGE, Op, RESULT, Side};
use crate::syntax::glyph::{Mod1, Prim};

/// How far saturation came, for a refusal to tell. Both are in the function's own terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    pub(crate) recovered: Vec<Id>,
    pub(crate) missing: Vec<Id>,
}

pub(super) struct Solver<'s, 'a, 'r> {
    pub(super) inner: Saturation<'s, 'a, 'r>,
    pub(super) domain: Domain,
    /// Whether the function as it was written holds its argument more than once.
    pub(super) repeats: bool,
    /// What could be recovered, and has not been chosen yet.
    pub(super) pending: Vec<Finding>,
    /// The recoveries, by their place in the book, that have been worked out for a match.
    pub(super) evaluated: FxHashSet<(usize, Match)>,
    /// The expressions that have been put to the tables.
    pub(super) asked: FxHashSet<Id>,
    /// The nodes that once had an unknown child.
    pub(super) once_open: FxHashSet<Id>,
    /// The classes whose equations have given something.
    pub(super) used: Vec<Id>,
    /// Each leaf that stands for a recovered part, with its value.
    values: Vec<(Id, Id)>,
    /// The same leaves, with the parts of the function that they stand for.
    meanings: Vec<(Id, Id)>,
    steps: Vec<(Step, Quality)>,
    /// The equations that were open when a root was first chosen: each class, its value, and its other side.
    witnesses: Vec<(Id, Id, Id)>,
    /// The classes whose length and shape have been asked for.
    measured: FxHashSet<Id>,
    /// Whether a rule has solved for the unknown within its domain already.
    pub(super) is_restricted: bool,
}

impl Search<'_, '_> {
    /// Solves the goal `{expression}⁼ 𝕩`.
    pub(crate) fn saturated(&mut self, goal: &Goal, expression: Id) -> Result<Solution, Progress> {
        let expression = self.graph.with_literals(expression);
        let repeats = self.graph.summary(expression).unknowns > 1;
        let domain = Domain::of(&mut self.graph, expression);
        let (pending, evaluated, asked, once_open, used, values, meanings, steps, witnesses, measured) =
            Default::default();
        let inner = Saturation::new(self, goal, Purpose::Solving);
        let is_restricted = false;
        Solver {
            inner,
            domain,
            repeats,
            pending,
            evaluated,
            asked,
            once_open,
            used,
            values,
            meanings,
            steps,
            witnesses,
            measured,
            is_restricted,
        }
        .solve()
    }
}

impl Solver<'_, '_, '_> {
    fn solve(mut self) -> Result<Solution, Progress> {
        let root = self.inner.import(self.domain.body);
        self.assume_domain();
        self.inner.classes.is_stated = true;
        self.inner.saturate();
        let root = self.inner.classes.find(root);
        let (function, is_solved) = (self.inner.classes.of(root), self.is_solved());
        if self.inner.classes.facts.iter().any(|facts| facts.is_impossible()) {
            return self.nothing();
        }
        if !is_solved && (function.is_known || function.range.as_point().is_some()) {
            self.inner.search.has_skipped_piece = true;
            return self.nothing();
        }
        self.note_domain(root);
        let laws = self.inner.laws_on_function(root);
        let y = self.result();
        if let (Some(point), false) = (self.domain.range.as_point(), is_solved)
            && self.inner.search.graph.is_scalar(self.domain.body)
        {
            let (point, unknown) = (self.inner.search.graph.number(point), self.inner.search.graph.unknown());
            self.state(self.inner.classes.find(self.inner.unknown), point, unknown);
        } else if !is_solved {
            let meaning = self.inner.search.graph.recovered(RESULT, false, y);
            self.meanings.push((y, meaning));
            let y = self.inner.import(y);
            self.inner.classes.union(root, y);
        }
        for _ in 0..RECOVERY_ROUNDS {
            self.inner.saturate();
            let is_stopped = self.inner.classes.len() > SATURATION_NODES || !self.inner.search.graph.spend();
            if self.is_solved() || is_stopped {
                break;
            }
            match self.advance() {
                Some(true) => {}
                Some(false) => break,
                None => return self.nothing(),
            }
        }
        if self.is_solved() { self.solution(laws) } else { Err(self.progress()) }
    }

    fn is_solved(&self) -> bool {
        self.inner.classes.is_known(self.inner.classes.find(self.inner.unknown))
    }

    pub(super) fn result(&mut self) -> Id {
        self.inner.search.graph.arg(self.inner.goal.level, Side::Right)
    }

    /// A piece that no argument reaches, or that is flat, adds no root to a function in pieces.
    fn nothing(&mut self) -> Result<Solution, Progress> {
        let graph = &mut self.inner.search.graph;
        let failure = graph.leaf(Op::Error(NO_PREIMAGE.into()));
        let function = graph.add(Op::Lambda(self.inner.goal.level), &[failure]);
        let is_piece = !self.domain.guards.is_empty();
        is_piece.then_some(Solution { function, step: None, blame: None }).ok_or_else(Progress::default)
    }

    /// Makes something known, and says whether it could. `None` if the equation has no solution at all.
    fn advance(&mut self) -> Option<bool> {
        let open = self.inner.classes.distinct.iter().filter(|&&id| self.inner.classes.is_open(id));
        self.once_open.extend(open);
        let (sure, exact) = (Quality::BEST, Quality { certainty: Certainty::Exact, ..Quality::BEST });
        self.recover_by_patterns(|rule| Quality::of_rule(rule) == sure);
        if self.apply_all(sure) || self.measure() || self.inner.classes.is_stale {
            return Some(true);
        }
        self.recover_by_patterns(|rule| Quality::of_rule(rule) <= exact);
        if self.apply_best(exact) {
            return Some(true);
        }
        self.recover_by_tables()?;
        if self.apply_best(exact) {
            return Some(true);
        }
        self.recover_by_patterns(|_| true);
        if self.inner.classes.is_stale {
            return Some(true);
        }
        self.recover_system();
        Some(self.apply_best(Quality { method: Method::Numeric, certainty: Certainty::Assumed }))
    }

    /// Asks for the length and the shape of each known array, which the laws then relate to the unknown's.
    fn measure(&mut self) -> bool {
        let before = self.inner.classes.len();
        for (class, node) in self.equations() {
            let classes = &self.inner.classes;
            let is_measure =
                |&id: &Id| matches!(classes.prim_call(id), Some((Prim::NotEqual | Prim::Shape, None, _)));
            let is_array =
                classes.of(class).kind == Kind::Array && !classes.members(class).iter().any(is_measure);
            if is_array && self.measured.insert(node) {
                self.inner.classes.call(Op::Prim(Prim::NotEqual), None, class);
                self.inner.classes.call(Op::Prim(Prim::Shape), None, class);
            }
        }
        self.inner.classes.len() > before
    }

    fn drop_settled(&mut self) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.retain(|finding| self.is_wanted(finding));
        self.pending = pending;
    }

    /// What is sure cannot conflict, so all of it is taken, and extraction picks among equal answers.
    fn apply_all(&mut self, sure: Quality) -> bool {
        self.drop_settled();
        let (taken, left) =
            std::mem::take(&mut self.pending).into_iter().partition(|finding| finding.quality == sure);
        self.pending = left;
        let (mut taken, mut reached): (Vec<Finding>, Vec<Id>) = (taken, Vec::new());
        taken.sort_by_key(|finding| (finding.size, finding.node));
        let has_any = !taken.is_empty();
        for finding in taken {
            let classes = self.classes_of(&finding);
            if classes.iter().any(|class| !reached.contains(class)) {
                reached.extend(&classes);
                self.apply(finding);
            }
        }
        has_any
    }

    /// Of equal assumptions, takes one that its recovery makes itself, being written for just this form;
    /// then the one that uses the most of what is known; and then the latest.
    fn apply_best(&mut self, worst: Quality) -> bool {
        self.drop_settled();
        let order = |(index, finding): &(usize, &Finding)| {
            let is_assumed = finding.quality.certainty == Certainty::Assumed;
            let age = if is_assumed { usize::MAX - finding.round } else { usize::from(finding.node) };
            let is_borrowed = is_assumed && !finding.needs.is_empty();
            // An equation is posed last in the unknown itself, where a search finds no root that a later step rules out.
            let place = if finding.quality.method == Method::Numeric { usize::MAX - index } else { *index };
            (finding.quality, finding.is_default, is_borrowed, usize::MAX - finding.used.len(), age, place)
        };
        let best =
            self.pending.iter().enumerate().filter(|(_, finding)| finding.quality <= worst).min_by_key(order);
        let Some((index, _)) = best else { return false };
        let finding = self.pending.remove(index);
        if finding.quality.certainty == Certainty::Exact && self.repeats && self.witnesses.is_empty() {
            for (class, node) in self.equations() {
                let sides = (self.inner.term(class, Aim::Easy), self.inner.term_of_node(node, Aim::Easy));
                self.witnesses.push((class, sides.0, sides.1));
            }
        }
        self.apply(finding);
        true
    }

    pub(super) fn step_count(&self) -> usize {
        self.steps.len()
    }

    fn apply(&mut self, finding: Finding) {
        let classes = self.classes_of(&finding);
        self.used.extend(&finding.used);
        self.is_restricted |= finding.is_restricted;
        let mut needs = finding.needs;
        for (class, part) in classes.into_iter().zip(finding.parts) {
            if self.inner.classes.is_known(class) {
                continue;
            }
            self.state(class, part.value, part.target);
            let graph = &mut self.inner.search.graph;
            let [goal, result] = [part.target, part.stated].map(|term| graph.replace(term, &self.meanings));
            let (rule, needs, laws) =
                (Rc::clone(&finding.rule), std::mem::take(&mut needs), finding.laws.clone());
            self.steps.push((Step { rule, goal, result, needs, laws }, finding.quality));
        }
    }

    /// Makes a class known. Its value stands behind a leaf, so that no law looks into a guard or a choice.
    pub(super) fn state(&mut self, class: Id, value: Id, meaning: Id) {
        let (y, facts) = (self.result(), self.inner.classes.of(class));
        let search = &mut *self.inner.search;
        search.recovered += 1;
        let leaf = search.graph.recovered(search.recovered, facts.kind == Kind::Atom, y);
        let (value, meaning) =
            (search.graph.replace(value, &self.values), search.graph.replace(meaning, &self.meanings));
        self.values.push((leaf, value));
        self.meanings.push((leaf, meaning));
        let leaf = self.inner.import(leaf);
        self.inner.classes.union(class, leaf);
    }

    fn solution(mut self, laws: Vec<Rc<Rule>>) -> Result<Solution, Progress> {
        let x = self.inner.term(self.inner.classes.find(self.inner.unknown), Aim::Easy);
        let x = self.inner.search.graph.replace(x, &self.values);
        if self.inner.search.graph.has_no_value_at(self.domain.body, x) {
            return self.nothing();
        }
        let used: Vec<Id> = self.used.iter().map(|&class| self.inner.classes.find(class)).collect();
        let mut unused = Vec::new();
        for (class, value, side) in std::mem::take(&mut self.witnesses) {
            if !used.contains(&self.inner.classes.find(class)) {
                unused.push([value, side].map(|term| self.inner.search.graph.replace(term, &self.values)));
            }
        }
        let value = self.restricted(x, &unused);
        let (search, goal) = (self.inner.search, self.inner.goal);
        let mut next = None;
        if self.steps.is_empty() {
            // The laws alone have solved it, and the rule for `{𝕩}` says so.
            let unknown = search.graph.unknown();
            let identity = search.graph.body(unknown);
            let undo = search.graph.add(Op::Mod1(Mod1::Undo), &[identity]);
            let model = search.solve(undo, None).step.ok_or_else(Progress::default)?;
            let step = Step { goal: goal.id, result: x, laws: Vec::new(), ..search.step(model).clone() };
            self.steps.push((step, Quality::BEST));
        }
        self.steps[0].0.laws.extend(laws);
        for (mut step, quality) in self.steps.into_iter().rev() {
            step.needs.extend(next);
            next = Some(search.record(step, quality));
        }
        Ok(Solution { function: search.graph.add(Op::Lambda(goal.level), &[value]), step: next, blame: None })
    }

    /// The innermost parts that are known, and the parts just inside them that are not.
    fn progress(&mut self) -> Progress {
        let mut progress = Progress::default();
        for (_, node) in self.equations() {
            if self.inner.classes.origins.contains_key(&node) {
                progress.recovered.push(self.inner.classes.origins[&node]);
            }
        }
        let unknown = self.inner.classes.find(self.inner.unknown);
        let items = self.inner.classes.items(unknown).map_or(vec![unknown], <[Id]>::to_vec);
        for class in
            items.into_iter().filter(|&class| !self.inner.classes.is_known(class)).collect::<Vec<_>>()
        {
            progress.missing.push(self.inner.term(class, Aim::Written));
        }
        progress.recovered.retain(|&part| part != self.domain.body);
        progress
    }
}
