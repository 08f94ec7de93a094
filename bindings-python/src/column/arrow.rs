//! Arrow columns from any library that has the PyCapsule interface.

use bytemuck::Pod;
use pyo3::exceptions::{PyImportError, PyTypeError, PyUnicodeEncodeError};
use pyo3::intern;
use pyo3::prelude::*;
use shardwise::{Error, Result};

use super::arrow_abi::{Array, Owned, Schema, Stream};
use super::fixed::{Cells, Content, Integer};
use super::variable::{Offsets, Views, position};
use super::{Chunk, Validity, Values, malformed};
use crate::batch::not_a_batch;
use crate::error::{Failure, Outcome};

pub struct Export {
    schema: Owned<Schema>,
    arrays: Vec<Owned<Array>>,
}

impl Export {
    pub fn of(keys: &Bound<'_, PyAny>) -> Outcome<Option<Self>> {
        let py = keys.py();
        if holds_python_objects(keys) {
            return Ok(None);
        }
        match Self::import(keys) {
            // pandas converts with pyarrow, which may be absent, or refuse a sparse column, mixed
            // categories or a lone surrogate.
            Err(Failure::Python(error))
                if error.is_instance_of::<PyImportError>(py)
                    || error.is_instance_of::<PyTypeError>(py)
                    || error.is_instance_of::<PyUnicodeEncodeError>(py) =>
            {
                Ok(None)
            }
            imported => imported,
        }
    }

    fn import(keys: &Bound<'_, PyAny>) -> Outcome<Option<Self>> {
        let py = keys.py();
        if let Some(export) = keys.getattr_opt(intern!(py, "__arrow_c_array__"))? {
            let capsules = export.call0()?;
            let schema = one_column(Owned::take(&capsules.get_item(0)?)?)?;
            let arrays = vec![Owned::take(&capsules.get_item(1)?)?];
            return Ok(Some(Self { schema, arrays }));
        }
        let Some(export) = keys.getattr_opt(intern!(py, "__arrow_c_stream__"))? else {
            return Ok(None);
        };
        let mut stream = Owned::<Stream>::take(&export.call0()?)?;
        let schema = one_column(stream.schema()?)?;
        let mut arrays = Vec::new();
        while let Some(array) = stream.next_array()? {
            arrays.push(array);
        }
        Ok(Some(Self { schema, arrays }))
    }

    pub fn chunks(&self) -> Result<Vec<Chunk<'_>>> {
        self.arrays
            .iter()
            .map(|array| chunk(self.schema.get(), array.get()))
            .collect()
    }
}

/// Converting an object column to Arrow would copy it, and coerce or refuse a mix of key types.
fn holds_python_objects(keys: &Bound<'_, PyAny>) -> bool {
    let dtype = keys
        .getattr(intern!(keys.py(), "dtype"))
        .and_then(|dtype| dtype.str());
    dtype.is_ok_and(|name| name == "object" || name == "Object")
}

fn one_column(schema: Owned<Schema>) -> Result<Owned<Schema>> {
    if schema.get().format() == b"+s" {
        return Err(not_a_batch("a table: pass its key column"));
    }
    Ok(schema)
}

fn chunk<'a>(schema: &Schema, array: &'a Array) -> Result<Chunk<'a>> {
    let rows = Rows::of(array).ok_or_else(|| malformed("a length"))?;
    if rows.count == 0 || schema.format() == b"n" {
        return Ok(Values::Nulls(rows.count).into());
    }
    // An extension's storage is not its value: the bytes of a UUID, the number of a period.
    if let Some(extension) = schema.extension_name() {
        return Err(refusal(&String::from_utf8_lossy(extension)));
    }
    let values = match schema.format() {
        b"u" | b"z" => rows.offsets().transpose()?.map(Values::Offsets32),
        b"U" | b"Z" => rows.offsets().transpose()?.map(Values::Offsets64),
        b"vu" | b"vz" => rows.views().map(Values::Views),
        [b'w', b':', width @ ..] => {
            let width = String::from_utf8_lossy(width).parse().ok();
            width
                .and_then(|width| rows.cells(width))
                .map(|cells| Values::Fixed(cells, Content::Bytes))
        }
        format => {
            let (integer, width) = integer(format).ok_or_else(|| refusal(&describe(format)))?;
            let cells = rows.cells(width);
            match schema.dictionary().zip(array.dictionary()) {
                Some((schema, entries)) => {
                    let entries = Box::new(chunk(schema, entries)?);
                    cells.map(|cells| Values::Dictionary(cells, integer, entries))
                }
                None => cells.map(|cells| Values::Fixed(cells, Content::Integer(integer))),
            }
        }
    };
    let values = values.ok_or_else(|| malformed("a buffer"))?;
    Ok(Chunk {
        values,
        validity: rows.validity(),
    })
}

