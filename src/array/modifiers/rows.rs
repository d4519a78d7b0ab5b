//! Sorting and searching within each of many short rows.

use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;
use crate::array::primitives::sort::Direction;
use crate::array::{Array, Buffer, Data};
use crate::syntax::glyph::Prim;

/// Up to this length, comparing all pairs in a row beats sorting it.
const RANKED_ROW: usize = 64;

/// `∧˘` or `∨˘` of a flat array in short rows along its last axis.
pub(super) fn sort_rows(x: &Array, direction: Direction) -> Option<Array> {
    fn sorted<T: Element + Plain>(elements: &[T], length: usize, direction: Direction) -> Option<Data> {
        let mut sorted = Buffer::<T>::scratch(elements.len()).ok()?;
        for_each_rank(elements, &mut sorted, length, direction, |_, element| element);
        Some(sorted.into())
    }
    let length = *x.shape().last().filter(|&&length| length <= RANKED_ROW)?;
    Some(Array::new(
        x.shape(),
        with_flat!(Flat::of(x.data())?, elements => sorted(elements, length, direction))?,
    ))
}

/// `⍋˘` or `⍒˘` of the same.
pub(super) fn grade_rows(x: &Array, direction: Direction) -> Option<Array> {
    let length = *x.shape().last().filter(|&&length| length <= RANKED_ROW)?;
    let mut order = Buffer::<i8>::scratch(x.len()).ok()?;
    with_flat!(Flat::of(x.data())?, elements => for_each_rank(elements, &mut order, length, direction, |index, _| index as i8));
    Some(Array::new(x.shape(), order))
}

/// `⊐˘`, `⊒˘` or `∊˘` of the same.
pub(super) fn search_rows(x: &Array, prim: Prim) -> Option<Array> {
    fn search<T: Plain + PartialEq>(elements: &[T], results: &mut [i8], length: usize, prim: Prim) {
        for (results, row) in results.chunks_exact_mut(length).zip(elements.chunks_exact(length)) {
            let mut classes = 0;
            for (index, element) in row.iter().enumerate() {
                let (mut earlier, mut class) = (0, classes);
                for (other, &result) in row[..index].iter().zip(&*results) {
                    (earlier, class) =
                        (earlier + i8::from(other == element), if other == element { result } else { class });
                }
                classes += i8::from(earlier == 0);
                results[index] = match prim {
                    Prim::IndexOf => class,
                    Prim::Occurrence => earlier,
                    _ => i8::from(earlier == 0),
                };
            }
        }
    }
    let length = *x.shape().last().filter(|&&length| length <= RANKED_ROW)?;
    let mut results = Buffer::<i8>::scratch(x.len()).ok()?;
    with_flat!(Flat::of(x.data())?, elements => search(elements, &mut results, length, prim));
    Some(Array::new(x.shape(), results).packed())
}

/// Writes something of each element to its place in its row, found by counting and without branches.
fn for_each_rank<T: Element + Plain, U: Plain>(
    elements: &[T],
    target: &mut [U],
    length: usize,
    direction: Direction,
    written: impl Fn(usize, T) -> U + Sync,
) {
    all_parts(target, length, 32 * elements.len(), &|start, part| {
        let keys = &mut [0; RANKED_ROW][..length];
        simd!(
            for (target, row) in part.chunks_exact_mut(length).zip(elements[start..].chunks_exact(length)) {
                keys.iter_mut().zip(row).for_each(|(key, element)| *key = direction.key(element.to_f64()));
                for (index, (&key, &element)) in keys.iter().zip(row).enumerate() {
                    let is_before = |(at, &other): (usize, &u64)| {
                        usize::from((other < key) | (other == key) & (at < index))
                    };
                    target[keys.iter().enumerate().map(is_before).sum::<usize>()] = written(index, element);
                }
            }
        );
        true
    });
}
