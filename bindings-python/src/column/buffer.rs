//! One-dimensional NumPy arrays, and `array.array`, through the buffer protocol.

use std::slice;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::prelude::*;

use super::fixed_width::{Cells, Content};
use super::{Chunk, Values};

pub struct BufferColumn {
    buffer: PyUntypedBuffer,
    content: Content,
}

/// Whether a `memoryview` shows a column of keys that can be read in place.
#[pyfunction]
pub fn is_key_buffer(view: &Bound<'_, PyAny>) -> bool {
    BufferColumn::of(view).is_some()
}

impl BufferColumn {
    pub fn of(view: &Bound<'_, PyAny>) -> Option<Self> {
        let buffer = PyUntypedBuffer::get(view).ok()?;
        if buffer.dimensions() != 1 || buffer.suboffsets().is_some() || buffer.len_bytes() == 0 {
            return None;
        }
        let content = content(buffer.format().to_bytes(), buffer.item_size())?;
        Some(Self { buffer, content })
    }

    /// Takes its integers as ticks of so many nanoseconds.
    pub fn of_times(self, tick: i64) -> Self {
        let content = Content::Time { tick };
        Self { content, ..self }
    }

    pub fn chunk(&self) -> Chunk<'_> {
        let (count, stride) = (self.buffer.shape()[0], self.buffer.strides()[0]);
        let width = self.buffer.item_size();
        let span = stride.unsigned_abs() * (count - 1);
        let first = if stride < 0 { span } else { 0 };
        // SAFETY: the rows lie in one allocation, from the lowest to the end of the highest, and
        // `self` and Python's `pin` keep it from being freed or moved. A thread that writes to it
        // meanwhile changes which keys are read, but no address that is.
        let bytes = unsafe {
            slice::from_raw_parts(self.buffer.buf_ptr().cast::<u8>().sub(first), span + width)
        };
        Values::Fixed(Cells::new(bytes, stride, width, count), self.content).into()
    }
}

/// Reads a format of the `struct` module, in this machine's byte order only.
fn content(format: &[u8], width: usize) -> Option<Content> {
    const NATIVE: u8 = b"><"[cfg!(target_endian = "little") as usize];
    let format = match format {
        [b'@' | b'=' | NATIVE, rest @ ..] => rest,
        _ => format,
    };
    let integer = |signed| matches!(width, 1 | 2 | 4 | 8).then_some(Content::Integer { signed });
    match format {
        [b'b' | b'h' | b'i' | b'l' | b'q' | b'n'] => integer(true),
        [b'B' | b'H' | b'I' | b'L' | b'Q' | b'N'] => integer(false),
        [b'0'..=b'9', .., b's'] => Some(Content::PaddedBytes),
        [b'0'..=b'9', .., b'w'] => Some(Content::PaddedText),
        _ => None,
    }
}
