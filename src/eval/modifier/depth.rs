//! Depth (`⚇`).

use super::Callee;
use super::each::{map_elements, zip_elements};
use super::scalar::acts_on_whole;
use crate::array::{self, Result, Value};
use crate::eval::Interpreter;

/// How much further to go into an argument.
#[derive(Clone, Copy)]
enum Descent {
    /// Until its depth is at most this.
    AtMost(usize),
    /// This many more levels.
    Levels(u64),
}

impl Descent {
    fn new(depth: i64) -> Descent {
        usize::try_from(depth).map_or(Descent::Levels(depth.unsigned_abs()), Descent::AtMost)
    }

    /// The goal for the elements of `value`, or `None` if `value` has reached this one.
    fn inside(self, value: &Value) -> Option<Descent> {
        match self {
            _ if value.is_atom() => None,
            Descent::AtMost(depth) => (depth == 0 || array::depth(value) > depth).then_some(self),
            Descent::Levels(levels) => levels.checked_sub(1).map(Descent::Levels),
        }
    }
}

impl Interpreter {
    /// `depths` are for `w` and `x`.
    pub(super) fn depth(&mut self, f: Callee, depths: [i64; 2], w: Option<Value>, x: Value) -> Result<Value> {
        if w.as_ref().is_none_or(Value::is_atom) && acts_on_whole(f.value, w.as_ref(), &x) && is_flat(&x) {
            return f.call(self, w, x);
        }
        self.descend(f, depths.map(Descent::new), w, x)
    }

    fn descend(&mut self, f: Callee, goals: [Descent; 2], w: Option<Value>, x: Value) -> Result<Value> {
        let [left, right] = goals;
        let inside = (w.as_ref().and_then(|w| left.inside(w)), right.inside(&x));
        self.nested(|this| match (w, inside) {
            (Some(w), (Some(left), Some(right))) => {
                let is_scalar = is_flat(&w) && is_flat(&x) && acts_on_whole(f.value, Some(&w), &x);
                if is_scalar {
                    return this.each(f, Some(w), x);
                }
                zip_elements(w, x, |w, x| this.descend(f, [left, right], Some(w), x))
            }
            (Some(w), (Some(left), None)) => {
                map_elements(w, |w| this.descend(f, [left, right], Some(w), x.clone()))
            }
            (None, (_, Some(_))) if is_flat(&x) => this.each(f, None, x),
            (w, (_, Some(right))) => map_elements(x, |x| this.descend(f, [left, right], w.clone(), x)),
            (w, _) => f.call(this, w, x),
        })
    }
}

fn is_flat(value: &Value) -> bool {
    value.as_array().is_some_and(|array| array.kind() != array::Kind::Boxed)
}
