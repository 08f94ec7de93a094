//! Keys that are the text of typed values, for the systems that hash such values' own bytes.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::net::IpAddr;
use std::str::FromStr;

use smallvec::SmallVec;

use crate::error::quoting::quoted;
use crate::{Error, ErrorCode, Result};

/// The bytes that a system hashes for a key. Most fit on the stack.
pub(crate) type KeyBytes = SmallVec<[u8; 128]>;

/// What one column of a key is the text of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyType {
    Bytes,
    Text,
    Int32,
    Int64,
    /// From -2^63 to 2^64-1.
    Integer,
    Uuid,
    IpAddress,
}

#[derive(Clone, Copy)]
pub(crate) enum TypedValue<'a> {
    Bytes(&'a [u8]),
    /// Valid UTF-8.
    Text(&'a [u8]),
    Int32(i32),
    Int64(i64),
    Integer(i128),
    Uuid(u128),
    IpAddress(IpAddr),
}

/// Appends a system's bytes for one column, or says why the system would not take the value. The
/// flag tells whether the key has other columns.
pub(crate) type WriteColumn = fn(TypedValue<'_>, bool, &mut KeyBytes) -> Result<(), &'static str>;

/// How a system turns a key into the bytes that it hashes.
#[derive(Clone)]
pub(crate) struct Encoding {
    /// Encodings of one name write the same bytes for the same columns.
    pub(crate) name: &'static str,
    pub(crate) columns: Vec<KeyType>,
    pub(crate) write: WriteColumn,
    /// Whether a key that is not of its type is refused. If not, it is hashed as it is.
    pub(crate) is_strict: bool,
}

impl PartialEq for Encoding {
    fn eq(&self, other: &Self) -> bool {
        (self.name, &self.columns) == (other.name, &other.columns)
    }
}

impl Encoding {
    /// Calls `read` with the bytes that are hashed for `key`.
    #[inline]
    pub(crate) fn with_bytes<R>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let mut bytes = KeyBytes::new();
        match self.columns[..] {
            [only] => match only.read(key) {
                Some(value) => {
                    (self.write)(value, false, &mut bytes).map_err(|why| refusal(why, key))?
                }
                None if self.is_strict => {
                    return Err(refusal(format_args!("the key must be {only}"), key));
                }
                None => return Ok(read(key)),
            },
            _ => self.write_columns(key, &mut bytes)?,
        }
        Ok(read(&bytes))
    }

    /// [`with_bytes`](Self::with_bytes) of an integer's text, without making the text. `None` unless
    /// the key is one integer column that takes the value.
    #[inline]
    pub(crate) fn with_bytes_of_integer<R>(
        &self,
        key: i128,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Option<R> {
        let value = match self.columns[..] {
            [KeyType::Int32] => TypedValue::Int32(key.try_into().ok()?),
            [KeyType::Int64] => TypedValue::Int64(key.try_into().ok()?),
            [KeyType::Integer] => TypedValue::Integer(key),
            _ => return None,
        };
        let mut bytes = KeyBytes::new();
        (self.write)(value, false, &mut bytes).ok()?;
        Some(read(&bytes))
    }

    fn write_columns(&self, key: &[u8], out: &mut KeyBytes) -> Result<()> {
        let wrong_count = || {
            let count = self.columns.len();
            let rule = format_args!(
                "the key must have {count} columns, with colons between; write a colon in text as \\:"
            );
            refusal(rule, key)
        };
        let mut rest = Some(key);
        for (key_type, number) in self.columns.iter().zip(1..) {
            let column;
            (column, rest) = first_column(rest.ok_or_else(wrong_count)?).ok_or_else(|| {
                refusal(
                    "a backslash in the key must come before a colon or a backslash",
                    key,
                )
            })?;
            let wrong_type = || {
                refusal(
                    format_args!("column {number} of the key must be {key_type}"),
                    key,
                )
            };
            let value = key_type.read(&column).ok_or_else(wrong_type)?;
            (self.write)(value, true, out).map_err(|why| refusal(why, key))?;
        }
        rest.map_or(Ok(()), |_| Err(wrong_count()))
    }

    /// A key of these columns. Different numbers give different keys.
    pub(crate) fn example(&self, number: u64) -> String {
        let column = |key_type: &KeyType| match key_type {
            KeyType::Bytes | KeyType::Text => format!("key-{number}"),
            KeyType::Int32 => (number as i32).to_string(),
            KeyType::Int64 | KeyType::Integer => number.to_string(),
            KeyType::Uuid => format!("00000000-0000-4000-8000-{:012x}", number % (1 << 48)),
            // The number goes into the first three octets, since nginx does not hash the fourth.
            KeyType::IpAddress => {
                IpAddr::from((number as u32).rotate_left(8).to_be_bytes()).to_string()
            }
        };
        Vec::from_iter(self.columns.iter().map(column)).join(":")
    }
}

/// A column without its escapes, and what follows its colon if it has one.
type Split<'a> = (Cow<'a, [u8]>, Option<&'a [u8]>);

/// `None` for a backslash that escapes nothing.
fn first_column(mut text: &[u8]) -> Option<Split<'_>> {
    let mut unescaped = Vec::new();
    loop {
        let end = memchr::memchr2(b':', b'\\', text).unwrap_or(text.len());
        let (plain, rest) = text.split_at(end);
        if let [b'\\', after @ ..] = rest {
            let &escaped = after.first().filter(|byte| matches!(byte, b':' | b'\\'))?;
            unescaped.extend(plain.iter().chain([&escaped]));
            text = &after[1..];
        } else if unescaped.is_empty() {
            return Some((plain.into(), rest.get(1..)));
        } else {
            return Some(([&unescaped, plain].concat().into(), rest.get(1..)));
        }
    }
}

#[cold]
fn refusal(rule: impl Display, key: &[u8]) -> Error {
    Error::refusal(
        ErrorCode::WrongType,
        rule,
        quoted(&String::from_utf8_lossy(key)),
    )
}

impl KeyType {
    /// Takes a choice of a `key_type` option.
    pub(crate) fn named(name: &str) -> Self {
        match name {
            "text" => Self::Text,
            "int32" => Self::Int32,
            "int64" => Self::Int64,
            "uuid" => Self::Uuid,
            _ => Self::Bytes,
        }
    }

    #[inline]
    fn read(self, text: &[u8]) -> Option<TypedValue<'_>> {
        match self {
            Self::Bytes => Some(TypedValue::Bytes(text)),
            Self::Text => {
                (is_ascii(text) || str::from_utf8(text).is_ok()).then_some(TypedValue::Text(text))
            }
            Self::Int32 => integer(text).map(TypedValue::Int32),
            Self::Int64 => integer(text).map(TypedValue::Int64),
            Self::Integer => (integer::<i64>(text).map(i128::from))
                .or_else(|| integer::<u64>(text).map(i128::from))
                .map(TypedValue::Integer),
            Self::Uuid => uuid(text).map(TypedValue::Uuid),
            Self::IpAddress => IpAddr::from_str(str::from_utf8(text).ok()?)
                .ok()
                .map(TypedValue::IpAddress),
        }
    }
}

