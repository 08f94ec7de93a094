//! XXH64 of four keys at once, whatever their lengths. It takes a fifth less time than hashing keys
//! in order of length.
//!
//! AVX2 takes six instructions to multiply 64-bit lanes, and each step waits for the one before. So
//! a step is a loop over all the keys of a group, whose waits overlap. The steps are those of
//! xxHash's specification, with a seed of 0.

use std::arch::x86_64::{_mm256_add_epi64 as add, _mm256_xor_si256 as xor, *};
use std::hint::select_unpredictable;
use std::mem::transmute;

use xxhash_rust::xxh64::xxh64;

use super::xxh64_constants::*;
use crate::Result;
use crate::kernel::KeySource;

const LANES: usize = 4;
const GROUP_KEYS: usize = 64;
/// A shorter key has no whole word to read, and is hashed alone.
const WORD_BYTES: usize = 8;

/// A number for each key of a group.
type Column = [u64; GROUP_KEYS];

struct Group {
    lengths: Column,
    /// Every bit that one of the lengths has, which tells the steps that no key takes.
    length_bits: usize,
    /// The words after each key's last stripe. One that the key does not have holds anything.
    words: [Column; 3],
    /// Each key's last eight bytes.
    ends: Column,
    /// The places of the keys that have a stripe, and for each its first stripe and then its sums.
    striped: Places,
    sums: [[u64; LANES]; GROUP_KEYS],
}

/// A list of places in a group, which grows with no branch.
struct Places {
    places: [u8; GROUP_KEYS],
    count: usize,
}

impl Places {
    const EMPTY: Self = Self {
        places: [0; GROUP_KEYS],
        count: 0,
    };

    #[inline(always)]
    fn push_if(&mut self, place: usize, is_wanted: bool) {
        self.places[self.count % GROUP_KEYS] = place as u8;
        self.count += usize::from(is_wanted);
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = usize> {
        (self.places[..self.count].iter()).map(|&place| usize::from(place) % GROUP_KEYS)
    }
}

#[target_feature(enable = "avx2,bmi2")]
pub(crate) fn xxh64_many_avx2(keys: &impl KeySource, hashes: &mut [u64]) -> Result<()> {
    let mut group = Group {
        lengths: [0; GROUP_KEYS],
        length_bits: 0,
        words: [[0; GROUP_KEYS]; 3],
        ends: [0; GROUP_KEYS],
        striped: Places::EMPTY,
        sums: [[0; LANES]; GROUP_KEYS],
    };
    for (hashes, start) in hashes.chunks_mut(GROUP_KEYS).zip((0..).step_by(GROUP_KEYS)) {
        let (mut striped, mut length_bits, mut alone) = (Places::EMPTY, 0, Places::EMPTY);
        for place in 0..hashes.len().min(GROUP_KEYS) {
            keys.prefetch_next(start + place);
            keys.lend(
                start + place,
                #[inline(always)]
                |key| {
                    if (WORD_BYTES..LONG_KEY_BYTES).contains(&key.len()) {
                        length_bits |= key.len();
                        group.read(place, key, striped.count);
                        striped.push_if(place, key.len() >= STRIPE_BYTES);
                    } else {
                        alone.push_if(place, true);
                    }
                },
            )?;
        }
        (group.striped, group.length_bits) = (striped, length_bits);
        for number in group.add_first_stripes().iter() {
            let place = usize::from(group.striped.places[number]);
            keys.lend(start + place, |key| {
                add_later_stripes(&mut group.sums[number], key)
            })?;
        }
        group.finish(hashes);
        for place in alone.iter() {
            keys.lend(start + place, |key| hashes[place] = xxh64(key, 0))?;
        }
    }
    Ok(())
}

impl Group {
    /// Copies what the steps need, with no branch on the length and no read outside the key.
    #[inline(always)]
    fn read(&mut self, place: usize, key: &[u8], striped_count: usize) {
        let (stripes, tail) = key.as_chunks::<STRIPE_BYTES>();
        let last_word = key.len() - WORD_BYTES;
        // SAFETY: the key has a word, and none that is read starts after its last.
        let word = |start: usize| unsafe {
            key.as_ptr()
                .add(start.min(last_word))
                .cast::<u64>()
                .read_unaligned()
        };
        for (words, offset) in self.words.iter_mut().zip([0, 8, 16]) {
            words[place] = word(key.len() - tail.len() + offset);
        }
        (self.lengths[place], self.ends[place]) = (key.len() as u64, word(last_word));
        let stripe = select_unpredictable(
            stripes.is_empty(),
            std::ptr::from_ref(&[0; STRIPE_BYTES]),
            stripes.as_ptr(),
        );
        // SAFETY: either pointer is to the bytes of a stripe.
        self.sums[striped_count % GROUP_KEYS] =
            unsafe { stripe.cast::<[u64; LANES]>().read_unaligned() };
    }

