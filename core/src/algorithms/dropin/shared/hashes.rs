//! The hashes of the memcached clients and proxies. Those written out here differ from the usual
//! function of their name, or have no kept crate.

use crc::{CRC_16_XMODEM, Crc};

use super::md5::{md5, md5_many};
use crate::placement::NamedHash;

pub(crate) const MD5: NamedHash =
    hash32("md5", |key| md5_words(key)[0].into()).in_blocks(|keys, out| {
        md5_many(keys, out, |digest| {
            (u128::from_le_bytes(digest) as u32).into()
        });
    });
pub(crate) const CRC32: NamedHash = hash32("crc32", |key| crc32fast::hash(key).into());
pub(crate) const CRC15: NamedHash = hash32("crc15", |key| crc15(&[key]).into());
pub(crate) const FNV1_32: NamedHash = hash32("fnv1_32 of C chars", |key| FNV_32.fnv1(c_chars(key)));
pub(crate) const FNV1A_32: NamedHash =
    hash32("fnv1a_32 of C chars", |key| FNV_32.fnv1a(c_chars(key)));
pub(crate) const FNV1_64: NamedHash = hash32("fnv1_64 of C chars", |key| FNV_64.fnv1(c_chars(key)));
pub(crate) const FNV1A_64: NamedHash =
    hash32("fnv1a_64 of C chars", |key| FNV_64.fnv1a(c_chars(key)));
pub(crate) const JENKINS: NamedHash = hash32("jenkins", |key| lookup3(key).into());
pub(crate) const MURMUR3: NamedHash =
    hash32("murmur3", |key| mur3::murmurhash3_x86_32(key, 0).into());
/// Go's FNV-1a, which reads bytes as unsigned.
pub(crate) const FNV1A: NamedHash = hash32("fnv1a_32", |key| {
    FNV_32.fnv1a(key.iter().map(|&byte| byte.into()))
});
/// Java's `String.hashCode`.
pub(crate) const JAVA: NamedHash = hash32("java", |key| {
    let step = |hash: u32, char| hash.wrapping_mul(31).wrapping_add(char);
    java_chars(key).fold(0, step).into()
});

pub(crate) const fn hash32(name: &'static str, function: fn(&[u8]) -> u64) -> NamedHash {
    NamedHash::new(name, 32, function)
}

/// Takes one of the names that libmemcached or twemproxy declares.
pub(crate) fn named(name: &str) -> NamedHash {
    match name {
        "crc" | "crc32" => CRC15,
        "crc16" => hash32("crc16", |key| crc16(key).into()),
        "crc32a" => CRC32,
        "fnv1_32" => FNV1_32,
        "fnv1a_32" => FNV1A_32,
        "fnv1_64" => FNV1_64,
        "fnv1a_64" => FNV1A_64,
        "hsieh" => hash32("hsieh", |key| hsieh(key).into()),
        "jenkins" => JENKINS,
        "md5" => MD5,
        "murmur" => hash32("murmur seeded by length", |key| {
            murmur2::murmur2(key, murmur_seed(key)).into()
        }),
        "murmur3" => hash32("murmur3 seeded by length", |key| {
            mur3::murmurhash3_x86_32(key, murmur_seed(key)).into()
        }),
        "one_at_a_time" => hash32("one_at_a_time", |key| one_at_a_time(key).into()),
        _ => unreachable!("no algorithm declares the hash {name}"),
    }
}

pub(crate) fn md5_words(bytes: &[u8]) -> [u32; 4] {
    let digest = u128::from_le_bytes(md5(bytes));
    [0, 32, 64, 96].map(|shift| (digest >> shift) as u32)
}

/// The CRC-32 of the parts, one after another.
pub(crate) fn crc32(parts: &[&[u8]]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    parts.iter().for_each(|part| crc.update(part));
    crc.finalize()
}

/// The 15 bits of CRC-32 that Perl's Cache::Memcached took, and many clients after it.
pub(crate) fn crc15(parts: &[&[u8]]) -> u32 {
    (crc32(parts) >> 16) & 0x7fff
}

/// twemproxy keeps this CRC in 32 bits, and so the bits that should be shifted out stay.
fn crc16(bytes: &[u8]) -> u32 {
    static XMODEM: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);
    let [table] = XMODEM.table();
    bytes.iter().fold(0, |crc: u32, &byte| {
        (crc << 8) ^ u32::from(table[usize::from((crc >> 8) as u8 ^ byte)])
    })
}

/// FNV's constants. The clients feed it signed bytes or UTF-16, which no crate takes.
pub(crate) struct Fnv {
    start: u32,
    prime: u32,
}

pub(crate) const FNV_32: Fnv = Fnv {
    start: 0x811c_9dc5,
    prime: 0x0100_0193,
};
/// The clients keep the low half of the result, which only the constants' low halves decide.
pub(crate) const FNV_64: Fnv = Fnv {
    start: 0x8422_2325,
    prime: 0x1b3,
};

