//! The keys of a Python iterable, copied a block at a time so that they can be read without the GIL.

use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList};
use shardwise::KeyBuffer;

use crate::batch::not_a_batch;
use crate::error::{Failure, Outcome, type_name};
use crate::key;

/// How much one block may hold.
#[derive(Clone, Copy)]
pub struct Room {
    keys: usize,
    bytes: usize,
}

impl Room {
    /// Stays in the cache, yet is large enough that waiting for the GIL again is rare.
    pub const BLOCK: Self = Self {
        keys: 1 << 16,
        bytes: 1 << 22,
    };
    /// Enough work to be worth starting threads for.
    pub const SHARED_BLOCK: Self = Self {
        keys: 1 << 20,
        bytes: 1 << 26,
    };
    pub const UNLIMITED: Self = Self {
        keys: usize::MAX,
        bytes: usize::MAX,
    };
}

enum Source<'py> {
    List(Bound<'py, PyList>),
    Iterator(Bound<'py, PyIterator>),
}

pub struct Objects<'py> {
    py: Python<'py>,
    source: Source<'py>,
    taken: usize,
}

impl<'py> Objects<'py> {
    pub fn new(keys: &Bound<'py, PyAny>) -> Outcome<Self> {
        let source = match keys.cast_exact::<PyList>() {
            Ok(list) => Source::List(list.clone()),
            Err(_) => Source::Iterator(keys.try_iter().map_err(|error| {
                if error.is_instance_of::<PyTypeError>(keys.py()) {
                    Failure::from(not_a_batch(&type_name(keys)))
                } else {
                    error.into()
                }
            })?),
        };
        Ok(Self {
            py: keys.py(),
            source,
            taken: 0,
        })
    }

    /// Replaces `block` with the next keys, and says whether more may follow.
    pub fn refill(&mut self, block: &mut KeyBuffer, room: Room) -> Outcome<bool> {
        // A signal's handler waits until someone asks, and a list never does.
        self.py.check_signals()?;
        block.clear();
        let mut bytes = 0;
        while block.len() < room.keys && bytes < room.bytes {
            match self.copy_next(block) {
                Ok(Some(length)) => bytes += length,
                Ok(None) => return Ok(false),
                Err(failure) => return Err(failure.at_index(self.taken)),
            }
            self.taken += 1;
        }
        Ok(true)
    }

    /// Gives the length of the key that it copied, or `None` at the end.
    #[inline(always)]
    fn copy_next(&mut self, block: &mut KeyBuffer) -> Outcome<Option<usize>> {
        match &mut self.source {
            Source::List(list) => {
                // SAFETY: `list` is a live list. The call checks the index, so a list that has
                // shrunk meanwhile just ends early. The GIL keeps the borrowed item alive until
                // Python code runs, and `copy` takes its own reference before any does.
                let item = unsafe {
                    let item = ffi::PyList_GetItem(list.as_ptr(), self.taken as ffi::Py_ssize_t);
                    if item.is_null() {
                        ffi::PyErr_Clear();
                    }
                    Borrowed::from_ptr_or_opt(list.py(), item)
                };
                item.map(|item| copy(item, block)).transpose()
            }
            Source::Iterator(items) => items
                .next()
                .map(|item| copy(item?.as_borrowed(), block))
                .transpose(),
        }
    }
}

#[inline(always)]
fn copy(item: Borrowed<'_, '_, PyAny>, block: &mut KeyBuffer) -> Outcome<usize> {
    let mut push = |key: &[u8]| block.push(key).map(|()| key.len());
    match key::with_plain_bytes(item, &mut push) {
        Some(pushed) => Ok(pushed?),
        None => Ok(key::with_bytes(&item.to_owned(), push)??),
    }
}
