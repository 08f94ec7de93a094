//! Text in the form that C reads.

use std::ffi::c_char;

use shardwise::Result;
use shardwise::internal::convert;

/// UTF-8 that belongs to a router or a cluster, and lasts until that is freed.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Text {
    /// Followed by a NUL, so it is a C string too.
    pub data: *const c_char,
    /// In bytes, without that NUL. A node's name may hold NULs of its own.
    pub len: usize,
}

/// Terminated copies of some strings, in one allocation.
pub(crate) struct TextList {
    pub(crate) texts: Vec<Text>,
    _storage: Vec<u8>,
}

impl TextList {
    /// A `None` becomes a null text.
    pub(crate) fn new<'a>(
        strings: impl ExactSizeIterator<Item = Option<&'a str>> + Clone,
    ) -> Result<Self> {
        let size = strings.clone().flatten().map(|string| string.len() + 1);
        let mut storage = convert::zeroed::<u8>(size.sum())?;
        let mut texts = convert::zeroed::<Text>(strings.len())?;
        let mut free = &mut storage[..];
        for (string, text) in strings.zip(&mut texts) {
            let Some(string) = string else { continue };
            let len = string.len();
            let (copy, rest) = free.split_at_mut(len + 1);
            copy[..len].copy_from_slice(string.as_bytes());
            let data = copy.as_ptr().cast();
            *text = Text { data, len };
            free = rest;
        }
        Ok(TextList {
            texts,
            _storage: storage,
        })
    }
}
