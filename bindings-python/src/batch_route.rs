//! The route of many keys. The doc comments of its members are their docstrings.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use shardwise::internal::{Groups, OpenBatch};

use crate::cluster::Shared;
use crate::interpreter::without_gc;

type Object<'py> = Bound<'py, PyAny>;

/// Where one request reads and writes its keys, from `Cluster.route_many`.
///
/// Until it is closed, by `with` or `close()`, it holds the cluster's `settled_epoch` at its own
/// epoch, even if it is collected.
#[pyclass(module = "shardwise", frozen)]
pub struct BatchRoute {
    cluster: Arc<Shared>,
    open: OpenBatch,
    is_closed: AtomicBool,
}

impl BatchRoute {
    pub fn new(cluster: &Arc<Shared>, open: OpenBatch) -> Self {
        Self {
            cluster: Arc::clone(cluster),
            open,
            is_closed: AtomicBool::new(false),
        }
    }

    fn dict<'py>(&self, py: Python<'py>, map: Groups<'_>) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(py);
        for (home, positions) in map {
            dict.set_item(self.cluster.name(py, home), PyList::new(py, positions)?)?;
        }
        Ok(dict)
    }
}

#[pymethods]
impl BatchRoute {
    /// Each home to read from, with the positions of its keys. Every key is there once.
    #[getter]
    fn read<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        without_gc(py, || self.dict(py, self.open.read()))
    }

    /// Rounds of writes, each like `read`. Finish one before you begin the next.
    #[getter]
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        without_gc(py, || {
            let rounds = self.open.write().map(|round| self.dict(py, round));
            PyList::new(py, rounds.collect::<PyResult<Vec<_>>>()?)
        })
    }

    /// The epoch of the document that the route came from.
    #[getter]
    fn epoch(&self) -> u64 {
        self.open.epoch
    }

    /// End the route. Its fields can still be read, and closing it again is harmless.
    fn close(&self) {
        if !self.is_closed.swap(true, Ordering::Relaxed) {
            self.cluster.core.close_route(self.open.counter);
        }
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_kind, _error, _traceback, /))]
    fn __exit__(&self, _kind: &Object<'_>, _error: &Object<'_>, _traceback: &Object<'_>) {
        self.close();
    }

    fn __repr__(&self) -> String {
        let keys: usize = self.open.read().map(|(_, positions)| positions.len()).sum();
        format!("<BatchRoute(epoch={}, keys={keys})>", self.open.epoch)
    }
}
