//! The permutation's first shard for one key.

use std::arch::x86_64::*;

/// The digits are worked out in a vector register, which leaves the integer units to `next_word`:
/// its chain of multiplications sets the pace, and any instruction in its way delays it.
#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(crate) fn lowest_digit(shards: u32, mut next_word: impl FnMut() -> u32) -> u32 {
    let mut pair = _mm_setr_epi16(0, 1, 0, 0, 0, 0, 0, 0);
    let mut lowest = _mm_set1_epi32(-1);
    let mut with_next_pair = |lowest| {
        let bits = _mm_cvtsi32_si128(next_word() as i32);
        // The modulus is 65,535 - shard. In wrapping 16-bit arithmetic, subtracting it equals
        // adding shard + 1.
        let reduced = _mm_add_epi16(bits, _mm_add_epi16(pair, _mm_set1_epi16(1)));
        let entries = _mm_unpacklo_epi16(pair, _mm_min_epu16(bits, reduced));
        pair = _mm_add_epi16(pair, _mm_set1_epi16(2));
        _mm_min_epu32(lowest, entries)
    };
    for _ in 0..shards / 2 {
        lowest = with_next_pair(lowest);
    }
    let lowest_odd = _mm_extract_epi32::<1>(lowest) as u32;
    if shards % 2 == 1 {
        lowest = with_next_pair(lowest);
    }
    lowest_odd.min(_mm_cvtsi128_si32(lowest) as u32) & 0xFFFF
}
