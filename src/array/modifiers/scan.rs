//! Scan.

use super::reduce::EXACT_INTEGERS;
use super::{Runs, with_dyad};
use crate::array::arithmetic::lanes::{Flat, Lane, convert_slice, narrowed, with_flat, with_lane};
use crate::array::arithmetic::scalar::{is_comparison, is_scalar_dyad};
use crate::array::booleans;
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::prefix::accumulate;
use crate::array::kernel::simd::simd;
use crate::array::memory::data::Element;
use crate::array::memory::storage::FEW;
use crate::array::{Array, Buffer, Data, Kind, Value};
use crate::syntax::glyph::Prim;

/// A running sum is worked out in blocks of this length, each from the total before it.
const BLOCK: usize = 1 << 12;

/// ``w F` x`` on each cell below the first `frame` axes.
pub(crate) fn scan(prim: Prim, frame: usize, w: Option<&Value>, x: &Value) -> Option<Value> {
    if let Some(array) = x.as_array().filter(|array| array.kind() == Kind::I8 && array.rank() > frame)
        && is_scalar_dyad(prim)
        && !array.is_empty()
        && let Some(start) =
            w.map_or(Some(None), |w| w.as_number().filter(|_| x.rank() == frame + 1).map(Some))
        && let Some(result) = booleans::scan::scan(prim, frame, start, array)
    {
        return Some(result.into());
    }
    let runs = Runs::along(x, frame).filter(|_| is_scalar_dyad(prim))?;
    let initial = w.map(|w| w.clone().into_array());
    if initial
        .as_ref()
        .is_some_and(|cell| !cell.kind().is_number() || cell.shape() != &x.shape()[frame + 1..])
    {
        return None;
    }
    if prim == Prim::Add
        && w.is_none()
        && let Some(sums) = small_sums(&runs)
    {
        return Some(sums.into());
    }
    if runs.length == runs.array.len() {
        let start = initial.as_ref().map(|cell| cell.get(0).to_f64());
        let data = match runs.flat {
            Flat::I8(slice) => scan_integers(prim, start, slice),
            Flat::I16(slice) => scan_integers(prim, start, slice),
            Flat::I32(slice) => scan_integers(prim, start, slice),
            Flat::F64(slice) if slice.len() > FEW => scan_extreme(prim, start, slice, slice.len()),
            _ => None,
        };
        if let Some(data) = data {
            return Some(Array::new(x.shape(), data).into());
        }
    }

    if w.is_none()
        && runs.size == 1
        && runs.length > FEW
        && let Some(data) =
            with_lane!(runs.array.kind(), T => scan_extreme(prim, None, T::borrow(runs.flat)?, runs.length))
    {
        return Some(Array::new(x.shape(), data).into());
    }

    let initial = initial.and_then(|cell| cell.to_numbers());
    let mut results = Buffer::<f64>::scratch(runs.array.len()).ok()?;
    let (run, size) = (runs.length * runs.size, runs.size);
    if let (Flat::F64(numbers), None, true) =
        (runs.flat, &initial, runs.length == results.len() && !is_comparison(prim))
    {
        let mut total = numbers[0];
        results[0] = total;
        with_dyad!(prim, function => for (slot, &number) in results[1..].iter_mut().zip(&numbers[1..]) {
            total = function(total, number);
            *slot = total;
        });
        return Some(Array::new(x.shape(), results).into());
    }
    runs.flat.load(&mut results);
    with_dyad!(prim, function => for run in results.chunks_exact_mut(run) {
        for (slot, &start) in run.iter_mut().zip(initial.iter().flatten()) {
            *slot = function(start, *slot);
        }
        scan_in_place(function, run, size);
    });
    let result = Array::new(x.shape(), results);
    if runs.array.kind() == Kind::F64 && !is_comparison(prim) { Some(result) } else { narrowed(result).ok() }
        .map(Value::Array)
}

/// Running sums of integers along an axis that is too short for them to leave 32 bits.
fn small_sums(runs: &Runs) -> Option<Array> {
    let (run, size, len) = (runs.length * runs.size, runs.size, runs.array.len());
    if !runs.array.kind().is_integer() || (runs.length == len && len > FEW) {
        return None;
    }
    if runs.length == len {
        let (sums, mut total) = (&mut [0.0; FEW][..len], 0.0);
        with_flat!(runs.flat, slice => for (sum, element) in sums.iter_mut().zip(slice) {
            total += element.to_f64();
            *sum = total;
        });
        return Array::from_numbers(runs.array.shape(), sums).ok();
    }
    let (low, high) = runs.flat.integer_range()?;
    i32::try_from(i64::from(high).max(-i64::from(low)) * runs.length as i64).ok()?;
    let (mut sums, flat) = (Buffer::<i32>::scratch(len).ok()?, runs.flat);
    all_parts(&mut sums, run, len * 8, &|start, part| {
        if size < FEW {
            flat.skip(start).load(part);
            for run in part.chunks_exact_mut(run) {
                if size == 1 && run.len() >= FEW {
                    accumulate(run, 0);
                    continue;
                }
                (size..run.len()).for_each(|index| run[index] += run[index - size]);
            }
            return true;
        }
        let mut previous: &[i32] = &[];
        for (row, cell) in part.chunks_exact_mut(size).enumerate() {
            flat.skip(start + row * size).load(cell);
            if !(row * size).is_multiple_of(run) {
                simd!(cell.iter_mut().zip(previous).for_each(|(slot, total)| *slot += total));
            }
            previous = cell;
        }
        true
    });
    Some(Array::new(runs.array.shape(), sums))
}

