//! Indices, its inverse, and Replicate.

use super::arguments::{Integers, array_per_axis, check_axis_count, list, natural, with_integers};
use crate::array::arithmetic::lanes::{Flat, narrowed, with_flat, with_lane};
use crate::array::booleans::{Mask, arrange};
use crate::array::kernel::cell::compress_cells;
use crate::array::kernel::gather::gather;
use crate::array::kernel::histogram::{histogram, sorted_counts};
use crate::array::kernel::mask::{compress, compress_bits, positions};
use crate::array::kernel::simd::simd;
use crate::array::kernel::strided::View;
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::{Element, with_buffer};
use crate::array::memory::storage::product;
use crate::array::{Array, Buffer, Data, Kind, Result, Shape, Value, bail, element_count};

/// Each index of `counts`, as often as it says.
pub(crate) fn repeated_indices<T: Element + Plain>(counts: &Array) -> Result<Buffer<T>> {
    if let Some(mask) = Mask::of(counts) {
        return positions(&mask, mask.ones());
    }
    repeated(counts, |index| T::convert(&(index as i32)))
}

/// The `element` for each index of `counts`, as often as it says.
fn repeated<T: Plain>(counts: &Array, element: impl Fn(usize) -> T) -> Result<Buffer<T>> {
    // Writing a few too many, for the next run to overwrite, saves a branch on each count.
    const SURPLUS: usize = 8;
    with_integers!(Integers::read(counts, natural)?, counts => {
        let total = simd!(counts.iter().map(|&count| count as usize).sum());
        let mut repeated = Buffer::scratch(element_count(&[total])? + SURPLUS)?;
        let (slots, mut next) = (&mut repeated[..], 0);
        for (index, &count) in counts.iter().enumerate() {
            let (element, count) = (element(index), count as usize);
            slots[next..next + SURPLUS].fill(element);
            if count > SURPLUS {
                slots[next..next + count].fill(element);
            }
            next += count;
        }
        repeated.truncate(total);
        Ok(repeated)
    })
}

pub(crate) fn indices(x: &Value) -> Result<Array> {
    let counts = list(x, "𝕩")?;
    let data: Data =
        with_lane!(Kind::of_range(0, counts.len() as i64 - 1), T => repeated_indices::<T>(counts)?.into());
    Ok(Array::new(&[data.len()], data))
}

pub(crate) fn count_indices(x: &Value) -> Result<Array> {
    let indices = list(x, "𝕩")?;
    if let Some(ones) = indices.data().bits().map(|bits| Mask::Stored(bits).ones()) {
        return Ok(Array::naturals(&[indices.len() - ones, ones][..1 + usize::from(ones > 0)]));
    }
    let sorted = match indices.data() {
        Data::I8(keys) => sorted_counts(keys),
        Data::I16(keys) => sorted_counts(keys),
        Data::I32(keys) => sorted_counts(keys),
        _ => None,
    };
    if let Some(counts) = sorted {
        return narrowed(Array::new(&[counts.len()], counts));
    }
    let indices = Integers::read(indices, natural)?;
    let length = element_count(&[(i64::from(indices.high) + 1) as usize])?;
    let counts = with_integers!(indices, slice => histogram(slice, 0, length))?;
    narrowed(Array::new(&[length], counts))
}

pub(crate) fn replicate(w: &Value, mut x: Array, frame: usize) -> Result<Array> {
    if let Some(counts) = w.as_array().filter(|w| w.kind().is_number() && !w.is_empty() && x.rank() > frame) {
        return replicate_along(&x, frame, counts);
    }
    let per_axis = match array_per_axis(w)? {
        Some(per_axis) => per_axis,
        None if w.shape() == [0] => return Ok(x),
        None => smallvec::smallvec![w.clone().into_array()],
    };
    check_axis_count(per_axis.len(), x.rank() - frame)?;
    for (axis, counts) in (frame..).zip(&per_axis) {
        x = replicate_along(&x, axis, counts)?;
    }
    Ok(x)
}

fn replicate_along(x: &Array, axis: usize, counts: &Array) -> Result<Array> {
    let length = x.shape()[axis];
    match *counts.shape() {
        [] => {
            let count = natural(&counts.get(0))?;
            let mut shape = Shape::from_slice(x.shape());
            shape[axis] = length.saturating_mul(count);
            if count == 2
                && axis + 1 == x.rank()
                && let Some(doubled) = arrange::interleave(&shape, x, x)
            {
                return Ok(doubled);
            }
            let mut data = Data::blank(x.kind(), element_count(&shape)?)?;
            if data.len() > 0 {
                let view = View::whole(x.shape()).repeat(axis + 1, count);
                crate::array::kernel::strided::copy(&mut data, &View::whole(&view.shape), x.data(), &view)?;
            }
            Ok(x.like(&shape, data))
        }
        [given] if given == length => {
            if axis == 0
                && x.kind() != Kind::Boxed
                && let Some(replicated) = replicate_flat(counts, x)?
            {
                return Ok(replicated);
            }
            let indices = repeated_indices::<i32>(counts)?;
            gather(x, axis, &indices, &[indices.len()])
        }
        [given] => bail!("there are {given} counts for an axis of length {length}"),
        _ => bail!("counts must have rank at most 1, not {}", counts.rank()),
    }
}

/// Along the first axis, where that needs no list of indices.
fn replicate_flat(counts: &Array, x: &Array) -> Result<Option<Array>> {
    match (Mask::of(counts), x.rank()) {
        (Some(mask), 1) => under_mask(&mask, x).map(Some),
        (None, 1) => {
            let flat = Flat::of(x.data()).expect("the list is flat");
            let data: Data = with_flat!(flat, elements => repeated(counts, |index| elements[index])?.into());
            Ok(Some(Array::new(&[data.len()], data)))
        }
        (Some(mask), _) if let size @ 1..=8 = product(&x.shape()[1..]) => {
            let mut shape = Shape::from_slice(x.shape());
            shape[0] = mask.ones();
            let mut data = Data::blank(x.kind(), shape[0] * size)?;
            let is_done = with_buffer!(&mut data, target => compress_cells(target, x.as_slice().unwrap_or(&[]), &mask, size));
            Ok(is_done.then(|| Array::new(&shape, data)))
        }
        _ => Ok(None),
    }
}

/// The elements of a flat list where the mask is 1.
pub(crate) fn under_mask(mask: &Mask, x: &Array) -> Result<Array> {
    let ones = mask.ones();
    if let Some(bits) = x.data().bits() {
        return Array::from_bits(&[ones], |words| compress_bits(words, bits, mask));
    }
    let flat = Flat::of(x.data()).expect("the list is flat");
    with_flat!(flat, source => Ok(Array::new(&[ones], compress(source, mask, ones)?)))
}
