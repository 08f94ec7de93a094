//! JavaScript values as the core's keys, hashes and counts.

use shardwise::internal::{KeyWriter, PlainKey, convert};
use shardwise::{Error, ErrorCode, Key, Result};

use crate::host::{Value, with_bytes};
use crate::text::with_text;

const MAX_SAFE_INTEGER: f64 = 9_007_199_254_740_991.0;

#[inline]
pub fn with_key<R>(key: Value, mut read: impl FnMut(&PlainKey<'_>) -> R) -> Result<R> {
    with_text(key, |text| read(&PlainKey::Bytes(text))).unwrap_or_else(|| with_other_key(key, read))
}

#[inline(never)]
fn with_other_key<R>(key: Value, mut read: impl FnMut(&PlainKey<'_>) -> R) -> Result<R> {
    with_integer_or_bytes(key, &mut read)
        .unwrap_or_else(|| with_typed_key(key, |bytes| read(&PlainKey::Bytes(bytes))))
}

/// `None` for another type.
#[inline(always)]
fn with_integer_or_bytes<R>(
    value: Value,
    read: impl FnOnce(&PlainKey<'_>) -> R,
) -> Option<Result<R>> {
    let integer = match value.number() {
        Some(number) if number.fract() != 0.0 => Err(Error::key_type("float")),
        Some(number) => safe_integer(number).ok_or_else(Error::unsafe_integer),
        None => match value.bigint() {
            Some(integer) => Ok(integer),
            None => return with_bytes(value, |bytes| read(&PlainKey::Bytes(bytes))),
        },
    };
    Some(integer.and_then(convert::integer_key).map(|key| read(&key)))
}

#[inline(never)]
fn with_typed_key<R>(key: Value, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
    let mut writer = KeyWriter::new();
    match key.elements() {
        Some(mut elements) => {
            // `lib/keys.cjs` puts the count that the topology wants before the columns, or else 0.
            let wanted = elements.next().map(Value::index).filter(|&count| count > 0);
            writer.columns(elements, wanted, write_column)
        }
        None => write_date(&mut writer, key),
    }?;
    Ok(read(writer.key()))
}

fn write_column(writer: &mut KeyWriter, column: Value) -> Result<()> {
    with_text(column, |text| writer.bytes(text))
        .or_else(|| {
            with_integer_or_bytes(column, |key| key.with_bytes(|bytes| writer.bytes(bytes)))
        })
        .unwrap_or_else(|| write_date(writer, column))
}

/// Refuses any other type, since a `Date` is the last that is tried.
fn write_date(writer: &mut KeyWriter, value: Value) -> Result<()> {
    let milliseconds = match value.date() {
        None => return Err(Error::key_type(value.type_name())),
        Some(time) if time.is_nan() => return Err(Error::key_type("Invalid Date")),
        Some(time) => time as i64,
    };
    let nanoseconds = milliseconds.rem_euclid(1000) as u32 * 1_000_000;
    writer.timestamp(milliseconds.div_euclid(1000), nanoseconds)
}

pub fn with_json<R>(json: Value, mut read: impl FnMut(&[u8]) -> Result<R>) -> Result<R> {
    with_text(json, &mut read)
        .or_else(|| with_bytes(json, read))
        .ok_or_else(|| wrong_type("JSON", "a string or bytes", json))??
}

pub fn hash(hash: Value) -> Result<u64> {
    let wrong = || wrong_type("a hash", "a BigInt or a number", hash);
    convert::hash(match hash.bigint() {
        Some(integer) => integer,
        None => safe_integer(hash.number().ok_or_else(wrong)?).ok_or_else(|| {
            let message = "a hash given as a number must be a safe integer; use a BigInt";
            Error::new(ErrorCode::InvalidHash, message)
        })?,
    })
}

pub fn shard_count(count: Value) -> Result<u32> {
    convert::shard_count(whole(count, "the shard count", Error::shard_count)?)
}

pub fn shard_number(shard: Value) -> Result<u32> {
    convert::shard_number(whole(shard, "the shard", Error::shard_number)?)
}

#[inline]
pub fn replica_count(count: Value) -> Result<usize> {
    convert::replica_count(whole(count, "the replica count", Error::replica_count)?)
}

pub fn thread_count(count: Value) -> Result<usize> {
    convert::thread_count(whole(count, "threads", Error::thread_count)?)
}

pub fn max_load(load: Value) -> Result<f64> {
    match load.type_name() {
        "undefined" => Ok(shardwise::DEFAULT_MAX_LOAD),
        _ => load
            .number()
            .ok_or_else(|| wrong_type("maxLoad", "a number", load)),
    }
}

#[inline]
fn whole(count: Value, name: &str, refuse: fn(f64) -> Error) -> Result<i128> {
    match count.number() {
        Some(number) => safe_integer(number).ok_or_else(|| refuse(number)),
        None => count
            .bigint()
            .ok_or_else(|| wrong_type(name, "a number", count)),
    }
}

#[inline]
fn safe_integer(number: f64) -> Option<i128> {
    let integer = number as i64;
    (integer as f64 == number && number.abs() <= MAX_SAFE_INTEGER).then_some(integer.into())
}

#[cold]
fn wrong_type(name: &str, expected: &str, value: Value) -> Error {
    let message = format!("{name} must be {expected}, not {}", value.type_name());
    Error::new(ErrorCode::WrongType, message)
}

pub fn detached() -> Error {
    Error::new(ErrorCode::InvalidBuffer, "the buffer is detached")
}

pub fn wrong_output() -> Error {
    let message = "into must be a Uint32Array that is not shared between threads";
    Error::new(ErrorCode::WrongType, message)
}

pub fn short_output() -> Error {
    let message = "into became shorter during the call";
    Error::new(ErrorCode::InvalidBuffer, message)
}
