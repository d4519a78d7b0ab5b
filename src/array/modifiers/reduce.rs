//! Fold and Insert. They go from the last element to the first, as specified, except where no
//! order can change the result.

use std::ops::Add;

use super::{Runs, with_dyad};
use crate::array::arithmetic::lanes::{Flat, Lane, narrowed, with_flat};
use crate::array::arithmetic::scalar::{Binary, dyad_number, is_scalar_dyad};
use crate::array::booleans::{self, Mask};
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::kernel::strided::View;
use crate::array::memory::buffer::PACKED_FROM;
use crate::array::memory::data::Element;
use crate::array::memory::storage::product;
use crate::array::{Array, Buffer, Data, Shape, Value, dyad};
use crate::syntax::glyph::Prim;

/// Shorter runs are not worth a vector loop.
const VECTOR_FROM: usize = 32;
/// Many rows of up to this length are folded a whole column at a time.
const FEW_COLUMNS: usize = 8;
/// This many 16-bit integers add up within 32 bits.
const SHORT_SUM: usize = 1 << 15;
/// Whole numbers up to this size add exactly.
pub(super) const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// `w F´ x`
pub(crate) fn fold(prim: Prim, w: Option<&Value>, x: &Value) -> Option<Value> {
    let list = x.as_array().filter(|list| list.rank() == 1 && is_scalar_dyad(prim))?;
    let initial = w.map_or(Some(None), |w| w.as_number().map(Some))?;
    if let Some(result) =
        list.data().bits().and_then(|bits| booleans::fold::fold(prim, initial, bits, list.len()))
    {
        return Some(Value::number(result));
    }
    let runs = Runs::along(x, 0)?;
    Some(Value::number(fold_run(prim, initial, runs.flat, runs.length)))
}

/// Folds the first `length` elements, of which there is at least one.
fn fold_run(prim: Prim, initial: Option<f64>, flat: Flat, length: usize) -> f64 {
    if length >= VECTOR_FROM
        && let Some(result) = fold_in_any_order(prim, initial, flat.take(length))
    {
        return result;
    }
    with_flat!(flat, slice => {
        let (start, rest) = initial.map_or((slice[length - 1].to_f64(), length - 1), |start| (start, length));
        with_dyad!(prim, function => slice[..rest].iter().rfold(start, |total, element| function(element.to_f64(), total)))
    })
}

fn fold_in_any_order(prim: Prim, initial: Option<f64>, flat: Flat) -> Option<f64> {
    let result = match (prim, flat) {
        (_, _) if initial.is_some_and(|start| f64::from(start as i32) != start) => return None,
        (Prim::Add, Flat::I8(slice)) => sum_short(slice),
        (Prim::Add, Flat::I16(slice)) => sum_short(slice),
        (Prim::Add, Flat::I32(slice)) => {
            let add =
                |(sum, size): (i64, u64), &n: &i32| (sum + i64::from(n), size + u64::from(n.unsigned_abs()));
            let (sum, size) = simd!(slice.iter().fold((0, 0), add));
            ((size as f64) < EXACT_INTEGERS / 2.0).then_some(sum as f64)?
        }
        (Prim::Floor | Prim::Ceiling, Flat::F64(slice)) => {
            let (low, high) = extremes(slice)?;
            dyad_number(prim, low, high)
        }
        (Prim::Floor | Prim::Ceiling, _) => {
            let (low, high) = flat.integer_range()?;
            dyad_number(prim, low.into(), high.into())
        }
        (_, Flat::I8(bytes)) => {
            return booleans::fold::fold(prim, initial, &Mask::of_numbers(bytes)?, bytes.len());
        }
        _ => return None,
    };
    Some(initial.map_or(result, |start| dyad_number(prim, result, start)))
}

fn sum_short<T: Element>(elements: &[T]) -> f64 {
    let mut total = 0.0;
    for block in elements.chunks(SHORT_SUM) {
        total += f64::from(simd!(block.iter().fold(0i32, |sum, element| sum.wrapping_add(element.to_i32()))));
    }
    total
}

