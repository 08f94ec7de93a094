//! The base class of `shardwise.Cluster`, and its routes and leases. The doc comments of their public
//! members are their docstrings.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyType};
use shardwise::internal::{
    CopiedKeys, ForkSafeCluster, OpenRoute, PlainKey, convert, quoted, set_down_json,
};
use shardwise::{Cluster, Error, Keys, Result, Router};

use crate::batch::with_keys;
use crate::batch_route::BatchRoute;
use crate::failure::{Answer, guard};
use crate::interpreter::without_gc;
use crate::key;
use crate::router::{Handle, key_columns};

type Object<'py> = Bound<'py, PyAny>;

pub struct Shared {
    pub core: ForkSafeCluster,
    /// By the homes' numbers. Each is made once, so that a route makes no string.
    names: Mutex<Vec<Py<PyString>>>,
}

impl Shared {
    pub fn name(&self, py: Python<'_>, home: u32) -> Py<PyString> {
        // A thread that holds or awaits this lock stays attached, so a fork never finds it locked.
        let mut names = self.names.lock().unwrap_or_else(PoisonError::into_inner);
        for number in names.len() as u32..=home {
            let name = self.core.home_name(number).unwrap_or_default();
            names.push(PyString::new(py, name).unbind());
        }
        names[home as usize].clone_ref(py)
    }

    fn list<'py>(&self, py: Python<'py>, homes: &[u32]) -> PyResult<Bound<'py, PyList>> {
        without_gc(py, || {
            PyList::new(py, homes.iter().map(|&home| self.name(py, home)))
        })
    }
}

#[pyclass(module = "shardwise._native", frozen, subclass)]
#[derive(Clone)]
pub struct ClusterHandle(Arc<Shared>);

impl ClusterHandle {
    #[inline(always)]
    fn with_key<R>(
        &self,
        key: &Object<'_>,
        read: impl FnOnce(&PlainKey<'_>) -> Result<R>,
    ) -> Result<R> {
        let columns = || self.0.core.agreed(Router::key_column_count).flatten();
        key::with_key(key, columns, read)?
    }

    #[inline]
    pub fn open_route(&self, key: &Object<'_>, replicas: i128) -> Result<Route> {
        let count = convert::replica_count(replicas)?;
        Ok(Route {
            open: self.with_key(key, |key| self.0.core.open_route(key, count))?,
            cluster: Arc::clone(&self.0),
            is_closed: AtomicBool::new(false),
        })
    }

    #[inline]
    pub fn open_lease(&self, key: &Object<'_>, max_load: f64) -> Result<Lease> {
        Ok(Lease {
            home: self.with_key(key, |key| self.0.core.open_lease(key, max_load))?,
            cluster: Arc::clone(&self.0),
            is_closed: AtomicBool::new(false),
        })
    }

    /// For keys that are so few that they are routed with the GIL held.
    pub fn open_short_batch<'py>(
        &self,
        keys: impl Iterator<Item = Object<'py>>,
        replicas: i128,
    ) -> Result<BatchRoute> {
        let mut copies = CopiedKeys::default();
        for key in keys {
            self.with_key(&key, |key| copies.push(key))?;
        }
        self.open_batch(&copies, replicas)
    }

    fn open_batch(&self, keys: &impl Keys, replicas: i128) -> Result<BatchRoute> {
        let count = convert::replica_count(replicas)?;
        let open = self.0.core.route_many_with_replicas(keys, count)?;
        Ok(BatchRoute::new(&self.0, open.into()))
    }
}

#[pymethods]
impl ClusterHandle {
    #[new]
    fn copy(built: &Self) -> Self {
        built.clone()
    }

    #[classmethod]
    fn _from_json<'py>(class: &Bound<'py, PyType>, json: &Object<'py>) -> Answer<'py> {
        let py = json.py();
        guard(py, || {
            let json = key::json(json)?;
            let core = py.detach(|| Cluster::from_json(json))?.into();
            let names = Mutex::default();
            let built = Self(Arc::new(Shared { core, names }));
            let base = py.get_type::<Self>();
            without_gc(py, || base.call_method1("__new__", (class, built)))
                .map_err(|_| Error::out_of_memory())
        })
    }

