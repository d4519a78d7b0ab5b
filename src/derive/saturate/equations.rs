//! Puts whole equations, and then all of them together, to the rules for expressions: `{u}⁼ 𝕩`.

use std::rc::Rc;

use egg::Id;

use super::book::Entry;
use super::extract::Aim;
use super::matching::Match;
use super::recover::Finding;
use super::solve::Solver;
use crate::derive::directed::{Certainty, Quality};
use crate::derive::substitute::Substitution;
use crate::rules::rule::{Method, Outcome};
use crate::rules::term::{Call, Op};

/// An expression as a function of one of its parts, which stands in it as the unknown.
struct Posed {
    expression: Id,
    part: Id,
    /// The same with the part's bounds asserted, if it has any.
    bounded: Option<Id>,
}

impl Solver<'_, '_, '_> {
    /// Each known class that has more to tell, with its easiest open node.
    pub(super) fn equations(&mut self) -> Vec<(Id, Id)> {
        let fresh = self.equations_of(false);
        // Classes that laws have written in terms of each other, as `u` and `-u`, all look spent.
        let is_scalar = self.inner.search.graph.is_scalar(self.domain.body);
        if !fresh.is_empty() || !is_scalar {
            return fresh;
        }
        let mut all = self.equations_of(true);
        let (classes, costs) = (&self.inner.classes, &self.inner.extractions[&Aim::Easy]);
        all.sort_by_key(|&(_, node)| costs.cost(classes, node));
        all.truncate(1);
        all
    }

    fn equations_of(&mut self, takes_spent: bool) -> Vec<(Id, Id)> {
        self.inner.extraction(Aim::Easy);
        let (classes, costs) = (&self.inner.classes, &self.inner.extractions[&Aim::Easy]);
        let mut equations: Vec<(Id, Id)> = Vec::new();
        for node in self.open_nodes() {
            let class = classes.find(node);
            // An idle clamp holds its own class, so it is known with it and has told nothing.
            let is_idle =
                |id: Id| classes.node(id).children.iter().any(|&child| classes.find(child) == class);
            let is_closed = |&id: &Id| self.once_open.contains(&id) && !classes.is_open(id) && !is_idle(id);
            let is_spent = !takes_spent && classes.members(class).iter().any(is_closed);
            if is_spent || classes.of(class).is_constant || classes.node(node).op.is_function() {
                continue;
            }
            match equations.iter_mut().find(|(known, _)| *known == class) {
                Some((_, best)) if costs.cost(classes, node) < costs.cost(classes, *best) => *best = node,
                Some(_) => {}
                None => equations.push((class, node)),
            }
        }
        equations
    }

    /// `None` if an equation turns out to have no solution.
    pub(super) fn recover_by_tables(&mut self) -> Option<()> {
        for (class, node) in self.equations() {
            // What one step can undo needs no algebra, even if that step assumes a domain.
            let is_next =
                |finding: &Finding| finding.used == [class] && finding.quality.method == Method::Formula;
            if self.pending.iter().any(is_next) && !self.has_asserted_angle(node) {
                continue;
            }
            for (spelled, expression) in self.spellings(class, node) {
                for posed in self.posed(expression) {
                    if self.ask(&posed, class, spelled, vec![class])? {
                        return Some(());
                    }
                }
            }
        }
        Some(())
    }

    /// Whether the node is a circular function, for which assertions may ask another branch than the principal one.
    fn has_asserted_angle(&self, node: Id) -> bool {
        let classes = &self.inner.classes;
        let function = classes.node(node).as_call().map(|call| &classes.first(call.f).op);
        !self.domain.guards.is_empty()
            && matches!(function, Some(Op::System(path)) if matches!(&**path, "math.sin" | "math.cos" | "math.tan"))
    }

    /// The easiest form of an equation, the form in which it was written, and each that a rule's pattern fits.
    fn spellings(&mut self, class: Id, easiest: Id) -> Vec<(Id, Id)> {
        let (book, mut spellings) = (Rc::clone(&self.inner.book), Vec::new());
        let members = self.inner.classes.members(class).iter().copied();
        let open: Vec<Id> = members.filter(|&id| self.inner.classes.is_open(id)).collect();
        for &node in &open {
            for (_, entry) in book.spellings.about(&self.inner.classes, node) {
                let (form, mut found) = (entry.form(), Vec::new());
                self.inner.classes.match_node(form, entry.pattern, node, &Match::new(form, None), &mut found);
                for matched in found.iter().take(2) {
                    let bindings = self.inner.terms_of(matched);
                    let term = self.inner.search.instantiate(
                        form,
                        entry.pattern,
                        &bindings,
                        &self.inner.goal,
                        false,
                    );
                    let part = matched.unknown().map(|part| self.inner.term(part, Aim::Easy));
                    let graph = &mut self.inner.search.graph;
                    let has_only_part = bindings.iter().flatten().all(|&bound| !graph.has_unknown(bound));
                    let part = part.filter(|&part| has_only_part || *graph.op(part) == Op::Unknown);
                    spellings.push((
                        node,
                        part.map_or(term, |part| Substitution::of_unknown(part).apply(graph, term)),
                    ));
                }
            }
        }
        spellings.insert(0, (easiest, self.inner.term_of_node(easiest, Aim::Easy)));
        spellings.push((open[0], self.inner.term_of_node(open[0], Aim::Written)));
        spellings
    }

    /// The expression in the outermost part through which all of its unknowns pass, and in the innermost.
    fn posed(&mut self, expression: Id) -> Vec<Posed> {
        let graph = &mut self.inner.search.graph;
        let unknown = graph.unknown();
        let mut parts = graph.dominators(expression, unknown);
        parts.retain(|&id| id != expression && matches!(graph.op(id), Op::Call | Op::Unknown));
        let is_item = |&id: &Id| {
            graph.node(id).as_call().is_some_and(|call| matches!(graph.op(call.f), Op::Item { .. }))
        };
        let innermost = parts.iter().copied().find(is_item).or(parts.last().copied());
        let mut chosen: Vec<Id> = parts.first().copied().into_iter().chain(innermost).collect();
        chosen.dedup();
        let pose = |part: Id| {
            let expression = self.inner.search.graph.replace(expression, &[(part, unknown)]);
            Posed { expression, part, bounded: self.bounded(expression, &[(part, unknown)]) }
        };
        chosen.into_iter().map(pose).collect()
    }

    /// Tries what can use the domain, then the formulas that cannot, and only then the dearer methods.
    /// Says whether that gave a formula. `None` if there is no solution.
    fn ask(&mut self, posed: &Posed, class: Id, node: Id, used: Vec<Id>) -> Option<bool> {
        let value = self.inner.term(class, Aim::Easy);
        self.ask_with(posed, value, node, used)
    }

    fn ask_with(&mut self, posed: &Posed, value: Id, node: Id, used: Vec<Id>) -> Option<bool> {
        let (book, outer) = (Rc::clone(&self.inner.book), self.inner.search.ceiling);
        let cheapest =
            self.pending.iter().map(|finding| finding.quality.method).min().unwrap_or(outer).min(outer);
        let attempts = match posed.bounded {
            Some(bounded) => {
                vec![(bounded, Method::Formula), (posed.expression, Method::Special), (bounded, cheapest)]
            }
            None => vec![(posed.expression, cheapest)],
        };
        let unknown = self.inner.search.graph.unknown();
        for entry in &book.wholes {
            for matched in self.whole_matches(entry, node, posed.part) {
                let given =
                    matched.variables().iter().flatten().map(|&class| self.inner.term(class, Aim::Easy));
                let key: Vec<Id> =
                    [posed.expression, posed.part, value].into_iter().chain(given.skip(2)).collect();
                let key = self.inner.search.graph.add(Op::List, &key);
                let key = self.inner.search.graph.add(Op::Answer(entry.rule.name_span.start), &[key]);
                if !self.asked.insert(key) {
                    continue;
                }
                for &(expression, ceiling) in &attempts {
                    self.inner.search.ceiling = ceiling.min(cheapest);
                    let found = self.whole_finding(entry, &matched, (expression, value), node, used.clone());
                    self.inner.search.ceiling = outer;
                    let Some(mut finding) = found else { continue };
                    let graph = &mut self.inner.search.graph;
                    if finding.parts.iter().any(|part| graph.is_nothing(part.value)) {
                        return None;
                    }
                    for part in &mut finding.parts {
                        part.target = Substitution::of_unknown(posed.part).apply(graph, part.target);
                    }
                    finding.is_restricted = posed.bounded == Some(expression) && posed.part == unknown;
                    let is_formula =
                        finding.quality <= Quality { certainty: Certainty::Exact, ..Quality::BEST };
                    self.pending.push(finding);
                    if is_formula {
                        return Some(true);
                    }
                    break;
                }
            }
        }
        Some(false)
    }

    /// The matches of a recovery's later patterns.
    fn whole_matches(&self, entry: &Entry, node: Id, part: Id) -> Vec<Match> {
        let (classes, form) = (&self.inner.classes, entry.form());
        let start = Match::new(form, classes.class_of(&self.inner.search.graph, part).or(Some(node)));
        let Op::Var(variable) = form.terms[entry.pattern].op else { return Vec::new() };
        let first = start.with(variable as usize, classes.find(node));
        self.completed(form, first.into_iter().collect(), node, &self.open_nodes())
    }

    fn whole_finding(
        &mut self,
        entry: &Entry,
        matched: &Match,
        (expression, value): (Id, Id),
        node: Id,
        used: Vec<Id>,
    ) -> Option<Finding> {
        let form = entry.form();
        let (&Op::Var(variable), Outcome::Recovered { given, .. }) =
            (&form.terms[entry.pattern].op, &form.outcome)
        else {
            return None;
        };
        (entry.rule.method <= self.inner.search.ceiling).then_some(())?;
        let mut bindings = self.inner.terms_of(matched);
        (bindings[variable as usize], bindings[given[0].0 as usize]) = (Some(expression), Some(value));
        self.inner.search.for_tables.push(expression);
        let finding = self.finding(entry, &form.conditions, bindings, node, used);
        self.inner.search.for_tables.pop();
        finding
    }

    /// All the equations as one list, in the items that are still unknown.
    pub(super) fn recover_system(&mut self) {
        let mut equations = self.equations();
        equations
            .retain(|&(_, node)| !self.is_about_shape(node) && self.inner.classes.node(node).op != Op::List);
        let equations = self.coupled(equations);
        let &[(_, node), _, ..] = &equations[..] else { return };
        let sides: Vec<Id> =
            equations.iter().map(|&(_, node)| self.inner.term_of_node(node, Aim::Easy)).collect();
        let values: Vec<Id> = equations.iter().map(|&(class, _)| self.inner.term(class, Aim::Easy)).collect();
        let graph = &mut self.inner.search.graph;
        let (system, value, unknown) =
            (graph.add(Op::List, &sides), graph.add(Op::List, &values), graph.unknown());
        let parts = graph.dominators(system, unknown);
        let whole = parts.into_iter().find(|&id| id != system).unwrap_or(unknown);
        let item = |id: Id| match graph.node(id).as_call().map(|Call { f, x, .. }| (graph.op(f), x)) {
            Some((&Op::Item { index, .. }, x)) if x == whole => Some((index, id)),
            _ => None,
        };
        let mut items: Vec<(u32, Id)> = graph.unknown_parts(system).into_iter().filter_map(item).collect();
        items.sort_unstable();
        let items: Vec<Id> = items.into_iter().map(|(_, id)| id).collect();
        let is_used_whole =
            graph.subterms(system, |id| graph.has_unknown(id) && !items.contains(&id)).contains(&whole);
        let (part, pairs) = match is_used_whole {
            true => (whole, vec![(whole, unknown)]),
            false => (
                graph.add(Op::List, &items),
                items.iter().copied().zip(graph.items_of(unknown, items.len())).collect(),
            ),
        };
        let expression = graph.replace(system, &pairs);
        let posed = Posed { expression, part, bounded: self.bounded(expression, &pairs) };
        self.ask_with(&posed, value, node, equations.iter().map(|&(class, _)| class).collect());
    }

    /// Without the equations that have an item all to themselves, and no other: each of those is solved alone.
    fn coupled(&mut self, equations: Vec<(Id, Id)>) -> Vec<(Id, Id)> {
        let mut sources = Vec::new();
        for &(_, node) in &equations {
            let side = self.inner.term_of_node(node, Aim::Easy);
            sources.push(self.inner.search.graph.sources(side));
        }
        let graph = &self.inner.search.graph;
        let is_alone = |own: &[Id]| {
            let has_one = own.iter().all(|&source| source == own[0] && *graph.op(source) != Op::Unknown);
            has_one && sources.iter().filter(|other| own.iter().any(|id| other.contains(id))).count() == 1
        };
        equations.into_iter().zip(&sources).filter(|(_, own)| !is_alone(own)).map(|(kept, _)| kept).collect()
    }

    /// Whether the node only measures the unknown.
    fn is_about_shape(&mut self, node: Id) -> bool {
        use crate::syntax::glyph::Prim::{NotEqual, Shape};
        let side = self.inner.term_of_node(node, Aim::Easy);
        let (classes, graph) = (&self.inner.classes, &self.inner.search.graph);
        let is_arithmetic_on_lengths = graph.scalar_parts(side).into_iter().chain([side]).all(|id| {
            let is_length = matches!(graph.prim_call(id), Some((NotEqual, None, _)));
            is_length || !graph.has_unknown(id) || graph.scalar_call(id).is_some()
        });
        let is_measure = |&id: &Id| matches!(classes.prim_call(id), Some((NotEqual | Shape, None, _)));
        is_arithmetic_on_lengths || classes.members(classes.find(node)).iter().any(is_measure)
    }
}