    /// Gives the numbers, among the striped keys, of those that have another stripe.
    #[target_feature(enable = "avx2")]
    fn add_first_stripes(&mut self) -> Places {
        let mut longer = Places::EMPTY;
        for (number, (place, sums)) in self.striped.iter().zip(&mut self.sums).enumerate() {
            *sums = numbers(round(vector(STRIPE_SEEDS), vector(*sums)));
            longer.push_if(number, self.lengths[place] >= 2 * STRIPE_BYTES as u64);
        }
        longer
    }

    #[target_feature(enable = "avx2")]
    fn finish(&mut self, out: &mut [u64]) {
        let (mut hashes, mut merged) = ([PRIME_5; GROUP_KEYS], [[0; LANES]; GROUP_KEYS / LANES]);
        let sums = self
            .sums
            .as_chunks()
            .0
            .iter()
            .take(self.striped.count.div_ceil(LANES));
        for (merged, sums) in merged.iter_mut().zip(sums) {
            *merged = numbers(merge(sums));
        }
        for (place, &merged) in self.striped.iter().zip(merged.as_flattened()) {
            hashes[place] = merged;
        }
        self.add_tails(&mut hashes.as_chunks_mut().0[..out.len().div_ceil(LANES)]);
        out.copy_from_slice(&hashes[..out.len()]);
    }

    /// Takes the bytes after the last stripe: eight at a time, then four, then singly.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn add_tails(&mut self, hashes: &mut [[u64; LANES]]) {
        let lengths = &self.lengths;
        let part = |length, bits: u64| _mm256_and_si256(length, splat(bits));
        // Takes the step in each lane whose length has `least` or more in these bits.
        let step_if = |hash, length, (bits, least): (u64, u64), next| {
            let is_taken = _mm256_cmpgt_epi64(part(length, bits), splat(least - 1));
            _mm256_blendv_epi8(hash, next, is_taken)
        };
        for_each(hashes, lengths, &mut self.ends, |hash, length, end| {
            let taken_in_words = part(_mm256_sub_epi64(splat(0), length), 7);
            *end = _mm256_srlv_epi64(*end, _mm256_slli_epi64::<3>(taken_in_words));
            add(hash, length)
        });
        let word_count = self.length_bits % STRIPE_BYTES / 8;
        for (words, least) in self.words[..word_count].iter_mut().zip([8, 16, 24]) {
            for_each(hashes, lengths, words, |hash, length, word| {
                let next = rotate(xor(hash, round(splat(0), *word)), 27);
                step_if(
                    hash,
                    length,
                    (31, least),
                    add(times(next, PRIME_1), splat(PRIME_4)),
                )
            });
        }
        if self.length_bits & 4 != 0 {
            for_each(hashes, lengths, &mut self.ends, |hash, length, end| {
                let next = rotate(xor(hash, low_half_times(*end, PRIME_1)), 23);
                *end = step_if(*end, length, (4, 4), shift(*end, 32));
                step_if(
                    hash,
                    length,
                    (4, 4),
                    add(times(next, PRIME_2), splat(PRIME_3)),
                )
            });
        }
        for least in 1..1 + self.length_bits as u64 % 4 {
            for_each(hashes, lengths, &mut self.ends, |hash, length, end| {
                let next = rotate(xor(hash, low_half_times(part(*end, 0xff), PRIME_5)), 11);
                *end = shift(*end, 8);
                step_if(hash, length, (3, least), times(next, PRIME_1))
            });
        }
        for_each(hashes, lengths, &mut self.ends, |hash, _, _| {
            let hash = times(xor(hash, shift(hash, 33)), PRIME_2);
            let hash = times(xor(hash, shift(hash, 29)), PRIME_3);
            xor(hash, shift(hash, 32))
        });
    }
}

