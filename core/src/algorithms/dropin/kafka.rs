//! The Kafka Java client's partitioner for keyed records: Murmur2, modulo the partitions.

use crate::error::limits::MAX_SHARDS;
use crate::key::KeyForm;
use crate::key::typed::{TypedBytes, integer};
use crate::placement::{Spec, one_choice};
use crate::topology::{Declaration, Document, Members, OptionSpec};

const KEY_TYPE: OptionSpec = OptionSpec::choice(
    "key_type",
    &["bytes", "int32", "int64"],
    "The producer's key serializer: int32 for Java's Integer, int64 for Long.",
);

const DECLARATION: Declaration = Declaration {
    options: &[KEY_TYPE],
    ..one_choice::declaration("kafka", Members::Numbered { max: MAX_SHARDS })
};

pub(crate) const SPEC: Spec = Spec {
    key_form,
    ..Spec::new(DECLARATION, |document| {
        let shards = document.shard_count();
        let hash = |key: &[u8]| murmur2::murmur2(key, murmur2::KAFKA_SEED).into();
        one_choice::placement(hash, 32, move |hash| (hash as u32 & 0x7fff_ffff) % shards)
    })
};

fn key_form(document: &Document, form: &mut KeyForm) {
    form.encoder = match document.text(&KEY_TYPE) {
        "int32" => Some(|key| Some(TypedBytes::new(integer::<i32>(key)?.to_be_bytes()))),
        "int64" => Some(|key| Some(TypedBytes::new(integer::<i64>(key)?.to_be_bytes()))),
        _ => None,
    };
}
