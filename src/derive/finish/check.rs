//! The final check, which runs the original function on the answer, and the proof that it cannot fail.

use egg::Id;
use rustc_hash::FxHashMap;

use super::Guard;
use crate::derive::directed::{Goal, Search};
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::scalar::{Scalar, is_comparison};
use crate::rules::term::{Builtin, Op, Side, SlotKind};
use crate::syntax::glyph::Prim::*;
use crate::syntax::glyph::{Mod1, Mod2};

/// A result may miss by this share of its size, plus a floor for results near 0.
const TOLERANCE: f64 = 1e-9;

/// How the function's result for the answer is compared with the result that was given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Exact,
    /// Number by number, in one pass with the arithmetic.
    Scalar,
    /// As numbers that have been mixed with each other.
    Numbers,
    /// As numbers among other things.
    Mixed,
}

/// What a function computes with, outside of what it rounds to integers.
#[derive(Clone, Copy, Default)]
pub(super) struct Arithmetic {
    /// It may round even integers.
    pub(super) rounds: bool,
    /// It may round fractions.
    adds: bool,
    has_text: bool,
    gives_text: bool,
    /// It is scalar, and its result is no character.
    is_numeric: bool,
}

impl Arithmetic {
    pub(super) fn comparison(self, assumes_integers: bool, inverse_computes: bool) -> Comparison {
        match self {
            // Rounded arithmetic that cancels out gives back what it was given only nearly.
            Arithmetic { is_numeric: true, rounds: true, .. } => Comparison::Scalar,
            _ if !inverse_computes || (!self.rounds && (assumes_integers || !self.adds)) => Comparison::Exact,
            Arithmetic { gives_text: true, .. } => Comparison::Exact,
            Arithmetic { is_numeric: true, .. } => Comparison::Scalar,
            Arithmetic { has_text: true, .. } => Comparison::Mixed,
            _ => Comparison::Numbers,
        }
    }
}

