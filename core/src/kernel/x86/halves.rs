//! Eight 64-bit numbers in halves. AVX2 cannot multiply 64-bit lanes, and long multiplication takes
//! fewest instructions when one of them serves the halves of all eight.

use std::arch::x86_64::*;
use std::mem::transmute;

const LOW: i32 = 0b10_00_10_00;
const HIGH: i32 = 0b11_01_11_01;

#[derive(Clone, Copy)]
pub(super) struct Halves {
    /// The low half of each 64-bit lane is that of a number. The rest is never read.
    lows: [__m256i; 2],
    /// In the order 0, 1, 4, 5, 2, 3, 6, 7, which unpacking undoes.
    pub(super) highs: __m256i,
}

impl Halves {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn new(numbers: [u64; 8]) -> Self {
        // SAFETY: the two types are the same bytes, and any bits are a valid vector.
        let lows = unsafe { transmute::<[u64; 8], [__m256i; 2]>(numbers) };
        let highs = gather::<HIGH>(lows);
        Self { lows, highs }
    }

    /// Each number times `factor`, plus `term`, wrapping.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn mul_add(self, factor: u64, term: u32) -> Self {
        let low_factor = _mm256_set1_epi32(factor as i32);
        let high_factor = _mm256_set1_epi32((factor >> 32) as i32);
        let crossed = _mm256_add_epi32(
            _mm256_mullo_epi32(gather::<LOW>(self.lows), high_factor),
            _mm256_mullo_epi32(self.highs, low_factor),
        );
        let term = _mm256_set1_epi64x(term.into());
        let whole = |lows| _mm256_add_epi64(_mm256_mul_epu32(lows, low_factor), term);
        let lows = [whole(self.lows[0]), whole(self.lows[1])];
        let highs = _mm256_add_epi32(crossed, gather::<HIGH>(lows));
        Self { lows, highs }
    }

    /// Each `number ^ (number >> 27)`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn xor_shift_27(self) -> Self {
        let lows = gather::<LOW>(self.lows);
        let shifted = _mm256_or_si256(
            _mm256_srli_epi32::<27>(lows),
            _mm256_slli_epi32::<5>(self.highs),
        );
        let lows = _mm256_xor_si256(lows, shifted);
        Self {
            lows: [
                _mm256_unpacklo_epi32(lows, lows),
                _mm256_unpackhi_epi32(lows, lows),
            ],
            highs: _mm256_xor_si256(self.highs, _mm256_srli_epi32::<27>(self.highs)),
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn highs_in_order(self) -> [u32; 8] {
        // SAFETY: the two types are the same bytes, and any bits are a valid integer.
        unsafe { transmute(_mm256_permute4x64_epi64::<0b11_01_10_00>(self.highs)) }
    }
}

/// The [`LOW`] or [`HIGH`] halves of eight lanes.
#[inline]
#[target_feature(enable = "avx2")]
fn gather<const WHICH: i32>([first, second]: [__m256i; 2]) -> __m256i {
    let (first, second) = (_mm256_castsi256_ps(first), _mm256_castsi256_ps(second));
    _mm256_castps_si256(_mm256_shuffle_ps::<WHICH>(first, second))
}
