//! Keys that are the text of a typed value, for the systems that hash such a value's own bytes.

use std::str::FromStr;

/// A system's bytes for a key, or `None` if the key is not the text of a value of the type.
pub(crate) type Encoder = fn(&[u8]) -> Option<TypedBytes>;

/// Up to 16 bytes.
pub(crate) struct TypedBytes {
    bytes: [u8; 16],
    length: usize,
}

impl TypedBytes {
    pub(crate) fn new<const LENGTH: usize>(value: [u8; LENGTH]) -> Self {
        let mut bytes = [0; 16];
        bytes[..LENGTH].copy_from_slice(&value);
        Self {
            bytes,
            length: LENGTH,
        }
    }

    pub(crate) fn as_slice(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// The integer whose decimal text is exactly `key`: `+1`, `01` and `-0` are other keys.
pub(crate) fn integer<T: FromStr>(key: &[u8]) -> Option<T> {
    match key {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => {
            str::from_utf8(key).ok()?.parse().ok()
        }
        _ => None,
    }
}

/// The UUID whose lower-case text with dashes is exactly `key`.
pub(crate) fn uuid(key: &[u8]) -> Option<u128> {
    let text: &[u8; 36] = key.try_into().ok()?;
    let mut value = 0;
    for (index, &byte) in text.iter().enumerate() {
        let digit = match (matches!(index, 8 | 13 | 18 | 23), byte) {
            (true, b'-') => continue,
            (false, b'0'..=b'9') => byte - b'0',
            (false, b'a'..=b'f') => byte - b'a' + 10,
            _ => return None,
        };
        value = value << 4 | u128::from(digit);
    }
    Some(value)
}
