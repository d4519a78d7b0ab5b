//! Turns an answer beyond the specification into the inverse that is run and printed: the simplified
//! formula, with a guard on its range where that is proved to be enough, and else with the final check.

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashMap;

use super::{Guard, Others};
use crate::derive::analysis::interval::{Interval, Ranges};
use crate::derive::directed::{Certainty, Goal, Search, Solution};
use crate::derive::graph::Graph;
use crate::derive::saturate::Simplifier;
use crate::derive::scalar::{Scalar, is_comparison, without_noise};
use crate::rules::rule::{Method, Rule, Tier};
use crate::rules::term::{Builtin, NOT_FOUND, OUT_OF_RANGE, Op, Side};
use crate::syntax::glyph::Prim::*;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Checking {
    /// Unless it is proved that the check cannot fail.
    #[default]
    AsNeeded,
    #[cfg(test)]
    Always,
    /// For testing a rule, whose faults the check would hide.
    Never,
}

/// Whether a failure leaves it open that some argument gives the result.
#[derive(Clone, Copy)]
pub(crate) struct Doubts {
    pub(crate) of_guards: bool,
    pub(crate) of_check: bool,
}

/// Three lambdas. `Derivation` says what each is.
pub(crate) struct Conclusion {
    pub(crate) function: Id,
    pub(crate) plain: Id,
    pub(crate) guarded: Id,
    pub(crate) doubts: Option<Doubts>,
    pub(crate) is_for_lists: bool,
    pub(crate) others: Others,
    pub(crate) laws: Vec<Rc<Rule>>,
}

impl Conclusion {
    pub(crate) fn unchecked(function: Id, plain: Id) -> Conclusion {
        let (doubts, is_for_lists, others, laws) = Default::default();
        Conclusion { function, plain, guarded: function, doubts, is_for_lists, others, laws }
    }
}

impl Search<'_, '_> {
    /// Whether the answer needs more than the specification.
    pub(crate) fn is_beyond(&self, solution: &Solution) -> bool {
        let is_beyond = |index: usize| self.step(index).rule.tier != Tier::Spec;
        solution
            .step
            .map_or(solution.blame.is_none(), |root| self.steps_behind(root).into_iter().any(is_beyond))
    }

