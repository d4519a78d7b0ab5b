//! Functions of each element of a long array that takes few values: worked out once for each
//! value, and then looked up.

use super::bits::choose;
use super::parallel::all_parts;
use super::simd::simd;
use super::{bits, wide};
use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::memory::buffer::{PACKED_FROM, Plain};
use crate::array::memory::data::Element;
use crate::array::{Array, Buffer, Result};

/// A table pays when it is this many times shorter than the array.
pub(crate) const REUSE: usize = 8;

/// The result on `x` of a `function` that gives a list of atoms for a list of them, each on its own.
/// `None` if that would not pay, or if the function fails.
#[inline]
pub(crate) fn by_value(x: &Array, function: impl FnOnce(Array) -> Result<Array>) -> Option<Array> {
    (x.len() >= PACKED_FROM).then_some(())?;
    if let Some(bits) = x.data().bits() {
        return by_bits(x.shape(), bits, &function(Array::naturals(&[0, 1])).ok()?);
    }
    let (low, values) = possible_values(x)?;
    look_up(x, low, &function(values).ok()?)
}

/// The least element, and a list of the values from that to the greatest.
fn possible_values(x: &Array) -> Option<(i32, Array)> {
    fn values<T: Element>(_: &[T], low: i32, count: usize) -> Option<Array> {
        Array::collect(&[count], (0..count as i32).map(|offset| T::convert(&(low + offset))), None).ok()
    }
    let flat = Flat::of(x.data())?;
    let (low, high) = flat.integer_range()?;
    let count = Some(high.abs_diff(low) as usize + 1).filter(|&count| count <= x.len() / REUSE)?;
    Some((low, with_flat!(flat, elements => values(elements, low, count))?))
}

/// The one of two atoms that each bit selects.
pub(crate) fn by_bits(shape: &[usize], words: &[u64], pair: &Array) -> Option<Array> {
    fn chosen<T: Element + Plain>(shape: &[usize], words: &[u64], pair: [T; 2]) -> Option<Array> {
        let mut chosen = Buffer::scratch(crate::array::memory::storage::product(shape)).ok()?;
        let bytes = size_of_val(&chosen[..]);
        all_parts(&mut chosen, 64, bytes, &|start, part| {
            choose(&words[start / 64..], pair, part);
            true
        });
        Some(Array::new(shape, chosen))
    }
    if let (Some(if_zero), Some(if_one)) = (pair.get(0).as_bool(), pair.get(1).as_bool()) {
        let pair = [if_zero, if_one].map(bits::spread);
        let fill = |target: &mut [u64]| {
            simd!(target.iter_mut().zip(words).for_each(|(slot, &word)| *slot = bits::select(word, pair)))
        };
        return Array::from_bits(shape, fill).ok();
    }
    with_flat!(Flat::of(pair.data())?, pair => chosen(shape, words, [pair[0], pair[1]]))
}

fn look_up(x: &Array, low: i32, table: &Array) -> Option<Array> {
    fn found<T: Element + Plain>(x: &Array, low: i32, table: &[T]) -> Option<Array> {
        let (keys, mut found) = (Flat::of(x.data())?, Buffer::<T>::scratch(x.len()).ok()?);
        all_parts(&mut found, 64, 8 * x.len(), &|start, part| {
            with_flat!(keys.skip(start), keys => translate(part, keys, low, table));
            true
        });
        Some(Array::new(x.shape(), found))
    }
    let result = with_flat!(Flat::of(table.data())?, table => found(x, low, table))?;
    let are_booleans = table.kind().is_number()
        && Flat::of(table.data())?.integer_range().is_some_and(|(low, high)| low >= 0 && high <= 1);
    Some(if are_booleans { result.packed() } else { result })
}

fn translate<K: Element + Plain, T: Plain>(target: &mut [T], keys: &[K], low: i32, table: &[T]) {
    if size_of::<K>() > 1 {
        return target
            .iter_mut()
            .zip(keys)
            .for_each(|(slot, key)| *slot = table[(key.to_i32() - low) as usize]);
    }
    let mut by_byte = [table[0]; 256];
    let (before_wrap, after_wrap) = table.split_at(table.len().min(256 - usize::from(low as u8)));
    by_byte[usize::from(low as u8)..][..before_wrap.len()].copy_from_slice(before_wrap);
    by_byte[..after_wrap.len()].copy_from_slice(after_wrap);
    let table = by_byte;
    let passed = wide::translate(target, keys, &table);
    target[passed..]
        .iter_mut()
        .zip(&keys[passed..])
        .for_each(|(slot, key)| *slot = table[usize::from(key.to_i32() as u8)]);
}

/// Calls `visit` with the index and the offset from `low` of each key that has not come before, of
/// which there are at most `range`. It suits keys that mostly have.
pub(crate) fn for_each_first(
    keys: Flat,
    low: i32,
    range: usize,
    visit: &mut dyn FnMut(usize, usize),
) -> Result<()> {
    const PIECE: usize = if cfg!(test) { 128 } else { 8192 };
    let (mut unseen, mut marks, mut left) =
        (Buffer::collect(std::iter::repeat_n(1u8, range))?, [0; PIECE], range);
    let unseen = &mut unseen[..];
    with_flat!(keys, keys => for (keys, start) in keys.chunks(PIECE).zip((0..).step_by(PIECE)) {
        if start > 0 && size_of_val(&keys[0]) == 1 {
            translate(&mut marks[..keys.len()], keys, low, unseen);
            if simd!(marks[..keys.len()].iter().fold(0, |any, mark| any | mark)) == 0 {
                continue;
            }
        }
        for (index, offset) in keys.iter().map(|key| (key.to_i32() - low) as usize).enumerate() {
            if unseen[offset] != 0 {
                (unseen[offset], left) = (0, left - 1);
                visit(start + index, offset);
                if left == 0 {
                    return Ok(());
                }
            }
        }
    });
    Ok(())
}
