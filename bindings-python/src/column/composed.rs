//! Batches that Python puts together from other batches.

use pyo3::prelude::*;

/// A NumPy array of `datetime64`, which has no buffer of its own.
#[pyclass(module = "shardwise._native", frozen)]
pub struct Times {
    /// A `memoryview` of the array as integers, which `is_key_buffer` has taken.
    pub ticks: Py<PyAny>,
    /// In nanoseconds.
    pub tick: i64,
}

#[pymethods]
impl Times {
    #[new]
    fn new(ticks: Py<PyAny>, tick: i64) -> Self {
        Self { ticks, tick }
    }

    fn __len__(&self, py: Python<'_>) -> PyResult<usize> {
        self.ticks.bind(py).len()
    }
}

/// Keys of several columns, with a batch for each column. There is at least one.
#[pyclass(module = "shardwise._native", frozen)]
pub struct Rows(pub Vec<Py<PyAny>>);

#[pymethods]
impl Rows {
    #[new]
    fn new(columns: Vec<Py<PyAny>>) -> Self {
        Self(columns)
    }

    fn __len__(&self, py: Python<'_>) -> PyResult<usize> {
        self.0[0].bind(py).len()
    }
}
