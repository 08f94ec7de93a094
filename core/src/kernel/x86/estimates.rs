//! The top halves of rendezvous scores, and the estimates made of them, sixteen at a time.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::halves::Halves;
use super::rendezvous::last_products;
use crate::kernel::mix::MULTIPLIERS;

#[inline]
#[target_feature(enable = "avx2")]
pub(crate) fn top_halves_avx2(key: u64, seeds: &[[u64; 16]], out: &mut [[u32; 16]]) {
    let (seeds, _) = seeds.as_flattened().as_chunks::<8>();
    let (out, _) = out.as_flattened_mut().as_chunks_mut();
    for (tops, seeds) in out.iter_mut().zip(seeds) {
        let begun = Halves::new(std::array::from_fn(|lane| key ^ seeds[lane]));
        let value = begun.mul_add(MULTIPLIERS[0], 0).xor_shift_27();
        *tops = value.mul_add(MULTIPLIERS[1], 0).highs_in_order();
    }
}

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
pub(crate) fn top_halves_avx512(key: u64, seeds: &[[u64; 16]], out: &mut [[u32; 16]]) {
    for (tops, seeds) in out.iter_mut().zip(seeds) {
        // SAFETY: the two types are the same bytes, and any bits are a valid integer.
        *tops = unsafe { transmute::<__m512i, [u32; 16]>(top_halves(key, seeds)) };
    }
}

/// Takes the steps of `Estimates::estimate` in each lane.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
pub(crate) fn lowest_estimates(
    key: u64,
    seeds: &[[u64; 16]],
    inverse_weights: &[[f32; 16]],
    index_mask: u32,
) -> [u32; 2] {
    let (ones, index_mask) = (_mm512_set1_epi32(-1), _mm512_set1_epi32(index_mask as i32));
    let mut indexes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let (mut firsts, mut seconds) = (ones, ones);
    for (seeds, inverse_weights) in seeds.iter().zip(inverse_weights) {
        let steps = _mm512_srli_epi32::<1>(_mm512_xor_si512(top_halves(key, seeds), ones));
        // SAFETY: the array has as many bytes as the vector.
        let inverse_weights = unsafe { _mm512_loadu_ps(inverse_weights.as_ptr()) };
        let costs = _mm512_castps_si512(_mm512_mul_ps(_mm512_cvtepi32_ps(steps), inverse_weights));
        let estimates = _mm512_or_si512(_mm512_andnot_si512(index_mask, costs), indexes);
        seconds = _mm512_min_epu32(seconds, _mm512_max_epu32(firsts, estimates));
        firsts = _mm512_min_epu32(firsts, estimates);
        indexes = _mm512_add_epi32(indexes, _mm512_set1_epi32(16));
    }
    let first = _mm512_reduce_min_epu32(firsts);
    let leading = _mm512_cmpeq_epu32_mask(firsts, _mm512_set1_epi32(first as i32));
    let others = _mm512_mask_mov_epi32(firsts, leading, seconds);
    [first, _mm512_reduce_min_epu32(others)]
}

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn top_halves(key: u64, seeds: &[u64; 16]) -> __m512i {
    // SAFETY: the two types are the same bytes, and any bits are a valid vector.
    let [low, high] = unsafe { transmute::<[u64; 16], [__m512i; 2]>(*seeds) };
    let odd = _mm512_setr_epi32(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
    _mm512_permutex2var_epi32(last_products(key, low), odd, last_products(key, high))
}
