//! Join, Couple and Merge.

use super::arguments::array;
use super::reshape::advance;
use crate::array::booleans::arrange::{Piece, splice};
use crate::array::fill::common_prototype;
use crate::array::kernel::run::{LONG_RUN, copy_run};
use crate::array::kernel::strided::{View, copy};
use crate::array::memory::buffer::PACKED_FROM;
use crate::array::memory::data::{append, with_buffer, with_type};
use crate::array::memory::storage::{product, same_shape};
use crate::array::{Array, Buffer, Data, Kind, Result, Shape, Value, bail, display, element_count};

/// The storage for the elements of all the parts, where an atom counts as one; `None` if there are none.
#[inline]
fn kind_of_parts(parts: &[Value]) -> Option<Kind> {
    let kind = |part: &Value| match part {
        Value::Array(array) => (!array.is_empty()).then(|| array.kind()),
        atom => Some(Kind::of(atom)),
    };
    parts.iter().filter_map(kind).reduce(Kind::join)
}

/// The elements of all the parts in turn, in a shape that holds as many.
pub(super) fn concatenate(shape: &[usize], parts: &[Value]) -> Result<Array> {
    let len = element_count(shape)?;
    let prototype = || common_prototype(parts.iter().map(Value::prototype));
    let Some(kind) = kind_of_parts(parts) else { return Ok(Array::empty(shape, prototype())) };
    let is_packed = |part: &Value| part.as_array().is_some_and(|array| array.data().bits().is_some());
    if kind == Kind::I8
        && len >= PACKED_FROM
        && parts.iter().any(is_packed)
        && let Some(spliced) = splice(shape, parts.iter().map(Piece::whole))
    {
        return Ok(spliced);
    }
    if kind != Kind::Boxed && len >= parts.len() * LONG_RUN {
        let (mut data, mut at) = (Data::blank(kind, len)?, 0);
        for part in parts.iter().map(|part| part.clone().into_array()) {
            copy_run(&mut data, at, part.data(), 0..part.len());
            at += part.len();
        }
        return Ok(Array::new(shape, data));
    }
    let data = with_type!(kind, T => {
        let mut buffer = Buffer::<T>::with_capacity(len)?;
        for part in parts {
            match part {
                Value::Array(array) => append(&mut buffer, array.data(), 0..array.len()),
                atom => buffer.push(crate::array::memory::data::Element::from_value(atom)),
            }
        }
        Data::from(buffer)
    });
    Ok(Array::with_prototype(shape, data, if kind == Kind::Boxed { prototype() } else { None }))
}

/// The array whose cells in `frame` are `cells`, which must have one shape.
pub(crate) fn merge(frame: &[usize], cells: &[Value]) -> Result<Value> {
    merge_cells(frame, cells).map(Value::Array)
}

pub(crate) fn merge_cells(frame: &[usize], cells: &[Value]) -> Result<Array> {
    let cell = cells.first().map_or(&[][..], Value::shape);
    let shape: Shape = frame.iter().chain(cell).copied().collect();
    if let Some(data) = append_alike(cells, product(&shape), |part| same_shape(part.shape(), cell)) {
        return Ok(Array::new(&shape, data));
    }
    check_cells(cell, cells)?;
    concatenate(&shape, cells)
}

pub(super) fn check_cells(shape: &[usize], cells: &[Value]) -> Result<()> {
    if let Some(other) = cells.iter().find(|other| !same_shape(other.shape(), shape)) {
        let (first, other) = (display::shape(shape), display::shape(other.shape()));
        bail!("cells must all have one shape, not {first} and {other}");
    }
    Ok(())
}

/// The elements of many short arrays, about `expected` in all, in one pass over them. They must all
/// `fit`, and the storage of the first must hold them.
fn append_alike(parts: &[Value], expected: usize, fits: impl Fn(&Array) -> bool) -> Option<Data> {
    let first = parts.first().filter(|_| parts.len() >= 16)?.as_array()?;
    let kind =
        Some(first.kind()).filter(|&kind| kind != Kind::Boxed && (1..LONG_RUN).contains(&first.len()))?;
    with_type!(kind, T => {
        let mut buffer = Buffer::<T>::with_capacity(element_count(&[expected]).ok()?).ok()?;
        for part in parts {
            let part = part.as_array().filter(|part| kind.join(part.kind()) == kind && part.len() < LONG_RUN && fits(part))?;
            buffer.reserve(part.len()).ok()?;
            append(&mut buffer, part.data(), 0..part.len());
        }
        element_count(&[buffer.len()]).ok().map(|_| buffer.into())
    })
}

/// `>x`
pub(crate) fn merge_elements(x: Value) -> Result<Value> {
    let Some((array, items)) = x.as_array().and_then(|array| Some((array, array.as_slice::<Value>()?)))
    else {
        return Ok(x);
    };
    if !items.is_empty() {
        return merge(array.shape(), items);
    }
    let Some(Value::Array(cell)) = array.fill() else { return Ok(x) };
    let shape: Shape = array.shape().iter().chain(cell.shape()).copied().collect();
    element_count(&shape)?;
    Ok(Array::empty(&shape, cell.prototype()).into())
}

