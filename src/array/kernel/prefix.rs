//! Running sums within vector registers.

/// Replaces each number with the sum of `total` and the numbers up to it, and gives the last sum.
pub(crate) fn accumulate(numbers: &mut [i32], mut total: i32) -> i32 {
    #[cfg(target_arch = "x86_64")]
    let numbers = if is_x86_feature_detected!("avx2") {
        let (vectors, rest) = numbers.as_chunks_mut::<8>();
        // SAFETY: the processor has the feature.
        total = unsafe { accumulate_vectors(vectors, total) };
        rest
    } else {
        numbers
    };
    for number in numbers {
        total = total.wrapping_add(*number);
        *number = total;
    }
    total
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn accumulate_vectors(vectors: &mut [[i32; 8]], total: i32) -> i32 {
    use std::arch::x86_64::*;
    let mut total = _mm256_set1_epi32(total);
    for vector in vectors {
        // SAFETY: eight numbers are one vector.
        let mut sums = unsafe { _mm256_loadu_si256(vector.as_ptr().cast()) };
        sums = _mm256_add_epi32(sums, _mm256_slli_si256::<4>(sums));
        sums = _mm256_add_epi32(sums, _mm256_slli_si256::<8>(sums));
        // Those shifts stay within each half, so the lower half's sum has yet to reach the upper.
        let halves = _mm256_shuffle_epi32::<0xFF>(sums);
        sums = _mm256_add_epi32(sums, _mm256_permute2x128_si256::<0x08>(halves, halves));
        // SAFETY: eight numbers are one vector.
        unsafe { _mm256_storeu_si256(vector.as_mut_ptr().cast(), _mm256_add_epi32(sums, total)) };
        total = _mm256_add_epi32(total, _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(7)));
    }
    _mm256_extract_epi32::<0>(total)
}