impl Graph<'_> {
    pub(super) fn arithmetic_of(&mut self, forward: Id, reads_slots: bool) -> Arithmetic {
        let is_integer = |id: Id| match self.prim_call(id) {
            Some((prim, w, _)) => {
                (is_comparison(prim) && (w.is_some() || !matches!(prim, Less | Greater)))
                    || matches!(
                        (prim, w),
                        (Floor | Ceiling | Multiply, None)
                            | (IndexOf | GradeUp | GradeDown | Match | Shape | Range | MemberOf, _)
                    )
            }
            None => false,
        };
        let (_, value) = self.leading_guards(forward);
        let parts = self.subterms(value, |id| {
            !is_integer(id) && (!self.summary(id).is_closed() || self.op(id).is_function())
        });
        let mut found = Arithmetic::default();
        let remainders: Vec<Id> = parts
            .iter()
            .copied()
            .filter(|&id| matches!(self.prim_call(id), Some((Modulus, Some(_), _))))
            .collect();
        for &id in &parts {
            let node = self.node(id).clone();
            match node.op {
                Op::Prim(Divide | Root) | Op::Mod1(Mod1::Undo) | Op::Slot(_, SlotKind::Function { .. }) => {
                    found.rounds = true
                }
                Op::System(ref path) => found.rounds |= path.starts_with("math.") || &**path == "parsefloat",
                Op::Prim(Add | Subtract | Multiply | Not | Modulus | And | Or) => found.adds = true,
                _ => {}
            }
            let is_text = |op: &Op| matches!(op, Op::Char(_) | Op::Text(_) | Op::Slot(_, SlotKind::Char));
            found.has_text |=
                node.op != Op::Guard && node.children.iter().any(|&child| is_text(self.op(child)));
            let Some(call) = self.scalar_call(id) else { continue };
            let is_whole_power =
                call.w.is_some() && self.literal(call.x).is_some_and(|n| n >= 0.0 && n.fract() == 0.0);
            found.rounds |= call.function == Scalar::Prim(Power)
                && !is_whole_power
                && call.w.is_none_or(|w| self.has_unknown(w));
            // A power of whole numbers rounds only where its base or its exponent is a fraction.
            found.adds |=
                call.function == Scalar::Prim(Power) && call.arguments().any(|id| parts.contains(&id));
            for argument in call
                .arguments()
                .filter(|&id| !self.has_unknown(id) && !is_text(self.op(id)))
                .collect::<Vec<_>>()
            {
                let is_closed = self.summary(argument).is_closed();
                let is_left = self.summary(argument).mentions(0, Side::Left)
                    && !remainders.iter().any(|&remainder| self.holds(remainder, id));
                let floor = self.monad(Floor, argument);
                found.rounds |=
                    if is_closed { !reads_slots || !self.are_equal(argument, floor) } else { is_left };
            }
        }
        // Characters are whole, so arithmetic that gives them has not rounded.
        found.gives_text = matches!(self.prim_call(value), Some((Add, Some(w), x))
            if [w, x].iter().any(|&side| matches!(self.op(side), Op::Char(_) | Op::Text(_) | Op::Slot(_, SlotKind::Char))));
        found.is_numeric = self.is_scalar(value) && !found.has_text && !self.may_be_character(value);
        found
    }

    /// Whether a scalar expression does nothing to its result but add to it.
    fn may_be_character(&mut self, value: Id) -> bool {
        let is_numeric = |call: &crate::derive::scalar::ScalarCall| {
            !matches!((&call.function, call.w), (Scalar::Prim(Add | Subtract), Some(_)))
                && !matches!(call.function, Scalar::Prim(prim) if is_comparison(prim))
        };
        let calls: Vec<_> =
            self.unknown_parts(value).into_iter().filter_map(|id| self.scalar_call(id)).collect();
        let numbers: Vec<Id> =
            calls.iter().filter(|call| is_numeric(call)).flat_map(|call| call.arguments()).collect();
        let mut pending = vec![value];
        for _ in 0..1000 {
            let Some(id) = pending.pop() else { return false };
            match self.scalar_call(id) {
                _ if numbers.contains(&id) => {}
                Some(call) if call.w.is_some() && call.function == Scalar::Prim(Add) => {
                    pending.extend(call.arguments())
                }
                Some(call) if call.function == Scalar::Prim(Subtract) => pending.extend(call.w),
                Some(_) => {}
                None if matches!(self.op(id), Op::If | Op::Guard) => pending.extend(
                    self.node(id).children.iter().skip(1).filter(|&&id| self.op(id).message().is_none()),
                ),
                None if self.is(id, Property::Number) => {}
                None => return true,
            }
        }
        true
    }

    /// Whether the term does arithmetic on values, and not only on counts.
    pub(super) fn has_arithmetic(&self, root: Id) -> bool {
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![root]);
        while let Some(id) = pending.pop().filter(|_| true) {
            if !seen.insert(id) || (self.summary(id).is_closed() && !self.op(id).is_function()) {
                continue;
            }
            match (self.op(id), self.prim_call(id)) {
                (
                    _,
                    Some((
                        Take | Drop | Reshape | Reverse | Select | Pick | Replicate | Group | Transpose,
                        _,
                        x,
                    )),
                ) => pending.push(x),
                (_, Some((NotEqual | Shape, None, _))) => {}
                (Op::Guard, _) => pending.push(self.child(id, 2)),
                (
                    Op::Prim(Add | Subtract | Multiply | Divide | Power | Root | Modulus | Not)
                    | Op::System(_)
                    | Op::Defined(_)
                    | Op::Native
                    | Op::Slot(..),
                    _,
                ) => return true,
                _ => pending.extend(&self.node(id).children),
            }
        }
        false
    }

    /// Whether the function takes its argument through one-to-one steps whose constants are finite atoms.
    pub(super) fn is_safe_chain(&mut self, forward: Id) -> bool {
        if self.summary(forward).unknowns != 1 {
            return false;
        }
        self.unknown_parts(forward).into_iter().all(|id| {
            let Some(call) = self.node(id).as_call() else { return *self.op(id) == Op::Unknown };
            let is_safe = match self.scalar_call(id).map(|call| (call.function, call.w)) {
                Some((Scalar::Prim(Add | Subtract | Divide | Power | Root | Not) | Scalar::Log, _)) => true,
                Some((Scalar::Prim(Multiply), w)) => w.is_some(),
                Some((Scalar::Math(path), None)) => !path.contains("erf") && !path.contains("fact"),
                Some(_) => false,
                None => match *self.op(call.f) {
                    Op::Prim(Reverse | Transpose) => {
                        call.w.is_none_or(|w| !self.has_unknown(w) && *self.op(call.f) == Op::Prim(Reverse))
                    }
                    // An undo header is trusted.
                    Op::Slot(_, SlotKind::Function { headers, .. }) => return headers != Default::default(),
                    _ => false,
                },
            };
            let constant = call.arguments().find(|&id| !self.has_unknown(id));
            is_safe && constant.is_none_or(|k| self.is(k, Property::Finite))
        })
    }

    /// False if simplifying has left an inverse that takes characters, where the function does not.
    pub(super) fn keeps_types(&self, forward: Id, inverse: Id, y: Id) -> bool {
        let needs_numbers = |root: Id, varies: &dyn Fn(Id) -> bool| {
            self.subterms(root, varies).into_iter().filter_map(|id| self.scalar_call(id)).any(|call| {
                match (call.function, call.w) {
                    (Scalar::Prim(Add), Some(_)) => false,
                    (Scalar::Prim(Subtract), Some(_)) => varies(call.x),
                    _ => true,
                }
            })
        };
        let needs_axis = |root: Id| self.summary(root).mentions_prim(Reverse);
        let Op::Arg(level, _) = *self.op(y) else { return false };
        needs_numbers(forward, &|id| self.has_unknown(id))
            <= needs_numbers(inverse, &|id| self.summary(id).mentions(level, Side::Right))
            && needs_axis(forward) <= needs_axis(inverse)
    }

    /// About how large the constants are that rounding acts on where the result is near 0.
    fn magnitude(&mut self, forward: Id) -> f64 {
        let mut sizes: FxHashMap<Id, f64> = FxHashMap::default();
        for id in self.unknown_parts(forward) {
            let size = |graph: &mut Self, id: Id| match sizes.get(&id) {
                Some(&size) => size,
                None => Some(graph.constant_range(id).magnitude().high)
                    .filter(|size| size.is_finite())
                    .unwrap_or(1.0),
            };
            let found = match self.scalar_call(id).map(|call| (call.function, call.w, call.x)) {
                Some((Scalar::Prim(prim), Some(w), x)) => {
                    let (left, right, varies) =
                        (size(self, w), size(self, x), self.has_unknown(w) && self.has_unknown(x));
                    match prim {
                        Multiply if varies => (left * right).min(left.max(right)),
                        Multiply => left * right,
                        Divide if right > 0.0 => left / right,
                        Add | Subtract | Not | Floor | Ceiling => left.max(right),
                        Power if !self.has_unknown(x) => left.min(left.powf(right)),
                        _ => 1.0,
                    }
                }
                Some((Scalar::Prim(Subtract | Add | Modulus), None, x)) => size(self, x),
                None if matches!(self.op(id), Op::If | Op::Guard) => {
                    let results = self.node(id).children[1..].to_vec();
                    results
                        .into_iter()
                        .filter(|&id| self.op(id).message().is_none())
                        .collect::<Vec<_>>()
                        .into_iter()
                        .map(|id| size(self, id))
                        .fold(0.0, f64::max)
                }
                _ => 1.0,
            };
            sizes.insert(id, found);
        }
        sizes.get(&forward).copied().filter(|size| size.is_normal()).unwrap_or(1.0)
    }

    /// The tests that two arrays of numbers agree, element by element.
    fn agreeing(&mut self, y: Id, back: Id, forward: Id) -> Vec<Id> {
        let size = self.magnitude(forward).log10().round().clamp(-280.0, 20.0);
        let floor = (size.min(0.0) - 12.0).max(size - 14.0);
        let [floor, share] =
            [format!("1e{floor}").parse().unwrap_or(1e-12), TOLERANCE].map(|number| self.number(number));
        let (difference, size) = (self.dyad(y, Subtract, back), self.monad(Modulus, y));
        let (miss, part) = (self.monad(Modulus, difference), self.dyad(share, Multiply, size));
        let tolerance = self.dyad(floor, Add, part);
        let is_near = self.dyad(miss, Less, tolerance);
        let mut tests = vec![self.add(Op::All, &[is_near])];
        if self.spreads(forward) {
            // `=˜` keeps the shape at every depth, and nothing else.
            let [matches, equal] = [Match, Equal].map(|prim| self.leaf(Op::Prim(prim)));
            let outline = self.add(Op::Mod1(Mod1::Swap), &[equal]);
            let alike = self.add(Op::Mod2(Mod2::Over), &[matches, outline]);
            tests.push(self.call(alike, Some(y), back));
        }
        tests
    }
}

