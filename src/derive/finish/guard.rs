//! Guards: putting each in its simplest form, and dropping those that cannot fail.

use egg::Id;

use super::{Mode, Normalizer};
use crate::derive::analysis::interval::Ranges;
use crate::derive::oracle::Property;
use crate::derive::scalar::{Scalar, is_comparison, mirrored, opposite};
use crate::derive::tidy::is_power_of_two;
use crate::rules::term::{Op, Side};
use crate::syntax::glyph::Prim::{self, *};
use crate::syntax::glyph::{Mod1, Mod2};

/// How many of the latest guards a new one is compared with, so that a long chain stays linear.
const REMEMBERED: usize = 24;

#[derive(Clone, Copy)]
pub(crate) struct Guard {
    pub(crate) condition: Id,
    pub(crate) message: Id,
}

impl Normalizer<'_, '_> {
    pub(super) fn guarded(&mut self, guards: &[Guard], value: Id) -> Id {
        guards
            .iter()
            .rev()
            .fold(value, |rest, guard| self.graph.add(Op::Guard, &[guard.condition, guard.message, rest]))
    }

    pub(super) fn require(&mut self, guard: Guard) {
        let condition = self.simplest(guard.condition);
        let known = self.known();
        if !known.contains(&condition) && self.verdict(condition, &known) != Some(true) {
            self.current().guards.push(Guard { condition, ..guard });
        }
    }

    pub(super) fn known(&self) -> Vec<Id> {
        let guards = self.regions.iter().rev().flat_map(|region| region.guards.iter().rev());
        guards.take(REMEMBERED).map(|guard| guard.condition).collect()
    }

    /// Whether the condition always holds, or never, given that the `known` ones do.
    pub(super) fn verdict(&mut self, condition: Id, known: &[Id]) -> Option<bool> {
        if self.graph.summary(condition).is_closed() {
            return Some(self.graph.is(condition, Property::One));
        }
        if self.mode == Mode::Open {
            return None;
        }
        if let Some((x, needs_axis)) = self.array_test(condition) {
            return self.is_array_given(x, needs_axis, known).then_some(true);
        }
        if let Some((Match, Some(w), x)) = self.graph.prim_call(condition) {
            return (w == x).then_some(true);
        }
        // `!` and `?` fail on an array of 1s, so only a test of every element can be known to pass.
        let is_every = *self.graph.op(condition) == Op::All;
        let booleans = if is_every { self.graph.child(condition, 0) } else { condition };
        let range = Ranges::given(self.graph, known).of(self.graph, booleans);
        match (range.low, range.high) {
            (1.0, 1.0) if is_every => Some(true),
            (0.0, 0.0) => Some(false),
            _ => None,
        }
    }

    pub(super) fn simplest(&mut self, condition: Id) -> Id {
        if self.mode == Mode::Open {
            return condition;
        }
        if *self.graph.op(condition) != Op::All {
            return self.simplest_test(condition);
        }
        // Moving a term across can leave a factor to move too.
        let once = self.simplest_test(self.graph.child(condition, 0));
        let booleans = self.simplest_test(once);
        if self.graph.is_atom(booleans) { booleans } else { self.graph.add(Op::All, &[booleans]) }
    }

    fn simplest_test(&mut self, test: Id) -> Id {
        if let Some((Not, None, inner)) = self.graph.prim_call(test)
            && let Some((prim, Some(w), x)) = self.graph.prim_call(inner)
            && let Some(opposite) = opposite(prim)
        {
            return self.graph.dyad(w, opposite, x);
        }
        let Some((prim, Some(w), x)) = self.graph.prim_call(test) else { return test };
        // Two pieces that meet leave nothing out.
        if let (Or, Some((first, Some(a), b)), Some(second)) =
            (prim, self.graph.prim_call(w), self.graph.prim_call(x))
            && opposite(first).is_some_and(|other| second == (other, Some(a), b))
        {
            return self.graph.number(1.0);
        }
        let (w, x) = (self.measured_earlier(w), self.measured_earlier(x));
        if is_comparison(prim) && self.graph.literal(x) == Some(0.0) {
            return self.compared_with_zero(prim, w, x);
        }
        if let (Some((Multiply, Some(factor), rest)), Some(bound)) =
            (self.graph.prim_call(w), self.graph.literal(x))
            && let Some(factor) =
                self.graph.literal(factor).filter(|&n| is_comparison(prim) && is_power_of_two(n))
        {
            let bound = self.graph.number(bound / factor);
            return self.graph.dyad(rest, prim, bound);
        }
        self.graph.dyad(w, prim, x)
    }

    /// `≡`, `=`, `≠` or `≢` of a scalar result, asked of its argument instead.
    fn measured_earlier(&mut self, id: Id) -> Id {
        let Some((prim @ (Match | Equal | NotEqual | Shape), None, mut x)) = self.graph.prim_call(id) else {
            return id;
        };
        for _ in 0..REMEMBERED {
            let Some(call) = self.graph.scalar_call(x) else { break };
            let is_atom = |id: &Id| self.graph.summary(*id).is_closed() && self.graph.is_atom(*id);
            match call.arguments().filter(|id| !is_atom(id)).collect::<Vec<_>>()[..] {
                [only] => x = only,
                [first, second] if first == second => x = first,
                _ => break,
            }
        }
        self.graph.monad(prim, x)
    }

