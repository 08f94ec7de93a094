//! Hand-written entry points for the single-key calls. As a PyO3 function, `shard` would take 1.5
//! times as long. With the Python wrapper that such a function needs, it would take six times as
//! long.
//!
//! Each takes the place of a Python function. It answers a call on plain, valid arguments, and
//! passes any other, untouched, to that function. So it reports no error of its own.

use std::ffi::{CStr, CString};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use pyo3::ffi::{self, Py_ssize_t, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple, PyType};
use shardwise::internal::convert;

use crate::interpreter::{self, without_gc};
use crate::key::{integer, with_bytes};
use crate::router::Handle;

/// Each call's name and parameters.
const CALLS: [(&str, &[&CStr]); 8] = [
    ("shard", &[c"key", c"shards"]),
    ("xxh64", &[c"key"]),
    ("jump", &[c"hash", c"shards"]),
    ("shard", &[c"key"]),
    ("node", &[c"key"]),
    ("shard_of_hash", &[c"hash"]),
    ("replica_shards", &[c"key", c"n"]),
    ("replica_nodes", &[c"key", c"n"]),
];
const FIRST_METHOD: usize = 3;
const ENTRIES: [ffi::PyCFunctionFastWithKeywords; 8] = [
    entry::<0>, entry::<1>, entry::<2>, entry::<3>, entry::<4>, entry::<5>, entry::<6>, entry::<7>,
];

/// Puts the entry points in the place of a module's functions, or of the router's methods.
#[pyfunction]
pub fn install_fast_calls(owner: &Bound<'_, PyAny>) -> PyResult<()> {
    let py = owner.py();
    let mut calls = match owner.cast::<PyType>() {
        Ok(class) if class.is_subclass_of::<Handle>()? => FIRST_METHOD..CALLS.len(),
        _ => 0..FIRST_METHOD,
    };
    without_gc(py, || calls.try_for_each(|call| install(owner, call)))
}

fn install(owner: &Bound<'_, PyAny>, call: usize) -> PyResult<()> {
    let (name, parameters) = CALLS[call];
    let function = owner.getattr(name)?;
    let parameters = parameters.iter().map(|name| name.to_string_lossy());
    let parameters = parameters.collect::<Vec<_>>().join(", ");
    let text = function.getattr("__doc__")?;
    let definition = Box::leak(Box::new(ffi::PyMethodDef {
        ml_name: CString::new(name)?.into_raw(),
        ml_meth: ffi::PyMethodDefPointer {
            PyCFunctionFastWithKeywords: ENTRIES[call],
        },
        ml_flags: ffi::METH_FASTCALL | ffi::METH_KEYWORDS,
        ml_doc: CString::new(format!("{name}($self, {parameters})\n--\n\n{text}"))?.into_raw(),
    }));
    let module = function.getattr("__module__")?;
    // SAFETY: the definition is never freed, and a method's owner is a class.
    let entry = unsafe {
        let entry = match call {
            ..FIRST_METHOD => ffi::PyCFunction_NewEx(definition, owner.as_ptr(), module.as_ptr()),
            _ => ffi::PyDescr_NewMethod(owner.as_ptr().cast(), definition),
        };
        Bound::from_owned_ptr_or_err(owner.py(), entry)?
    };
    owner.setattr(format!("_{name}_in_python"), function)?;
    owner.setattr(name, entry)
}

unsafe extern "C" fn entry<const CALL: usize>(
    receiver: *mut PyObject,
    values: *const *mut PyObject,
    count: Py_ssize_t,
    names: *mut PyObject,
) -> *mut PyObject {
    let (name, parameters) = CALLS[CALL];
    let count = count as usize;
    // SAFETY: on an attached thread, CPython passes `count` values and then one for each name. It
    // has checked that a method's receiver is a router.
    unsafe {
        let py = Python::assume_attached();
        let receiver = Borrowed::from_ptr(py, receiver);
        let names = Borrowed::from_ptr_or_opt(py, names).map(|names| names.cast_unchecked());
        let is_whole = match &names {
            None => count == parameters.len(),
            Some(names) => parameters.get(count..).is_some_and(|rest| are(names, rest)),
        };
        let value = |index| Borrowed::from_ptr(py, *values.add(index));
        let answered = || answer::<CALL>(receiver, value);
        // After a panic, the Python function panics again, in its guard.
        if is_whole && let Ok(Some(result)) = catch_unwind(AssertUnwindSafe(answered)) {
            return result;
        }
        let result = pass_on(&receiver, name, value, count, names.as_deref());
        result.map(Bound::into_ptr).unwrap_or_else(|error| {
            error.restore(py);
            ptr::null_mut()
        })
    }
}

