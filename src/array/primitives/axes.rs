//! Reverse, Rotate, Transpose and Windows.

use smallvec::SmallVec;

use super::arguments::{check_axis_count, integer, natural, per_axis, with_axis};
use crate::array::booleans::{arrange, rows};
use crate::array::kernel::run::reverse_in_place;
use crate::array::kernel::strided::{View, copy};
use crate::array::memory::data::with_buffer;
use crate::array::memory::storage::product;
use crate::array::{Array, Data, Result, Value, bail};

/// Below this length a list is moved element by element, since describing a view costs more.
const SHORT_LIST: usize = 128;

pub(crate) fn reverse(x: &Value, frame: usize) -> Result<Array> {
    let x = with_axis(x, frame, "𝕩")?;
    if x.rank() == 1 && x.len() < SHORT_LIST {
        return with_buffer!(x.data(), items => x.collect_like(x.shape(), items.iter().rev().map(Clone::clone)));
    }
    (frame == 0)
        .then(|| arrange::reverse(x))
        .flatten()
        .map_or_else(|| View::whole(x.shape()).reverse(frame).read(x), Ok)
}

/// `⌽x`, in place for a list with one owner.
pub(crate) fn into_reversed(mut x: Value) -> Result<Array> {
    if let Value::Array(list) = &mut x
        && list.rank() == 1
        && list.data().bits().is_none()
        && let Some(data) = list.unique_data()
    {
        reverse_in_place(data);
        return Ok(x.into_array());
    }
    reverse(&x, 0)
}

/// `w⌽x`, or `w⌽⁼x` if `backwards`.
pub(crate) fn rotate(w: &Value, mut x: Array, frame: usize, backwards: bool) -> Result<Array> {
    if let (0, &[length @ 1..SHORT_LIST], Some(amount @ -0x7FFF_FFFF..=0x7FFF_FFFF)) =
        (frame, x.shape(), w.as_integer())
    {
        let cut = (if backwards { -amount } else { amount } as i32).rem_euclid(length as i32) as usize;
        let from = (cut..cut + length).map(|index| if index < length { index } else { index - length });
        return with_buffer!(x.data(), items => x.collect_like(x.shape(), from.map(|index| Clone::clone(&items[index]))));
    }
    let amounts = per_axis(w, |amount| integer(amount).map(|_| amount.as_number().unwrap_or(0.0)))?;
    check_axis_count(amounts.len(), x.rank() - frame)?;
    for (axis, amount) in (frame..).zip(amounts) {
        let length = x.shape()[axis];
        let cut = (if backwards { -amount } else { amount }).rem_euclid(length as f64) as usize;
        if cut == 0 || x.is_empty() {
            continue;
        }
        let cell = product(&x.shape()[axis + 1..]);
        if let Some(rotated) = rows::rotate(&x, length * cell, cut * cell) {
            x = rotated;
            continue;
        }
        let mut data = Data::blank(x.kind(), x.len())?;
        let part = |start, length| View::whole(x.shape()).narrow(axis, start, length);
        copy(&mut data, &part(0, length - cut), x.data(), &part(cut, length - cut))?;
        copy(&mut data, &part(length - cut, cut), x.data(), &part(0, cut))?;
        x = x.like(x.shape(), data);
    }
    Ok(x)
}

/// The result axis that each axis of an argument of this rank goes to; `None` is monadic `⍉`.
fn destinations(w: Option<&Value>, rank: usize) -> Result<SmallVec<[usize; 4]>> {
    let mut axes = match w {
        Some(w) => per_axis(w, natural)?,
        None => rank.checked_sub(1).into_iter().collect(),
    };
    check_axis_count(axes.len(), rank)?;
    let repeats = (0..axes.len()).filter(|&index| axes[..index].contains(&axes[index])).count();
    let result_rank = rank - repeats;
    if let Some(axis) = axes.iter().find(|&&axis| axis >= result_rank) {
        bail!("there is no axis {axis} in a result of rank {result_rank}");
    }
    let unused: SmallVec<[usize; 4]> = (0..result_rank).filter(|axis| !axes.contains(axis)).collect();
    axes.extend(unused);
    Ok(axes)
}

/// What `⍉` or `w⍉` selects from an array of this shape.
pub(crate) fn reorder_view(w: Option<&Value>, shape: &[usize], frame: usize) -> Result<View> {
    let destinations = destinations(w, shape.len() - frame)?;
    let whole = View::whole(shape);
    let mut view = View { offset: 0, shape: shape[..frame].into(), strides: whole.strides[..frame].into() };
    let rank = frame + destinations.iter().max().map_or(0, |last| last + 1);
    view.shape.resize(rank, usize::MAX);
    view.strides.resize(rank, 0);
    for (axis, destination) in (frame..).zip(destinations) {
        view.shape[frame + destination] = view.shape[frame + destination].min(shape[axis]);
        view.strides[frame + destination] += whole.strides[axis];
    }
    Ok(view)
}

pub(crate) fn transpose(x: Array, frame: usize) -> Result<Array> {
    if x.rank() <= frame + 1 { Ok(x) } else { reorder_view(None, x.shape(), frame)?.read(&x) }
}

pub(crate) fn reorder(w: &Value, x: &Array, frame: usize) -> Result<Array> {
    reorder_view(Some(w), x.shape(), frame)?.read(x)
}

pub(crate) fn untranspose(w: Option<&Value>, x: &Array, frame: usize) -> Result<Array> {
    let destinations = destinations(w, x.rank() - frame)?;
    if (0..destinations.len()).any(|axis| !destinations.contains(&axis)) {
        bail!("𝕨 repeats an axis, and a diagonal does not determine the whole array");
    }
    let whole = View::whole(x.shape());
    let mut view = whole.clone();
    for (axis, destination) in (frame..).zip(destinations) {
        view.shape[axis] = whole.shape[frame + destination];
        view.strides[axis] = whole.strides[frame + destination];
    }
    view.read(x)
}

pub(crate) fn windows(w: &Value, x: &Array, frame: usize) -> Result<Array> {
    let sizes = per_axis(w, natural)?;
    check_axis_count(sizes.len(), x.rank() - frame)?;
    if let (&[2], &[length], Some(_)) = (&sizes[..], x.shape(), x.data().bits()) {
        let (firsts, seconds) =
            (x.part(&[length - 1], 0, length - 1)?, x.part(&[length - 1], 1, length - 1)?);
        if let Some(pairs) = arrange::interleave(&[length - 1, 2], &firsts, &seconds) {
            return Ok(pairs);
        }
    }
    let mut view = View::whole(x.shape());
    for (axis, &size) in (frame..).zip(&sizes) {
        let length = x.shape()[axis];
        if size > length + 1 {
            bail!("a window of {size} is more than one longer than the axis, of length {length}");
        }
        view.shape[axis] = length + 1 - size;
        view.shape.insert(axis + sizes.len(), size);
        view.strides.insert(axis + sizes.len(), view.strides[axis]);
    }
    view.read(x)
}
