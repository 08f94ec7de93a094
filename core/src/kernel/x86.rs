//! The kernels that need x86-64 intrinsics, and the feature sets that plain Rust is compiled for.

use std::arch::x86_64::*;

use super::portable::{TWO_TO_31, advance, usual_steps};
use crate::mix::MULTIPLIERS;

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

/// The portable Jump for one key, in intrinsics because the compiler would branch on each landing.
#[target_feature(enable = "avx2,fma,lzcnt")]
pub(super) fn jump(mut state: u64, shards: u32) -> u32 {
    let end = _mm_set1_pd(shards.into());
    let (mut landing, mut kept) = (_mm_setzero_pd(), _mm_setzero_pd());
    let mut step = || {
        state = advance(state);
        let random = _mm_cvtsi64_sd(end, (state >> 33) as i64 + 1);
        let stretch = _mm_div_sd(_mm_set_sd(TWO_TO_31), random);
        landing = _mm_floor_pd(_mm_fmadd_sd(landing, stretch, stretch));
        let is_inside = _mm_cmplt_pd(landing, end);
        kept = _mm_blendv_pd(kept, landing, is_inside);
        is_inside
    };
    for _ in 1..usual_steps(shards) {
        step();
    }
    while _mm_movemask_pd(step()) & 1 != 0 {
        step();
        step();
    }
    _mm_cvttsd_si32(kept) as u32
}

#[target_feature(enable = "avx512f,avx512dq")]
pub(super) fn highest_score(key: u64, seeds: &[u64]) -> usize {
    let splat = |value: u64| _mm512_set1_epi64(value as i64);
    let mut indexes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    let (mut best, mut highest) = (splat(0), splat(0));
    let mut score = |seeds: &[u64]| {
        let present = ((1u32 << seeds.len().min(8)) - 1) as u8;
        // SAFETY: the mask keeps the load within `seeds`.
        let seeds = unsafe { _mm512_maskz_loadu_epi64(present, seeds.as_ptr().cast()) };
        let value = _mm512_mullo_epi64(_mm512_xor_si512(seeds, splat(key)), splat(MULTIPLIERS[0]));
        let value = _mm512_xor_si512(value, _mm512_srli_epi64::<27>(value));
        let value = _mm512_mullo_epi64(value, splat(MULTIPLIERS[1]));
        let scores = _mm512_maskz_xor_epi64(present, value, _mm512_srli_epi64::<31>(value));
        best = _mm512_mask_mov_epi64(best, _mm512_cmpgt_epu64_mask(scores, highest), indexes);
        highest = _mm512_max_epu64(highest, scores);
        indexes = _mm512_add_epi64(indexes, splat(8));
    };
    let (vectors, rest) = seeds.as_chunks::<8>();
    vectors.iter().for_each(|seeds| score(seeds));
    score(rest);
    let winners = _mm512_cmpeq_epu64_mask(highest, splat(_mm512_reduce_max_epu64(highest)));
    _mm512_mask_reduce_min_epu64(winners, best) as usize
}
