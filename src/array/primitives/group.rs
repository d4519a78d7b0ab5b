//! Group and Group Indices.

use super::arguments::{Integers, array, array_per_axis, describe, list, with_integers};
use super::reshape::{index_lists, iota};
use super::slice::major_cells;
use crate::array::booleans;
use crate::array::kernel::gather::gather;
use crate::array::kernel::histogram::histogram;
use crate::array::memory::data::{Element, with_buffer};
use crate::array::memory::storage::product;
use crate::array::{Array, Buffer, Data, Result, Shape, Value, bail, display, element_count};

/// The group numbers for the cells along one axis.
pub(crate) struct Grouping {
    pub(crate) keys: Integers,
    /// How many cells there are: a key after them is only a least number of groups.
    pub(crate) cells: usize,
    /// The size of each group, after the number of cells that ¯1 leaves out.
    counts: Buffer<i32>,
}

impl Grouping {
    pub(crate) fn new(keys: &Array, cells: usize) -> Result<Grouping> {
        let keys = Integers::read(keys, |key| match key.as_integer() {
            Some(-1..) => Ok(0),
            _ => bail!("a group must be a natural number or ¯1, not {}", describe(key)),
        })?;
        let has_minimum = keys.array.len() > cells;
        let minimum = if has_minimum { keys.array.get(cells).as_usize().unwrap_or(0) } else { 0 };
        let bins = element_count(&[(i64::from(keys.high) + 2) as usize])?;
        let mut counts = with_integers!(keys, slice => histogram(&slice[..cells], -1, bins))?;
        counts.truncate(1 + minimum.max(counts.iter().rposition(|&count| count > 0).unwrap_or(0)));
        Ok(Grouping { keys, cells, counts })
    }

    pub(crate) fn sizes(&self) -> &[i32] {
        &self.counts[1..]
    }

    /// Where each group starts when all are laid end to end after the cells left out.
    pub(crate) fn starts(&self) -> Result<Buffer<i32>> {
        let mut total = 0;
        Buffer::collect(self.counts.iter().map(|count| {
            total += count;
            total - count
        }))
    }

    /// Calls `visit` with the index of each cell and its place in the order of the groups.
    #[inline]
    pub(crate) fn for_each_place(&self, mut visit: impl FnMut(usize, usize)) -> Result<()> {
        let mut starts = self.starts()?;
        let next = &mut starts[..];
        with_integers!(self.keys, keys => {
            for (index, key) in keys[..self.cells].iter().enumerate() {
                let place = &mut next[(key.to_i32() + 1) as usize];
                *place += 1;
                visit(index, *place as usize - 1);
            }
        });
        Ok(())
    }

    /// Whether the groups lie end to end already, as when a list is cut into pieces.
    fn is_in_order(&self) -> bool {
        with_integers!(self.keys, keys => keys[..self.cells].is_sorted())
    }

    /// The cells of `x`, of this shape, that fall in each group.
    pub(crate) fn split(&self, x: &Array, cell: &[usize]) -> Result<Buffer<Value>> {
        fn arrange<T: Element>(grouping: &Grouping, source: &[T], size: usize) -> Result<Data> {
            let mut arranged = T::blank(source.len())?;
            let target = &mut arranged[..];
            match size {
                1 => grouping.for_each_place(|index, place| target[place] = source[index].clone())?,
                _ => grouping.for_each_place(|index, place| {
                    target[place * size..][..size].clone_from_slice(&source[index * size..][..size]);
                })?,
            }
            Ok(arranged.into())
        }
        let size = product(cell).min(x.len());
        let arranged = match self.is_in_order() {
            true => x.clone(),
            false => x.like(&[x.len()], with_buffer!(x.data(), source => arrange(self, source, size))?),
        };
        let mut shape: Shape = [0].iter().chain(cell).copied().collect();
        let nothing = arranged.part(&shape, 0, 0)?;
        let mut groups = Buffer::with_capacity(self.sizes().len())?;
        let mut start = self.counts[0] as usize * size;
        for &count in self.sizes() {
            shape[0] = count as usize;
            let end = start + shape[0] * size;
            groups.push(
                if count == 0 { nothing.clone() } else { arranged.part(&shape, start, end - start)? }.into(),
            );
            start = end;
        }
        Ok(groups)
    }
}

