//! Facts about terms, which the conditions of rules ask for.
//!
//! A fact that depends on the value of a constant is worked out on demand and not by an e-class
//! analysis: whatever a derivation reads, the cache must check again before it reuses the result.

mod bits;
mod cases;
mod codes;
mod digits;
mod domain;
mod elements;
mod elimination;
mod factors;
pub(crate) mod interval;
mod joins;
mod kinds;
mod laws;
mod loops;
mod monotone;
mod motion;
mod moves;
mod multinomial;
mod parts;
mod polynomial;
mod rational;
mod rounding;
mod sequences;
mod shift;
mod stretches;
mod substitution;
mod symmetry;
mod systems;
mod threshold;
mod transcendental;
mod waves;

use egg::Id;
use smallvec::{SmallVec, smallvec};

use super::directed::{Certainty, Goal, Search};
use super::oracle::Property;
use crate::limits::ALGEBRA_NODES;
use crate::rules::fact::Fact;
use crate::rules::rule::TRACK;
use crate::rules::term::{Op, SlotKind};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// The terms that a fact gives, in the order of its arguments.
pub(crate) type Findings = SmallVec<[Id; 4]>;

/// The height from which a term counts as a long chain.
const LONG_CHAIN: u32 = 64;
const OUTERMOST_LINKS: usize = 8;

/// The most occurrences of the unknown for an expression to be split into cases.
const MOST_CASES: u32 = 24;

impl Search<'_, '_> {
    /// What a fact can be about. Most have one answer at most, and so one candidate.
    pub(crate) fn candidates(&mut self, fact: Fact, given: &[Id], goal: &Goal) -> Vec<Id> {
        match fact {
            Fact::Part | Fact::Holds => {
                let Some(expression) = self.small_expression(given[0], goal) else { return Vec::new() };
                let mut parts = self.graph.unknown_parts(expression);
                let is_manageable =
                    self.graph.summary(expression).unknowns <= MOST_CASES || fact == Fact::Part;
                parts.retain(|&id| is_manageable && matches!(self.graph.op(id), Op::Call | Op::If));
                let is_symmetric = |prim| matches!(prim, Prim::Equal | Prim::NotEqual);
                let calls: Vec<_> = parts.iter().filter_map(|&id| self.graph.prim_call(id)).collect();
                for (prim, w, x) in
                    calls.into_iter().filter(|&(prim, ..)| fact == Fact::Part && is_symmetric(prim))
                {
                    parts.extend(w.map(|w| self.graph.dyad(x, prim, w)));
                }
                parts
            }
            Fact::Through => {
                let Some(expression) = self.small_expression(given[0], goal) else { return Vec::new() };
                let unknown = self.graph.unknown();
                let mut parts = self.graph.dominators(expression, unknown);
                parts.retain(|&id| *self.graph.op(id) == Op::Call && id != expression);
                parts
            }
            Fact::Trial if self.graph.summary(given[0]).mentions_arguments() => {
                self.graph.node(given[1]).children.to_vec()
            }
            _ => vec![given[0]],
        }
    }

    /// The function as an expression in the unknown, called as the goal is.
    fn expression(&mut self, function: Id, goal: &Goal) -> Id {
        self.graph.open(function, goal.left)
    }

    /// Whether the function is a link deep in a long tacit chain. Were each link written out, a chain
    /// without an inverse would cost the square of its length; the outermost ones stand for the rest.
    fn is_inner_link(&self, function: Id) -> bool {
        let is_block = matches!(self.graph.op(function), Op::Body | Op::Lambda(_) | Op::Mod2(Mod2::Valences));
        !is_block && self.graph.summary(function).height > LONG_CHAIN && self.depth() > OUTERMOST_LINKS
    }

