//! The base class of `shardwise.Router`, which holds the core's router. The doc comments of
//! its public members are their docstrings.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyType};
use shardwise::internal::{FEW_REPLICAS, JsonChanges, PlainKey, convert};
use shardwise::{Error, Result, Router};

use crate::batch;
use crate::failure::{Answer, guard};
use crate::few_keys;
use crate::interpreter::without_gc;
use crate::key;

type Object<'py> = Bound<'py, PyAny>;

#[pyclass(module = "shardwise._native", frozen, subclass)]
#[derive(Clone)]
pub struct Handle {
    pub core: Router,
    /// Made once, so that a lookup makes no string.
    pub names: Arc<[Py<PyString>]>,
}

impl Handle {
    /// Makes an instance of `class`. A large ring takes a while, so `make` runs without the GIL.
    pub fn build<'py>(
        class: &Bound<'py, PyType>,
        make: impl FnOnce() -> Result<Router> + Send,
    ) -> Result<Object<'py>> {
        let py = class.py();
        let core = py.detach(make)?;
        let instance = without_gc(py, || {
            let name = |name: &String| Ok(PyString::from_bytes(py, name.as_bytes())?.unbind());
            let names = core.nodes().iter().map(name).collect::<PyResult<_>>()?;
            py.get_type::<Self>()
                .call_method1("__new__", (class, Self { core, names }))
        });
        instance.map_err(|_| Error::out_of_memory())
    }

    fn build_from<'py>(
        class: &Bound<'py, PyType>,
        json: &Object<'py>,
        make: impl FnOnce(&[u8]) -> Result<Router> + Send,
    ) -> Answer<'py> {
        guard(class.py(), || {
            let json = key::json(json)?;
            Self::build(class, || make(json))
        })
    }

    #[inline(always)]
    pub fn with_key<R>(
        &self,
        key: &Object<'_>,
        read: impl FnOnce(&PlainKey<'_>) -> Result<R>,
    ) -> Result<R> {
        key::with_key(key, || self.core.key_column_count(), read)?
    }

    #[inline(always)]
    pub fn shard(&self, key: &Object<'_>) -> Result<u32> {
        self.with_key(key, |key| self.core.try_shard(key))
    }

    #[inline(always)]
    pub fn node_index(&self, key: &Object<'_>) -> Result<u32> {
        self.with_key(key, |key| self.core.node_index(key))
    }

    /// The key's replicas, as names or as shard numbers. A few take no allocation but the list's.
    #[inline]
    pub fn replicas<'py>(
        &self,
        key: &Object<'py>,
        count: i128,
        to_nodes: bool,
    ) -> Result<Bound<'py, PyList>> {
        let (py, count) = (key.py(), convert::replica_count(count)?);
        if to_nodes {
            self.core.names()?;
        }
        let found = &*self.with_key(key, |key| self.core.replica_numbers(key, count, to_nodes))?;
        match to_nodes {
            true => self.named(py, found),
            false => without_gc(py, || PyList::new(py, found)).map_err(|_| Error::out_of_memory()),
        }
    }

    /// [`replicas`](Self::replicas) of each key, if the keys and the replicas are few and all is well.
    #[inline]
    pub fn few_replicas_many<'py>(
        &self,
        keys: &Object<'py>,
        count: i128,
        to_nodes: bool,
    ) -> Option<Object<'py>> {
        let count = convert::replica_count(count).ok();
        let count = count.filter(|&count| count <= FEW_REPLICAS)?;
        let replicas = |key: &PlainKey<'_>| self.core.replica_numbers(key, count, to_nodes);
        let found = few_keys::look_up(keys, |key| self.with_key(key, replicas).ok())?;
        match to_nodes {
            // With no key, nothing has checked the count against the topology.
            _ if found.is_empty() => None,
            true => self.named(keys.py(), &found).ok().map(Bound::into_any),
            false => few_keys::array(keys.py(), &found),
        }
    }

    pub fn named<'py>(&self, py: Python<'py>, indexes: &[u32]) -> Result<Bound<'py, PyList>> {
        self.core.names()?;
        let names = indexes.iter().map(|&index| &self.names[index as usize]);
        without_gc(py, || PyList::new(py, names)).map_err(|_| Error::out_of_memory())
    }
}

/// What Python calls `KeyColumns`: for each column of the topology's key, whether it is a UUID.
pub fn key_columns(router: &Router) -> Vec<bool> {
    let columns = 0..router.key_column_count().unwrap_or(0);
    columns
        .map(|column| router.is_uuid_column(column))
        .collect()
}

#[pymethods]
impl Handle {
    #[new]
    fn copy(built: &Self) -> Self {
        built.clone()
    }

    #[classmethod]
    fn _from_json<'py>(class: &Bound<'py, PyType>, json: &Object<'py>) -> Answer<'py> {
        Self::build_from(class, json, |json| Router::from_json(json))
    }

    fn _with_nodes<'py>(this: &Bound<'py, Self>, json: &Object<'py>) -> Answer<'py> {
        let core = &this.get().core;
        Self::build_from(&this.get_type(), json, |json| core.with_nodes_json(json))
    }

