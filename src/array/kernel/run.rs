//! Copying runs of neighbouring elements.

use std::ops::Range;

use super::parallel::{all_jobs, all_parts, threads_for};
use super::simd::simd;
use crate::array::Data;
use crate::array::arithmetic::lanes::Flat;
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::{Element, with_buffer};

/// From this many elements on, a run is worth the set-up of [`copy_run`].
pub(crate) const LONG_RUN: usize = if cfg!(test) { 64 } else { 1 << 12 };

/// A result this large leaves the caches before it is read again.
pub(crate) const UNCACHED_BYTES: usize = if cfg!(test) { 24 << 10 } else { 24 << 20 };

/// Overwrites the elements of `target` from `at` on. Its storage must hold those of the source.
pub(crate) fn copy_run(target: &mut Data, at: usize, source: &Data, range: Range<usize>) {
    let place = at..at + range.len();
    match (target, Flat::of(source).map(|flat| flat.skip(range.start))) {
        (Data::I8(target), Some(flat)) => copy_flat(&mut target[place], flat, i8::slice(source), range),
        (Data::I16(target), Some(flat)) => copy_flat(&mut target[place], flat, i16::slice(source), range),
        (Data::I32(target), Some(flat)) => copy_flat(&mut target[place], flat, i32::slice(source), range),
        (Data::F64(target), Some(flat)) => copy_flat(&mut target[place], flat, f64::slice(source), range),
        (Data::C8(target), Some(flat)) => copy_flat(&mut target[place], flat, u8::slice(source), range),
        (Data::C32(target), Some(flat)) => copy_flat(&mut target[place], flat, u32::slice(source), range),
        (target, _) => with_buffer!(target, target => {
            target[place].iter_mut().zip(range).for_each(|(slot, index)| *slot = Element::from_value(&source.get(index)));
        }),
    }
}

#[inline]
fn copy_flat<T: Element + Plain>(target: &mut [T], flat: Flat, same: Option<&[T]>, range: Range<usize>) {
    let (same, bytes) = (same.map(|same| &same[range]), size_of_val(target));
    if let Some(same) = same.filter(|same| same.len() < LONG_RUN) {
        return target.copy_from_slice(same);
    }
    all_parts(target, LONG_RUN, 2 * bytes, &|start, part| {
        match same.map(|same| &same[start..start + part.len()]) {
            Some(same) if bytes >= UNCACHED_BYTES => uncached(part, |target| target.push(same)),
            Some(same) => part.copy_from_slice(same),
            None => flat.skip(start).load(part),
        }
        true
    });
}

/// Reverses the elements where they are.
pub(crate) fn reverse_in_place(data: &mut Data) {
    fn reverse<T: Plain>(elements: &mut [T]) {
        let (half, threads) = (elements.len() / 2, threads_for(size_of_val(elements)));
        let (front, back) = elements.split_at_mut(half);
        let mut pairs = front.chunks_mut(16 * LONG_RUN).zip(back.rchunks_mut(16 * LONG_RUN));
        all_jobs(threads, &mut pairs, &|(front, back): (&mut [T], &mut [T])| {
            simd!(front.iter_mut().zip(back.iter_mut().rev()).for_each(|(a, b)| (*a, *b) = (*b, *a)));
            true
        });
    }
    match data {
        Data::Boxed(items) => items.reverse(),
        short if short.len() < 64 => with_buffer!(short, elements => elements.reverse()),
        Data::I8(elements) => reverse(elements),
        Data::I16(elements) => reverse(elements),
        Data::I32(elements) => reverse(elements),
        Data::F64(elements) => reverse(elements),
        Data::C8(elements) => reverse(elements),
        Data::C32(elements) => reverse(elements),
    }
}

/// Lets `work` fill the target past the caches, which spares reading each of its lines first. Nothing
/// else may touch such memory before a fence, so the target is out of reach until this has set one.
#[inline]
pub(crate) fn uncached<T: Plain, R>(target: &mut [T], work: impl FnOnce(&mut Uncached<T>) -> R) -> R {
    let _fence = Fence;
    work(&mut Uncached { rest: target })
}

pub(crate) struct Uncached<'a, T> {
    /// What has not been written yet.
    rest: &'a mut [T],
}

impl<T: Plain> Uncached<'_, T> {
    pub(crate) fn push(&mut self, source: &[T]) {
        let target = self.rest.split_off_mut(..source.len()).expect("the target has room");
        #[cfg(not(target_arch = "x86_64"))]
        target.copy_from_slice(source);
        // SAFETY: every x86-64 processor has SSE2; plain elements may be seen as any bytes; and
        // each read lies as far into the source as its write does into the target, which is as long.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            use std::arch::x86_64::{__m128i, _mm_loadu_si128, _mm_stream_si128};
            let (head, vectors, tail) = target.align_to_mut::<__m128i>();
            head.copy_from_slice(&source[..head.len()]);
            tail.copy_from_slice(&source[source.len() - tail.len()..]);
            let first = source.as_ptr().add(head.len()).cast::<__m128i>();
            for (index, vector) in vectors.iter_mut().enumerate() {
                _mm_stream_si128(vector, _mm_loadu_si128(first.add(index)));
            }
        }
    }
}

struct Fence;

impl Drop for Fence {
    fn drop(&mut self) {
        // SAFETY: every x86-64 processor has this fence, which orders the writes before later ones.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_sfence();
        }
    }
}

/// Asks for memory that will be read soon.
#[inline(always)]
pub(crate) fn prefetch<T>(_place: &T) {
    // SAFETY: every x86-64 processor has this instruction, and it changes nothing.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            std::ptr::from_ref(_place).cast(),
        );
    }
}
