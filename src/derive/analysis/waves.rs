//! Expressions in the sines, cosines and tangents of multiples of one angle.

use std::f64::consts::PI;

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::multinomial::{Fraction, Multinomial};
use crate::derive::graph::Graph;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::*;

const FUNCTIONS: [&str; 3] = ["math.cos", "math.sin", "math.tan"];
const HIGHEST_MULTIPLE: f64 = 6.0;

/// A domain that reaches less far than this into a half turn does so only by rounding.
const GRAZES: f64 = 1e-9;

/// An expression as a ratio of polynomials in the cosine and the sine of `angle`.
struct Waves {
    fraction: Fraction,
    angle: Id,
    cosine: Id,
    sine: Id,
}

/// `[p, q]` for `p+q×other`, where neither holds `other`, since its square is 1 less that of `kept`.
fn reduced(multinomial: &Multinomial, kept: Id, other: Id) -> Option<[Multinomial; 2]> {
    let square = Multinomial::number(1.0).minus(&Multinomial::term([(kept, 2)].into(), 1.0));
    let powers = multinomial.by_powers(other)?;
    Some([0, 1].map(|parity| {
        Multinomial::at(&powers.iter().skip(parity).step_by(2).cloned().collect::<Vec<_>>(), &square)
    }))
}

impl Graph<'_> {
    fn math(&mut self, name: &str, x: Id) -> Id {
        let f = self.leaf(Op::System(name.into()));
        self.call(f, None, x)
    }

    /// The cosine and the sine of a constant.
    fn turned(&mut self, angle: Id) -> [Multinomial; 2] {
        match self.literal(angle) {
            // What is left of a 0 at a multiple of π÷2 is only the rounding of π.
            Some(angle) => [libm::cos(angle), libm::sin(angle)].map(|value| {
                Multinomial::number(if value.abs() < 1e-15 * angle.abs() { 0.0 } else { value })
            }),
            None => [FUNCTIONS[0], FUNCTIONS[1]].map(|name| Multinomial::variable(self.math(name, angle))),
        }
    }

    fn waves(&mut self, u: Id) -> Option<Waves> {
        let mut found = Vec::new();
        for id in self.unknown_parts(u) {
            let Some((kind, angle)) =
                (0..3).find_map(|kind| Some((kind, self.math_argument(id, FUNCTIONS[kind])?)))
            else {
                continue;
            };
            let [offset, rate] = self.linear_form(angle)?;
            found.push((id, kind, offset, rate, self.factored(rate)));
        }
        let &(.., rate, (unit, rest)) =
            found.iter().min_by(|a, b| a.4.0.abs().total_cmp(&b.4.0.abs())).filter(|_| found.len() > 1)?;
        let unknown = self.unknown();
        let angle = self.tidy(Multiply, Some(rate), unknown);
        let [cosine, sine] = [FUNCTIONS[0], FUNCTIONS[1]].map(|name| self.math(name, angle));
        let mut meanings = Vec::new();
        for (id, kind, offset, _, (own, own_rest)) in found {
            let multiple = (own / unit).round();
            (own_rest == rest && (own / unit - multiple).abs() < 1e-14 && multiple.abs() <= HIGHEST_MULTIPLE)
                .then_some(())?;
            let (c, s) =
                (Multinomial::variable(cosine), Multinomial::term([(sine, 1)].into(), multiple.signum()));
            let turn = |[x, y]: [Multinomial; 2], _| {
                [x.times(&c).minus(&y.times(&s)), y.times(&c).plus(&x.times(&s))]
            };
            let [x, y] = (0..multiple.abs() as u8).fold(self.turned(offset), turn);
            meanings.push((
                id,
                [Fraction::whole(x.clone()), Fraction::whole(y.clone()), Fraction { above: y, below: x }]
                    [kind]
                    .clone(),
            ));
        }
        let fraction = self.expanded(u, &meanings)?;
        let variables = [fraction.above.variables(), fraction.below.variables()].concat();
        (variables.iter().all(|&id| id == cosine || id == sine || !self.has_unknown(id))).then_some(Waves {
            fraction,
            angle,
            cosine,
            sine,
        })
    }

    /// `⟨c,a,b⟩` and `t` with the assertions in front, for an expression that is `c+(a×cos t)+b×sin t`.
    pub(crate) fn sinusoid(&mut self, u: Id) -> Option<Findings> {
        let body = self.assertions(u).1;
        let Waves { fraction, angle, cosine, sine } = self.waves(body)?;
        let [even, odd] = reduced(fraction.as_whole()?, sine, cosine)?.map(|part| part.by_powers(sine));
        let (mut even, mut odd) = (even.filter(|even| even.len() <= 3)?, odd.filter(|odd| odd.len() <= 2)?);
        even.resize(3, Multinomial::default());
        odd.resize(2, Multinomial::default());
        let half = |multinomial: &Multinomial| multinomial.map(|number| number / 2.0);
        let (coefficients, multiple) =
            match (even[1].is_zero() && odd[0].is_zero(), even[2].is_zero() && odd[1].is_zero()) {
                (false, true) => ([even[0].clone(), odd[0].clone(), even[1].clone()], 1.0),
                (true, false) => (
                    [even[0].plus(&half(&even[2])), half(&even[2]).map(|number| -number), half(&odd[1])],
                    2.0,
                ),
                _ => return None,
            };
        let (coefficients, multiple) =
            (coefficients.map(|coefficient| self.term_of(&coefficient)), self.number(multiple));
        let angle = self.tidy(Multiply, Some(multiple), angle);
        let angle = self.after_assertions(u, angle);
        Some(smallvec![self.add(Op::List, &coefficients), self.body(angle)])
    }

    /// For a sine, cosine or tangent of the unknown, whose asserted bounds neither hold the principal branch nor
    /// lie in it: that function; the branches to try, counted in half turns from the principal one; and the bounds.
    pub(crate) fn turns(&mut self, u: Id) -> Option<Findings> {
        let ((conditions, body), unknown) = (self.assertions(u), self.unknown());
        let kind = FUNCTIONS.iter().position(|name| self.math_argument(body, name) == Some(unknown))?;
        let domain = self.asserted_domain(&conditions);
        let [low, high] = [domain.low, domain.high].map(|end| end / PI + if kind == 0 { 0.0 } else { 0.5 });
        let nearest = 0f64.min((high - GRAZES).floor()).max((low + GRAZES).floor()) + 0.0;
        let mut branches = Vec::new();
        for branch in [0.0, 1.0, -1.0].map(|step| nearest + step) {
            let share = high.min(branch + 1.0) - low.max(branch);
            branches.extend((share > GRAZES).then(|| self.number(branch)));
            // A whole branch gives every result.
            if share > 1.0 - GRAZES {
                break;
            }
        }
        (!branches.is_empty() && (nearest != 0.0 || branches.len() > 1)).then_some(())?;
        let ends = [domain.low, domain.high].map(|end| self.number(end));
        Some(smallvec![self.child(body, 0), self.add(Op::List, &branches), self.add(Op::List, &ends)])
    }

    /// `G`, and one sine, cosine or tangent `H` with the assertions in front, for an expression that is `G∘H`.
    pub(crate) fn circular(&mut self, u: Id) -> Option<Findings> {
        let (body, unknown) = (self.assertions(u).1, self.unknown());
        let Waves { fraction, angle, cosine, sine } = self.waves(body)?;
        let lowest = |variable| {
            let monomials = fraction.above.0.keys().chain(fraction.below.0.keys());
            (variable, monomials.map(|monomial| -monomial.get(&variable).unwrap_or(&0)).max().unwrap_or(0))
        };
        let divisor = Multinomial::term(
            [cosine, sine].map(lowest).into_iter().filter(|pair| pair.1 != 0).collect(),
            1.0,
        );
        let sides = [&fraction.above, &fraction.below].map(|side| side.times(&divisor));
        let in_one = |kept: Id, other: Id| {
            let [[above, odd_above], [below, odd_below]] =
                [reduced(&sides[0], kept, other)?, reduced(&sides[1], kept, other)?];
            (odd_above.is_zero() && odd_below.is_zero()).then_some((kept, [above, below], kept))
        };
        // If every term has one degree, the cosine divides out and leaves the tangent where the sine was.
        let tangent = self.math(FUNCTIONS[2], angle);
        let in_tangent = || {
            let degree = |monomial: &super::multinomial::Monomial| {
                [cosine, sine].iter().filter_map(|id| monomial.get(id)).sum::<i32>()
            };
            let mut degrees = sides.iter().flat_map(|side| side.0.keys().map(degree));
            let first = degrees.next()?;
            let at_one = |side: &Multinomial| {
                Some(Multinomial::at(&side.by_powers(cosine)?, &Multinomial::number(1.0)))
            };
            degrees.all(|other| other == first).then_some((
                sine,
                [at_one(&sides[0])?, at_one(&sides[1])?],
                tangent,
            ))
        };
        let (variable, [above, below], inner) =
            in_one(sine, cosine).or_else(|| in_one(cosine, sine)).or_else(in_tangent)?;
        let outer = self.quotient_of(&above, &below);
        let (outer, inner) = (self.replace(outer, &[(variable, unknown)]), self.after_assertions(u, inner));
        self.has_unknown(outer).then(|| smallvec![self.body(outer), self.body(inner)])
    }
}
