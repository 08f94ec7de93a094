//! Routes a `list` without copying its keys, which saves two fifths of the packer's time on Jump.
//!
//! The GIL is what keeps the borrowed keys alive. So it is held, for a short turn at a time, and a
//! list whose keys turn out to be slow to place is left to the packer.

use std::time::{Duration, Instant};

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyList;
use shardwise::{Keys, Result};

use crate::batch::with_array;
use crate::failure::{Answer, guard};
use crate::interpreter::without_gc;
use crate::key;
use crate::route::Target;

const BLOCK_KEYS: usize = 256;
const KEYS_OF_A_TURN: usize = 1 << 15;
/// CPython's own interval for switching threads.
const LONGEST_TURN: Duration = Duration::from_millis(5);

/// Takes a turn from key `start` on. Gives the first key that is left, and whether to take another.
#[pyfunction]
pub fn route_list<'py>(
    target: &Bound<'py, PyAny>,
    to_nodes: bool,
    keys: &Bound<'py, PyList>,
    mut start: usize,
    out: &Bound<'py, PyAny>,
) -> Answer<'py> {
    guard(out.py(), || {
        let (target, began) = (Target::of(target, to_nodes)?, Instant::now());
        let turn = |out: &mut [u32]| {
            if keys.len() != out.len() {
                return false;
            }
            let end = out.len().min(start + KEYS_OF_A_TURN);
            for out in out[start..end].chunks_mut(BLOCK_KEYS) {
                let count = out.len();
                // The packer converts a key that is refused here, or reports it.
                if target.fill(&Block { keys, start, count }, out, 1).is_err() {
                    return false;
                }
                start += count;
                if start == keys.len() || began.elapsed() > LONGEST_TURN {
                    return false;
                }
            }
            start < keys.len()
        };
        let goes_on = without_gc(out.py(), || with_array(out, turn));
        Ok((start, goes_on))
    })
}

/// Read inside the core's loop, so that waiting for one object overlaps with hashing another.
struct Block<'a, 'py> {
    keys: &'a Bound<'py, PyList>,
    start: usize,
    count: usize,
}

// SAFETY: `Keys` demands this, but a block is only routed with a thread count of 1, for which the
// core stays on the calling thread.
unsafe impl Sync for Block<'_, '_> {}

impl Keys for Block<'_, '_> {
    fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let (keys, index) = (self.keys, (self.start + index) as ffi::Py_ssize_t);
        // SAFETY: the list's length was checked in this turn. With the GIL held and the collector
        // off, no Python code has run since to change the list or free the key.
        let key =
            unsafe { Borrowed::from_ptr(keys.py(), ffi::PyList_GetItem(keys.as_ptr(), index)) };
        key::with_bytes(&key, read)
    }
}