/// The least and greatest number, unless one is NaN.
fn extremes(numbers: &[f64]) -> Option<(f64, f64)> {
    // Flipping the low bits of negative numbers orders them as integers, with NaN beyond ∞.
    let flip = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
    let (low, high) = simd!(numbers.iter().fold((i64::MAX, i64::MIN), |(low, high), number| {
        let key = flip(number.to_bits() as i64);
        (low.min(key), high.max(key))
    }));
    let (low, high) = (f64::from_bits(flip(low) as u64), f64::from_bits(flip(high) as u64));
    (!low.is_nan() && !high.is_nan()).then_some((low, high))
}

/// `w F˝ x` on each cell below the first `frame` axes.
pub(crate) fn insert(prim: Prim, frame: usize, w: Option<&Value>, x: &Value) -> Option<Value> {
    let array = x.as_array().filter(|array| array.rank() > frame && is_scalar_dyad(prim))?;
    let initial = w.map_or(Some(None), |w| w.as_number().map(Some))?;
    let mut shape = Shape::from_slice(x.shape());
    let run = [shape.remove(frame), product(&shape[frame..])];
    if let Some(bits) = array.data().bits() {
        let whole =
            || Some(Array::single(&shape, booleans::fold::fold(prim, initial, bits, array.len())?.into()));
        let rows = || initial.is_none().then(|| booleans::fold::insert(prim, array, run, &shape))?;
        if let Some(result) = if run[0] == array.len() { whole() } else { rows() } {
            return Some(result.into());
        }
    }
    let Runs { flat, length, size, .. } = Runs::along(x, frame)?;
    if initial.is_none()
        && (size > 1 || length < VECTOR_FROM)
        && let Some(totals) = fold_in_own_type(prim, flat, length, size)
    {
        return narrowed(Array::new(&shape, totals)).ok().map(Value::Array);
    }
    if size == 1 && length <= FEW_COLUMNS && array.len() >= PACKED_FROM {
        let column = |index| View::whole(x.shape()).at(frame, index).read(array).map(Value::Array);
        let mut columns = (0..length).rev().map(column);
        let last = w.cloned().map(Ok).or_else(|| columns.next())?.ok()?;
        return columns.try_fold(last, |total, column| dyad(prim, column?, total)).ok();
    }
    let mut results = Buffer::<f64>::scratch(array.len() / length).ok()?;
    let totals = &mut results[..];

    if size == 1 && length >= VECTOR_FROM {
        for (run, total) in totals.iter_mut().enumerate() {
            *total = fold_run(prim, initial, flat.skip(run * length), length);
        }
    } else if size < VECTOR_FROM {
        with_flat!(flat, slice => with_dyad!(prim, function => fold_narrow(function, initial, slice, size, totals)));
    } else {
        for (run, totals) in totals.chunks_mut(size).enumerate() {
            fold_wide(prim, initial, flat.skip(run * length * size), length, totals);
        }
    }
    narrowed(Array::new(&shape, results)).ok().map(Value::Array)
}

/// The common folds, for which the elements need not become doubles first.
fn fold_in_own_type(prim: Prim, flat: Flat, length: usize, size: usize) -> Option<Data> {
    macro_rules! extreme {
        ($better:path) => {
            match flat {
                Flat::I8(slice) => fold_cells::<_, i8>(slice, length, size, $better),
                Flat::I16(slice) => fold_cells::<_, i16>(slice, length, size, $better),
                Flat::I32(slice) => fold_cells::<_, i32>(slice, length, size, $better),
                _ => None,
            }
        };
    }
    match (prim, flat) {
        (Prim::Add, Flat::I8(slice)) if length < 1 << 8 => fold_cells(slice, length, size, i16::wrapping_add),
        (Prim::Add, Flat::I8(slice)) if length < 1 << 24 => {
            fold_cells(slice, length, size, i32::wrapping_add)
        }
        (Prim::Add, Flat::I16(slice)) if length < 1 << 16 => {
            fold_cells(slice, length, size, i32::wrapping_add)
        }
        (Prim::Add, Flat::I16(slice)) => fold_cells(slice, length, size, f64::add),
        (Prim::Add, Flat::I32(slice)) => fold_cells(slice, length, size, f64::add),
        (Prim::Add, Flat::F64(slice)) => fold_cells(slice, length, size, f64::add),
        (Prim::Floor, Flat::F64(slice)) => {
            fold_cells(slice, length, size, |w, x| dyad_number(Prim::Floor, w, x))
        }
        (Prim::Ceiling, Flat::F64(slice)) => {
            fold_cells(slice, length, size, |w, x| dyad_number(Prim::Ceiling, w, x))
        }
        (Prim::Floor, _) => extreme!(Ord::min),
        (Prim::Ceiling, _) => extreme!(Ord::max),
        _ => None,
    }
}

