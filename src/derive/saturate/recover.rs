//! Matches recoveries against what is known, and works out what each would give.

use std::rc::Rc;

use egg::Id;

use super::book::Entry;
use super::extract::Aim;
use super::matching::Match;
use super::solve::Solver;
use crate::derive::directed::{Bindings, Certainty, Quality};
use crate::rules::rule::{Condition, Form, Outcome, Rule};
use crate::rules::term::{Op, Preference};
use crate::syntax::glyph::Prim;

/// A part of the function, and its value in terms of what is known.
pub(super) struct Part {
    pub(super) target: Id,
    pub(super) value: Id,
    /// The value as the rule states it, before its goals were solved, and in the function's own terms.
    pub(super) stated: Id,
}

/// What one match of a recovery gives.
pub(super) struct Finding {
    pub(super) rule: Rc<Rule>,
    pub(super) parts: Vec<Part>,
    pub(super) quality: Quality,
    pub(super) needs: Vec<usize>,
    pub(super) laws: Vec<Rc<Rule>>,
    /// The node that its first pattern matched, and the classes that all of them did.
    pub(super) node: Id,
    pub(super) used: Vec<Id>,
    /// How many steps came before it.
    pub(super) round: usize,
    pub(super) size: u32,
    /// Whether it keeps to the unknown's domain by itself.
    pub(super) is_restricted: bool,
    /// Whether it rests on an assumption that is made only for want of another.
    pub(super) is_default: bool,
}

impl Finding {
    /// Whether only an assumption lets it give more parts than it has equations.
    fn is_underdetermined(&self) -> bool {
        self.quality.certainty == Certainty::Assumed && self.parts.len() > self.used.len()
    }
}

