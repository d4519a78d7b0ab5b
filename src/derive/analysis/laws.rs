//! Equality saturation with the laws of algebra, to find a form of an expression that is easier to solve.
//!
//! Laws are true equalities, unlike inverses, so they may merge classes freely. They run in an e-graph
//! of their own, since one that holds only for positive numbers must not reach other goals.

use std::rc::Rc;

use egg::{
    Analysis, ConditionalApplier, CostFunction, DidMerge, EGraph, Extractor, FlatTerm, Id, RecExpr, Rewrite,
    Subst, Var,
};
use smallvec::smallvec;

use super::Findings;
use crate::derive::directed::Search;
use crate::derive::graph::rebuild;
use crate::derive::oracle::Property;
use crate::derive::scalar::fold;
use crate::limits::{LAW_ITERATIONS, LAW_NODES};
use crate::rules::pattern::plain_pattern;
use crate::rules::rule::{Form, Head, Outcome, Rule, Test, VariableKind};
use crate::rules::term::{Node, Op, Terms};
use crate::syntax::glyph::{Mod1, Prim};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Content {
    has_unknown: bool,
    number: Option<f64>,
    /// For a function: whether it is an exponential, a logarithm, a root or one of `•math`.
    is_transcendental: bool,
    is_system: bool,
    prim: Option<Prim>,
}

#[derive(Default)]
struct Contents;

type Laws = EGraph<Node, Contents>;

impl Analysis<Node> for Contents {
    type Data = Content;

    fn make(egraph: &mut Laws, node: &Node, _id: Id) -> Content {
        let data = |id: Id| egraph[id].data;
        let folded = || {
            let call = node.as_call()?;
            let w = call.w.map_or(Some(None), |w| data(w).number.map(Some))?;
            fold(data(call.f).prim?, w, data(call.x).number?)
        };
        Content {
            has_unknown: node.op == Op::Unknown || node.children.iter().any(|&child| data(child).has_unknown),
            number: node.as_number().or_else(folded),
            is_transcendental: matches!(
                node.op,
                Op::Prim(Prim::Power | Prim::Root) | Op::Mod1(Mod1::Undo) | Op::System(_)
            ),
            is_system: matches!(node.op, Op::System(_)),
            prim: if let Op::Prim(prim) = node.op { Some(prim) } else { None },
        }
    }

    fn merge(&mut self, kept: &mut Content, other: Content) -> DidMerge {
        let before = *kept;
        kept.has_unknown &= other.has_unknown;
        kept.number = kept.number.or(other.number);
        DidMerge(*kept != before, *kept != other)
    }
}

/// Fewest transcendental functions of the unknown first, then the simplest arguments for them, then size.
struct Difficulty<'a>(&'a Laws);

impl CostFunction<Node> for Difficulty<'_> {
    type Cost = [u64; 3];

    fn cost<C: FnMut(Id) -> [u64; 3]>(&mut self, node: &Node, mut cost_of: C) -> [u64; 3] {
        let sum =
            |total: [u64; 3], child| std::array::from_fn(|i| total[i].saturating_add(cost_of(child)[i]));
        let [mut count, mut arguments, size] = node.children.iter().copied().fold([0, 0, 1], sum);
        let data = |id: Id| self.0[id].data;
        if let Some(call) = node.as_call()
            && data(call.f).is_transcendental
            && call.arguments().any(|id| data(id).has_unknown)
        {
            count = count.saturating_add(1);
            // The functions of `•math` have fewer laws and facts than the primitives.
            arguments =
                arguments.saturating_add(size).saturating_add(if data(call.f).is_system { 2 } else { 0 });
        }
        [count, arguments, size]
    }
}

