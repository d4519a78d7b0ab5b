//! Normal forms of sums and products. They stand in for associativity, which would blow a graph up.

use egg::Id;
use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::extract::{Extraction, width};
use crate::derive::scalar::{Scalar, without_noise};
use crate::limits::with_stack;
use crate::rules::term::{Op, SlotKind};
use crate::syntax::glyph::Prim::{self, *};

/// A sum this much smaller than its terms is rounding left over from an exact cancellation.
const CANCELLED: f64 = 1e-15;
/// The most characters in a number that reads as one that a person wrote.
const SHORT: u64 = 10;
const MOST_TERMS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Ring {
    /// `number` plus the multiples of the terms.
    Sum,
    /// `number` times the powers of the terms.
    Product,
}

#[derive(Clone)]
struct Normal {
    number: f64,
    terms: Vec<(Id, f64)>,
    /// How many numbers and terms the form had as it was written.
    written: usize,
    /// How many of those were terms.
    mentions: usize,
}

impl Ring {
    fn unit(self) -> f64 {
        if self == Ring::Sum { 0.0 } else { 1.0 }
    }

    /// `a` joined with `weight` times `b`, or `b` to that power.
    fn joined(self, mut a: Normal, b: &Normal, weight: f64) -> Normal {
        let sum = |a: f64, b: f64| if (a + b).abs() <= CANCELLED * a.abs() { 0.0 } else { a + b };
        a.number = match self {
            Ring::Sum => sum(a.number, weight * b.number),
            Ring::Product if weight == -1.0 => a.number / b.number,
            Ring::Product => a.number * b.number.powf(weight),
        };
        for &(term, own) in &b.terms {
            match a.terms.iter_mut().find(|(known, _)| *known == term) {
                Some((_, total)) => *total = sum(*total, weight * own),
                None => a.terms.push((term, weight * own)),
            }
        }
        a.terms.retain(|&(_, weight)| weight != 0.0);
        a.written = a.written.saturating_add(b.written);
        a.mentions = a.mentions.saturating_add(b.mentions);
        a
    }
}

impl Normal {
    fn of_number(number: f64, written: usize) -> Normal {
        Normal { number, terms: Vec::new(), written, mentions: 0 }
    }

    fn size(&self, ring: Ring) -> usize {
        let weights = self.terms.iter().filter(|(_, weight)| weight.abs() != 1.0).count();
        let has_number = self.number.abs() != ring.unit() || self.terms.is_empty();
        self.terms.len() + usize::from(has_number) + if ring == Ring::Sum { weights } else { 0 }
    }
}

struct Collector<'a> {
    classes: &'a Classes,
    extraction: &'a Extraction,
    keeps_roots: bool,
    done: FxHashMap<(Id, Ring), Normal>,
}

impl Collector<'_> {
    fn of_class(&mut self, class: Id, ring: Ring) -> Normal {
        if let Some(number) = self.classes.of(class).number {
            return Normal::of_number(number, 1);
        }
        if let Some(known) = self.done.get(&(class, ring)) {
            return known.clone();
        }
        let node = self.extraction.chosen(class).filter(|_| !self.classes.is_known(class));
        let normal = node.and_then(|id| with_stack(|| self.of_node(id, ring)));
        let normal = normal.unwrap_or(Normal {
            number: ring.unit(),
            terms: vec![(class, 1.0)],
            written: 1,
            mentions: 1,
        });
        self.done.insert((class, ring), normal.clone());
        normal
    }

    fn of_node(&mut self, id: Id, ring: Ring) -> Option<Normal> {
        let call = self.classes.scalar_call(self.classes.node(id))?;
        let Scalar::Prim(prim) = call.function else { return None };
        // A character has no multiples, so its offset stays in one piece.
        let is_text = |class: Id| {
            matches!(self.classes.first(class).op, Op::Char(_) | Op::Text(_) | Op::Slot(_, SlotKind::Char))
        };
        if prim == Subtract && is_text(call.x) {
            return None;
        }
        let number = |class: Option<Id>| self.classes.of(class?).number.filter(|number| number.is_normal());
        let (left, right, unit) = (number(call.w), number(Some(call.x)), Normal::of_number(ring.unit(), 0));
        let scaled = Normal { written: 1, ..unit.clone() };
        let (start, part, weight) = match (ring, prim, call.w) {
            (Ring::Sum, Add, Some(w)) | (Ring::Product, Multiply, Some(w)) => {
                (self.of_class(w, ring), call.x, 1.0)
            }
            (Ring::Sum, Subtract, Some(w)) | (Ring::Product, Divide, Some(w)) => {
                (self.of_class(w, ring), call.x, -1.0)
            }
            (Ring::Sum, Subtract, None) | (Ring::Product, Divide, None) => (unit, call.x, -1.0),
            (Ring::Sum, Multiply, Some(_)) if left.is_some() => (scaled, call.x, left?),
            (Ring::Sum, Multiply, Some(w)) => (scaled, w, right?),
            (Ring::Sum, Divide, Some(w)) => (scaled, w, 1.0 / right?),
            (Ring::Product, Subtract, None) => (Normal::of_number(-1.0, 0), call.x, 1.0),
            (Ring::Product, Power, Some(w)) if right?.fract() == 0.0 => (unit, w, right?),
            (Ring::Product, Power | Root, _) if self.keeps_roots => return None,
            // A fractional power of a product is not the product of the powers, where two factors are negative.
            (Ring::Product, Power, Some(w)) => {
                return Some(Normal { terms: vec![(w, right?)], mentions: 1, ..scaled });
            }
            (Ring::Product, Root, None) => {
                return Some(Normal { terms: vec![(call.x, 0.5)], mentions: 1, ..scaled });
            }
            _ => return None,
        };
        let normal = ring.joined(start, &self.of_class(part, ring), weight);
        let is_regular = |number: f64| number.is_normal() || (number == 0.0 && ring == Ring::Sum);
        let is_usable =
            is_regular(normal.number) && normal.terms.iter().all(|&(_, weight)| weight.is_normal());
        (is_usable && normal.terms.len() <= MOST_TERMS).then_some(normal)
    }
}

