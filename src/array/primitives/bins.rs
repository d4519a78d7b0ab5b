//! Bins: where cells fall among sorted ones.

use std::cmp::Ordering;

use super::arguments::{bounded, with_axis};
use super::cells::Cells;
use super::sort::Direction;
use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::compare::shared_prefix;
use crate::array::kernel::lookup::by_value;
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::memory::data::Element;
use crate::array::{Array, Buffer, Result, Value, bail};

/// This many searches advance together, so that none waits on its own last step.
const BATCH: usize = 64;
/// Comparing with every one of this many edges beats halving.
const FEW_EDGES: usize = 24;

pub(super) fn bins(w: &Value, x: &Array, direction: Direction) -> Result<Array> {
    if w.rank() == 1
        && let Some(places) = by_value(x, |values| bins(w, &values, direction))
    {
        return Ok(places);
    }
    let edges = Cells::major(with_axis(w, 0, "𝕨")?)?;
    let cells = edges.alike(x)?;
    let unsorted = || bail!("𝕨 must be sorted {}", if direction == Direction::Up { "up" } else { "down" });
    let mut places = Buffer::<i32>::scratch(cells.count)?;

    if let (Some(edge_atoms), Some(atoms)) = (Flat::of(edges.data()), Flat::of(cells.data()))
        && edges.shape().is_empty()
        && edges.array.kind().is_char() == cells.array.kind().is_char()
    {
        let keys = with_flat!(edge_atoms, slice => Buffer::collect(slice.iter().map(|edge| direction.key(edge.to_f64()))))?;
        if !keys.is_sorted() {
            return unsorted();
        }
        let keys = &keys[..];
        all_parts(&mut places, BATCH, 32 * cells.count, &|start, part| {
            place_atoms(keys, atoms.skip(start), direction, part);
            true
        });
        return bounded(cells.frame(), places, edges.count);
    }

    for index in 1..edges.count {
        if direction.apply(edges.compare(index - 1, &edges, index, edges.size)?).is_gt() {
            return unsorted();
        }
    }
    let (len, tie) =
        if places.is_empty() { (0, Ordering::Equal) } else { shared_prefix(edges.shape(), cells.shape()) };
    for (index, place) in places.iter_mut().enumerate() {
        let (mut low, mut high) = (0, edges.count);
        while low < high {
            let middle = low.midpoint(high);
            match direction.apply(edges.compare(middle, &cells, index, len)?.then(tie)) {
                Ordering::Greater => high = middle,
                _ => low = middle + 1,
            }
        }
        *place = low as i32;
    }
    bounded(cells.frame(), places, edges.count)
}

/// For each atom, how many of the sorted keys are at most its own.
fn place_atoms(edges: &[u64], atoms: Flat, direction: Direction, places: &mut [i32]) {
    let (mut numbers, mut keys) = ([0.0; BATCH], [0; BATCH]);
    for (places, start) in places.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
        let (len, mut found) = (places.len(), [0; BATCH]);
        let (keys, found) = (&mut keys[..len], &mut found[..len]);
        atoms.skip(start).load(&mut numbers[..len]);
        simd!(keys.iter_mut().zip(&numbers).for_each(|(key, &number)| *key = direction.key(number)));
        if edges.len() <= FEW_EDGES {
            simd!(for &edge in edges {
                found.iter_mut().zip(&*keys).for_each(|(place, &key)| *place += usize::from(edge <= key));
            });
        } else {
            let mut candidates = edges.len() + 1;
            while candidates > 1 {
                let half = candidates / 2;
                for (place, &key) in found.iter_mut().zip(&*keys) {
                    *place = std::hint::select_unpredictable(
                        edges[*place + half - 1] <= key,
                        *place + half,
                        *place,
                    );
                }
                candidates -= half;
            }
        }
        places.iter_mut().zip(found).for_each(|(place, found)| *place = *found as i32);
    }
}
