//! What each scalar function does to atoms. Every kernel agrees with these definitions.
//!
//! BQN has one zero. Integer storage drops the sign of a zero, so the functions that could reveal
//! that sign add 0 first, which clears it.

use super::elementary::{exp, log};
use crate::array::value::MAX_CHAR;
use crate::array::{Error, Result, Value, bail, matches};
use crate::syntax::glyph::Prim;

/// A function of one number.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unary {
    /// A primitive for which [`is_scalar_monad`] holds.
    Prim(Prim),
    Log,
    Map(fn(f64) -> f64),
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Binary {
    /// A primitive for which [`is_scalar_dyad`] holds.
    Prim(Prim),
    /// The right argument where the left is 1, and `¯∞` elsewhere.
    Keep,
    /// Of two results of `Keep`, the one that was kept.
    Kept,
    /// `(|w-x)<floor+SHARE×|w`
    Within {
        floor: f64,
    },
    /// The same with half the share, and half the usual floor.
    Close,
    Map(fn(f64, f64) -> f64),
}

/// The share of its size by which the final check lets a number miss.
pub(super) const SHARE: f64 = 1e-9;

#[inline]
pub(crate) fn is_scalar_monad(prim: Prim) -> bool {
    use Prim::*;
    matches!(prim, Add | Subtract | Multiply | Divide | Power | Root | Floor | Ceiling | Modulus | Not)
}

#[inline]
pub(crate) fn is_scalar_dyad(prim: Prim) -> bool {
    is_scalar_monad(prim) || is_comparison(prim) || matches!(prim, Prim::And | Prim::Or)
}

#[inline]
pub(crate) fn is_comparison(prim: Prim) -> bool {
    use Prim::*;
    matches!(prim, Less | Greater | NotEqual | Equal | LessEqual | GreaterEqual)
}

/// A scalar primitive on one number; NaN for any other primitive.
#[inline(always)]
pub(crate) fn monad_number(prim: Prim, x: f64) -> f64 {
    match prim {
        Prim::Add => x,
        Prim::Subtract => 0.0 - x,
        Prim::Multiply => {
            if x > 0.0 {
                1.0
            } else if x == 0.0 {
                0.0
            } else {
                -1.0
            }
        }
        Prim::Divide => 1.0 / (x + 0.0),
        Prim::Power => exp(x),
        Prim::Root => x.sqrt(),
        Prim::Floor => x.floor(),
        Prim::Ceiling => x.ceil(),
        Prim::Modulus => x.abs(),
        Prim::Not => 1.0 - x,
        _ => f64::NAN,
    }
}

/// A scalar primitive on two numbers; NaN for any other primitive.
#[inline(always)]
pub(crate) fn dyad_number(prim: Prim, w: f64, x: f64) -> f64 {
    let truth = |holds: bool| if holds { 1.0 } else { 0.0 };
    match prim {
        Prim::Add => w + x,
        Prim::Subtract => w - x,
        Prim::Multiply | Prim::And => w * x,
        Prim::Divide => w / (x + 0.0),
        Prim::Power => power(w, x),
        Prim::Root => power(x, 1.0 / (w + 0.0)),
        Prim::Floor => {
            if x < w {
                x
            } else {
                w
            }
        }
        Prim::Ceiling => {
            if w > x {
                w
            } else {
                x
            }
        }
        Prim::Modulus => modulus(w, x),
        Prim::Not => 1.0 + (w - x),
        Prim::Or => (w + x) - w * x,
        Prim::Less => truth(w < x),
        Prim::Greater => truth(w > x),
        Prim::NotEqual => truth(w != x),
        Prim::Equal => truth(w == x),
        Prim::LessEqual => truth(w <= x),
        Prim::GreaterEqual => truth(w >= x),
        _ => f64::NAN,
    }
}

#[inline]
fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { (base + 0.0).powf(exponent) }
}

#[inline]
fn modulus(w: f64, x: f64) -> f64 {
    let (small_w, small_x) = (w as i32, x as i32);
    if small_w > 0 && f64::from(small_w) == w && f64::from(small_x) == x {
        return small_x.rem_euclid(small_w).into();
    }
    let remainder = x % w;
    if remainder != 0.0 && (x < 0.0) != (w < 0.0) { remainder + w } else { remainder }
}

