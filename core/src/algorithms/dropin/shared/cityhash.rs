//! Pike and Alakuijala's CityHash64, version 1.0.2, which ClickHouse keeps and later versions do not
//! equal. The crates that have this version are no longer maintained, and some panic in a debug build.

use std::num::Wrapping;

type Word = Wrapping<u64>;

const K0: Word = Wrapping(0xc3a5_c85c_97cb_3127);
const K1: Word = Wrapping(0xb492_b66f_be98_f273);
const K2: Word = Wrapping(0x9ae1_6a3b_2f90_404f);
const K3: Word = Wrapping(0xc949_d7c7_509e_6557);

pub(crate) fn cityhash64(key: &[u8]) -> u64 {
    let hash = match key.len() {
        0..=16 => up_to_16(key),
        17..=32 => up_to_32(key),
        33..=64 => up_to_64(key),
        _ => in_blocks(key),
    };
    hash.0
}

/// Little-endian, of `N` bytes.
fn read<const N: usize>(bytes: &[u8], at: usize) -> Word {
    let mut word = [0; 8];
    word[..N].copy_from_slice(&bytes[at..at + N]);
    Wrapping(u64::from_le_bytes(word))
}

fn rotated(word: Word, bits: usize) -> Word {
    Wrapping(word.0.rotate_right(bits as u32))
}

fn folded(word: Word) -> Word {
    word ^ word >> 47
}

fn combined(low: Word, high: Word) -> Word {
    let multiplier = Wrapping(0x9ddf_ea08_eb38_2d69);
    folded((high ^ folded((low ^ high) * multiplier)) * multiplier) * multiplier
}

fn up_to_16(key: &[u8]) -> Word {
    let (end, length) = (key.len(), Wrapping(key.len() as u64));
    match end {
        0 => K2,
        1..=3 => {
            let [first, middle, last] = [0, end / 2, end - 1].map(|at| read::<1>(key, at));
            folded(((first + (middle << 8)) * K2) ^ ((length + (last << 2)) * K3)) * K2
        }
        4..=8 => combined(length + (read::<4>(key, 0) << 3), read::<4>(key, end - 4)),
        _ => {
            let last = read::<8>(key, end - 8);
            combined(read::<8>(key, 0), rotated(last + length, end)) ^ last
        }
    }
}

fn up_to_32(key: &[u8]) -> Word {
    let [a, b, c, d] = [0, 8, key.len() - 8, key.len() - 16].map(|at| read::<8>(key, at));
    let (a, c, d) = (a * K1, c * K2, d * K0);
    combined(
        rotated(a - b, 43) + rotated(c, 30) + d,
        a + rotated(b ^ K3, 20) - c + Wrapping(key.len() as u64),
    )
}

fn up_to_64(key: &[u8]) -> Word {
    let (word, end) = (|at| read::<8>(key, at), key.len());
    let half = |seed: Word, at: usize| {
        let (last, second) = (word(at + 24), seed + word(at + 8));
        let third = second + word(at + 16);
        let mixed = rotated(seed + last, 52) + rotated(seed, 37) + rotated(second, 7);
        (third + last, mixed + rotated(third, 31))
    };
    let front = half(word(0) + (Wrapping(end as u64) + word(end - 16)) * K0, 0);
    let back = half(word(16) + word(end - 32), end - 32);
    folded(folded((front.0 + back.1) * K2 + (back.0 + front.1) * K0) * K0 + front.1) * K2
}

fn of_32_bytes(bytes: &[u8], a: Word, b: Word) -> (Word, Word) {
    let [w, x, y, z] = [0, 8, 16, 24].map(|at| read::<8>(bytes, at));
    let (start, sum) = (a + w, a + w + x + y);
    (
        sum + z,
        rotated(b + start + z, 21) + rotated(sum, 44) + start,
    )
}

/// The state starts from the last 64 bytes, and then takes in each block that ends before the key does.
fn in_blocks(key: &[u8]) -> Word {
    let (end, length) = (key.len(), Wrapping(key.len() as u64));
    let mut y = read::<8>(key, end - 16) ^ K1;
    let mut v = of_32_bytes(&key[end - 64..], length, y);
    let mut w = of_32_bytes(&key[end - 32..], length * K1, K0);
    let mut z = (read::<8>(key, end - 56) ^ K0) + folded(v.1) * K1;
    let mut x = rotated(z + read::<8>(key, 0), 39) * K1;
    y = rotated(y, 33) * K1;
    for block in key[..end - 1].as_chunks::<64>().0 {
        let next_z = (rotated(x + y + v.0 + read::<8>(block, 16), 37) * K1) ^ w.1;
        y = (rotated(y + v.1 + read::<8>(block, 48), 42) * K1) ^ v.0;
        (x, z) = (rotated(z ^ w.0, 33), next_z);
        v = of_32_bytes(block, v.1 * K1, z + w.0);
        w = of_32_bytes(&block[32..], x + w.1, y);
    }
    combined(
        combined(v.0, w.0) + folded(y) * K1 + z,
        combined(v.1, w.1) + x,
    )
}
