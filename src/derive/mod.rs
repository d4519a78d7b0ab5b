//! Derives inverses from rules in an e-graph, and says why when it cannot. It touches no array data.

mod analysis;
mod directed;
mod finish;
mod graph;
pub(crate) mod oracle;
pub(crate) mod scalar;
mod substitute;
mod summary;
mod tidy;
pub(crate) mod valence;

use std::rc::Rc;

use egg::Id;

pub(crate) use self::directed::blame::{Cause, Stuck};
use self::directed::{Certainty, Search, Solution};
pub(crate) use self::graph::Budget;
use self::graph::{Export, Graph};
use self::oracle::Oracle;
use crate::rules::rule::{Rule, Tier};
use crate::rules::set::{Reach, RuleSet};
use crate::rules::term::{Op, Side, Terms};
use crate::syntax::span::Span;

/// What to derive.
pub(crate) struct Request<'a> {
    pub(crate) terms: &'a Terms,
    /// A function such as `F⁼`, `F⌾G` or `F´`.
    pub(crate) goal: Id,
    pub(crate) left: Left,
    pub(crate) options: &'a Options,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Left {
    Absent,
    Any,
    Known(Id),
}

#[derive(Clone, Default)]
pub(crate) struct Options {
    /// Use only what the specification requires.
    pub(crate) strict: bool,
    /// Try this rule before all others, once: the way to test a rule that another hides.
    pub(crate) favoured: Option<Rc<Rule>>,
    /// Leave out the user's rules, but for the favoured one.
    pub(crate) without_user: bool,
}

pub(crate) struct Derivation {
    /// Its last term is the result: one lambda, holding `Stuck` where a part has no inverse.
    pub(crate) function: Terms,
    /// Whether the result rests on no assumed domain and no user's rule.
    pub(crate) is_exact: bool,
    /// The steps that gave the result, each before those that it needed.
    pub(crate) steps: Vec<Step>,
    pub(crate) stuck: Option<Stuck>,
    /// The terms of `steps` and `stuck`.
    pub(crate) notes: Terms,
}

pub(crate) struct Step {
    pub(crate) rule: Rc<Rule>,
    pub(crate) goal: Id,
    pub(crate) result: Id,
    /// Indices of the steps that solved the goals in `result`.
    pub(crate) needs: Vec<usize>,
    /// The laws that rewrote the function for this step.
    pub(crate) laws: Vec<Rc<Rule>>,
}

/// Tries the specification's rules, then the user's too, then all, and stops at the first that suffice.
pub(crate) fn derive(request: &Request, rules: &RuleSet, oracle: &mut dyn Oracle) -> Derivation {
    let options = request.options;
    let lowest = options.favoured.as_ref().map_or(Tier::Spec, |rule| rule.tier);
    let wider = [(Reach::User, Tier::User), (Reach::Extended, Tier::Extended)];
    let mut reaches: Vec<Reach> = (lowest == Tier::Spec).then_some(Reach::Spec).into_iter().collect();
    let is_useful = |tier: Tier| !options.strict && tier >= lowest && rules.has_tier(tier);
    reaches.extend(wider.into_iter().filter(|&(_, tier)| is_useful(tier)).map(|(reach, _)| reach));
    let last = reaches.pop().unwrap_or(Reach::Spec);
    reaches
        .into_iter()
        .find_map(|reach| attempt(request, rules, oracle, reach, false))
        .or_else(|| attempt(request, rules, oracle, last, true))
        .expect("the last attempt gives a derivation even when it is stuck")
}

fn attempt(
    request: &Request,
    rules: &RuleSet,
    oracle: &mut dyn Oracle,
    reach: Reach,
    is_last: bool,
) -> Option<Derivation> {
    let mut search = Search::new(Graph::new(oracle), rules, reach, request.options, is_last);
    let goal = search.graph.import(request.terms, request.goal);
    let left = match request.left {
        Left::Absent => None,
        Left::Any => Some(search.graph.arg(0, Side::Left)),
        Left::Known(id) => Some(search.graph.import(request.terms, id)),
    };
    let solution = search.solve(goal, left);
    if solution.blame.is_some() && !is_last && search.graph.exhausted.is_none() {
        return None;
    }
    let function = search.graph.finish(solution.function, left.is_some(), reach == Reach::Extended);
    let mut derivation = report(&search, function, &solution, goal);
    if let (None, Some(cause)) = (&derivation.stuck, search.certain_failure(function)) {
        derivation.stuck = Some(Stuck { cause, goal: derivation.notes.root(), span: Span::NONE });
    }
    Some(derivation)
}

fn report(search: &Search, function: Id, solution: &Solution, goal: Id) -> Derivation {
    let mut notes = Export::default();
    if let Some(stuck) = search.exhaustion(goal, &mut notes) {
        let mut function = Terms::default();
        let body = function.leaf(Op::Stuck);
        function.add(Op::Lambda(0), &[body]);
        return Derivation {
            function,
            is_exact: false,
            steps: Vec::new(),
            stuck: Some(stuck),
            notes: notes.terms,
        };
    }
    // A part without an inverse may have turned out never to be called.
    let blame = solution.blame.as_ref().filter(|_| search.graph.summary(function).has_stuck);
    let stuck = blame.map(|blame| blame.export(&search.graph, &mut notes));
    let steps = solution.step.map_or_else(Vec::new, |root| search.steps_from(root, &mut notes));
    let is_exact =
        stuck.is_none() && solution.step.is_some_and(|step| search.certainty(step) >= Certainty::Exact);
    Derivation { function: search.graph.export(function), is_exact, steps, stuck, notes: notes.terms }
}
