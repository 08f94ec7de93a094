//! The Kafka Java client's partitioner for keyed records: Murmur2, modulo the partitions.

use super::shared::hashes::hash32;
use super::shared::producer::{self, KEY_TYPE, without_sign};
use crate::placement::Spec;

pub(crate) const SPEC: Spec = producer::spec("kafka", &[KEY_TYPE], |document| {
    let hash = hash32("kafka", |key| {
        murmur2::murmur2(key, murmur2::KAFKA_SEED).into()
    });
    producer::placement(document, hash, without_sign)
});
