//! A batch's result: an `array.array("I")` that the core writes in place.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::error::{Failure, Outcome};

/// Makes an array of `count` shards and lets `fill` write them.
pub fn filled<'py, E>(
    py: Python<'py>,
    count: usize,
    fill: impl FnOnce(&mut [u32]) -> Result<(), E>,
) -> Outcome<Bound<'py, PyAny>>
where
    Failure: From<E>,
{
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

/// Calls `read` with the shards of an array that `filled` made and that nobody else has.
pub fn read<R>(array: Bound<'_, PyAny>, read: impl FnOnce(&[u32]) -> R) -> Outcome<R> {
    if array.is_empty()? {
        return Ok(read(&[]));
    }
    let buffer = PyBuffer::<u32>::get(&array)?;
    let shards = buffer.as_slice_ptr().expect("an array is contiguous");
    // SAFETY: `buffer` keeps the array from being resized, and nothing else can write to it.
    Ok(read(unsafe { shards.as_ref() }))
}
