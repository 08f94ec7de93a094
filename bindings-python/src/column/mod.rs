//! Columns of keys that are read where they lie: Arrow arrays and NumPy-style buffers.

pub mod arrow;
mod arrow_c_interface;
pub mod buffer;
pub mod composed;
mod fixed_width;
mod variable_width;

use std::fmt::Display;

use shardwise::internal::{CopiedKeys, KeyWriter};
use shardwise::{Error, ErrorCode, Keys, Result};

use fixed_width::{Cells, integer};
pub use fixed_width::{Content, Integers};
use variable_width::{Offsets, Views};

pub struct Column<'a> {
    chunks: Vec<Chunk<'a>>,
    starts: Vec<usize>,
    count: usize,
}

impl<'a> Column<'a> {
    pub fn new(mut chunks: Vec<Chunk<'a>>) -> Self {
        chunks.retain(|chunk| chunk.count() > 0);
        let mut starts = Vec::with_capacity(chunks.len());
        let mut count = 0;
        for chunk in &chunks {
            starts.push(count);
            count += chunk.count();
        }
        Self {
            chunks,
            starts,
            count,
        }
    }

    /// Each chunk, after the row that it starts at.
    pub fn chunks(&self) -> impl Iterator<Item = (usize, &Chunk<'a>)> {
        self.starts.iter().copied().zip(&self.chunks)
    }

    /// Whether the average chunk is too short to be worth sharing between threads.
    pub fn has_small_chunks(&self) -> bool {
        self.count >> 16 < self.chunks.len()
    }

    /// The chunk that has a row, and the row's place in it.
    #[inline]
    fn find(&self, row: usize) -> (&Chunk<'a>, usize) {
        let chunk = self.starts.partition_point(|&start| start <= row) - 1;
        (&self.chunks[chunk], row - self.starts[chunk])
    }
}

impl Keys for Column<'_> {
    fn count(&self) -> usize {
        self.count
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let (chunk, row) = self.find(index);
        chunk.with_key(row, read)
    }

    #[inline]
    fn integer_at(&self, index: usize) -> Option<i128> {
        let (chunk, row) = self.find(index);
        chunk.integer_at(row)
    }
}

pub struct Chunk<'a> {
    pub values: Values<'a>,
    /// `None` if no row is null.
    pub validity: Option<Validity<'a>>,
}

pub enum Values<'a> {
    Offsets32(Offsets<'a, i32>),
    Offsets64(Offsets<'a, i64>),
    Views(Views<'a>),
    Fixed(Cells<'a>, Content),
    /// The indexes, whether they are signed, and the entries.
    Dictionary(Cells<'a>, bool, Box<Chunk<'a>>),
    Nulls(usize),
    Packed(&'a CopiedKeys),
    /// Keys of several columns. There is at least one, and all are of one length.
    Rows(Vec<Column<'a>>),
}

impl<'a> Values<'a> {
    pub fn rows(columns: Vec<Column<'a>>) -> Result<Self> {
        match columns.split_first() {
            Some((first, rest)) if rest.iter().all(|it| it.count == first.count) => {
                Ok(Self::Rows(columns))
            }
            _ => Err(Error::new(
                ErrorCode::InvalidBuffer,
                "the columns of the keys differ in length",
            )),
        }
    }
}

/// Arrow's bitmap: a set bit is a row that is not null.
pub struct Validity<'a> {
    bits: &'a [u8],
    first_bit: usize,
}

impl<'a> From<Values<'a>> for Chunk<'a> {
    fn from(values: Values<'a>) -> Self {
        let validity = None;
        Self { values, validity }
    }
}

impl Chunk<'_> {
    /// The row that a dictionary's index names, if these entries have it.
    fn entry(&self, index: i128) -> Option<usize> {
        usize::try_from(index)
            .ok()
            .filter(|&row| row < self.count())
    }

    fn is_null(&self, row: usize) -> bool {
        self.validity.as_ref().is_some_and(|validity| {
            let bit = validity.first_bit + row;
            validity.bits[bit / 8] & (1 << (bit % 8)) == 0
        })
    }
}

impl Keys for Chunk<'_> {
    fn count(&self) -> usize {
        match &self.values {
            Values::Offsets32(offsets) => offsets.keys().count(),
            Values::Offsets64(offsets) => offsets.keys().count(),
            Values::Views(keys) => keys.count(),
            Values::Fixed(cells, _) | Values::Dictionary(cells, ..) => cells.count,
            Values::Nulls(count) => *count,
            Values::Packed(keys) => keys.count(),
            Values::Rows(columns) => columns[0].count,
        }
    }

    fn with_key<R>(&self, row: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        match &self.values {
            Values::Nulls(_) => Err(Error::key_type("null")),
            _ if self.is_null(row) => Err(Error::key_type("null")),
            Values::Offsets32(offsets) => offsets.keys().with_key(row, read),
            Values::Offsets64(offsets) => offsets.keys().with_key(row, read),
            Values::Views(keys) => keys.with_key(row, read),
            Values::Fixed(cells, content) => content.with_key(cells.get(row), read),
            Values::Dictionary(cells, signed, entries) => {
                let entry = entries.entry(integer(cells.get(row), *signed));
                entries.with_key(entry.ok_or_else(|| malformed("a dictionary index"))?, read)
            }
            Values::Packed(keys) => keys.with_key(row, read),
            Values::Rows(columns) => {
                let mut writer = KeyWriter::new();
                write_row(columns, row, &mut writer)?;
                Ok(read(writer.key()))
            }
        }
    }

    #[inline]
    fn integer_at(&self, row: usize) -> Option<i128> {
        match &self.values {
            _ if self.is_null(row) => None,
            Values::Fixed(cells, Content::Integer { signed }) => {
                Some(integer(cells.get(row), *signed))
            }
            Values::Dictionary(cells, signed, entries) => {
                entries.integer_at(entries.entry(integer(cells.get(row), *signed))?)
            }
            Values::Packed(keys) => keys.integer_at(row),
            _ => None,
        }
    }
}

fn write_row(columns: &[Column], row: usize, writer: &mut KeyWriter) -> Result<()> {
    writer.columns(columns.iter(), None, |writer, column| {
        column.with_key(row, |cell| writer.bytes(cell))
    })
}

/// For a table whose columns are not those of the key.
pub fn not_a_column(width: impl Display) -> Error {
    let message = format_args!(
        "keys must be an iterable or a column of keys, not a table of width {width}: pass its key \
         column, or just the columns that the topology's key_type lists, in that order"
    );
    Error::new(ErrorCode::WrongType, message)
}

#[cold]
fn malformed(part: &str) -> Error {
    let message = format_args!("the Arrow column has {part} out of range");
    Error::new(ErrorCode::InvalidBuffer, message)
}