    /// The expression, unless it is too large to be analysed whole. A long chain is only ever peeled.
    fn small_expression(&mut self, function: Id, goal: &Goal) -> Option<Id> {
        let expression = (!self.is_inner_link(function)).then(|| self.expression(function, goal))?;
        let summary = self.graph.summary(expression);
        if summary.unknowns <= 1 && summary.height > LONG_CHAIN {
            return None;
        }
        let budget = std::cell::Cell::new(ALGEBRA_NODES);
        let enters = |id| self.graph.has_unknown(id) && budget.replace(budget.get().saturating_sub(1)) > 0;
        let size = self.graph.subterms(expression, enters).len();
        self.graph.spend_many(size / 8);
        (budget.get() > 0).then_some(expression)
    }

    pub(crate) fn findings(
        &mut self,
        fact: Fact,
        given: &[Id],
        candidate: Id,
        goal: &Goal,
    ) -> Option<Findings> {
        let holds = match Property::of_fact(fact) {
            Some(property) => Some(self.graph.is(given[0], property)),
            None => self.truth(fact, given, goal),
        };
        match holds {
            Some(holds) => holds.then(Findings::new),
            None => self.analyse(fact, given, candidate, goal),
        }
    }

    /// The facts that need no expression.
    fn truth(&mut self, fact: Fact, given: &[Id], goal: &Goal) -> Option<bool> {
        let subject = given[0];
        let headers = match *self.graph.op(subject) {
            Op::Slot(_, SlotKind::Function { headers, .. }) => headers,
            _ => Default::default(),
        };
        Some(match fact {
            Fact::Constant => {
                !self.graph.op(subject).is_function()
                    || self.without_constant_mark(subject) != subject
                    || !matches!(self.graph.op(subject), Op::Body | Op::Lambda(_))
                        && self.is_bound_as_value(subject, goal)
            }
            Fact::Array => {
                let rank = self.graph.monad(Prim::Match, subject);
                matches!(self.graph.op(subject), Op::List | Op::Text(_))
                    || self.graph.is(rank, Property::Positive)
            }
            Fact::Calls => {
                let parts = self.graph.subterms(subject, |_| true);
                parts.iter().filter_map(|&id| self.graph.node(id).as_call()).any(|call| call.f == given[1])
            }
            Fact::Same => subject == given[1],
            Fact::Mentions => match *self.graph.op(given[1]) {
                Op::Prim(prim) => self.graph.summary(subject).mentions_prim(prim),
                _ => self.graph.holds(subject, given[1]),
            },
            Fact::Known => self.graph.summary(subject).is_closed(),
            Fact::Pure => !self.graph.summary(subject).impure,
            Fact::Header if goal.left.is_some() => headers.dyadic,
            Fact::Header => headers.monadic,
            Fact::SwapHeader => headers.swapped,
            Fact::Structural => {
                let tracker = self.graph.add(Op::Goal(TRACK.into()), &[subject]);
                self.solve(tracker, None).blame.is_none()
            }
            Fact::Exact | Fact::Unique => {
                let inverse = self.graph.add(Op::Mod1(Mod1::Undo), &[subject]);
                let wanted = if fact == Fact::Exact { Certainty::Exact } else { Certainty::Unique };
                let solution = self.solve(inverse, None);
                solution.blame.is_none() && solution.step.is_some_and(|step| self.certainty(step) >= wanted)
            }
            _ => return None,
        })
    }

    /// Whether the function stands in the goal as `𝔽˙`, whose mark a variable has taken off.
    fn is_bound_as_value(&mut self, function: Id, goal: &Goal) -> bool {
        let marked = self.graph.add(Op::Mod1(Mod1::Constant), &[function]);
        self.graph.holds(goal.function, marked)
    }

