//! A Python object as a key. No Python code runs here, so an object that needs some is refused with
//! `WrongType`. `_arguments.plain_key` then turns it into one that does not.

mod builtin;
pub mod typed;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyList, PyTuple};
use shardwise::internal::{KeyWriter, PlainKey};
use shardwise::{Error, Result};

use crate::failure::Failure;
pub use builtin::{exact_bytes, integer};
use typed::Typed;

/// The columns of a topology that has no `key_type`, and so takes a key of any number.
pub fn any_columns() -> Option<usize> {
    None
}

/// Calls `read` with the key. A tuple or a list must have as many items as `columns` says.
#[inline(always)]
pub fn with_key<R>(
    key: &Bound<'_, PyAny>,
    columns: impl Fn() -> Option<usize>,
    read: impl FnOnce(&PlainKey<'_>) -> R,
) -> Result<R> {
    let mut writer;
    let plain = if let Some(bytes) = exact_bytes(key) {
        PlainKey::Bytes(bytes?)
    } else if let Some(value) = integer(key) {
        PlainKey::Integer(value)
    } else {
        writer = KeyWriter::new();
        other_key(key, &columns, &mut writer)?
    };
    Ok(read(&plain))
}

/// The bytes of a JSON document, which `_arguments.plain_json` has made a `str` or a `bytes`.
pub fn json<'a>(text: &'a Bound<'_, PyAny>) -> Result<&'a [u8]> {
    builtin::bytes(text).unwrap_or_else(|| Err(refusal(text)))
}

#[inline(never)]
fn other_key<'a>(
    key: &'a Bound<'_, PyAny>,
    columns: &dyn Fn() -> Option<usize>,
    writer: &'a mut KeyWriter,
) -> Result<PlainKey<'a>> {
    if let Some(typed) = Typed::of(key) {
        typed.write(writer)?;
    } else if let Some(value) = typed::numpy_integer(key) {
        return Ok(PlainKey::Integer(value));
    } else if let Ok(tuple) = key.cast::<PyTuple>() {
        write_items(tuple.iter(), columns(), writer)?;
    } else if let Ok(list) = key.cast::<PyList>() {
        write_items(list.iter(), columns(), writer)?;
    } else {
        return (builtin::bytes(key).ok_or_else(|| refusal(key))?).map(PlainKey::Bytes);
    }
    Ok(PlainKey::Bytes(writer.key()))
}

fn write_items<'py>(
    items: impl ExactSizeIterator<Item = Bound<'py, PyAny>>,
    columns: Option<usize>,
    writer: &mut KeyWriter,
) -> Result<()> {
    writer.columns(items, columns, |writer, item| {
        if let Some(bytes) = builtin::bytes(&item) {
            bytes.map(|bytes| writer.bytes(bytes))
        } else if let Some(typed) = Typed::of(&item) {
            typed.write(writer)
        } else {
            let value = integer(&item).or_else(|| typed::numpy_integer(&item));
            writer.integer(value.ok_or_else(|| refusal(&item))?)
        }
    })
}

/// A [`Failure`] stands for a value that Python has refused.
#[cold]
fn refusal(value: &Bound<'_, PyAny>) -> Error {
    if value.is_instance_of::<PyInt>() && !value.is_instance_of::<PyBool>() {
        Error::integer_key_range()
    } else if let Ok(refused) = value.cast::<Failure>() {
        refused.get().0.clone()
    } else {
        Error::key_type("object")
    }
}
