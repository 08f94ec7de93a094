//! The content of a `str`, a `bytes` or an `int`.

use std::ffi::c_char;
use std::{mem, ptr, slice};

use pyo3::exceptions::PyMemoryError;
use pyo3::ffi::{self, Py_ssize_t, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyInt, PyString};
use shardwise::{Error, Result};

use crate::interpreter::{call_into_python, without_gc};

/// `None` unless the key is a `bytes` or a `str`, and of no subclass.
#[inline(always)]
pub fn exact_bytes<'a>(key: &'a Bound<'_, PyAny>) -> Option<Result<&'a [u8]>> {
    if key.is_exact_instance_of::<PyBytes>() {
        Some(Ok(content(key)))
    } else {
        key.is_exact_instance_of::<PyString>().then(|| utf8(key))
    }
}

/// As [`exact_bytes`], for a subclass too.
pub fn bytes<'a>(key: &'a Bound<'_, PyAny>) -> Option<Result<&'a [u8]>> {
    if key.is_instance_of::<PyString>() {
        Some(utf8(key))
    } else {
        key.is_instance_of::<PyBytes>().then(|| Ok(content(key)))
    }
}

#[inline(always)]
fn content<'a>(bytes: &'a Bound<'_, PyAny>) -> &'a [u8] {
    let (mut start, mut length) = (ptr::null_mut(), 0);
    // SAFETY: for a `bytes` the call cannot fail, and what it gives lives as long and never changes.
    unsafe {
        ffi::PyBytes_AsStringAndSize(bytes.as_ptr(), &mut start, &mut length);
        slice::from_raw_parts(start.cast(), length as usize)
    }
}

#[inline(always)]
fn utf8<'a>(text: &'a Bound<'_, PyAny>) -> Result<&'a [u8]> {
    type AsUtf8 = unsafe extern "C-unwind" fn(*mut PyObject, *mut Py_ssize_t) -> *const c_char;
    let mut length = 0;
    // SAFETY: that is the function's signature, and a `str` keeps its UTF-8 for as long as it lives.
    unsafe {
        let function = mem::transmute::<*const (), AsUtf8>(ffi::PyUnicode_AsUTF8AndSize as _);
        // It makes an exception for a lone surrogate, which can start a collection.
        let start = call_into_python(function, |as_utf8| as_utf8(text.as_ptr(), &mut length));
        if start.is_null() {
            return Err(encoding_error(text.py()));
        }
        Ok(slice::from_raw_parts(start.cast(), length as usize))
    }
}

#[cold]
fn encoding_error(py: Python<'_>) -> Error {
    match without_gc(py, || PyErr::fetch(py).is_instance_of::<PyMemoryError>(py)) {
        true => Error::out_of_memory(),
        false => Error::lone_surrogate(),
    }
}

/// The value of an `int` of 64 bits, signed or unsigned. A `bool` is not a number here.
#[inline(always)]
pub fn integer(value: &Bound<'_, PyAny>) -> Option<i128> {
    let is_subclass = || value.is_instance_of::<PyInt>() && !value.is_instance_of::<PyBool>();
    if !value.is_exact_instance_of::<PyInt>() && !is_subclass() {
        return None;
    }
    let mut overflow = 0;
    // SAFETY: for an `int` the call cannot fail, and looks up no method.
    let signed = unsafe { ffi::PyLong_AsLongLongAndOverflow(value.as_ptr(), &mut overflow) };
    match overflow {
        0 => Some(signed.into()),
        _ => without_gc(value.py(), || value.extract::<u64>().ok()).map(i128::from),
    }
}
