//! XXH64 of eight keys at once, whatever their lengths, so that no branch depends on a length.
//!
//! Each key is copied to a slot, and a lane then takes only the steps that its length calls for.
//! The steps are those of xxHash's specification, with a seed of 0.

use std::arch::x86_64::{_mm512_rol_epi64 as rotate, _mm512_xor_si512 as xor, *};

use xxhash_rust::xxh64::xxh64;

use super::xxh64_constants::*;
use crate::Result;
use crate::kernel::KeySource;

const LANES: usize = 8;
const SLOT_BYTES: usize = LONG_KEY_BYTES;
/// Keys copied before any is hashed, so that the stores have landed when they are read.
const SLOTS: usize = 64;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct PaddedKey([u8; SLOT_BYTES]);

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,bmi2")]
pub(crate) fn xxh64_many_avx512(keys: &impl KeySource, hashes: &mut [u64]) -> Result<()> {
    let mut slots = [PaddedKey([0; SLOT_BYTES]); SLOTS];
    for (hashes, start) in hashes.chunks_mut(SLOTS).zip((0..).step_by(SLOTS)) {
        // A lane with no key counts as one whose key is too long.
        let mut lengths = [SLOT_BYTES; SLOTS];
        let places = slots.iter_mut().zip(&mut lengths).zip(&mut *hashes);
        for (((slot, length), hash), index) in places.zip(start..) {
            keys.prefetch_next(index);
            keys.lend(index, |key| {
                *length = key.len();
                match key.len() {
                    ..SLOT_BYTES => copy(key, slot),
                    _ => *hash = xxh64(key, 0),
                }
            })?;
        }
        let groups = slots.as_chunks().0.iter().zip(lengths.as_chunks().0);
        for ((slots, lengths), hashes) in groups.zip(hashes.chunks_mut(LANES)) {
            let (is_short, hashed) = hash_lanes(slots, lengths);
            // SAFETY: the mask has no lane past the end of `hashes`, since such a lane has no key.
            unsafe { _mm512_mask_storeu_epi64(hashes.as_mut_ptr().cast(), is_short, hashed) };
        }
    }
    Ok(())
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,bmi2")]
fn copy(key: &[u8], slot: &mut PaddedKey) {
    for (half, start) in slot.0.as_chunks_mut::<64>().0.iter_mut().zip([0, 64]) {
        let present = _bzhi_u64(u64::MAX, key.len().saturating_sub(start) as u32);
        // If the key has no second half, the load is aimed at its start. An address past its end
        // would fetch another cache line.
        let from = key.as_ptr().wrapping_add(key.len() & start);
        // SAFETY: a masked load touches only the bytes in its mask, and those lie within `key`.
        unsafe {
            let bytes = _mm512_maskz_loadu_epi8(present, from.cast());
            _mm512_storeu_si512(half.as_mut_ptr().cast(), bytes);
        }
    }
}

/// Which keys fit their slots, and those keys' hashes.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn hash_lanes(slots: &[PaddedKey; LANES], lengths: &[usize; LANES]) -> (__mmask8, __m512i) {
    // SAFETY: the array has as many bytes as the vector.
    let length = unsafe { _mm512_loadu_si512(lengths.as_ptr().cast()) };
    let is_short = _mm512_cmplt_epu64_mask(length, splat(SLOT_BYTES as u64));
    let length = _mm512_maskz_mov_epi64(is_short, length);
    let tail = words(slots, |lane| lengths[lane] % SLOT_BYTES / STRIPE_BYTES);
    let hash = _mm512_add_epi64(after_stripes(slots, length), length);
    (is_short, avalanche(after_tail(hash, tail, length)))
}

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn after_stripes(slots: &[PaddedKey; LANES], length: __m512i) -> __m512i {
    let has_stripe = |stripe| _mm512_cmpge_epu64_mask(length, splat(32 * (stripe as u64 + 1)));
    if has_stripe(0) == 0 {
        return splat(PRIME_5);
    }
    let mut sums = [splat(0); 4];
    for (sum, seed) in sums.iter_mut().zip(STRIPE_SEEDS) {
        *sum = splat(seed);
    }
    for stripe in 0..SLOT_BYTES / STRIPE_BYTES - 1 {
        if has_stripe(stripe) == 0 {
            break;
        }
        for (sum, word) in sums.iter_mut().zip(words(slots, |_| stripe)) {
            *sum = _mm512_mask_mov_epi64(*sum, has_stripe(stripe), round(*sum, word));
        }
    }
    let mut hash = _mm512_add_epi64(
        _mm512_add_epi64(rotate::<1>(sums[0]), rotate::<7>(sums[1])),
        _mm512_add_epi64(rotate::<12>(sums[2]), rotate::<18>(sums[3])),
    );
    for sum in sums {
        hash = plus(times(xor(hash, round(splat(0), sum)), PRIME_1), PRIME_4);
    }
    _mm512_mask_mov_epi64(splat(PRIME_5), has_stripe(0), hash)
}

