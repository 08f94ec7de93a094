//! Hand-written entry points for the calls on one key or a few. As a PyO3 function, `shard` would take 1.5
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
use pyo3::types::{PyDict, PyFloat, PyTuple, PyType};
use shardwise::internal::convert;

use crate::cluster::ClusterHandle;
use crate::few_keys;
use crate::interpreter::{self, without_gc};
use crate::key::{any_columns, integer, with_key};
use crate::router::Handle;

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Module,
    Router,
    Cluster,
}

/// Each call's owner, its name, the parameters that it takes here, and the rest of its signature.
const CALLS: [(Owner, &str, &[&CStr], &str); 16] = [
    (Owner::Module, "shard", &[c"key", c"shards"], ""),
    (Owner::Module, "xxh64", &[c"key"], ""),
    (Owner::Module, "jump", &[c"hash", c"shards"], ""),
    (
        Owner::Module,
        "shard_many",
        &[c"keys", c"shards"],
        ", *, threads=1, into=None",
    ),
    (Owner::Router, "shard", &[c"key"], ""),
    (Owner::Router, "node", &[c"key"], ""),
    (Owner::Router, "shard_of_hash", &[c"hash"], ""),
    (Owner::Router, "replica_shards", &[c"key", c"n"], ""),
    (Owner::Router, "replica_nodes", &[c"key", c"n"], ""),
    (
        Owner::Router,
        "shard_many",
        &[c"keys"],
        ", *, threads=1, into=None",
    ),
    (Owner::Router, "node_many", &[c"keys"], ", *, threads=1"),
    (Owner::Router, "replica_shards_many", &[c"keys", c"n"], ""),
    (Owner::Router, "replica_nodes_many", &[c"keys", c"n"], ""),
    (Owner::Cluster, "route", &[c"key", c"replicas"], "=1"),
    (Owner::Cluster, "route_many", &[c"keys", c"replicas"], "=1"),
    (Owner::Cluster, "acquire", &[c"key", c"max_load"], "=1.25"),
];
const ENTRIES: [ffi::PyCFunctionFastWithKeywords; 16] = [
    entry::<0>,
    entry::<1>,
    entry::<2>,
    entry::<3>,
    entry::<4>,
    entry::<5>,
    entry::<6>,
    entry::<7>,
    entry::<8>,
    entry::<9>,
    entry::<10>,
    entry::<11>,
    entry::<12>,
    entry::<13>,
    entry::<14>,
    entry::<15>,
];

/// Puts the entry points in the place of a module's functions, or of a class's methods.
#[pyfunction]
pub fn install_fast_calls(owner: &Bound<'_, PyAny>) -> PyResult<()> {
    let kind = match owner.cast::<PyType>() {
        Ok(class) if class.is_subclass_of::<Handle>()? => Owner::Router,
        Ok(class) if class.is_subclass_of::<ClusterHandle>()? => Owner::Cluster,
        _ => Owner::Module,
    };
    few_keys::prepare(owner.py())?;
    let mut calls = (0..CALLS.len()).filter(|&call| CALLS[call].0 == kind);
    without_gc(owner.py(), || {
        calls.try_for_each(|call| install(owner, call))
    })
}

