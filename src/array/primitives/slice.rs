//! Take, Drop, Prefixes, Suffixes and the shifts.

use super::arguments::{integer, per_axis, with_axis};
use crate::array::booleans::{arrange, rows};
use crate::array::fill::common_prototype;
use crate::array::kernel::run::copy_run;
use crate::array::kernel::strided::{View, copy};
use crate::array::memory::storage::{product, to_shape};
use crate::array::{Array, Buffer, Data, Result, Shape, Value, bail, display, element_count};

/// The whole of an array, with axes of length 1 added after the frame until there are `count`.
fn with_axes(shape: &[usize], frame: usize, count: usize) -> View {
    (shape.len() - frame..count).fold(View::whole(shape), |view, _| view.repeat(frame, 1))
}

/// What `w↑` keeps of an array of this shape, and the shape of the result.
pub(crate) fn take_view(w: &Value, shape: &[usize], frame: usize) -> Result<(View, Shape)> {
    let counts = per_axis(w, integer)?;
    let mut view = with_axes(shape, frame, counts.len());
    let mut result = view.shape.clone();
    for (axis, count) in (frame..).zip(counts) {
        let length = view.shape[axis];
        result[axis] = count.unsigned_abs() as usize;
        let kept = length.min(result[axis]);
        view = view.narrow(axis, if count < 0 { length - kept } else { 0 }, kept);
    }
    Ok((view, result))
}

/// What `w↓` keeps of an array of this shape.
pub(crate) fn drop_view(w: &Value, shape: &[usize], frame: usize) -> Result<View> {
    let counts = per_axis(w, integer)?;
    let mut view = with_axes(shape, frame, counts.len());
    for (axis, count) in (frame..).zip(counts) {
        let length = view.shape[axis];
        let dropped = length.min(count.unsigned_abs() as usize);
        view = view.narrow(axis, if count < 0 { 0 } else { dropped }, length - dropped);
    }
    Ok(view)
}

/// `count` major cells from `start` on.
pub(crate) fn major_cells(mut x: Array, start: usize, count: usize) -> Result<Array> {
    let mut shape = to_shape(x.shape());
    shape[0] = count;
    let (offset, len) = (start * product(&shape[1..]).min(x.len()), product(&shape));
    // Cutting off a short end in place makes popping from a stack cheap.
    if offset == 0
        && len >= x.len() / 2
        && x.data().bits().is_none()
        && let Some(data) = x.unique_data()
    {
        crate::array::memory::data::with_buffer!(data, buffer => buffer.truncate(len));
        return x.reshaped(&shape);
    }
    x.part(&shape, offset, len)
}

pub(crate) fn take(w: &Value, x: Array, frame: usize) -> Result<Array> {
    if let (0, Some(count), Some(&length)) = (frame, w.as_integer(), x.shape().first())
        && let Some(rest) = length.checked_sub(count.unsigned_abs() as usize)
    {
        return major_cells(x, if count < 0 { rest } else { 0 }, length - rest);
    }
    let (kept, shape) = take_view(w, x.shape(), frame)?;
    if let Some(taken) = w.as_integer().and_then(|count| arrange::take(&x, frame, &shape, count < 0)) {
        return Ok(taken);
    }
    if kept.shape == shape {
        return kept.read(&x);
    }
    let mut data = padding(&x, element_count(&shape)?)?;
    let mut place = View::whole(&shape);
    for (axis, count) in (frame..).zip(per_axis(w, integer)?) {
        let start = if count < 0 { shape[axis] - kept.shape[axis] } else { 0 };
        place = place.narrow(axis, start, kept.shape[axis]);
    }
    copy(&mut data, &place, x.data(), &kept)?;
    Ok(x.like(&shape, data))
}

/// `len` fill elements of `x`, in its kind of storage.
pub(crate) fn padding(x: &Array, len: usize) -> Result<Data> {
    Data::repeat_as(x.kind(), &x.padding(), len)
}

pub(crate) fn drop(w: &Value, x: Array, frame: usize) -> Result<Array> {
    if let (0, Some(count), Some(&length)) = (frame, w.as_integer(), x.shape().first()) {
        let dropped = length.min(count.unsigned_abs() as usize);
        return major_cells(x, if count < 0 { 0 } else { dropped }, length - dropped);
    }
    let kept = drop_view(w, x.shape(), frame)?;
    w.as_integer()
        .and_then(|count| arrange::take(&x, frame, &kept.shape, count > 0))
        .map_or_else(|| kept.read(&x), Ok)
}

/// Prefixes, or else suffixes.
pub(crate) fn affixes(x: &Value, suffixes: bool) -> Result<Array> {
    let x = with_axis(x, 0, "𝕩")?;
    let length = x.length();
    element_count(&[x.len() / 2, length + 1])?;
    let mut items = Buffer::with_capacity(length + 1)?;
    for index in 0..=length {
        let (start, count) = if suffixes { (index, length - index) } else { (0, index) };
        items.push(major_cells(x.clone(), start, count)?.into());
    }
    Ok(Array::from_boxed(&[length + 1], items, Some(major_cells(x.clone(), 0, 0)?.into())))
}

/// Monadic `»`, or `«` if the fill goes at the `end`.
pub(crate) fn nudge(x: &Value, frame: usize, end: bool) -> Result<Array> {
    let array = with_axis(x, frame, "𝕩")?;
    if array.is_empty() {
        return Ok(array.clone());
    }
    let cell = &array.shape()[frame + 1..];
    shift(array.like(cell, padding(array, product(cell))?), x, frame, end)
}

/// `w»x`, or `w«x` if `w` goes at the `end`.
pub(crate) fn shift(w: Array, x: &Value, frame: usize, end: bool) -> Result<Array> {
    let x = with_axis(x, frame, "𝕩")?;
    let cell = &x.shape()[frame + 1..];
    let mut incoming = View::whole(w.shape());
    if w.rank() == cell.len() {
        incoming = incoming.repeat(0, 1);
    }
    if incoming.shape.get(1..) != Some(cell) {
        let (w, cell) = (display::shape(w.shape()), display::shape(cell));
        bail!("𝕨, of shape {w}, is neither one nor several major cells of 𝕩, of shape {cell}");
    }
    let prototype = common_prototype([x.prototype(), w.prototype()]);
    if w.is_empty() || x.is_empty() {
        return Ok(x.clone());
    }
    let (length, offered) = (x.shape()[frame], incoming.shape[0]);
    let (added, kept) = (offered.min(length), length.saturating_sub(offered));
    let size = product(cell);
    let run = if end { w.len() - added * size..w.len() } else { 0..added * size };
    if let Some(shifted) = rows::shift(&w, run, x, length * size, end) {
        return Ok(shifted);
    }
    incoming = incoming.narrow(0, if end { offered - added } else { 0 }, added);
    incoming = x.shape()[..frame].iter().rev().fold(incoming, |view, &length| view.repeat(0, length));

    let mut data = Data::blank(x.kind().join(w.kind()), x.len())?;
    let part = |start, count| View::whole(x.shape()).narrow(frame, start, count);
    let (added_at, kept_at, kept_from) = if end { (kept, 0, added) } else { (0, added, 0) };
    if kept >= added {
        // All the cells move as one run. What crosses into a neighbour is then overwritten.
        copy_run(&mut data, kept_at * size, x.data(), kept_from * size..x.len() - kept_at * size);
    } else {
        copy(&mut data, &part(kept_at, kept), x.data(), &part(kept_from, kept))?;
    }
    copy(&mut data, &part(added_at, added), w.data(), &incoming)?;
    Ok(Array::with_prototype(x.shape(), data, prototype))
}
