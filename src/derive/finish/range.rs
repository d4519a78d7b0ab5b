//! States an inverse's guards as one range of its own argument.

use egg::Id;

use super::Guard;
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::saturate::extract::width;
use crate::derive::scalar::{Scalar, mirrored};
use crate::derive::substitute::Substitution;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim::{self, *};

/// Another BQN may read the last bit of a longer number differently.
const WIDEST_BOUND: u64 = 9;

#[derive(Clone, Copy, PartialEq)]
struct End {
    at: f64,
    is_closed: bool,
}

/// Stretches of numbers, each from its low end to its high one.
#[derive(Clone, PartialEq)]
struct Set(Vec<[End; 2]>);

const INFINITY: f64 = f64::INFINITY;

impl Set {
    fn of(comparison: Prim, bound: f64) -> Option<Set> {
        let end = |at, is_closed| End { at, is_closed };
        let below = |is_closed| [end(-INFINITY, false), end(bound, is_closed)];
        let above = |is_closed| [end(bound, is_closed), end(INFINITY, false)];
        Some(Set(match comparison {
            Less | LessEqual => vec![below(comparison == LessEqual)],
            Greater | GreaterEqual => vec![above(comparison == GreaterEqual)],
            NotEqual => vec![below(false), above(false)],
            _ => return None,
        }))
    }

    fn all() -> Set {
        Set(vec![[-INFINITY, INFINITY].map(|at| End { at, is_closed: false })])
    }

    fn meet(&self, other: &Set) -> Set {
        let inner = |a: End, b: End, is_low: bool| match a.at == b.at {
            true => End { is_closed: a.is_closed && b.is_closed, ..a },
            false if (a.at > b.at) == is_low => a,
            false => b,
        };
        let pairs = self
            .0
            .iter()
            .flat_map(|a| other.0.iter().map(move |b| [inner(a[0], b[0], true), inner(a[1], b[1], false)]));
        Set(pairs
            .filter(|[low, high]| low.at < high.at || (low.at == high.at && low.is_closed && high.is_closed))
            .collect())
    }

    /// The image under a function that is monotone on each stretch.
    fn map(&self, function: impl Fn(f64) -> f64) -> Set {
        let image = |stretch: &[End; 2]| {
            let [a, b] = stretch.map(|end| End {
                at: function(end.at),
                is_closed: end.is_closed && function(end.at).is_finite(),
            });
            if a.at <= b.at { [a, b] } else { [b, a] }
        };
        Set(self.0.iter().map(image).collect())
    }

    fn part(&self, comparison: Prim) -> Set {
        self.meet(&Set::of(comparison, 0.0).unwrap_or_else(Set::all))
    }

    fn with(mut self, other: Set) -> Set {
        self.0.extend(other.0);
        self.0.sort_by(|a, b| a[0].at.total_cmp(&b[0].at));
        self.0.dedup_by(|later, earlier| {
            let touches = later[0].at == earlier[1].at && (later[0].is_closed || earlier[1].is_closed);
            earlier[1] = if touches { later[1] } else { earlier[1] };
            touches
        });
        self
    }

    /// The numbers that `k` divided by lies in the set.
    fn under(&self, k: f64) -> Set {
        self.part(Greater).map(|y| k / y.abs()).with(self.part(Less).map(|y| -k / y.abs()))
    }
}

