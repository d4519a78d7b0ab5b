//! What is true of every term in a class: whether it is known, its bounds, and what kind of value it is.

use egg::Id;

use super::classes::Classes;
use crate::derive::analysis::interval::{Interval, image, satisfying};
use crate::derive::graph::Graph;
use crate::derive::oracle::{Property, Question, Reply};
use crate::derive::scalar::{
    Scalar, ScalarCall, fold, is_comparison, mirrored, opposite, scalar_call_of, without_noise,
};
use crate::rules::term::{Builtin, Call, Node, Op, SlotKind};
use crate::syntax::glyph::Mod1;
use crate::syntax::glyph::Prim::{self, *};

/// Bounds may go on shrinking round a cycle, so a class gets only so many passes after each change.
const PASSES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Any,
    Atom,
    Array,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Facts {
    /// It can be computed without the unknown.
    pub(super) is_known: bool,
    /// It can be computed while deriving.
    pub(super) is_constant: bool,
    pub(super) number: Option<f64>,
    /// Bounds on every number in it.
    pub(super) range: Interval,
    /// Every number in it is an integer.
    pub(super) is_whole: bool,
    pub(super) kind: Kind,
    /// It is an array of atoms.
    pub(super) is_flat: bool,
}

impl Facts {
    pub(super) const NONE: Facts = Facts {
        is_known: false,
        is_constant: false,
        number: None,
        range: Interval::ALL,
        is_whole: false,
        kind: Kind::Any,
        is_flat: false,
    };

    pub(super) fn of_number(number: f64) -> Facts {
        let (range, is_whole) = (Interval::point(number), number.fract() == 0.0);
        let atom = Facts::of_kind(Kind::Atom);
        Facts { is_known: true, is_constant: true, number: Some(number), range, is_whole, ..atom }
    }

    pub(super) fn within(range: Interval) -> Facts {
        Facts { range, ..Facts::NONE }
    }

    pub(super) fn of_kind(kind: Kind) -> Facts {
        Facts { kind, ..Facts::NONE }
    }

    pub(super) fn and(self, other: Facts) -> Facts {
        let (range, is_whole) = (self.range.meet(other.range), self.is_whole || other.is_whole);
        Facts {
            is_known: self.is_known || other.is_known,
            is_constant: self.is_constant || other.is_constant,
            number: self.number.or(other.number),
            range: if is_whole {
                Interval { low: range.low.ceil(), high: range.high.floor() }
            } else {
                range
            },
            is_whole,
            kind: if self.kind == Kind::Any { other.kind } else { self.kind },
            is_flat: self.is_flat || other.is_flat,
        }
    }

    pub(super) fn is_boolean(self) -> bool {
        self.is_whole && self.range.low >= 0.0 && self.range.high <= 1.0
    }

    /// No value fits, so the assumptions contradict each other.
    pub(super) fn is_impossible(self) -> bool {
        self.range.low > self.range.high
    }
}

/// The facts of a scalar call. Its ids only tell whether both arguments are one term.
pub(super) fn of_scalar(call: &ScalarCall, w: Option<Facts>, x: Facts) -> Facts {
    let all = |test: fn(Facts) -> bool| test(x) && w.is_none_or(test);
    if all(|facts| facts.number.is_some())
        && let (Scalar::Prim(prim), Some(right)) = (&call.function, x.number)
        && let Some(number) = fold(*prim, w.and_then(|w| w.number), right)
    {
        return Facts::of_number(if (*prim, w) == (Divide, None) { without_noise(number) } else { number });
    }
    let is_whole = match (&call.function, w) {
        (Scalar::Prim(Floor | Ceiling | Multiply), None) => true,
        (&Scalar::Prim(prim), _) if is_comparison(prim) => true,
        (Scalar::Prim(Power), Some(_)) => x.range.low >= 0.0 && all(|facts| facts.is_whole),
        (Scalar::Prim(Divide | Root | Power), _) => false,
        (Scalar::Prim(_), _) => all(|facts| facts.is_whole),
        _ => false,
    };
    let mut range = image(call, w.map(|w| w.range), x.range);
    if let (Scalar::Prim(Modulus), Some(w)) = (&call.function, w.filter(|w| w.range.low > 0.0)) {
        range.high = range.high.min(w.range.high.next_down());
    }
    let kind = match () {
        _ if all(|facts| facts.kind == Kind::Atom) => Kind::Atom,
        _ if all(|facts| facts.kind != Kind::Array) => Kind::Any,
        _ => Kind::Array,
    };
    Facts { is_whole, kind, ..Facts::NONE }.and(Facts::within(range))
}

