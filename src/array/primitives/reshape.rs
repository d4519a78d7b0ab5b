//! Deshape, Reshape, Solo and Range.

use super::arguments::{describe, list, natural, per_axis};
use super::slice::padding;
use crate::array::arithmetic::lanes::with_lane;
use crate::array::booleans::arrange::cycle;
use crate::array::kernel::simd::simd;
use crate::array::memory::buffer::PACKED_FROM;
use crate::array::memory::data::{Element, with_buffer};
use crate::array::memory::storage::product;
use crate::array::{Array, Buffer, Data, Kind, Result, Shape, Value, bail, check_headroom, element_count};
use crate::syntax::glyph::{Mod2, Prim};

pub(crate) fn deshape(x: Array, frame: usize) -> Result<Array> {
    let mut shape = Shape::from_slice(&x.shape()[..frame]);
    shape.push(product(&x.shape()[frame..]));
    element_count(&shape)?;
    x.reshaped(&shape)
}

pub(crate) fn solo(x: Array, frame: usize) -> Result<Array> {
    let mut shape = Shape::from_slice(x.shape());
    shape.insert(frame, 1);
    element_count(&shape)?;
    x.reshaped(&shape)
}

/// The shape that `w` asks for, given `len` elements, and whether it pads rather than repeats.
pub(crate) fn target_shape(w: &Value, len: usize) -> Result<(Shape, bool)> {
    let items = per_axis(w, |item| Ok(item.clone()))?;
    let (mut shape, mut computed) = (Shape::new(), None);
    for (axis, item) in items.iter().enumerate() {
        if matches!(item, Value::Mod2(Mod2::Atop) | Value::Prim(Prim::Floor | Prim::Reverse | Prim::Take)) {
            if computed.replace(axis).is_some() {
                bail!("only one length can be computed");
            }
            shape.push(1);
        } else if let Some(length) = item.as_usize() {
            shape.push(length);
        } else {
            bail!("a length must be a natural number or one of ∘⌊⌽↑, not {}", describe(item));
        }
    }
    let Some(axis) = computed else { return Ok((shape, false)) };
    let others = product(&shape);
    if others == 0 {
        bail!("a length cannot be computed when another is 0");
    }
    shape[axis] = match items[axis] {
        Value::Mod2(_) if !len.is_multiple_of(others) => {
            bail!("{len} elements do not divide into parts of {others}")
        }
        Value::Mod2(_) | Value::Prim(Prim::Floor) => len / others,
        _ => len.div_ceil(others),
    };
    Ok((shape, matches!(items[axis], Value::Prim(Prim::Take))))
}

pub(crate) fn reshape(w: &Value, x: Array) -> Result<Array> {
    let (shape, pads) = target_shape(w, x.len())?;
    let len = element_count(&shape)?;
    if len == x.len() {
        return x.reshaped(&shape);
    }
    if len < x.len() {
        return x.part(&shape, 0, len);
    }
    if x.is_empty() {
        bail!("𝕩 is empty, so it cannot fill a shape that is not");
    }
    if len >= PACKED_FROM
        && !pads
        && let Some(cycled) = cycle(&shape, &x)
    {
        return Ok(cycled);
    }
    let mut data = Data::with_capacity(x.kind(), len)?;
    data.append(x.data(), 0..x.len());
    if pads {
        data.append(&padding(&x, len - x.len())?, 0..len - x.len());
    } else {
        with_buffer!(&mut data, buffer => buffer.cycle_to(len));
    }
    Ok(x.like(&shape, data))
}

/// The indices of a list of this length.
pub(crate) fn iota(length: usize) -> Result<Array> {
    element_count(&[length])?;
    with_lane!(Kind::of_range(0, length as i64 - 1), T => {
        let mut indices = Buffer::<T>::scratch(length)?;
        let slots = &mut indices[..];
        simd!(slots.iter_mut().zip(0..length as i32).for_each(|(slot, index)| *slot = T::convert(&index)));
        Ok(Array::new(&[length], indices))
    })
}

pub(crate) fn range(x: &Value) -> Result<Array> {
    if x.is_atom() {
        return iota(natural(x)?);
    }
    list(x, "an array 𝕩")?;
    index_lists(&per_axis(x, natural)?)
}

/// The array of this shape that holds its own indices.
pub(crate) fn index_lists(shape: &[usize]) -> Result<Array> {
    let len = element_count(shape)?;
    let mut items = Buffer::with_capacity(len)?;
    let mut index = vec![0; shape.len()];
    for _ in 0..len {
        check_headroom()?;
        items.push(Array::naturals(&index).into());
        advance(&mut index, shape);
    }
    Ok(Array::from_boxed(shape, items, Some(Array::naturals(&index).into())))
}

/// Steps an index to the next in index order, and from the last back to the first.
#[inline]
pub(crate) fn advance(index: &mut [usize], shape: &[usize]) {
    for (position, &length) in index.iter_mut().zip(shape).rev() {
        *position += 1;
        if *position < length {
            return;
        }
        *position = 0;
    }
}
