//! One-dimensional NumPy arrays, and `array.array`, through the buffer protocol.

use std::slice;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyMemoryView, PyWeakrefReference};

use super::fixed::{Cells, Content, Integer};
use super::{Chunk, Values};

pub struct Export {
    buffer: PyUntypedBuffer,
    content: Content,
    _pins: Vec<Py<PyWeakrefReference>>,
}

impl Export {
    /// Any buffer that is not read here is iterated, which gives the same keys or names the fault.
    pub fn of(keys: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        // A masked array's buffer does not show which rows are missing.
        if keys.len().is_err() || keys.hasattr(intern!(keys.py(), "mask"))? {
            return Ok(None);
        }
        let _pins = pins(keys)?;
        let Ok(buffer) = PyUntypedBuffer::get(keys) else {
            return Ok(None);
        };
        if buffer.dimensions() != 1 || buffer.suboffsets().is_some() || buffer.len_bytes() == 0 {
            return Ok(None);
        }
        let content = content(buffer.format().to_bytes(), buffer.item_size());
        Ok(content.map(|content| Self {
            buffer,
            content,
            _pins,
        }))
    }

    pub fn chunk(&self) -> Chunk<'_> {
        let (count, stride) = (self.buffer.shape()[0], self.buffer.strides()[0]);
        let width = self.buffer.item_size();
        let span = stride.unsigned_abs() * (count - 1);
        let first = if stride < 0 { span } else { 0 };
        // SAFETY: the rows lie in one allocation, from the lowest to the end of the highest, and
        // `self` keeps it from being freed or moved. A thread that writes to it meanwhile changes
        // which keys are read, but no address that is.
        let bytes = unsafe {
            slice::from_raw_parts(self.buffer.buf_ptr().cast::<u8>().sub(first), span + width)
        };
        Values::Fixed(
            Cells {
                bytes,
                first,
                stride,
                width,
                count,
            },
            self.content,
        )
        .into()
    }
}

/// `ndarray.resize(refcheck=False)` frees memory even while it is exported, but refuses while the
/// array has a weak reference. So take one to the array and to each that it is a view of.
fn pins(keys: &Bound<'_, PyAny>) -> PyResult<Vec<Py<PyWeakrefReference>>> {
    const MOST_VIEWS: usize = 8;
    let mut pins = Vec::new();
    let mut owner = keys.clone();
    for _ in 0..MOST_VIEWS {
        pins.extend(PyWeakrefReference::new(&owner).map(Bound::unbind));
        let link = if owner.is_instance_of::<PyMemoryView>() {
            "obj"
        } else {
            "base"
        };
        match owner.getattr_opt(link)? {
            Some(base) if !base.is_none() => owner = base,
            _ => break,
        }
    }
    Ok(pins)
}

/// Reads a format of the `struct` module, in this machine's byte order only.
fn content(format: &[u8], width: usize) -> Option<Content> {
    let native_order = if cfg!(target_endian = "little") {
        b'<'
    } else {
        b'>'
    };
    let format = match format {
        [order, rest @ ..] if [b'@', b'=', native_order].contains(order) => rest,
        _ => format,
    };
    let integer =
        |signed| matches!(width, 1 | 2 | 4 | 8).then_some(Content::Integer(Integer { signed }));
    match format {
        [b'b' | b'h' | b'i' | b'l' | b'q' | b'n'] => integer(true),
        [b'B' | b'H' | b'I' | b'L' | b'Q' | b'N'] => integer(false),
        [b'0'..=b'9', .., b's'] => Some(Content::PaddedBytes),
        [b'0'..=b'9', .., b'w'] => Some(Content::PaddedText),
        _ => None,
    }
}
