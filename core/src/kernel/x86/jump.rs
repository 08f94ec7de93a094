//! Jump for one key, whose time is that of the chain from each landing to the next.

use std::arch::x86_64::*;
use std::hint::select_unpredictable;

use crate::kernel::portable::{TWO_TO_31, TWO_TO_52, advance, usual_steps};

/// Past this many shards, rounding can carry a product to a whole number that its quotient is not.
const MAX_SHARDS_ROUNDED_UP: u32 = 1 << 20;

/// After `i + 1` steps, the state is `state * LEAPS.0[i] + LEAPS.1[i]`.
const LEAPS: ([u64; 4], [u64; 4]) = {
    let (mut factors, mut terms) = ([0; 4], [0; 4]);
    let (mut step, mut from_zero, mut from_one) = (0, 0, 1);
    while step < 4 {
        (from_zero, from_one) = (advance(from_zero), advance(from_one));
        (factors[step], terms[step]) = (from_one.wrapping_sub(from_zero), from_zero);
        step += 1;
    }
    (factors, terms)
};

/// The portable fused form, in intrinsics because the compiler would branch on each landing.
#[inline(never)]
#[target_feature(enable = "avx2,fma,lzcnt")]
pub(crate) fn jump_avx2(mut state: u64, shards: u32) -> u32 {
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

/// Saves an eighth of a lookup over 1,024 shards: each step is one instruction of the chain, where
/// the floor would be a second.
///
/// Let x be `landing + 1`, held as 2^52 + x, where a double has no room for a fraction. A
/// multiply-add that rounds upward then gives `ceil(x * stretch)`, with no rounding before that. The
/// paper's next x is `floor(product) + 1`. To compare them, take the true quotient q = x * 2^31 / r:
///
/// 1. Two roundings move q by under q * 2^-51. With x at most 2^20, that is under 1 / r.
/// 2. A q that is not whole is at least 1 / r from any whole number. So neither rounding reaches
///    one, and both forms give `ceil(q)`.
/// 3. A whole q above `shards` is past the end in both forms.
/// 4. Any other whole q has at most `ilog2(shards)` factors of two. As q * r = x * 2^31, r has the
///    rest of the 31, so its `low_bits` are 0. A key with such an r takes the other kernel.
#[target_feature(enable = "avx2,fma,bmi2,lzcnt,avx512f,avx512dq,avx512vl")]
pub(crate) fn jump_avx512(hash: u64, shards: u32) -> u32 {
    const UPWARD: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
    if shards > MAX_SHARDS_ROUNDED_UP {
        return jump_avx2(hash, shards);
    }
    let splat = |value: u64| _mm256_set1_epi64x(value as i64);
    let lanes = |[a, b, c, d]: [u64; 4]| _mm256_setr_epi64x(a as i64, b as i64, c as i64, d as i64);
    let leap =
        |states, factors, terms| _mm256_add_epi64(_mm256_mullo_epi64(states, factors), terms);
    let bias = _mm256_set1_pd(TWO_TO_52);
    // Positive doubles are ordered as their bits are.
    let last = TWO_TO_52.to_bits() + u64::from(shards);
    let low_bits = splat((1 << shards.leading_zeros()) - 1);

    let mut states = leap(splat(hash), lanes(LEAPS.0), lanes(LEAPS.1));
    let mut least_low_bits = low_bits;
    let mut biased = _mm_set1_pd(TWO_TO_52 + 1.0);
    let mut kept = TWO_TO_52.to_bits() + 1;
    let mut four_steps = || {
        let randoms = _mm256_add_epi64(_mm256_srli_epi64::<33>(states), splat(1));
        states = leap(states, splat(LEAPS.0[3]), splat(LEAPS.1[3]));
        least_low_bits = _mm256_min_epu64(least_low_bits, _mm256_and_si256(randoms, low_bits));
        let stretches = _mm256_div_pd(_mm256_set1_pd(TWO_TO_31), _mm256_cvtepi64_pd(randoms));
        // 2^52 * (1 - stretch), which is exact, restores the bias after it is stretched.
        let terms = _mm256_fnmadd_pd(stretches, bias, bias);
        for (stretch, term) in scalars(stretches).into_iter().zip(scalars(terms)) {
            biased = _mm_fmadd_round_sd::<UPWARD>(biased, _mm_set_sd(stretch), _mm_set_sd(term));
            let bits = _mm_cvtsd_f64(biased).to_bits();
            kept = select_unpredictable(bits <= last, bits, kept);
        }
        _mm_cvtsd_f64(biased).to_bits() <= last
    };
    for _ in 1..(usual_steps(shards) + 1) / 4 {
        four_steps();
    }
    while four_steps() {}
    if _mm256_testn_epi64_mask(least_low_bits, least_low_bits) != 0 {
        return jump_avx2(hash, shards);
    }
    kept as u32 - 1
}

#[inline(always)]
fn scalars(lanes: __m256d) -> [f64; 4] {
    // SAFETY: the two types are the same bytes, and any bits are a valid double.
    unsafe { std::mem::transmute(lanes) }
}
