//! Spark's `repartition` and `bucketBy`: Murmur3 of each column, seeded by the hash so far.

use super::shared::columns::{self, KEY_TYPES, framed, write_framed};
use super::shared::hashes::{murmur3_finish_32, murmur3_scramble, murmur3_step};
use crate::error::limits::MAX_SHARDS;
use crate::key::typed::{KeyBytes, TypedValue};
use crate::placement::{NamedHash, Spec, one_choice};
use crate::topology::{Declaration, Members, OptionSpec, Values};

const SEED: u32 = 42;

/// Spark has no type for a UUID, and keeps one as text.
const SPARK_TYPES: OptionSpec = OptionSpec {
    values: Values::Choices(&["text", "int64", "int32", "int16", "date", "timestamp"]),
    ..KEY_TYPES
};

const DECLARATION: Declaration = Declaration {
    options: &[SPARK_TYPES],
    ..one_choice::declaration("spark", Members::Numbered { max: MAX_SHARDS })
};

pub(crate) const SPEC: Spec = Spec {
    key_form: |document, form| columns::encode(document, form, write),
    ..Spec::new(DECLARATION, |document| {
        let shards = document.shard_count() as i32;
        let hash = NamedHash::new("spark", 32, |row| {
            framed(row).fold(SEED, hash_column).into()
        });
        one_choice::placement(hash, move |hash| (hash as i32).rem_euclid(shards) as u32)
    })
};

fn write(value: TypedValue<'_>, _: bool, out: &mut KeyBytes) -> Result<(), &'static str> {
    match value {
        TypedValue::Text(text) => write_framed(text, out),
        TypedValue::Int16(number) => write_framed(&i32::from(number).to_le_bytes(), out),
        TypedValue::Int32(number) | TypedValue::Date(number) => {
            write_framed(&number.to_le_bytes(), out)
        }
        TypedValue::Int64(number) => write_framed(&number.to_le_bytes(), out),
        TypedValue::Timestamp(timestamp) => {
            write_framed(&timestamp.microseconds().to_le_bytes(), out)
        }
        _ => unreachable!("key_type has no other choice"),
    }
}

/// MurmurHash3's x86 variant, but each byte after the last whole word is a signed word of its own. So
/// no crate's is exact.
fn hash_column(seed: u32, bytes: &[u8]) -> u32 {
    let step = |hash: u32, word: u32| murmur3_step(hash ^ murmur3_scramble(word));
    let (words, tail) = bytes.as_chunks();
    let hash = words
        .iter()
        .map(|&word| u32::from_le_bytes(word))
        .fold(seed, step);
    let hash = tail.iter().map(|&byte| byte as i8 as u32).fold(hash, step) ^ bytes.len() as u32;
    murmur3_finish_32(hash)
}
