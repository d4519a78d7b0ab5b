//! Under a chain of picks, which allocates nothing when the arrays on the way have one owner.

use smallvec::SmallVec;

use crate::array::primitives::select::{flat_position, is_one_index};
use crate::array::{Array, Data, Kind, Result, Value};

/// The position of an element in each of several nested arrays, from the outermost in.
pub(crate) struct Path(SmallVec<[u32; 4]>);

/// The element of `x` that `w⊑` picks, or `⊑` without `w`, if it picks just one.
#[inline]
pub(super) fn position(w: Option<&Value>, x: &Array) -> Option<usize> {
    match (w, x.shape()) {
        (None, _) => (!x.is_empty()).then_some(0),
        (Some(&Value::Number(index)), &[length]) => {
            let whole = index as i64;
            let position = if whole < 0 { whole + length as i64 } else { whole } as usize;
            (whole as f64 == index && position < length).then_some(position)
        }
        (Some(w), shape) => is_one_index(w).then(|| flat_position(w, shape).ok())?,
    }
}

/// Overwrites one element, copying the array only if it must.
#[inline]
pub(super) fn replace(array: &mut Array, position: usize, new: Value) -> Result<()> {
    // The only element can change type and leave the array flat.
    if array.len() == 1 && array.kind() != Kind::Boxed && Kind::of(&new) != Kind::Boxed {
        *array = Array::single(array.shape(), new);
    } else {
        array.data_mut(Kind::of(&new))?.set(position, new);
    }
    Ok(())
}

impl Path {
    /// Picks with each left argument in turn, `None` standing for monadic `⊑`. Declines unless
    /// every step takes one element of an array.
    #[inline]
    pub(crate) fn get<'a>(
        picks: impl IntoIterator<Item = Option<&'a Value>>,
        x: &Value,
    ) -> Option<(Value, Path)> {
        let (mut picks, mut positions) = (picks.into_iter(), SmallVec::new());
        let (mut array, mut pick) = (x.as_array()?, picks.next()?);
        loop {
            let position = position(pick, array)?;
            positions.push(position as u32);
            let Some(next) = picks.next() else { return Some((array.get(position), Path(positions))) };
            (array, pick) = (array.as_slice::<Value>()?[position].as_array()?, next);
        }
    }

    /// Puts `new` into `x`, the value that `get` saw. Only an allocation can fail, and `x` then
    /// has the value that it had.
    #[inline]
    pub(crate) fn put(&self, mut x: &mut Value, new: Value) -> Result<()> {
        let mut positions = self.0.iter().map(|&position| position as usize).peekable();
        while let (Value::Array(array), Some(position)) = (x, positions.next()) {
            if positions.peek().is_none() {
                return replace(array, position, new);
            }
            let Data::Boxed(items) = array.data_mut(Kind::Boxed)? else { break };
            x = &mut items[position];
        }
        unreachable!("a path is put into the value that it was taken from")
    }
}
