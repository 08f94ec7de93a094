//! One key as the Go module passes it: a form, and then bytes or an integer.

use shardwise::Result;
use shardwise::internal::PlainKey;

use crate::pointer::array;

/// What a key is and what is asked of it, numbered as in the Go module's `interface.go`.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub(crate) struct Form(pub(crate) u32);

impl Form {
    pub(crate) const BYTES: Self = Self(0);
    pub(crate) const BYTES_TO_NODE: Self = Self(1);
    pub(crate) const SIGNED: Self = Self(2);
    pub(crate) const UNSIGNED: Self = Self(3);
    pub(crate) const HASHED: Self = Self(4);
    pub(crate) const SIGNED_TO_NODE: Self = Self(5);
    pub(crate) const UNSIGNED_TO_NODE: Self = Self(6);

    #[inline(always)]
    pub(crate) fn is_to_node(self) -> bool {
        matches!(
            self,
            Self::BYTES_TO_NODE | Self::SIGNED_TO_NODE | Self::UNSIGNED_TO_NODE
        )
    }

    /// `word` is the integer, or the count of the bytes.
    ///
    /// # Safety
    /// With a form of bytes, the pointer keeps the header's rules.
    #[inline(always)]
    pub(crate) unsafe fn key<'a>(self, bytes: *const u8, word: u64) -> Result<PlainKey<'a>> {
        Ok(match self {
            Self::SIGNED | Self::SIGNED_TO_NODE => PlainKey::Integer(word.cast_signed().into()),
            Self::UNSIGNED | Self::UNSIGNED_TO_NODE => PlainKey::Integer(word.into()),
            // SAFETY: the caller vouches for the bytes.
            _ => PlainKey::Bytes(unsafe { array(bytes, word as usize, "key") }?),
        })
    }
}
