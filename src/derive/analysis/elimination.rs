//! Eliminating unknowns from a system, once its denominators are cleared.

use egg::Id;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Findings;
use super::multinomial::{Fraction, Monomial, Multinomial};
use super::polynomial::integer_divisor;
use super::systems::System;
use crate::derive::graph::Graph;
use crate::rules::term::Op;

/// The most equations that are solved by determinants. More make no short formula.
const MOST_EQUATIONS: usize = 6;

/// The most terms in one of those determinants.
const MOST_TERMS: usize = 48;

/// The determinant of the last rows, in the columns whose bits are set.
fn minor(
    rows: &[Vec<Multinomial>],
    columns: u32,
    known: &mut FxHashMap<u32, Multinomial>,
) -> Option<Multinomial> {
    let Some((row, later)) = rows.split_first() else { return Some(Multinomial::number(1.0)) };
    if let Some(minor) = known.get(&columns) {
        return Some(minor.clone());
    }
    let mut sum = Multinomial::default();
    for (place, column) in (0..row.len()).filter(|column| columns >> column & 1 == 1).enumerate() {
        let term = row[column].times(&minor(later, columns & !(1 << column), known)?);
        sum = if place % 2 == 0 { sum.plus(&term) } else { sum.minus(&term) };
    }
    known.insert(columns, sum.clone());
    Some(sum).filter(|sum| sum.0.len() <= MOST_TERMS)
}

/// Cramer's rule for equations that are 0 and linear in the monomials: each of those times the
/// determinant, and the determinant. It is 0 only where its own terms cancel, so no scale matters.
fn solved(equations: &[Multinomial], monomials: &[Monomial]) -> Option<(Vec<Multinomial>, Multinomial)> {
    let is_main = |id| monomials.iter().any(|monomial| monomial.contains_key(&id));
    let row = |equation: &Multinomial| {
        let mut parts = equation.split(is_main);
        let columns = monomials.iter().cloned().chain([Monomial::new()]);
        let row: Vec<Multinomial> =
            columns.map(|monomial| parts.remove(&monomial).unwrap_or_default()).collect();
        parts.is_empty().then_some(row)
    };
    let rows: Vec<Vec<Multinomial>> = equations.iter().map(row).collect::<Option<_>>()?;
    let (count, mut known) = (monomials.len(), FxHashMap::default());
    let mut without = |column: usize| {
        let sign = if (count - column).is_multiple_of(2) { 1.0 } else { -1.0 };
        Some(minor(&rows, ((2 << count) - 1) & !(1 << column), &mut known)?.map(|number| sign * number))
    };
    let determinant = without(count).filter(|determinant| !determinant.is_zero())?;
    Some(((0..count).map(without).collect::<Option<_>>()?, determinant))
}

/// The sets of so many equations, the earliest first.
fn choices(equations: usize, count: usize) -> impl Iterator<Item = Vec<usize>> {
    let sets =
        (0..1u32 << equations.min(MOST_EQUATIONS + 2)).filter(move |set| set.count_ones() as usize == count);
    sets.map(move |set| (0..equations.min(32)).filter(|index| set >> index & 1 == 1).collect())
}