impl Search<'_, '_> {
    /// The formula, after a test that the original function takes its value to the goal's `𝕩`.
    pub(super) fn checked(
        &mut self,
        goal: &Goal,
        formula: Id,
        forward: Id,
        comparison: Comparison,
        message: &str,
    ) -> Id {
        let (level, original) = (goal.level, self.graph.child(goal.function, 0));
        let (y, w) = (self.graph.arg(level, Side::Right), self.graph.arg(level, Side::Left));
        let call = self.graph.call(original, goal.left, y);
        let call = self.as_forwards(call);
        let graph = &mut self.graph;
        let function = graph.add(Op::Lambda(level), &[call]);
        let (mut guards, x) = graph.leading_guards(formula);
        let back = graph.finish_call(function, goal.left.map(|_| w), x);
        let (asserted, back) = graph.leading_guards(back);
        let message = graph.text(message);
        guards.extend(asserted);
        let tests = match comparison {
            Comparison::Exact => vec![graph.dyad(y, Match, back)],
            Comparison::Scalar => graph.agreeing(y, back, forward),
            Comparison::Numbers | Comparison::Mixed => {
                let f = graph.leaf(Op::Builtin(if comparison == Comparison::Mixed {
                    Builtin::Near
                } else {
                    Builtin::Close
                }));
                vec![graph.call(f, Some(y), back)]
            }
        };
        guards.extend(tests.into_iter().map(|condition| Guard { condition, message }));
        graph.after_guards(&guards, x)
    }
}
