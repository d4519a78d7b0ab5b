//! Choosing the vector width at run time.

/// Runs `kernel` compiled for the widest vectors of this processor. Mark the closure
/// `#[inline(always)]`, so that its loops are compiled once for each width. The compiler neither
/// contracts nor reorders floating-point operations, so every width gives the same bits.
#[inline]
pub(crate) fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
        fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }

        #[target_feature(enable = "avx2")]
        fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }

        if is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
        {
            // SAFETY: the processor has these features, and each implies `avx512f`.
            return unsafe { avx512(kernel) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has this feature.
            return unsafe { avx2(kernel) };
        }
    }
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
