//! Choosing among preimages.
//!
//! A choice stays open while scalar steps and guards follow it, so that a later guard can rule a
//! candidate out, and "greatest" is judged on the final result. It is then written as plain BQN.

use egg::Id;
use rustc_hash::FxHashSet;

use super::guard::Guard;
use super::{Frame, Mode, Normalizer, Region};
use crate::derive::analysis::interval::{Interval, Ranges};
use crate::derive::graph::Graph;
use crate::derive::scalar::Scalar;
use crate::rules::term::{Builtin, NO_PREIMAGE, Op, Preference};
use crate::syntax::glyph::Prim;

/// The most choices that are settled together; each doubles the candidates.
const TOGETHER: usize = 6;

#[derive(Clone)]
pub(crate) struct Candidate {
    pub(crate) guards: Vec<Guard>,
    pub(crate) value: Id,
}

enum Candidates {
    One(Candidate),
    First(Box<Candidates>, Box<Candidates>),
    Greatest(Vec<Candidate>),
}

impl Candidates {
    fn each(&mut self) -> Vec<&mut Candidate> {
        match self {
            Candidates::One(candidate) => vec![candidate],
            Candidates::First(first, second) => first.each().into_iter().chain(second.each()).collect(),
            Candidates::Greatest(all) => all.iter_mut().collect(),
        }
    }

    /// Whether the first valid candidate is always the one to take.
    fn is_in_order(&self) -> bool {
        match self {
            Candidates::One(_) => true,
            Candidates::First(first, second) => first.is_in_order() && second.is_in_order(),
            Candidates::Greatest(_) => false,
        }
    }

    fn flat(mut self) -> Vec<Candidate> {
        self.each().into_iter().map(|candidate| candidate.clone()).collect()
    }
}

/// Whether `other` can only be valid when `candidate` is.
fn covers(candidate: &Candidate, other: &Candidate) -> bool {
    candidate.guards.iter().all(|guard| other.guards.iter().any(|theirs| theirs.condition == guard.condition))
}

impl Graph<'_> {
    /// Every way to make the choices in a term, if they are few.
    pub(crate) fn candidates(&mut self, term: Id) -> Option<Vec<Candidate>> {
        let mut normalizer = Normalizer { keeps_candidates: true, ..Normalizer::new(self, Mode::Finish) };
        let (region, value) = normalizer.enter(|this| this.run(term, Default::default()));
        let roots = region.guards.iter().map(|guard| guard.condition).chain([value]);
        roots.into_iter().all(|root| normalizer.choices_in(root).len() <= TOGETHER).then_some(())?;
        normalizer.expand(Candidate { guards: region.guards, value }, &[]).map(Candidates::flat)
    }
}

impl Normalizer<'_, '_> {
    pub(super) fn choice(&mut self, op: Op, branches: [Id; 2], frame: &mut Frame) -> Id {
        let [first, second] = branches.map(|branch| {
            let (region, value) = self.enter(|this| this.evaluate(branch, frame));
            self.guarded(&region.guards, value)
        });
        self.serials += 1;
        let serial = self.graph.number(self.serials as f64);
        self.current().choices.push(serial);
        self.graph.add(op, &[first, second, serial])
    }

    /// The value with the region's choices written out. The region's guards change to suit.
    pub(super) fn settle_choices(&mut self, region: &mut Region, mut value: Id) -> Id {
        for serial in std::mem::take(&mut region.choices) {
            let is_it = |this: &Self, id: Id| {
                matches!(this.graph.op(id), Op::Choice(_)) && this.graph.child(id, 2) == serial
            };
            while self.graph.spend() {
                let mut roots = [value].into_iter().chain(region.guards.iter().map(|guard| guard.condition));
                let found =
                    roots.find_map(|root| self.with_choices(root).into_iter().find(|&id| is_it(self, id)));
                let Some(choice) = found else { break };
                value = self.settle(self.extent(value, choice), &mut region.guards, value);
            }
        }
        value
    }

    fn with_choices(&self, root: Id) -> Vec<Id> {
        self.graph.subterms(root, |id| self.graph.summary(id).has_choice)
    }

    /// The choices in a term, inner ones first, but for those that an outer region will settle.
    fn choices_in(&self, root: Id) -> Vec<Id> {
        let is_outer =
            |id| self.regions.iter().any(|region| region.choices.contains(&self.graph.child(id, 2)));
        let mut found = self.with_choices(root);
        found.retain(|&id| matches!(self.graph.op(id), Op::Choice(_)) && !is_outer(id));
        found
    }