impl Solver<'_, '_, '_> {
    /// Adds to the pending findings those of the rules that pass the test.
    pub(super) fn recover_by_patterns(&mut self, is_due: impl Fn(&Rule) -> bool) {
        let book = Rc::clone(&self.inner.book);
        let nodes = self.open_nodes();
        for &node in &nodes {
            for (index, entry) in book.recoveries.about(&self.inner.classes, node) {
                if !is_due(&entry.rule) || entry.rule.method > self.inner.search.ceiling {
                    continue;
                }
                for matched in self.matches(entry.form(), node, &nodes) {
                    if self.evaluated.contains(&(index, matched.clone()))
                        || !self.has_use(entry.form(), &matched)
                    {
                        continue;
                    }
                    let Some(open) = self.inner.undecided(entry.form(), &matched) else { continue };
                    let bindings = self.inner.terms_of(&matched);
                    let finding =
                        self.finding(entry, &open, bindings, node, self.given(entry.form(), &matched));
                    // With a formula for each item, no assumption may get several items from one of them.
                    let (graph, body) = (&mut self.inner.search.graph, self.domain.body);
                    let finding =
                        finding.filter(|own| !(own.is_underdetermined() && graph.is_smooth_system(body)));
                    self.pending.extend(finding);
                    self.evaluated.insert((index, matched));
                }
            }
        }
    }

    /// The nodes of known classes that have an unknown child: the left sides of the equations.
    pub(super) fn open_nodes(&self) -> Vec<Id> {
        let classes = &self.inner.classes;
        let is_given = |&&id: &&Id| classes.is_open(id) && classes.is_known(classes.find(id));
        classes.distinct.iter().filter(is_given).copied().collect()
    }

    pub(super) fn given(&self, form: &Form, matched: &Match) -> Vec<Id> {
        let Outcome::Recovered { given, .. } = &form.outcome else { return Vec::new() };
        given.iter().filter_map(|&(name, _)| matched.variables()[name as usize]).collect()
    }

    fn matches(&mut self, form: &Form, node: Id, nodes: &[Id]) -> Vec<Match> {
        let classes = &mut self.inner.classes;
        // A test that the domain decides tells nothing that the domain does not.
        let (Outcome::Recovered { given, .. }, false) =
            (&form.outcome, classes.of(classes.find(node)).is_constant)
        else {
            return Vec::new();
        };
        let mut first = Vec::new();
        classes.match_node(
            form,
            form.function,
            node,
            &Match::new(form, Some(classes.find(self.inner.unknown))),
            &mut first,
        );
        // A length or a shape that the function never takes may still follow from the laws.
        let is_measure = |id: Id| {
            form.terms[id].as_call().is_some_and(|call| {
                call.w.is_none() && matches!(form.terms[call.f].op, Op::Prim(Prim::NotEqual | Prim::Shape))
            })
        };
        for &(_, pattern) in given[1..].iter().filter(|&&(_, pattern)| is_measure(pattern)) {
            first.iter().for_each(|matched| _ = classes.instantiate(form, pattern, matched));
        }
        self.completed(form, first, node, nodes)
    }

    /// Names the class of the first pattern, and matches the others.
    pub(super) fn completed(&self, form: &Form, first: Vec<Match>, node: Id, nodes: &[Id]) -> Vec<Match> {
        let (classes, Outcome::Recovered { given, .. }) = (&self.inner.classes, &form.outcome) else {
            return Vec::new();
        };
        let named = |matches: Vec<Match>, name: u32, node: Id| {
            matches.into_iter().filter_map(move |matched| matched.with(name as usize, classes.find(node)))
        };
        given[1..].iter().fold(
            named(first, given[0].0, node).collect(),
            |matches: Vec<Match>, &(name, pattern)| {
                let mut longer = Vec::new();
                for (matched, &other) in
                    matches.iter().flat_map(|matched| nodes.iter().map(move |other| (matched, other)))
                {
                    let mut found = Vec::new();
                    classes.match_node(form, pattern, other, matched, &mut found);
                    longer.extend(named(found, name, other));
                }
                longer
            },
        )
    }

    /// A recovery fires only while something that it gives is unknown, so recoveries alone always end.
    fn has_use(&self, form: &Form, matched: &Match) -> bool {
        let (classes, Outcome::Recovered { found, .. }) = (&self.inner.classes, &form.outcome) else {
            return false;
        };
        found.iter().any(|&(target, _)| {
            classes.existing(form, target, matched).is_none_or(|class| !classes.is_known(class))
        })
    }

    pub(super) fn is_wanted(&self, finding: &Finding) -> bool {
        let classes = &self.inner.classes;
        let is_known = |part: &Part| {
            classes
                .class_of(&self.inner.search.graph, part.target)
                .is_some_and(|class| classes.is_known(class))
        };
        !finding.parts.iter().all(is_known)
    }

    pub(super) fn classes_of(&mut self, finding: &Finding) -> Vec<Id> {
        finding.parts.iter().map(|part| self.inner.import(part.target)).collect()
    }

    pub(super) fn finding(
        &mut self,
        entry: &Entry,
        open: &[Condition],
        bindings: Bindings,
        node: Id,
        used: Vec<Id>,
    ) -> Option<Finding> {
        let (form, goal, search) = (entry.form(), &self.inner.goal, &mut *self.inner.search);
        let Outcome::Recovered { found, .. } = &form.outcome else { return None };
        let bindings = search.satisfy(form, open, goal, bindings)?;
        let classes = &self.inner.classes;
        let own_term = |&term: &Id| {
            let class = classes
                .class_of(&search.graph, term)
                .filter(|&class| classes.is_known(class) && !classes.of(class).is_constant)?;
            let written = *classes.members(class).iter().find_map(|node| classes.origins.get(node))?;
            (search.graph.has_unknown(written)
                && written != self.domain.body
                && !search.graph.has_unknown(term))
            .then_some((term, written))
        };
        let own_terms: Vec<(Id, Id)> = bindings.iter().flatten().filter_map(own_term).collect();
        let (mut parts, mut needs, mut size) = (Vec::new(), Vec::new(), 0);
        for &(target, value) in found {
            let target = search.instantiate(form, target, &bindings, goal, false);
            let (stated, mut value, more) = search.worked_out(&entry.rule, form, value, &bindings, goal)?;
            // Only a step through which every use of the argument passes keeps its tacit root.
            let (written, unknown) = (self.inner.classes.origins.get(&node), search.graph.unknown());
            if self.repeats
                && written.is_none_or(|written| {
                    let body = self.domain.body;
                    search.graph.is_scalar(body) && !search.graph.dominators(body, unknown).contains(written)
                })
            {
                value = search.graph.with_greatest_root(value);
            }
            // Of two ways to one part, the one with less to check and compute is taken.
            size +=
                search.graph.subterms(value, |id| !matches!(search.graph.op(id), Op::Recovered { .. })).len()
                    as u32;
            parts.push(Part { target, value, stated: search.graph.replace(stated, &own_terms) });
            needs.extend(more);
        }
        let quality = search.quality_with(&entry.rule, &needs);
        let mut behind = needs.iter().flat_map(|&need| search.steps_behind(need));
        let is_default = entry.rule.is_default || behind.any(|step| search.step(step).rule.is_default);
        let (laws, round) = (self.inner.laws_behind(node, Aim::Easy), self.step_count());
        let rule = Rc::clone(&entry.rule);
        Some(Finding {
            rule,
            parts,
            quality,
            needs,
            laws,
            node,
            used,
            round,
            size,
            is_restricted: false,
            is_default,
        })
    }
}

impl crate::derive::graph::Graph<'_> {
    /// A square that only a law has written as one has no tacit spelling whose root it could take.
    fn with_greatest_root(&mut self, value: Id) -> Id {
        let choices = self.subterms(value, |id| self.summary(id).has_choice);
        let firsts: Vec<Id> =
            choices.into_iter().filter(|&id| *self.op(id) == Op::Choice(Preference::First)).collect();
        let greatest = |id| (id, self.add(Op::Choice(Preference::Above), &self.node(id).children.clone()));
        let pairs: Vec<(Id, Id)> = firsts.into_iter().map(greatest).collect();
        self.replace(value, &pairs)
    }
}
