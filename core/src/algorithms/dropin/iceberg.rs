//! Apache Iceberg's bucket transform: MurmurHash3 of a value's bytes, modulo the buckets.

use super::shared::hashes::MURMUR3;
use super::shared::producer::{self, KEY_TYPE, without_sign};
use crate::key::KeyForm;
use crate::key::typed::{Encoding, KeyType, TypedValue};
use crate::placement::Spec;
use crate::topology::Document;

/// It differs from a Kafka producer only in its hash, and its bytes for typed values.
pub(crate) const SPEC: Spec = Spec {
    key_form,
    ..producer::spec("iceberg", &[KEY_TYPE], |document| {
        producer::placement(document, MURMUR3, without_sign)
    })
};

fn key_form(document: &Document, form: &mut KeyForm) {
    let key_type = KeyType::named(document.text(&KEY_TYPE));
    form.encoding = (key_type != KeyType::Bytes).then(|| Encoding {
        name: "iceberg",
        columns: vec![key_type],
        write: |value, _, out| {
            match value {
                // An `int` is hashed as a `long`, so that widening a column moves no row.
                TypedValue::Int32(number) => {
                    out.extend_from_slice(&i64::from(number).to_le_bytes())
                }
                TypedValue::Int64(number) => out.extend_from_slice(&number.to_le_bytes()),
                TypedValue::Uuid(uuid) => out.extend_from_slice(&uuid.to_be_bytes()),
                _ => unreachable!("other types have no encoding"),
            }
            Ok(())
        },
    });
}
