//! Expressions that hold the unknown both inside and outside an exponential or a logarithm.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::multinomial::Multinomial;
use super::rational::Ratio;
use crate::derive::graph::Graph;
use crate::derive::scalar::{Scalar, ScalarCall};
use crate::rules::term::Op;
use crate::syntax::glyph::Mod1;
use crate::syntax::glyph::Prim::*;

impl Graph<'_> {
    /// `[offset, rate]` of a linear form in the unknown.
    pub(super) fn linear_form(&mut self, id: Id) -> Option<[Id; 2]> {
        let unknown = self.unknown();
        self.coefficients(id, unknown)?.try_into().ok()
    }

    fn natural_logarithm(&mut self, x: Id) -> Id {
        let power = self.leaf(Op::Prim(Power));
        let logarithm = self.add(Op::Mod1(Mod1::Undo), &[power]);
        self.call(logarithm, None, x)
    }

    /// `[s, r]` for a term that is `⋆s+r×𝕩` once it is raised to the power.
    fn exponent(&mut self, id: Id, power: f64) -> Option<[Id; 2]> {
        let (Power, base, exponent) = self.prim_call(id)? else { return None };
        let mut scale = self.number(power);
        if let Some(base) = base {
            let logarithm = Some(base)
                .filter(|&base| !self.has_unknown(base))
                .map(|base| self.natural_logarithm(base))?;
            scale = self.tidy(Multiply, Some(scale), logarithm);
        }
        Some(self.linear_form(exponent)?.map(|term| self.tidy(Multiply, Some(scale), term)))
    }

    /// The expression with the functions of `•math` that abbreviate exponentials written out.
    pub(super) fn with_exponentials(&mut self, u: Id) -> Id {
        let mut pairs = Vec::new();
        for id in self.unknown_parts(u) {
            let Some(ScalarCall { function: Scalar::Math(path), w: None, x }) = self.scalar_call(id) else {
                continue;
            };
            let (negated, [one, two]) =
                (self.monad(Subtract, x), [1.0, 2.0].map(|number| self.number(number)));
            let [up, down] = [x, negated].map(|exponent| self.monad(Power, exponent));
            let [odd, even] = [Subtract, Add].map(|prim| self.dyad(up, prim, down));
            let (w, prim, x) = match &*path {
                "math.expm1" => (up, Subtract, one),
                "math.sinh" => (odd, Divide, two),
                "math.cosh" => (even, Divide, two),
                "math.tanh" => (odd, Divide, even),
                _ => continue,
            };
            pairs.push((id, self.dyad(w, prim, x)));
        }
        self.replace(u, &pairs)
    }

    /// `⟨c,b,m,n⟩` and `⟨s,r⟩`, for an expression that is `c+(b×𝕩)+(m+n×𝕩)×⋆s+r×𝕩`.
    pub(crate) fn line_and_exponential(&mut self, u: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let u = self.with_exponentials(u);
        let fraction = self.expanded(u, &[])?;
        let mut parts = fraction.as_whole()?.split(|id| id != unknown && self.has_unknown(id));
        let plain = parts.remove(&Default::default()).unwrap_or_default();
        let (monomial, factor) =
            parts.pop_first().filter(|(monomial, _)| parts.is_empty() && monomial.len() == 1)?;
        let (&exponential, &power) = monomial.first_key_value()?;
        let exponent = self.exponent(exponential, f64::from(power))?;
        let mut coefficients = Vec::new();
        for side in [plain, factor] {
            let mut powers = side.by_powers(unknown).filter(|powers| powers.len() <= 2)?;
            powers.resize(2, Multinomial::default());
            coefficients.extend(powers.iter().map(|coefficient| self.term_of(coefficient)));
        }
        Some(smallvec![self.add(Op::List, &coefficients), self.add(Op::List, &exponent)])
    }

    /// The argument of a logarithm, and the base unless that is e.
    fn logarithm_of(&mut self, id: Id) -> Option<(Id, Option<Id>)> {
        let (call, one) = (self.scalar_call(id)?, self.number(1.0));
        match &call.function {
            Scalar::Log if call.w.is_none_or(|base| !self.has_unknown(base)) => Some((call.x, call.w)),
            Scalar::Math(path) if &**path == "math.log1p" => Some((self.dyad(one, Add, call.x), None)),
            Scalar::Math(path) => {
                Some((call.x, Some(self.number(path.strip_prefix("math.log")?.parse().ok()?))))
            }
            _ => None,
        }
    }

    /// The unknown for which a ratio of linear forms has a value.
    fn where_ratio_is(&mut self, ratio: Id, value: Id) -> Option<Id> {
        let (unknown, zero) = (self.unknown(), self.number(0.0));
        let Ratio { above, below } = self.rational(ratio, unknown)?;
        (above.len().max(below.len()) == 2).then_some(())?;
        let [offset, rate] = [0, 1].map(|power| {
            let [own, divisor] = [&above, &below].map(|side| side.get(power).copied().unwrap_or(zero));
            let product = self.tidy(Multiply, Some(divisor), value);
            self.tidy(Subtract, Some(own), product)
        });
        let offset = self.tidy(Subtract, None, offset);
        Some(self.tidy(Divide, Some(offset), rate))
    }

    /// `G` and the natural logarithm `H` of a ratio of linear forms, for an expression that is `G∘H` and holds that logarithm.
    pub(crate) fn logarithms(&mut self, u: Id) -> Option<Findings> {
        self.assertions(u).0.is_empty().then_some(())?;
        let (parts, unknown) = (self.unknown_parts(u), self.unknown());
        let logarithms: Vec<_> = parts.iter().filter_map(|&id| Some((id, self.logarithm_of(id)?))).collect();
        let &(first, (argument, first_base)) = logarithms.first()?;
        let exponential = self.monad(Power, unknown);
        let mut pairs = vec![(unknown, self.where_ratio_is(argument, exponential)?), (argument, exponential)];
        for (id, (own, base)) in logarithms {
            let divisor = base.map(|base| self.natural_logarithm(base));
            pairs.push((id, divisor.map_or(unknown, |divisor| self.dyad(unknown, Divide, divisor))));
            (own == argument).then_some(())?;
        }
        for id in parts {
            if let Some((_, power)) = self.root(id).filter(|&(base, _)| base == argument) {
                let power = self.number(power);
                let exponent = self.dyad(power, Multiply, unknown);
                pairs.push((id, self.monad(Power, exponent)));
            }
        }
        let outer = self.replace(u, &pairs);
        let inner = if first_base.is_none() { first } else { self.natural_logarithm(argument) };
        Some(smallvec![self.body(outer), self.body(inner)])
    }
}
