//! What Kafka's producers share: Java's key serializers, and a 32-bit hash modulo the partitions.

use super::hashes::{FNV_32, Hash32};
use crate::Result;
use crate::error::limits::MAX_SHARDS;
use crate::key::KeyForm;
use crate::key::typed::{TypedBytes, integer};
use crate::placement::{Placement, Spec, one_choice};
use crate::topology::{Declaration, Document, Members, OptionSpec};

pub(crate) const KEY_TYPE: OptionSpec = OptionSpec::choice(
    "key_type",
    &["bytes", "int32", "int64", "uuid"],
    "A key that is the text of such a value is hashed as the system's own bytes for it.",
)
.about_keys();

/// Go's FNV-1a, which reads bytes as unsigned.
pub(crate) const FNV1A: Hash32 = |key| FNV_32.fnv1a(key.iter().map(|&byte| byte.into()));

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
    form.encoder = match document.text(&KEY_TYPE) {
        "int32" => Some(|key| Some(TypedBytes::new(integer::<i32>(key)?.to_be_bytes()))),
        "int64" => Some(|key| Some(TypedBytes::new(integer::<i64>(key)?.to_be_bytes()))),
        // UUIDSerializer writes the text.
        _ => None,
    };
}

/// A key's shard is `positive` of its hash, modulo the count.
pub(crate) fn placement(
    document: &Document,
    hash: Hash32,
    positive: impl Fn(u32) -> u32 + Send + Sync + 'static,
) -> Result<Box<dyn Placement>> {
    let shards = document.shard_count();
    one_choice::placement(hash, 32, move |hash| positive(hash as u32) % shards)
}

pub(crate) fn without_sign(hash: u32) -> u32 {
    hash & 0x7fff_ffff
}

pub(crate) fn absolute(hash: u32) -> u32 {
    (hash as i32).unsigned_abs()
}
