//! Routes a `list`, or a NumPy array of objects, without copying its keys. That saves two fifths of
//! the packer's time on Jump.
//!
//! The GIL is what keeps the borrowed keys alive. So it is held, for a short turn at a time, and
//! keys that turn out to be slow to place are left to the packer. A Python with no GIL leaves it all.

use std::time::{Duration, Instant};

use pyo3::buffer::PyUntypedBuffer;
use pyo3::ffi::{self, PyObject};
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
pub fn route_objects<'py>(
    target: &Bound<'py, PyAny>,
    to_nodes: bool,
    keys: &Bound<'py, PyAny>,
    mut start: usize,
    out: &Bound<'py, PyAny>,
) -> Answer<'py> {
    let py = out.py();
    guard(py, || {
        let target = Target::of(target, to_nodes)?;
        let turn = |out: &mut [u32]| {
            if cfg!(Py_GIL_DISABLED) {
                return false;
            }
            // With the GIL held and the collector off, no Python code runs in this turn that could
            // change the length that is checked here, or free a key.
            if let Ok(list) = keys.cast::<PyList>() {
                // SAFETY: the index is below the list's length.
                let item = |index| unsafe { ffi::PyList_GetItem(list.as_ptr(), index as _) };
                return list.len() == out.len() && take_turn(py, target, item, &mut start, out);
            }
            let Ok(buffer) = PyUntypedBuffer::get(keys) else {
                return false;
            };
            let is_whole = buffer.format() == c"O" && buffer.shape() == [out.len()];
            is_whole && {
                let (first, stride) = (
                    buffer.buf_ptr().cast::<*mut PyObject>(),
                    buffer.strides()[0],
                );
                // SAFETY: the index is below the array's length, and each row is a pointer.
                let item =
                    |index| unsafe { first.byte_offset(stride * index as isize).read_unaligned() };
                take_turn(py, target, item, &mut start, out)
            }
        };
        let goes_on = without_gc(py, || with_array(out, turn));
        Ok((start, goes_on))
    })
}

/// `item` gives the key at each index of `out`, or null, and that key lives until the turn is over.
fn take_turn(
    py: Python<'_>,
    target: Target,
    item: impl Fn(usize) -> *mut PyObject,
    start: &mut usize,
    out: &mut [u32],
) -> bool {
    let (began, count) = (Instant::now(), out.len());
    let end = count.min(*start + KEYS_OF_A_TURN);
    let fetch = |first: usize| {
        let items = (first..end.min(first + BLOCK_KEYS)).map(|index| {
            let item = item(index);
            // This prefetches the object's header, and the cache line in which a short key ends.
            prefetch(item);
            prefetch(item.wrapping_byte_add(64));
            // SAFETY: the key outlives the turn. NumPy takes a null for `None`.
            unsafe { Borrowed::from_ptr(py, if item.is_null() { ffi::Py_None() } else { item }) }
        });
        Vec::from_iter(items)
    };
    // The next block's objects come from memory while this one is routed.
    let mut next = fetch(*start);
    for out in out[*start..end].chunks_mut(BLOCK_KEYS) {
        let block = std::mem::replace(&mut next, fetch(*start + out.len()));
        // The packer converts a key that is refused here, or reports it.
        if route_block(target, &block, out).is_none() {
            return false;
        }
        *start += out.len();
        if *start == count || began.elapsed() > LONGEST_TURN {
            return false;
        }
    }
    *start < count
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
