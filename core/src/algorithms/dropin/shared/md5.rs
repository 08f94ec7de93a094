//! MD5 (RFC 1321) of one key, and of many at once with one in each lane of a vector. Each step of a key's
//! hash waits for the one before, so no library can hash a single key much faster.

use std::array::from_fn;

use md5::{Digest, Md5};

use crate::{KeyBuffer, kernel};

const LANES: usize = 32;
/// A longer key is hashed alone, so that the other lanes do not wait for it.
const MOST_BLOCKS: usize = 3;
const START: [u32; 4] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];
/// The whole part of 2^32 * |sin(step + 1)|.
const SINES: [u32; 64] = [
    0xd76a_a478,
    0xe8c7_b756,
    0x2420_70db,
    0xc1bd_ceee,
    0xf57c_0faf,
    0x4787_c62a,
    0xa830_4613,
    0xfd46_9501,
    0x6980_98d8,
    0x8b44_f7af,
    0xffff_5bb1,
    0x895c_d7be,
    0x6b90_1122,
    0xfd98_7193,
    0xa679_438e,
    0x49b4_0821,
    0xf61e_2562,
    0xc040_b340,
    0x265e_5a51,
    0xe9b6_c7aa,
    0xd62f_105d,
    0x0244_1453,
    0xd8a1_e681,
    0xe7d3_fbc8,
    0x21e1_cde6,
    0xc337_07d6,
    0xf4d5_0d87,
    0x455a_14ed,
    0xa9e3_e905,
    0xfcef_a3f8,
    0x676f_02d9,
    0x8d2a_4c8a,
    0xfffa_3942,
    0x8771_f681,
    0x6d9d_6122,
    0xfde5_380c,
    0xa4be_ea44,
    0x4bde_cfa9,
    0xf6bb_4b60,
    0xbebf_bc70,
    0x289b_7ec6,
    0xeaa1_27fa,
    0xd4ef_3085,
    0x0488_1d05,
    0xd9d4_d039,
    0xe6db_99e5,
    0x1fa2_7cf8,
    0xc4ac_5665,
    0xf429_2244,
    0x432a_ff97,
    0xab94_23a7,
    0xfc93_a039,
    0x655b_59c3,
    0x8f0c_cc92,
    0xffef_f47d,
    0x8584_5dd1,
    0x6fa8_7e4f,
    0xfe2c_e6e0,
    0xa301_4314,
    0x4e08_11a1,
    0xf753_7e82,
    0xbd3a_f235,
    0x2ad7_d2bb,
    0xeb86_d391,
];

type Lanes = [u32; LANES];

pub(crate) fn md5(bytes: &[u8]) -> [u8; 16] {
    Md5::digest(bytes).into()
}

/// Fills `out` with what `read` makes of each key's digest.
#[inline(always)]
pub(crate) fn md5_many<T>(keys: &KeyBuffer, out: &mut [T], read: impl Fn([u8; 16]) -> T) {
    for (number, out) in out.chunks_mut(LANES).enumerate() {
        let key = |lane: usize| keys.key(number * LANES + lane);
        // Our WebAssembly has no vectors.
        let has_lanes = out.len() > LANES / 4 && !cfg!(target_family = "wasm");
        let is_alone = |key: &[u8]| !has_lanes || block_count(key) > MOST_BLOCKS;
        let mut blocks = 0;
        for (lane, result) in out.iter_mut().enumerate() {
            match is_alone(key(lane)) {
                true => *result = read(md5(key(lane))),
                false => blocks = blocks.max(block_count(key(lane))),
            }
        }
        let (mut state, mut words) = (START.map(|word| [word; LANES]), [[0; LANES]; 16]);
        for block in 0..blocks {
            for lane in (0..out.len()).filter(|&lane| block < block_count(key(lane))) {
                let padded = padded_block(key(lane), block);
                for (lanes, bytes) in words.iter_mut().zip(padded.as_chunks().0) {
                    lanes[lane] = u32::from_le_bytes(*bytes);
                }
            }
            compress(&mut state, &words);
            for (lane, result) in out.iter_mut().enumerate() {
                if block + 1 == block_count(key(lane)) {
                    let digest = state.each_ref().map(|lanes| lanes[lane].to_le_bytes());
                    *result = read(from_fn(|byte| digest[byte / 4][byte % 4]));
                }
            }
        }
    }
}

/// The key is followed by the byte 0x80 and its length in 8 bytes.
#[inline(always)]
fn block_count(key: &[u8]) -> usize {
    (key.len() + 8) / 64 + 1
}

#[inline(always)]
fn padded_block(key: &[u8], block: usize) -> [u8; 64] {
    let mut padded = [0; 64];
    if let Some(rest) = key.get(64 * block..) {
        let length = rest.len().min(64);
        padded[..length].copy_from_slice(&rest[..length]);
        if let Some(end) = padded.get_mut(rest.len()) {
            *end = 0x80;
        }
    }
    if block + 1 == block_count(key) {
        padded[56..].copy_from_slice(&(8 * key.len() as u64).to_le_bytes());
    }
    padded
}

#[inline(never)]
fn compress(state: &mut [Lanes; 4], words: &[Lanes; 16]) {
    kernel::vectorised(
        #[inline(always)]
        || {
            let mut next = *state;
            round(
                &mut next,
                words,
                0,
                |b, c, d| d ^ (b & (c ^ d)),
                [0, 1],
                [7, 12, 17, 22],
            );
            round(
                &mut next,
                words,
                1,
                |b, c, d| c ^ (d & (b ^ c)),
                [1, 5],
                [5, 9, 14, 20],
            );
            round(
                &mut next,
                words,
                2,
                |b, c, d| b ^ c ^ d,
                [5, 3],
                [4, 11, 16, 23],
            );
            round(
                &mut next,
                words,
                3,
                |b, c, d| c ^ (b | !d),
                [0, 7],
                [6, 10, 15, 21],
            );
            for (sum, next) in state.as_flattened_mut().iter_mut().zip(next.as_flattened()) {
                *sum = sum.wrapping_add(*next);
            }
        },
    );
}

/// Sixteen steps, which take the words from the `first` on, a `stride` apart.
#[inline(always)]
fn round(
    state: &mut [Lanes; 4],
    words: &[Lanes; 16],
    number: usize,
    mix: impl Fn(u32, u32, u32) -> u32,
    [first, stride]: [usize; 2],
    shifts: [u32; 4],
) {
    for start in [0, 4, 8, 12] {
        for lane in 0..LANES {
            let step = |offset: usize, a: u32, b: u32, c, d| {
                let word = words[(first + stride * (start + offset)) % 16][lane];
                let input = word.wrapping_add(SINES[16 * number + start + offset]);
                a.wrapping_add(input)
                    .wrapping_add(mix(b, c, d))
                    .rotate_left(shifts[offset])
                    .wrapping_add(b)
            };
            let (b, c, d) = (state[1][lane], state[2][lane], state[3][lane]);
            let a = step(0, state[0][lane], b, c, d);
            let d = step(1, d, a, b, c);
            let c = step(2, c, d, a, b);
            let b = step(3, b, c, d, a);
            (
                state[0][lane],
                state[1][lane],
                state[2][lane],
                state[3][lane],
            ) = (a, b, c, d);
        }
    }
}
