//! The one guard that turns the core's errors, and panics, into Python exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::prelude::*;
use shardwise::Error;

pub type Outcome<T> = Result<T, Failure>;

pub enum Failure {
    Core(Error),
    /// A count that is not a number of the right kind: a `TypeError` whatever its code.
    Mistyped(Error),
    Python(PyErr),
}

impl Failure {
    /// Names the key of a batch that failed.
    pub fn at_index(self, index: usize) -> Self {
        match self {
            Self::Core(error) => Self::Core(error.at_index(index)),
            other => other,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Core(error) => exception(&error, false),
            Failure::Mistyped(error) => exception(&error, true),
            Failure::Python(error) => error,
        }
    }
}

#[cold]
fn exception(error: &Error, mistyped: bool) -> PyErr {
    let fields = (
        error.code().name(),
        error.to_string(),
        error.index(),
        mistyped,
    );
    Python::attach(|py| {
        py.import("shardwise._errors")
            .and_then(|errors| errors.call_method1("exception", fields))
            .map_or_else(|failed| failed, PyErr::from_value)
    })
}

/// Left to PyO3, a panic becomes a `BaseException`, which a server's handlers do not catch.
#[inline]
pub fn guard<T>(call: impl FnOnce() -> Outcome<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(call))
        .unwrap_or_else(|panic| Err(Error::from_panic(panic).into()))
        .map_err(PyErr::from)
}

pub fn type_name(value: &Bound<'_, PyAny>) -> String {
    let name = value.get_type().fully_qualified_name();
    name.map_or_else(|_| "object".to_owned(), |name| name.to_string())
}

#[pyfunction]
pub fn _panic() -> PyResult<()> {
    guard(|| panic!("deliberate panic"))
}
