//! Rendezvous scores with AVX-512, eight at a time.

use std::arch::x86_64::*;

use crate::kernel::Scored;
use crate::kernel::mix::MULTIPLIERS;

/// Each score but for its last step, which leaves the top 31 bits alone.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
pub(super) fn last_products(key: u64, seeds: __m512i) -> __m512i {
    let splat = |value: u64| _mm512_set1_epi64(value as i64);
    let value = _mm512_mullo_epi64(_mm512_xor_si512(seeds, splat(key)), splat(MULTIPLIERS[0]));
    let value = _mm512_xor_si512(value, _mm512_srli_epi64::<27>(value));
    _mm512_mullo_epi64(value, splat(MULTIPLIERS[1]))
}

/// Which lanes have a seed, and their scores. The others get 0.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn scores(key: u64, seeds: &[u64]) -> (__mmask8, __m512i) {
    let present = ((1u32 << seeds.len().min(8)) - 1) as u8;
    // SAFETY: the mask keeps the load within `seeds`.
    let seeds = unsafe { _mm512_maskz_loadu_epi64(present, seeds.as_ptr().cast()) };
    let value = last_products(key, seeds);
    let scores = _mm512_maskz_xor_epi64(present, value, _mm512_srli_epi64::<31>(value));
    (present, scores)
}

#[target_feature(enable = "avx512f,avx512dq")]
pub(crate) fn highest_score(key: u64, seeds: &[u64]) -> usize {
    let mut indexes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    let (mut best, mut highest) = (_mm512_setzero_si512(), _mm512_setzero_si512());
    let mut consider = |seeds: &[u64]| {
        let (_, scores) = scores(key, seeds);
        best = _mm512_mask_mov_epi64(best, _mm512_cmpgt_epu64_mask(scores, highest), indexes);
        highest = _mm512_max_epu64(highest, scores);
        indexes = _mm512_add_epi64(indexes, _mm512_set1_epi64(8));
    };
    let (vectors, rest) = seeds.as_chunks::<8>();
    vectors.iter().for_each(|seeds| consider(seeds));
    consider(rest);
    let top = _mm512_set1_epi64(_mm512_reduce_max_epu64(highest) as i64);
    _mm512_mask_reduce_min_epu64(_mm512_cmpeq_epu64_mask(highest, top), best) as usize
}

#[target_feature(enable = "avx512f,avx512dq,avx512vl,popcnt")]
pub(crate) fn scores_from(key: u64, seeds: &[u64], least: u64, out: &mut Scored) -> Option<usize> {
    let mut indexes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    let mut count = 0;
    let mut consider = |seeds: &[u64]| {
        let (present, scores) = scores(key, seeds);
        let kept = _mm512_mask_cmpge_epu64_mask(present, scores, _mm512_set1_epi64(least as i64));
        let to_scores = out.scores.get_mut(count..count + 8)?.as_mut_ptr().cast();
        let to_indexes = out.indexes[count..count + 8].as_mut_ptr().cast();
        // SAFETY: each has room for eight elements.
        unsafe {
            _mm512_storeu_si512(to_scores, _mm512_maskz_compress_epi64(kept, scores));
            _mm256_storeu_si256(to_indexes, _mm256_maskz_compress_epi32(kept, indexes));
        }
        count += kept.count_ones() as usize;
        indexes = _mm256_add_epi32(indexes, _mm256_set1_epi32(8));
        Some(())
    };
    let (vectors, rest) = seeds.as_chunks::<8>();
    vectors.iter().try_for_each(|seeds| consider(seeds))?;
    consider(rest)?;
    Some(count)
}
