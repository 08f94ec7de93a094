//! Sarama's hash partitioners, and kafka-go's: FNV-1a, modulo the partitions.

use super::shared::hashes::FNV1A;
use super::shared::producer::{self, KEY_TYPE, absolute, without_sign};
use crate::placement::Spec;
use crate::topology::OptionSpec;

const REFERENCE: OptionSpec = OptionSpec::flag(
    "reference",
    false,
    "Mirror Sarama's NewReferenceHashPartitioner, or kafka-go's ReferenceHash.",
);

pub(crate) const SPEC: Spec = producer::spec("sarama", &[KEY_TYPE, REFERENCE], |document| {
    if document.flag(&REFERENCE) {
        producer::placement(document, FNV1A, without_sign)
    } else {
        producer::placement(document, FNV1A, absolute)
    }
});