    /// `(𝕩-1)≠0` as `𝕩≠1`, and so on, where rounding cannot tell the two apart.
    fn compared_with_zero(&mut self, prim: Prim, value: Id, zero: Id) -> Id {
        let is_constant = |this: &Self, id| this.graph.summary(id).is_closed();
        match self.graph.prim_call(value) {
            Some((Subtract, None, x)) => self.compared_with_zero(mirrored(prim), x, zero),
            Some((Subtract, Some(w), x)) if is_constant(self, x) => self.graph.dyad(w, prim, x),
            Some((Subtract, Some(w), x)) if is_constant(self, w) => self.graph.dyad(x, mirrored(prim), w),
            Some((Add, Some(w), x)) if self.graph.literal(w).or(self.graph.literal(x)).is_some() => {
                let (number, rest) = if self.graph.literal(w).is_some() { (w, x) } else { (x, w) };
                let bound = self.graph.tidy(Subtract, None, number);
                self.graph.dyad(rest, prim, bound)
            }
            Some((Multiply, Some(factor), rest) | (Divide, Some(rest), factor))
                if self.graph.literal(factor).is_some_and(|n| n.is_normal() && n > 0.0) =>
            {
                self.compared_with_zero(prim, rest, zero)
            }
            _ => self.graph.dyad(value, prim, zero),
        }
    }

    /// For `0<≡x` or `0<=x`: `x`, and whether it must have an axis.
    fn array_test(&self, condition: Id) -> Option<(Id, bool)> {
        let (Less, Some(zero), measure) = self.graph.prim_call(condition)? else { return None };
        let (prim @ (Match | Equal), None, x) = self.graph.prim_call(measure)? else { return None };
        (self.graph.literal(zero) == Some(0.0)).then_some((x, prim == Equal))
    }

    pub(super) fn is_known_array(&self, x: Id, needs_axis: bool) -> bool {
        self.is_array_given(x, needs_axis, &self.known())
    }

    fn is_array_given(&self, x: Id, needs_axis: bool, known: &[Id]) -> bool {
        let tested: Vec<Id> = (known.iter().filter_map(|&condition| self.array_test(condition)))
            .filter_map(|(id, has_axis)| (has_axis || !needs_axis).then_some(id))
            .collect();
        let mut pending = vec![x];
        for _ in 0..4 * REMEMBERED {
            let Some(id) = pending.pop() else { break };
            if tested.contains(&id) || *self.graph.op(id) == Op::List {
                return true;
            }
            let Some(call) = self.graph.node(id).as_call() else { continue };
            match (self.graph.op(call.f), call.w) {
                (Op::Mod1(Mod1::Scan), _) | (Op::Prim(Reverse | Reshape), None) => return true,
                (Op::Prim(Less), None) if !needs_axis => return true,
                (Op::Prim(Take | Drop), Some(count)) if self.graph.is_atom(count) => return true,
                (Op::Prim(Join | Couple | Pair | Replicate | ShiftBefore | ShiftAfter), _) => return true,
                (Op::Native, _) if *self.graph.op(self.graph.child(call.f, 0)) == Op::Prim(Replicate) => {
                    return true;
                }
                (Op::Mod1(Mod1::Each | Mod1::Table | Mod1::Cells) | Op::Mod2(Mod2::Rank), _)
                    if !needs_axis =>
                {
                    return true;
                }
                (Op::Prim(Reverse | Transpose), _) if !needs_axis => return true,
                (Op::Mod1(Mod1::Each | Mod1::Table | Mod1::Cells) | Op::Prim(Reverse), _) => {
                    pending.push(call.x)
                }
                (Op::Native, _) if *self.graph.op(self.graph.child(call.f, 0)) == Op::Prim(Transpose) => {
                    pending.push(call.x)
                }
                _ if self.graph.scalar_call(id).is_some() => pending.extend(call.arguments()),
                _ => {}
            }
        }
        false
    }

    /// Whether a finished operand is scalar in all its arguments and holds no array.
    pub(super) fn is_uniform_function(&mut self, f: Id, dyadic: bool) -> bool {
        let &Op::Lambda(level) = self.graph.op(f) else {
            let x = self.graph.unknown();
            let call = self.graph.call(f, dyadic.then_some(x), x);
            return self.graph.scalar_call(call).is_some_and(|call| call.function != Scalar::Keep);
        };
        let (graph, body) = (&*self.graph, self.graph.child(f, 0));
        let mut value = body;
        // Arrays match when all their elements do, so a guard `a≡b` can be asked of the whole too.
        let is_match = |id| matches!(graph.prim_call(id), Some((Match, Some(_), _)));
        let mut tests = Vec::new();
        while *graph.op(value) == Op::Guard
            && (*graph.op(graph.child(value, 0)) == Op::All || is_match(graph.child(value, 0)))
        {
            tests.push(graph.child(value, 0));
            value = graph.child(value, 2);
        }
        let uses = |side| graph.summary(value).mentions(level, side);
        let is_call = |id| graph.scalar_call(id).is_some();
        let fits = |id: Id| {
            let is_own = matches!(*graph.op(id), Op::Arg(own, _) if own == level);
            is_call(id) || is_own || (graph.summary(id).is_closed() && graph.is_atom(id))
        };
        let is_uniform = |root: Id| {
            let calls = graph.subterms(root, is_call).into_iter().filter_map(|id| graph.scalar_call(id));
            fits(root) && calls.flat_map(|call| call.arguments()).all(fits)
        };
        let is_tested = |&test: &Id| match graph.prim_call(test) {
            Some((_, w, x)) => w
                .into_iter()
                .chain([x])
                .all(|side| is_uniform(side) && graph.summary(side).mentions(level, Side::Right)),
            None => is_uniform(graph.child(test, 0)),
        };
        uses(Side::Right) && uses(Side::Left) == dyadic && is_uniform(value) && tests.iter().all(is_tested)
    }
}
