//! ClickHouse's Distributed table, sharded by `cityHash64(key)`, `sipHash64(key)` or an integer
//! alone: that number modulo the weights, in which each shard has a run of slots.

use siphasher::sip::SipHasher24;

use super::shared::cityhash::cityhash64;
use super::shared::columns::{self, KEY_TYPE};
use super::shared::hashes::murmur3_finish;
use super::shared::modula::Lineup;
use crate::error::limits::MAX_SHARDS;
use crate::key::KeyForm;
use crate::key::calendar::Timestamp;
use crate::key::typed::{KeyBytes, KeyType, TypedValue};
use crate::placement::{NamedHash, Placement, Spec, one_choice};
use crate::topology::{Declaration, Document, Down, Members, Mode, OptionSpec, Weights};
use crate::{Error, Result};

const HASH: OptionSpec = OptionSpec::choice(
    "hash",
    &["cityhash64", "siphash64", "number"],
    "The function of the sharding key, or number for an integer column alone.",
);

const SIPHASH: NamedHash = NamedHash::new("siphash", 64, |key| SipHasher24::new().hash(key));
const CITYHASH: NamedHash = NamedHash::new("cityhash 1.0.2", 64, cityhash64);
/// `cityHash64` of a number is `intHash64` of its bits, with zeros above.
const INT_HASH: NamedHash = NamedHash::new("clickhouse intHash64", 64, |bytes| {
    murmur3_finish(bits(bytes) ^ 0x4cf2_d2ba_ae6d_a887)
});

/// ClickHouse reads an integer as unsigned, at its column's width or 32 bits, whichever is more.
const NUMBER: NamedHash = NamedHash::new("clickhouse number", 64, |bytes| match *bytes {
    [low, high] => (i16::from_le_bytes([low, high]) as u32).into(),
    _ => bits(bytes),
});

fn bits(little_endian: &[u8]) -> u64 {
    let high_first = little_endian.iter().rev();
    high_first.fold(0, |bits, &byte| bits << 8 | u64::from(byte))
}

/// In ClickHouse the key's type also picks the hash function, so changing this option builds a new
/// placement.
const TYPE_AND_HASH: OptionSpec = OptionSpec {
    is_about_keys: false,
    ..KEY_TYPE
};

const DATE_RANGE: &str = "ClickHouse's Date is from 1970-01-01 to 2149-06-06";
const DATE_TIME_RANGE: &str = "ClickHouse's DateTime holds whole seconds, from 1970 to 2106-02-07";

const DECLARATION: Declaration = Declaration {
    options: &[HASH, TYPE_AND_HASH],
    mode: Mode::new(Weights::WholeOrZero, Down::None),
    ..one_choice::declaration("clickhouse", Members::Numbered { max: MAX_SHARDS })
};

pub(crate) const SPEC: Spec = Spec {
    key_form,
    ..Spec::new(DECLARATION, build)
};

fn key_form(document: &Document, form: &mut KeyForm) {
    if (document.text(&HASH), document.text(&KEY_TYPE)) == ("number", "text") {
        return columns::encode_as(vec![KeyType::Integer], document, form, write_unsigned);
    }
    // A `String` holds any bytes, and is hashed as it is.
    if KeyType::named(document.text(&KEY_TYPE)) == KeyType::Text {
        return;
    }
    columns::encode(document, form, |value, _, out| {
        match value {
            TypedValue::Int16(number) => out.extend_from_slice(&number.to_le_bytes()),
            TypedValue::Int32(number) => out.extend_from_slice(&number.to_le_bytes()),
            TypedValue::Int64(number) => out.extend_from_slice(&number.to_le_bytes()),
            // Two little-endian words, the high one first.
            TypedValue::Uuid(uuid) => out.extend_from_slice(&uuid.rotate_left(64).to_le_bytes()),
            TypedValue::Date(days) => {
                let days = u16::try_from(days).or(Err(DATE_RANGE))?;
                out.extend_from_slice(&days.to_le_bytes())
            }
            // A fraction is not dropped, since it suggests a `DateTime64`, which is hashed otherwise.
            TypedValue::Timestamp(Timestamp {
                seconds,
                nanoseconds,
            }) => {
                let seconds = u32::try_from(seconds).ok().filter(|_| nanoseconds == 0);
                out.extend_from_slice(&seconds.ok_or(DATE_TIME_RANGE)?.to_le_bytes())
            }
            _ => unreachable!("key_type has no other choice"),
        }
        Ok(())
    });
}

/// A number that is not negative has one shard, whatever the width of its column.
fn write_unsigned(value: TypedValue<'_>, _: bool, out: &mut KeyBytes) -> Result<(), &'static str> {
    let TypedValue::Integer(number) = value else {
        unreachable!("a key is an integer")
    };
    let number = u64::try_from(number).or(Err(
        "a negative key needs a key_type, since its shard depends on the column's width",
    ))?;
    out.extend_from_slice(&number.to_le_bytes());
    Ok(())
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let hash = match (document.text(&HASH), document.text(&KEY_TYPE)) {
        ("number", "text" | "int16" | "int32" | "int64") => NUMBER,
        ("number", other) => {
            let rule = "an integer type with the hash number";
            return Err(Error::must_be(KEY_TYPE.name, rule, other));
        }
        ("siphash64", _) => SIPHASH,
        (_, "int16" | "int32" | "int64" | "date" | "timestamp") => INT_HASH,
        _ => CITYHASH,
    };
    if document.nodes().is_empty() {
        let shards = u64::from(document.shard_count());
        return one_choice::placement(hash, move |hash| (hash % shards) as u32);
    }
    let (lineup, slots) = (Lineup::as_listed(document)?, document.total_weight() as u64);
    one_choice::placement(hash, move |hash| lineup.owner((hash % slots) as u32))
}
