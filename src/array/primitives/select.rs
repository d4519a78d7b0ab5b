//! Select and Pick.

use smallvec::SmallVec;

use super::arguments::{Positions, array_per_axis, check_axis_count, position, with_axis};
use crate::array::booleans::arrange;
use crate::array::kernel::gather::gather;
use crate::array::kernel::lookup::by_value;
use crate::array::kernel::strided::View;
use crate::array::memory::data::with_buffer;
use crate::array::walk::{Identity, Walk};
use crate::array::{Array, Buffer, Data, Kind, Result, Shape, Value, bail};

pub(crate) fn first(x: Value) -> Result<Value> {
    match x {
        Value::Array(array) if array.is_empty() => bail!("𝕩 is empty"),
        Value::Array(array) => Ok(array.get(0)),
        atom => Ok(atom),
    }
}

pub(crate) fn first_cell(x: &Value) -> Result<Array> {
    let x = with_axis(x, 0, "𝕩")?;
    if x.length() == 0 {
        bail!("𝕩 has no cells");
    }
    x.cell(0)
}

pub(crate) fn select(w: &Value, x: &Value, frame: usize) -> Result<Array> {
    let x = with_axis(x, frame, "𝕩")?;
    let Value::Array(indices) = w else {
        let index = position(w, x.shape()[frame])?;
        return if frame == 0 { x.cell(index) } else { View::whole(x.shape()).at(frame, index).read(x) };
    };
    if let Some(positions) = few_positions(indices, x) {
        return elements_at(x, indices.shape(), &positions);
    }
    if x.rank() == 1
        && x.kind() != Kind::Boxed
        && indices.kind() < Kind::I32
        && let Some(selected) = by_value(indices, |values| select(&values.into(), &x.clone().into(), 0))
    {
        return Ok(selected);
    }
    let Some(per_axis) = array_per_axis(w)? else {
        return select_along(x, frame, &Positions::read(indices, x.shape()[frame])?);
    };
    if indices.iter().any(|item| item.is_atom()) {
        bail!("𝕨 must hold only numbers or only arrays of numbers");
    }
    check_axis_count(per_axis.len(), x.rank() - frame)?;
    let (mut result, mut axis) = (x.clone(), frame);
    for indices in &per_axis {
        result = select_along(&result, axis, &Positions::read(indices, result.shape()[axis])?)?;
        axis += indices.rank();
    }
    Ok(result)
}

/// Places among the elements of an array.
pub(crate) type Places = SmallVec<[i32; 8]>;

/// Where a few integers point in a list, if they are all in range.
#[inline]
pub(crate) fn few_positions(indices: &Array, x: &Array) -> Option<Places> {
    let mut places = Places::new();
    if x.rank() != 1 || !(1..=places.inline_size()).contains(&indices.len()) {
        return None;
    }
    let length = x.len() as i32;
    let mut push = |index: i32| {
        places.push(if index < 0 { index + length } else { index });
        (-length..length).contains(&index)
    };
    let in_range = match indices.data() {
        Data::I8(indices) => indices.iter().all(|&index| push(index.into())),
        Data::I16(indices) => indices.iter().all(|&index| push(index.into())),
        Data::I32(indices) => indices.iter().all(|&index| push(index)),
        _ => false,
    };
    in_range.then_some(places)
}

pub(crate) fn elements_at(x: &Array, shape: &[usize], places: &[i32]) -> Result<Array> {
    with_buffer!(x.data(), items => x.collect_like(shape, places.iter().map(|&place| Clone::clone(&items[place as usize]))))
}

pub(crate) fn select_along(x: &Array, axis: usize, positions: &Positions) -> Result<Array> {
    if axis == 0 && x.data().bits().is_some() {
        let shape: Shape = positions.shape().iter().chain(&x.shape()[1..]).copied().collect();
        let indices = positions.as_slice().iter().map(|&index| index as usize);
        if let Some(selected) = arrange::major_cells(x, &shape, indices) {
            return Ok(selected);
        }
    }
    let selected = gather(x, axis, positions.as_slice(), positions.shape())?;
    Ok(if x.data().bits().is_some() { selected.packed() } else { selected })
}

/// Whether a left argument of Pick is one index, rather than an array of them.
#[inline]
pub(crate) fn is_one_index(w: &Value) -> bool {
    let items = w.as_array().and_then(Array::as_slice::<Value>).unwrap_or(&[]);
    w.is_atom() || (w.rank() == 1 && items.iter().all(Value::is_atom))
}

/// Where one index points in the elements of an array of this shape.
#[inline]
pub(crate) fn flat_position(index: &Value, shape: &[usize]) -> Result<usize> {
    match (index, shape) {
        (Value::Array(index), _) if index.len() == shape.len() => {
            let step = |flat: usize, (index, &length)| {
                Ok(flat.wrapping_mul(length).wrapping_add(position(&index, length)?))
            };
            index.iter().zip(shape).try_fold(0, step)
        }
        (Value::Array(index), _) => {
            bail!("an index of length {} does not suit rank {}", index.len(), shape.len())
        }
        (_, &[length]) => position(index, length),
        _ => bail!("an index that is one number needs a list, but 𝕩 has rank {}", shape.len()),
    }
}

#[inline]
pub(crate) fn pick(w: &Value, x: &Array) -> Result<Value> {
    if is_one_index(w) { Ok(x.get(flat_position(w, x.shape())?)) } else { pick_each(w, x, &mut Walk::new()) }
}

fn pick_each(w: &Value, x: &Array, walk: &mut Walk<Identity, Value>) -> Result<Value> {
    let Value::Array(indices) = w else { bail!("each index within 𝕨 must be a list of numbers") };
    if is_one_index(w) {
        return pick(w, x);
    }
    walk.visit(w.is_worth_remembering().then(|| w.identity()), |walk| {
        let mut picked = Buffer::with_capacity(indices.len())?;
        for index in indices.iter() {
            picked.push(pick_each(&index, x, walk)?);
        }
        let elements = indices.iter().all(|index| is_one_index(&index));
        Ok(Array::from_boxed(indices.shape(), picked, x.prototype().filter(|_| elements)).into())
    })
}
