//! XXH64 of a key, from xxhash-rust, with its loops compiled away for short keys.

use xxhash_rust::xxh64::xxh64;

use crate::{Keys, kernel};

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
    xxh64(&key[..LENGTH], 0)
}

#[inline(always)]
pub(crate) fn hash_key(key: &[u8]) -> u64 {
    match BY_LENGTH.get(key.len()) {
        Some(hash) => hash(key),
        None => xxh64(key, 0),
    }
}

/// Hashes the keys from `start` on in vector lanes, if they are a run of 8, 16 or 24 bytes each
/// (binary ids, UUIDs); the compiler vectorises no other length. Returns whether it did.
pub(crate) fn hash_run(keys: &(impl Keys + ?Sized), start: usize, hashes: &mut [u64]) -> bool {
    let length = keys.with_key(start, <[u8]>::len).unwrap_or(0);
    let hash_all = match length {
        8 => all_of_length::<8>,
        16 => all_of_length::<16>,
        24 => all_of_length::<24>,
        _ => return false,
    };
    let run = keys.equal_length_run(start..start + hashes.len());
    let run = run.filter(|bytes| bytes.len() == length * hashes.len());
    run.map(|bytes| hash_all(bytes, hashes)).is_some()
}

fn all_of_length<const LENGTH: usize>(bytes: &[u8], hashes: &mut [u64]) {
    kernel::vectorised(
        #[inline(always)]
        || {
            for (hash, key) in hashes.iter_mut().zip(bytes.as_chunks::<LENGTH>().0) {
                *hash = xxh64(key, 0);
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
                    assert_eq!(*hash, xxh64(&bytes[start..start + length], 0));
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
