//! Each (`¨`) and Table (`⌜`).

use super::results::Results;
use super::scalar::{acts_on_whole, uses_right_argument};
use super::{Callee, agreeing_frame};
use crate::array::{self, Array, Data, Result, Shape, Value, element_count, modifiers};
use crate::eval::{Interpreter, inferred};
use crate::syntax::glyph::{Mod1, Prim};

impl Interpreter {
    #[inline(never)]
    pub(super) fn each(&mut self, f: Callee, w: Option<Value>, x: Value) -> Result<Value> {
        if let Some(w) = &w {
            agreeing_frame(w.shape(), x.shape())?;
        }
        if acts_on_whole(f.value, w.as_ref(), &x) {
            return f.call(self, w, x);
        }
        if let Some(result) = f.prim().and_then(|prim| modifiers::each(prim, w.as_ref(), &x)) {
            return Ok(result);
        }
        if let (Value::Number(_) | Value::Char(_), None, Value::Array(array)) = (f.value, &w, &x)
            && !array.is_empty()
        {
            return Ok(Array::new(array.shape(), Data::repeat(f.value, array.len())?).into());
        }
        if let Some((Mod1::Undo, undone)) = f.as_mod1()
            && let Some(result) = inferred::each(self, undone, w.as_ref(), &x)
        {
            return result;
        }
        match w {
            None => map_elements(
                x,
                #[inline(always)]
                |x| f.call(self, None, x),
            ),
            Some(w) => zip_elements(
                w,
                x,
                #[inline(always)]
                |w, x| f.call(self, Some(w), x),
            ),
        }
    }

    #[inline(never)]
    pub(super) fn table(&mut self, f: Callee, w: Option<Value>, x: Value) -> Result<Value> {
        let w = match w {
            Some(w) if w.rank() > 0 && x.rank() > 0 => w,
            w => return self.each(f, w, x),
        };
        if let Some(result) = f.prim().and_then(|prim| modifiers::table(prim, &w, &x)) {
            return Ok(result);
        }
        let shape: Shape = w.shape().iter().chain(x.shape()).copied().collect();
        let count = element_count(&shape)?;
        let (w, x) = (w.into_array(), x.into_array());
        if count > 0 && uses_right_argument(f.value) {
            // Leading-axis agreement spreads each element of `w` over a copy of `x`.
            let copies = Value::from(Array::naturals(&shape));
            let spread = array::dyad(Prim::Reshape, copies, x.into())?;
            return f.call(self, Some(w.into()), spread);
        }
        let mut results = Results::new(count);
        for left in w.iter().take(count) {
            for right in x.iter() {
                results.push(f.call(self, Some(left.clone()), right)?)?;
            }
        }
        results.finish(&shape)
    }
}

/// Calls `f` on each element. An empty array is its own result.
#[inline]
pub(super) fn map_elements(x: Value, mut f: impl FnMut(Value) -> Result<Value>) -> Result<Value> {
    let mut x = match x {
        Value::Array(array) if array.is_empty() => return Ok(array.into()),
        Value::Array(array) => array,
        atom => return Ok(Array::unit(f(atom)?).into()),
    };
    let mut results = Results::new(x.len());
    let is_owned = matches!(x.unique_data(), Some(Data::Boxed(_)));
    for index in 0..x.len() {
        let element = match is_owned.then(|| x.unique_data()) {
            // Moving the elements out lets `f` update them in place.
            Some(Some(Data::Boxed(items))) => std::mem::take(&mut items[index]),
            _ => x.get(index),
        };
        results.push(f(element)?)?;
    }
    results.finish(x.shape())
}

/// Calls `f` on each pair of elements, with leading-axis agreement.
#[inline]
pub(super) fn zip_elements(
    w: Value,
    x: Value,
    mut f: impl FnMut(Value, Value) -> Result<Value>,
) -> Result<Value> {
    let (w, x) = (w.into_array(), x.into_array());
    let shape = agreeing_frame(w.shape(), x.shape())?;
    let (longer, shorter) = if w.rank() > x.rank() { (&w, &x) } else { (&x, &w) };
    if longer.is_empty() {
        return Ok(longer.clone().into());
    }
    let repeats = longer.len() / shorter.len();
    let mut results = Results::new(longer.len());
    for outer in 0..shorter.len() {
        for inner in outer * repeats..(outer + 1) * repeats {
            let (left, right) = if w.rank() > x.rank() { (inner, outer) } else { (outer, inner) };
            results.push(f(w.get(left), x.get(right))?)?;
        }
    }
    results.finish(shape)
}
