//! Arrow columns from any library that has the PyCapsule interface.

use bytemuck::Pod;
use pyo3::prelude::*;
use shardwise::internal::{excerpt, quoted};
use shardwise::{Error, ErrorCode, Result};

use super::arrow_c_interface::{Array, Owned, Schema, Stream};
use super::fixed_width::{Cells, Content};
use super::variable_width::{Offsets, Views, position};
use super::{Chunk, Validity, Values, malformed};
use crate::failure::{Answer, guard};

#[pyclass(module = "shardwise._native", frozen)]
pub struct ArrowColumn {
    schema: Owned<Schema>,
    arrays: Vec<Owned<Array>>,
}

#[pymethods]
impl ArrowColumn {
    #[staticmethod]
    fn of_array<'py>(schema: &Bound<'py, PyAny>, array: &Bound<'py, PyAny>) -> Answer<'py> {
        let column = || Self::new(Owned::take(schema)?, vec![Owned::take(array)?]);
        guard(schema.py(), column)
    }

    /// Gives the column, or else the stream's error.
    #[staticmethod]
    fn of_stream<'py>(stream: &Bound<'py, PyAny>) -> Answer<'py> {
        guard(stream.py(), || {
            match Owned::<Stream>::take(stream)?.read() {
                Ok((schema, arrays)) => Ok((Some(Self::new(schema, arrays)?), None)),
                Err(error) => Ok((None, Some(error))),
            }
        })
    }

    fn __len__(&self) -> usize {
        self.arrays.iter().map(|it| it.0.length as usize).sum()
    }
}

impl ArrowColumn {
    /// Refuses a column of the wrong type before memory is taken for its shards.
    fn new(schema: Owned<Schema>, arrays: Vec<Owned<Array>>) -> Result<Self> {
        if schema.0.is_table() {
            let message = "keys must be an iterable or a column of keys, not a table: \
                           pass its key column";
            return Err(Error::new(ErrorCode::WrongType, message));
        }
        let column = Self { schema, arrays };
        column.chunks().map(drop).and(Ok(column))
    }

    pub fn chunks(&self) -> Result<Vec<Chunk<'_>>> {
        let chunks = self.arrays.iter().map(|it| chunk(&self.schema.0, &it.0));
        chunks.collect()
    }
}

fn chunk<'a>(schema: &Schema, array: &'a Array) -> Result<Chunk<'a>> {
    let (Ok(skipped), Ok(count)) = (array.offset.try_into(), array.length.try_into()) else {
        return Err(malformed("a length"));
    };
    let rows = Rows {
        array,
        skipped,
        count,
    };
    if rows.count == 0 || schema.format() == b"n" {
        return Ok(Values::Nulls(rows.count).into());
    }
    // An extension's storage is not its value: the bytes of a UUID, the number of a period.
    let content = match (schema.extension_name(), schema.format()) {
        (None, _) => Content::Bytes,
        (Some(b"arrow.uuid"), b"w:16") => Content::Uuid,
        (Some(other), _) => return Err(refusal(&excerpt(&String::from_utf8_lossy(other)))),
    };
    let values = match schema.format() {
        b"u" | b"z" => rows.offsets().transpose()?.map(Values::Offsets32),
        b"U" | b"Z" => rows.offsets().transpose()?.map(Values::Offsets64),
        b"vu" | b"vz" => rows.views().map(Values::Views),
        [b'w', b':', width @ ..] => {
            let width = String::from_utf8_lossy(width).parse().ok();
            let cells = width.and_then(|width| rows.cells(width));
            cells.map(|cells| Values::Fixed(cells, content))
        }
        format => {
            let (signed, width) = integer(format).ok_or_else(|| refusal(&describe(format)))?;
            let cells = rows.cells(width);
            match schema.dictionary().zip(array.dictionary()) {
                Some((schema, entries)) => {
                    let entries = Box::new(chunk(schema, entries)?);
                    cells.map(|cells| Values::Dictionary(cells, signed, entries))
                }
                None => cells.map(|cells| Values::Fixed(cells, Content::Integer { signed })),
            }
        }
    };
    let values = values.ok_or_else(|| malformed("a buffer"))?;
    let validity = rows.validity();
    Ok(Chunk { values, validity })
}

/// Whether an integer type is signed, and its width.
fn integer(format: &[u8]) -> Option<(bool, usize)> {
    let &[letter] = format else { return None };
    let order = b"csil"
        .iter()
        .position(|kind| kind.eq_ignore_ascii_case(&letter))?;
    Some((letter.is_ascii_lowercase(), 1 << order))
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
        _ => format!(
            "the Arrow type {}",
            quoted(&String::from_utf8_lossy(format))
        ),
    }
}

/// The rows that a possibly sliced array shows. Each method is for the types with that layout.
struct Rows<'a> {
    array: &'a Array,
    skipped: usize,
    count: usize,
}

impl<'a> Rows<'a> {
    fn validity(&self) -> Option<Validity<'a>> {
        if self.array.null_count == 0 {
            return None;
        }
        let length = (self.skipped + self.count).div_ceil(8);
        // SAFETY: buffer 0, if there is one, has a bit for each row.
        let bits = unsafe { self.array.buffer(0, length) }?;
        Some(Validity {
            bits,
            first_bit: self.skipped,
        })
    }

    /// The `count` entries of buffer 1 from the first row on.
    fn entries(&self, count: usize, width: usize) -> Option<&'a [u8]> {
        let length = (self.skipped + count).checked_mul(width)?;
        // SAFETY: buffer 1 has an entry for each row, and one more if they are offsets.
        let all = unsafe { self.array.buffer(1, length) }?;
        Some(&all[self.skipped * width..])
    }

    fn cells(&self, width: usize) -> Option<Cells<'a>> {
        let bytes = self.entries(self.count, width)?;
        Some(Cells::new(bytes, width as isize, width, self.count))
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
        let buffers = buffers.collect::<Option<_>>()?;
        Some(Views { views, buffers })
    }
}