fn install(owner: &Bound<'_, PyAny>, call: usize) -> PyResult<()> {
    let (kind, name, parameters, rest) = CALLS[call];
    let function = owner.getattr(name)?;
    let parameters = parameters.iter().map(|name| name.to_string_lossy());
    let parameters = parameters.collect::<Vec<_>>().join(", ") + rest;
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
        let entry = match kind {
            Owner::Module => ffi::PyCFunction_NewEx(definition, owner.as_ptr(), module.as_ptr()),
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
    let (_, name, parameters, rest) = CALLS[CALL];
    let required = parameters.len() - usize::from(rest.starts_with('='));
    let count = count as usize;
    // SAFETY: on an attached thread, CPython passes `count` values and then one for each name. It
    // has checked that a method's receiver is of its class.
    unsafe {
        let py = Python::assume_attached();
        let receiver = Borrowed::from_ptr(py, receiver);
        let names =
            Borrowed::from_ptr_or_opt(py, names).map(|names| names.cast_unchecked::<PyTuple>());
        let given = count + names.as_ref().map_or(0, |names| names.len());
        let is_whole = (required..=parameters.len()).contains(&given)
            && (names.as_ref()).is_none_or(|names| are(names, &parameters[count..]));
        let value = |index| Borrowed::from_ptr(py, *values.add(index));
        let answered = || answer::<CALL>(receiver, value, given);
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
    // SAFETY: a keyword's name is a `str`, for which the call cannot fail.
    pairs.all(|(name, parameter)| unsafe {
        ffi::PyUnicode_CompareWithASCIIString(name.as_ptr(), parameter.as_ptr()) == 0
    })
}

/// A new reference to the result, or `None` to leave the call to Python.
///
/// # Safety
/// A method's receiver is of its class.
#[inline(always)]
unsafe fn answer<'a, 'py, const CALL: usize>(
    receiver: Borrowed<'a, 'py, PyAny>,
    value: impl Fn(usize) -> Borrowed<'a, 'py, PyAny>,
    given: usize,
) -> Option<*mut PyObject> {
    let py = receiver.py();
    // SAFETY: only a router's methods call this.
    let router = || unsafe { receiver.cast_unchecked::<Handle>() }.get();
    // SAFETY: only a cluster's methods call this.
    let cluster = || unsafe { receiver.cast_unchecked::<ClusterHandle>() }.get();
    let replicas = || {
        if given > 1 {
            integer(&value(1))
        } else {
            Some(1)
        }
    };
    let key_hash = || with_key(&value(0), any_columns, |key| shardwise::xxh64(key)).ok();
    let given_hash = || convert::hash(integer(&value(0))?).ok();
    let jump = |hash| shardwise::jump(hash, integer(&value(1))?.try_into().ok()?).ok();
    let shard = match (CALLS[CALL].1, CALLS[CALL].0) {
        ("shard", Owner::Module) => jump(key_hash()?)?,
        ("jump", _) => jump(given_hash()?)?,
        ("shard", _) => router().shard(&value(0)).ok()?,
        ("shard_of_hash", _) => router().core.shard_of_hash(given_hash()?).ok()?,
        ("node", _) => {
            let name = &router().names[router().node_index(&value(0)).ok()? as usize];
            return Some(name.clone_ref(py).into_ptr());
        }
        ("node_many", _) => {
            let indexes =
                few_keys::look_up(&value(0), |key| Some([router().node_index(key).ok()?]))?;
            return Some(router().named(py, &indexes).ok()?.into_ptr());
        }
        ("shard_many", Owner::Module) => {
            let shards = convert::shard_count(integer(&value(1))?).ok()?;
            let shard = |key: &_| with_key(key, any_columns, |key| shardwise::shard(key, shards));
            let shards = few_keys::look_up(&value(0), |key| Some([shard(key).ok()?.ok()?]))?;
            return Some(few_keys::array(py, &shards)?.into_ptr());
        }
        ("shard_many", _) => {
            let shards = few_keys::look_up(&value(0), |key| Some([router().shard(key).ok()?]))?;
            return Some(few_keys::array(py, &shards)?.into_ptr());
        }
        (name @ ("replica_shards_many" | "replica_nodes_many"), _) => {
            let to_nodes = name == "replica_nodes_many";
            let found = router().few_replicas_many(&value(0), integer(&value(1))?, to_nodes)?;
            return Some(found.into_ptr());
        }
        (name @ ("replica_shards" | "replica_nodes"), _) => {
            let list = router().replicas(&value(0), integer(&value(1))?, name == "replica_nodes");
            return Some(list.ok()?.into_ptr());
        }
        ("route", _) => {
            let route = cluster().open_route(&value(0), replicas()?).ok()?;
            return Some(Bound::new(py, route).ok()?.into_ptr());
        }
        ("route_many", _) => {
            let route = cluster()
                .open_short_batch(few_keys::items(&value(0))?, replicas()?)
                .ok()?;
            return Some(Bound::new(py, route).ok()?.into_ptr());
        }
        ("acquire", _) => {
            let max_load = match given {
                1 => shardwise::DEFAULT_MAX_LOAD,
                _ => value(1).cast_exact::<PyFloat>().ok()?.value(),
            };
            let lease = cluster().open_lease(&value(0), max_load).ok()?;
            return Some(Bound::new(py, lease).ok()?.into_ptr());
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