    fn _without_nodes<'py>(this: &Bound<'py, Self>, json: &Object<'py>) -> Answer<'py> {
        let core = &this.get().core;
        Self::build_from(&this.get_type(), json, |json| core.without_nodes_json(json))
    }

    fn _with_down<'py>(this: &Bound<'py, Self>, json: &Object<'py>) -> Answer<'py> {
        let core = &this.get().core;
        Self::build_from(&this.get_type(), json, |json| core.with_down_json(json))
    }

    fn _rebalance<'py>(this: &Bound<'py, Self>, json: &Object<'py>) -> Answer<'py> {
        let core = &this.get().core;
        Self::build_from(&this.get_type(), json, |json| core.rebalance_json(json))
    }

    fn _with_shards<'py>(this: &Bound<'py, Self>, count: i128) -> Answer<'py> {
        let core = &this.get().core;
        let make = || core.with_shards(convert::shard_count(count)?);
        guard(this.py(), || Self::build(&this.get_type(), make))
    }

    /// Return the canonical topology document. Equal routers give equal text.
    fn to_json(&self) -> &str {
        self.core.to_json()
    }

    /// Hex digits that identify the canonical topology, the same in every language.
    #[getter]
    fn fingerprint(&self) -> &str {
        self.core.fingerprint()
    }

    /// The algorithm's name.
    #[getter]
    fn algorithm(&self) -> &str {
        self.core.algorithm().name()
    }

    /// The number of shards or nodes, with those that are down.
    #[getter]
    fn shard_count(&self) -> u32 {
        self.core.shard_count()
    }

    /// A new list of the nodes' names; empty for a topology given as a count.
    #[getter]
    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        without_gc(py, || PyList::new(py, &*self.names))
    }

    /// A new list of each node's address or None, in the order of `nodes`.
    #[getter]
    fn addresses<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        without_gc(py, || PyList::new(py, self.core.addresses()))
    }

    /// A new list of each node's zone or None, in the order of `nodes`.
    #[getter]
    fn zones<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        without_gc(py, || PyList::new(py, self.core.node_zones()))
    }

    /// A new list of each node's weight, in the order of `nodes`.
    #[getter]
    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        without_gc(py, || PyList::new(py, self.core.node_weights()))
    }

    /// The fraction of all keys that each node's weight entitles it to; 0 if it is down.
    #[getter]
    fn shares<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        without_gc(py, || PyList::new(py, self.core.shares()))
    }

    /// The names that are down, or the shard numbers of a topology given as a count.
    #[getter]
    fn down<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let down = self.core.down_indexes();
        without_gc(py, || match self.names.is_empty() {
            true => PyList::new(py, down),
            false => PyList::new(py, down.iter().map(|&index| &self.names[index as usize])),
        })
    }

    /// The number of shards that take keys.
    #[getter]
    fn live_count(&self) -> u32 {
        self.core.live_count()
    }

    fn _key_columns<'py>(&self, py: Python<'py>) -> Answer<'py> {
        guard(py, || Ok(key_columns(&self.core)))
    }

    fn _node<'py>(&self, key: &Object<'py>) -> Answer<'py> {
        guard(key.py(), || Ok(&self.names[self.node_index(key)? as usize]))
    }

    fn _named<'py>(&self, indexes: &Object<'py>) -> Answer<'py> {
        let py = indexes.py();
        guard(py, || batch::with_array(indexes, |all| self.named(py, all)))
    }

    fn _owners<'py>(&self, py: Python<'py>, shard: i128) -> Answer<'py> {
        guard(py, || {
            self.named(py, self.core.owner_indexes(convert::shard_number(shard)?)?)
        })
    }

    fn _replica_shards<'py>(&self, count: i128, key: &Object<'py>) -> Answer<'py> {
        guard(key.py(), || self.replicas(key, count, false))
    }

    fn _replica_nodes<'py>(&self, count: i128, key: &Object<'py>) -> Answer<'py> {
        guard(key.py(), || self.replicas(key, count, true))
    }

    fn _replicas_many<'py>(
        &self,
        batch: &Object<'py>,
        count: i128,
        to_nodes: bool,
        out: &Object<'py>,
    ) -> Answer<'py> {
        guard(out.py(), || {
            let count = convert::replica_count(count)?;
            let replicas = batch::with_keys(batch, |keys| match to_nodes {
                true => self.core.replica_node_indexes_many(keys, count),
                false => self.core.replica_shards_many(keys, count),
            })?;
            batch::with_array(out, |out| out.copy_from_slice(&replicas));
            Ok(())
        })
    }

    fn _assign<'py>(&self, batch: &Object<'py>, max_load: f64, out: &Object<'py>) -> Answer<'py> {
        guard(out.py(), || {
            let shards = batch::with_keys(batch, |keys| self.core.assign(keys, max_load))?;
            batch::with_array(out, |out| out.copy_from_slice(&shards));
            Ok(())
        })
    }

    fn _explain<'py>(&self, key: &Object<'py>) -> Answer<'py> {
        guard(key.py(), || {
            let explanation = self.with_key(key, |key| self.core.try_explain(key))?;
            Ok((explanation.to_json(), explanation.to_string()))
        })
    }

    fn __repr__(&self) -> String {
        format!("<{}>", self.core)
    }
}
