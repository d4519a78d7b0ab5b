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

impl Graph<'_> {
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
            _ if self.monotone(forward).is_some() => Others::None,
            _ if is_inside(low) => Others::Below(low),
            _ if is_inside(high) => Others::Above(high),
            _ if given != Interval::ALL && Interval::new(low, high).meet(domain) == domain => Others::None,
            _ => Others::Unknown,
        }
    }
}
