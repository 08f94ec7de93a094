//! Hand-written entry points for the single-key calls.
//!
//! PyO3's argument handling costs about as much as a lookup. Each entry point here answers a
//! positional call on plain, valid arguments, and passes every other call, untouched, to the
//! function that PyO3 generated. So it reports no error of its own.

use std::ffi::CString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::{mem, slice};

use pyo3::exceptions::PyImportError;
use pyo3::ffi::{self, Py_ssize_t, PyCFunctionFastWithKeywords, PyObject};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyCFunction, PyInt};
use shardwise::Topology;

use crate::error::guard;
use crate::key::{plain_integer, with_plain_key};
use crate::router::Router;

const SHARD: usize = 0;
const XXH64: usize = 1;
const ROUTER_SHARD: usize = 2;
const ROUTER_NODE: usize = 3;
const CONVENTION: i32 = ffi::METH_FASTCALL | ffi::METH_KEYWORDS;

/// PyO3's function for each of the calls above.
static GENERAL: [OnceLock<PyCFunctionFastWithKeywords>; 4] = [const { OnceLock::new() }; 4];

/// Ready-made results. CPython shares only the numbers to 256, and its test for those goes either
/// way at random for shards, which stalls the processor until the whole lookup has finished.
static SHARD_NUMBERS: PyOnceLock<Vec<Py<PyInt>>> = PyOnceLock::new();
const READY_SHARDS: u32 = 4096;

/// Puts the entry points in the place of the module's functions and the class's methods.
pub fn install(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    let numbers = (0..READY_SHARDS).map(|shard| PyInt::new(py, shard).unbind());
    SHARD_NUMBERS.get_or_init(py, || numbers.collect());

    let module_name = module.name()?;
    for (name, definition) in [
        ("shard", define::<SHARD>(module.getattr("shard")?)?),
        ("xxh64", define::<XXH64>(module.getattr("xxh64")?)?),
    ] {
        // SAFETY: the definition is never freed, and the call returns a new reference or null.
        let function = unsafe {
            let function =
                ffi::PyCFunction_NewEx(definition, module.as_ptr(), module_name.as_ptr());
            Bound::from_owned_ptr_or_err(py, function)
        };
        module.setattr(name, function?)?;
    }

    // Only a bound method gives away its C function.
    let router = guard(|| Router::build(py, || shardwise::Router::new(Topology::shards(1))))?;
    let router = Bound::new(py, router)?.into_any();
    let class = router.get_type();
    for (name, definition) in [
        ("shard", define::<ROUTER_SHARD>(router.getattr("shard")?)?),
        ("node", define::<ROUTER_NODE>(router.getattr("node")?)?),
    ] {
        // SAFETY: as above.
        let method = unsafe {
            Bound::from_owned_ptr_or_err(
                py,
                ffi::PyDescr_NewMethod(class.as_type_ptr(), definition),
            )
        };
        class.setattr(name, method?)?;
    }
    Ok(())
}

/// Defines an entry point with the name and docstring of `general`, which it falls back on.
fn define<const CALL: usize>(general: Bound<'_, PyAny>) -> PyResult<*mut ffi::PyMethodDef> {
    let general = general.cast_into::<PyCFunction>()?;
    // SAFETY: `general` is a built-in function, whose flags tell its C function's true type.
    let function = unsafe {
        if ffi::PyCFunction_GetFlags(general.as_ptr()) & !ffi::METH_STATIC != CONVENTION {
            return Err(PyImportError::new_err(
                "PyO3 has changed its calling convention",
            ));
        }
        ffi::PyCFunction_GetFunction(general.as_ptr()).map(|function| {
            mem::transmute::<ffi::PyCFunction, PyCFunctionFastWithKeywords>(function)
        })
    };
    // On a second import `general` is the entry point itself, and the first one stays.
    GENERAL[CALL].get_or_init(|| function.expect("a built-in function has a C function"));

    let name = general.getattr("__name__")?.to_string();
    let (signature, text) = (
        general.getattr("__text_signature__")?,
        general.getattr("__doc__")?,
    );
    let docstring = format!("{name}{signature}\n--\n\n{text}");
    Ok(Box::into_raw(Box::new(ffi::PyMethodDef {
        ml_name: CString::new(name)?.into_raw(),
        ml_meth: ffi::PyMethodDefPointer {
            PyCFunctionFastWithKeywords: entry::<CALL>,
        },
        ml_flags: CONVENTION,
        ml_doc: CString::new(docstring)?.into_raw(),
    })))
}

unsafe extern "C" fn entry<const CALL: usize>(
    receiver: *mut PyObject,
    arguments: *const *mut PyObject,
    count: Py_ssize_t,
    keywords: *mut PyObject,
) -> *mut PyObject {
    if keywords.is_null() && count > 0 {
        // SAFETY: CPython passes `count` arguments, on an attached thread, and has checked that a
        // method's receiver is of its class. After a panic the general function panics in its guard.
        let answered = catch_unwind(AssertUnwindSafe(|| unsafe {
            answer::<CALL>(receiver, slice::from_raw_parts(arguments, count as usize))
        }));
        if let Ok(Some(result)) = answered {
            return result;
        }
    }
    let general = GENERAL[CALL]
        .get()
        .expect("set before the entry point is defined");
    // SAFETY: it has the same calling convention, and gets the same arguments.
    unsafe { general(receiver, arguments, count, keywords) }
}

/// A new reference to the result, or `None` to leave the call to the general function.
///
/// # Safety
/// The thread is attached, every pointer is to a live object, and a method's receiver is a `Router`.
#[inline(always)]
unsafe fn answer<const CALL: usize>(
    receiver: *mut PyObject,
    arguments: &[*mut PyObject],
) -> Option<*mut PyObject> {
    // SAFETY: all of this is the caller's promise.
    unsafe {
        let py = Python::assume_attached();
        let object = |pointer| Borrowed::from_ptr(py, pointer);
        let router = || object(receiver).cast_unchecked::<Router>().get();
        match (CALL, arguments) {
            (SHARD, &[key, shards]) => {
                // The hash comes first, so that the count is read while it is worked out.
                let hash = with_plain_key(object(key), |key| shardwise::xxh64(key))?;
                let shards = plain_integer(object(shards))?.try_into().ok()?;
                Some(shard_number(py, shardwise::jump(hash, shards).ok()?))
            }
            (XXH64, &[key]) => {
                let hash = with_plain_key(object(key), |key| shardwise::xxh64(key))?;
                Some(ffi::PyLong_FromUnsignedLongLong(hash))
            }
            (ROUTER_SHARD, &[key]) => {
                let shard = with_plain_key(object(key), |key| router().core.shard(key))?;
                Some(shard_number(py, shard))
            }
            (ROUTER_NODE, &[key]) => {
                let shard = with_plain_key(object(key), |key| router().core.shard(key))?;
                Some(router().names.get(shard as usize)?.clone_ref(py).into_ptr())
            }
            _ => None,
        }
    }
}

#[inline(always)]
fn shard_number(py: Python<'_>, shard: u32) -> *mut PyObject {
    let ready = SHARD_NUMBERS
        .get(py)
        .and_then(|numbers| numbers.get(shard as usize));
    match ready {
        Some(number) => number.clone_ref(py).into_ptr(),
        // SAFETY: the thread is attached. A null result passes on the exception that is set.
        None => unsafe { ffi::PyLong_FromUnsignedLong(shard.into()) },
    }
}
