//! The hashes of the memcached clients and proxies.

use md5::{Digest, Md5};

/// A 32-bit hash, widened as the router takes it.
pub(crate) type Hash32 = fn(&[u8]) -> u64;

pub(crate) const MD5: Hash32 = |key| md5_words(key)[0].into();
pub(crate) const FNV1A_64: Hash32 = |key| fnv1a_64(key).into();
pub(crate) const ONE_AT_A_TIME: Hash32 = |key| one_at_a_time(key).into();

pub(crate) fn md5(bytes: &[u8]) -> [u8; 16] {
    Md5::digest(bytes).into()
}

pub(crate) fn md5_words(bytes: &[u8]) -> [u32; 4] {
    let digest = u128::from_le_bytes(md5(bytes));
    [0, 32, 64, 96].map(|shift| (digest >> shift) as u32)
}

/// Despite its name, twemproxy's default hash keeps only 32 bits of FNV's constants.
fn fnv1a_64(bytes: &[u8]) -> u32 {
    c_chars(bytes).fold(0x8422_2325, |hash, char| (hash ^ char).wrapping_mul(0x1b3))
}

/// Bob Jenkins's, which is libmemcached's default.
fn one_at_a_time(bytes: &[u8]) -> u32 {
    let hash = c_chars(bytes).fold(0, |hash: u32, char| {
        let hash = hash.wrapping_add(char).wrapping_mul(1 + (1 << 10));
        hash ^ (hash >> 6)
    });
    let hash = hash.wrapping_mul(1 + (1 << 3));
    (hash ^ (hash >> 11)).wrapping_mul(1 + (1 << 15))
}

/// The bytes as C reads them through `char` on x86-64: sign-extended.
fn c_chars(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.iter().map(|&byte| byte as i8 as u32)
}
