//! XXH64 of one key, from xxhash-rust, with its loops compiled away for short keys.

use xxhash_rust::xxh64::xxh64 as seeded_xxh64;

use super::single::Key;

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
    key.with_bytes(
        #[inline(always)]
        |key| match BY_LENGTH.get(key.len()) {
            Some(hash) => hash(key),
            None => seeded_xxh64(key, 0),
        },
    )
}
