//! Splits an expression where it turns: at a predicate, a comparison, a sign, a minimum or a maximum.

use egg::Id;
use smallvec::smallvec;

use super::{Findings, MOST_CASES};
use crate::derive::graph::Graph;
use crate::derive::scalar::{is_comparison, opposite};
use crate::rules::term::{NO_PREIMAGE, Op};
use crate::syntax::glyph::Prim::*;

impl Graph<'_> {
    /// The expression under each of two conditions, and 1 if the first holds only for greater arguments.
    /// The laws then remove what the condition decides.
    pub(crate) fn cases(&mut self, expression: Id) -> Option<Findings> {
        let (mut guards, mut body) = (Vec::new(), expression);
        while *self.op(body) == Op::Guard {
            guards.push([self.child(body, 0), self.child(body, 1)]);
            body = self.child(body, 2);
        }
        let (condition, pieces) = match self.node(body).children[..] {
            [condition, then, otherwise] if *self.op(body) == Op::If && self.has_unknown(condition) => {
                (condition, [then, otherwise])
            }
            _ => self.inner_turn(body, &guards)?,
        };
        let is_each = *self.op(condition) == Op::All;
        let test = if is_each { self.child(condition, 0) } else { condition };
        let negation = match self.prim_call(test) {
            Some((prim, Some(w), x)) if let Some(opposite) = opposite(prim) => self.dyad(w, opposite, x),
            _ => self.monad(Not, test),
        };
        let message = self.leaf(Op::Expected(NO_PREIMAGE.into()));
        let guarded = |(test, piece): (Id, Id)| {
            let condition = if is_each { self.add(Op::All, &[test]) } else { test };
            let inner = self.add(Op::Guard, &[condition, message, piece]);
            let kept: Vec<[Id; 2]> =
                guards.iter().copied().filter(|&[outer, _]| !self.implies(condition, outer)).collect();
            let piece = kept
                .into_iter()
                .rev()
                .fold(inner, |rest, [outer, message]| self.add(Op::Guard, &[outer, message, rest]));
            self.body(piece)
        };
        let [first, second] = [(test, pieces[0]), (negation, pieces[1])].map(guarded);
        let upwards = self.holds_upwards(test);
        let is_ordered = self.number(f64::from(u8::from(upwards.is_some())));
        Some(if upwards == Some(false) {
            smallvec![second, first, is_ordered]
        } else {
            smallvec![first, second, is_ordered]
        })
    }

    /// Whether a bound on a term makes an earlier bound on it needless, so that many pieces do not pile them up.
    fn implies(&self, condition: Id, earlier: Id) -> bool {
        let is_bound = |id: Id| {
            self.prim_call(id)
                .is_some_and(|(prim, ..)| matches!(prim, Less | LessEqual | Greater | GreaterEqual))
        };
        match (&self.bounds_from(condition)[..], &self.bounds_from(earlier)[..]) {
            (&[(term, new)], &[(same, old)]) => {
                is_bound(condition) && is_bound(earlier) && term == same && old.meet(new) == new
            }
            _ => false,
        }
    }

    /// The innermost turn that no guard has settled: its condition, and the expression on each side.
    fn inner_turn(&mut self, body: Id, guards: &[[Id; 2]]) -> Option<(Id, [Id; 2])> {
        (self.summary(body).unknowns <= MOST_CASES).then_some(())?;
        let is_scalar = self.is_scalar(body);
        let is_each = guards
            .iter()
            .all(|&[condition, _]| *self.op(condition) == Op::All || !self.has_unknown(condition));
        let parts = self.subterms(body, |id| self.has_unknown(id) && !self.op(id).is_function());
        if let Some(&choice) = parts.iter().rev().find(|&&id| *self.op(id) == Op::If) {
            let pieces = [1, 2].map(|branch| self.replace(body, &[(choice, self.child(choice, branch))]));
            return Some((self.child(choice, 0), pieces));
        }
        // One corner alone only folds the argument over, or flattens it.
        (is_scalar && (self.summary(body).unknowns > 1 || !guards.is_empty())).then_some(())?;
        let zero = self.number(0.0);
        let in_manner = |graph: &mut Self, test: Id| if is_each { graph.add(Op::All, &[test]) } else { test };
        for id in parts {
            let test = match self.prim_call(id) {
                Some((Modulus, None, x)) => self.dyad(x, GreaterEqual, zero),
                Some((Multiply, None, x)) => self.dyad(x, Greater, zero),
                Some((Floor | Ceiling, Some(w), x)) => self.dyad(w, GreaterEqual, x),
                Some((prim, Some(_), _)) if is_comparison(prim) && id != body => id,
                _ => continue,
            };
            let condition = in_manner(self, test);
            let denial = self.tidy(Not, None, test);
            let denial = in_manner(self, denial);
            let is_sign = matches!(self.prim_call(id), Some((Multiply, None, _)));
            if guards.iter().any(|&[known, _]| known == condition || (known == denial && !is_sign)) {
                continue;
            }
            let Some((Multiply, None, x)) = self.prim_call(id) else {
                return Some((condition, [body, body]));
            };
            let (is_negative, is_zero) = (self.dyad(x, Less, zero), self.dyad(x, Equal, zero));
            let (is_negative, is_zero) = (in_manner(self, is_negative), in_manner(self, is_zero));
            let message = self.leaf(Op::Expected(NO_PREIMAGE.into()));
            let at_zero = self.add(Op::Guard, &[is_zero, message, body]);
            return Some((condition, [body, self.add(Op::If, &[is_negative, body, at_zero])]));
        }
        None
    }

    /// For a test that turns once: whether it holds above that point, or below it.
    fn holds_upwards(&mut self, test: Id) -> Option<bool> {
        let (prim @ (Less | LessEqual | Greater | GreaterEqual), Some(w), x) = self.prim_call(test)? else {
            return None;
        };
        let (difference, unknown) = (self.dyad(w, Subtract, x), self.unknown());
        let rises = match self.coefficients(difference, unknown).as_deref() {
            Some(&[_, rate]) => self.value(rate)? > 0.0,
            _ if !self.has_unknown(x) && self.is_increasing(w) => true,
            _ if !self.has_unknown(w) && self.is_increasing(x) => false,
            _ => return None,
        };
        Some(rises == matches!(prim, Greater | GreaterEqual))
    }
}