fn integer(format: &[u8]) -> Option<(Integer, usize)> {
    let width = match format {
        b"c" | b"C" => 1,
        b"s" | b"S" => 2,
        b"i" | b"I" => 4,
        b"l" | b"L" => 8,
        _ => return None,
    };
    Some((
        Integer {
            signed: format[0].is_ascii_lowercase(),
        },
        width,
    ))
}

fn refusal(type_name: &str) -> Error {
    Error::key_type(type_name).at_index(0)
}

fn describe(format: &[u8]) -> String {
    match format {
        b"b" => "bool".into(),
        b"e" | b"f" | b"g" => "float".into(),
        [b'd', b':', ..] => "decimal".into(),
        [b't', ..] => "a date or time".into(),
        _ => format!("the Arrow type {:?}", String::from_utf8_lossy(format)),
    }
}

/// The rows that a possibly sliced array shows. Each method is for the types with that layout.
struct Rows<'a> {
    array: &'a Array,
    skipped: usize,
    count: usize,
}

impl<'a> Rows<'a> {
    fn of(array: &'a Array) -> Option<Self> {
        let (skipped, count) = (array.offset.try_into().ok()?, array.length.try_into().ok()?);
        Some(Self {
            array,
            skipped,
            count,
        })
    }

    fn validity(&self) -> Option<Validity<'a>> {
        if self.array.null_count == 0 {
            return None;
        }
        // SAFETY: buffer 0, if there is one, has a bit for each row.
        let bits = unsafe {
            self.array
                .buffer(0, (self.skipped + self.count).div_ceil(8))
        }?;
        Some(Validity {
            bits,
            first_bit: self.skipped,
        })
    }

    /// The `count` entries of buffer 1 from the first row on.
    fn entries(&self, count: usize, width: usize) -> Option<&'a [u8]> {
        // SAFETY: buffer 1 has an entry for each row, and one more if they are offsets.
        let all = unsafe {
            self.array
                .buffer(1, (self.skipped + count).checked_mul(width)?)
        }?;
        Some(&all[self.skipped * width..])
    }

    fn cells(&self, width: usize) -> Option<Cells<'a>> {
        let bytes = self.entries(self.count, width)?;
        Some(Cells {
            bytes,
            first: 0,
            stride: width as isize,
            width,
            count: self.count,
        })
    }

    fn offsets<O: Pod + Default>(&self) -> Option<Result<Offsets<'a, O>>> {
        let offsets = self.entries(self.count + 1, size_of::<O>())?;
        let last = position(&offsets[self.count * size_of::<O>()..]);
        // SAFETY: buffer 2 reaches to the last offset.
        let bytes = unsafe { self.array.buffer(2, last) }?;
        Some(Offsets::new(offsets, bytes))
    }

    fn views(&self) -> Option<Views<'a>> {
        let views = self.entries(self.count, 16)?.as_chunks().0;
        let data_buffers = self.array.buffer_count().checked_sub(3)?;
        // SAFETY: the last buffer has an i64 size for each data buffer.
        let sizes = unsafe { self.array.buffer(2 + data_buffers, 8 * data_buffers) }?;
        let buffers = sizes.chunks_exact(8).enumerate().map(|(index, size)| {
            // SAFETY: the data buffers start at 2, and this is the size that was given for it.
            unsafe { self.array.buffer(2 + index, position(size)) }
        });
        Some(Views {
            views,
            buffers: buffers.collect::<Option<_>>()?,
        })
    }
}
