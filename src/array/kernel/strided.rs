//! Copying between evenly spaced selections: the one loop behind take, drop, reverse, rotate,
//! transpose and windows, on whole arrays or on cells, forwards or under Under.

use smallvec::SmallVec;

use super::cell::move_cells;
use super::parallel::Movable;
use super::shuffle::{every_nth, interleave, repeat_each, reverse_rows};
use super::simd::simd;
use super::transpose::{BAND, transpose};
use crate::array::memory::data::{Element, with_buffer};
use crate::array::{Array, Data, Result, Shape, element_count};

/// The side of the squares in which a transposing copy works, to stay within the cache.
const TILE: usize = 32;

/// Evenly spaced elements of flat data, seen as an array.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct View {
    pub(crate) offset: isize,
    pub(crate) shape: Shape,
    pub(crate) strides: SmallVec<[isize; 4]>,
}

impl View {
    /// All of an array, in index order.
    pub(crate) fn whole(shape: &[usize]) -> View {
        let mut strides = SmallVec::from_elem(0, shape.len());
        if !shape.contains(&0) {
            let mut stride = 1;
            for (slot, &length) in strides.iter_mut().zip(shape).rev() {
                *slot = stride;
                stride *= length as isize;
            }
        }
        View { offset: 0, shape: shape.into(), strides }
    }

    /// Keeps `length` positions along an axis, from `start`.
    pub(crate) fn narrow(mut self, axis: usize, start: usize, length: usize) -> View {
        self.offset += start as isize * self.strides[axis];
        self.shape[axis] = length;
        self
    }

    /// Keeps one position along an axis, and drops the axis.
    pub(crate) fn at(mut self, axis: usize, position: usize) -> View {
        self.offset += position as isize * self.strides.remove(axis);
        self.shape.remove(axis);
        self
    }

    pub(crate) fn reverse(mut self, axis: usize) -> View {
        self.offset += self.shape[axis].saturating_sub(1) as isize * self.strides[axis];
        self.strides[axis] *= -1;
        self
    }

    /// Adds an axis along which the same elements repeat.
    pub(crate) fn repeat(mut self, axis: usize, length: usize) -> View {
        self.shape.insert(axis, length);
        self.strides.insert(axis, 0);
        self
    }

    /// The elements of `x` that the view selects, with its fill.
    pub(crate) fn read(&self, x: &Array) -> Result<Array> {
        let mut data = Data::blank(x.kind(), element_count(&self.shape)?)?;
        copy(&mut data, &View::whole(&self.shape), x.data(), self)?;
        Ok(x.like(&self.shape, data))
    }
}

#[derive(Clone, Copy)]
struct Axis {
    length: usize,
    target: isize,
    source: isize,
}

/// Copies between two views of one shape. The target's storage must hold the source's elements,
/// and its view must select no element twice.
pub(crate) fn copy(target: &mut Data, to: &View, source: &Data, from: &View) -> Result<()> {
    if to.shape.contains(&0) {
        return Ok(());
    }
    if source.kind() != target.kind() {
        return copy(target, to, &source.to_kind(target.kind())?, from);
    }
    let (mut to_offset, mut from_offset) = (to.offset, from.offset);
    let mut axes: SmallVec<[Axis; 4]> = SmallVec::new();
    for (axis, &length) in to.shape.iter().enumerate().filter(|&(_, &length)| length > 1) {
        let (mut target, mut source) = (to.strides[axis], from.strides[axis]);
        // Always write forwards, so that the target splits into parts.
        if target < 0 {
            to_offset += target * (length as isize - 1);
            from_offset += source * (length as isize - 1);
            (target, source) = (-target, -source);
        }
        axes.push(Axis { length, target, source });
    }
    axes.sort_unstable_by_key(|axis| -axis.target);
    axes.dedup_by(|inner, outer| {
        let length = inner.length as isize;
        let contiguous = outer.target == inner.target * length && outer.source == inner.source * length;
        if contiguous {
            *outer = Axis { length: outer.length * inner.length, ..*inner };
        }
        contiguous
    });
    if axes.is_empty() {
        axes.push(Axis { length: 1, target: 1, source: 1 });
    }
    with_buffer!(target, target => copy_in_parts(&mut target[to_offset as usize..], source, from_offset, &axes));
    Ok(())
}

