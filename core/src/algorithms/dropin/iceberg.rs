//! Apache Iceberg's bucket transform: MurmurHash3 of a value's bytes, modulo the buckets.

use super::shared::producer::{self, KEY_TYPE, without_sign};
use crate::key::KeyForm;
use crate::key::typed::{TypedBytes, integer, uuid};
use crate::placement::Spec;
use crate::topology::Document;

/// It differs from a Kafka producer only in its hash, and its bytes for typed values.
pub(crate) const SPEC: Spec = Spec {
    key_form,
    ..producer::spec("iceberg", &[KEY_TYPE], |document| {
        let hash = |key: &[u8]| mur3::murmurhash3_x86_32(key, 0).into();
        producer::placement(document, hash, without_sign)
    })
};

fn key_form(document: &Document, form: &mut KeyForm) {
    form.encoder = match document.text(&KEY_TYPE) {
        "int32" => Some(|key| integer::<i32>(key).map(i64::from).map(long)),
        "int64" => Some(|key| integer(key).map(long)),
        "uuid" => Some(|key| Some(TypedBytes::new(uuid(key)?.to_be_bytes()))),
        _ => None,
    };
}

/// An `int` is hashed as a `long`, so that widening a column moves no row.
fn long(value: i64) -> TypedBytes {
    TypedBytes::new(value.to_le_bytes())
}
