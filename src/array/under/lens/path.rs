//! Under a chain of picks, which allocates nothing when the arrays on the way have one owner.

use crate::array::kernel::simd::wrap_to_i32;
use crate::array::memory::data::Element;
use crate::array::memory::storage::same_shape;
use crate::array::primitives::select::{flat_position, is_one_index};
use crate::array::{Array, Data, Kind, Result, Value};

/// The position of an element in each of several nested arrays, from the outermost in.
pub(crate) struct Path {
    positions: [u32; 4],
    length: usize,
}

/// The element of `x` that `w⊑` picks, or `⊑` without `w`, if it picks just one.
#[inline(always)]
pub(crate) fn position(w: Option<&Value>, x: &Array) -> Option<usize> {
    match (w, x.shape()) {
        (None, _) => (!x.is_empty()).then_some(0),
        (Some(&Value::Number(index)), &[length]) => {
            let whole = i64::from(wrap_to_i32(index.get()));
            let position = if whole < 0 { whole + length as i64 } else { whole } as usize;
            (whole as f64 == index.get() && position < length).then_some(position)
        }
        (Some(Value::Array(index)), shape)
            if index.kind().is_integer() && same_shape(index.shape(), &[shape.len()]) =>
        {
            integer_position(index.data(), shape)
        }
        (Some(w), shape) => is_one_index(w).then(|| flat_position(w, shape).ok())?,
    }
}

fn integer_position(index: &Data, shape: &[usize]) -> Option<usize> {
    #[inline(always)]
    fn along<T: Copy + Into<i64>>(index: &[T], shape: &[usize]) -> Option<usize> {
        index.iter().zip(shape).try_fold(0usize, |flat, (&index, &length)| {
            let index = index.into();
            let position = if index < 0 { index + length as i64 } else { index } as usize;
            (position < length).then(|| flat.wrapping_mul(length).wrapping_add(position))
        })
    }
    match index {
        Data::I8(index) => along(index, shape),
        Data::I16(index) => along(index, shape),
        Data::I32(index) => along(index, shape),
        _ => None,
    }
}

/// Overwrites one element, copying the array only if it must.
#[inline(always)]
pub(super) fn replace(array: &mut Array, position: usize, new: Value) -> Result<()> {
    if let Value::Number(number) = new
        && let Some(data) = array.unique_data()
        && overwrite(data, position, number.get())
    {
        return Ok(());
    }
    replace_in_copy(array, position, new)
}

/// Says whether the storage could hold the number.
#[inline(always)]
fn overwrite(data: &mut Data, position: usize, number: f64) -> bool {
    #[inline(always)]
    fn store<T: Copy + Into<f64>>(slot: &mut T, converted: T, number: f64) -> bool {
        (converted.into() == number).then(|| *slot = converted).is_some()
    }
    let whole = wrap_to_i32(number);
    match data {
        Data::I8(numbers) => store(&mut numbers[position], whole as i8, number),
        Data::I16(numbers) => store(&mut numbers[position], whole as i16, number),
        Data::I32(numbers) => store(&mut numbers[position], whole, number),
        Data::F64(numbers) => store(&mut numbers[position], number, number),
        _ => false,
    }
}

#[inline(never)]
fn replace_in_copy(array: &mut Array, position: usize, new: Value) -> Result<()> {
    let kind = Kind::of(&new);
    if kind.is_integer()
        && let Some(copy) =
            array.with_few_changed(kind, |integers| integers[position] = i32::from_value(&new))
    {
        return copy.map(|copy| *array = copy);
    }
    // The only element can change type and leave the array flat.
    if kind != array.kind() && array.len() == 1 && array.kind() != Kind::Boxed && kind != Kind::Boxed {
        *array = Array::single(array.shape(), new);
    } else {
        array.data_mut(kind)?.set(position, new);
    }
    Ok(())
}

impl Path {
    /// Picks with each left argument in turn, `None` standing for monadic `⊑`. Declines unless
    /// every step takes one element of an array, and there are at most four.
    #[inline(always)]
    pub(crate) fn get<'a>(
        picks: impl IntoIterator<Item = Option<&'a Value>>,
        x: &Value,
    ) -> Option<(Value, Path)> {
        let (mut picks, mut path) = (picks.into_iter(), Path { positions: [0; 4], length: 0 });
        let (mut array, mut pick) = (x.as_array()?, picks.next()?);
        loop {
            let position = position(pick, array)?;
            *path.positions.get_mut(path.length)? = position as u32;
            path.length += 1;
            let Some(next) = picks.next() else { return Some((array.get(position), path)) };
            (array, pick) = (array.as_slice::<Value>()?[position].as_array()?, next);
        }
    }

    /// Puts `new` into `x`, the value that `get` saw. Only an allocation can fail, and `x` then
    /// has the value that it had.
    #[inline(always)]
    pub(crate) fn put(&self, mut x: &mut Value, new: Value) -> Result<()> {
        for (depth, position) in (1..).zip(self.positions.map(|position| position as usize)) {
            let Value::Array(array) = x else { break };
            if depth == self.length {
                return replace(array, position, new);
            }
            let Data::Boxed(items) = array.data_mut(Kind::Boxed)? else { break };
            x = &mut items[position];
        }
        unreachable!("a path is put into the value that it was taken from")
    }
}