impl Classes {
    /// Adds the normal form of each sum and product in which something can be gathered.
    pub(super) fn collect(&mut self, extraction: &Extraction, is_simplifying: bool, keeps_roots: bool) {
        let mut collector = Collector { classes: self, extraction, keeps_roots, done: FxHashMap::default() };
        let mut found = Vec::new();
        for &id in self.distinct.iter().filter(|&&id| self.is_open(id)) {
            let class = self.find(id);
            if !self.is_known(class) && extraction.chosen(class) != Some(id) {
                continue;
            }
            for ring in [Ring::Sum, Ring::Product] {
                let Some(normal) = collector.of_node(id, ring) else { continue };
                let varies = normal.terms.iter().any(|&(term, _)| !self.is_known(term));
                // Constants stay as they were written, unless gathering them leaves short numbers or fewer terms.
                let numbers = normal.terms.iter().map(|&(_, weight)| weight).chain([normal.number]);
                let is_short = |number: f64| {
                    [number, 1.0 / number].into_iter().any(|n| width(without_noise(n)) <= SHORT)
                };
                let gains = is_simplifying
                    || normal.terms.len() < normal.mentions
                    || numbers.into_iter().all(is_short);
                if normal.size(ring) < normal.written && gains && (varies || !is_simplifying) {
                    found.push((class, ring, normal));
                }
            }
        }
        for (class, ring, mut normal) in found {
            normal.terms.iter_mut().for_each(|(_, weight)| *weight = without_noise(*weight));
            normal.number = without_noise(normal.number);
            let forms = if ring == Ring::Sum {
                self.sums(&normal, is_simplifying)
            } else {
                vec![self.product(&normal)]
            };
            forms.into_iter().for_each(|form| _ = self.union(class, form));
        }
    }

    /// The sum, and where it has one term also the form with the factor outside.
    fn sums(&mut self, normal: &Normal, with_factor: bool) -> Vec<Id> {
        let mut sum = (normal.number != 0.0 || normal.terms.is_empty()).then(|| self.number(normal.number));
        let (added, taken): (Vec<_>, Vec<_>) = normal.terms.iter().partition(|(_, weight)| *weight > 0.0);
        for &(term, weight) in added.into_iter().chain(taken) {
            let (prim, multiple) =
                (if weight > 0.0 { Add } else { Subtract }, self.multiple(weight.abs(), term));
            sum = Some(if sum.is_none() && prim == Add {
                multiple
            } else {
                self.call(Op::Prim(prim), sum, multiple)
            });
        }
        let mut forms: Vec<Id> = sum.into_iter().collect();
        if let (&[(term, weight)], true) = (&normal.terms[..], with_factor && normal.number != 0.0) {
            let offset = self.number(without_noise(normal.number / weight));
            let shifted = self.dyad(offset, Add, term);
            forms.push(self.multiple(weight, shifted));
        }
        forms
    }

    fn multiple(&mut self, factor: f64, term: Id) -> Id {
        let divisor = without_noise(1.0 / factor);
        let is_quotient = width(divisor) < width(factor);
        let number = self.number(if is_quotient { divisor } else { factor });
        match () {
            _ if factor == 1.0 => term,
            _ if is_quotient => self.dyad(term, Divide, number),
            _ => self.dyad(number, Multiply, term),
        }
    }

    fn product(&mut self, normal: &Normal) -> Id {
        let [above, below] = [1.0, -1.0].map(|sign| {
            let mut product = None;
            for &(term, power) in normal.terms.iter().rev().filter(|(_, power)| power * sign > 0.0) {
                let exponent = self.number(power.abs());
                let factor = if power.abs() == 1.0 { term } else { self.dyad(term, Prim::Power, exponent) };
                product = Some(product.map_or(factor, |rest| self.dyad(factor, Multiply, rest)));
            }
            product
        });
        let number = self.number(normal.number);
        match (above, below) {
            (None, None) => number,
            (None, Some(below)) => self.dyad(number, Divide, below),
            (Some(above), _) => {
                let ratio = below.map_or(above, |below| self.dyad(above, Divide, below));
                self.multiple(normal.number, ratio)
            }
        }
    }
}
