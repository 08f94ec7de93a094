//! Routes a `list` of plain `str` and `bytes` without copying its keys.
//!
//! The GIL is what keeps the borrowed keys alive, so it is held, and offered to other threads
//! between blocks. With a quick algorithm that holds it hardly longer than copying would.

use std::cell::Cell;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyList;
use shardwise::{Error, ErrorCode, Keys};

use crate::batch::Placement;
use crate::error::Outcome;
use crate::key::plain_bytes;
use crate::shard_array;

const BLOCK_KEYS: usize = 1024;
/// Some 10 ms, in bytes hashed. A waiting thread demands the GIL only after 5 ms without a release,
/// so shorter turns would starve it.
const WORK_BETWEEN_PAUSES: usize = 1 << 27;
/// What a key costs apart from its bytes.
const KEY_WORK: usize = 128;

/// `None` if the list holds any other object or changes its length: then it must be iterated.
pub fn route<'py>(
    list: &Bound<'py, PyList>,
    placement: Placement,
) -> Outcome<Option<Bound<'py, PyAny>>> {
    let mut is_complete = false;
    let shards = shard_array::filled(list.py(), list.len(), |out| {
        is_complete = fill(list, placement, out)?;
        Outcome::Ok(())
    })?;
    Ok(is_complete.then_some(shards))
}

fn fill(list: &Bound<'_, PyList>, placement: Placement, out: &mut [u32]) -> Outcome<bool> {
    let length = out.len();
    let mut work = 0;
    for (out, start) in out.chunks_mut(BLOCK_KEYS).zip((0..).step_by(BLOCK_KEYS)) {
        let block = Block {
            list: list.as_borrowed(),
            start,
            count: out.len(),
            bytes: Cell::new(0),
        };
        if list.len() != length || placement.fill(&block, out, 1).is_err() {
            return Ok(false);
        }
        work += block.count * KEY_WORK + block.bytes.get();
        if work >= WORK_BETWEEN_PAUSES {
            work = 0;
            list.py().detach(|| ());
            list.py().check_signals()?;
        }
    }
    Ok(true)
}

/// Read inside the core's loop, so that waiting for one object overlaps with hashing another.
struct Block<'a, 'py> {
    list: Borrowed<'a, 'py, PyList>,
    start: usize,
    count: usize,
    bytes: Cell<usize>,
}

// SAFETY: `Keys` demands this, but a block is only routed with a thread count of 1, for which the
// core stays on the calling thread.
unsafe impl Sync for Block<'_, '_> {}

impl Keys for Block<'_, '_> {
    fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> shardwise::Result<R> {
        let index = (self.start + index) as ffi::Py_ssize_t;
        // SAFETY: the list's length was checked, and no Python code has run since to change it or
        // free the item: `plain_bytes` runs none unless it fails, which ends the block.
        let item = unsafe {
            Borrowed::from_ptr(
                self.list.py(),
                ffi::PyList_GetItem(self.list.as_ptr(), index),
            )
        };
        let key = plain_bytes(item).ok_or_else(|| Error::new(ErrorCode::WrongType, "not plain"))?;
        self.bytes.set(self.bytes.get() + key.len());
        Ok(read(key))
    }
}
