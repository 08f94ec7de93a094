//! The one guard, which returns the core's errors, and panics, as values for Python to raise.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use shardwise::Error;
use shardwise::internal::escaped;

use crate::interpreter::without_gc;

/// A result or a [`Failure`]. It is an `Err` only if Python has no memory for either.
pub type Answer<'py> = PyResult<Bound<'py, PyAny>>;

#[pyclass(module = "shardwise._native", frozen)]
pub struct Failure(pub Error);

#[pymethods]
impl Failure {
    #[getter]
    fn code(&self) -> &str {
        self.0.code().name()
    }

    #[getter]
    fn message(&self) -> String {
        self.0.to_string()
    }

    #[getter]
    fn index(&self) -> Option<usize> {
        self.0.index()
    }
}

/// Left to PyO3, a panic becomes a `BaseException`, which a server's handlers do not catch.
pub fn guard<'py, T: IntoPyObject<'py>>(
    py: Python<'py>,
    call: impl FnOnce() -> shardwise::Result<T>,
) -> Answer<'py> {
    let answer = || call().map(|value| without_gc(py, || value.into_bound_py_any(py)));
    catch_unwind(AssertUnwindSafe(answer))
        .unwrap_or_else(|panic| Err(Error::from_panic(panic)))
        .unwrap_or_else(|error| without_gc(py, || Failure(error).into_bound_py_any(py)))
}

/// The core's words for an argument that Python could not make plain.
#[pyfunction]
pub fn refusal<'py>(py: Python<'py>, argument: &str, got: &str) -> Answer<'py> {
    let got = escaped(got);
    let error = match argument {
        "shards" => Error::shard_count(got),
        "shard" => Error::shard_number(got),
        "replicas" => Error::replica_count(got),
        "threads" => Error::thread_count(got),
        "max_load" => Error::max_load(got),
        "table" => crate::column::not_a_column(got),
        _ => Error::key_type(got),
    };
    guard::<()>(py, || Err(error))
}

#[pyfunction]
pub fn _panic(py: Python<'_>) -> Answer<'_> {
    guard::<()>(py, || panic!("deliberate panic"))
}