    fn analyse(&mut self, fact: Fact, given: &[Id], candidate: Id, goal: &Goal) -> Option<Findings> {
        let function = given[0];
        let u = match fact {
            _ if self.is_inner_link(function) => return None,
            Fact::Part => return Some(smallvec![self.graph.body(candidate)]),
            Fact::Item => {
                let &Op::Item { index, length } = self.graph.op(function) else { return None };
                return Some([index, length].into_iter().map(|n| self.graph.number(f64::from(n))).collect());
            }
            Fact::Horner => return self.graph.horner_radix(function),
            Fact::Cases => {
                let expression = self.expression(function, goal);
                return self.graph.cases(expression);
            }
            Fact::Body if *self.graph.op(function) == Op::Body => return None,
            Fact::Body => {
                let expression = self.expression(function, goal);
                return Some(smallvec![self.graph.body(expression)]);
            }
            Fact::Repeats => {
                let expression = self.expression(function, goal);
                return (self.graph.summary(expression).unknowns > 1).then(Findings::new);
            }
            Fact::Split | Fact::Holds | Fact::Through | Fact::ShapeOnly => self.expression(function, goal),
            _ => self.small_expression(function, goal)?,
        };
        let graph = &mut self.graph;
        let holds = match fact {
            Fact::Scalar => graph.is_scalar(u),
            Fact::Uniform => graph.is_scalar(u) && !graph.spreads(u),
            Fact::Spreads => graph.is_scalar(u) && graph.spreads(u),
            Fact::KeepsRank => graph.keeps(u, kinds::Kept::Rank),
            Fact::KeepsShape => graph.keeps(u, kinds::Kept::Shape),
            Fact::ShapeOnly => graph.is_shape_only(u),
            Fact::Single => graph.is_single(u),
            Fact::Linear => graph.is_linear(u),
            Fact::Moves => graph.moves(u),
            Fact::Plain => graph.is_plain(u),
            Fact::Places => return graph.places(u),
            Fact::Boolean => graph.is_boolean(u),
            Fact::Increasing => graph.is_increasing(u),
            Fact::Split => return graph.split(u),
            Fact::Holds => return Some(graph.around(u, candidate)),
            Fact::Through => return Some(graph.through(u, candidate)),
            Fact::Shaped => return graph.shaped(u, given[1]),
            Fact::Trial => return Some(graph.trial(u, candidate)),
            Fact::Items => return graph.item_count(u).map(|count| smallvec![graph.number(f64::from(count))]),
            Fact::Picks => return graph.picks_as_items(u),
            Fact::Isolated => return graph.isolated(u),
            Fact::Polynomial => return graph.polynomial(u),
            Fact::Ratio => {
                let unknown = graph.unknown();
                return graph.ratio(u, unknown);
            }
            Fact::RatioIn => {
                let variable = self.expression(given[1], goal);
                return self.graph.ratio_in(u, variable);
            }
            Fact::Affine => return graph.affine(u),
            Fact::Cancels => return graph.cancelled(u),
            Fact::Powers => return graph.powers(u),
            Fact::Exponentials => return graph.exponentials(u),
            Fact::Radicals => return graph.radicals(u),
            Fact::Monotone => return graph.monotone(u),
            Fact::Reflected => return graph.reflected(u),
            Fact::Shifted => return graph.shifted(u),
            Fact::Stretches => return graph.stretches(u),
            Fact::Bounded => return graph.bounded(u),
            Fact::Sinusoid => return graph.sinusoid(u),
            Fact::Circular => return graph.circular(u),
            Fact::Turns => return graph.turns(u),
            Fact::LineAndExponential => return graph.line_and_exponential(u),
            Fact::Raised => return graph.raised(u),
            Fact::Logarithms => return graph.logarithms(u),
            Fact::Reduced => return graph.reduced(u),
            Fact::Eliminated => return graph.eliminated(u, given[1]),
            Fact::Denominator => return graph.shared_denominator(u, given[1]),
            Fact::Substituted => return graph.substituted(u, given[1]),
            Fact::Polar => return graph.polar(u, given[1]),
            Fact::Scaled => return graph.scaled(u),
            Fact::Ended => return graph.ended(u),
            Fact::Boxed => return graph.boxed(u),
            Fact::Unrolled => return graph.unrolled(u),
            Fact::Reused => return graph.reused(u, given[1]),
            Fact::Threshold => return graph.threshold(u),
            Fact::Simpler => return self.simpler(u),
            _ => return graph.code_findings(fact, u, given),
        };
        holds.then(Findings::new)
    }
}
