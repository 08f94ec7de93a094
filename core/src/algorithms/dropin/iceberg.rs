//! Apache Iceberg's bucket transform: MurmurHash3 of a value's bytes, modulo the buckets.

use super::shared::columns;
use super::shared::hashes::MURMUR3;
use super::shared::producer::{self, without_sign};
use crate::key::KeyForm;
use crate::key::typed::{KeyBytes, KeyType, TypedValue};
use crate::placement::Spec;
use crate::topology::{Document, OptionSpec, Values};

/// Iceberg has no integer of 16 bits.
const KEY_TYPE: OptionSpec = OptionSpec {
    values: Values::Choices(&["bytes", "int32", "int64", "uuid", "date", "timestamp"]),
    about: columns::KEY_TYPE.about,
    ..producer::KEY_TYPE
};

/// It differs from a Kafka producer only in its hash, and its bytes for typed values.
pub(crate) const SPEC: Spec = Spec {
    key_form,
    ..producer::spec("iceberg", &[KEY_TYPE], |document| {
        producer::placement(document, MURMUR3, without_sign)
    })
};

fn key_form(document: &Document, form: &mut KeyForm) {
    let key_type = KeyType::named(document.text(&KEY_TYPE));
    if key_type != KeyType::Bytes {
        columns::encode_as(vec![key_type], document, form, write);
    }
}

fn write(value: TypedValue<'_>, _: bool, out: &mut KeyBytes) -> Result<(), &'static str> {
    let bytes: &[u8] = match value {
        // An `int` is hashed as a `long`, so that widening a column moves no row.
        TypedValue::Int32(number) | TypedValue::Date(number) => &i64::from(number).to_le_bytes(),
        TypedValue::Int64(number) => &number.to_le_bytes(),
        // A column of nanoseconds is hashed by its microseconds too.
        TypedValue::Timestamp(timestamp) => &timestamp.microseconds().to_le_bytes(),
        TypedValue::Uuid(uuid) => &uuid.to_be_bytes(),
        _ => unreachable!("key_type has no other choice"),
    };
    out.extend_from_slice(bytes);
    Ok(())
}