/// Written to follow the words "the key must be" in a message.
impl Display for KeyType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Bytes => "bytes",
            Self::Text => "text, in UTF-8",
            Self::Int32 => "an int32, in plain decimal",
            Self::Int64 => "an int64, in plain decimal",
            Self::Integer => "an integer of up to 64 bits, in plain decimal",
            Self::Uuid => "a uuid, in lower case with dashes",
            Self::IpAddress => "an IP address, with no port or brackets",
        })
    }
}

/// Unlike the standard library's, this reads a short key's end as one more word. A loop over its
/// last bytes would be mispredicted, and cost a third of the key's time.
#[inline]
pub(crate) fn is_ascii(text: &[u8]) -> bool {
    const HIGH_BITS: u128 = u128::from_ne_bytes([0x80; 16]);
    let Some(&last) = text.last_chunk() else {
        return text.is_ascii();
    };
    let words = text
        .as_chunks()
        .0
        .iter()
        .map(|&word| u128::from_ne_bytes(word));
    words.fold(u128::from_ne_bytes(last), |bits, word| bits | word) & HIGH_BITS == 0
}

/// The integer whose decimal text is exactly `key`: `+1`, `01` and `-0` are other keys.
#[inline]
pub(crate) fn integer<T: TryFrom<i128>>(key: &[u8]) -> Option<T> {
    let (sign, digits) = match key {
        [b'0'] | [b'1'..=b'9', ..] => (1, key),
        [b'-', b'1'..=b'9', ..] => (-1, &key[1..]),
        _ => return None,
    };
    let magnitude = digits.iter().try_fold(0u64, |number, &byte| {
        let digit = byte.checked_sub(b'0').filter(|&digit| digit < 10)?;
        number.checked_mul(10)?.checked_add(digit.into())
    })?;
    T::try_from(sign * i128::from(magnitude)).ok()
}

/// The UUID whose lower-case text with dashes is exactly `key`.
fn uuid(key: &[u8]) -> Option<u128> {
    // The parser takes other spellings too, but those are other keys.
    let text: &[u8; 36] = key.try_into().ok()?;
    let has_capitals = (text.iter()).fold(false, |found, byte| found | byte.is_ascii_uppercase());
    let uuid = uuid::Uuid::try_parse_ascii(text).ok()?;
    (!has_capitals).then_some(uuid.as_u128())
}