/// The facts of any other call of a primitive.
fn of_primitive(prim: Prim, w: Option<Facts>, x: Facts) -> Facts {
    let elements = |facts: Facts| Facts { range: facts.range, is_whole: facts.is_whole, ..Facts::NONE };
    let either = |a: Facts, b: Facts| Facts {
        range: a.range.hull(b.range),
        is_whole: a.is_whole && b.is_whole,
        ..Facts::NONE
    };
    let counts = |high: f64| Facts { range: Interval::new(0.0, high), is_whole: true, ..Facts::NONE };
    let (values, kind) = match (prim, w) {
        (NotEqual | Equal | Match, None) => (counts(f64::INFINITY), Kind::Atom),
        (Match | Shape, Some(_)) => (counts(1.0), Kind::Atom),
        (MemberOf, _) | (Find, Some(_)) => (counts(1.0), Kind::Array),
        (Shape | Range | Replicate, None) | (GradeUp | GradeDown | IndexOf | Occurrence, _) => {
            (counts(f64::INFINITY), Kind::Array)
        }
        (Pick, _) => (
            elements(x),
            if x.is_flat && w.is_none_or(|w| w.kind != Kind::Array) { Kind::Atom } else { Kind::Any },
        ),
        (Join | Couple | Pair | ShiftBefore | ShiftAfter, Some(w)) => (either(w, x), Kind::Array),
        (Take | ShiftBefore | ShiftAfter | Reshape, _) => (either(Facts::of_number(0.0), x), Kind::Array),
        (Drop | Reverse | Transpose | Select | Replicate | Join | Couple | Pair | And | Or | Find, _) => {
            (elements(x), Kind::Array)
        }
        (Group | Range | Less, _) => (Facts::NONE, Kind::Array),
        _ => (Facts::NONE, Kind::Any),
    };
    Facts { kind, ..values }
}

impl Classes {
    pub(super) fn scalar_call(&self, node: &Node) -> Option<ScalarCall> {
        scalar_call_of(|class| self.first(class), node.as_call()?)
    }

    /// What a node says about its class, from what is known of its children.
    pub(super) fn made(&self, node: &Node, reads_slots: bool) -> Facts {
        let all = |test: fn(Facts) -> bool| node.children.iter().all(|&child| test(self.of(child)));
        let values = match (&node.op, node.as_call()) {
            (Op::Unknown, _) => return Facts::NONE,
            (&Op::Number(bits), _) => return Facts::of_number(f64::from_bits(bits)),
            (Op::Char(_) | Op::Slot(_, SlotKind::Number | SlotKind::Char) | Op::All, _) => {
                Facts::of_kind(Kind::Atom)
            }
            (Op::Text(_), _) => Facts { is_flat: true, ..Facts::of_kind(Kind::Array) },
            (Op::List | Op::If, _) => {
                let mut parts =
                    node.children.iter().skip(usize::from(node.op == Op::If)).map(|&id| self.of(id));
                let first = parts.next().unwrap_or(Facts::NONE);
                let both = parts.fold(first, |a, b| Facts {
                    kind: if a.kind == b.kind { a.kind } else { Kind::Any },
                    ..of_primitive(Join, Some(a), b)
                });
                let kind = if node.op == Op::List { Kind::Array } else { both.kind };
                Facts { kind, number: None, ..both }
            }
            (_, Some(call)) => self.of_call(node, call),
            _ => Facts::NONE,
        };
        let is_fixed = match node.op {
            Op::Slot(..) => reads_slots,
            Op::Arg(..) | Op::Recovered { .. } | Op::Dynamic | Op::Expected(_) | Op::Error(_) => false,
            _ => true,
        };
        let is_constant = is_fixed && all(|facts| facts.is_constant);
        Facts { is_known: all(|facts| facts.is_known), is_constant, ..values }
    }

