//! Recognises compounds of arithmetic, which act on each element unasked and so need no loop.

use crate::array::{DerivedKind, Value, is_scalar_dyad, is_scalar_monad};
use crate::eval::system::SystemFunction;
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// Whether the primitive pervades its arguments.
pub(crate) fn is_scalar_primitive(prim: Prim, dyadic: bool) -> bool {
    if dyadic { is_scalar_dyad(prim) } else { is_scalar_monad(prim) }
}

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

/// The arguments that a value is computed from.
type Sources = u8;
const CONSTANT: Sources = 0;
const LEFT: Sources = 1;
const RIGHT: Sources = 2;

struct Analysis {
    /// A function that is small as a graph can be huge as a tree.
    parts_left: u32,
}

impl Analysis {
    fn of(f: &Value, dyadic: bool) -> Option<Sources> {
        Analysis { parts_left: 200 }.call(f, dyadic.then_some(LEFT), RIGHT)
    }

    /// `None` if some step is not scalar.
    fn call(&mut self, f: &Value, w: Option<Sources>, x: Sources) -> Option<Sources> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        let derived = match f {
            Value::Number(_) | Value::Char(_) => return Some(CONSTANT),
            Value::Prim(Prim::Right) => return Some(x),
            Value::Prim(Prim::Left) => return Some(w.unwrap_or(x)),
            &Value::Prim(prim) if is_scalar_primitive(prim, w.is_some()) => {
                return Some(w.unwrap_or(CONSTANT) | x);
            }
            Value::Object(_) if w.is_none() => return SystemFunction::of(f)?.scalar().map(|_| x),
            Value::Derived(derived) => derived,
            _ => return None,
        };
        match (derived.kind, &derived.parts) {
            (DerivedKind::Train3, [f, g, h]) => {
                let (left, right) = (self.call(f, w, x)?, self.call(h, w, x)?);
                self.call(g, Some(left), right)
            }
            (DerivedKind::Train2, [f, g, _]) | (_, [f, Value::Mod2(Mod2::Atop), g]) => {
                let right = self.call(g, w, x)?;
                self.call(f, None, right)
            }
            (_, [Value::Number(_) | Value::Char(_), Value::Mod1(Mod1::Constant), _]) => Some(CONSTANT),
            (_, [f, Value::Mod1(Mod1::Swap), _]) => self.call(f, Some(x), w.unwrap_or(x)),
            (_, [f, Value::Mod2(Mod2::Over), g]) => {
                let left = match w {
                    Some(w) => Some(self.call(g, None, w)?),
                    None => None,
                };
                let right = self.call(g, None, x)?;
                self.call(f, left, right)
            }
            (_, [f, Value::Mod2(Mod2::Before), g]) => {
                let left = self.call(f, None, w.unwrap_or(x))?;
                self.call(g, Some(left), x)
            }
            (_, [f, Value::Mod2(Mod2::After), g]) => {
                let right = self.call(g, None, x)?;
                self.call(f, Some(w.unwrap_or(x)), right)
            }
            (_, [f, Value::Mod2(Mod2::Valences), g]) => self.call(if w.is_some() { g } else { f }, w, x),
            _ => None,
        }
    }
}
