//! The only ways in which Python code may run under Rust frames, and how the rest is kept out.
//!
//! Python code can give up the GIL. If the interpreter ends meanwhile, CPython before 3.14 ends the
//! thread with `pthread_exit`, which unwinds its stack, and Rust answers that by aborting.

use std::sync::OnceLock;
use std::{hint, mem, ptr, thread};

use pyo3::exceptions::PyImportError;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyTuple};

/// For work that makes any object but a string or a number. Up to CPython 3.11 that can start a
/// collection, which runs any `__del__`. `work` must keep the GIL.
pub fn without_gc<R>(_: Python<'_>, work: impl FnOnce() -> R) -> R {
    // Later versions collect only between bytecodes. In a build without a GIL, turning the
    // collector off would also affect every other thread.
    if cfg!(Py_3_12) {
        return work();
    }
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            if self.0 {
                // SAFETY: the thread is still attached.
                unsafe { ffi::PyGC_Enable() };
            }
        }
    }
    // SAFETY: the thread is attached.
    let _restore = Restore(unsafe { ffi::PyGC_Disable() } != 0);
    work()
}

/// For a C function that cannot be kept from running Python code. `call` gets it back, and must
/// call it as `extern "C-unwind"`. A thread that is ended there sleeps until the process exits, as
/// it does in CPython 3.14.
#[inline(always)]
pub fn call_into_python<F, R>(function: F, call: impl FnOnce(F) -> R) -> R {
    struct SleepForever;
    impl Drop for SleepForever {
        fn drop(&mut self) {
            loop {
                thread::park();
            }
        }
    }
    let if_unwound = SleepForever;
    // If the compiler saw that PyO3 declares the function as never unwinding, it would drop the guard.
    let result = call(hint::black_box(function));
    mem::forget(if_unwound);
    result
}

/// `function(*positional, **named)`.
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    positional: &Bound<'py, PyTuple>,
    named: Option<&Bound<'py, PyDict>>,
) -> PyResult<Bound<'py, PyAny>> {
    type Object = *mut PyObject;
    type Call = unsafe extern "C-unwind" fn(Object, Object, Object) -> Object;
    let named = named.map_or(ptr::null_mut(), Bound::as_ptr);
    // SAFETY: that is the function's signature, and it returns a new reference or null.
    unsafe {
        let call = mem::transmute::<*const (), Call>(ffi::PyObject_Call as _);
        let result = call_into_python(call, |f| f(function.as_ptr(), positional.as_ptr(), named));
        Bound::from_owned_ptr_or_err(function.py(), result)
    }
}

/// Calls `read` with the iterator's next item, if there is one. Freeing it can run a `__del__`.
#[inline(always)]
pub fn with_next<'py, R>(
    items: &Bound<'py, PyIterator>,
    read: impl FnOnce(&Bound<'py, PyAny>) -> PyResult<R>,
) -> PyResult<Option<R>> {
    type Next = unsafe extern "C-unwind" fn(*mut PyObject) -> *mut PyObject;
    type Release = unsafe extern "C-unwind" fn(*mut PyObject);
    // SAFETY: those are the functions' signatures. The first returns a new reference or null.
    unsafe {
        let next = mem::transmute::<*const (), Next>(ffi::PyIter_Next as _);
        let release = mem::transmute::<*const (), Release>(ffi::Py_DecRef as _);
        let item = call_into_python(next, |next| next(items.as_ptr()));
        let Some(borrowed) = Borrowed::from_ptr_or_opt(items.py(), item) else {
            return PyErr::take(items.py()).map_or(Ok(None), Err);
        };
        let result = read(&borrowed);
        call_into_python(release, |release| release(item));
        result.map(Some)
    }
}

/// PyO3 keeps the module's classes in statics, which two interpreters must not share.
pub fn refuse_a_second_interpreter(_: Python<'_>) -> PyResult<()> {
    static FIRST: OnceLock<i64> = OnceLock::new();
    // SAFETY: the thread is attached.
    let current = unsafe { ffi::PyInterpreterState_GetID(ffi::PyInterpreterState_Get()) };
    if *FIRST.get_or_init(|| current) == current {
        return Ok(());
    }
    Err(PyImportError::new_err(
        "shardwise can be imported in only one interpreter of a process",
    ))
}