#[inline]
fn scan_in_place(function: impl Fn(f64, f64) -> f64, run: &mut [f64], size: usize) {
    let (mut previous, rest) = run.split_at_mut(size);
    if let [first] = previous {
        let mut total = *first;
        for slot in rest {
            total = function(total, *slot);
            *slot = total;
        }
        return;
    }
    for cell in rest.chunks_exact_mut(size) {
        cell.iter_mut().zip(previous).for_each(|(slot, total)| *slot = function(*total, *slot));
        previous = cell;
    }
}

fn scan_integers<T: Lane>(prim: Prim, start: Option<f64>, elements: &[T]) -> Option<Data> {
    if prim == Prim::Add {
        return running_sum(
            start.map_or(Some(0), |start| (f64::from(start as i32) == start).then_some(start as i64))?,
            elements,
        );
    }
    let start = match start {
        Some(start) => (Kind::of(&start.into()) <= T::KIND).then(|| T::convert(&start))?,
        None => elements[0],
    };
    scan_extreme(prim, Some(start), elements, elements.len())
}

/// `⌊` or `⌈` along each run of this length.
fn scan_extreme<T: Lane>(prim: Prim, start: Option<T>, elements: &[T], length: usize) -> Option<Data> {
    match prim {
        Prim::Floor => {
            running_extreme(|record, next| if next < record { next } else { record }, start, elements, length)
        }
        Prim::Ceiling => {
            running_extreme(|record, next| if record > next { record } else { next }, start, elements, length)
        }
        _ => None,
    }
}

/// Most blocks set no new record, and a vector loop finds that out.
#[inline(always)]
fn running_extreme<T: Lane>(
    better: impl Fn(T, T) -> T,
    start: Option<T>,
    elements: &[T],
    length: usize,
) -> Option<Data> {
    let mut scanned = Buffer::<T>::scratch(elements.len()).ok()?;
    simd!(for (target, run) in scanned.chunks_mut(length).zip(elements.chunks(length)) {
        let mut record = start.unwrap_or(run[0]);
        for (target, block) in target.chunks_mut(256).zip(run.chunks(256)) {
            if block.iter().fold(true, |stands, &element| stands & (better(record, element) == record)) {
                target.fill(record);
                continue;
            }
            // With NaN the order of comparing matters.
            let doubled = if T::KIND == Kind::F64 { 0 } else { block.len() / 16 * 16 };
            record = extremes_by_doubling(&better, record, &block[..doubled], target);
            for (slot, &element) in target[doubled..].iter_mut().zip(&block[doubled..]) {
                record = better(record, element);
                *slot = record;
            }
        }
    });
    Some(scanned.into())
}

/// Scans each 16 neighbours in four steps of one vector, so that only the last waits for the others.
#[inline(always)]
fn extremes_by_doubling<T: Lane>(
    better: impl Fn(T, T) -> T,
    mut record: T,
    block: &[T],
    target: &mut [T],
) -> T {
    for (slots, mut best) in
        target.as_chunks_mut::<16>().0.iter_mut().zip(block.as_chunks::<16>().0.iter().copied())
    {
        macro_rules! doubling {
            ($($width:literal)*) => {$(
                let before = best;
                for at in 0..16usize {
                    best[at] = better(before[at.saturating_sub($width)], before[at]);
                }
            )*};
        }
        doubling!(1 2 4 8);
        for at in 0..16 {
            slots[at] = better(record, best[at]);
        }
        record = better(record, best[15]);
    }
    record
}

/// A running sum of integers, which is exact and so can be split between cores.
fn running_sum<T: Lane>(start: i64, elements: &[T]) -> Option<Data> {
    let mut starts = smallvec::SmallVec::<[i64; 4]>::new();
    let (mut total, mut low, mut high) = (start, start, start);
    for block in elements.chunks(BLOCK) {
        let (sum, gains) = if T::KIND == Kind::I32 {
            let add = |(sum, gains): (i64, i64), n: &T| {
                (sum + i64::from(n.to_i32()), gains + i64::from(n.to_i32().max(0)))
            };
            simd!(block.iter().fold((0, 0), add))
        } else {
            let add = |(sum, gains): (i32, i32), n: &T| (sum + n.to_i32(), gains + n.to_i32().max(0));
            let (sum, gains) = simd!(block.iter().fold((0, 0), add));
            (sum.into(), gains.into())
        };
        starts.push(total);
        (low, high, total) = (low.min(total + sum - gains), high.max(total + gains), total + sum);
    }
    if high.max(-low) as f64 >= EXACT_INTEGERS {
        return None;
    }
    if Kind::of_range(low, high) == Kind::I32 {
        let mut sums = Buffer::<i32>::scratch(elements.len()).ok()?;
        all_parts(&mut sums, BLOCK, elements.len() * 6, &|offset, part| {
            let blocks = part.chunks_mut(BLOCK / 4).zip(elements[offset..].chunks(BLOCK / 4));
            blocks.fold(starts[offset / BLOCK] as i32, |total, (sums, block)| {
                convert_slice(sums, block);
                accumulate(sums, total)
            });
            true
        });
        return Some(sums.into());
    }
    with_lane!(Kind::of_range(low, high), U => {
        let mut sums = Buffer::<U>::scratch(elements.len()).ok()?;
        all_parts(&mut sums, BLOCK, elements.len() * 4, &|offset, part| {
            let mut total = starts[offset / BLOCK];
            for (slot, element) in part.iter_mut().zip(&elements[offset..]) {
                total += i64::from(element.to_i32());
                *slot = total as U;
            }
            true
        });
        Some(sums.into())
    })
}
