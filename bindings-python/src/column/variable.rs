//! Arrow's layouts for text and bytes of any length. Its buffers need not be aligned, so numbers
//! are read from byte arrays.

use shardwise::{Keys, Result};

use super::malformed;

/// Key `i` runs from offset `i` to offset `i + 1`; each offset is `WIDTH` bytes.
pub struct Offsets<'a, const WIDTH: usize> {
    pub offsets: &'a [[u8; WIDTH]],
    pub bytes: &'a [u8],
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

impl<const WIDTH: usize> Keys for Offsets<'_, WIDTH> {
    fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline(always)]
    fn with_key<R>(&self, row: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let range = position(&self.offsets[row])..position(&self.offsets[row + 1]);
        self.bytes
            .get(range)
            .map(read)
            .ok_or_else(|| malformed("an offset"))
    }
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