/// Replaces each hash with what `step` makes of it, of its key's length, and of its key's `input`.
#[inline]
#[target_feature(enable = "avx2")]
fn for_each(
    hashes: &mut [[u64; LANES]],
    lengths: &Column,
    inputs: &mut Column,
    step: impl Fn(__m256i, __m256i, &mut __m256i) -> __m256i,
) {
    let keys = lengths.as_chunks().0.iter().zip(inputs.as_chunks_mut().0);
    for (hash, (&length, input)) in hashes.iter_mut().zip(keys) {
        let mut rest = vector(*input);
        *hash = numbers(step(vector(*hash), vector(length), &mut rest));
        *input = numbers(rest);
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn add_later_stripes(sums: &mut [u64; LANES], key: &[u8]) {
    for stripe in key.as_chunks::<STRIPE_BYTES>().0.iter().skip(1) {
        // SAFETY: the array has as many bytes as the vector.
        let words = unsafe { _mm256_loadu_si256(stripe.as_ptr().cast()) };
        *sums = numbers(round(vector(*sums), words));
    }
}

/// Each of four keys' sums, as one number.
#[inline]
#[target_feature(enable = "avx2")]
fn merge(keys: &[[u64; LANES]; LANES]) -> __m256i {
    let (a, b, c, d) = (
        vector(keys[0]),
        vector(keys[1]),
        vector(keys[2]),
        vector(keys[3]),
    );
    let even = (_mm256_unpacklo_epi64(a, b), _mm256_unpacklo_epi64(c, d));
    let odd = (_mm256_unpackhi_epi64(a, b), _mm256_unpackhi_epi64(c, d));
    let first = |(low, high)| _mm256_permute2x128_si256::<0x20>(low, high);
    let second = |(low, high)| _mm256_permute2x128_si256::<0x31>(low, high);
    let sums = [first(even), first(odd), second(even), second(odd)];
    let mut hash = add(
        add(rotate(sums[0], 1), rotate(sums[1], 7)),
        add(rotate(sums[2], 12), rotate(sums[3], 18)),
    );
    for sum in sums {
        hash = add(
            times(xor(hash, round(splat(0), sum)), PRIME_1),
            splat(PRIME_4),
        );
    }
    hash
}

#[inline]
#[target_feature(enable = "avx2")]
fn round(sum: __m256i, word: __m256i) -> __m256i {
    times(rotate(add(sum, times(word, PRIME_2)), 31), PRIME_1)
}

#[inline]
#[target_feature(enable = "avx2")]
fn times(lanes: __m256i, factor: u64) -> __m256i {
    let crossed = _mm256_mullo_epi32(lanes, splat(factor.rotate_left(32)));
    let high = _mm256_slli_epi64::<32>(_mm256_add_epi32(crossed, shift(crossed, 32)));
    add(_mm256_mul_epu32(lanes, splat(factor)), high)
}

#[inline]
#[target_feature(enable = "avx2")]
fn low_half_times(lanes: __m256i, factor: u64) -> __m256i {
    let high = _mm256_slli_epi64::<32>(_mm256_mul_epu32(lanes, splat(factor >> 32)));
    add(_mm256_mul_epu32(lanes, splat(factor)), high)
}

#[inline]
#[target_feature(enable = "avx2")]
fn rotate(lanes: __m256i, bits: i32) -> __m256i {
    _mm256_or_si256(
        _mm256_sll_epi64(lanes, _mm_cvtsi32_si128(bits)),
        shift(lanes, 64 - bits),
    )
}

#[inline]
#[target_feature(enable = "avx2")]
fn shift(lanes: __m256i, bits: i32) -> __m256i {
    _mm256_srl_epi64(lanes, _mm_cvtsi32_si128(bits))
}

#[inline]
#[target_feature(enable = "avx2")]
fn splat(value: u64) -> __m256i {
    _mm256_set1_epi64x(value as i64)
}

#[inline]
#[target_feature(enable = "avx2")]
fn vector(numbers: [u64; LANES]) -> __m256i {
    // SAFETY: the two types are the same bytes, and any bits are a valid vector.
    unsafe { transmute(numbers) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn numbers(vector: __m256i) -> [u64; LANES] {
    // SAFETY: the two types are the same bytes, and any bits are a valid integer.
    unsafe { transmute(vector) }
}
