//! Simple changes under a chain of picks. They call no function, so one walk down does.

use super::path::{position, replace};
use crate::array::{
    Data, DerivedKind, Kind, Value, dyad_on_numbers, is_scalar_dyad, is_scalar_monad, monad_on_number,
};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// A function of one element that has no effect and cannot fail on a number.
pub(crate) enum Change<'a> {
    To(&'a Value),
    Monad(Prim),
    WithLeft(f64, Prim),
    WithRight(Prim, f64),
}

impl Change<'_> {
    #[inline(always)]
    pub(crate) fn of(f: &Value) -> Option<Change<'_>> {
        Some(match f {
            Value::Derived(derived) => match (derived.kind, &derived.parts) {
                (DerivedKind::Mod2, &[Value::Number(w), Value::Mod2(Mod2::Before), Value::Prim(prim)]) => {
                    is_scalar_dyad(prim).then_some(Change::WithLeft(w.get(), prim))?
                }
                (DerivedKind::Mod2, &[Value::Prim(prim), Value::Mod2(Mod2::After), Value::Number(x)]) => {
                    is_scalar_dyad(prim).then_some(Change::WithRight(prim, x.get()))?
                }
                (DerivedKind::Mod1, [new, Value::Mod1(Mod1::Constant), _]) => Change::To(new),
                _ => return None,
            },
            Value::Number(_) | Value::Char(_) | Value::Array(_) => Change::To(f),
            &Value::Prim(prim) if is_scalar_monad(prim) => Change::Monad(prim),
            _ => return None,
        })
    }

    /// Changes what the picks select, `None` standing for monadic `⊑`. If it declines, `x` has the
    /// value that it had.
    #[inline(always)]
    pub(crate) fn apply<'a>(
        &self,
        mut picks: impl ExactSizeIterator<Item = Option<&'a Value>>,
        mut x: &mut Value,
    ) -> Option<()> {
        loop {
            let Value::Array(array) = x else { return None };
            let position = position(picks.next()?, array)?;
            if picks.len() == 0 {
                let old = || array.get(position).as_number();
                let new = match *self {
                    Change::To(new) => new.clone(),
                    Change::Monad(prim) => Value::number(monad_on_number(prim, old()?)),
                    Change::WithLeft(w, prim) => Value::number(dyad_on_numbers(prim, w, old()?)),
                    Change::WithRight(prim, x) => Value::number(dyad_on_numbers(prim, old()?, x)),
                };
                return replace(array, position, new).ok();
            }
            (array.kind() == Kind::Boxed).then_some(())?;
            let Data::Boxed(items) = array.data_mut(Kind::Boxed).ok()? else { return None };
            x = &mut items[position];
        }
    }
}
