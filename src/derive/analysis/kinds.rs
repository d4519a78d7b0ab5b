//! Which kind of function an expression is: scalar, linear, shape-keeping and so on.

use egg::Id;
use rustc_hash::FxHashMap;

use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::scalar::{Scalar, is_comparison};
use crate::limits::with_stack;
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::Prim::{self, *};
use crate::syntax::glyph::{Mod1, Mod2};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kept {
    Rank,
    Shape,
}

/// How a term depends on the unknown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    /// Not at all, or only on its shape.
    Shape,
    /// Linear in its numbers, with an offset.
    Linear,
    /// Its shape depends only on the unknown's shape.
    Values,
    Anything,
}

/// Whether the primitive moves the elements of its right argument without looking at them.
pub(super) fn moves_elements(prim: Prim, dyadic: bool) -> bool {
    matches!(prim, Reshape | Join | Couple | Pair | Take | Drop | Reverse | Transpose | Select | Pick)
        || matches!(prim, ShiftBefore | ShiftAfter)
        || if dyadic { matches!(prim, Range | Replicate | Group) } else { matches!(prim, Less | Greater) }
}

impl Graph<'_> {
    pub(crate) fn is_scalar(&self, u: Id) -> bool {
        let is_scalar = |&id: &Id| match self.scalar_call(id) {
            Some(_) => true,
            None => matches!(self.op(id), Op::Unknown | Op::Guard | Op::If),
        };
        self.has_unknown(u) && self.value_parts(u).iter().all(is_scalar)
    }

    /// The parts that hold the unknown and make up the value, leaving out conditions.
    fn value_parts(&self, u: Id) -> Vec<Id> {
        let (mut parts, mut seen, mut pending) = (Vec::new(), rustc_hash::FxHashSet::default(), vec![u]);
        while let Some(id) = pending.pop() {
            if self.has_unknown(id) && seen.insert(id) {
                let node = self.node(id);
                parts.push(id);
                pending.extend(node.children.iter().skip(usize::from(matches!(node.op, Op::Guard | Op::If))));
            }
        }
        parts
    }

    /// Whether a scalar expression has a constant that may be an array.
    pub(crate) fn spreads(&mut self, u: Id) -> bool {
        let calls: Vec<_> = self.value_parts(u).into_iter().filter_map(|id| self.scalar_call(id)).collect();
        calls
            .iter()
            .flat_map(|call| call.arguments())
            .any(|id| !self.has_unknown(id) && !self.is_atom(id) && !self.is(id, Property::Atom))
    }

    /// Whether the result has the rank, or the shape, of the argument.
    pub(crate) fn keeps(&mut self, u: Id, kept: Kept) -> bool {
        self.has_unknown(u)
            && self.value_parts(u).into_iter().all(|id| with_stack(|| self.step_keeps(id, kept)))
    }

    fn step_keeps(&mut self, id: Id, kept: Kept) -> bool {
        let Some(Call { f, w, x }) = self.node(id).as_call() else {
            return matches!(self.op(id), Op::Unknown | Op::Guard | Op::If);
        };
        if let Some(call) = self.scalar_call(id) {
            return call.arguments().all(|id| self.has_unknown(id) || self.is_atom(id));
        }
        if !self.has_unknown(x) || self.has_unknown(f) || w.is_some_and(|w| self.has_unknown(w)) {
            return false;
        }
        match (self.op(f), w) {
            (Op::Prim(Reverse | ShiftBefore | ShiftAfter) | Op::Mod1(Mod1::Scan), _) => true,
            (Op::Mod1(Mod1::Each | Mod1::Table) | Op::Prim(And | Or), None) => true,
            (Op::Prim(Transpose), None) => kept == Kept::Rank,
            (Op::Mod1(Mod1::Cells) | Op::Mod2(Mod2::Rank | Mod2::Repeat), None) => {
                let inner = self.open(self.child(f, 0), None);
                self.keeps(inner, kept)
            }
            _ => false,
        }
    }

    /// Whether the result for a flat list is one number or character.
    pub(crate) fn is_single(&self, u: Id) -> bool {
        let (_, value) = self.leading_guards(u);
        let parts = self.subterms(value, |id| self.scalar_call(id).is_some());
        let is_single = |id: Id| match self.node(id).as_call().map(|call| self.op(call.f)) {
            _ if self.scalar_call(id).is_some() || self.is_atom(id) => true,
            Some(Op::Mod1(Mod1::Fold | Mod1::Insert) | Op::Prim(Pick) | Op::Item { .. }) => true,
            _ => false,
        };
        let mut calls = parts.into_iter().filter_map(|id| self.scalar_call(id));
        is_single(value) && calls.all(|call| call.arguments().all(is_single))
    }

    pub(crate) fn is_boolean(&self, u: Id) -> bool {
        match self.prim_call(u) {
            Some((prim, Some(_), _)) if is_comparison(prim) || matches!(prim, Match | Shape | MemberOf) => {
                true
            }
            Some((And | Or | Not, w, x)) => {
                with_stack(|| w.into_iter().chain([x]).all(|id| self.is_boolean(id)))
            }
            Some((Modulus, Some(w), _)) => self.literal(w) == Some(2.0),
            _ => self.modified_by(Mod1::Table, u).is_some_and(|call| {
                call.w.is_some() && matches!(*self.op(call.f), Op::Prim(prim) if is_comparison(prim))
            }),
        }
    }

    pub(crate) fn is_shape_only(&mut self, u: Id) -> bool {
        self.dependence(u, &mut FxHashMap::default()) == Dependence::Shape
    }

    pub(crate) fn is_linear(&mut self, u: Id) -> bool {
        self.dependence(u, &mut FxHashMap::default()) == Dependence::Linear
    }

    fn dependence(&mut self, id: Id, known: &mut FxHashMap<Id, Dependence>) -> Dependence {
        if !self.has_unknown(id) {
            return if self.summary(id).impure { Dependence::Anything } else { Dependence::Shape };
        }
        if let Some(&dependence) = known.get(&id) {
            return dependence;
        }
        let node = self.node(id).clone();
        let dependence = with_stack(|| match (&node.op, node.as_call()) {
            _ if !self.spend() => Dependence::Anything,
            (Op::Unknown, _) => Dependence::Linear,
            (_, Some(call)) => self.dependence_of_call(id, call, known),
            (Op::List | Op::Mod1(Mod1::Constant), _) => node
                .children
                .iter()
                .map(|&item| self.dependence(item, known))
                .max()
                .unwrap_or(Dependence::Shape),
            (Op::Guard, _) if self.dependence(node.children[0], known) == Dependence::Shape => {
                self.dependence(node.children[2], known)
            }
            _ => Dependence::Anything,
        });
        known.insert(id, dependence);
        dependence
    }

    fn dependence_of_call(
        &mut self,
        id: Id,
        Call { f, w, x }: Call,
        known: &mut FxHashMap<Id, Dependence>,
    ) -> Dependence {
        use Dependence::{Anything, Linear, Values};
        let constant = Dependence::Shape;
        let (left, right) = (w.map_or(constant, |w| self.dependence(w, known)), self.dependence(x, known));
        let worst = left.max(right);
        if let Some(call) = self.scalar_call(id) {
            let (first, second) = (call.w.map(|w| self.dependence(w, known)), self.dependence(call.x, known));
            let is_linear = match call.function {
                Scalar::Prim(Add | Subtract | Not) => true,
                Scalar::Prim(Multiply | And) => {
                    first == Some(constant) || (first.is_some() && second == constant)
                }
                Scalar::Prim(Divide) => first.is_some() && second == constant,
                _ => false,
            };
            let is_linear = is_linear && !call.arguments().any(|id| self.is(id, Property::Character));
            return if worst == Linear && !is_linear { Values } else { worst };
        }
        let node = self.node(f).clone();
        let has_own = node.children.iter().skip(1).any(|&amount| self.dependence(amount, known) != constant);
        match node.op {
            _ if worst == Anything || has_own => Anything,
            _ if worst == constant && !self.has_unknown(f) => constant,
            Op::Prim(NotEqual | Shape | Equal | Match) if w.is_none() => constant,
            Op::Prim(Join | Couple | Pair | ShiftBefore | ShiftAfter) | Op::Item { .. } => worst,
            Op::Prim(prim) if moves_elements(prim, w.is_some()) && left == constant => right,
            Op::Prim(Select | Pick) if right == constant => Values,
            Op::Prim(And | Or | GradeUp | GradeDown | MemberOf | IndexOf | Occurrence) => Values,
            // An operand that holds the unknown multiplies it up when it runs more than once.
            Op::Mod1(Mod1::Fold | Mod1::Insert | Mod1::Scan) | Op::Mod2(Mod2::Repeat)
                if self.dependence(node.children[0], known) != constant =>
            {
                Anything
            }
            Op::Mod1(Mod1::Each | Mod1::Table | Mod1::Cells)
            | Op::Mod2(Mod2::Rank | Mod2::Depth | Mod2::Repeat) => {
                let once = self.open_call(node.children[0], w, x);
                self.dependence(once, known)
            }
            Op::Mod1(Mod1::Fold | Mod1::Insert | Mod1::Scan) => {
                let once = self.open_call(node.children[0], Some(x), x);
                self.dependence(once, known).max(left)
            }
            _ => Anything,
        }
    }
}
