//! Keys in Java's and Go's own types, many in one call.
//!
//! The keys lie end to end. Each is a byte that gives its kind, and then what that kind's constant
//! says. Every number is big-endian and takes eight bytes.

use crate::key::KeyWriter;
use crate::{Error, ErrorCode, Result};

/// A length, and that many bytes.
pub const BYTES: u8 = 0;
pub const SIGNED: u8 = 1;
pub const UNSIGNED: u8 = 2;
/// Its 16 bytes.
pub const UUID: u8 = 3;
/// Days since 1970.
pub const DATE: u8 = 4;
/// Seconds since 1970 in UTC, and then nanoseconds.
pub const TIMESTAMP: u8 = 5;
/// A value that is no key. Its type's name follows as [`BYTES`] do, for the error.
pub const OTHER: u8 = 6;
/// A count, and that many columns of the other kinds.
pub const LIST: u8 = 7;
// Nothing follows these two, which are always refused.
pub const LONE_SURROGATE: u8 = 8;
pub const WIDE_INTEGER: u8 = 9;

/// Java and C both count a reply's bytes in a signed 32-bit integer.
const LONGEST_REPLY: usize = i32::MAX as usize - 8;

/// Gives each key's bytes, laid out as a [`Reply`](super::Reply) lays out texts. `columns` is what
/// [`Call::KeyColumns`](super::Call) gave, or 0. `first_index` is the first key's place in its batch, or -1.
pub fn write(mut keys: &[u8], columns: usize, first_index: i64) -> Result<Vec<u8>> {
    let wanted = Some(columns).filter(|&count| count > 0);
    let mut index = usize::try_from(first_index).ok();
    let (mut writer, mut reply) = (KeyWriter::new(), Vec::new());
    while !keys.is_empty() {
        write_key(&mut keys, wanted, &mut writer).map_err(|error| match index {
            Some(index) => error.at_index(index),
            None => error,
        })?;
        let key = writer.key();
        if reply.len() + 4 + key.len() > LONGEST_REPLY {
            return Err(Error::out_of_memory());
        }
        reply.try_reserve(4 + key.len())?;
        reply.extend((key.len() as u32).to_be_bytes());
        reply.extend_from_slice(key);
        index = index.map(|index| index + 1);
    }
    Ok(reply)
}

fn write_key(rest: &mut &[u8], wanted: Option<usize>, writer: &mut KeyWriter) -> Result<()> {
    if let [LIST, after @ ..] = *rest {
        *rest = after;
        let count = number(rest)? as usize;
        return writer.columns(0..count, wanted, |writer, _| write_value(rest, writer));
    }
    writer.clear();
    write_value(rest, writer)
}

fn write_value(rest: &mut &[u8], writer: &mut KeyWriter) -> Result<()> {
    match take(rest)? {
        [BYTES] => writer.bytes(bytes(rest)?),
        [SIGNED] => writer.integer(number(rest)?.into())?,
        [UNSIGNED] => writer.integer(number(rest)?.cast_unsigned().into())?,
        [UUID] => writer.uuid(u128::from_be_bytes(take(rest)?)),
        [DATE] => writer.date(number(rest)?)?,
        [TIMESTAMP] => writer.timestamp(number(rest)?, number(rest)? as u32)?,
        [OTHER] => return Err(Error::key_type(String::from_utf8_lossy(bytes(rest)?))),
        [LONE_SURROGATE] => return Err(Error::lone_surrogate()),
        [WIDE_INTEGER] => return Err(Error::integer_key_range()),
        _ => return Err(malformed()),
    }
    Ok(())
}

fn take<const N: usize>(rest: &mut &[u8]) -> Result<[u8; N]> {
    let (taken, after) = rest.split_first_chunk().ok_or_else(malformed)?;
    *rest = after;
    Ok(*taken)
}

fn number(rest: &mut &[u8]) -> Result<i64> {
    take(rest).map(i64::from_be_bytes)
}

fn bytes<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8]> {
    let length = number(rest)? as usize;
    rest.split_off(..length).ok_or_else(malformed)
}

#[cold]
fn malformed() -> Error {
    Error::new(ErrorCode::Internal, "a binding sent a malformed key")
}