fn copy_in_parts<T: Movable>(target: &mut [T], source: &Data, from: isize, axes: &[Axis]) {
    let source = T::slice(source).expect("the storage types were made equal");
    let extent =
        |axes: &[Axis]| 1 + axes.iter().map(|axis| (axis.length - 1) * axis.target as usize).sum::<usize>();
    let (outer, target) = (axes[0], &mut target[..extent(axes)]);
    let step = outer.target as usize;
    if extent(&axes[1..]) > step {
        return copy_axes(target, source, from, axes);
    }
    let bytes = 2 * size_of::<T>() * axes.iter().map(|axis| axis.length).product::<usize>();
    let is_transposing = outer.source == 1 && axes.len() == 2 && outer.length > 4;
    let unit =
        step * if is_transposing { BAND.min(outer.length.div_ceil(2).next_multiple_of(16)) } else { 1 };
    T::move_parts(source, target, unit, bytes, &|source, start, part| {
        let mut axes: SmallVec<[Axis; 4]> = axes.into();
        axes[0].length = part.len().div_ceil(step);
        copy_axes(part, source, from + (start / step) as isize * outer.source, &axes);
    });
}

fn copy_axes<T: Element>(target: &mut [T], source: &[T], from: isize, axes: &[Axis]) {
    match *axes {
        [] => target[0] = source[from as usize].clone(),
        [row] => copy_row(target, source, from, row),
        [rows, row] if (row.target, rows.source) == (1, 1) && row.source <= 4 && rows.length <= 4 => {
            for index in 0..rows.length as isize {
                copy_row(&mut target[(index * rows.target) as usize..], source, from + index, row);
            }
        }
        [rows, row] if copy_short_rows(target, source, from as usize, rows, row) => {}
        [rows, row]
            if (rows.source, row.target) == (1, 1)
                && row.source > 1
                && transpose(
                    target,
                    &source[from as usize..],
                    [rows.length, row.length],
                    [rows.target as usize, row.source as usize],
                ) => {}
        // A short row is all overhead, so run down the columns instead.
        [rows, row] if row.length < 8 && rows.length > row.length => {
            copy_tiles(target, source, from, row, rows, 256)
        }
        [rows, row] if row.source.abs() > 4 && rows.source.abs() < row.source.abs() => {
            copy_tiles(target, source, from, rows, row, TILE);
        }
        [outer, ref inner @ ..] => {
            for index in 0..outer.length as isize {
                copy_axes(
                    &mut target[(index * outer.target) as usize..],
                    source,
                    from + index * outer.source,
                    inner,
                );
            }
        }
    }
}

fn copy_row<T: Element>(target: &mut [T], source: &[T], from: isize, row: Axis) {
    let (start, length) = (from as usize, row.length);
    match (row.target, row.source) {
        (1, 1) => target[..length].clone_from_slice(&source[start..start + length]),
        (1, 0) => target[..length].fill(source[start].clone()),
        (1, -1) => reverse_into(&mut target[..length], &source[start + 1 - length..=start]),
        (1, stride) if every_nth(&mut target[..length], &source[start..], stride) => {}
        _ => copy_spaced(target, source, from, row),
    }
}

/// Takes the cases of contiguous short rows that have loops of their own.
fn copy_short_rows<T: Element>(target: &mut [T], source: &[T], from: usize, rows: Axis, row: Axis) -> bool {
    if (row.target, row.source) == (1, 1) {
        let starts = (0..rows.length as isize).map(|index| from.wrapping_add_signed(index * rows.source));
        return move_cells((target, rows.target as usize), source, starts, row.length);
    }
    if row.target != 1 || rows.target != row.length as isize {
        return false;
    }
    let target = &mut target[..rows.length * row.length];
    match row.source {
        -1 if rows.source == rows.target => {
            reverse_rows(target, &source[from + 1 - row.length..], row.length)
        }
        2.. if rows.source == 1 => interleave(target, &source[from..], row.length, row.source as usize),
        0 if rows.source == 1 => repeat_each(target, &source[from..], row.length),
        _ => false,
    }
}

fn reverse_into<T: Element>(target: &mut [T], source: &[T]) {
    simd!(for (slot, element) in target.iter_mut().zip(source.iter().rev()) {
        *slot = element.clone();
    });
}

#[inline(always)]
fn copy_spaced<T: Element>(target: &mut [T], source: &[T], from: isize, row: Axis) {
    let last = row.length as isize - 1;
    let within = |index: isize, len: usize| (index as usize) < len;
    assert!(within(last * row.target, target.len()));
    assert!(within(from, source.len()) && within(from + last * row.source, source.len()));
    for index in 0..=last {
        // SAFETY: both positions move evenly between ends that were just checked.
        unsafe {
            *target.get_unchecked_mut((index * row.target) as usize) =
                source.get_unchecked((from + index * row.source) as usize).clone();
        }
    }
}

fn copy_tiles<T: Element>(target: &mut [T], source: &[T], from: isize, rows: Axis, row: Axis, side: usize) {
    for top in (0..rows.length).step_by(side) {
        for left in (0..row.length).step_by(side) {
            let piece = Axis { length: side.min(row.length - left), ..row };
            for index in top..rows.length.min(top + side) {
                let to = index as isize * rows.target + left as isize * row.target;
                let from = from + index as isize * rows.source + left as isize * row.source;
                copy_spaced(&mut target[to as usize..], source, from, piece);
            }
        }
    }
}
