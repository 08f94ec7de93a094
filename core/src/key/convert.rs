//! The rules for other languages' values, for those who write a binding.

use super::PlainKey;
use crate::error::limits::MAX_SHARDS;
pub use crate::error::memory::zeroed;
use crate::{Error, ErrorCode, Result};

/// Texts of up to this many UTF-16 units are encoded on the stack.
const SHORT_TEXT_UNITS: usize = 128;
const MAX_BYTES_PER_UNIT: usize = 3;

/// A shard count, from 1 to 2^31-1.
#[inline]
pub fn shard_count(count: i128) -> Result<u32> {
    match u32::try_from(count) {
        Ok(shards @ 1..=MAX_SHARDS) => Ok(shards),
        _ => Err(Error::shard_count(count)),
    }
}

/// A shard's number. The router checks it against its count.
pub fn shard_number(shard: i128) -> Result<u32> {
    u32::try_from(shard).map_err(|_| Error::shard_number(shard))
}

/// A replica count, at least 1. The router checks it against its live shards.
pub fn replica_count(count: i128) -> Result<usize> {
    // Refused here, a count past `usize` has the same message where that has 32 bits.
    let fitting = u32::try_from(count).ok().filter(|&count| count > 0);
    fitting
        .map(|count| count as usize)
        .ok_or_else(|| Error::replica_count(count))
}

/// A thread count, at least 1.
pub fn thread_count(count: i128) -> Result<usize> {
    positive(count).ok_or_else(|| Error::thread_count(count))
}

fn positive(count: i128) -> Option<usize> {
    (count >= 1).then(|| usize::try_from(count).unwrap_or(usize::MAX))
}

/// Checks a tuple's or a list's count of columns against that of the topology's `key_type`, if it has
/// one. A router cannot tell joined columns from one column of text that holds colons. So without this,
/// a database's topology that lacks its `key_type` would place them as text.
#[inline]
pub fn require_columns(given: usize, wanted: Option<usize>) -> Result<()> {
    let rule = match wanted {
        None if given == 0 => "a key must have at least one column".into(),
        Some(1) if given != 1 => "the key must have one column, unless key_type lists more".into(),
        Some(wanted) if given != wanted => format!("the key must have {wanted} columns"),
        _ => return Ok(()),
    };
    let got = format_args!("{given} columns");
    Err(Error::refusal(ErrorCode::WrongType, rule, got))
}

/// A raw hash, taken signed or unsigned: -1 is 2^64-1.
#[inline]
pub fn hash(value: i128) -> Result<u64> {
    (fits_64_bits(value).then_some(value as u64)).ok_or_else(Error::hash_range)
}

/// An integer key, from -2^63 to 2^64-1.
#[inline]
pub fn integer_key(value: i128) -> Result<PlainKey<'static>> {
    (fits_64_bits(value).then_some(PlainKey::Integer(value))).ok_or_else(Error::integer_key_range)
}

#[inline]
fn fits_64_bits(value: i128) -> bool {
    (i64::MIN.into()..=u64::MAX.into()).contains(&value)
}

/// Calls `read` with the UTF-8 of UTF-16 text, refusing a lone surrogate. Short text takes no
/// allocation.
#[inline]
pub fn with_utf16<R>(units: &[u16], read: impl FnOnce(&[u8]) -> R) -> Result<R> {
    let (mut short, mut long);
    let buffer: &mut [u8] = if units.len() <= SHORT_TEXT_UNITS {
        short = [0; SHORT_TEXT_UNITS * MAX_BYTES_PER_UNIT];
        &mut short
    } else {
        long = zeroed(units.len().saturating_mul(MAX_BYTES_PER_UNIT))?;
        &mut long
    };
    let length = encode_utf8(units, buffer)?;
    Ok(read(&buffer[..length]))
}

#[inline]
fn encode_utf8(units: &[u16], buffer: &mut [u8]) -> Result<usize> {
    // Most keys are ASCII, and this loop vectorises.
    let mut all_bits = 0;
    for (byte, &unit) in buffer.iter_mut().zip(units) {
        *byte = unit as u8;
        all_bits |= unit;
    }
    if all_bits < 0x80 {
        return Ok(units.len());
    }
    char::decode_utf16(units.iter().copied()).try_fold(0, |length, character| {
        let character = character.map_err(|_| Error::lone_surrogate())?;
        Ok(length + character.encode_utf8(&mut buffer[length..]).len())
    })
}