    /// Runs without the GIL, so that other threads route while a topology is built.
    fn _update<'py>(&self, json: &Object<'py>) -> Answer<'py> {
        let update = |text: &[u8]| json.py().detach(|| self.0.core.update(text));
        guard(json.py(), || update(key::json(json)?))
    }

    /// Runs without the GIL, as `_update` does.
    fn _set_down<'py>(&self, json: &Object<'py>) -> Answer<'py> {
        let set_down = |text: &[u8]| json.py().detach(|| set_down_json(&self.0.core, text));
        guard(json.py(), || set_down(key::json(json)?))
    }

    /// The epoch of the document in force.
    #[getter]
    fn epoch(&self) -> u64 {
        self.0.core.epoch()
    }

    /// The lowest epoch of any open route, or else `epoch`. A service reports this.
    #[getter]
    fn settled_epoch(&self) -> u64 {
        self.0.core.settled_epoch()
    }

    /// Sixteen digits that tell apart documents with one epoch. A service reports this too.
    #[getter]
    fn fingerprint(&self) -> String {
        self.0.core.fingerprint()
    }

    /// How far a migration has come; "steady" if there is none.
    #[getter]
    fn phase(&self) -> &'static str {
        self.0.core.phase().name()
    }

    fn _homes<'py>(&self, py: Python<'py>) -> Answer<'py> {
        guard(py, || Ok(self.0.core.homes()))
    }

    fn _loads<'py>(&self, py: Python<'py>) -> Answer<'py> {
        guard(py, || Ok(self.0.core.loads()))
    }

    fn __repr__(&self) -> String {
        format!("<{:?}>", *self.0.core)
    }

    fn _router_fingerprint(&self) -> String {
        self.0.core.router().fingerprint().into()
    }

    fn _new_router<'py>(&self, kind: &Bound<'py, PyType>) -> Answer<'py> {
        let router = self.0.core.router();
        guard(kind.py(), || Handle::build(kind, || Ok(router)))
    }

    fn _key_columns<'py>(&self, py: Python<'py>) -> Answer<'py> {
        guard(py, || {
            Ok(self.0.core.agreed(key_columns).unwrap_or_default())
        })
    }

    fn _route<'py>(&self, key: &Object<'py>, replicas: i128) -> Answer<'py> {
        guard(key.py(), || self.open_route(key, replicas))
    }

    fn _route_many<'py>(&self, batch: &Object<'py>, replicas: i128) -> Answer<'py> {
        guard(batch.py(), || {
            with_keys(batch, |keys| self.open_batch(keys, replicas))
        })
    }

    fn _acquire<'py>(&self, key: &Object<'py>, max_load: f64) -> Answer<'py> {
        guard(key.py(), || self.open_lease(key, max_load))
    }
}

/// Where one request reads and writes its key, from `Cluster.route`.
///
/// Until it is closed, by `with` or `close()`, it holds the cluster's `settled_epoch` at its own
/// epoch, even if it is collected.
#[pyclass(module = "shardwise", frozen)]
pub struct Route {
    cluster: Arc<Shared>,
    open: OpenRoute,
    is_closed: AtomicBool,
}

#[pymethods]
impl Route {
    /// The homes to read from, best first, without those that are down. There is at least one.
    #[getter]
    fn read<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.cluster.list(py, self.open.read())
    }

    /// Every home that must have the key, down or not. Write to them in this order.
    #[getter]
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.cluster.list(py, self.open.write())
    }

    /// In the `copy` phase, the homes that gain the key. Otherwise it is empty.
    #[getter]
    fn copy_to<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.cluster.list(py, self.open.copy_to())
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
        let names = |homes: &[u32]| {
            let name = |&home: &u32| quoted(self.cluster.core.home_name(home).unwrap_or_default());
            Vec::from_iter(homes.iter().map(name)).join(", ")
        };
        let (read, write) = (names(self.open.read()), names(self.open.write()));
        format!(
            "<Route(epoch={}, read=[{read}], write=[{write}])>",
            self.open.epoch
        )
    }
}

/// One request's place on a home, from `Cluster.acquire`. It counts until it is closed, by `with` or
/// `close()`.
#[pyclass(module = "shardwise", frozen)]
pub struct Lease {
    cluster: Arc<Shared>,
    home: u32,
    is_closed: AtomicBool,
}

#[pymethods]
impl Lease {
    /// Where to send the request.
    #[getter]
    fn home(&self, py: Python<'_>) -> Py<PyString> {
        self.cluster.name(py, self.home)
    }

    /// End the lease. Closing it again is harmless.
    fn close(&self) {
        if !self.is_closed.swap(true, Ordering::Relaxed) {
            self.cluster.core.close_lease(self.home);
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
        let home = self.cluster.core.home_name(self.home);
        format!("<Lease({})>", quoted(home.unwrap_or_default()))
    }
}
