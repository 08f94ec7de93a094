//! XXH64 of a key, from xxhash-rust, with its loops compiled away for short keys.

use xxhash_rust::xxh64::xxh64;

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