/// A law as an egg rewrite, named by its index. Its conditions can ask only about numbers.
fn rewrite(index: usize, form: &Form) -> Option<Rewrite<Node, Contents>> {
    let Outcome::Result(right) = form.outcome else { return None };
    let kinds: Vec<VariableKind> = form.variables.iter().map(|variable| variable.kind).collect();
    let mut tests: Vec<(u32, Property, bool)> = Vec::new();
    for condition in &form.conditions {
        let Test::Fact { fact, given, .. } = &condition.test else { return None };
        let Op::Var(number) = form.terms[given[0]].op else { return None };
        tests.push((number, Property::of_fact(*fact)?, !condition.negated));
    }
    let condition = move |egraph: &mut Laws, _: Id, found: &Subst| {
        let data =
            |number: u32| found.get(Var::from_u32(number)).map(|&id| egraph[id].data).unwrap_or_default();
        (0..).zip(&kinds).all(|(number, kind)| kind.admits(data(number).has_unknown))
            && tests.iter().all(|&(number, property, wanted)| {
                data(number).number.is_some_and(|n| property.of_number(n) == wanted)
            })
    };
    let applier = ConditionalApplier { condition, applier: plain_pattern(&form.terms, right) };
    Rewrite::new(index.to_string(), plain_pattern(&form.terms, form.function), applier).ok()
}

/// The budgets count nodes and rounds: egg's own runner would also look at the clock.
fn saturate(egraph: &mut Laws, rewrites: &[Rewrite<Node, Contents>]) {
    for _ in 0..LAW_ITERATIONS {
        rebuild(egraph);
        let matches: Vec<_> =
            rewrites.iter().map(|rewrite| rewrite.searcher.search_with_limit(egraph, LAW_NODES)).collect();
        let mut has_grown = false;
        for (rewrite, matches) in rewrites.iter().zip(&matches) {
            has_grown |= egraph.total_size() <= LAW_NODES && !rewrite.apply(egraph, matches).is_empty();
        }
        if !has_grown {
            break;
        }
    }
    rebuild(egraph);
}

fn rules_in(term: &FlatTerm<Node>, found: &mut Vec<usize>) {
    found.extend(
        term.forward_rule.or(term.backward_rule).and_then(|name| name.as_str().parse::<usize>().ok()),
    );
    term.children.iter().for_each(|child| rules_in(child, found));
}

impl<'r> Search<'_, 'r> {
    /// A form of the expression that is less difficult, if the laws lead to one.
    pub(crate) fn simpler(&mut self, u: Id) -> Option<Findings> {
        // Explanations and costs see a tree, so an expression with much sharing is left alone.
        const MOST_OCCURRENCES: u32 = 16;
        if self.graph.summary(u).unknowns > MOST_OCCURRENCES {
            return None;
        }
        let is_law = |rule: &&Rc<Rule>| rule.forms[0].head == Head::Law;
        let laws: Vec<&'r Rc<Rule>> =
            self.favoured().into_iter().chain(self.in_force()).filter(is_law).collect();
        let rewrites: Vec<_> =
            laws.iter().enumerate().filter_map(|(index, rule)| rewrite(index, &rule.forms[0])).collect();
        let start: RecExpr<Node> = self.graph.export(u).nodes().iter().cloned().collect();
        let mut egraph =
            Laws::default().with_explanations_enabled().without_explanation_length_optimization();
        let root = egraph.add_expr(&start);
        rebuild(&mut egraph);
        let before = Extractor::new(&egraph, Difficulty(&egraph)).find_best_cost(root);
        if before[0] < 2 {
            return None;
        }
        saturate(&mut egraph, &rewrites);
        self.graph.spend_many(egraph.total_size() * LAW_ITERATIONS);
        let (after, best) = Extractor::new(&egraph, Difficulty(&egraph)).find_best(root);
        if after[..2] >= before[..2] {
            return None;
        }
        let mut used = Vec::new();
        egraph
            .explain_equivalence(&start, &best)
            .make_flat_explanation()
            .iter()
            .for_each(|term| rules_in(term, &mut used));
        for index in used {
            if !self.laws_used.iter().any(|known| Rc::ptr_eq(known, laws[index])) {
                self.laws_used.push(Rc::clone(laws[index]));
            }
        }
        let mut terms = Terms::default();
        for node in best.as_ref() {
            terms.push(node.clone());
        }
        let simpler = self.graph.import(&terms, terms.root());
        let simpler = self.graph.with_literals(simpler);
        Some(smallvec![self.graph.body(simpler)])
    }
}
