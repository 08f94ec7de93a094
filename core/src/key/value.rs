//! The types that a column of a key can have, and which texts are values of each.

use std::fmt::{self, Display};
use std::net::IpAddr;
use std::str::FromStr;

use uuid::Uuid;
use uuid::fmt::{Hyphenated, Urn};

use super::calendar::{self, Timestamp};

/// What one column of a key is the text of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyType {
    Bytes,
    Text,
    Int16,
    Int32,
    Int64,
    /// From -2^63 to 2^64-1.
    Integer,
    Uuid,
    Date,
    Timestamp,
    IpAddress,
}

/// Values of one type are ordered as that type is. Text and UUIDs are ordered by their bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TypedValue<'a> {
    Bytes(&'a [u8]),
    /// Valid UTF-8.
    Text(&'a [u8]),
    Int16(i16),
    Int32(i32),
    Int64(i64),
    Integer(i128),
    Uuid(u128),
    /// Days since 1970-01-01.
    Date(i32),
    Timestamp(Timestamp),
    IpAddress(IpAddr),
}

impl KeyType {
    /// Takes a choice of a `key_type` option.
    pub(crate) fn named(name: &str) -> Self {
        match name {
            "text" => Self::Text,
            "int16" => Self::Int16,
            "int32" => Self::Int32,
            "int64" => Self::Int64,
            "uuid" => Self::Uuid,
            "date" => Self::Date,
            "timestamp" => Self::Timestamp,
            _ => Self::Bytes,
        }
    }

    /// The value that `text` spells, if it is one of this type.
    #[inline]
    pub(crate) fn read(self, text: &[u8]) -> Option<TypedValue<'_>> {
        match self {
            Self::Bytes => Some(TypedValue::Bytes(text)),
            Self::Text => {
                (is_ascii(text) || str::from_utf8(text).is_ok()).then_some(TypedValue::Text(text))
            }
            Self::Int16 => integer(text).map(TypedValue::Int16),
            Self::Int32 => integer(text).map(TypedValue::Int32),
            Self::Int64 => integer(text).map(TypedValue::Int64),
            Self::Integer => (integer::<i64>(text).map(i128::from))
                .or_else(|| integer::<u64>(text).map(i128::from))
                .map(TypedValue::Integer),
            Self::Uuid => uuid(text).map(TypedValue::Uuid),
            Self::Date => calendar::read_date(text).map(TypedValue::Date),
            Self::Timestamp => calendar::read_timestamp(text).map(TypedValue::Timestamp),
            Self::IpAddress => IpAddr::from_str(str::from_utf8(text).ok()?)
                .ok()
                .map(TypedValue::IpAddress),
        }
    }

    /// Whether two different texts can be the same value.
    pub(crate) fn has_other_spellings(self) -> bool {
        matches!(
            self,
            Self::Uuid | Self::Date | Self::Timestamp | Self::IpAddress
        )
    }

    /// A value of this type. Different numbers give different values, until the type has no more.
    pub(crate) fn example(self, number: u64) -> String {
        match self {
            Self::Bytes | Self::Text => format!("key-{number}"),
            Self::Int16 => (number as i16).to_string(),
            Self::Int32 => (number as i32).to_string(),
            Self::Int64 | Self::Integer => number.to_string(),
            Self::Uuid => format!("00000000-0000-4000-8000-{:012x}", number % (1 << 48)),
            Self::Date => Timestamp::example(number, calendar::DAY_SECONDS).to_string(),
            Self::Timestamp => Timestamp::example(number, 1).to_string(),
            // The number goes into the first three octets, since nginx does not hash the fourth.
            Self::IpAddress => {
                IpAddr::from((number as u32).rotate_left(8).to_be_bytes()).to_string()
            }
        }
    }
}

/// Written to follow the words "the key must be" in a message.
impl Display for KeyType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Bytes => "bytes",
            Self::Text => "text, in UTF-8",
            Self::Int16 => "an int16, in plain decimal",
            Self::Int32 => "an int32, in plain decimal",
            Self::Int64 => "an int64, in plain decimal",
            Self::Integer => "an integer of up to 64 bits, in plain decimal",
            Self::Uuid => "a uuid",
            Self::Date => "a date, such as 2024-01-31, or a timestamp at midnight UTC",
            Self::Timestamp => "a timestamp, such as 2024-01-31T09:30:00Z",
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

fn uuid(key: &[u8]) -> Option<u128> {
    const URN: &[u8] = b"urn:uuid:";
    if let Ok(bytes) = <[u8; 16]>::try_from(key) {
        // Sixteen printable characters are some other text. No UUID of RFC 9562 is refused for
        // this, since its ninth byte is above 127.
        let is_text = bytes.iter().all(|byte| matches!(byte, b' '..=b'~'));
        return (!is_text).then_some(u128::from_be_bytes(bytes));
    }
    // The parser takes braces only around a UUID that has dashes, and not every release of it takes
    // a URN in upper case.
    let text = match key {
        [b'{', digits @ .., b'}'] if digits.len() == 32 => digits,
        _ if key.len() == Urn::LENGTH && key[..URN.len()].eq_ignore_ascii_case(URN) => {
            &key[URN.len()..]
        }
        _ => key,
    };
    Some(Uuid::try_parse_ascii(text).ok()?.as_u128())
}

/// A UUID's canonical text: lower case, with dashes.
#[inline]
pub(crate) fn uuid_text(uuid: u128) -> [u8; Hyphenated::LENGTH] {
    let mut text = [0; Hyphenated::LENGTH];
    Uuid::from_u128(uuid).hyphenated().encode_lower(&mut text);
    text
}
