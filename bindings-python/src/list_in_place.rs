//! Routes a `list` without copying its keys, which saves two fifths of the packer's time on Jump.
//!
//! The GIL is what keeps the borrowed keys alive. So it is held, for a short turn at a time, and a
//! list whose keys turn out to be slow to place is left to the packer. A Python with no GIL leaves it
//! every list.

use std::time::{Duration, Instant};

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyList;
use shardwise::internal::convert;
use shardwise::internal::prefetch;

use crate::batch::with_array;
use crate::failure::{Answer, guard};
use crate::interpreter::without_gc;
use crate::key;
use crate::route::Target;

const BLOCK_KEYS: usize = 256;
const KEYS_OF_A_TURN: usize = 1 << 15;
/// CPython's own interval for switching threads.
const LONGEST_TURN: Duration = Duration::from_millis(5);

/// Routes keys from `start` on, for one turn of the GIL. Gives the first key that is left, and
/// whether to call again.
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
            if cfg!(Py_GIL_DISABLED) || keys.len() != out.len() {
                return false;
            }
            let end = out.len().min(start + KEYS_OF_A_TURN);
            let fetch = |first: usize| {
                let items = (first..end.min(first + BLOCK_KEYS)).map(|index| {
                    // SAFETY: the list's length was checked in this turn. With the GIL held and the
                    // collector off, no Python code runs that could change the list or free a key.
                    let item = unsafe {
                        Borrowed::from_ptr(
                            keys.py(),
                            ffi::PyList_GetItem(keys.as_ptr(), index as _),
                        )
                    };
                    // This prefetches the object's header, and the cache line in which a short key
                    // ends.
                    prefetch(item.as_ptr());
                    prefetch(item.as_ptr().wrapping_byte_add(64));
                    item
                });
                Vec::from_iter(items)
            };
            // The next block's objects come from memory while this one is routed.
            let mut next = fetch(start);
            for out in out[start..end].chunks_mut(BLOCK_KEYS) {
                let block = std::mem::replace(&mut next, fetch(start + out.len()));
                // The packer converts a key that is refused here, or reports it.
                if route_block(target, &block, out).is_none() {
                    return false;
                }
                start += out.len();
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

/// Takes keys that are all text or bytes, or all integers. Each object is read once, since the core
/// may read a key several times.
fn route_block(target: Target, block: &[Borrowed<PyAny>], out: &mut [u32]) -> Option<()> {
    if let Some(keys) = read_all(block, |key| key::exact_bytes(key)?.ok()) {
        return target.fill(&keys, out, 1).ok();
    }
    let integers = read_all(block, |key| convert::integer_key(key::integer(key)?).ok())?;
    target.fill(&integers, out, 1).ok()
}

#[inline(always)]
fn read_all<'a, 'py, T>(
    block: &'a [Borrowed<'_, 'py, PyAny>],
    read: impl Fn(&'a Bound<'py, PyAny>) -> Option<T>,
) -> Option<Vec<T>> {
    let mut values = Vec::with_capacity(block.len());
    for key in block {
        values.push(read(key)?);
    }
    Some(values)
}
