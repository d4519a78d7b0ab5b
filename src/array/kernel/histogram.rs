//! Counting how often each integer occurs.

use std::sync::Mutex;

use super::bits::{count, pack_where};
use super::parallel::{all_jobs, threads_for};
use super::simd::simd;
use crate::array::memory::buffer::{PACKED_FROM, Plain};
use crate::array::memory::data::Element;
use crate::array::{Buffer, Result};

/// With at most this many bins, several sets of them still fit the nearest cache.
const FEW_BINS: usize = 2048;
/// Past this many, counters of full width are slow to reach.
const CACHED_BINS: usize = if cfg!(test) { 2 * FEW_BINS } else { 1 << 16 };
/// With a key of each bin in this many bytes, a vector comparison for each beats counting one by one.
const COMPARED_BYTES: usize = 24;
/// From this length on, searching for the end of a run beats counting it.
const LONG_EQUAL_RUN: usize = 32;
/// Neighbours count into different sets, so that equal ones do not wait on each other.
const SETS: usize = 4;

/// The counts of `low`, `low+1` and so on, for keys that all fall in these `bins`.
pub(crate) fn histogram<T: Element + Plain>(keys: &[T], low: i32, bins: usize) -> Result<Buffer<i32>> {
    let mut counts = Buffer::scratch(bins)?;
    counts.fill(0);
    let bin = |key: &T| key.to_i32().wrapping_sub(low) as usize;
    if bins * size_of::<T>() <= COMPARED_BYTES && keys.len() >= PACKED_FROM {
        count_by_comparing(keys, low, &mut counts);
        return Ok(counts);
    }
    if bins > CACHED_BINS && keys.len() >= bins && !keys.iter().take(256).map(T::to_i32).is_sorted() {
        count_in_bytes(keys, &mut counts, bin)?;
        return Ok(counts);
    }
    if bins > FEW_BINS || keys.len() < 16 * FEW_BINS {
        count_in_words(keys, &mut counts, bin);
        return Ok(counts);
    }
    let totals = Mutex::new(&mut counts[..]);
    all_jobs(threads_for(keys.len() * 4), &mut keys.chunks(1 << 17), &|keys: &[T]| {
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

/// The counts of 0, 1 and so on, if the keys are natural numbers in ascending order with long runs.
pub(crate) fn sorted_counts<T: Element + Plain + Ord>(keys: &[T]) -> Option<Buffer<i32>> {
    let bins =
        usize::try_from(keys.last()?.to_i32()).ok().filter(|&last| last < keys.len() / LONG_EQUAL_RUN)? + 1;
    let ascends = |(earlier, later): (&[T], &[T])| {
        simd!(earlier.iter().zip(later).fold(true, |all, (a, b)| all & (a <= b)))
    };
    (keys[0].to_i32() >= 0 && keys.iter().step_by(keys.len() / LONG_EQUAL_RUN).is_sorted()).then_some(())?;
    let mut pairs = keys.chunks(1 << 16).zip(keys[1..].chunks(1 << 16));
    all_jobs(threads_for(size_of_val(keys)), &mut pairs, &ascends).then_some(())?;
    let mut rest = keys;
    let run_of = |bin: usize| {
        let (is_in_run, mut reach) = (|key: &T| key.to_i32() as usize == bin, 1);
        while rest.get(reach).is_some_and(is_in_run) {
            reach *= 2;
        }
        let length = rest[..reach.min(rest.len())].partition_point(is_in_run);
        rest = &rest[length..];
        length as i32
    };
    Buffer::collect((0..bins).map(run_of)).ok()
}

fn count_by_comparing<T: Element + Plain>(keys: &[T], low: i32, counts: &mut [i32]) {
    const WORDS: usize = 128;
    let (bins, totals) = (counts.len(), Mutex::new(counts));
    all_jobs(threads_for(size_of_val(keys) * bins / 2), &mut keys.chunks(1 << 17), &|keys: &[T]| {
        let (mut equal, mut own) = ([0; WORDS], [0; COMPARED_BYTES]);
        for keys in keys.chunks(64 * WORDS) {
            for (offset, total) in own[..bins].iter_mut().enumerate() {
                let wanted = T::convert(&(low + offset as i32));
                if wanted.to_i32() == low + offset as i32 {
                    pack_where(keys, &mut equal, |key| key.to_i32() == wanted.to_i32());
                    *total += count(&equal[..keys.len().div_ceil(64)]) as i32;
                }
            }
        }
        let Ok(mut totals) = totals.lock() else { return false };
        totals.iter_mut().zip(own).for_each(|(total, count)| *total += count);
        true
    });
}

/// Each thread counts in a byte for each bin, and goes to the full counter only when that wraps.
fn count_in_bytes<T: Plain>(keys: &[T], counts: &mut [i32], bin: impl Fn(&T) -> usize + Sync) -> Result<()> {
    let (bins, threads) = (counts.len(), threads_for(keys.len() * 4));
    let mut bytes = Buffer::<u8>::scratch(bins.saturating_mul(threads))?;
    let totals = Mutex::new(counts);
    let mut jobs = keys.chunks(keys.len().div_ceil(threads)).zip(bytes.chunks_mut(bins));
    all_jobs(threads, &mut jobs, &|(keys, bytes): (&[T], &mut [u8])| {
        bytes.fill(0);
        for bin in keys.iter().map(&bin) {
            bytes[bin] = bytes[bin].wrapping_add(1);
            if bytes[bin] == 0
                && let Ok(mut totals) = totals.lock()
            {
                totals[bin] += 256;
            }
        }
        let Ok(mut totals) = totals.lock() else { return false };
        totals.iter_mut().zip(bytes).for_each(|(total, byte)| *total += i32::from(*byte));
        true
    });
    Ok(())
}

/// With many keys for each bin, it pays to give every thread counters of its own.
fn count_in_words<T: Plain>(keys: &[T], counts: &mut [i32], bin: impl Fn(&T) -> usize + Sync) {
    let (bins, threads) = (counts.len(), threads_for(keys.len() * 4));
    if threads == 1 || bins > CACHED_BINS {
        return keys.iter().for_each(|key| counts[bin(key)] += 1);
    }
    let totals = Mutex::new(counts);
    all_jobs(threads, &mut keys.chunks(keys.len().div_ceil(2 * threads)), &|keys: &[T]| {
        let mut own = vec![0; bins];
        keys.iter().for_each(|key| own[bin(key)] += 1);
        let Ok(mut totals) = totals.lock() else { return false };
        totals.iter_mut().zip(own).for_each(|(total, count)| *total += count);
        true
    });
}
