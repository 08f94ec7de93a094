//! XXH64 of a key, from xxhash-rust, with its loops compiled away for short keys.

use xxhash_rust::xxh64::xxh64 as seeded_xxh64;

use super::batch::{BLOCK_KEYS, Keys};
use super::single::Key;
use crate::kernel;

/// Fewer keys would not pay for gathering them.
const SHORTEST_RUN: usize = 32;

type Hash = fn(&[u8]) -> u64;

macro_rules! by_length {
    ($($length:literal)*) => { [$(of_length::<$length>),*] };
}

/// One jump replaces the branches of three loops. The gain needs link-time optimisation, which
/// lets the hash be inlined into each entry.
static BY_LENGTH: [Hash; 32] = by_length!(
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
);

fn of_length<const LENGTH: usize>(key: &[u8]) -> u64 {
    seeded_xxh64(&key[..LENGTH], 0)
}

/// The key's XXH64, with seed 0.
///
/// ```
/// assert_eq!(shardwise::xxh64("user:123"), 12838382303697200627);
/// ```
#[inline]
pub fn xxh64(key: impl Key) -> u64 {
    key.with_bytes(hash_key)
}

#[inline(always)]
pub(super) fn hash_key(key: &[u8]) -> u64 {
    match BY_LENGTH.get(key.len()) {
        Some(hash) => hash(key),
        None => seeded_xxh64(key, 0),
    }
}

/// Hashes a block of keys from `start` on in vector lanes, if they have 8, 16 or 24 bytes each
/// (binary ids, UUIDs); the compiler vectorises no other length. Returns whether it did.
pub(crate) fn hash_run(keys: &(impl Keys + ?Sized), start: usize, hashes: &mut [u64]) -> bool {
    if hashes.len() < SHORTEST_RUN {
        return false;
    }
    match keys.with_key(start, <[u8]>::len) {
        Ok(8) => hash_run_of::<8>(keys, start, hashes),
        Ok(16) => hash_run_of::<16>(keys, start, hashes),
        Ok(24) => hash_run_of::<24>(keys, start, hashes),
        _ => false,
    }
}

fn hash_run_of<const LENGTH: usize>(
    keys: &(impl Keys + ?Sized),
    start: usize,
    hashes: &mut [u64],
) -> bool {
    let indices = start..start + hashes.len();
    if let Some(bytes) = keys.equal_length_run(indices.clone())
        && bytes.len() == LENGTH * hashes.len()
    {
        hash_all::<LENGTH>(bytes.as_chunks().0, hashes);
        return true;
    }
    let mut gathered = [[0; LENGTH]; BLOCK_KEYS];
    for (slot, index) in gathered.iter_mut().zip(indices) {
        // Copied in place: returned through the `Result`, it would be moved in odd pieces.
        let copy = |key: &[u8]| key.try_into().map(|key: &[u8; LENGTH]| *slot = *key);
        if !matches!(keys.with_key(index, copy), Ok(Ok(()))) {
            return false;
        }
    }
    hash_all(&gathered, hashes);
    true
}

fn hash_all<const LENGTH: usize>(keys: &[[u8; LENGTH]], hashes: &mut [u64]) {
    kernel::vectorised(
        #[inline(always)]
        || {
            for (hash, key) in hashes.iter_mut().zip(keys) {
                *hash = seeded_xxh64(key, 0);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kernel, PackedKeys};

    #[test]
    fn a_run_is_hashed_as_its_keys_are() {
        let bytes: Vec<u8> = (0..2500u32).map(|i| (i * i / 7) as u8).collect();
        for kernel in Kernel::supported() {
            kernel.select().unwrap();
            for length in [8, 16, 24] {
                let mut offsets: Vec<usize> = (0..=100).map(|i| 3 + i * length).collect();
                let mut hashes = [0; 99];
                assert!(hash_run(&PackedKeys::new(&bytes, &offsets), 1, &mut hashes));
                for (hash, &start) in hashes.iter().zip(&offsets[1..]) {
                    assert_eq!(*hash, seeded_xxh64(&bytes[start..start + length], 0));
                }
                // The total length is still that of a run.
                offsets[50] += 1;
                assert!(!hash_run(
                    &PackedKeys::new(&bytes, &offsets),
                    1,
                    &mut hashes
                ));
            }
        }
    }
}
