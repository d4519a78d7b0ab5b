//! Sort and Grade: counting or radix sort for flat lists, merge sort for other cells.

use std::cmp::Ordering;

use super::arguments::{bounded, with_axis};
use super::cells::Cells;
use super::join::join;
use super::prefix::prefix_keys;
use super::reshape::iota;
use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::booleans::{self, arrange};
use crate::array::kernel::gather::gather;
use crate::array::kernel::histogram::histogram;
use crate::array::kernel::simd::simd;
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;
use crate::array::{Array, Buffer, Data, Result, Value};

/// Below this length the tables of a radix sort cost more than comparing.
const RADIX_FROM: usize = 256;
const RADIX_BITS: u32 = 11;
/// With fewer different keys than this, one counting pass grades them.
const COUNTED_KEYS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Down,
}

impl Direction {
    #[inline]
    pub(super) fn apply(self, order: Ordering) -> Ordering {
        if self == Direction::Up { order } else { order.reverse() }
    }

    /// An integer that sorts up as the number sorts in this direction.
    #[inline(always)]
    pub(crate) fn key(self, number: f64) -> u64 {
        let bits = if number.is_nan() { u64::MAX >> 1 } else { (number + 0.0).to_bits() };
        let key = if bits >> 63 == 0 { bits | 1 << 63 } else { !bits };
        if self == Direction::Up { key } else { !key }
    }
}

pub(super) fn sort(x: &Value, direction: Direction) -> Result<Array> {
    let cells = Cells::major(with_axis(x, 0, "𝕩")?)?;
    if let Some(sorted) = arrange::sort(&cells.array, direction == Direction::Down) {
        return Ok(sorted);
    }
    if is_in_order(&cells, direction) {
        return Ok(cells.array);
    }
    let Some(flat) = Flat::of(cells.data()).filter(|_| cells.size == 1) else {
        return gather(&cells.array, 0, &permutation(&cells, direction)?, &[cells.count]);
    };
    let mut data = match flat {
        Flat::F64(numbers) => {
            let mut keys = Buffer::collect(numbers.iter().map(|&number| Direction::Up.key(number)))?;
            keys.sort_unstable();
            Buffer::collect(
                keys.iter().map(|&key| f64::from_bits(if key >> 63 == 1 { key ^ 1 << 63 } else { !key })),
            )?
            .into()
        }
        _ => with_flat!(flat, slice => sort_integers(slice, flat.integer_range().unwrap_or((0, 0))))?,
    };
    if direction == Direction::Down {
        crate::array::memory::data::with_buffer!(&mut data, buffer => buffer.reverse());
    }
    Ok(Array::new(cells.array.shape(), data))
}

/// Whether a long flat list needs no sorting. Most that do need it show that at once.
fn is_in_order(cells: &Cells, direction: Direction) -> bool {
    fn ascends<T: Copy + PartialOrd>(lower: &[T], upper: &[T]) -> bool {
        let mut pieces = lower.chunks(RADIX_FROM).zip(upper.chunks(RADIX_FROM));
        simd!(pieces.all(
            #[inline(always)]
            |(lower, upper)| lower.iter().zip(upper).fold(true, |all, (a, b)| all & (a <= b))
        ))
    }
    let flat = (cells.size == 1 && cells.count >= RADIX_FROM).then(|| Flat::of(cells.data())).flatten();
    flat.is_some_and(|flat| {
        with_flat!(flat, list => if direction == Direction::Up { ascends(list, &list[1..]) } else { ascends(&list[1..], list) })
    })
}

