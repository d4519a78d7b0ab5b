//! Fold (`´`), Insert (`˝`) and Scan (`` ` ``).

use super::{Callee, shape_text};
use crate::array::{Array, Buffer, Result, Value, bail, modifiers};
use crate::eval::{Interpreter, inferred};
use crate::syntax::glyph::Mod1;

impl Interpreter {
    #[inline(never)]
    pub(super) fn fold(&mut self, f: Callee, w: Option<Value>, x: Value) -> Result<Value> {
        let Some(list) = x.as_array().filter(|array| array.rank() == 1) else {
            bail!("´ needs a list, but 𝕩 is {}", describe(&x));
        };
        if !list.is_empty()
            && let Some(result) = f.prim().and_then(|prim| modifiers::fold(prim, w.as_ref(), &x))
        {
            return Ok(result);
        }
        let mut elements = list.iter().rev();
        match w.or_else(|| elements.next()) {
            Some(initial) => elements.try_fold(initial, |right, left| f.call(self, Some(left), right)),
            None => inferred::identity(self, f.value, Mod1::Fold, x.clone()),
        }
    }

    #[inline(never)]
    pub(super) fn insert(&mut self, f: Callee, w: Option<Value>, x: Value) -> Result<Value> {
        let Some(array) = x.as_array().filter(|array| array.rank() > 0) else {
            bail!("˝ needs an array with at least one axis, but 𝕩 is {}", describe(&x));
        };
        if array.length() > 0
            && let Some(result) = f.prim().and_then(|prim| modifiers::insert(prim, 0, w.as_ref(), &x))
        {
            return Ok(result);
        }
        let mut cells = (0..array.length()).rev().map(|index| array.cell(index).map(Value::from));
        match w.map(Ok).or_else(|| cells.next()) {
            Some(initial) => cells.try_fold(initial?, |right, left| f.call(self, Some(left?), right)),
            None => inferred::identity(self, f.value, Mod1::Insert, x.clone()),
        }
    }

    #[inline(never)]
    pub(super) fn scan(&mut self, f: Callee, w: Option<Value>, x: Value) -> Result<Value> {
        let Some(array) = x.as_array().filter(|array| array.rank() > 0) else {
            bail!("` needs an array with at least one axis, but 𝕩 is {}", describe(&x));
        };
        let cell_shape = &array.shape()[1..];
        if let Some(w) = w.as_ref().filter(|w| w.shape() != cell_shape) {
            bail!(
                "` needs 𝕨 to have the shape of a cell of 𝕩, {}, not {}",
                shape_text(cell_shape),
                shape_text(w.shape())
            );
        }
        if array.is_empty() {
            return Ok(x);
        }
        if let Some(result) = f.prim().and_then(|prim| modifiers::scan(prim, 0, w.as_ref(), &x)) {
            return Ok(result);
        }
        let stride = array.len() / array.length();
        let initial = w.map(Value::into_array);
        let mut results = Buffer::<Value>::with_capacity(array.len())?;
        for (index, element) in array.iter().enumerate() {
            let previous = match index.checked_sub(stride) {
                Some(above) => Some(results[above].clone()),
                None => initial.as_ref().map(|initial| initial.get(index)),
            };
            results.push(if previous.is_some() { f.call(self, previous, element)? } else { element });
        }
        Ok(Array::from_boxed(array.shape(), results, array.prototype()).into())
    }
}

fn describe(value: &Value) -> String {
    if value.is_atom() { value.type_name().to_owned() } else { format!("an array of rank {}", value.rank()) }
}
