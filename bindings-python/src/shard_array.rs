//! A batch's result: an `array.array("I")` that the core writes in place.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PySlice;
use shardwise::{Error, ErrorCode};

use crate::error::{Failure, Outcome, type_name};

fn one_zero(py: Python<'_>) -> PyResult<&Bound<'_, PyAny>> {
    static ONE_ZERO: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let make = || {
        let array = py.import("array")?.call_method1("array", ("I", [0u32]));
        array.map(Bound::unbind)
    };
    Ok(ONE_ZERO.get_or_try_init(py, make)?.bind(py))
}

/// An array of the caller's, which is to hold a batch's result.
pub struct Reused<'py>(Bound<'py, PyAny>);

impl<'py> Reused<'py> {
    pub fn new(array: &Bound<'py, PyAny>) -> Outcome<Self> {
        let got = if array.is_exact_instance(&one_zero(array.py())?.get_type()) {
            match array.getattr("typecode")?.to_string().as_str() {
                "I" => return Ok(Self(array.clone())),
                other => format!("one of type '{other}'"),
            }
        } else {
            type_name(array).to_string()
        };
        let message = format!("into must be an array.array of type 'I', not {got}");
        Err(Error::new(ErrorCode::WrongType, message).into())
    }

    /// [`filled`], in place if the array already has that length.
    pub fn filled(
        self,
        count: usize,
        fill: impl FnOnce(&mut [u32]) -> shardwise::Result<()>,
    ) -> Outcome<Bound<'py, PyAny>> {
        if self.0.len()? == count {
            return write(self.0, fill);
        }
        let shards = filled(self.0.py(), count, fill)?;
        self.replaced(shards)
    }

    pub fn replaced(self, shards: Bound<'py, PyAny>) -> Outcome<Bound<'py, PyAny>> {
        self.0.set_item(PySlice::full(self.0.py()), shards)?;
        Ok(self.0)
    }
}

/// Makes an array of `count` shards and lets `fill` write them.
pub fn filled<'py, E>(
    py: Python<'py>,
    count: usize,
    fill: impl FnOnce(&mut [u32]) -> Result<(), E>,
) -> Outcome<Bound<'py, PyAny>>
where
    Failure: From<E>,
{
    write(one_zero(py)?.mul(count)?, fill)
}

fn write<E>(
    array: Bound<'_, PyAny>,
    fill: impl FnOnce(&mut [u32]) -> Result<(), E>,
) -> Outcome<Bound<'_, PyAny>>
where
    Failure: From<E>,
{
    // An empty array's buffer is not aligned.
    if array.is_empty()? {
        fill(&mut [])?;
        return Ok(array);
    }
    let buffer = PyBuffer::<u32>::get(&array)?;
    let mut shards = buffer.as_slice_ptr().expect("an array is contiguous");
    // SAFETY: the array is writable, and `buffer` keeps it from being resized. Nobody else has a
    // new one, and `shard_many` tells its caller to leave a reused one alone during the call.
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
