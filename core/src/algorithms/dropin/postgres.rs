//! PostgreSQL's `PARTITION BY HASH`: each column's lookup3 hash, combined, modulo the partitions.

use super::shared::columns::{self, KEY_TYPES, framed, write_framed};
use super::shared::hashes::{little_endian, lookup3_final, lookup3_mix};
use crate::error::limits::MAX_SHARDS;
use crate::key::calendar::DAY_SECONDS;
use crate::key::typed::{KeyBytes, TypedValue};
use crate::placement::{NamedHash, Spec, one_choice};
use crate::topology::{Declaration, Members};

/// `HASH_PARTITION_SEED`.
const SEED: u64 = 0x7A5B_2236_7996_DCFD;

/// PostgreSQL counts from 2000-01-01, which is this long after 1970-01-01.
const EPOCH_DAYS: i64 = 10_957;
const EPOCH_MICROSECONDS: i64 = EPOCH_DAYS * DAY_SECONDS * 1_000_000;

const DECLARATION: Declaration = Declaration {
    options: &[KEY_TYPES],
    ..one_choice::declaration("postgres", Members::Numbered { max: MAX_SHARDS })
};

pub(crate) const SPEC: Spec = Spec {
    key_form: |document, form| columns::encode(document, form, write),
    ..Spec::new(DECLARATION, |document| {
        let shards = u64::from(document.shard_count());
        let hash = NamedHash::new("postgres", 64, |row| {
            framed(row).map(hash_column).fold(0, combine)
        });
        one_choice::placement(hash, move |hash| (hash % shards) as u32)
    })
};

fn write(value: TypedValue<'_>, _: bool, out: &mut KeyBytes) -> Result<(), &'static str> {
    match value {
        TypedValue::Text(text) if text.contains(&0) => Err("PostgreSQL's text cannot hold a NUL"),
        TypedValue::Text(text) => write_framed(text, out),
        TypedValue::Int16(number) => write_integer(number.into(), out),
        TypedValue::Int32(number) => write_integer(number.into(), out),
        TypedValue::Int64(number) => write_integer(number, out),
        TypedValue::Date(days) => write_integer(i64::from(days) - EPOCH_DAYS, out),
        // The server rounds finer digits and some drivers cut them off, so the row could be in
        // either of two partitions.
        TypedValue::Timestamp(timestamp) if timestamp.nanoseconds % 1_000 != 0 => {
            Err("PostgreSQL's timestamp holds whole microseconds")
        }
        TypedValue::Timestamp(timestamp) => {
            write_integer(timestamp.microseconds() - EPOCH_MICROSECONDS, out)
        }
        TypedValue::Uuid(uuid) => write_framed(&uuid.to_be_bytes(), out),
        _ => unreachable!("key_type has no other choice"),
    }
}

/// The halves are folded so that a bigint hashes as the int of the same value.
#[inline]
fn write_integer(number: i64, out: &mut KeyBytes) -> Result<(), &'static str> {
    let high = if number < 0 {
        !number >> 32
    } else {
        number >> 32
    };
    write_framed(&((number ^ high) as u32).to_le_bytes(), out)
}

/// `hash_combine64`, which a key of one column goes through too.
fn combine(row: u64, column: u64) -> u64 {
    let stirred = (row << 54)
        .wrapping_add(row >> 7)
        .wrapping_add(0x49a0_f4dd_15e5_a8e3);
    row ^ column.wrapping_add(stirred)
}

/// `hash_bytes_extended`, on a little-endian server. Unlike Jenkins's own lookup3, it mixes every
/// whole block, and keeps the low byte of the last word free.
fn hash_column(bytes: &[u8]) -> u64 {
    let add = |[a, b, c]: [u32; 3], [x, y, z]: [u32; 3]| {
        [a.wrapping_add(x), b.wrapping_add(y), c.wrapping_add(z)]
    };
    let words = |block: &[u8]| {
        let mut parts = block.chunks(4).map(little_endian);
        [(); 3].map(|()| parts.next().unwrap_or(0))
    };
    let start = (bytes.len() as u32).wrapping_add(0x9e37_79b9 + 3_923_095);
    let seeded = lookup3_mix(add([start; 3], [(SEED >> 32) as u32, SEED as u32, 0]));
    let (blocks, tail) = bytes.as_chunks::<12>();
    let state = (blocks.iter()).fold(seeded, |state, block| lookup3_mix(add(state, words(block))));
    let [x, y, z] = words(tail);
    let [_, b, c] = lookup3_final(add(state, [x, y, z << 8]));
    u64::from(b) << 32 | u64::from(c)
}
