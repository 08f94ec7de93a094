//! Which bytes are hashed for a key: its prefixes are changed, then its hash tag is taken, then it
//! is read as a typed value.

use memchr::memchr;

use super::typed::{Encoding, KeyBytes};
use crate::{Key, Result};

/// A key and its prefix are joined on the stack, up to this many bytes.
const SHORT_KEY_BYTES: usize = 256;

/// How a key's hash tag is found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TagRule {
    /// The bytes that open and close a tag.
    Marks([u8; 2]),
    /// Java's regular expression `\{(.+?)\}`.
    #[cfg(feature = "drop-in")]
    JavaPattern,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct KeyForm {
    pub(crate) strip_prefix: String,
    pub(crate) add_prefix: String,
    pub(crate) tag_rule: Option<TagRule>,
    pub(crate) encoding: Option<Encoding>,
}

impl KeyForm {
    /// Whether every key is hashed as it is.
    pub(crate) fn is_plain(&self) -> bool {
        self.reads_whole_key() && self.encoding.is_none()
    }

    /// The encoding, if nothing is done to a key before it.
    pub(crate) fn only_encoding(&self) -> Option<&Encoding> {
        self.encoding.as_ref().filter(|_| self.reads_whole_key())
    }

    fn reads_whole_key(&self) -> bool {
        self.strip_prefix.is_empty() && self.add_prefix.is_empty() && self.tag_rule.is_none()
    }

    /// The key's value, if the topology places keys by that and this key has one.
    #[inline]
    pub(crate) fn integer_of(&self, key: impl Key) -> Option<i128> {
        self.only_encoding()?.integer_of(key)
    }

    /// Calls `read` with the bytes that are hashed for `key`, unless the encoding refuses it.
    #[inline]
    pub(crate) fn with_hashed<R>(&self, key: impl Key, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        if let (Some(integer), Some(encoding)) = (key.as_integer(), self.only_encoding()) {
            let mut bytes = KeyBytes::new();
            if encoding.write_integer(integer, &mut bytes) {
                return Ok(read(&bytes));
            }
        }
        self.with_placed_part(key, |key| match &self.encoding {
            Some(encoding) => encoding.with_bytes(key, read),
            None => Ok(read(key)),
        })
    }

    /// Calls `read` with the key's canonical bytes: what its prefixes and its tag leave, with each
    /// typed column in the one spelling that a [`KeyWriter`](super::KeyWriter) gives it.
    ///
    /// Two keys have the same canonical bytes exactly if they are the same values. The hashed bytes
    /// do not tell that: Flink's are a `hashCode`, and PostgreSQL folds an `int64` to 32 bits. A
    /// timestamp keeps its nanoseconds here, even where the system drops them.
    ///
    /// This refuses a key that is not of its type. Only [`with_hashed`](Self::with_hashed) refuses
    /// a value that the system itself does not take, such as Cassandra's empty key.
    #[inline]
    pub(crate) fn with_canonical<R>(
        &self,
        key: impl Key,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        self.with_placed_part(key, |key| match &self.encoding {
            Some(encoding) => encoding.with_canonical(key, read),
            None => Ok(read(key)),
        })
    }

    /// Calls `read` with what the key's prefixes and its tag leave.
    #[inline(always)]
    fn with_placed_part<R>(&self, key: impl Key, read: impl FnOnce(&[u8]) -> R) -> R {
        let tagged = |key: &[u8]| read(self.tag_rule.map_or(key, |rule| rule.hashed(key)));
        key.with_bytes(|key| self.with_prefixed(key, tagged))
    }

    /// Calls `read` with the key's hash tag, if it has one.
    pub(crate) fn with_tag<R>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> R) -> Option<R> {
        let rule = self.tag_rule?;
        self.with_prefixed(key, |key| {
            Some(rule.hashed(key))
                .filter(|tag| tag.len() < key.len())
                .map(read)
        })
    }

    #[inline(always)]
    pub(crate) fn with_prefixed<R>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> R) -> R {
        let (mut short, long);
        let mut key = match self.strip_prefix.as_bytes() {
            [] => key,
            prefix => key.strip_prefix(prefix).unwrap_or(key),
        };
        if let prefix @ [_, ..] = self.add_prefix.as_bytes() {
            short = [0; SHORT_KEY_BYTES];
            key = match short.get_mut(..prefix.len() + key.len()) {
                Some(joined) => {
                    joined[..prefix.len()].copy_from_slice(prefix);
                    joined[prefix.len()..].copy_from_slice(key);
                    joined
                }
                None => {
                    long = [prefix, key].concat();
                    &long
                }
            };
        }
        read(key)
    }
}

impl TagRule {
    /// The key's tag, or the whole key if it has none.
    #[inline]
    fn hashed(self, key: &[u8]) -> &[u8] {
        match self {
            Self::Marks(marks) => hash_tag(key, marks),
            #[cfg(feature = "drop-in")]
            Self::JavaPattern => java_tag(key).unwrap_or(key),
        }
    }
}

/// Unlike a tag between marks, this one may start with `}`, and cannot hold the end of a line.
#[cfg(feature = "drop-in")]
fn java_tag(mut key: &[u8]) -> Option<&[u8]> {
    const LINE_ENDS: [&str; 5] = ["\n", "\r", "\u{85}", "\u{2028}", "\u{2029}"];
    loop {
        let rest = &key[memchr(b'{', key)? + 1..];
        let tag = &rest[..=memchr(b'}', rest.get(1..)?)?];
        let ends_a_line = |&at: &usize| {
            !matches!(tag[at], b' '..=b'~')
                && (LINE_ENDS.iter()).any(|end| tag[at..].starts_with(end.as_bytes()))
        };
        match (0..tag.len()).rfind(ends_a_line) {
            Some(at) => key = &rest[at..],
            None => return Some(tag),
        }
    }
}

/// The bytes between the first opening mark and the next closing one, or the whole key if there are
/// none.
#[inline]
fn hash_tag(key: &[u8], [opening, closing]: [u8; 2]) -> &[u8] {
    // Under 16 bytes, memchr goes a byte at a time. Two words cover most such keys.
    if let (..16, Some(first), Some(last)) = (key.len(), key.first_chunk(), key.last_chunk())
        && !(has_byte(first, opening) | has_byte(last, opening))
    {
        return key;
    }
    let Some(open) = memchr(opening, key) else {
        return key;
    };
    let rest = &key[open + 1..];
    match memchr(closing, rest) {
        None | Some(0) => key,
        Some(close) => &rest[..close],
    }
}

#[inline(always)]
fn has_byte(word: &[u8; 8], wanted: u8) -> bool {
    word.iter().fold(false, |has, &byte| has | (byte == wanted))
}
