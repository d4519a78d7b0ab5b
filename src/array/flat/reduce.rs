//! Fold and Insert. They go from the last element to the first, as specified, except where no
//! order can change the result.

use std::iter::Sum;
use std::ops::AddAssign;

use super::{Runs, with_dyad};
use crate::array::arithmetic::lanes::{Flat, Lane, narrowed, with_flat};
use crate::array::arithmetic::scalar::{Binary, dyad_number, is_scalar_dyad};
use crate::array::booleans::{self, Mask};
use crate::array::data::Element;
use crate::array::kernel::simd::simd;
use crate::array::{Array, Buffer, Data, Shape, Value};
use crate::syntax::glyph::Prim;

/// Shorter runs are not worth a vector loop.
const VECTOR_FROM: usize = 32;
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
        return Some(Value::Number(result));
    }
    let runs = Runs::along(x, 0)?;
    Some(Value::Number(fold_run(prim, initial, runs.flat, runs.length)))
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
    let Runs { array, flat, length, size } = Runs::along(x, frame).filter(|_| is_scalar_dyad(prim))?;
    let initial = w.map_or(Some(None), |w| w.as_number().map(Some))?;
    let mut shape = Shape::from_slice(x.shape());
    shape.remove(frame);
    if prim == Prim::Add && initial.is_none() && length <= SHORT_SUM && (size > 1 || length < VECTOR_FROM) {
        let sums = match flat {
            Flat::I8(slice) => sum_cells::<_, i32>(slice, length, size),
            Flat::I16(slice) => sum_cells::<_, i32>(slice, length, size),
            Flat::I32(slice) => sum_cells::<_, f64>(slice, length, size),
            _ => None,
        };
        if let Some(sums) = sums {
            return narrowed(Array::new(&shape, sums)).ok().map(Value::Array);
        }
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

/// Adds up runs of `length` cells of integers, few enough that every sum is exact.
fn sum_cells<T: Element, S: Lane + AddAssign + Sum>(
    elements: &[T],
    length: usize,
    size: usize,
) -> Option<Data> {
    #[inline(always)]
    fn sum_runs<T: Element, S: Lane + Sum>(sums: &mut [S], elements: &[T], length: usize) {
        sums.iter_mut()
            .zip(elements.chunks_exact(length))
            .for_each(|(sum, run)| *sum = run.iter().map(S::convert).sum());
    }
    let mut result = Buffer::<S>::scratch(elements.len() / length).ok()?;
    let sums = &mut result[..];
    simd!(match (size, length) {
        // A constant length lets the loop run across the runs.
        (1, 2) => sum_runs(sums, elements, 2),
        (1, 3) => sum_runs(sums, elements, 3),
        (1, 4) => sum_runs(sums, elements, 4),
        (1, _) => sum_runs(sums, elements, length),
        _ =>
            for (run, sums) in elements.chunks_exact(length * size).zip(sums.chunks_exact_mut(size)) {
                sums.fill(S::default());
                for cell in run.chunks_exact(size) {
                    sums.iter_mut().zip(cell).for_each(|(sum, element)| *sum += S::convert(element));
                }
            },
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
