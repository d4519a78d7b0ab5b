//! Integers that order rows or lists as far as their first elements do.

use super::cells::Cells;
use super::sort::Direction;
use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::memory::data::Element;
use crate::array::{Array, Buffer, Value};

/// Fewer cells than this are compared directly.
const WORTH_KEYS: usize = 32;

/// A key for each cell, such that a cell with a lesser key sorts earlier, and whether equal keys
/// mean equal cells. The cells must be flat, or each hold one flat list, all of numbers or all of text.
pub(super) fn prefix_keys(cells: &Cells) -> Option<(Buffer<u64>, bool)> {
    (cells.count >= WORTH_KEYS && cells.size > 0).then_some(())?;
    if let Some(flat) = Flat::of(cells.data()) {
        let digits = Digits::of(flat.integer_range());
        let keys = with_flat!(flat, elements => Buffer::collect(elements.chunks(cells.size).map(|row| digits.key(row))));
        return Some((keys.ok()?, digits.0.is_some_and(|(_, bits)| cells.size <= 64 / bits)));
    }
    let items = cells.array.as_slice::<Value>().filter(|_| cells.size == 1)?;
    let (mut range, mut is_text) = (Some((i32::MAX, i32::MIN)), None);
    for list in items.iter().map(Value::as_array) {
        let list = list.filter(|list| list.rank() == 1)?;
        if !list.is_empty() {
            let flat = Flat::of(list.data())?.take(list.len().min(64));
            (*is_text.get_or_insert(list.kind().is_char()) == list.kind().is_char()).then_some(())?;
            let own = if let Flat::C8(_) = flat { Some((0, 255)) } else { flat.integer_range() };
            range = range.zip(own).map(|(all, own)| (all.0.min(own.0), all.1.max(own.1)));
        }
    }
    let digits = Digits::of(range);
    let key = |list: &Array| Some(with_flat!(Flat::of(list.data())?, elements => digits.key(elements)));
    let keys = items.iter().map(|item| item.as_array().and_then(key).unwrap_or(0));
    Some((Buffer::collect(keys).ok()?, false))
}

/// The least element and the bits that each takes, if the elements are integers.
struct Digits(Option<(i32, usize)>);

impl Digits {
    fn of(range: Option<(i32, i32)>) -> Digits {
        Digits(range.map(|(low, high)| (low, high.abs_diff(low).max(1).ilog2() as usize + 1)))
    }

    #[inline]
    fn key<T: Element>(&self, elements: &[T]) -> u64 {
        let Some((low, bits)) = self.0 else {
            return elements.first().map_or(0, |first| Direction::Up.key(first.to_f64()));
        };
        let digits = elements.iter().zip((0..=64 - bits).rev().step_by(bits));
        digits.fold(0, |key, (element, shift)| key | u64::from(element.to_i32().abs_diff(low)) << shift)
    }
}