impl Unary {
    #[inline(always)]
    pub(crate) fn number(self, x: f64) -> f64 {
        match self {
            Unary::Prim(prim) => monad_number(prim, x),
            Unary::Log => log(x),
            Unary::Map(function) => function(x + 0.0),
        }
    }

    pub(crate) fn atom(self, x: &Value) -> Result<Value> {
        match x {
            Value::Number(x) => Ok(self.number(x.get()).into()),
            _ => match self {
                Unary::Prim(prim) => bail!("{}𝕩: expected a number, not {}", prim.glyph(), x.type_name()),
                Unary::Log => bail!("⋆⁼: expected a number, not {}", x.type_name()),
                Unary::Map(_) => bail!("expected a number, not {}", x.type_name()),
            },
        }
    }
}

impl Binary {
    #[inline(always)]
    pub(crate) fn number(self, w: f64, x: f64) -> f64 {
        match self {
            Binary::Prim(prim) => dyad_number(prim, w, x),
            Binary::Keep => {
                if w == 1.0 {
                    x
                } else {
                    f64::NEG_INFINITY
                }
            }
            Binary::Kept => {
                if w == f64::NEG_INFINITY {
                    x
                } else {
                    w
                }
            }
            Binary::Within { floor } => f64::from((w - x).abs() < floor + SHARE * w.abs()),
            Binary::Close => f64::from((w - x).abs() < 5e-13 + SHARE / 2.0 * w.abs()),
            Binary::Map(function) => function(w + 0.0, x + 0.0),
        }
    }

    pub(crate) fn atoms(self, w: &Value, x: &Value) -> Result<Value> {
        use Value::{Char, Number};
        let prim = match (self, w, x) {
            (_, Number(w), Number(x)) => return Ok(self.number(w.get(), x.get()).into()),
            (Binary::Prim(prim), ..) => prim,
            _ => bail!("expected numbers, not {} and {}", w.type_name(), x.type_name()),
        };
        match (prim, w, x) {
            (Prim::Equal, ..) => Ok(matches(w, x).into()),
            (Prim::NotEqual, ..) => Ok((!matches(w, x)).into()),
            (Prim::Add, Char(_), Number(_))
            | (Prim::Add, Number(_), Char(_))
            | (Prim::Subtract | Prim::Not, Char(_), Number(_)) => {
                // The sum may round a fraction away.
                let offset = w.as_number().or(x.as_number()).filter(|offset| offset.fract() != 0.0);
                if let Some(offset) = offset.filter(|offset| offset.is_finite()) {
                    let offset = crate::array::display::number(offset);
                    bail!("𝕨{}𝕩: a character can only be moved by an integer, not {offset}", prim.glyph());
                }
                character(prim, dyad_number(prim, position(w), position(x)))
            }
            (Prim::Subtract | Prim::Not, Char(_), Char(_)) => {
                Ok(dyad_number(prim, position(w), position(x)).into())
            }
            (_, Char(_), Char(_)) if is_comparison(prim) => {
                Ok(dyad_number(prim, position(w), position(x)).into())
            }
            // Every character comes after every number.
            (_, Char(_), Number(_)) if is_comparison(prim) => Ok(dyad_number(prim, 1.0, 0.0).into()),
            (_, Number(_), Char(_)) if is_comparison(prim) => Ok(dyad_number(prim, 0.0, 1.0).into()),
            _ => bail!(
                "𝕨{}𝕩: not defined when 𝕨 is {} and 𝕩 is {}",
                prim.glyph(),
                w.type_name(),
                x.type_name()
            ),
        }
    }
}

fn position(atom: &Value) -> f64 {
    crate::array::memory::data::Element::to_f64(atom)
}

fn character(prim: Prim, code: f64) -> Result<Value> {
    if code <= f64::from(MAX_CHAR) && f64::from(code as u32) == code {
        return Ok(Value::character(code as u32));
    }
    let code = crate::array::display::number(code);
    Err(Error::new(format!("𝕨{}𝕩: there is no character with code point {code}", prim.glyph())))
}
