//! Calls of scalar functions: recognising them, and building them with constants folded.

use std::sync::Arc;

use egg::Id;

use super::graph::Graph;
pub(crate) use crate::array::is_comparison;
use crate::array::{dyad_number, is_scalar_dyad, is_scalar_monad, monad_number};
use crate::rules::term::{Builtin, Call, Node, Op, SlotKind};
use crate::syntax::glyph::Mod1;
use crate::syntax::glyph::Prim::{self, *};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Prim(Prim),
    Log,
    /// A field of `•math`, by its normalised path.
    Math(Arc<str>),
    Keep,
}

impl Scalar {
    pub(crate) fn of_system(path: &Arc<str>) -> Option<Scalar> {
        (path.starts_with("math.") && &**path != "math.sum").then(|| Scalar::Math(Arc::clone(path)))
    }
}

/// The short decimal that lies within the last bits of a computed number, or else the number.
pub(crate) fn without_noise(number: f64) -> f64 {
    let short: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    if number.fract() != 0.0 && (short - number).abs() <= 4.5e-16 * number.abs() { short } else { number }
}

/// A scalar call. `×˜x` is seen as `x×x`.
#[derive(Clone, Debug)]
pub(crate) struct ScalarCall {
    pub(crate) function: Scalar,
    pub(crate) w: Option<Id>,
    pub(crate) x: Id,
}

impl ScalarCall {
    pub(crate) fn arguments(&self) -> impl Iterator<Item = Id> + use<> {
        self.w.into_iter().chain([self.x])
    }
}

pub(crate) fn opposite(comparison: Prim) -> Option<Prim> {
    let pairs = [(Less, GreaterEqual), (Greater, LessEqual), (Equal, NotEqual)];
    pairs
        .into_iter()
        .flat_map(|(a, b)| [(a, b), (b, a)])
        .find(|&(own, _)| own == comparison)
        .map(|(_, other)| other)
}

pub(crate) fn is_scalar(prim: Prim, dyadic: bool) -> bool {
    if dyadic { is_scalar_dyad(prim) } else { is_scalar_monad(prim) }
}

/// Reads a scalar call from nodes that `node` looks up.
pub(crate) fn scalar_call<'a>(node: impl Fn(Id) -> &'a Node, id: Id) -> Option<ScalarCall> {
    scalar_call_of(&node, node(id).as_call()?)
}

pub(crate) fn scalar_call_of<'a>(
    node: impl Fn(Id) -> &'a Node,
    Call { f, w, x }: Call,
) -> Option<ScalarCall> {
    let operand = || &node(node(f).children[0]).op;
    let function = match &node(f).op {
        &Op::Prim(prim) if is_scalar(prim, w.is_some()) => Scalar::Prim(prim),
        Op::Native | Op::Mod1(Mod1::Undo) if *operand() == Op::Prim(Power) => Scalar::Log,
        Op::Mod1(Mod1::Swap) => match *operand() {
            Op::Prim(prim) if is_scalar(prim, true) => {
                return Some(ScalarCall { function: Scalar::Prim(prim), w: Some(x), x: w.unwrap_or(x) });
            }
            _ => return None,
        },
        Op::System(path) => Scalar::of_system(path)?,
        Op::Builtin(Builtin::Keep) => Scalar::Keep,
        _ => return None,
    };
    Some(ScalarCall { function, w, x })
}

/// The primitives whose result IEEE arithmetic fixes.
pub(crate) fn fold(prim: Prim, w: Option<f64>, x: f64) -> Option<f64> {
    let result = match (prim, w) {
        (Power, Some(w)) if w.fract() == 0.0 && (0.0..=53.0).contains(&x) && x.fract() == 0.0 => {
            Some(dyad_number(Power, w, x)).filter(|power| power.abs() <= 9e15)?
        }
        (Power, _) | (Root | Modulus | Not | Or, Some(_)) => return None,
        (_, Some(w)) => dyad_number(prim, w, x),
        (_, None) => monad_number(prim, x),
    };
    // BQN has one zero.
    (!result.is_nan()).then_some(result + 0.0)
}

impl Graph<'_> {
    pub(crate) fn scalar_call(&self, id: Id) -> Option<ScalarCall> {
        scalar_call(|id| self.node(id), id)
    }

    /// Whether the term is a call that may give NaN for ordinary numbers.
    pub(crate) fn is_partial(&self, id: Id) -> bool {
        self.scalar_call(id).is_some_and(|call| match (call.function, call.w) {
            (Scalar::Prim(Power), Some(_)) => self.literal(call.x).is_none_or(|n| n.fract() != 0.0),
            (Scalar::Prim(Divide), Some(_)) => self.literal(call.x).is_none_or(|n| n == 0.0),
            (function, _) => matches!(function, Scalar::Prim(Root) | Scalar::Log | Scalar::Math(_)),
        })
    }

    /// Whether the form of the term shows that it is a number or a character.
    pub(crate) fn is_atom(&self, id: Id) -> bool {
        self.subterms(id, |id| self.scalar_call(id).is_some()).iter().all(|&call| {
            let is_leaf_atom = |id| self.scalar_call(id).is_some() || self.is_plain_atom(id);
            self.scalar_call(call).is_some_and(|call| call.arguments().all(is_leaf_atom))
        }) && (self.scalar_call(id).is_some() || self.is_plain_atom(id))
    }

    /// The scalar calls that a term is made of, and their arguments.
    pub(crate) fn scalar_parts(&self, id: Id) -> Vec<Id> {
        let calls = self.subterms(id, |id| self.scalar_call(id).is_some());
        let arguments = calls.iter().filter_map(|&id| self.scalar_call(id)).flat_map(|call| call.arguments());
        arguments.chain(calls.iter().copied()).collect()
    }

    /// Whether the term is scalar arithmetic on items of the unknown.
    pub(crate) fn is_scalar_in_items(&self, id: Id) -> bool {
        let is_item =
            |id: Id| self.node(id).as_call().is_some_and(|call| matches!(self.op(call.f), Op::Item { .. }));
        self.scalar_parts(id)
            .into_iter()
            .chain([id])
            .all(|id| !self.has_unknown(id) || is_item(id) || self.scalar_call(id).is_some())
    }

    fn is_plain_atom(&self, id: Id) -> bool {
        let node = self.node(id);
        match node.op {
            Op::Number(_) | Op::Char(_) | Op::Slot(_, SlotKind::Number | SlotKind::Char) => true,
            Op::All | Op::Succeeds => true,
            _ => matches!(
                node.as_call().map(|call| (self.op(call.f), call.w.is_some())),
                Some(
                    (
                        Op::Prim(Match)
                            | Op::Builtin(Builtin::Near | Builtin::Close)
                            | Op::Recovered { is_atom: true, .. },
                        _
                    ) | (Op::Prim(Shape), true)
                        | (Op::Prim(Equal | NotEqual), false)
                )
            ),
        }
    }
}

/// The comparison that holds with its arguments swapped.
pub(crate) fn mirrored(prim: Prim) -> Prim {
    match prim {
        Less => Greater,
        Greater => Less,
        LessEqual => GreaterEqual,
        GreaterEqual => LessEqual,
        other => other,
    }
}
