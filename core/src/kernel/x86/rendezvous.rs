//! Rendezvous scores, eight nodes at a time.

use std::arch::x86_64::*;

use crate::kernel::mix::MULTIPLIERS;

#[target_feature(enable = "avx512f,avx512dq")]
pub(crate) fn highest_score(key: u64, seeds: &[u64]) -> usize {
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