    pub(crate) fn concluded(&mut self, goal: &Goal, solution: &Solution) -> Conclusion {
        let (level, original) = (goal.level, self.graph.child(goal.function, 0));
        let finished = self.graph.finish(solution.function, level, goal.left.is_some());
        let (y, forward) =
            (self.graph.arg(level, Side::Right), self.graph.open_as_written(original, goal.left));
        let steps = solution.step.map_or_else(Vec::new, |root| self.steps_behind(root));
        let rules: Vec<Rc<Rule>> = steps.into_iter().map(|index| Rc::clone(&self.step(index).rule)).collect();

        let is_chain =
            self.graph.is_safe_chain(forward) && rules.iter().all(|rule| self.rules.is_built_in(rule));
        let has_slots = self
            .graph
            .subterms(forward, |_| true)
            .iter()
            .any(|&id| matches!(self.graph.op(id), Op::Slot(..)));
        let reads_slots = !is_chain || !has_slots;
        let arithmetic = self.graph.arithmetic_of(forward, reads_slots);
        let marked = self.graph.child(finished, 0);
        let has_whole = self.graph.has_builtin(marked, Builtin::Whole);
        let body = self.graph.with_wholes(marked, !arithmetic.rounds);

        let mut with = Simplifier { goal, reads_slots, laws: Vec::new() };
        let range = if reads_slots && !has_slots { self.graph.result_range(forward) } else { Interval::ALL };
        let mut shortest = |this: &mut Self, term: Id, range: Interval| {
            let term = this.simplified(term, level, range, &mut with);
            this.graph.written_out(term)
        };
        let bare = self.graph.without_guards(body, |_| true);
        let bare = self.graph.with_edges(bare, false);
        let plain = shortest(self, bare, range);
        let guarded = self.graph.with_edges(body, true);
        let guarded = self.graph.written_out(guarded);
        let (ranged, is_whole_range) =
            self.graph.with_range(guarded, y, reads_slots || self.options.is_shown);

        // An effect must not run twice, and a part without an inverse fails by itself.
        let can_check = self.options.checking != Checking::Never && !self.graph.summary(original).impure;
        let is_proved = is_chain
            && self.options.checking == Checking::AsNeeded
            && self.graph.keeps_types(forward, plain, y);
        let mut doubts = None;
        let function = if is_proved
            && is_whole_range
            && self.graph.holds_at_ends(ranged, plain, forward, y, reads_slots || self.options.is_shown)
        {
            self.graph.with_guards_of(ranged, plain)
        } else if (is_proved && !reads_slots) || !can_check {
            let term = self.graph.with_edges(body, true);
            shortest(self, term, Interval::ALL)
        } else {
            // The check passes a result that was reached only by overflow, which a search is apt to find.
            // An inverse for the 𝕨 at hand is never printed, so it has no reason to be short either.
            let keeps_guards = rules.iter().any(|rule| rule.method == Method::Numeric)
                || goal.left.is_some_and(|w| self.graph.summary(w).is_closed());
            let lean = match keeps_guards {
                true => body,
                false => self.graph.without_guards(body, |message| matches!(message, Op::Expected(_))),
            };
            let lean = self.graph.with_edges(lean, true);
            let formula = if lean == bare { plain } else { shortest(self, lean, range) };
            let formula = self.graph.with_real_roots(formula, y);
            let found = self.doubts(solution, &rules, forward, is_chain);
            let message = if found.of_check { NOT_FOUND } else { OUT_OF_RANGE };
            doubts = Some(found);
            self.checked(
                goal,
                formula,
                forward,
                arithmetic.comparison(has_whole, self.graph.has_arithmetic(formula)),
                message,
            )
        };
        let is_for_lists = self.graph.has_builtin(marked, Builtin::ForLists);
        let has_chosen = rules.iter().any(|rule| rule.taking.is_some() || rule.assuming.is_some());
        let others = match self.options.is_shown && has_chosen {
            true => self.graph.other_preimages(forward, plain),
            false => Others::Unknown,
        };
        let [function, plain, guarded] =
            [function, plain, ranged].map(|body| self.graph.add(Op::Lambda(level), &[body]));
        Conclusion { function, plain, guarded, doubts, is_for_lists, others, laws: with.laws }
    }

    fn doubts(&self, solution: &Solution, rules: &[Rc<Rule>], forward: Id, is_chain: bool) -> Doubts {
        // Where the function is scalar, a choice of roots stays open to the end.
        let is_scalar = self.graph.is_scalar(forward);
        let narrows = |rule: &Rc<Rule>| {
            rule.tier == Tier::User || rule.assuming.is_some() || (rule.taking.is_some() && !is_scalar)
        };
        let can_fail = |rule: &Rc<Rule>| {
            rule.forms.iter().any(|form| form.terms.nodes().iter().any(|node| node.op == Op::Guard))
        };
        let after_narrowing = rules.iter().skip_while(|rule| !narrows(rule)).skip(1);
        let is_narrowed = rules.iter().any(narrows);
        let asserts = self.graph.unknown_parts(forward).iter().any(|&id| *self.graph.op(id) == Op::Guard);
        let quality = solution.step.map(|step| self.quality(step));
        // A join hides whether a part was an atom, so a later step may fail on the form that was picked.
        let is_one_step = self.graph.unknown_parts(forward).len() <= 2
            && !self
                .graph
                .subterms(forward, |_| true)
                .iter()
                .any(|&id| matches!(self.graph.op(id), Op::Lambda(_)));
        let has_one_form = is_scalar || is_chain || is_one_step;
        let is_sure = has_one_form
            && quality.is_some_and(|quality| {
                quality.certainty > Certainty::Assumed && quality.method < Method::Matrix
            });
        Doubts {
            of_guards: self.has_skipped_piece
                || !has_one_form
                || after_narrowing.into_iter().any(can_fail)
                || (is_narrowed && asserts),
            of_check: self.has_skipped_piece || is_narrowed || !is_sure,
        }
    }
}

