//! Arrow's layouts for text and bytes of any length. Its buffers need not be aligned.

use std::borrow::Cow;

use bytemuck::Pod;
use shardwise::internal::convert;
use shardwise::{Keys, PackedKeys, Result};

use super::malformed;

/// Key `i` runs from offset `i` to offset `i + 1`.
pub struct Offsets<'a, O: Pod> {
    offsets: Cow<'a, [O]>,
    bytes: &'a [u8],
}

impl<'a, O: Pod + Default> Offsets<'a, O> {
    /// Copies the offsets only if they are not aligned.
    pub fn new(offsets: &'a [u8], bytes: &'a [u8]) -> Result<Self> {
        let offsets = match bytemuck::try_cast_slice(offsets) {
            Ok(aligned) => Cow::Borrowed(aligned),
            Err(_) => {
                let mut copy = convert::zeroed(offsets.len() / size_of::<O>())?;
                bytemuck::cast_slice_mut(&mut copy).copy_from_slice(offsets);
                Cow::Owned(copy)
            }
        };
        Ok(Self { offsets, bytes })
    }

    #[inline]
    pub fn keys(&self) -> PackedKeys<'_, O> {
        PackedKeys::new(self.bytes, &self.offsets)
    }
}

/// A negative offset comes out too large for any buffer.
#[inline(always)]
pub fn position(offset: &[u8]) -> usize {
    let signed = match offset.try_into() {
        Ok(wide) => i64::from_ne_bytes(wide),
        Err(_) => i32::from_ne_bytes(offset.try_into().expect("4 or 8 bytes")).into(),
    };
    signed as usize
}

/// Each view is a length, then either the key itself or its prefix, buffer and offset.
pub struct Views<'a> {
    pub views: &'a [[u8; 16]],
    pub buffers: Vec<&'a [u8]>,
}

impl Keys for Views<'_> {
    fn count(&self) -> usize {
        self.views.len()
    }

    #[inline(always)]
    fn with_key<R>(&self, row: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let view = &self.views[row];
        let length = position(&view[..4]);
        let key = view[4..].get(..length).or_else(|| {
            let buffer = self.buffers.get(position(&view[8..12]))?;
            buffer.get(position(&view[12..])..)?.get(..length)
        });
        key.map(read).ok_or_else(|| malformed("a view"))
    }
}