    /// The terms in `root` whose elements do not line up with those of a choice inside them.
    fn rearranged(&self, root: Id) -> FxHashSet<Id> {
        let mut found = FxHashSet::default();
        for id in self.with_choices(root) {
            let node = self.graph.node(id);
            let is_pointwise = matches!(node.op, Op::Choice(_) | Op::Guard | Op::All)
                || self.graph.scalar_call(id).is_some();
            let inherits = node.children.iter().any(|child| found.contains(child));
            // Inside its own branches a choice may use anything.
            if !is_pointwise || (inherits && !matches!(node.op, Op::Choice(_))) {
                found.insert(id);
            }
        }
        found
    }

    /// The last step that the choice can stay open for.
    fn extent(&self, value: Id, choice: Id) -> Id {
        let rearranged = self.rearranged(value);
        let path = self.graph.dominators(value, choice);
        let lined_up = path.iter().rev().take_while(|id| !rearranged.contains(id));
        let values = lined_up.filter(|&&id| !matches!(self.graph.op(id), Op::Guard | Op::All));
        values.take_while(|&&id| self.choices_in(id).len() <= TOGETHER).last().copied().unwrap_or(choice)
    }

    fn settle(&mut self, extent: Id, guards: &mut Vec<Guard>, value: Id) -> Id {
        let choices = self.choices_in(extent);
        let placeholder = self.graph.leaf(Op::Stuck);
        let (mut before, mut moved, mut after) = (Vec::new(), Vec::new(), Vec::new());
        for guard in guards.drain(..) {
            let depends =
                |this: &Self, root| this.choices_in(root).iter().any(|choice| choices.contains(choice));
            let outside = self.graph.replace(guard.condition, &[(extent, placeholder)]);
            let is_about_result =
                !depends(self, outside) && self.rearranged(guard.condition).contains(&guard.condition);
            let is_later = self.choices_in(guard.condition).iter().any(|choice| !choices.contains(choice));
            match depends(self, guard.condition) {
                false if after.is_empty() && !is_later => before.push(guard),
                true if !is_about_result && !is_later => moved.push(guard),
                _ => after.push(guard),
            }
        }
        let known: Vec<Id> = before.iter().rev().take(16).map(|guard| guard.condition).collect();
        let settled = match self.expand(Candidate { guards: moved, value: extent }, &known) {
            Some(candidates) => self.write(candidates, &mut before),
            None => self.graph.leaf(Op::Error(NO_PREIMAGE.into())),
        };
        for guard in after {
            before.push(Guard {
                condition: self.graph.replace(guard.condition, &[(extent, settled)]),
                ..guard
            });
        }
        *guards = before;
        self.graph.replace(value, &[(extent, settled)])
    }

    /// Every way to make the choices in a candidate, without those that cannot be valid.
    fn expand(&mut self, candidate: Candidate, known: &[Id]) -> Option<Candidates> {
        let roots = [candidate.value].into_iter().chain(candidate.guards.iter().map(|guard| guard.condition));
        let outermost = roots.filter_map(|root| self.choices_in(root).into_iter().max()).max();
        let Some(choice) = outermost.filter(|_| self.graph.spend()) else {
            return self.checked(candidate, known).map(Candidates::One);
        };
        let [first, second] = [0, 1].map(|branch| {
            let taken = self.take_branch(&candidate, choice, self.graph.child(choice, branch));
            crate::limits::with_stack(|| self.expand(taken, known))
        });
        let (first, second) = match (first, second) {
            (Some(first), Some(second)) => (first, second),
            (first, second) => return first.or(second),
        };
        Some(match (self.graph.op(choice), self.direction(candidate.value, choice)) {
            _ if self.keeps_candidates => Candidates::First(Box::new(first), Box::new(second)),
            (Op::Choice(Preference::First), _) | (Op::Choice(Preference::Above), Some(true)) => {
                in_order(first, second)
            }
            (Op::Choice(Preference::Above), Some(false)) => in_order(second, first),
            _ => self.greatest([first.flat(), second.flat()].concat(), known),
        })
    }

    fn take_branch(&mut self, candidate: &Candidate, choice: Id, mut branch: Id) -> Candidate {
        let mut guards = Vec::new();
        while *self.graph.op(branch) == Op::Guard {
            guards
                .push(Guard { condition: self.graph.child(branch, 0), message: self.graph.child(branch, 1) });
            branch = self.graph.child(branch, 2);
        }
        for guard in &candidate.guards {
            guards.push(Guard {
                condition: self.graph.replace(guard.condition, &[(choice, branch)]),
                ..*guard
            });
        }
        Candidate { guards, value: self.graph.replace(candidate.value, &[(choice, branch)]) }
    }

