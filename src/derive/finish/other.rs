//! Whether an inverse had to choose among preimages, and the assertion that would choose another.

use egg::Id;

use crate::derive::analysis::interval::{Interval, Ranges};
use crate::derive::graph::Graph;
use crate::derive::scalar::without_noise;
use crate::syntax::glyph::Prim;

/// Where the arguments lie that an inverse does not give.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Others {
    /// The function is proved one-to-one on the domain that it asserts.
    None,
    Below(f64),
    Above(f64),
    #[default]
    Unknown,
}

/// How many times a function is cut into pieces, to show that those do not overlap.
const MOST_PIECES: u32 = 6;

impl Graph<'_> {
    /// Bounds on the results, if the function rises or falls on each piece, and the pieces' results at most touch.
    fn one_to_one_range(&mut self, forward: Id, cuts: u32) -> Option<Interval> {
        if self.monotone(forward).is_some() {
            return Some(self.result_range(forward));
        }
        let (pieces, cuts) = (self.cases(forward)?, cuts.checked_sub(1)?);
        let first = self.one_to_one_range(self.child(pieces[0], 0), cuts)?;
        let second = self.one_to_one_range(self.child(pieces[1], 0), cuts)?;
        let both = first.meet(second);
        let do_touch =
            both.high - both.low <= 1e-12 * both.low.abs().min(both.high.abs()).min(1e300) + 1e-300;
        let rises = |graph: &mut Self, at: usize| graph.is_increasing(graph.child(pieces[at], 0));
        // Where they touch, the ends that meet must be at the one break between them.
        (both.low > both.high || (do_touch && rises(self, 0) == rises(self, 1))).then(|| first.hull(second))
    }

    pub(super) fn other_preimages(&mut self, forward: Id, inverse: Id) -> Others {
        let (conditions, value) = self.assertions(forward);
        // Past a remainder, a rule keeps to its own stretch whatever the function asserts.
        let is_remainder = |&id: &Id| matches!(self.prim_call(id), Some((Prim::Modulus, Some(_), _)));
        if !self.is_scalar(value) || self.unknown_parts(value).iter().any(is_remainder) {
            return Others::Unknown;
        }
        let (domain, given) = (self.asserted_domain(&conditions), Ranges::given(self, &[]).of(self, inverse));
        let [low, high] = [given.low, given.high].map(|end| without_noise(end) + 0.0);
        let is_inside = |end: f64| end.abs() < f64::MAX && domain.low < end && end < domain.high;
        match () {
            _ if self.one_to_one_range(forward, MOST_PIECES).is_some() => Others::None,
            _ if is_inside(low) => Others::Below(low),
            _ if is_inside(high) => Others::Above(high),
            _ if given != Interval::ALL && Interval::new(low, high).meet(domain) == domain => Others::None,
            _ => Others::Unknown,
        }
    }
}
