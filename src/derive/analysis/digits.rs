//! Facts about sums in which each term has a place of its own.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::scalar::Scalar;
use crate::rules::term::{Op, Side};
use crate::syntax::glyph::Prim::*;

/// A part that holds the unknown, and what it is multiplied by.
type Multiple = (Id, Id);

impl Graph<'_> {
    /// Adds the terms of `weight×id` to a sum.
    fn add_terms(&mut self, id: Id, weight: Id, terms: &mut Vec<Multiple>, offset: &mut Id) {
        let varies = |id: Id| self.has_unknown(id);
        match self.prim_call(id) {
            _ if !varies(id) => {
                let part = self.tidy(Multiply, Some(weight), id);
                *offset = self.tidy(Add, Some(*offset), part);
            }
            // A difference from a constant, such as a year from 1980, is itself the digit.
            Some((Add, Some(w), x)) if (varies(w) && varies(x)) || self.literal(weight) == Some(1.0) => {
                [w, x].into_iter().for_each(|part| {
                    crate::limits::with_stack(|| self.add_terms(part, weight, terms, offset))
                });
            }
            Some((Multiply, Some(w), x)) if !varies(w) || !varies(x) => {
                let (factor, part) = if varies(x) { (w, x) } else { (x, w) };
                let weight = self.tidy(Multiply, Some(weight), factor);
                self.add_terms(part, weight, terms, offset);
            }
            _ => terms.push((id, weight)),
        }
    }

    /// `⟨k,b⟩`, `high` and `low` of `b+(k×high)+low`, where `k` is the greatest weight and the parts are independent.
    pub(crate) fn places(&mut self, u: Id) -> Option<Findings> {
        let (mut terms, mut offset, one) = (Vec::new(), self.number(0.0), self.number(1.0));
        self.add_terms(u, one, &mut terms, &mut offset);
        let size = |graph: &Self, &(_, weight): &Multiple| graph.literal(weight).unwrap_or(f64::INFINITY);
        terms.sort_by(|a, b| size(self, b).total_cmp(&size(self, a)));
        let (&(high, weight), rest) = terms.split_first().filter(|(_, rest)| !rest.is_empty())?;
        let weights: Vec<f64> = terms.iter().map(|term| size(self, term)).collect();
        let steps_down = weights
            .windows(2)
            .all(|pair| pair[0] >= 2.0 * pair[1] && pair[1].is_finite() && pair[1].fract() == 0.0);
        let is_digit = |&(part, _): &Multiple| self.is_rounded(part);
        let sources: Vec<Vec<Id>> = terms.iter().map(|&(part, _)| self.sources(part)).collect();
        let shares = |(index, own): (usize, &Vec<Id>)| {
            sources[..index].iter().flatten().any(|other| own.contains(other))
        };
        let are_apart = !sources.iter().enumerate().any(shares) || terms.iter().all(is_digit);
        let is_whole = weights[0].is_infinite() || weights[0].fract() == 0.0;
        (steps_down
            && are_apart
            && is_whole
            && weights[weights.len() - 1] >= 1.0
            && !self.is(offset, Property::Character))
        .then_some(())?;
        let multiples: Vec<Id> =
            rest.iter().map(|&(part, weight)| self.tidy(Multiply, Some(weight), part)).collect();
        let low = multiples.into_iter().rev().reduce(|rest, multiple| self.dyad(multiple, Add, rest))?;
        Some(smallvec![self.add(Op::List, &[weight, offset]), self.body(high), self.body(low)])
    }

    fn is_rounded(&self, id: Id) -> bool {
        matches!(
            self.prim_call(id),
            Some(
                (Floor | Ceiling, None, _)
                    | (Modulus | Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual, Some(_), _)
            )
        )
    }

    /// The items, or the constant picks, of the unknown that a part is made of; or the unknown itself.
    pub(crate) fn sources(&self, part: Id) -> Vec<Id> {
        let is_source = |id: Id| match self.node(id).as_call() {
            Some(call) => {
                matches!(self.op(call.f), Op::Item { .. } | Op::Prim(Pick))
                    && call.w.is_none_or(|w| !self.has_unknown(w))
            }
            None => *self.op(id) == Op::Unknown,
        };
        let inner = self.subterms(part, |id| self.has_unknown(id) && !is_source(id));
        let children = inner.iter().flat_map(|&id| self.node(id).children.iter().copied());
        children.chain([part]).filter(|&id| self.has_unknown(id) && is_source(id)).collect()
    }

    /// The `r` of a function that is `𝕨+r×𝕩`.
    pub(crate) fn horner_radix(&mut self, function: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let digit = self.arg(self.unused_level(function), Side::Left);
        let step = self.open_call(function, Some(digit), unknown);
        let step = self.with_literals(step);
        match self.coefficients(step, unknown)?[..] {
            [added, radix] if added == digit && !self.holds(radix, digit) => Some(smallvec![radix]),
            _ => None,
        }
    }

    /// Whether the outermost step does no arithmetic on numbers that a remainder could be carried through.
    pub(crate) fn is_plain(&mut self, u: Id) -> bool {
        match self.scalar_call(u).map(|call| (call.function, call.w, call.x)) {
            Some((Scalar::Prim(Subtract), Some(w), x)) if self.is(x, Property::Character) => self.is_plain(w),
            Some((Scalar::Prim(Floor | Ceiling), None, _)) => true,
            Some(_) => false,
            None => self.node(u).as_call().is_none_or(|call| {
                matches!(self.op(call.f), Op::Item { .. } | Op::Prim(IndexOf | Pick | Select | NotEqual))
            }),
        }
    }
}