/// Takes the bytes after the last stripe: eight at a time, then four, then singly.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn after_tail(mut hash: __m512i, tail: [__m512i; 4], length: __m512i) -> __m512i {
    let has = |bits: u64, least: u64| {
        _mm512_cmpge_epu64_mask(_mm512_and_si512(length, splat(bits)), splat(least))
    };
    let mut word = tail[0];
    for (taken, &following) in (1..).zip(&tail[1..]) {
        let lanes = has(31, 8 * taken);
        if lanes == 0 {
            break;
        }
        let next = rotate::<27>(xor(hash, round(splat(0), word)));
        hash = _mm512_mask_mov_epi64(hash, lanes, plus(times(next, PRIME_1), PRIME_4));
        word = _mm512_mask_mov_epi64(word, lanes, following);
    }
    let low = |word, bits: u32| _mm512_and_si512(word, splat((1 << bits) - 1));
    let next = rotate::<23>(xor(hash, times(low(word, 32), PRIME_1)));
    hash = _mm512_mask_mov_epi64(hash, has(7, 4), plus(times(next, PRIME_2), PRIME_3));
    word = _mm512_mask_srli_epi64::<32>(word, has(7, 4), word);
    for taken in 1..4 {
        let next = rotate::<11>(xor(hash, times(low(word, 8), PRIME_5)));
        hash = _mm512_mask_mov_epi64(hash, has(3, taken), times(next, PRIME_1));
        word = _mm512_srli_epi64::<8>(word);
    }
    hash
}

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn avalanche(hash: __m512i) -> __m512i {
    let hash = times(xor(hash, _mm512_srli_epi64::<33>(hash)), PRIME_2);
    let hash = times(xor(hash, _mm512_srli_epi64::<29>(hash)), PRIME_3);
    xor(hash, _mm512_srli_epi64::<32>(hash))
}

/// One stripe of each slot, transposed: the first vector has every lane's first word.
#[inline]
#[target_feature(enable = "avx512f")]
fn words(slots: &[PaddedKey; LANES], stripe_of: impl Fn(usize) -> usize) -> [__m512i; 4] {
    let stripe = |lane: usize| {
        let bytes = &slots[lane].0.as_chunks::<STRIPE_BYTES>().0[stripe_of(lane)];
        // SAFETY: the array has as many bytes as the vector.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    };
    let pair =
        |lane| _mm512_inserti64x4::<1>(_mm512_castsi256_si512(stripe(lane)), stripe(lane + 2));
    let (a, b, c, d) = (pair(0), pair(1), pair(4), pair(5));
    let even = [_mm512_unpacklo_epi64(a, b), _mm512_unpacklo_epi64(c, d)];
    let odd = [_mm512_unpackhi_epi64(a, b), _mm512_unpackhi_epi64(c, d)];
    let first = |[low, high]: [__m512i; 2]| _mm512_shuffle_i64x2::<0b10_00_10_00>(low, high);
    let second = |[low, high]: [__m512i; 2]| _mm512_shuffle_i64x2::<0b11_01_11_01>(low, high);
    [first(even), first(odd), second(even), second(odd)]
}

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn round(sum: __m512i, word: __m512i) -> __m512i {
    let sum = _mm512_add_epi64(sum, times(word, PRIME_2));
    times(rotate::<31>(sum), PRIME_1)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(value: u64) -> __m512i {
    _mm512_set1_epi64(value as i64)
}

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn times(lanes: __m512i, factor: u64) -> __m512i {
    _mm512_mullo_epi64(lanes, splat(factor))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn plus(lanes: __m512i, term: u64) -> __m512i {
    _mm512_add_epi64(lanes, splat(term))
}
