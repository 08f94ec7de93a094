//! Hands a batch of keys to the core with the GIL released, and its shards to an `array.array`.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use shardwise::{Error, Keys, Result};

use crate::column::arrow::ArrowColumn;
use crate::column::buffer::BufferColumn;
use crate::column::{Chunk, Column, Values};
use crate::packer::Packer;

/// A batch that is smaller than this keeps the GIL, since getting it back could take far longer
/// than the work.
const FEWEST_KEYS_TO_DETACH: usize = 512;

/// Calls `work` with the keys of what `_batches.batches` yields.
pub fn with_keys<R: Send>(
    batch: &Bound<'_, PyAny>,
    work: impl FnOnce(&Column) -> Result<R> + Send,
) -> Result<R> {
    let run = |chunks: Vec<Chunk<'_>>| match Column::new(chunks) {
        column if column.count() < FEWEST_KEYS_TO_DETACH => work(&column),
        column => batch.py().detach(|| work(&column)),
    };
    if let Ok(packer) = batch.cast::<Packer>() {
        let packer = packer.borrow();
        run(vec![Values::Packed(&packer.block).into()])
            .map_err(|error| shifted(error, packer.taken))
    } else if let Ok(column) = batch.cast::<ArrowColumn>() {
        run(column.get().chunks()?)
    } else {
        let column = BufferColumn::of(batch).expect("a view that is_key_buffer has taken");
        run(vec![column.chunk()])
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
