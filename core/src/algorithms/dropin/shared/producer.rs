//! What Kafka's producers share: Java's key serializers, and a 32-bit hash modulo the partitions.

use crate::Result;
use crate::error::limits::MAX_SHARDS;
use crate::key::KeyForm;
use crate::key::typed::{Encoding, KeyType, TypedValue, uuid_text};
use crate::placement::{NamedHash, Placement, Spec, one_choice};
use crate::topology::{Declaration, Document, Members, OptionSpec};

pub(crate) const KEY_TYPE: OptionSpec = OptionSpec::choice(
    "key_type",
    &["bytes", "int32", "int64", "int16", "uuid"],
    "The type that the key's serializer takes. A key that is not such a value is refused.",
)
.about_keys();

/// The `options` include [`KEY_TYPE`].
pub(crate) const fn spec(
    name: &'static str,
    options: &'static [OptionSpec],
    build: fn(&Document) -> Result<Box<dyn Placement>>,
) -> Spec {
    let declaration = Declaration {
        options,
        ..one_choice::declaration(name, Members::Numbered { max: MAX_SHARDS })
    };
    Spec {
        key_form,
        ..Spec::new(declaration, build)
    }
}

fn key_form(document: &Document, form: &mut KeyForm) {
    let key_type = KeyType::named(document.text(&KEY_TYPE));
    form.encoding = (key_type != KeyType::Bytes).then(|| Encoding {
        name: "kafka",
        columns: vec![key_type],
        write: |value, _, out| {
            match value {
                TypedValue::Int16(number) => out.extend_from_slice(&number.to_be_bytes()),
                TypedValue::Int32(number) => out.extend_from_slice(&number.to_be_bytes()),
                TypedValue::Int64(number) => out.extend_from_slice(&number.to_be_bytes()),
                // UUIDSerializer writes the text.
                TypedValue::Uuid(uuid) => out.extend_from_slice(&uuid_text(uuid)),
                _ => unreachable!("key_type has no other choice"),
            }
            Ok(())
        },
    });
}

/// A key's shard is `positive` of its hash, modulo the count.
pub(crate) fn placement(
    document: &Document,
    hash: NamedHash,
    positive: impl Fn(u32) -> u32 + Send + Sync + 'static,
) -> Result<Box<dyn Placement>> {
    let shards = document.shard_count();
    one_choice::placement(hash, move |hash| positive(hash as u32) % shards)
}

pub(crate) fn without_sign(hash: u32) -> u32 {
    hash & 0x7fff_ffff
}

pub(crate) fn absolute(hash: u32) -> u32 {
    (hash as i32).unsigned_abs()
}
