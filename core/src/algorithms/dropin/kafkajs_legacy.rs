//! KafkaJS's `LegacyPartitioner`: a faulty port of Murmur2, modulo the partitions.

use super::shared::hashes::hash32;
use super::shared::producer::{self, KEY_TYPE, without_sign};
use crate::placement::Spec;

pub(crate) const SPEC: Spec = producer::spec("kafkajs-legacy", &[KEY_TYPE], |document| {
    producer::placement(
        document,
        hash32("kafkajs-legacy", |key| legacy_hash(key).into()),
        without_sign,
    )
});

fn legacy_hash(key: &[u8]) -> u32 {
    let mut hash = murmur2::KAFKA_SEED ^ key.len() as u32;
    // Its count of blocks is not rounded down, so a short last one is mixed twice.
    for bytes in key.chunks(4) {
        let mut padded = [0; 4];
        padded[..bytes.len()].copy_from_slice(bytes);
        let block = u32::from_le_bytes(padded);
        let mixed = multiply(block);
        hash = multiply(hash) ^ multiply(mixed ^ (mixed >> 24));
        if bytes.len() < 4 {
            hash = multiply(hash ^ block);
        }
    }
    hash = multiply(hash ^ (hash >> 13));
    hash ^ (hash >> 15)
}

/// Multiplies by Murmur2's constant, in JavaScript's doubles, which round off the product's low
/// bits.
fn multiply(value: u32) -> u32 {
    (f64::from(value as i32) * f64::from(0x5bd1_e995)) as i64 as u32
}
