//! Sharing a large loop between cores. Parts are independent, so results never depend on how
//! many there are.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::crew;
use crate::array::memory::data::Element;

/// Below this, waking a thread costs more than it saves.
const PARALLEL_FROM_BYTES: usize = if cfg!(test) { 16 << 10 } else { 3 << 20 };
const PARTS_PER_THREAD: usize = 8;

/// How many threads to use for a loop that moves this many bytes.
#[inline]
pub(crate) fn threads_for(bytes: usize) -> usize {
    if bytes < PARALLEL_FROM_BYTES { 1 } else { crew::size() }
}

/// Calls `work` on every job, from up to `threads` threads, until one call returns false.
pub(crate) fn all_jobs<J>(
    threads: usize,
    jobs: &mut (dyn Iterator<Item = J> + Send),
    work: &(dyn Fn(J) -> bool + Sync),
) -> bool {
    if threads == 1 {
        return Iterator::all(&mut &mut *jobs, work);
    }
    let (jobs, succeeded) = (Mutex::new(jobs), AtomicBool::new(true));
    let next = || jobs.lock().ok()?.next().filter(|_| succeeded.load(Relaxed));
    crew::share(&|| {
        while let Some(job) = next() {
            succeeded.fetch_and(work(job), Relaxed);
        }
    });
    succeeded.into_inner()
}

/// Calls `work(start, part)` on parts of `out` that begin at multiples of `unit`, until one call
/// returns false. `bytes` estimates the memory that the whole loop moves.
pub(crate) fn all_parts<T: Send>(
    out: &mut [T],
    unit: usize,
    bytes: usize,
    work: &(dyn Fn(usize, &mut [T]) -> bool + Sync),
) -> bool {
    let threads = threads_for(bytes);
    if threads == 1 || out.len() <= unit {
        return work(0, out);
    }
    let size = out.len().div_ceil(threads * PARTS_PER_THREAD).next_multiple_of(unit.max(1));
    all_jobs(threads, &mut out.chunks_mut(size).enumerate(), &|(index, part)| work(index * size, part))
}

/// Fills the part of a target that begins at an offset, from a source.
pub(crate) type Mover<'a, T> = &'a (dyn Fn(&[T], usize, &mut [T]) + Sync);

/// Elements that can be moved in parts: by several threads if plain, and by one if boxed.
pub(crate) trait Movable: Element {
    fn move_parts(source: &[Self], target: &mut [Self], _unit: usize, _bytes: usize, work: Mover<Self>) {
        work(source, 0, target);
    }
}

impl Movable for crate::array::Value {}

impl<T: Element + crate::array::memory::buffer::Plain> Movable for T {
    fn move_parts(source: &[T], target: &mut [T], unit: usize, bytes: usize, work: Mover<T>) {
        all_parts(target, unit, bytes, &|start, part| {
            work(source, start, part);
            true
        });
    }
}