impl Graph<'_> {
    /// The term with `change` made to each of its parts, from the inside out.
    pub(super) fn mapped(&mut self, root: Id, mut change: impl FnMut(&mut Self, Id) -> Id) -> Id {
        let mut done: FxHashMap<Id, Id> = FxHashMap::default();
        for id in self.subterms(root, |_| true) {
            let rebuilt = self.rebuild(id, |_, child| done[&child]);
            done.insert(id, change(self, rebuilt));
        }
        done[&root]
    }

    fn builtin_call(&self, id: Id, builtin: Builtin) -> Option<(Option<Id>, Id)> {
        self.node(id)
            .as_call()
            .filter(|call| *self.op(call.f) == Op::Builtin(builtin))
            .map(|call| (call.w, call.x))
    }

    fn has_builtin(&self, root: Id, builtin: Builtin) -> bool {
        self.subterms(root, |_| true).iter().any(|&id| *self.op(id) == Op::Builtin(builtin))
    }

    pub(super) fn without_edge(&self, bound: Id) -> Id {
        self.builtin_call(bound, Builtin::Edge).map_or(bound, |(_, bound)| bound)
    }

    /// Keeps the clamps that take back rounding and what only a table needs, or leaves them out.
    fn with_edges(&mut self, root: Id, keeps: bool) -> Id {
        self.mapped(root, |graph, id| match graph.prim_call(id) {
            Some((prim, Some(bound), value)) if graph.without_edge(bound) != bound => {
                if keeps {
                    graph.dyad(graph.without_edge(bound), prim, value)
                } else {
                    value
                }
            }
            _ => match graph.builtin_call(id, Builtin::ForLists).or(graph.builtin_call(id, Builtin::Plainly))
            {
                Some((Some(short), general)) => {
                    if keeps {
                        general
                    } else {
                        short
                    }
                }
                _ => id,
            },
        })
    }

    /// Rounds what should be whole, unless it came back through exact arithmetic.
    fn with_wholes(&mut self, root: Id, is_exact: bool) -> Id {
        self.mapped(root, |graph, id| match graph.builtin_call(id, Builtin::Whole) {
            Some((_, value))
                if is_exact || graph.summary(value).is_closed() || !graph.has_arithmetic(value) =>
            {
                value
            }
            Some((_, value)) => {
                let half = graph.number(0.5);
                let raised = graph.dyad(half, Add, value);
                graph.monad(Floor, raised)
            }
            None => id,
        })
    }

    pub(crate) fn without_guards(&mut self, root: Id, drops: fn(&Op) -> bool) -> Id {
        // A guard inside an operand may be there to fail, for `⎊` or a method to try something else.
        let tries = |graph: &Self, id: Id| {
            matches!(graph.op(id), Op::Mod2(crate::syntax::glyph::Mod2::Catch) | Op::Applied)
        };
        let kept: Vec<Id> = self.subterms(root, |_| true).into_iter().filter(|&id| tries(self, id)).collect();
        let mut done: FxHashMap<Id, Id> = FxHashMap::default();
        for id in self.subterms(root, |id| !kept.contains(&id)) {
            let rebuilt = self.rebuild(id, |_, child| done.get(&child).copied().unwrap_or(child));
            let is_dropped = *self.op(rebuilt) == Op::Guard && drops(self.op(self.child(rebuilt, 1)));
            done.insert(id, if is_dropped { self.child(rebuilt, 2) } else { rebuilt });
        }
        done.get(&root).copied().unwrap_or(root)
    }

    /// Writes `Blend` as BQN, and takes the noise out of computed numbers that are not compared with.
    fn written_out(&mut self, root: Id) -> Id {
        self.mapped(root, |graph, id| {
            if let Some((Some(test), both)) = graph.builtin_call(id, Builtin::Blend) {
                let keep = graph.leaf(Op::Builtin(Builtin::Keep));
                // NaN fails a comparison and its opposite alike.
                let has_nan = graph.scalar_parts(test).into_iter().any(|part| graph.is_partial(part));
                let other = if has_nan { graph.monad(Not, test) } else { graph.tidy(Not, None, test) };
                let first = graph.call(keep, Some(test), graph.child(both, 0));
                let second = graph.call(keep, Some(other), graph.child(both, 1));
                return graph.dyad(first, Ceiling, second);
            }
            match graph.prim_call(id) {
                Some((prim, ..)) if !is_comparison(prim) && !matches!(prim, Floor | Ceiling) => graph
                    .rebuild(id, |graph, part| {
                        graph.literal(part).map_or(part, |number| graph.number(without_noise(number)))
                    }),
                _ => id,
            }
        })
    }

    /// At the closed end of a range, rounding may carry the argument of a root just outside its domain.
    /// It is brought back, and the check then judges.
    fn with_real_roots(&mut self, root: Id, y: Id) -> Id {
        let mut ranges = Ranges::given(self, &[]);
        // A function that a method searches must stay without a value outside its domain.
        let methods = self.subterms(root, |_| true).into_iter().filter(|&id| *self.op(id) == Op::Applied);
        let searched: Vec<Id> = methods.flat_map(|id| self.subterms(id, |_| true)).collect();
        self.mapped(root, |graph, id| {
            let Some(call) = graph.scalar_call(id) else { return id };
            let is_fraction =
                |graph: &mut Self, id| graph.value(id).is_some_and(|number: f64| number.fract() != 0.0);
            let (argument, low, high) = match (&call.function, call.w) {
                (Scalar::Prim(Root), _) => (call.x, 0.0, f64::INFINITY),
                (Scalar::Prim(Power), Some(base)) if is_fraction(graph, call.x) => (base, 0.0, f64::INFINITY),
                (Scalar::Math(path), None) if matches!(&**path, "math.asin" | "math.acos") => {
                    (call.x, -1.0, 1.0)
                }
                (Scalar::Math(path), None) if &**path == "math.acosh" => (call.x, 1.0, f64::INFINITY),
                _ => return id,
            };
            let keeps_sign = graph.scalar_parts(argument).iter().all(|&part| {
                !matches!(graph.prim_call(part), Some((Add | Subtract | Not, Some(_), _)))
                    && graph.scalar_call(part).is_none_or(|call| matches!(call.function, Scalar::Prim(_)))
            });
            if argument == y
                || searched.contains(&id)
                || graph.summary(argument).is_closed()
                || (low == 0.0 && keeps_sign)
                || graph.is_tested(root, id)
            {
                return id;
            }
            let reached = ranges.of(graph, argument);
            let mut clamped = argument;
            for (bound, prim, is_needed) in
                [(high, Floor, reached.high > high), (low, Ceiling, reached.low < low)]
            {
                let bound = graph.number(bound);
                clamped = if is_needed { graph.dyad(bound, prim, clamped) } else { clamped };
            }
            graph.rebuild(id, |_, part| if part == argument { clamped } else { part })
        })
    }

    /// Whether the part is compared with something, where NaN may be what rules a root out.
    fn is_tested(&self, root: Id, part: Id) -> bool {
        let tests = self
            .subterms(root, |_| true)
            .into_iter()
            .filter(|&id| self.prim_call(id).is_some_and(|(prim, w, _)| w.is_some() && is_comparison(prim)));
        tests.into_iter().any(|test| self.holds(test, part))
    }

    /// The guards that a term starts with, and what follows them.
    pub(crate) fn leading_guards(&self, mut term: Id) -> (Vec<Guard>, Id) {
        let mut guards = Vec::new();
        while *self.op(term) == Op::Guard {
            guards.push(Guard { condition: self.child(term, 0), message: self.child(term, 1) });
            term = self.child(term, 2);
        }
        (guards, term)
    }

    pub(super) fn after_guards(&mut self, guards: &[Guard], value: Id) -> Id {
        guards
            .iter()
            .rev()
            .fold(value, |rest, guard| self.add(Op::Guard, &[guard.condition, guard.message, rest]))
    }

    fn with_guards_of(&mut self, guarded: Id, value: Id) -> Id {
        let (guards, _) = self.leading_guards(guarded);
        self.after_guards(&guards, value)
    }

    /// Bounds on a function's results, within its assertions.
    pub(super) fn result_range(&mut self, forward: Id) -> Interval {
        let (guards, value) = self.leading_guards(forward);
        let conditions: Vec<Id> = guards.iter().map(|guard| guard.condition).collect();
        if self.is_scalar(value) { Ranges::given(self, &conditions).of(self, value) } else { Interval::ALL }
    }
}