impl Graph<'_> {
    fn fractions(&mut self, system: &System) -> Option<Vec<Fraction>> {
        system.formulas.iter().map(|&formula| self.expanded(formula, &[])).collect()
    }

    /// What is 0 where the fraction equals the result.
    fn cleared(&self, fraction: &Fraction, result: Id) -> Multinomial {
        let difference = fraction.above.minus(&fraction.below.times(&self.unexpanded(result)));
        let mut divisors = Monomial::new();
        for (&id, &power) in
            difference.0.keys().flatten().filter(|&(&id, &power)| power < 0 && self.has_unknown(id))
        {
            divisors.entry(id).and_modify(|most| *most = (*most).max(-power)).or_insert(-power);
        }
        difference.times(&Multinomial::term(divisors, 1.0))
    }

    fn monomials(&self, equations: &[Multinomial]) -> Vec<Monomial> {
        let parts =
            equations.iter().flat_map(|equation| equation.split(|id| self.has_unknown(id)).into_keys());
        let mut monomials: Vec<Monomial> = parts.filter(|monomial| !monomial.is_empty()).collect();
        monomials.sort();
        monomials.dedup();
        monomials
    }

    /// Whole numbers stay whole, in lowest terms, and any other divisor is divided out.
    fn lowest_quotient(&mut self, above: &Multinomial, below: &Multinomial) -> Id {
        let numbers = || above.0.values().chain(below.0.values());
        let sign = below.0.values().next().map_or(1.0, |first| first.signum());
        let divisor = match below.as_number() {
            _ if numbers().all(|number| number.fract() == 0.0 && number.abs() < 1e15) => {
                sign * numbers().fold(0, |divisor, number| integer_divisor(divisor, number.abs() as u64))
                    as f64
            }
            Some(number) => number,
            None => sign,
        };
        let [above, below] = [above, below].map(|side| side.map(|number| number / divisor));
        self.quotient_of(&above, &below)
    }

    /// For some formulas that are linear in as many parts: the system with those parts in their place,
    /// its results, and the determinant.
    pub(crate) fn eliminated(&mut self, u: Id, y: Id) -> Option<Findings> {
        let mut system = self.system(u, y)?;
        let fractions = self.fractions(&system)?;
        let is_part = |index: &usize| fractions[*index].as_whole().is_some_and(|whole| whole.0.len() == 1);
        let counts = (2..=fractions.len().min(MOST_EQUATIONS)).rev();
        let (chosen, monomials, (values, determinant)) =
            counts.flat_map(|count| choices(fractions.len(), count)).find_map(|chosen| {
                let side = |&index: &usize| {
                    fractions[index]
                        .above
                        .minus(&fractions[index].below.times(&self.unexpanded(system.results[index])))
                };
                let equations: Vec<Multinomial> = chosen.iter().map(side).collect();
                let monomials = self.monomials(&equations);
                (monomials.len() == chosen.len() && !chosen.iter().all(is_part)).then_some(())?;
                let solution = solved(&equations, &monomials)?;
                solution.0.iter().any(|value| !value.is_zero()).then_some((chosen, monomials, solution))
            })?;
        for ((index, monomial), value) in chosen.into_iter().zip(monomials).zip(values) {
            system.formulas[index] = self.term_of(&Multinomial::term(monomial, 1.0));
            system.results[index] = self.lowest_quotient(&value, &determinant);
        }
        let results = self.add(Op::List, &system.results);
        Some(smallvec![self.restated(&system, &[]), results, self.term_of(&determinant)])
    }

    /// For a formula for each item, all with one denominator `d` and linear once that is known: a polynomial
    /// in `d` that is 0, and the items as a function of `d`.
    pub(crate) fn shared_denominator(&mut self, u: Id, y: Id) -> Option<Findings> {
        let system = self.system(u, y).filter(|system| system.formulas.len() == system.items.len())?;
        let fractions = self.fractions(&system).filter(|fractions| fractions.len() <= MOST_EQUATIONS)?;
        let below = &fractions[0].below;
        let (highest, size) = below.0.iter().max_by_key(|(monomial, _)| monomial.values().sum::<i32>())?;
        let is_plain = |id: &Id| system.items.contains(id) || !self.has_unknown(*id);
        let is_shared =
            |fraction: &Fraction| fraction.below == *below && fraction.above.variables().iter().all(is_plain);
        (below.0.len() > 1 && below.variables().iter().all(is_plain) && fractions.iter().all(is_shared))
            .then_some(())?;
        // The unknown stands for `d` here, apart from its items.
        let unknown = self.unknown();
        let d = Multinomial::variable(unknown);
        let equation = |(Fraction { above, .. }, &result): (&Fraction, &Id)| {
            let times = Multinomial::number(above.0.get(highest).map_or(0.0, |own| own / size));
            above.plus(&times.times(&d.minus(below))).minus(&d.times(&self.unexpanded(result)))
        };
        let equations: Vec<Multinomial> = fractions.iter().zip(&system.results).map(equation).collect();
        let monomials: Vec<Monomial> = system.items.iter().map(|&item| [(item, 1)].into()).collect();
        let (values, determinant) = solved(&equations, &monomials)?;
        let determinant = determinant.as_number()?;
        let values: Vec<Multinomial> =
            values.iter().map(|value| value.map(|number| number / determinant)).collect();
        let put_in = |sum: Multinomial, (&item, value)| Some(Multinomial::at(&sum.by_powers(item)?, value));
        let mut powers =
            system.items.iter().zip(&values).try_fold(below.clone(), put_in)?.minus(&d).by_powers(unknown)?;
        powers.drain(..powers.iter().position(|coefficient| !coefficient.is_zero())?);
        let mut in_unknown = |coefficients: &[Multinomial]| {
            let coefficients: Vec<Id> =
                coefficients.iter().map(|coefficient| self.term_of(coefficient)).collect();
            self.horner(&coefficients, unknown)
        };
        let zero = in_unknown(&powers);
        let items: Vec<Id> =
            values.iter().map(|value| Some(in_unknown(&value.by_powers(unknown)?))).collect::<Option<_>>()?;
        let pairs: Vec<(Id, Id)> = system.items.iter().copied().zip(items.iter().copied()).collect();
        let items = self.add(Op::List, &items);
        Some(smallvec![self.restated(&System { formulas: vec![zero], ..system }, &pairs), self.body(items)])
    }

    /// The equations, and each difference of two in which their highest terms cancel. Either can stand
    /// in for the equation whose index comes with it.
    fn combinations(&self, equations: Vec<Multinomial>) -> Vec<(usize, Multinomial)> {
        let mut all: Vec<(usize, Multinomial)> = equations.iter().cloned().enumerate().collect();
        for (index, equation) in equations.iter().enumerate() {
            let degree = |monomial: &Monomial| {
                monomial.iter().filter(|(id, _)| self.has_unknown(**id)).map(|pair| pair.1).sum::<i32>()
            };
            let Some((highest, own)) = equation.0.iter().max_by_key(|(monomial, _)| degree(monomial)) else {
                continue;
            };
            let scaled = |other: &Multinomial| {
                other.0.get(highest).map(|theirs| other.map(|number| number * own / theirs))
            };
            all.extend(
                equations[..index].iter().filter_map(scaled).map(|other| (index, equation.minus(&other))),
            );
        }
        all
    }

    /// For an equation that is linear in one item: the system without both, its results, the function from
    /// its solution to all the items, and that from its solution to what the item was multiplied by.
    pub(crate) fn substituted(&mut self, u: Id, y: Id) -> Option<Findings> {
        let mut system =
            self.system(u, y).filter(|system| (2..=MOST_EQUATIONS).contains(&system.items.len()))?;
        let fractions = self.fractions(&system)?;
        let equations =
            fractions.iter().zip(&system.results).map(|(fraction, &y)| self.cleared(fraction, y)).collect();
        let mut ways = Vec::new();
        for (index, equation) in self.combinations(equations) {
            for &item in &system.items {
                let is_bare = equation.variables().iter().all(|&id| id == item || !self.holds(id, item));
                if let Some(Ok([rest, factor])) =
                    equation.by_powers(item).filter(|_| is_bare).map(<[_; 2]>::try_from)
                {
                    ways.push((index, item, rest, factor));
                }
            }
        }
        // Where the factor is 0 the equation says nothing of the item, so a constant one is best. The first
        // item is kept if it can be, as the greatest root is taken in what is kept.
        let (index, item, rest, factor) = ways.into_iter().rev().min_by_key(|(_, _, rest, factor)| {
            let variables = factor.variables();
            (
                variables.iter().any(|&id| self.has_unknown(id)),
                variables.len(),
                self.monomials(std::slice::from_ref(rest)).len(),
            )
        })?;
        let kept: Vec<Id> = system.items.iter().copied().filter(|&other| other != item).collect();
        let unknown = self.unknown();
        let renamed = if kept.len() == 1 { vec![unknown] } else { self.items_of(unknown, kept.len()) };
        let mut pairs: Vec<(Id, Id)> = kept.into_iter().zip(renamed).collect();
        let (value, factor) =
            (self.lowest_quotient(&rest.map(|number| -number), &factor), self.term_of(&factor));
        let [value, factor] = [value, factor].map(|term| self.replace(term, &pairs));
        pairs.push((item, value));
        system.formulas.remove(index);
        system.results.remove(index);
        let all = self.add(Op::List, &system.items);
        let (all, results) = (self.replace(all, &pairs), self.one_or_list(&system.results));
        Some(smallvec![self.restated(&system, &pairs), results, self.body(all), self.body(factor)])
    }
}
