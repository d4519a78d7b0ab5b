//! Choosing the vector width at run time.

/// Runs `kernel` compiled for the widest vectors of this processor. Mark the closure
/// `#[inline(always)]`, so that its loops are compiled once for each width. The compiler neither
/// contracts nor reorders floating-point operations, so every width gives the same bits.
#[inline]
pub(crate) fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        if has_avx512() {
            // SAFETY: the processor has the features.
            return unsafe { widest(kernel) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has this feature.
            return unsafe { wider(kernel) };
        }
    }
    kernel()
}

/// Whether the processor has the features of [`widest`], each of which implies `avx512f`.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(super) fn has_avx512() -> bool {
    is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
pub(super) fn widest<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
pub(super) fn wider<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Evaluates an expression through [`vectorized`].
macro_rules! simd {
    ($body:expr) => {
        $crate::array::kernel::simd::vectorized(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use simd;

/// The low 32 bits of a whole number below 2⋆51 in size. Unlike `as`, this vectorises.
#[inline(always)]
pub(crate) fn wrap_to_i32(whole: f64) -> i32 {
    (whole + 6_755_399_441_055_744.0).to_bits() as i32
}
