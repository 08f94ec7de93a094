//! The kernels that need x86-64 intrinsics, and the feature sets that plain Rust is compiled for.

mod estimates;
mod halves;
mod jump;
mod jump_many;
mod permutation;
mod rendezvous;
mod xxh64_avx2;
mod xxh64_avx512;
mod xxh64_constants;

use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};

pub(super) use estimates::{lowest_estimates, top_halves_avx2, top_halves_avx512};
pub(super) use jump::{jump_avx2, jump_avx512};
pub(super) use jump_many::jump_many_avx2;
pub(super) use permutation::lowest_digit;
pub(super) use rendezvous::{highest_score, scores_from};
pub(super) use xxh64_avx2::xxh64_many_avx2;
pub(super) use xxh64_avx512::xxh64_many_avx512;

pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

pub(super) fn has_avx512() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512cd")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
}

#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
#[target_feature(enable = "avx512f,avx512cd,avx512dq,avx512bw,avx512vl")]
pub(super) fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Prefetches into the L2 cache, which can have more requests in flight than L1.
#[inline(always)]
pub(super) fn prefetch(address: *const u8) {
    // SAFETY: every x86-64 CPU has the instruction, and it faults on no address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}