fn sort_integers<T: Element + Plain>(elements: &[T], (low, high): (i32, i32)) -> Result<Data> {
    let range = high.abs_diff(low);
    let mut sorted = Buffer::collect(elements.iter().copied())?;
    if elements.len() < RADIX_FROM {
        sorted.sort_unstable_by_key(T::to_i32);
    } else if range == 1 {
        let lows =
            simd!(elements.iter().map(|element| u32::from(element.to_i32() == low)).sum::<u32>()) as usize;
        sorted[..lows].fill(T::convert(&low));
        sorted[lows..].fill(T::convert(&high));
    } else if (range as usize) < elements.len() / 4 {
        let mut rest = &mut sorted[..];
        for (key, &count) in (low..=high).zip(histogram(elements, low, range as usize + 1)?.iter()) {
            rest.split_off_mut(..count as usize).unwrap_or_default().fill(T::convert(&key));
        }
    } else {
        radix_sort(&mut sorted, range, |element| element.to_i32().abs_diff(low))?;
    }
    Ok(sorted.into())
}

/// Sorts stably by a key that is at most `greatest`.
#[inline]
fn radix_sort<T: Plain>(items: &mut Buffer<T>, greatest: u32, key: impl Fn(&T) -> u32) -> Result<()> {
    let mut spare = Buffer::<T>::scratch(items.len())?;
    for shift in (0..u32::BITS - greatest.leading_zeros()).step_by(RADIX_BITS as usize) {
        let digit = |item: &T| (key(item) >> shift) as usize % (1 << RADIX_BITS);
        let mut next = [0u32; 1 << RADIX_BITS];
        items.iter().for_each(|item| next[digit(item)] += 1);
        next.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
        let target = &mut spare[..];
        for item in items.iter() {
            let place = &mut next[digit(item)];
            target[*place as usize] = *item;
            *place += 1;
        }
        std::mem::swap(items, &mut spare);
    }
    Ok(())
}

pub(super) fn grade(x: &Value, direction: Direction) -> Result<Array> {
    let cells = Cells::major(with_axis(x, 0, "𝕩")?)?;
    if let Some([zeros, ones]) = booleans::search::split(&cells.array, None) {
        return if direction == Direction::Up { join(zeros, ones) } else { join(ones, zeros) };
    }
    if is_in_order(&cells, direction) {
        return iota(cells.count);
    }
    bounded(&[cells.count], permutation(&cells, direction)?, cells.count)
}

fn permutation(cells: &Cells, direction: Direction) -> Result<Buffer<i32>> {
    let Some(flat) = Flat::of(cells.data()).filter(|_| cells.size == 1) else {
        return order_of_cells(cells, direction);
    };
    // Each item is a key above an index, so equal keys stay in order.
    let item = |(index, key): (usize, u32)| u64::from(key) << 32 | index as u64;
    let sort = |items: &mut Buffer<u64>, greatest| {
        if items.len() >= RADIX_FROM {
            return radix_sort(items, greatest, |item| (item >> 32) as u32);
        }
        items.sort_unstable();
        Ok(())
    };
    let mut items;
    if let Some((low, high)) = flat.integer_range() {
        if cells.count >= RADIX_FROM && (high.abs_diff(low) as usize) < COUNTED_KEYS.min(cells.count) {
            return with_flat!(flat, slice => grade_by_counting(slice, (low, high), direction));
        }
        if cells.count >= RADIX_FROM
            && high.abs_diff(low) as usize == cells.count - 1
            && let Some(order) = with_flat!(flat, slice => invert_permutation(slice, low, direction))
        {
            return Ok(order);
        }
        let first = if direction == Direction::Up { low } else { high };
        items = with_flat!(flat, slice => Buffer::collect(slice.iter().map(|e| e.to_i32().abs_diff(first)).enumerate().map(item)))?;
        sort(&mut items, high.abs_diff(low))?;
    } else {
        let numbers = cells.array.as_slice::<f64>().unwrap_or(&[]);
        items = Buffer::collect(
            numbers.iter().map(|&number| (direction.key(number) >> 32) as u32).enumerate().map(item),
        )?;
        sort(&mut items, u32::MAX)?;
        // The high halves of the keys settle most of the order, and the low halves the rest.
        for run in items.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|run| run.len() > 1) {
            for slot in run.iter_mut() {
                let index = *slot as u32 as usize;
                *slot = item((index, direction.key(numbers[index]) as u32));
            }
            run.sort_unstable();
        }
    }
    Buffer::collect(items.iter().map(|&item| item as i32))
}