    fn of_call(&self, node: &Node, Call { f, w, x }: Call) -> Facts {
        if let Some(call) = self.scalar_call(node) {
            return of_scalar(&call, call.w.map(|w| self.of(w)), self.of(call.x));
        }
        let function = self.first(f);
        let operand = function.children.first().map(|&operand| &self.first(operand).op);
        match (&function.op, operand) {
            // An element counts as an atom, as it must be to stand in a join by itself. Only solving may assume.
            (Op::Prim(Pick), _) if self.is_stated && !self.is_known(x) => {
                Facts { kind: Kind::Atom, ..of_primitive(Pick, None, self.of(x)) }
            }
            (&Op::Prim(prim), _) => of_primitive(prim, w.map(|w| self.of(w)), self.of(x)),
            (Op::Mod1(modifier @ (Mod1::Fold | Mod1::Insert | Mod1::Scan)), Some(&Op::Prim(prim))) => {
                let keeps = matches!(prim, Add | Multiply | Floor | Ceiling) && w.is_none();
                let is_natural = keeps && self.of(x).range.low >= 0.0;
                let kind = match modifier {
                    Mod1::Scan => Kind::Array,
                    Mod1::Fold if prim != Join => Kind::Atom,
                    _ => Kind::Any,
                };
                let range = if is_natural { Interval::new(0.0, f64::INFINITY) } else { Interval::ALL };
                Facts { range, is_whole: keeps && self.of(x).is_whole, kind, ..Facts::NONE }
            }
            (Op::Mod1(Mod1::Each | Mod1::Table), Some(&Op::Prim(prim)))
                if is_comparison(prim) && w.is_some() =>
            {
                of_primitive(MemberOf, None, Facts::NONE)
            }
            (Op::Applied, Some(Op::System(path))) if path.starts_with("bit.") => Facts::of_kind(Kind::Array),
            (Op::Mod1(Mod1::Each | Mod1::Table | Mod1::Cells | Mod1::Scan), _) => Facts::of_kind(Kind::Array),
            (Op::Builtin(Builtin::Whole), _) => {
                Facts { is_whole: true, kind: self.of(x).kind, ..Facts::NONE }
            }
            (&Op::Recovered { is_atom: true, .. }, _) => Facts::of_kind(Kind::Atom),
            _ => Facts::NONE,
        }
    }

    /// Adds to the facts of a class, and says whether that was news.
    pub(super) fn learn(&mut self, class: Id, facts: Facts) -> bool {
        let known = &mut self.facts[usize::from(class)];
        let before = std::mem::replace(known, known.and(facts));
        *known != before
    }

    /// Passes facts up from children, and down from what is assumed, until nothing changes.
    pub(super) fn analyse(&mut self, reads_slots: bool, passes_down: bool) {
        for pass in 0.. {
            let (mut has_changed, mut has_become_known) = (false, false);
            for index in 0..self.distinct.len() {
                let id = self.distinct[index];
                let (class, facts) = (self.find(id), self.made(self.node(id), reads_slots));
                has_become_known |= facts.is_known && !self.is_known(class);
                has_changed |= self.learn(class, facts);
            }
            for index in (0..self.distinct.len()).rev().filter(|_| passes_down) {
                for (class, facts) in self.implied(self.distinct[index]) {
                    has_changed |= !self.of(class).is_constant && self.learn(class, facts);
                }
            }
            if !has_become_known && (!has_changed || pass >= PASSES) {
                break;
            }
        }
    }