fn are(names: &Bound<'_, PyTuple>, parameters: &[&CStr]) -> bool {
    let mut pairs = names.iter_borrowed().zip(parameters);
    names.len() == parameters.len()
        // SAFETY: a keyword's name is a `str`, for which the call cannot fail.
        && pairs.all(|(name, parameter)| unsafe {
            ffi::PyUnicode_CompareWithASCIIString(name.as_ptr(), parameter.as_ptr()) == 0
        })
}

/// A new reference to the result, or `None` to leave the call to Python.
///
/// # Safety
/// A method's receiver is a router.
#[inline(always)]
unsafe fn answer<'a, 'py, const CALL: usize>(
    receiver: Borrowed<'a, 'py, PyAny>,
    value: impl Fn(usize) -> Borrowed<'a, 'py, PyAny>,
) -> Option<*mut PyObject> {
    let py = receiver.py();
    // SAFETY: only the methods call this.
    let router = || unsafe { receiver.cast_unchecked::<Handle>() }.get();
    let key_hash = || with_bytes(&value(0), |key| shardwise::xxh64(key)).ok();
    let given_hash = || convert::hash(integer(&value(0))?).ok();
    let jump = |hash| shardwise::jump(hash, integer(&value(1))?.try_into().ok()?).ok();
    let shard = match (CALLS[CALL].0, CALL) {
        ("shard", ..FIRST_METHOD) => jump(key_hash()?)?,
        ("jump", _) => jump(given_hash()?)?,
        ("shard", _) => with_bytes(&value(0), |key| router().core.try_shard(key).ok()).ok()??,
        ("shard_of_hash", _) => router().core.shard_of_hash(given_hash()?).ok()?,
        ("node", _) => {
            let index = with_bytes(&value(0), |key| router().core.node_index(key).ok());
            let name = &router().names[index.ok()?? as usize];
            return Some(name.clone_ref(py).into_ptr());
        }
        (name @ ("replica_shards" | "replica_nodes"), _) => {
            let (count, key) = (integer(&value(1))?, value(0));
            let answer = match name {
                "replica_shards" => router()._replica_shards(count, &key),
                _ => router()._replica_nodes(count, &key),
            };
            return Some(answer.ok()?.cast_into_exact::<PyList>().ok()?.into_ptr());
        }
        // SAFETY: the thread is attached. A null result passes on the exception that is set.
        _ => return Some(unsafe { ffi::PyLong_FromUnsignedLongLong(key_hash()?) }),
    };
    // SAFETY: as above.
    Some(unsafe { ffi::PyLong_FromUnsignedLong(shard.into()) })
}

/// Calls the Python function, with `count` positional values and then one for each name.
#[cold]
fn pass_on<'a, 'py>(
    receiver: &Bound<'py, PyAny>,
    call: &str,
    value: impl Fn(usize) -> Borrowed<'a, 'py, PyAny>,
    count: usize,
    names: Option<&Bound<'py, PyTuple>>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, function) = (receiver.py(), ["_", call, "_in_python"].concat());
    let (function, positional, named) = without_gc(py, || {
        let named = PyDict::new(py);
        for (name, index) in names.into_iter().flatten().zip(count..) {
            named.set_item(name, value(index))?;
        }
        let positional = PyTuple::new(py, (0..count).map(value))?;
        PyResult::Ok((receiver.getattr(function)?, positional, named))
    })?;
    interpreter::call(&function, &positional, Some(&named))
}