impl Fnv {
    pub(crate) fn fnv1(&self, units: impl Iterator<Item = u32>) -> u64 {
        let step = |hash: u32, unit| hash.wrapping_mul(self.prime) ^ unit;
        units.fold(self.start, step).into()
    }

    pub(crate) fn fnv1a(&self, units: impl Iterator<Item = u32>) -> u64 {
        let step = |hash: u32, unit: u32| (hash ^ unit).wrapping_mul(self.prime);
        units.fold(self.start, step).into()
    }
}

fn murmur_seed(key: &[u8]) -> u32 {
    0xdead_beef_u32.wrapping_mul(key.len() as u32)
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

/// Bob Jenkins's `hashlittle`, with the seed 13.
fn lookup3(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32
        .wrapping_add(bytes.len() as u32)
        .wrapping_add(13); 3];
    let mut blocks = bytes.chunks(12);
    while let Some(block) = blocks.next() {
        for (word, part) in state.iter_mut().zip(block.chunks(4)) {
            *word = word.wrapping_add(little_endian(part));
        }
        if blocks.len() == 0 {
            return lookup3_final(state)[2];
        }
        state = lookup3_mix(state);
    }
    state[2]
}

// Each round of lookup3's `mix` and `final` changes the next of its three words. Rotating the words
// after a round lets one loop body serve them all.
#[inline(always)]
pub(crate) fn lookup3_mix(state: [u32; 3]) -> [u32; 3] {
    let round = |[a, b, c]: [u32; 3], bits| {
        [
            b,
            c.wrapping_add(b),
            a.wrapping_sub(c) ^ c.rotate_left(bits),
        ]
    };
    [4, 6, 8, 16, 19, 4].into_iter().fold(state, round)
}

#[inline(always)]
pub(crate) fn lookup3_final(state: [u32; 3]) -> [u32; 3] {
    let round = |[a, b, c]: [u32; 3], bits| [b, (c ^ b).wrapping_sub(b.rotate_left(bits)), a];
    let [b, c, a] = [14, 11, 25, 16, 4, 14, 24].into_iter().fold(state, round);
    [a, b, c]
}

/// Paul Hsieh's SuperFastHash, but starting from 0 and not from the length.
fn hsieh(bytes: &[u8]) -> u32 {
    let stir = |hash: u32, left: u32, extra: u32, right: u32| {
        let hash = hash ^ (hash << left) ^ extra;
        hash.wrapping_add(hash >> right)
    };
    let hash = bytes.chunks(4).fold(0, |hash: u32, block| {
        let (front, back) = block.split_at(block.len().min(2));
        let hash = hash.wrapping_add(little_endian(front));
        match block.len() {
            4 => stir(hash, 16, little_endian(back) << 11, 11),
            3 => stir(hash, 16, (back[0] as i8 as u32) << 18, 11),
            2 => stir(hash, 11, 0, 17),
            _ => stir(hash, 10, 0, 1),
        }
    });
    stir(stir(stir(hash, 3, 0, 5), 4, 0, 17), 25, 0, 6)
}

/// Reads up to four bytes as a little-endian number.
pub(crate) fn little_endian(bytes: &[u8]) -> u32 {
    let high_first = bytes.iter().rev();
    high_first.fold(0, |word, &byte| (word << 8) | u32::from(byte))
}

/// The bytes as C reads them through `char` on x86-64: sign-extended.
fn c_chars(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.iter().map(|&byte| byte as i8 as u32)
}

/// The key's UTF-16, or its bytes if it is no text.
pub(crate) fn java_chars(key: &[u8]) -> impl Iterator<Item = u32> {
    let (text, bytes) = str::from_utf8(key).map_or(("", key), |text| (text, &[]));
    let units = text.encode_utf16().map(u32::from);
    units.chain(bytes.iter().copied().map(u32::from))
}

/// MurmurHash3's `fmix64`.
pub(crate) fn murmur3_finish(word: u64) -> u64 {
    let word = (word ^ word >> 33).wrapping_mul(0xff51_afd7_ed55_8ccd);
    let word = (word ^ word >> 33).wrapping_mul(0xc4ce_b9fe_1a85_ec53);
    word ^ word >> 33
}

/// What MurmurHash3's x86 variant does to a word before it takes it in.
#[inline(always)]
pub(crate) fn murmur3_scramble(word: u32) -> u32 {
    word.wrapping_mul(0xcc9e_2d51)
        .rotate_left(15)
        .wrapping_mul(0x1b87_3593)
}

/// What it does to its state after each whole word.
#[inline(always)]
pub(crate) fn murmur3_step(state: u32) -> u32 {
    state
        .rotate_left(13)
        .wrapping_mul(5)
        .wrapping_add(0xe654_6b64)
}

/// Its `fmix32`.
#[inline(always)]
pub(crate) fn murmur3_finish_32(state: u32) -> u32 {
    let state = (state ^ state >> 16).wrapping_mul(0x85eb_ca6b);
    let state = (state ^ state >> 13).wrapping_mul(0xc2b2_ae35);
    state ^ state >> 16
}
