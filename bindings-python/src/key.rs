//! One Python object as a key's bytes.

use std::{ptr, slice};

use pyo3::exceptions::PyUnicodeEncodeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyInt, PyMemoryView, PyString};
use pyo3::{ffi, intern};
use shardwise::{Error, Key, convert};

use crate::error::{Outcome, type_name};
use crate::number::{self, Number};

/// Calls `read` with the bytes of any key.
pub fn with_bytes<R>(key: &Bound<'_, PyAny>, read: impl FnOnce(&[u8]) -> R) -> Outcome<R> {
    if let Ok(text) = key.cast::<PyString>() {
        return Ok(read(utf8(text)?));
    }
    if let Ok(bytes) = key.cast::<PyBytes>() {
        return Ok(read(bytes.as_bytes()));
    }
    if let Some(copy) = viewed_bytes(key)? {
        return Ok(read(copy.as_bytes()));
    }
    match number::read(key)? {
        Number::Integer(integer) => Ok(convert::integer_key(integer)?.with_bytes(read)),
        Number::TooWide => Err(Error::integer_key_range().into()),
        Number::NotAnInteger => Err(Error::key_type(type_name(key)).into()),
    }
}

pub fn utf8<'a>(text: &'a Bound<'_, PyString>) -> Outcome<&'a [u8]> {
    match text.to_str() {
        Ok(text) => Ok(text.as_bytes()),
        Err(error) if error.is_instance_of::<PyUnicodeEncodeError>(text.py()) => {
            Err(Error::lone_surrogate().into())
        }
        Err(error) => Err(error.into()),
    }
}

/// Copies what a `memoryview` or another sequence of bytes shows, whatever its strides.
fn viewed_bytes<'py>(key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyBytes>>> {
    let py = key.py();
    if key.is_instance_of::<PyInt>() {
        return Ok(None);
    }
    let view = if key.is_instance_of::<PyMemoryView>() || key.is_instance_of::<PyByteArray>() {
        PyMemoryView::from(key)?
    } else {
        // NumPy's scalars export their raw storage too, but have no length.
        let Ok(view) = key.len().and_then(|_| PyMemoryView::from(key)) else {
            return Ok(None);
        };
        let format: String = view.getattr(intern!(py, "format"))?.extract()?;
        if !format.ends_with(['B', 'b', 'c']) {
            return Ok(None);
        }
        view
    };
    Ok(Some(
        view.call_method0(intern!(py, "tobytes"))?.cast_into()?,
    ))
}

/// The quick way to read the commonest keys. `None` leaves the key to `with_bytes`.
#[inline(always)]
pub fn with_plain_key<R>(key: Borrowed<'_, '_, PyAny>, read: impl FnOnce(&[u8]) -> R) -> Option<R> {
    match plain_bytes(key) {
        Some(bytes) => Some(read(bytes)),
        None => plain_integer(key).map(|integer| integer.with_bytes(read)),
    }
}

/// The bytes of an exact `bytes`, or of an exact `str` that has a UTF-8 form. It leaves no
/// exception set, and runs no Python code unless it gives `None`.
#[inline(always)]
pub fn plain_bytes<'a>(key: Borrowed<'a, '_, PyAny>) -> Option<&'a [u8]> {
    let mut length = 0;
    let mut start = ptr::null_mut();
    if key.is_exact_instance_of::<PyString>() {
        // SAFETY: `key` is a live `str` and the thread is attached.
        start = unsafe { ffi::PyUnicode_AsUTF8AndSize(key.as_ptr(), &mut length) }.cast_mut();
        if start.is_null() {
            // SAFETY: the thread is attached. `with_bytes` meets the error again and reports it.
            unsafe { ffi::PyErr_Clear() };
            return None;
        }
    } else if key.is_exact_instance_of::<PyBytes>() {
        // SAFETY: `key` is a live `bytes`, for which this call cannot fail.
        unsafe { ffi::PyBytes_AsStringAndSize(key.as_ptr(), &mut start, &mut length) };
    } else {
        return None;
    }
    // SAFETY: both types are immutable, and own these bytes for as long as `key` lives.
    Some(unsafe { slice::from_raw_parts(start.cast(), length as usize) })
}

/// The value of an exact `int` that fits in 64 signed bits.
#[inline(always)]
pub fn plain_integer(value: Borrowed<'_, '_, PyAny>) -> Option<i64> {
    if !value.is_exact_instance_of::<PyInt>() {
        return None;
    }
    let mut overflow = 0;
    // SAFETY: `value` is a live `int`, for which this call cannot fail.
    let integer = unsafe { ffi::PyLong_AsLongLongAndOverflow(value.as_ptr(), &mut overflow) };
    (overflow == 0).then_some(integer)
}
