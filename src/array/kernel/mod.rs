//! Loops over flat memory that the primitives share.

pub(crate) mod bits;
pub(crate) mod cell;
pub(super) mod crew;
pub(crate) mod gather;
pub(crate) mod histogram;
pub(crate) mod lookup;
pub(crate) mod mask;
pub(crate) mod parallel;
pub(crate) mod prefix;
pub(crate) mod run;
pub(crate) mod shuffle;
pub(crate) mod simd;
pub(crate) mod splice;
pub(crate) mod strided;
mod transpose;
#[cfg(target_arch = "x86_64")]
mod wide;

/// Other processors leave every element to the plain loops.
#[cfg(not(target_arch = "x86_64"))]
mod wide {
    pub(super) fn compress<T>(_: &mut [T], _: &[T], _: &[u64]) -> (usize, usize) {
        (0, 0)
    }

    pub(super) fn expand<T>(_: &mut [T], _: Option<&[T]>, _: &[u64], _: &[T]) -> (usize, usize) {
        (0, 0)
    }

    pub(super) fn compress_bits(_: &mut [u64], _: &[u64], _: &[u64]) -> bool {
        false
    }

    pub(super) fn translate<K, T>(_: &mut [T], _: &[K], _: &[T; 256]) -> usize {
        0
    }
}
