//! Choosing the vector width at run time.
//!
//! This is not left to a crate such as multiversion, since the tests must take the widths in turn within one
//! process, and the kernels in `wide` must follow the same choice.

/// Runs `kernel` compiled for the widest vectors of this processor. Mark the closure
/// `#[inline(always)]`, so that its loops are compiled once for each width. The compiler neither
/// contracts nor reorders floating-point operations, so every width gives the same bits.
#[inline]
pub(crate) fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    match width() {
        // SAFETY: the processor has the features.
        Width::Avx512 => return unsafe { avx512(kernel) },
        // SAFETY: the processor has the features.
        Width::Avx2 => return unsafe { avx2(kernel) },
        Width::Baseline => {}
    }
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Width {
    Baseline,
    Avx2,
    Avx512,
}

/// The widest of [`avx2`] and [`avx512`] whose features the processor has.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(super) fn width() -> Width {
    macro_rules! has {
        ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
    }
    static WIDEST: std::sync::LazyLock<Width> = std::sync::LazyLock::new(|| {
        match (has!("avx2" "bmi1" "bmi2" "popcnt"), has!("avx512f" "avx512bw" "avx512dq" "avx512vl")) {
            (true, true) => Width::Avx512,
            (true, false) => Width::Avx2,
            (false, _) => Width::Baseline,
        }
    });
    // Tests take the widths in turn, since no result may depend on them.
    #[cfg(test)]
    {
        use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
        static CALLS: AtomicU32 = AtomicU32::new(0);
        let turn = CALLS.fetch_add(1, Relaxed).wrapping_mul(0x9E37_79B9) >> 30;
        [Width::Baseline, Width::Avx2, Width::Avx512, Width::Avx512][turn as usize].min(*WIDEST)
    }
    #[cfg(not(test))]
    *WIDEST
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
pub(super) fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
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
