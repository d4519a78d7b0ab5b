//! Recognises compounds of arithmetic, which act on each element unasked and so need no loop.

use crate::array::Value;
use crate::eval::tacit::{Follower, follow};
use crate::syntax::glyph::Prim;

/// Whether `w F x` is the same as `w F¨ x`, for arguments that agree along their leading axes.
pub(super) fn acts_on_whole(f: &Value, w: Option<&Value>, x: &Value) -> bool {
    let Some(sources) = Analysis::of(f, w.is_some()) else { return false };
    // The result must take its shape from an argument of the highest rank, and enclose nothing.
    let rank = x.rank().max(w.map_or(0, Value::rank));
    let spans_result =
        |argument: &Value| argument.as_array().is_some_and(|a| a.rank() == rank && !a.is_empty());
    rank > 0
        && ((sources & RIGHT != 0 && spans_result(x)) || (sources & LEFT != 0 && w.is_some_and(spans_result)))
}

/// Whether dyadic `f` is scalar and its result follows the shape of its right argument.
pub(super) fn uses_right_argument(f: &Value) -> bool {
    Analysis::of(f, true).is_some_and(|sources| sources & RIGHT != 0)
}

/// Whether monadic `f` is scalar and its result follows the shape of its argument.
pub(super) fn follows_argument(f: &Value) -> bool {
    Analysis::of(f, false) == Some(RIGHT)
}

/// The arguments that a value is computed from.
type Dependence = u8;
const CONSTANT: Dependence = 0;
const LEFT: Dependence = 1;
const RIGHT: Dependence = 2;

struct Analysis;

impl Analysis {
    fn of(f: &Value, dyadic: bool) -> Option<Dependence> {
        follow(&mut Analysis, f, dyadic.then_some(LEFT), RIGHT)
    }
}

impl Follower for Analysis {
    type Result = Dependence;
    const ENTERS_BLOCKS: bool = false;

    fn constant(&mut self, _: &Value) -> Option<Dependence> {
        Some(CONSTANT)
    }

    fn primitive(&mut self, _: Prim, w: Option<Dependence>, x: Dependence) -> Option<Dependence> {
        Some(w.unwrap_or(CONSTANT) | x)
    }

    fn math(&mut self, _: fn(f64) -> f64, x: Dependence) -> Dependence {
        x
    }
}
