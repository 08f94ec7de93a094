//! Arrow columns from any library that has the PyCapsule interface.

use bytemuck::Pod;
use pyo3::prelude::*;
use shardwise::internal::convert::require_columns;
use shardwise::internal::{excerpt, quoted};
use shardwise::{Error, Result};

use super::arrow_c_interface::{Array, Owned, Schema, Stream, StreamError};
use super::fixed_width::{Cells, Content};
use super::variable_width::{Offsets, Views, position};
use super::{Chunk, Column, Validity, Values, malformed, not_a_column};
use crate::failure::{Answer, guard};
use crate::key::typed::{DAY, MICROSECOND, MILLISECOND, SECOND};

#[pyclass(module = "shardwise._native", frozen)]
pub struct ArrowColumn {
    schema: Owned<Schema>,
    arrays: Vec<Owned<Array>>,
}

#[pymethods]
impl ArrowColumn {
    /// `columns` is how many the topology's key has, if it says. `is_column` tells a column of
    /// structs from a table, which Arrow does not.
    #[staticmethod]
    fn of_array<'py>(
        schema: &Bound<'py, PyAny>,
        array: &Bound<'py, PyAny>,
        columns: Option<usize>,
        is_column: bool,
    ) -> Answer<'py> {
        guard(schema.py(), || {
            let (schema, array) = (Owned::take(schema)?, Owned::take(array)?);
            require_fields(&schema.0, columns, is_column)?;
            Self::new(schema, vec![array])
        })
    }

    /// Gives the column, or else the stream's error. A table that is refused is not read.
    #[staticmethod]
    fn of_stream<'py>(
        stream: &Bound<'py, PyAny>,
        columns: Option<usize>,
        is_column: bool,
    ) -> Answer<'py> {
        guard(stream.py(), || {
            let failed = |error: StreamError| Ok((None, Some(error)));
            let mut stream = Owned::<Stream>::take(stream)?;
            let schema = match stream.schema() {
                Ok(schema) => schema,
                Err(error) => return failed(error),
            };
            require_fields(&schema.0, columns, is_column)?;
            match stream.arrays() {
                Ok(arrays) => Ok((Some(Self::new(schema, arrays)?), None)),
                Err(error) => failed(error),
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
        let column = Self { schema, arrays };
        column.chunks().map(drop).and(Ok(column))
    }

    pub fn chunks(&self) -> Result<Vec<Chunk<'_>>> {
        let schema = &self.schema.0;
        let chunks = self.arrays.iter().map(|array| match Rows::of(&array.0)? {
            rows if schema.is_struct() && schema.extension_name().is_none() => fields(schema, rows),
            rows => chunk(schema, rows),
        });
        chunks.collect()
    }
}

/// A table's rows are keys only where the topology says that its key has those columns.
fn require_fields(schema: &Schema, columns: Option<usize>, is_column: bool) -> Result<()> {
    let width = schema.children().len();
    if !schema.is_struct() || columns == Some(width) {
        Ok(())
    } else if is_column {
        require_columns(width, columns)
    } else {
        Err(not_a_column(width))
    }
}

fn fields<'a>(schema: &Schema, rows: Rows<'a>) -> Result<Chunk<'a>> {
    let children = schema.children().zip(rows.array.children());
    let columns = children
        .map(|(schema, array)| Ok(Column::new(vec![chunk(schema, rows.in_field(array)?)?])));
    Ok(Chunk {
        values: Values::rows(columns.collect::<Result<_>>()?)?,
        validity: rows.validity(),
    })
}

fn chunk<'a>(schema: &Schema, rows: Rows<'a>) -> Result<Chunk<'a>> {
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
        format @ [b't', ..] => {
            let (width, tick) = time(format).ok_or_else(|| refusal(&describe(format)))?;
            (rows.cells(width)).map(|cells| Values::Fixed(cells, Content::Time { tick }))
        }
        format => {
            let (signed, width) = integer(format).ok_or_else(|| refusal(&describe(format)))?;
            let cells = rows.cells(width);
            match schema.dictionary().zip(rows.array.dictionary()) {
                Some((schema, entries)) => {
                    let entries = Box::new(chunk(schema, Rows::of(entries)?)?);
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

/// The width of a date or a timestamp, and the nanoseconds of its tick. A timestamp counts from
/// 1970 in UTC, whichever time zone it is shown in.
fn time(format: &[u8]) -> Option<(usize, i64)> {
    match format.get(..3)? {
        b"tdD" => Some((4, DAY)),
        b"tss" => Some((8, SECOND)),
        b"tdm" | b"tsm" => Some((8, MILLISECOND)),
        b"tsu" => Some((8, MICROSECOND)),
        b"tsn" => Some((8, 1)),
        _ => None,
    }
}

fn refusal(type_name: &str) -> Error {
    Error::key_type(type_name).at_index(0)
}

fn describe(format: &[u8]) -> String {
    match format {
        b"b" => "bool".into(),
        b"e" | b"f" | b"g" => "float".into(),
        [b'd', b':', ..] => "decimal".into(),
        [b't', ..] => "a time of day or a duration".into(),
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
    fn of(array: &'a Array) -> Result<Self> {
        match (array.offset.try_into(), array.length.try_into()) {
            (Ok(skipped), Ok(count)) => Ok(Self {
                array,
                skipped,
                count,
            }),
            _ => Err(malformed("a length")),
        }
    }

    /// These rows of a struct, in one of its fields. Slicing a struct leaves its fields whole.
    fn in_field(&self, array: &'a Array) -> Result<Self> {
        let field = Self::of(array)?;
        if field.count < self.skipped + self.count {
            return Err(malformed("a length"));
        }
        Ok(Self {
            array,
            skipped: field.skipped + self.skipped,
            count: self.count,
        })
    }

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
