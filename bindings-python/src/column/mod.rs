//! Columns of keys that are read where they lie: Arrow arrays and NumPy-style buffers.

pub mod arrow;
mod arrow_c_interface;
pub mod buffer;
mod fixed_width;
mod variable_width;

use shardwise::internal::KeyBuffer;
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
}

impl Keys for Column<'_> {
    fn count(&self) -> usize {
        self.count
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let chunk = self.starts.partition_point(|&start| start <= index) - 1;
        self.chunks[chunk].with_key(index - self.starts[chunk], read)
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
    Packed(&'a KeyBuffer),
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
                let entry = usize::try_from(integer(cells.get(row), *signed)).ok();
                let entry = entry.filter(|&entry| entry < entries.count());
                entries.with_key(entry.ok_or_else(|| malformed("a dictionary index"))?, read)
            }
            Values::Packed(keys) => keys.with_key(row, read),
        }
    }
}

#[cold]
fn malformed(part: &str) -> Error {
    let message = format_args!("the Arrow column has {part} out of range");
    Error::new(ErrorCode::InvalidBuffer, message)
}
