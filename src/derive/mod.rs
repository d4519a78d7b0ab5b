//! Derives inverses from rules in an e-graph, and says why when it cannot. It touches no array data.

mod analysis;
mod directed;
mod finish;
mod graph;
pub(crate) mod oracle;
mod saturate;
pub(crate) mod scalar;
mod substitute;
mod summary;
mod tidy;
pub(crate) mod valence;

use std::rc::Rc;

use egg::Id;

pub(crate) use self::directed::blame::{Cause, Stuck};
pub(crate) use self::directed::watch::{Miss, Watch};
use self::directed::{Certainty, Search, Solution};
use self::finish::Conclusion;
pub(crate) use self::finish::{Checking, Doubts, Others};
pub(crate) use self::graph::Budget;
use self::graph::{Export, Graph};
use self::oracle::Oracle;
pub(crate) use self::saturate::Progress;
use crate::rules::rule::{Head, Rule, Tier};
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
    pub(crate) checking: Checking,
    /// The answer is to be shown, so it may depend on the values of the function's constants.
    pub(crate) is_shown: bool,
    /// Hears how near one rule comes to serving.
    pub(crate) watch: Option<Rc<Watch>>,
}

pub(crate) struct Derivation {
    /// Its last term is the result: one lambda, holding `Stuck` where a part has no inverse.
    pub(crate) function: Terms,
    /// The formula alone, which is right wherever its argument is a result of the function.
    pub(crate) plain: Terms,
    /// The formula with all of its guards and no check: what says why a call has failed.
    pub(crate) guarded: Terms,
    /// Set if `function` ends in the check.
    pub(crate) doubts: Option<Doubts>,
    /// Whether `plain` holds for lists only.
    pub(crate) is_for_lists: bool,
    /// Known only for an answer that is to be shown.
    pub(crate) others: Others,
    /// The laws that simplified it.
    pub(crate) laws: Vec<Rc<Rule>>,
    /// Whether the result rests on no assumed domain and no user's rule.
    pub(crate) is_exact: bool,
    /// The steps that gave the result, each before those that it needed.
    pub(crate) steps: Vec<Step>,
    pub(crate) stuck: Option<Stuck>,
    /// The terms of `steps` and `stuck`.
    pub(crate) notes: Terms,
}

#[derive(Clone)]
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
        search.tell_watch();
        return None;
    }
    let stated = search.goal(goal, left);
    let conclusion = if stated.head == Head::Undo && search.is_beyond(&solution) {
        search.concluded(&stated, &solution)
    } else {
        let function = search.graph.finish(solution.function, 0, left.is_some());
        let is_shown = request.options.is_shown;
        Conclusion::unchecked(
            function,
            if is_shown { search.graph.without_guards(function, |_| true) } else { function },
        )
    };
    let function = conclusion.guarded;
    let mut derivation = report(&search, conclusion, &solution, goal);
    if let (None, Some(cause)) = (&derivation.stuck, search.certain_failure(function)) {
        derivation.stuck = Some(Stuck { cause, goal: derivation.notes.root(), span: Span::NONE });
    }
    search.tell_watch();
    Some(derivation)
}

fn report(search: &Search, conclusion: Conclusion, solution: &Solution, goal: Id) -> Derivation {
    let mut notes = Export::default();
    if let Some(stuck) = search.exhaustion(goal, &mut notes) {
        let mut function = Terms::default();
        let body = function.leaf(Op::Stuck);
        function.add(Op::Lambda(0), &[body]);
        return Derivation {
            plain: function.clone(),
            guarded: function.clone(),
            function,
            doubts: None,
            is_for_lists: false,
            others: Others::Unknown,
            laws: Vec::new(),
            is_exact: false,
            steps: Vec::new(),
            stuck: Some(stuck),
            notes: notes.terms,
        };
    }
    // A part without an inverse may have turned out never to be called.
    let blame = solution.blame.as_ref().filter(|_| search.graph.summary(conclusion.guarded).has_stuck);
    let stuck = blame.map(|blame| blame.export(&search.graph, &mut notes));
    let steps = solution.step.map_or_else(Vec::new, |root| search.steps_from(root, &mut notes));
    let is_exact = stuck.is_none()
        && !search.has_skipped_piece
        && solution.step.is_some_and(|step| search.certainty(step) >= Certainty::Exact);
    let Conclusion { function, plain, guarded, doubts, is_for_lists, others, laws } = conclusion;
    let [function, plain, guarded] = [function, plain, guarded].map(|term| search.graph.export(term));
    Derivation {
        function,
        plain,
        guarded,
        doubts,
        is_for_lists,
        others,
        laws,
        is_exact,
        steps,
        stuck,
        notes: notes.terms,
    }
}