    /// The candidate without the guards that cannot fail; `None` if one cannot pass.
    fn checked(&mut self, candidate: Candidate, known: &[Id]) -> Option<Candidate> {
        let (mut known, mut guards) = (known.to_vec(), Vec::new());
        let mut is_atom = false;
        for guard in candidate.guards {
            let condition = self.simplest(guard.condition);
            // One assertion that is scalar makes the candidate an atom, on which the others can be judged.
            let is_whole = self.graph.scalar_call(condition).is_some();
            let judged = if is_atom && is_whole { self.graph.add(Op::All, &[condition]) } else { condition };
            match self.verdict(judged, &known) {
                Some(false) => return None,
                None if !known.contains(&condition) => guards.push(Guard { condition, ..guard }),
                _ => {}
            }
            is_atom |= is_whole && self.graph.holds(candidate.value, self.compared(condition));
            known.push(condition);
        }
        let value = self.unclamped(candidate.value, &known);
        (!matches!(self.graph.op(value), Op::Error(_))).then_some(Candidate { guards, value })
    }

    /// The side of a comparison that varies.
    fn compared(&self, condition: Id) -> Id {
        let sides = self.graph.scalar_call(condition).into_iter().flat_map(|call| call.arguments());
        sides.filter(|&side| !self.graph.summary(side).is_closed()).last().unwrap_or(condition)
    }

    /// The value without a `k⌈` or a `k⌊` that changes nothing.
    fn unclamped(&mut self, mut value: Id, known: &[Id]) -> Id {
        while let Some((prim @ (Prim::Floor | Prim::Ceiling), Some(bound), inner)) =
            self.graph.prim_call(value)
            && let Some(bound) = self.graph.literal(self.graph.without_edge(bound))
        {
            // A test of a computed value may be left to the final check, and then the clamp is still needed.
            let is_given = |&(term, _): &(Id, Interval)| matches!(self.graph.op(term), Op::Arg(..));
            let is_exact = |test: &Id| self.graph.bounds_from(*test).iter().all(is_given);
            let exact: Vec<Id> = known.iter().copied().filter(is_exact).collect();
            let range = Ranges::given(self.graph, &exact).of(self.graph, inner);
            if !(if prim == Prim::Floor { range.high <= bound } else { range.low >= bound }) {
                break;
            }
            value = inner;
        }
        value
    }

    /// Whether `value` rises or falls with `part`, where its form shows it.
    fn direction(&self, mut value: Id, part: Id) -> Option<bool> {
        let mut rises = true;
        while value != part {
            let call = self.graph.scalar_call(value)?;
            let sign = |id| self.graph.literal(self.graph.without_edge(id)).map(|number| number > 0.0);
            let (inner, keeps) = match (call.function, call.w) {
                (Scalar::Log | Scalar::Prim(Prim::Root | Prim::Power), None) => (call.x, true),
                (Scalar::Prim(Prim::Subtract), None) => (call.x, false),
                (Scalar::Prim(Prim::Add | Prim::Subtract), Some(w)) if sign(call.x).is_some() => (w, true),
                (Scalar::Prim(Prim::Multiply | Prim::Divide), Some(w)) if sign(call.x).is_some() => {
                    (w, sign(call.x)?)
                }
                (Scalar::Prim(prim @ (Prim::Add | Prim::Subtract)), Some(w)) => {
                    (sign(w).and(Some(call.x))?, prim == Prim::Add)
                }
                (Scalar::Prim(Prim::Floor | Prim::Ceiling), Some(w)) => (sign(w).and(Some(call.x))?, true),
                (Scalar::Prim(Prim::Multiply | Prim::Root), Some(w)) => (call.x, sign(w)?),
                _ => return None,
            };
            (value, rises) = (inner, rises == keeps);
        }
        Some(rises)
    }

    fn greatest(&mut self, candidates: Vec<Candidate>, known: &[Id]) -> Candidates {
        let mut ranges = Ranges::given(self.graph, known);
        let bounds: Vec<_> =
            candidates.iter().map(|candidate| ranges.of(self.graph, candidate.value)).collect();
        let mut kept: Vec<usize> = Vec::new();
        for index in 0..candidates.len() {
            let beats = |a: usize, b: usize| {
                covers(&candidates[a], &candidates[b])
                    && (bounds[a].low >= bounds[b].high || candidates[a].value == candidates[b].value)
            };
            if !kept.iter().any(|&other| beats(other, index)) {
                kept.retain(|&other| !beats(index, other));
                kept.push(index);
            }
        }
        match kept[..] {
            [only] => Candidates::One(candidates[only].clone()),
            _ => Candidates::Greatest(kept.into_iter().map(|index| candidates[index].clone()).collect()),
        }
    }

