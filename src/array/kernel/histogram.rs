//! Counting how often each integer occurs.

use std::sync::Mutex;

use super::parallel::{all_jobs, threads_for};
use crate::array::buffer::Plain;
use crate::array::data::Element;
use crate::array::{Buffer, Result};

/// With at most this many bins, several sets of them still fit the nearest cache.
const FEW_BINS: usize = 2048;
/// Neighbours count into different sets, so that equal ones do not wait on each other.
const SETS: usize = 4;

/// The counts of `low`, `low+1` and so on, for keys that all fall in these `bins`.
pub(crate) fn histogram<T: Element + Plain>(keys: &[T], low: i32, bins: usize) -> Result<Buffer<i32>> {
    let mut counts = Buffer::scratch(bins)?;
    counts.fill(0);
    let bin = |key: &T| key.to_i32().wrapping_sub(low) as usize;
    if bins > FEW_BINS || keys.len() < 16 * FEW_BINS {
        let slots = &mut counts[..];
        keys.iter().for_each(|key| slots[bin(key)] += 1);
        return Ok(counts);
    }
    let totals = Mutex::new(&mut counts[..]);
    all_jobs(threads_for(keys.len() * 4), &mut keys.chunks(1 << 18), &|keys: &[T]| {
        let mut sets = [[0; SETS]; FEW_BINS];
        let (groups, rest) = keys.as_chunks::<SETS>();
        for group in groups {
            (0..SETS).for_each(|set| sets[bin(&group[set]) % FEW_BINS][set] += 1);
        }
        rest.iter().for_each(|key| sets[bin(key)][0] += 1);
        let Ok(mut totals) = totals.lock() else { return false };
        totals.iter_mut().zip(&sets).for_each(|(total, set)| *total += set.iter().sum::<i32>());
        true
    });
    Ok(counts)
}
