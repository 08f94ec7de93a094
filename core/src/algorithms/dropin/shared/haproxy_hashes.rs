//! The functions that HAProxy's `hash-type` names.

use super::hashes::{CRC32, hash32};
use crate::placement::NamedHash;

/// Takes one of the functions that `haproxy` declares.
pub(crate) fn named(function: &str, has_avalanche: bool) -> NamedHash {
    match (function, has_avalanche) {
        ("sdbm", false) => hash32("sdbm", |key| sdbm(key).into()),
        ("sdbm", true) => hash32("sdbm, avalanche", |key| avalanche(sdbm(key)).into()),
        ("djb2", false) => hash32("djb2", |key| djb2(key).into()),
        ("djb2", true) => hash32("djb2, avalanche", |key| avalanche(djb2(key)).into()),
        ("wt6", false) => hash32("wt6", |key| wt6(key).into()),
        ("wt6", true) => hash32("wt6, avalanche", |key| avalanche(wt6(key)).into()),
        ("crc32", false) => CRC32,
        ("crc32", true) => hash32("crc32, avalanche", |key| {
            avalanche(crc32fast::hash(key)).into()
        }),
        ("none", false) => hash32("xor", |key| xor_of_words(key).into()),
        ("none", true) => hash32("xor, avalanche", |key| avalanche(xor_of_words(key)).into()),
        _ => unreachable!("haproxy declares no hash {function}"),
    }
}

fn sdbm(key: &[u8]) -> u32 {
    polynomial(0, 65_599, key)
}

fn djb2(key: &[u8]) -> u32 {
    polynomial(5381, 33, key)
}

#[inline(always)]
fn polynomial(start: u32, factor: u32, key: &[u8]) -> u32 {
    (key.iter()).fold(start, |hash, &byte| {
        hash.wrapping_mul(factor).wrapping_add(byte.into())
    })
}

/// Two words take in each byte and change places, rotated by amounts that the last step chose.
fn wt6(key: &[u8]) -> u32 {
    let (mut left, mut right, mut turns) = (0xa53c_965a_u32, 0x5ca6_953a_u32, [6, 18]);
    for byte in key.iter().copied().map(u32::from) {
        (left, right) = (
            (!right.wrapping_add(byte)).rotate_left(turns[0]),
            (!(left ^ byte)).rotate_left(turns[1]),
        );
        let choice = left >> 16 ^ right;
        turns = [choice & 31, choice >> 11 & 31];
    }
    left ^ right
}

/// A number is one word, and so is its own hash, as an IPv4 address is.
fn xor_of_words(key: &[u8]) -> u32 {
    let words = key.as_chunks().0.iter();
    words.fold(0, |hash, &word| hash ^ u32::from_be_bytes(word))
}

/// HAProxy's `full_hash`: Bob Jenkins's hash of an integer, times a prime.
pub(crate) fn avalanche(word: u32) -> u32 {
    let word = word.wrapping_add(0x7ed5_5d16).wrapping_add(word << 12);
    let word = word ^ 0xc761_c23c ^ word >> 19;
    let word = word.wrapping_add(0x1656_67b1).wrapping_add(word << 5);
    let word = word.wrapping_add(0xd3a2_646c) ^ word << 9;
    let word = word.wrapping_add(0xfd70_46c5).wrapping_add(word << 3);
    (word ^ 0xb55a_4f09 ^ word >> 16).wrapping_mul(3_221_225_473)
}
