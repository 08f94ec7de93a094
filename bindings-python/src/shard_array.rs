//! A batch's result: an `array.array("I")` that the core writes in place.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::error::Outcome;

/// Makes an array of `count` shards and lets `fill` write them.
pub fn filled<'py>(
    py: Python<'py>,
    count: usize,
    fill: impl FnOnce(&mut [u32]) -> shardwise::Result<()>,
) -> Outcome<Bound<'py, PyAny>> {
    static ONE_ZERO: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let one_zero = ONE_ZERO.get_or_try_init(py, || {
        PyResult::Ok(
            py.import("array")?
                .call_method1("array", ("I", [0u32]))?
                .unbind(),
        )
    })?;
    let array = one_zero.bind(py).mul(count)?;
    // An empty array's buffer is not aligned.
    if count == 0 {
        fill(&mut [])?;
        return Ok(array);
    }
    let buffer = PyBuffer::<u32>::get(&array)?;
    let mut shards = buffer.as_slice_ptr().expect("an array is contiguous");
    // SAFETY: the array is writable, and `buffer` keeps it from being resized. It was made just
    // above and has been handed to nobody, so nothing else reads or writes it.
    fill(unsafe { shards.as_mut() })?;
    Ok(array)
}

pub fn to_vec(array: &Bound<'_, PyAny>) -> Outcome<Vec<u32>> {
    let mut shards = shardwise::convert::zeroed(array.len()?)?;
    if !shards.is_empty() {
        PyBuffer::get(array)?.copy_to_slice(array.py(), &mut shards)?;
    }
    Ok(shards)
}
