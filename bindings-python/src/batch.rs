//! Hands a batch of keys to the core with the GIL released, and its shards to an `array.array`.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use shardwise::{Error, Keys, Result};

use crate::column::arrow::ArrowColumn;
use crate::column::buffer::BufferColumn;
use crate::column::composed::{Rows, Times};
use crate::column::{Column, Values};
use crate::packer::Packer;

/// A batch that is smaller than this keeps the GIL, since getting it back could take far longer
/// than the work.
const FEWEST_KEYS_TO_DETACH: usize = 512;

/// Calls `work` with the keys of what `_batches.batches` yields.
pub fn with_keys<R: Send>(
    batch: &Bound<'_, PyAny>,
    work: impl FnOnce(&Column) -> Result<R> + Send,
) -> Result<R> {
    let source = Source::of(batch);
    let result = match source.column()? {
        column if column.count() < FEWEST_KEYS_TO_DETACH => work(&column),
        column => batch.py().detach(|| work(&column)),
    };
    match source {
        Source::Packer(packer) => result.map_err(|error| shifted(error, packer.taken)),
        _ => result,
    }
}

/// Holds a batch's memory while its keys are read.
enum Source<'a, 'py> {
    Packer(PyRef<'py, Packer>),
    Arrow(&'a ArrowColumn),
    Buffer(BufferColumn),
    Rows(Vec<Self>),
}

impl<'a, 'py> Source<'a, 'py> {
    fn of(batch: &'a Bound<'py, PyAny>) -> Self {
        let py = batch.py();
        let buffer = |view| BufferColumn::of(view).expect("a view that is_key_buffer has taken");
        if let Ok(packer) = batch.cast::<Packer>() {
            Self::Packer(packer.borrow())
        } else if let Ok(column) = batch.cast::<ArrowColumn>() {
            Self::Arrow(column.get())
        } else if let Ok(times) = batch.cast::<Times>().map(Bound::get) {
            Self::Buffer(buffer(times.ticks.bind(py)).of_times(times.tick))
        } else if let Ok(Rows(columns)) = batch.cast::<Rows>().map(Bound::get) {
            Self::Rows(columns.iter().map(|it| Self::of(it.bind(py))).collect())
        } else {
            Self::Buffer(buffer(batch))
        }
    }

    fn column(&self) -> Result<Column<'_>> {
        Ok(Column::new(match self {
            Self::Packer(packer) => vec![Values::Packed(&packer.block).into()],
            Self::Arrow(column) => column.chunks()?,
            Self::Buffer(column) => vec![column.chunk()],
            Self::Rows(sources) => {
                let columns = sources.iter().map(Self::column).collect::<Result<_>>()?;
                vec![Values::rows(columns)?.into()]
            }
        }))
    }
}

/// Turns an index within a part of the keys into one within all of them.
pub fn shifted(error: Error, start: usize) -> Error {
    match error.index() {
        Some(index) => error.at_index(start + index),
        None => error,
    }
}

/// Calls `work` with the content of an `array.array("I")`.
pub fn with_array<R>(array: &Bound<'_, PyAny>, work: impl FnOnce(&mut [u32]) -> R) -> R {
    // An empty array's buffer is not aligned.
    if array.is_empty().is_ok_and(|is_empty| is_empty) {
        return work(&mut []);
    }
    let buffer = PyBuffer::<u32>::get(array).expect("an array of shards");
    let mut shards = buffer.as_slice_ptr().expect("an array is contiguous");
    // SAFETY: an array is writable, and `buffer` keeps it from being resized. Nobody else has a new
    // one, and `shard_many` tells its caller to leave a reused one alone during the call.
    work(unsafe { shards.as_mut() })
}
