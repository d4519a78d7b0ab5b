//! Moving cells by index or by mask.

use super::cell::move_cells;
use super::parallel::Movable;
use crate::array::memory::data::{Element, with_buffer};
use crate::array::memory::storage::product;
use crate::array::{Array, Data, Result, Shape, element_count};

/// Selects along `axis` of `x`, replacing that axis with `index_shape`. Indices are in range.
pub(crate) fn gather(x: &Array, axis: usize, indices: &[i32], index_shape: &[usize]) -> Result<Array> {
    let (frame, cell) = (&x.shape()[..axis], &x.shape()[axis + 1..]);
    let shape: Shape = frame.iter().chain(index_shape).chain(cell).copied().collect();
    let mut data = Data::blank(x.kind(), element_count(&shape)?)?;
    if data.len() > 0 {
        with_buffer!(&mut data, target => gather_rows(target, x.data(), x.shape()[axis], indices, product(cell)));
    }
    Ok(x.like(&shape, data))
}

fn gather_rows<T: Movable>(target: &mut [T], source: &Data, length: usize, indices: &[i32], cell: usize) {
    let source = T::slice(source).expect("the target was made like the source");
    let (row, bytes) = (indices.len() * cell, size_of_val(target) * 2 + target.len() * 4);
    if row == target.len() {
        T::move_parts(source, target, cell, bytes, &|source, start, part| {
            gather_cells(part, source, &indices[start / cell..], cell);
        });
    } else {
        T::move_parts(source, target, row, bytes, &|source, start, part| {
            if cell == 1 && row <= 8 && length <= 64 {
                return gather_columns(part, &source[start / row * length..], length, indices);
            }
            for (target, source) in part.chunks_mut(row).zip(source.chunks(length * cell).skip(start / row)) {
                gather_cells(target, source, indices, cell);
            }
        });
    }
}

/// A short row is all overhead, so this runs down the columns, some rows at a time.
fn gather_columns<T: Clone>(target: &mut [T], source: &[T], length: usize, indices: &[i32]) {
    const ROWS: usize = 256;
    for (target, source) in target.chunks_mut(ROWS * indices.len()).zip(source.chunks(ROWS * length)) {
        for (column, &index) in indices.iter().enumerate() {
            for (to, from) in target.chunks_exact_mut(indices.len()).zip(source.chunks_exact(length)) {
                to[column] = from[index as usize].clone();
            }
        }
    }
}

#[inline]
fn gather_cells<T: Element>(target: &mut [T], source: &[T], indices: &[i32], cell: usize) {
    if cell == 1 {
        for (slot, &index) in target.iter_mut().zip(indices) {
            *slot = source[index as usize].clone();
        }
        return;
    }
    let starts = indices[..target.len() / cell].iter().map(|&index| index as usize * cell);
    if !move_cells((target, cell), source, starts, cell) {
        for (slot, &index) in target.chunks_exact_mut(cell).zip(indices) {
            slot.clone_from_slice(&source[index as usize * cell..][..cell]);
        }
    }
}

/// The reverse of [`gather`] on an axis of this `length` with cells of this size, for data of
/// one storage type. Of two cells for one index, the later wins.
pub(crate) fn scatter(target: &mut Data, length: usize, cell: usize, indices: &[i32], source: &Data) {
    fn scatter_rows<T: Element>(
        target: &mut [T],
        length: usize,
        cell: usize,
        indices: &[i32],
        source: &Data,
    ) {
        let source = T::slice(source).expect("the storage types were made equal");
        for (target, source) in target.chunks_mut(length * cell).zip(source.chunks(indices.len() * cell)) {
            if cell == 1 {
                for (&index, element) in indices.iter().zip(source) {
                    target[index as usize] = element.clone();
                }
            } else {
                for (&index, elements) in indices.iter().zip(source.chunks_exact(cell)) {
                    target[index as usize * cell..][..cell].clone_from_slice(elements);
                }
            }
        }
    }
    if source.len() > 0 {
        with_buffer!(target, target => scatter_rows(target, length, cell, indices, source));
    }
}