    /// One term for the best valid candidate. Guards that every candidate has go to `guards`.
    fn write(&mut self, mut candidates: Candidates, guards: &mut Vec<Guard>) -> Id {
        let mut all = candidates.each();
        while let Some(&shared) = all[0].guards.first()
            && all
                .iter()
                .all(|candidate| candidate.guards.iter().any(|guard| guard.condition == shared.condition))
        {
            guards.push(shared);
            all.iter_mut()
                .for_each(|candidate| candidate.guards.retain(|guard| guard.condition != shared.condition));
        }
        let is_whole = |guard: &Guard| *self.graph.op(guard.condition) != Op::All;
        let by_predicates = all.iter().any(|candidate| candidate.guards.iter().any(is_whole));
        let is_expected =
            all.iter().flat_map(|candidate| &candidate.guards).all(|guard| self.is_expected(guard));
        let message = if is_expected { Op::Expected } else { Op::Text };
        let message = self.graph.leaf(message(NO_PREIMAGE.into()));
        if !by_predicates && let Some(valid) = self.any_valid(&all) {
            guards.push(Guard { condition: self.graph.add(Op::All, &[valid]), message });
        }
        if candidates.is_in_order() {
            self.drop_idle_tests(candidates.each());
        }
        if by_predicates {
            let failure = self.graph.leaf(Op::Error(NO_PREIMAGE.into()));
            return self.by_predicates(candidates, failure, message);
        }
        self.by_element(candidates, None)
    }

    fn is_expected(&self, guard: &Guard) -> bool {
        matches!(self.graph.op(guard.message), Op::Expected(_))
    }

    /// A bound that every later candidate keeps to as well decides nothing: past it, the final check fails.
    fn drop_idle_tests(&mut self, mut all: Vec<&mut Candidate>) {
        let mut later: Option<Vec<(Id, Interval)>> = None;
        for candidate in all.iter_mut().rev() {
            let own: Vec<(Id, Interval)> =
                candidate.guards.iter().flat_map(|guard| self.graph.bounds_from(guard.condition)).collect();
            let reach = |bounds: &[(Id, Interval)], term: Id| {
                bounds
                    .iter()
                    .filter(|(id, _)| *id == term)
                    .fold(Interval::ALL, |range, (_, other)| range.meet(*other))
            };
            if let Some(later) = &later {
                candidate.guards.retain(|guard| {
                    let test = if *self.graph.op(guard.condition) == Op::All {
                        self.graph.child(guard.condition, 0)
                    } else {
                        guard.condition
                    };
                    let is_one_test = self.graph.prim_call(test).is_some_and(|(prim, ..)| prim != Prim::And);
                    let is_idle = |&(term, range): &(Id, Interval)| {
                        range != Interval::ALL && reach(later, term).meet(range) == reach(later, term)
                    };
                    !(self.is_expected(guard)
                        && is_one_test
                        && self.graph.bounds_from(test).iter().any(is_idle))
                });
            }
            let widened = |&(term, _): &(Id, Interval)| {
                (
                    term,
                    later
                        .as_ref()
                        .map_or(reach(&own, term), |later| reach(later, term).hull(reach(&own, term))),
                )
            };
            later = Some(own.iter().map(widened).collect());
        }
    }

    /// Where an element passes a candidate's guards; `None` for everywhere.
    fn valid(&mut self, candidate: &Candidate) -> Option<Id> {
        let tests: Vec<Id> =
            candidate.guards.iter().map(|guard| self.graph.child(guard.condition, 0)).collect();
        tests.into_iter().reduce(|a, b| self.graph.dyad(a, Prim::And, b))
    }

    fn any_valid(&mut self, all: &[&mut Candidate]) -> Option<Id> {
        let valid: Vec<Id> = all.iter().map(|candidate| self.valid(candidate)).collect::<Option<_>>()?;
        valid.into_iter().reduce(|a, b| self.graph.dyad(a, Prim::Or, b))
    }

