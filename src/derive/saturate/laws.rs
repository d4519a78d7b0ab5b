//! Applies the laws until nothing changes or a budget runs out, and tells which of them a term rests on.

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashSet;

use super::Saturation;
use super::extract::Aim;
use super::matching::Match;
use crate::limits::{LAW_ITERATIONS, LAW_NODES};
use crate::rules::rule::{Outcome, Rule};

/// A law that made two classes one.
pub(super) struct Firing {
    rule: Rc<Rule>,
    /// The node that it matched, and the node or class that it gave.
    from: Id,
    to: Id,
}

impl Saturation<'_, '_, '_> {
    /// The budgets count nodes and rounds: egg's own runner would also look at the clock.
    pub(super) fn saturate(&mut self) {
        self.refresh();
        for _ in 0..LAW_ITERATIONS {
            if self.classes.len() > LAW_NODES || !self.search.graph.spend() {
                break;
            }
            if self.is_solving() {
                self.relate_items();
                self.refresh();
            }
            let before = (self.classes.len(), self.classes.distinct.len());
            let matches = self.law_matches();
            let aim = if self.is_solving() { Aim::Easy } else { Aim::Short };
            self.extraction(aim);
            self.classes.collect(&self.extractions[&aim], aim == Aim::Short, self.has_pieces);
            matches.into_iter().for_each(|(law, node, matched)| self.fire(law, node, &matched));
            let has_changed = self.classes.is_stale;
            self.refresh();
            if self.is_solving() && !has_changed {
                self.relate_items();
                self.refresh();
            }
            if !has_changed && before == (self.classes.len(), self.classes.distinct.len()) {
                break;
            }
        }
    }

    fn law_matches(&mut self) -> Vec<(usize, Id, Match)> {
        let (book, mut accepted, mut found) = (Rc::clone(&self.book), Vec::new(), Vec::new());
        for index in 0..self.classes.distinct.len() {
            let id = self.classes.distinct[index];
            for (law, entry) in book.laws.about(&self.classes, id) {
                let form = entry.form();
                if (entry.rule.assuming.is_some() && !self.is_solving())
                    || (self.has_pieces && entry.narrows())
                {
                    continue;
                }
                let start = Match::new(form, Some(self.classes.find(self.unknown)));
                self.classes.match_node(form, entry.pattern, id, &start, &mut found);
                for matched in found.drain(..) {
                    // What is known needs no other form to be solved, nor a constant to be printed.
                    let matters = |&class: &Id| match self.is_solving() {
                        true => !self.classes.is_known(class),
                        false => {
                            !self.classes.of(class).is_constant && !self.classes.first(class).op.is_function()
                        }
                    };
                    let variables = matched.variables().iter().flatten();
                    let key = (law, id, matched.clone());
                    if (!variables.clone().any(matters) && !self.classes.is_open(id))
                        || self.tried.contains(&key)
                    {
                        continue;
                    }
                    let Some(open) = self.undecided(form, &matched) else { continue };
                    self.tried.insert(key);
                    accepted.push((law, id, matched, open));
                }
            }
        }
        // Conditions on terms read the classes as they stand, so nothing is added until all are decided.
        let mut satisfied = Vec::new();
        for (law, id, matched, open) in accepted {
            let bindings = if open.is_empty() { Default::default() } else { self.terms_of(&matched) };
            let bindings = self.search.satisfy(book.laws.entries[law].form(), &open, &self.goal, bindings);
            satisfied.extend(bindings.map(|bindings| (law, id, matched, bindings)));
        }
        let complete = |(law, id, matched, bindings)| (law, id, self.with_findings(matched, &bindings));
        satisfied.into_iter().map(complete).collect()
    }

    fn fire(&mut self, law: usize, from: Id, matched: &Match) {
        let entry = &self.book.laws.entries[law];
        if let Outcome::Result(right) = entry.form().outcome
            && self.classes.len() <= LAW_NODES
            && let Some(to) = self.classes.instantiate(entry.form(), right, matched)
            && self.classes.union(from, to)
        {
            self.firings.push(Firing { rule: Rc::clone(&entry.rule), from, to });
        }
    }

    /// The laws that gave the function, or a part of it as it was written, its easiest form. A part
    /// counts by itself, since a normal form may have absorbed it without a law.
    pub(super) fn laws_on_function(&mut self, root: Id) -> Vec<Rc<Rule>> {
        self.extraction(Aim::Easy);
        let written =
            self.firings.iter().map(|firing| firing.from).filter(|id| self.classes.origins.contains_key(id));
        let chosen = |id| self.extractions[&Aim::Easy].chosen(self.classes.find(id));
        let nodes = written.chain([root]).filter_map(chosen).collect();
        self.laws_behind_all(nodes, Aim::Easy)
    }

    /// The laws that led to the nodes that extraction takes from this one downwards.
    pub(super) fn laws_behind(&mut self, node: Id, aim: Aim) -> Vec<Rc<Rule>> {
        self.laws_behind_all(vec![node], aim)
    }

    fn laws_behind_all(&mut self, mut pending: Vec<Id>, aim: Aim) -> Vec<Rc<Rule>> {
        self.extraction(aim);
        let (classes, extraction) = (&self.classes, &self.extractions[&aim]);
        let mut used = FxHashSet::default();
        let mut laws: Vec<Rc<Rule>> = Vec::new();
        while let Some(id) = pending.pop() {
            if !used.insert(id) {
                continue;
            }
            let class = classes.find(id);
            let is_behind = |firing: &&Firing| {
                let has_replaced = firing.to < firing.from && classes.origins.contains_key(&firing.from);
                classes.find(firing.to) == class && firing.from != id && (firing.to == id || has_replaced)
            };
            for firing in self.firings.iter().filter(is_behind) {
                laws.extend(
                    (!laws.iter().any(|law| Rc::ptr_eq(law, &firing.rule))).then(|| Rc::clone(&firing.rule)),
                );
                pending.push(firing.from);
            }
            let parts = classes
                .node(id)
                .children
                .iter()
                .filter(|&&child| !classes.is_known(child) || classes.of(child).is_constant);
            pending.extend(parts.filter_map(|&child| extraction.chosen(child)));
        }
        laws
    }
}
