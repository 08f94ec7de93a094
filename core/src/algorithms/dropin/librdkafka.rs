//! librdkafka's partitioners, under confluent-kafka: CRC-32 or FNV-1a, modulo the partitions.

use std::convert::identity;

use super::shared::hashes::{CRC32, FNV1A};
use super::shared::producer::{self, KEY_TYPE, absolute};
use crate::placement::Spec;
use crate::topology::OptionSpec;

const HASH: OptionSpec = OptionSpec::choice(
    "hash",
    &["crc32", "fnv1a"],
    "The partitioner's hash: crc32 for consistent_random. For murmur2, the algorithm is kafka.",
);

pub(crate) const SPEC: Spec = producer::spec("librdkafka", &[HASH, KEY_TYPE], |document| {
    match document.text(&HASH) {
        "fnv1a" => producer::placement(document, FNV1A, absolute),
        _ => producer::placement(document, CRC32, identity),
    }
});
