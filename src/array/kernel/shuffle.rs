//! Strided copies whose pattern is fixed at compile time, so that they become vector shuffles.

use super::simd::simd;

/// A run of up to this length is written as one of just this length.
const SURPLUS: usize = 16;

/// Calls a function with its constant parameter set to a length from 2 to 4, if that is one and
/// the elements are plain.
macro_rules! with_short_length {
    ($length:expr, $function:ident $arguments:tt) => {
        if const { std::mem::needs_drop::<T>() } {
            false
        } else {
            simd!(match $length {
                2 => Some($function::<T, 2> $arguments),
                3 => Some($function::<T, 3> $arguments),
                4 => Some($function::<T, 4> $arguments),
                _ => None,
            })
            .is_some()
        }
    };
}

/// Fills `target` with short rows, whose columns lie this far apart in `source`.
pub(super) fn interleave<T: Clone>(target: &mut [T], source: &[T], length: usize, spacing: usize) -> bool {
    #[inline(always)]
    fn fixed<T: Clone, const N: usize>(target: &mut [T], source: &[T], spacing: usize) {
        let rows = target.as_chunks_mut::<N>().0;
        let count = rows.len();
        let columns: [&[T]; N] = std::array::from_fn(|column| &source[column * spacing..][..count]);
        for (index, row) in rows.iter_mut().enumerate() {
            for (slot, column) in row.iter_mut().zip(&columns) {
                // SAFETY: each column was cut to the number of rows.
                *slot = unsafe { column.get_unchecked(index) }.clone();
            }
        }
    }
    with_short_length!(length, fixed(target, source, spacing))
}

/// Fills `target` with every `stride`th element, if the stride is short.
pub(super) fn every_nth<T: Clone>(target: &mut [T], source: &[T], stride: isize) -> bool {
    #[inline(always)]
    fn fixed<T: Clone, const N: usize>(target: &mut [T], source: &[T]) {
        let Some((last, rest)) = target.split_last_mut() else { return };
        *last = source[rest.len() * N].clone();
        rest.iter_mut().zip(source.as_chunks::<N>().0).for_each(|(slot, row)| *slot = row[0].clone());
    }
    with_short_length!(stride, fixed(target, source))
}

/// Fills `target` with rows of this length, each reversed, if they are short.
pub(super) fn reverse_rows<T: Clone>(target: &mut [T], source: &[T], length: usize) -> bool {
    #[inline(always)]
    fn fixed<T: Clone, const N: usize>(target: &mut [T], source: &[T]) {
        for (slot, row) in target.as_chunks_mut::<N>().0.iter_mut().zip(source.as_chunks::<N>().0) {
            *slot = std::array::from_fn(|index| row[N - 1 - index].clone());
        }
    }
    with_short_length!(length, fixed(target, source))
}

/// Fills `target` with each element this many times, if that is few.
pub(super) fn repeat_each<T: Clone>(target: &mut [T], source: &[T], times: usize) -> bool {
    #[inline(always)]
    fn fixed<T: Clone, const N: usize>(target: &mut [T], source: &[T]) {
        for (slot, element) in target.as_chunks_mut::<N>().0.iter_mut().zip(source) {
            *slot = std::array::from_fn(|_| element.clone());
        }
    }
    if !(5..=SURPLUS).contains(&times) || const { std::mem::needs_drop::<T>() } {
        return with_short_length!(times, fixed(target, source));
    }
    stretch(target, source, times, T::clone);
    true
}

/// Fills `target` with each element, converted, this many times.
#[inline(always)]
pub(crate) fn stretch<S, T: Clone>(target: &mut [T], source: &[S], times: usize, convert: impl Fn(&S) -> T) {
    // Short runs are written too long, for the next to overwrite, while there is room for that.
    let ample = if times <= SURPLUS { target.len().saturating_sub(SURPLUS) / times } else { 0 };
    simd!({
        for (index, element) in source[..ample].iter().enumerate() {
            target[index * times..][..SURPLUS].fill(convert(element));
        }
        for (run, element) in target[ample * times..].chunks_mut(times).zip(&source[ample..]) {
            run.fill(convert(element));
        }
    });
}