    /// The best valid candidate for each element, or else `otherwise`. With none, any value will do.
    fn by_element(&mut self, mut candidates: Candidates, otherwise: Option<Id>) -> Id {
        let valid = otherwise.and_then(|_| self.any_valid(&candidates.each()));
        let value = match candidates {
            Candidates::One(candidate) => candidate.value,
            Candidates::First(first, second) => {
                let second = self.by_element(*second, otherwise);
                return self.by_element(*first, Some(second));
            }
            Candidates::Greatest(all) => {
                let keep = self.graph.leaf(Op::Builtin(Builtin::Keep));
                let kept = |candidate: &Candidate| {
                    self.valid(candidate)
                        .map_or(candidate.value, |valid| self.graph.call(keep, Some(valid), candidate.value))
                };
                let kept: Vec<Id> = all.iter().map(kept).collect();
                kept.into_iter()
                    .reduce(|a, b| self.graph.dyad(a, Prim::Ceiling, b))
                    .expect("a choice has candidates")
            }
        };
        let (Some(valid), Some(otherwise)) = (valid, otherwise) else { return value };
        let (blend, both) =
            (self.graph.leaf(Op::Builtin(Builtin::Blend)), self.graph.add(Op::List, &[value, otherwise]));
        self.graph.call(blend, Some(valid), both)
    }

    /// For a function with an assertion or a predicate, which takes or refuses its argument whole.
    fn by_predicates(&mut self, candidates: Candidates, otherwise: Id, message: Id) -> Id {
        match candidates {
            Candidates::One(candidate) => {
                let tests = self.predicates(&candidate);
                self.provided(&tests, candidate.value, otherwise, message)
            }
            Candidates::First(first, second) => {
                let second = self.by_predicates(*second, otherwise, message);
                self.by_predicates(*first, second, message)
            }
            Candidates::Greatest(all) => {
                all.iter().enumerate().rev().fold(otherwise, |rest, (index, candidate)| {
                    let mut tests = self.predicates(candidate);
                    for rival in &all[index + 1..] {
                        let is_greater = self.graph.dyad(rival.value, Prim::Greater, candidate.value);
                        let is_greater =
                            Guard { condition: self.graph.add(Op::All, &[is_greater]), message: is_greater };
                        let rival = Candidate {
                            guards: [&rival.guards[..], &[is_greater]].concat(),
                            value: rival.value,
                        };
                        let wins = self
                            .predicates(&rival)
                            .into_iter()
                            .reduce(|a, b| self.graph.dyad(a, Prim::And, b));
                        tests.extend(wins.map(|wins| self.graph.monad(Prim::Not, wins)));
                    }
                    self.provided(&tests, candidate.value, rest, message)
                })
            }
        }
    }

    /// A candidate's guards as predicates. If one of them is scalar, the argument is an atom.
    fn predicates(&self, candidate: &Candidate) -> Vec<Id> {
        let graph = &*self.graph;
        let is_scalar = |root| {
            let is_input = |id: Id| {
                graph.scalar_call(id).is_some() || graph.node(id).children.is_empty() || id == candidate.value
            };
            let calls = graph.subterms(root, |id| graph.scalar_call(id).is_some() && id != candidate.value);
            is_input(root)
                && calls
                    .into_iter()
                    .filter_map(|id| graph.scalar_call(id))
                    .all(|call| call.arguments().all(is_input))
        };
        let conditions = candidate.guards.iter().map(|guard| guard.condition);
        let is_atom =
            conditions.clone().any(|condition| *graph.op(condition) != Op::All && is_scalar(condition));
        conditions
            .map(|id| if is_atom && *graph.op(id) == Op::All { graph.child(id, 0) } else { id })
            .collect()
    }

    /// The tests make one condition, so that `otherwise` is not written out once for each.
    fn provided(&mut self, tests: &[Id], value: Id, otherwise: Id, message: Id) -> Id {
        if matches!(self.graph.op(otherwise), Op::Error(_)) {
            return tests
                .iter()
                .rev()
                .fold(value, |rest, &test| self.graph.add(Op::Guard, &[test, message, rest]));
        }
        let zero = self.graph.number(0.0);
        let condition =
            tests.iter().copied().rev().reduce(|rest, test| self.graph.add(Op::If, &[test, rest, zero]));
        condition.map_or(value, |condition| self.graph.add(Op::If, &[condition, value, otherwise]))
    }
}

/// The first, or else the second, which is left out if it adds nothing.
fn in_order(mut first: Candidates, mut second: Candidates) -> Candidates {
    let earlier = first.each();
    if second.each().iter().all(|later| earlier.iter().any(|candidate| covers(candidate, later))) {
        return first;
    }
    Candidates::First(Box::new(first), Box::new(second))
}
