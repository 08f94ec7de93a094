//! Columns of keys that are read where they lie: Arrow arrays and NumPy-style buffers.

mod arrow;
mod arrow_abi;
mod buffer;
mod fixed;
mod variable;

use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use shardwise::{Error, ErrorCode, KeyBuffer, Keys, Result};

use crate::error::Outcome;

/// Keeps a column's memory alive.
pub enum Export {
    Arrow(arrow::Export),
    Buffer(buffer::Export),
}

impl Export {
    /// `None` means that the keys have to be iterated.
    pub fn of(keys: &Bound<'_, PyAny>) -> Outcome<Option<Self>> {
        if keys.is_exact_instance_of::<PyList>() || keys.is_exact_instance_of::<PyTuple>() {
            return Ok(None);
        }
        if let Some(export) = arrow::Export::of(keys)? {
            return Ok(Some(Self::Arrow(export)));
        }
        Ok(buffer::Export::of(keys)?.map(Self::Buffer))
    }

    pub fn column(&self) -> Result<Column<'_>> {
        Ok(Column::new(match self {
            Self::Arrow(export) => export.chunks()?,
            Self::Buffer(export) => vec![export.chunk()],
        }))
    }
}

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
    Offsets32(variable::Offsets<'a, i32>),
    Offsets64(variable::Offsets<'a, i64>),
    Views(variable::Views<'a>),
    Fixed(fixed::Cells<'a>, fixed::Content),
    Dictionary(fixed::Cells<'a>, fixed::Integer, Box<Chunk<'a>>),
    Nulls(usize),
    Copied(&'a KeyBuffer),
}

/// Arrow's bitmap: a set bit is a row that is not null.
pub struct Validity<'a> {
    bits: &'a [u8],
    first_bit: usize,
}

impl<'a> From<Values<'a>> for Chunk<'a> {
    fn from(values: Values<'a>) -> Self {
        Self {
            values,
            validity: None,
        }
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
            Values::Copied(keys) => keys.count(),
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
            Values::Dictionary(cells, integer, entries) => {
                let entry = usize::try_from(integer.decode(cells.get(row))).ok();
                let entry = entry.filter(|&entry| entry < entries.count());
                entries.with_key(entry.ok_or_else(|| malformed("a dictionary index"))?, read)
            }
            Values::Copied(keys) => keys.with_key(row, read),
        }
    }
}

#[cold]
fn malformed(part: &str) -> Error {
    Error::new(
        ErrorCode::InvalidBuffer,
        format!("the Arrow column has {part} out of range"),
    )
}