fn group_by_bits(keys: &Array, x: Option<&Array>) -> Option<Array> {
    let [zeros, ones] = booleans::search::split(keys, x)?;
    let (count, prototype) = (1 + usize::from(ones.length() > 0), major_cells(ones.clone(), 0, 0).ok()?);
    let groups = Buffer::collect([zeros, ones].into_iter().take(count).map(Value::from)).ok()?;
    Some(Array::from_boxed(&[count], groups, Some(prototype.into())))
}

pub(crate) fn group_indices(x: &Value) -> Result<Array> {
    let keys = list(x, "𝕩")?;
    if let Some(groups) = group_by_bits(keys, None) {
        return Ok(groups);
    }
    let indices = match array_per_axis(x)? {
        None => iota(keys.len())?,
        Some(per_axis) => index_lists(&per_axis.iter().flat_map(Array::shape).copied().collect::<Shape>())?,
    };
    group(x, &indices.into())
}

pub(crate) fn group(w: &Value, x: &Value) -> Result<Array> {
    let x = array(x, "𝕩")?;
    if let Some(groups) = w.as_array().and_then(|keys| group_by_bits(keys, Some(x))) {
        return Ok(groups);
    }
    let per_axis = array_per_axis(w)?.unwrap_or_else(|| smallvec::smallvec![w.clone().into_array()]);
    let (mut groupings, mut cell) = (Vec::new(), x.shape());
    for keys in &per_axis {
        let axes = cell.split_off(..keys.rank());
        let with_minimum = |axes: &[usize]| keys.rank() == 1 && keys.len() == axes[0] + 1;
        let Some(axes) = axes.filter(|&axes| axes == keys.shape() || with_minimum(axes)) else {
            let (keys, x) = (display::shape(keys.shape()), display::shape(x.shape()));
            bail!("groups of shape {keys} do not match the axes of 𝕩, of shape {x}");
        };
        groupings.push(Grouping::new(keys, product(axes))?);
    }
    let frame: Shape = groupings.iter().map(|grouping| grouping.sizes().len()).collect();
    let shape_with = |length: fn(&Grouping) -> usize| {
        groupings.iter().map(length).chain(cell.iter().copied()).collect::<Shape>()
    };
    element_count(&shape_with(|_| 0))?;
    let prototype = Array::empty(&shape_with(|_| 0), x.prototype());
    let groups = match &groupings[..] {
        [grouping] => grouping.split(x, cell)?,
        _ => group_axes(&groupings, &frame, &x.clone().reshaped(&shape_with(|grouping| grouping.cells))?)?,
    };
    Ok(Array::from_boxed(&frame, groups, Some(prototype.into())))
}

/// Groups an array that has one leading axis for each grouping.
fn group_axes(groupings: &[Grouping], frame: &[usize], x: &Array) -> Result<Buffer<Value>> {
    element_count(frame)?;
    let mut parts = Buffer::collect([Value::from(x.clone())].into_iter())?;
    for (axis, grouping) in groupings.iter().enumerate() {
        let members = grouping.split(&iota(grouping.cells)?.to_kind(crate::array::Kind::I32)?, &[])?;
        let mut finer = Buffer::with_capacity(parts.len().saturating_mul(members.len()))?;
        for part in parts.iter().filter_map(Value::as_array) {
            for indices in members.iter().filter_map(Value::as_array) {
                finer.push(gather(part, axis, indices.as_slice().unwrap_or(&[]), indices.shape())?.into());
            }
        }
        parts = finer;
    }
    Ok(parts)
}
