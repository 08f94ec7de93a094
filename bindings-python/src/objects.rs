//! The keys of a Python iterable, copied a block at a time so that they can be read without the GIL.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use shardwise::KeyBuffer;

use crate::batch::not_a_batch;
use crate::error::{Outcome, type_name};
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
        keys: 1 << 18,
        bytes: 1 << 26,
    };
    pub const UNLIMITED: Self = Self {
        keys: usize::MAX,
        bytes: usize::MAX,
    };
}

pub struct Objects<'py> {
    items: Bound<'py, PyIterator>,
    taken: usize,
}

impl<'py> Objects<'py> {
    pub fn new(keys: &Bound<'py, PyAny>) -> Outcome<Self> {
        match keys.try_iter() {
            Ok(items) => Ok(Self { items, taken: 0 }),
            Err(error) if error.is_instance_of::<PyTypeError>(keys.py()) => {
                Err(not_a_batch(&type_name(keys)).into())
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Replaces `block` with the next keys, and says whether more may follow.
    pub fn refill(&mut self, block: &mut KeyBuffer, room: Room) -> Outcome<bool> {
        // A signal's handler waits until someone asks, and a built-in iterator never does.
        self.items.py().check_signals()?;
        block.clear();
        let mut bytes = 0;
        while block.len() < room.keys && bytes < room.bytes {
            let Some(item) = self.items.next() else {
                return Ok(false);
            };
            bytes += copy(&item?, block).map_err(|failure| failure.at_index(self.taken))?;
            self.taken += 1;
        }
        Ok(true)
    }
}

/// Gives the key's length.
#[inline(always)]
fn copy(item: &Bound<'_, PyAny>, block: &mut KeyBuffer) -> Outcome<usize> {
    let mut push = |key: &[u8]| block.push(key).map(|()| key.len());
    match key::with_plain_key(item.as_borrowed(), &mut push) {
        Some(pushed) => Ok(pushed?),
        None => Ok(key::with_bytes(item, push)??),
    }
}
