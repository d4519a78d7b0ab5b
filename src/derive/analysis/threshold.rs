//! An expression on either side of the point where a comparison, a minimum or a maximum in it turns.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::interval::Ranges;
use crate::derive::graph::Graph;
use crate::derive::scalar::is_comparison;
use crate::syntax::glyph::Prim::{self, *};

fn turns(prim: Prim) -> bool {
    is_comparison(prim) || matches!(prim, Floor | Ceiling)
}

impl Graph<'_> {
    /// The point, and the expression for an unknown below it and above it.
    pub(crate) fn threshold(&mut self, u: Id) -> Option<Findings> {
        let point = self.unknown_parts(u).into_iter().find_map(|id| self.turning_point(id))?;
        let (unknown, point) = (self.unknown(), self.number(point + 0.0));
        let [below, above] = [Less, Greater].map(|side| {
            let condition = self.dyad(unknown, side, point);
            self.settled(u, condition)
        });
        (below != u && above != u).then(|| smallvec![point, self.body(below), self.body(above)])
    }

    fn turning_point(&mut self, id: Id) -> Option<f64> {
        let (_, w, x) = self.prim_call(id).filter(|&(prim, ..)| turns(prim))?;
        let (difference, unknown) = (self.dyad(w?, Subtract, x), self.unknown());
        let coefficients = self.coefficients(difference, unknown)?;
        let &[offset, rate] = &self.numbers_of(&coefficients)?[..] else { return None };
        Some(-offset / rate)
    }

    /// The expression with every turn that the condition decides replaced by its outcome.
    fn settled(&mut self, mut u: Id, condition: Id) -> Id {
        let mut ranges = Ranges::given(self, &[condition]);
        for id in self.unknown_parts(u).into_iter().rev() {
            let Some((prim, Some(w), x)) = self.prim_call(id).filter(|&(prim, ..)| turns(prim)) else {
                continue;
            };
            let (left, right) = (ranges.of(self, w), ranges.of(self, x));
            let outcome = match prim {
                Floor | Ceiling if left.high <= right.low => Some(if prim == Floor { w } else { x }),
                Floor | Ceiling if right.high <= left.low => Some(if prim == Floor { x } else { w }),
                Floor | Ceiling => None,
                _ => ranges.of(self, id).as_point().map(|truth| self.number(truth)),
            };
            u = outcome.map_or(u, |outcome| self.replace(u, &[(id, outcome)]));
        }
        u
    }
}