/// Keys from the first elements of the cells settle most of their order, and comparing the rest.
fn order_of_cells(cells: &Cells, direction: Direction) -> Result<Buffer<i32>> {
    let compare = |a, b| Ok(direction.apply(cells.compare(a, cells, b, cells.size)?));
    let Some((keys, are_whole)) = prefix_keys(cells) else { return merge_sort(cells.count, compare) };
    let flip = if direction == Direction::Up { 0 } else { u64::MAX };
    let mut items = Vec::new();
    items.try_reserve_exact(cells.count)?;
    items
        .extend(keys.iter().zip(0u32..).map(|(key, index)| u128::from(key ^ flip) << 32 | u128::from(index)));
    items.sort_unstable();
    let mut order = Buffer::with_capacity(cells.count)?;
    for run in items.chunk_by(|a, b| a >> 32 == b >> 32) {
        let index = |at: usize| run[at] as u32 as usize;
        let is_settled = |at: usize| compare(index(at - 1), index(at)).is_ok_and(Ordering::is_le);
        if are_whole || (1..run.len()).all(is_settled) {
            order.extend(run.iter().map(|&item| item as i32));
        } else {
            let within = merge_sort(run.len(), |a, b| compare(index(a), index(b)))?;
            order.extend(within.iter().map(|&at| run[at as usize] as i32));
        }
    }
    Ok(order)
}

/// The grade of keys that span as many integers as there are keys, unless some are equal.
fn invert_permutation<T: Element>(keys: &[T], low: i32, direction: Direction) -> Option<Buffer<i32>> {
    let (offset, count) = (|key: &T| key.to_i32().abs_diff(low), keys.len() as u64);
    (simd!(keys.iter().map(|key| u64::from(offset(key))).sum::<u64>()) == count * (count - 1) / 2)
        .then_some(())?;
    let mut order = super::search::filled(-1, keys.len()).ok()?;
    let places = &mut order[..];
    keys.iter().zip(0..).for_each(|(key, index)| places[offset(key) as usize] = index);
    if direction == Direction::Down {
        places.reverse();
    }
    (!places.contains(&-1)).then_some(order)
}

fn grade_by_counting<T: Element + Plain>(
    keys: &[T],
    (low, high): (i32, i32),
    direction: Direction,
) -> Result<Buffer<i32>> {
    let (mut next, mut order) =
        (histogram(keys, low, high.abs_diff(low) as usize + 1)?, Buffer::scratch(keys.len())?);
    let (next, places) = (&mut next[..], &mut order[..]);
    let start = |start, slot: &mut i32| start + std::mem::replace(slot, start);
    match direction {
        Direction::Up => next.iter_mut().fold(0, start),
        Direction::Down => next.iter_mut().rfold(0, start),
    };
    for (index, key) in keys.iter().enumerate() {
        let place = &mut next[(key.to_i32() - low) as usize];
        places[*place as usize] = index as i32;
        *place += 1;
    }
    Ok(order)
}

/// The stable order of `count` things, under a comparison that may fail.
fn merge_sort(count: usize, compare: impl Fn(usize, usize) -> Result<Ordering>) -> Result<Buffer<i32>> {
    let mut order = Buffer::collect(0..count as i32)?;
    let mut merged = Buffer::<i32>::scratch(count)?;
    let mut width = 1;
    while width < count {
        for (runs, target) in order.chunks(2 * width).zip(merged.chunks_mut(2 * width)) {
            let (mut left, mut right) = runs.split_at(width.min(runs.len()));
            for slot in target {
                let from_right = match (left.first(), right.first()) {
                    (Some(&a), Some(&b)) => compare(a as usize, b as usize)?.is_gt(),
                    (first, _) => first.is_none(),
                };
                let run = if from_right { &mut right } else { &mut left };
                (*slot, *run) = (run[0], &run[1..]);
            }
        }
        std::mem::swap(&mut order, &mut merged);
        width *= 2;
    }
    Ok(order)
}