/// Folds each run of `length` cells of `size` elements, from the last cell to the first.
fn fold_cells<T: Lane, S: Lane>(
    elements: &[T],
    length: usize,
    size: usize,
    function: impl Fn(S, S) -> S + Copy + Sync,
) -> Option<Data> {
    #[inline(always)]
    fn narrow<T: Lane, S: Lane, const SIZE: usize>(
        totals: &mut [S],
        elements: &[T],
        length: usize,
        function: impl Fn(S, S) -> S,
    ) {
        let runs = elements.as_chunks::<SIZE>().0.chunks_exact(length);
        for (slot, run) in totals.as_chunks_mut::<SIZE>().0.iter_mut().zip(runs) {
            let mut total: [S; SIZE] = std::array::from_fn(|column| S::convert(&run[length - 1][column]));
            for cell in run[..length - 1].iter().rev() {
                (0..SIZE)
                    .for_each(|column| total[column] = function(S::convert(&cell[column]), total[column]));
            }
            *slot = total;
        }
    }
    let mut result = Buffer::<S>::scratch(elements.len() / length).ok()?;
    all_parts(&mut result, size, size_of_val(elements), &|start, totals| {
        let elements = &elements[start * length..];
        simd!(match (size, length) {
            // A constant length lets the loop run across the runs.
            (1, 2) => narrow::<T, S, 1>(totals, elements, 2, function),
            (1, 3) => narrow::<T, S, 1>(totals, elements, 3, function),
            (1, 4) => narrow::<T, S, 1>(totals, elements, 4, function),
            (1, _) => narrow::<T, S, 1>(totals, elements, length, function),
            (2, _) => narrow::<T, S, 2>(totals, elements, length, function),
            (3, _) => narrow::<T, S, 3>(totals, elements, length, function),
            (4, _) => narrow::<T, S, 4>(totals, elements, length, function),
            _ =>
                for (run, totals) in elements.chunks_exact(length * size).zip(totals.chunks_exact_mut(size)) {
                    let (rest, last) = run.split_at((length - 1) * size);
                    totals.iter_mut().zip(last).for_each(|(total, element)| *total = S::convert(element));
                    for cell in rest.rchunks_exact(size) {
                        totals
                            .iter_mut()
                            .zip(cell)
                            .for_each(|(total, element)| *total = function(S::convert(element), *total));
                    }
                },
        });
        true
    });
    Some(result.into())
}

fn fold_narrow<T: Element>(
    function: impl Fn(f64, f64) -> f64,
    initial: Option<f64>,
    elements: &[T],
    size: usize,
    totals: &mut [f64],
) {
    let length = elements.len() / totals.len();
    for (run, totals) in elements.chunks_exact(length * size).zip(totals.chunks_exact_mut(size)) {
        for (column, total) in totals.iter_mut().enumerate() {
            let element = |row: usize| run[row * size + column].to_f64();
            let (start, rest) = initial.map_or((element(length - 1), length - 1), |start| (start, length));
            *total = (0..rest).rfold(start, |total, row| function(element(row), total));
        }
    }
}

/// Folds `length` cells that are as long as `totals`, a stretch of columns at a time.
fn fold_wide(prim: Prim, initial: Option<f64>, flat: Flat, length: usize, totals: &mut [f64]) {
    const STRETCH: usize = 1024;
    let size = totals.len();
    let (mut cell, mut spare) = ([0.0; STRETCH], [0.0; STRETCH]);
    for (stretch, totals) in totals.chunks_mut(STRETCH).enumerate() {
        let (cell, spare) = (&mut cell[..totals.len()], &mut spare[..totals.len()]);
        let row = |row: usize| flat.skip(row * size + stretch * STRETCH);
        match initial {
            Some(start) => totals.fill(start),
            None => row(length - 1).load(totals),
        }
        for index in (0..length - usize::from(initial.is_none())).rev() {
            row(index).load(cell);
            f64::binary(Binary::Prim(prim), cell, totals, spare);
            totals.copy_from_slice(spare);
        }
    }
}