impl Graph<'_> {
    /// The values of `y` for which the term lies in the set, if the term is a chain of steps that tell.
    fn preimage(&mut self, mut term: Id, mut set: Set, y: Id) -> Option<Set> {
        while term != y {
            let call = self.scalar_call(term)?;
            let (left, right) = (call.w.and_then(|w| self.value(w)), self.value(call.x));
            term = if right.is_some() { call.w? } else { call.x };
            let is_square =
                call.w == Some(call.x) || (call.function == Scalar::Prim(Power) && right == Some(2.0));
            let natural = set.part(GreaterEqual);
            set = match (call.function, call.w.is_some(), left, right) {
                (Scalar::Prim(Multiply | Power), true, ..) if is_square => {
                    natural.map(f64::sqrt).with(natural.map(|y| -y.sqrt()))
                }
                (Scalar::Prim(Add), true, ..) => left.or(right).map(|k| set.map(|y| y - k))?,
                (Scalar::Prim(Subtract), true, None, Some(k)) => set.map(|y| y + k),
                (Scalar::Prim(Subtract), true, Some(k), None) => set.map(|y| k - y),
                (Scalar::Prim(Subtract), false, ..) => set.map(|y| -y),
                (Scalar::Prim(Not), false, ..) => set.map(|y| 1.0 - y),
                (Scalar::Prim(Multiply), true, ..) => {
                    left.or(right).filter(|&k| k != 0.0).map(|k| set.map(|y| y / k))?
                }
                (Scalar::Prim(Divide), true, None, Some(k)) => set.map(|y| y * k),
                (Scalar::Prim(Divide), true, Some(k), None) => set.under(k),
                (Scalar::Prim(Divide), false, ..) => set.under(1.0),
                (Scalar::Prim(Modulus), false, ..) => natural.map(|y| -y).with(natural),
                (Scalar::Prim(Root), false, ..) => natural.map(|y| y * y),
                (Scalar::Prim(Root), true, Some(k), None) => natural.map(|y| y.powf(k)),
                (Scalar::Prim(Power), true, None, Some(k)) if k.fract() != 0.0 => {
                    natural.map(|y| y.powf(1.0 / k))
                }
                (Scalar::Prim(Power), false, ..) => set.part(Greater).map(f64::ln),
                (Scalar::Prim(Power), true, Some(k), None) => set.part(Greater).map(|y| y.ln() / k.ln()),
                (Scalar::Log, false, ..) => set.map(f64::exp),
                (Scalar::Log, true, Some(k), None) => set.map(|y| k.powf(y)),
                _ => return None,
            };
            set = set.with(Set(Vec::new()));
        }
        Some(set)
    }

    fn passing(&mut self, test: Id, y: Id) -> Option<Set> {
        let test = if *self.op(test) == Op::All { self.child(test, 0) } else { test };
        match self.prim_call(test)? {
            (And, Some(w), x) => Some(self.passing(w, y)?.meet(&self.passing(x, y)?)),
            (prim, Some(w), x) if let Some(bound) = self.value(x) => {
                self.preimage(w, Set::of(prim, bound)?, y)
            }
            (prim, Some(w), x) => {
                let set = Set::of(mirrored(prim), self.value(w)?)?;
                self.preimage(x, set, y)
            }
            _ => None,
        }
    }

    /// The term with the guards that tell of a range made one, and whether those were all and the bounds are short.
    pub(super) fn with_range(&mut self, guarded: Id, y: Id, reads_constants: bool) -> (Id, bool) {
        let (guards, value) = self.leading_guards(guarded);
        let has_inner = self.subterms(value, |_| true).iter().any(|&id| *self.op(id) == Op::Guard);
        if !reads_constants || guards.is_empty() {
            return (guarded, guards.is_empty() && !has_inner);
        }
        let (mut set, mut others, mut is_elementwise) = (Set::all(), Vec::new(), true);
        for guard in guards {
            let is_own = matches!(self.op(guard.message), Op::Expected(_));
            match self.passing(guard.condition, y).filter(|_| is_own) {
                Some(passing) => {
                    set = set.meet(&passing);
                    is_elementwise &= *self.op(guard.condition) == Op::All;
                }
                None => others.push(guard),
            }
        }
        let set = set.map(|at| Some(rounded(at)).filter(|&short| width(short) <= WIDEST_BOUND).unwrap_or(at));
        let is_short = set.0.iter().flatten().all(|end| width(end.at) <= WIDEST_BOUND);
        let is_whole = others.is_empty() && !has_inner && is_short;
        if set != Set::all() {
            let Some((test, words)) = self.stated(&set, y) else { return (guarded, false) };
            let condition = if is_elementwise { self.add(Op::All, &[test]) } else { test };
            others.insert(
                0,
                Guard { condition, message: self.leaf(Op::Expected(format!("𝕩 must {words}").into())) },
            );
        }
        (self.after_guards(&others, value), is_whole)
    }

    /// The test for a set, and the same in words.
    fn stated(&mut self, set: &Set, y: Id) -> Option<(Id, String)> {
        let shown = |end: End| {
            if end.at.abs() == std::f64::consts::PI {
                format!("{}π", if end.at < 0.0 { "¯" } else { "" })
            } else {
                shown(end.at)
            }
        };
        let mut test = |end: End, closed: Prim, open: Prim, is_turned: bool| {
            let (bound, prim) = (self.number(end.at + 0.0), if end.is_closed { closed } else { open });
            if is_turned { self.dyad(bound, mirrored(prim), y) } else { self.dyad(y, prim, bound) }
        };
        let above = |end: End| match (end.at == 0.0, end.is_closed) {
            (true, false) => "be positive".to_owned(),
            (true, true) => "not be negative".to_owned(),
            (_, is_closed) => format!("be {} {}", if is_closed { "at least" } else { "above" }, shown(end)),
        };
        let below =
            |end: End| format!("be {} {}", if end.is_closed { "at most" } else { "below" }, shown(end));
        Some(match set.0[..] {
            [[low, high]] if high.at == INFINITY => (test(low, GreaterEqual, Greater, false), above(low)),
            [[low, high]] if low.at == -INFINITY => (test(high, LessEqual, Less, false), below(high)),
            [[low, high]] => {
                let tests = (test(low, GreaterEqual, Greater, true), test(high, LessEqual, Less, false));
                (self.dyad(tests.0, And, tests.1), format!("lie between {} and {}", shown(low), shown(high)))
            }
            [[first, high], [low, last]]
                if first.at == -INFINITY && last.at == INFINITY && low.at == high.at =>
            {
                (test(low, NotEqual, NotEqual, false), format!("not be {}", shown(low)))
            }
            [[first, high], [low, last]] if first.at == -INFINITY && last.at == INFINITY => {
                let tests = (test(high, LessEqual, Less, false), test(low, GreaterEqual, Greater, false));
                (
                    self.dyad(tests.0, Or, tests.1),
                    format!("not lie between {} and {}", shown(high), shown(low)),
                )
            }
            _ => return None,
        })
    }

    /// Whether the function gives each closed end of the range exactly, so that rounding cannot put a result outside.
    pub(super) fn holds_at_ends(
        &mut self,
        ranged: Id,
        plain: Id,
        forward: Id,
        y: Id,
        reads_constants: bool,
    ) -> bool {
        let (guards, _) = self.leading_guards(ranged);
        let (Some(guard), &Op::Arg(level, _), true) = (guards.first(), self.op(y), reads_constants) else {
            return guards.is_empty();
        };
        let tests = self.subterms(guard.condition, |_| true).into_iter().filter_map(|id| self.prim_call(id));
        let closed = tests.filter(|(prim, ..)| matches!(prim, LessEqual | GreaterEqual));
        let ends: Vec<Id> = closed.map(|(_, w, x)| w.filter(|&w| w != y).unwrap_or(x)).collect();
        let is_scalar = self.is_scalar(forward);
        ends.into_iter().all(|end| {
            let end = if is_scalar { end } else { self.add(Op::List, &[end]) };
            let x = Substitution::of_arguments(level, None, end).apply(self, plain);
            let back = Substitution::of_unknown(x).apply(self, forward);
            let agrees = self.dyad(end, Match, back);
            self.is(agrees, Property::One)
        })
    }
}

fn rounded(number: f64) -> f64 {
    Some(format!("{number:.12e}").parse().unwrap_or(number))
        .filter(|_| number.abs() > 1e-15)
        .unwrap_or(number)
        + 0.0
}

fn shown(number: f64) -> String {
    let is_plain = number == 0.0 || (1e-4..1e15).contains(&number.abs());
    let number = format!("{number:.6e}").parse().unwrap_or(number) + 0.0;
    if is_plain { number.to_string() } else { format!("{number:e}") }.replace('-', "¯")
}