/// `w∾x`
pub(crate) fn join(mut w: Array, x: Array) -> Result<Array> {
    let rank = w.rank().max(x.rank()).max(1);
    let split = |array: &'_ Array| match rank - array.rank() {
        0 => Some((array.length(), 1)),
        1 => Some((1, 0)),
        _ => None,
    };
    let (Some((w_length, w_axes)), Some((x_length, x_axes))) = (split(&w), split(&x)) else {
        bail!("the ranks {} and {} differ by more than 1", w.rank(), x.rank());
    };
    if w.shape()[w_axes..].iter().ne(&x.shape()[x_axes..]) {
        let (w, x) = (display::shape(w.shape()), display::shape(x.shape()));
        bail!("the shapes {w} and {x} do not have major cells of one shape");
    }
    let mut shape = Shape::from_slice(&[w_length + x_length]);
    shape.extend_from_slice(&x.shape()[x_axes..]);
    element_count(&shape)?;

    let kind = w.kind();
    // A few more booleans go on as bytes, so that a loop of appends does not copy them all each time.
    let stays_packed = x.data().bits().is_some() && x.len() >= w.len() / 8;
    if w.is_empty() || w.is_shared() || stays_packed || kind.join(x.kind()) != kind {
        return concatenate(&shape, &[w.into(), x.into()]);
    }
    let prototype = if kind == Kind::Boxed { common_prototype([w.prototype(), x.prototype()]) } else { None };
    let data = w.data_mut(kind)?;
    with_buffer!(&mut *data, buffer => buffer.reserve(x.len()))?;
    data.append(x.data(), 0..x.len());
    w.reshaped(&shape)?.refilled(prototype)
}

/// `∾x`
pub(crate) fn join_elements(x: &Value) -> Result<Array> {
    let x = array(x, "𝕩")?;
    if x.is_empty() {
        return join_nothing(x);
    }
    if x.rank() == 0 {
        return Ok(x.get(0).into_array());
    }
    let items = x.as_slice::<Value>().unwrap_or(&[]);
    let samples = items.iter().step_by(items.len() / 16 + 1).filter_map(Value::as_array);
    let expected = samples.map(Array::len).sum::<usize>().saturating_mul(items.len() / 16 + 1);
    if let Some(data) =
        (x.rank() == 1).then(|| append_alike(items, expected, |part| part.rank() == 1)).flatten()
    {
        return Ok(Array::new(&[data.len()], data));
    }
    let rank = items.iter().map(Value::rank).max().unwrap_or(0);
    if rank < x.rank() {
        bail!("some element must have at least the rank of 𝕩, which is {}", x.rank());
    }
    if x.rank() > 1 {
        return join_blocks(x.shape(), items, rank);
    }
    let cell = items.iter().find(|item| item.rank() == rank).map_or(&[][..], |item| &item.shape()[1..]);
    let mut length = 0;
    for shape in items.iter().map(Value::shape) {
        length += match shape {
            [own, rest @ ..] if rest.iter().eq(cell) => *own,
            _ if shape.iter().eq(cell) => 1,
            _ => bail!(
                "an element of shape {} does not fit cells of shape {}",
                display::shape(shape),
                display::shape(cell)
            ),
        };
    }
    concatenate(&[length].iter().chain(cell).copied().collect::<Shape>(), items)
}

/// Joins an empty array as if its elements were fills.
fn join_nothing(x: &Array) -> Result<Array> {
    let Some(Value::Array(fill)) = x.fill() else { return Ok(x.clone()) };
    if fill.rank() < x.rank() {
        bail!("the fill of an empty 𝕩 must have at least its rank, which is {}", x.rank());
    }
    let mut shape = Shape::from_slice(fill.shape());
    shape.iter_mut().zip(x.shape()).for_each(|(length, count)| *length *= count);
    element_count(&shape)?;
    Ok(Array::empty(&shape, fill.prototype()))
}

/// Joins along several axes. The elements at one position along an axis may all lack that axis.
fn join_blocks(frame: &[usize], items: &[Value], rank: usize) -> Result<Array> {
    let strides = View::whole(frame).strides;
    let full = items.iter().position(|item| item.rank() == rank).unwrap_or(0);
    let cell = &items[full].shape()[frame.len()..];

    // For each axis and position along it: where the block starts, and its length if it has the axis.
    let mut extents: Vec<Vec<(usize, Option<usize>)>> = Vec::new();
    let mut shape = Shape::new();
    for (axis, &count) in frame.iter().enumerate() {
        let stride = strides[axis] as usize;
        let line = full - full / stride % count * stride;
        let mut total = 0;
        let extent = |position: usize| {
            let item = &items[line + position * stride];
            let (start, length) = (total, (item.rank() == rank).then(|| item.shape()[axis]));
            total += length.unwrap_or(1);
            (start, length)
        };
        extents.push((0..count).map(extent).collect());
        shape.push(total);
    }
    shape.extend_from_slice(cell);

    let mut data = Data::blank(kind_of_parts(items).unwrap_or(Kind::Boxed), element_count(&shape)?)?;
    let mut index = vec![0; frame.len()];
    for item in items {
        let mut place = View::whole(&shape);
        for (axis, &position) in index.iter().enumerate().rev() {
            place = match extents[axis][position] {
                (start, Some(length)) => place.narrow(axis, start, length),
                (start, None) => place.at(axis, start),
            };
        }
        if item.shape() != &place.shape[..] {
            let (found, needed) = (display::shape(item.shape()), display::shape(&place.shape));
            bail!("an element has shape {found} where its neighbours need {needed}");
        }
        copy(&mut data, &place, item.clone().into_array().data(), &View::whole(item.shape()))?;
        advance(&mut index, frame);
    }
    Array::new(&shape, data).refilled(common_prototype(items.iter().map(Value::prototype)))
}
