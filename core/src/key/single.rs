//! What counts as a key, and its hash.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use crate::kernel;

/// A value that can be routed: bytes, text as its UTF-8, an integer as its decimal text, a date or
/// a timestamp as its ISO 8601 text in UTC, or a tuple of these.
///
/// ```
/// assert_eq!(shardwise::xxh64(123), shardwise::xxh64("123"));
/// assert_eq!(shardwise::xxh64("é"), shardwise::xxh64(b"\xc3\xa9"));
/// assert_eq!(shardwise::xxh64(("eu:west", 42)), shardwise::xxh64(r"eu\:west:42"));
/// ```
pub trait Key {
    /// Calls `read` with the key's bytes.
    fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R;

    /// Asks for the memory that the key points to. Not part of the API.
    #[doc(hidden)]
    #[inline(always)]
    fn prefetch_bytes(&self) {}

    /// The key, if it is an integer of up to 64 bits. Not part of the API.
    #[doc(hidden)]
    #[inline(always)]
    fn as_integer(&self) -> Option<i128> {
        None
    }

    /// How many columns a tuple has. Not part of the API.
    #[doc(hidden)]
    #[inline(always)]
    fn column_count(&self) -> Option<usize> {
        None
    }
}

/// The key's XXH64, with seed 0.
///
/// ```
/// assert_eq!(shardwise::xxh64("user:123"), 12838382303697200627);
/// ```
#[inline]
pub fn xxh64(key: impl Key) -> u64 {
    key.with_bytes(|key| xxhash_rust::xxh64::xxh64(key, 0))
}

macro_rules! byte_keys {
    ($($bytes:ty),*) => {$(
        impl Key for $bytes {
            #[inline(always)]
            fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
                read(self.as_ref())
            }

            #[inline(always)]
            fn prefetch_bytes(&self) {
                self.with_bytes(kernel::prefetch_ends);
            }
        }
    )*};
}
byte_keys!(str, String, [u8], Vec<u8>);

impl<const N: usize> Key for [u8; N] {
    #[inline(always)]
    fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
        read(self)
    }
}

/// A UUID is its lower-case text with dashes, as in every language.
///
/// ```
/// let text = "123e4567-e89b-12d3-a456-426614174000";
/// assert_eq!(shardwise::xxh64(uuid::Uuid::parse_str(text).unwrap()), shardwise::xxh64(text));
/// ```
#[cfg(feature = "uuid")]
impl Key for uuid::Uuid {
    #[inline]
    fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
        let mut buffer = Self::encode_buffer();
        read(self.hyphenated().encode_lower(&mut buffer).as_bytes())
    }
}

macro_rules! integer_keys {
    ($($integer:ty),*) => {$(
        impl Key for $integer {
            #[inline]
            fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
                read(itoa::Buffer::new().format(*self).as_bytes())
            }

            #[inline(always)]
            fn as_integer(&self) -> Option<i128> {
                Some(*self as i128)
            }
        }
    )*};
}
// `u8` is left out on purpose. Otherwise a byte string that is passed as a batch would compile, and
// be routed as one key for each byte.
integer_keys!(i8, i16, i32, i64, isize, u16, u32, u64, usize);

macro_rules! pointer_keys {
    ($($pointer:ty $(: $bound:path)?),*) => {$(
        impl<K: Key + ?Sized $(+ $bound)?> Key for $pointer {
            #[inline(always)]
            fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
                K::with_bytes(self, read)
            }

            #[inline(always)]
            fn prefetch_bytes(&self) {
                K::prefetch_bytes(self);
            }

            #[inline(always)]
            fn as_integer(&self) -> Option<i128> {
                K::as_integer(self)
            }

            #[inline(always)]
            fn column_count(&self) -> Option<usize> {
                K::column_count(self)
            }
        }
    )*};
}
pointer_keys!(&K, Box<K>, Rc<K>, Arc<K>, Cow<'_, K>: ToOwned);
