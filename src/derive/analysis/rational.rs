//! An expression as a ratio of two polynomials.

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Findings;
use super::polynomial::{Polynomial, common_divisor, divide, integer_divisor};
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::scalar::Scalar;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::{self, *};

/// Beyond this no rule could solve it, and the coefficients would lose their digits.
const HIGHEST_DEGREE: usize = 24;

#[derive(Clone, PartialEq)]
pub(super) struct Ratio {
    pub(super) above: Polynomial,
    pub(super) below: Polynomial,
}

impl Graph<'_> {
    /// `u` in terms of `variable`. Parts without it are coefficients, even if they hold the unknown.
    pub(super) fn rational(&mut self, u: Id, variable: Id) -> Option<Ratio> {
        let (zero, one) = (self.number(0.0), self.number(1.0));
        let mut ratios: FxHashMap<Id, Ratio> = FxHashMap::default();
        ratios.insert(variable, Ratio { above: vec![zero, one], below: vec![one] });
        for id in self.subterms(u, |id| self.has_unknown(id) && id != variable) {
            if self.node(id).children.iter().any(|child| ratios.contains_key(child)) {
                let ratio = self.ratio_of_call(id, &ratios)?;
                (ratio.above.len().max(ratio.below.len()) <= HIGHEST_DEGREE + 1 && !ratio.below.is_empty())
                    .then_some(())?;
                ratios.insert(id, ratio);
            }
        }
        ratios.remove(&u).map(|ratio| self.in_lowest_integers(ratio))
    }

    fn ratio_of_call(&mut self, id: Id, ratios: &FxHashMap<Id, Ratio>) -> Option<Ratio> {
        let call = self.scalar_call(id).filter(|_| self.spend())?;
        let Scalar::Prim(prim) = call.function else { return None };
        let one = self.number(1.0);
        let mut ratio_of = |id: Id| match ratios.get(&id) {
            Some(ratio) => Some(ratio.clone()),
            None if matches!(self.op(id), Op::Text(_)) || self.is(id, Property::Character) => None,
            None => Some(Ratio { above: self.constant_polynomial(id), below: vec![one] }),
        };
        let unit = Ratio { above: vec![one], below: vec![one] };
        let x = ratio_of(call.x)?;
        let w = match call.w {
            Some(w) => ratio_of(w)?,
            None if matches!(prim, Add | Subtract) => Ratio { above: Vec::new(), below: vec![one] },
            None if matches!(prim, Divide | Not) => unit.clone(),
            None => return None,
        };
        Some(match prim {
            Add | Subtract | Multiply | Divide => self.combined(prim, &w, &x),
            And => self.combined(Multiply, &w, &x),
            Not if call.w.is_none() => self.combined(Subtract, &w, &x),
            Not => {
                let difference = self.combined(Subtract, &w, &x);
                self.combined(Add, &unit, &difference)
            }
            Or => {
                let (sum, product) = (self.combined(Add, &w, &x), self.combined(Multiply, &w, &x));
                self.combined(Subtract, &sum, &product)
            }
            Power => {
                let exponent =
                    self.literal(call.x).filter(|n| n.fract() == 0.0 && n.abs() <= HIGHEST_DEGREE as f64)?;
                let degree = w.above.len().max(w.below.len()) - 1;
                let step = if exponent < 0.0 { Divide } else { Multiply };
                (degree * exponent.abs() as usize <= HIGHEST_DEGREE).then(|| {
                    (0..exponent.abs() as usize).fold(unit, |power, _| self.combined(step, &power, &w))
                })?
            }
            _ => return None,
        })
    }

    fn combined(&mut self, prim: Prim, w: &Ratio, x: &Ratio) -> Ratio {
        let mut product = |a: &[Id], b: &[Id]| self.polynomial_product(a, b);
        match prim {
            Multiply => Ratio { above: product(&w.above, &x.above), below: product(&w.below, &x.below) },
            Divide if w.below == x.below && w.below.len() == 1 => {
                Ratio { above: w.above.clone(), below: x.above.clone() }
            }
            Divide => Ratio { above: product(&w.above, &x.below), below: product(&w.below, &x.above) },
            _ => {
                let (left, right, below) = match w.below == x.below {
                    true => (w.above.clone(), x.above.clone(), w.below.clone()),
                    false => (
                        product(&w.above, &x.below),
                        product(&x.above, &w.below),
                        product(&w.below, &x.below),
                    ),
                };
                let right = if prim == Subtract { self.negated_polynomial(&right) } else { right };
                Ratio { above: self.polynomial_sum(&left, &right), below }
            }
        }
    }

    fn in_lowest_integers(&mut self, ratio: Ratio) -> Ratio {
        let (Some(above), Some(below)) = (self.numbers_of(&ratio.above), self.numbers_of(&ratio.below))
        else {
            return ratio;
        };
        let all = || above.iter().chain(&below);
        if all().any(|number| number.fract() != 0.0 || number.abs() > 1e15) {
            return ratio;
        }
        let divisor = all().fold(0, |divisor, number| integer_divisor(divisor, number.abs() as u64)) as f64;
        let [above, below] =
            [above, below].map(|numbers| numbers.iter().map(|number| number / divisor).collect::<Vec<_>>());
        Ratio { above: self.polynomial_of(&above), below: self.polynomial_of(&below) }
    }

    /// The factor that both sides of a ratio have, if any, and the ratio without it.
    fn common_factor(&mut self, ratio: &Ratio) -> Option<(Polynomial, Ratio)> {
        let zeros = |polynomial: &[Id]| polynomial.iter().take_while(|&&id| self.is_zero(id)).count();
        let power = zeros(&ratio.above).min(zeros(&ratio.below));
        if power > 0 {
            let rest = Ratio { above: ratio.above[power..].to_vec(), below: ratio.below[power..].to_vec() };
            return Some((self.polynomial_of(&[0.0, 1.0]), rest));
        }
        let (above, below) = (self.numbers_of(&ratio.above)?, self.numbers_of(&ratio.below)?);
        let factor =
            Some(common_divisor(&above, &below)).filter(|factor| factor.len() > 1 && !above.is_empty())?;
        let [above, below] = [above, below].map(|numbers| self.polynomial_of(&divide(&numbers, &factor).0));
        Some((self.polynomial_of(&factor), self.in_lowest_integers(Ratio { above, below })))
    }

    pub(super) fn expression_of(&mut self, ratio: &Ratio, variable: Id) -> Id {
        let (above, below) = (self.horner(&ratio.above, variable), self.horner(&ratio.below, variable));
        self.tidy(Divide, Some(above), below)
    }

    fn padded(&mut self, Ratio { mut above, mut below }: Ratio) -> [Id; 2] {
        let (length, zero) = (above.len().max(below.len()), self.number(0.0));
        above.resize(length, zero);
        below.resize(length, zero);
        [self.add(Op::List, &above), self.add(Op::List, &below)]
    }

    /// Both lists of coefficients, of one length. A common factor would bring false roots, so none may be left.
    pub(crate) fn ratio(&mut self, u: Id, unknown: Id) -> Option<Findings> {
        let ratio = self
            .rational(u, unknown)
            .filter(|ratio| !ratio.above.is_empty() && self.common_factor(ratio).is_none())?;
        Some(self.padded(ratio).into_iter().collect())
    }

    /// As `ratio`, with each coefficient a function of the unknown.
    pub(crate) fn ratio_in(&mut self, u: Id, variable: Id) -> Option<Findings> {
        let mut ratio = self.rational(u, variable)?;
        // The even powers of a square root are free of it.
        if let Some((square, 0.5)) = self.root(variable) {
            for side in [&mut ratio.above, &mut ratio.below].into_iter().filter(|side| side.len() > 2) {
                let every_other = |start: usize| side[start..].iter().copied().step_by(2).collect::<Vec<_>>();
                *side = [every_other(0), every_other(1)].map(|half| self.horner(&half, square)).to_vec();
            }
        }
        let lists = self.padded(ratio);
        Some(
            lists
                .into_iter()
                .map(|list| self.rebuild(list, |graph, coefficient| graph.body(coefficient)))
                .collect(),
        )
    }

    pub(crate) fn coefficients(&mut self, u: Id, variable: Id) -> Option<Polynomial> {
        let Ratio { above, below } = self.rational(u, variable)?;
        let &[divisor] = &below[..] else { return None };
        Some(
            above
                .into_iter()
                .map(|id| if self.is_zero(id) { id } else { self.tidy(Divide, Some(id), divisor) })
                .collect(),
        )
    }

    pub(crate) fn polynomial(&mut self, u: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let coefficients = self.coefficients(u, unknown)?;
        Some(smallvec![self.add(Op::List, &coefficients)])
    }

    /// `⟨b, a⟩` and the innermost `t` for which the expression is `b+a×t`.
    pub(crate) fn affine(&mut self, u: Id) -> Option<Findings> {
        let unknown = self.unknown();
        self.dominators(u, unknown).into_iter().rev().find_map(|inner| {
            let coefficients = self.coefficients(u, inner).filter(|coefficients| coefficients.len() == 2)?;
            Some(smallvec![self.add(Op::List, &coefficients), self.body(inner)])
        })
    }

    /// The ratio without a common factor, and that factor.
    pub(crate) fn cancelled(&mut self, u: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let ratio = self.rational(u, unknown)?;
        let (factor, rest) = self.common_factor(&ratio)?;
        let (rest, factor) = (self.expression_of(&rest, unknown), self.horner(&factor, unknown));
        Some(smallvec![self.body(rest), self.body(factor)])
    }

    /// The greatest `n` above 1 for which the expression is a ratio in the `n`th power, and that ratio.
    pub(crate) fn powers(&mut self, u: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let ratio = self.rational(u, unknown)?;
        let used = [&ratio.above, &ratio.below]
            .into_iter()
            .flat_map(|side| (0..).zip(side))
            .filter(|&(_, &id)| !self.is_zero(id));
        let step = used.fold(0, |step, (power, _)| integer_divisor(step, power)) as usize;
        let every = |side: &[Id]| side.iter().copied().step_by(step).collect();
        let outer = (step > 1).then(|| Ratio { above: every(&ratio.above), below: every(&ratio.below) })?;
        let outer = self.expression_of(&outer, unknown);
        Some(smallvec![self.number(step as f64), self.body(outer)])
    }
}