    /// What a node's class says about its children.
    fn implied(&self, id: Id) -> Vec<(Id, Facts)> {
        let (node, own) = (self.node(id), self.of(self.find(id)));
        let Some(call) = self.scalar_call(node) else {
            let needs_array = |call: &Call| match self.first(call.f).op {
                Op::Prim(prim) => !matches!(
                    prim,
                    Join | Couple
                        | Pair
                        | Less
                        | Range
                        | Reshape
                        | Match
                        | Shape
                        | NotEqual
                        | IndexOf
                        | MemberOf
                        | Pick
                ),
                Op::Mod1(modifier) => modifier != Mod1::Swap && modifier != Mod1::Undo && call.w.is_none(),
                _ => false,
            };
            return match (&node.op, node.as_call().filter(needs_array)) {
                (Op::All, _) if own.range.low >= 1.0 => vec![(node.children[0], Facts::within(own.range))],
                (Op::If, _) => vec![(node.children[0], Facts::of_kind(Kind::Atom))],
                (_, Some(call)) => vec![(call.x, Facts::of_kind(Kind::Array))],
                _ => Vec::new(),
            };
        };
        let mut implied: Vec<(Id, Facts)> = Vec::new();
        let others_are_atoms = |of: Id| call.arguments().all(|id| id == of || self.of(id).kind == Kind::Atom);
        // A test that the domain decides is one number to the laws, whatever it is applied to.
        let passes = |&id: &Id| !own.is_constant && (own.kind == Kind::Atom || others_are_atoms(id));
        for id in call.arguments().filter(passes) {
            implied.push((id, Facts::of_kind(own.kind)));
        }
        if let Scalar::Prim(prim) = call.function
            && own.range != Interval::ALL
        {
            let bounds = self.bounds_on_arguments(prim, call.w, call.x, own.range);
            implied.extend(call.arguments().zip(bounds).map(|(id, range)| (id, Facts::within(range))));
        }
        implied
    }

    fn bounds_on_arguments(&self, prim: Prim, w: Option<Id>, x: Id, own: Interval) -> [Interval; 2] {
        let (none, right) = (Interval::ALL, self.of(x).range);
        let Some(w) = w else {
            let inner = match prim {
                Subtract => own.negated(),
                Not => Interval::point(1.0).minus(own),
                Modulus => own.hull(own.negated()),
                _ => none,
            };
            return [inner, none];
        };
        let (left, are_booleans) = (self.of(w).range, self.of(w).is_boolean() && self.of(x).is_boolean());
        // Bounds on all of an array say nothing of the element that another one meets.
        let factor = |id: Id| self.of(id).number.filter(|&k| k != 0.0).map(Interval::point);
        match (prim, own.as_point()) {
            (And | Multiply, Some(1.0)) | (Or, Some(0.0)) if are_booleans => [own, own],
            (_, Some(truth)) if is_comparison(prim) => {
                let prim = if truth == 1.0 { prim } else { opposite(prim).unwrap_or(prim) };
                match prim {
                    Equal => [right, left],
                    _ => [satisfying(prim, right), satisfying(mirrored(prim), left)],
                }
            }
            (Add, _) => [factor(x).map_or(none, |k| own.minus(k)), factor(w).map_or(none, |k| own.minus(k))],
            (Subtract, _) => {
                [factor(x).map_or(none, |k| own.plus(k)), factor(w).map_or(none, |k| k.minus(own))]
            }
            (Multiply, _) => {
                [factor(x).map_or(none, |k| own.over(k)), factor(w).map_or(none, |k| own.over(k))]
            }
            (Divide, _) => [factor(x).map_or(none, |k| own.times(k)), none],
            _ => [none, none],
        }
    }
}

/// What the oracle knows of a constant.
pub(super) fn of_constant(graph: &mut Graph, term: Id) -> Facts {
    if !graph.summary(term).is_closed() {
        return Facts::NONE;
    }
    match graph.ask(term, Question::Atom) {
        Reply::Atom(Op::Number(bits)) if !f64::from_bits(bits).is_nan() => {
            Facts::of_number(f64::from_bits(bits))
        }
        Reply::Atom(_) => Facts::of_kind(Kind::Atom),
        _ => {
            let range = graph.constant_range(term);
            let (floor, depth) = (graph.monad(Floor, term), graph.monad(Match, term));
            let is_flat = graph.is(depth, Property::One);
            let is_whole = range != Interval::ALL && graph.are_equal(term, floor);
            Facts { range, is_whole, is_flat, kind: Kind::Array, ..Facts::NONE }
        }
    }
}
