//! The `Router` class. Its doc comments are the Python docstrings.

use std::hash::{Hash, Hasher};

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyList, PyMemoryView, PyString, PyType};
use shardwise::{Error, ErrorCode};

use crate::batch::{self, Placement};
use crate::error::{Outcome, guard, type_name};
use crate::objects::Room;
use crate::{key, number, shard_array};

type Object<'py> = Bound<'py, PyAny>;

/// Places keys on the shards or named nodes of one topology.
///
/// The arguments are the fields of a topology document. A node is a name, or a dict with `name`
/// and any of `weight`, `zone` and `tokens`. A router never changes, so threads share it freely.
///
/// >>> Router(shards=1024).shard("user:123")
/// 928
/// >>> Router(["b", {"name": "a", "weight": 2}], algorithm="ring").nodes
/// ['a', 'b']
#[pyclass(module = "shardwise", frozen, weakref, eq, hash)]
pub struct Router {
    pub core: shardwise::Router,
    /// By shard number, so that a lookup makes no string.
    pub names: Vec<Py<PyString>>,
}

impl PartialEq for Router {
    fn eq(&self, other: &Self) -> bool {
        self.core == other.core
    }
}

impl Hash for Router {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.core.hash(state);
    }
}

impl Router {
    /// Releases the GIL for `make`, since a large ring takes a while.
    pub fn build(
        py: Python<'_>,
        make: impl FnOnce() -> shardwise::Result<shardwise::Router> + Send,
    ) -> Outcome<Self> {
        let core = py.detach(make)?;
        let names = core
            .nodes()
            .iter()
            .map(|name| PyString::from_bytes(py, name.as_bytes()));
        let names = names
            .map(|name| name.map(Bound::unbind))
            .collect::<PyResult<_>>()?;
        Ok(Self { core, names })
    }

    /// Hands Python values to the core as JSON.
    fn build_from(
        value: &Object<'_>,
        make: impl FnOnce(&[u8]) -> shardwise::Result<shardwise::Router> + Send,
    ) -> PyResult<Self> {
        let py = value.py();
        let json = py
            .import("shardwise._topology")?
            .call_method1("to_json", (value,))?;
        guard(|| key::with_bytes(&json, |json| Self::build(py, || make(json)))?)
    }

    fn named<'py>(&self, py: Python<'py>, shards: &[u32]) -> Outcome<Bound<'py, PyList>> {
        let names = shards.iter().map(|&shard| &self.names[shard as usize]);
        Ok(PyList::new(py, names)?)
    }
}

#[pymethods]
impl Router {
    #[new]
    #[pyo3(
        signature = (nodes=None, **options),
        text_signature = "(nodes=None, *, shards=None, algorithm=None, points=None, down=None, \
                          hash_tags=None, hash=None, weighted=None, version=None)"
    )]
    fn new(
        py: Python<'_>,
        nodes: Option<&Object<'_>>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let fields = PyDict::new(py);
        if let Some(nodes) = nodes {
            fields.set_item("nodes", nodes)?;
        }
        for (name, value) in options
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_none())
        {
            fields.set_item(name, value)?;
        }
        Self::build_from(&fields, |json| shardwise::Router::from_json(json))
    }

    /// Build a router from a topology document, as text or UTF-8 bytes.
    ///
    /// >>> Router.from_json('{"shards": 1024}') == Router(shards=1024)
    /// True
    #[classmethod]
    fn from_json(class: &Bound<'_, PyType>, text: &Object<'_>) -> PyResult<Self> {
        guard(|| {
            if !(text.is_instance_of::<PyString>()
                || text.is_instance_of::<PyBytes>()
                || text.is_instance_of::<PyByteArray>()
                || text.is_instance_of::<PyMemoryView>())
            {
                let message = format!("JSON must be text or bytes, not {}", type_name(text));
                return Err(Error::new(ErrorCode::WrongType, message).into());
            }
            key::with_bytes(text, |json| {
                Self::build(class.py(), || shardwise::Router::from_json(json))
            })?
        })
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

    /// A new list of the names by shard number; empty for a topology given as a count.
    #[getter]
    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        PyList::new(py, &self.names)
    }

    /// Return the key's shard number.
    fn shard(&self, key: &Object<'_>) -> PyResult<u32> {
        guard(|| key::with_bytes(key, |key| self.core.shard(key)))
    }

    /// Return the name of the key's node.
    ///
    /// >>> Router(["a", "b"], down=["a"]).node("user:123")
    /// 'b'
    fn node(&self, key: &Object<'_>) -> PyResult<&Py<PyString>> {
        guard(|| {
            self.core.names()?;
            key::with_bytes(key, |key| &self.names[self.core.shard(key) as usize])
        })
    }

    /// Return the shard for a key's hash, signed or unsigned, by the algorithm's own hash function.
    fn shard_of_hash(&self, hash: &Object<'_>) -> PyResult<u32> {
        guard(|| Ok(self.core.shard_of_hash(number::hash(hash)?)?))
    }

    /// Return each key's shard in an `array.array`. Takes the rest as `shardwise.shard_many` does.
    #[pyo3(signature = (keys, *, threads=None, into=None), text_signature = "($self, keys, *, threads=1, into=None)")]
    fn shard_many<'py>(
        &self,
        keys: &Object<'py>,
        threads: Option<&Object<'py>>,
        into: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        guard(|| {
            batch::route(
                keys,
                Placement::Router(&self.core),
                number::thread_count(threads)?,
                into,
            )
        })
    }

    /// Return a list of each key's node. Takes keys as `shardwise.shard_many` does.
    #[pyo3(signature = (keys, *, threads=None), text_signature = "($self, keys, *, threads=1)")]
    fn node_many<'py>(
        &self,
        keys: &Object<'py>,
        threads: Option<&Object<'py>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let py = keys.py();
        guard(|| {
            self.core.names()?;
            let shards = self.shard_many(keys, threads, None)?;
            shard_array::read(shards, |shards| self.named(py, shards))?
        })
    }

    /// Return `n` distinct live shards for the key, its own first, spread over zones.
    fn replica_shards(&self, key: &Object<'_>, n: &Object<'_>) -> PyResult<Vec<u32>> {
        guard(|| {
            let count = number::replica_count(n)?;
            Ok(key::with_bytes(key, |key| {
                self.core.replica_shards(key, count)
            })??)
        })
    }

    /// Return the names of `replica_shards(key, n)`.
    ///
    /// >>> sorted(Router(["a", "b"]).replica_nodes("user:123", 2))
    /// ['a', 'b']
    fn replica_nodes<'py>(
        &self,
        key: &Object<'py>,
        n: &Object<'py>,
    ) -> PyResult<Bound<'py, PyList>> {
        guard(|| {
            self.core.names()?;
            self.named(key.py(), &self.replica_shards(key, n)?)
        })
    }

    /// Return a shard for each key, with no shard above ceil(`max_load` * its share of the keys).
    ///
    /// The result does not depend on the order of the keys.
    ///
    /// >>> sorted(Router(shards=2).assign(["a", "b", "c", "d"], max_load=1))
    /// [0, 0, 1, 1]
    #[pyo3(signature = (keys, max_load=None), text_signature = "($self, keys, max_load=1.25)")]
    fn assign<'py>(
        &self,
        keys: &Object<'py>,
        max_load: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        guard(|| {
            let max_load = number::max_load(max_load)?;
            let mut shards = Vec::new();
            batch::for_each_block(keys, Room::UNLIMITED, |keys| {
                shards = self.core.assign(keys, max_load)?;
                Ok(())
            })?;
            shard_array::filled(keys.py(), shards.len(), |out| {
                out.copy_from_slice(&shards);
                Outcome::Ok(())
            })
        })
    }

    /// Return an `Explanation` of where the key goes and why.
    ///
    /// >>> Router(shards=1024).explain("user:123").hash
    /// 12838382303697200627
    fn explain<'py>(&self, key: &Object<'py>) -> PyResult<Object<'py>> {
        let report = guard(|| {
            let explanation = key::with_bytes(key, |key| self.core.explain(key))?;
            Ok((explanation.to_json(), explanation.to_string()))
        })?;
        key.py()
            .import("shardwise._explanation")?
            .call_method1("explanation", report)
    }

    /// Return a router with these nodes added.
    ///
    /// >>> Router(["a"]).with_nodes(["b"]).nodes
    /// ['a', 'b']
    fn with_nodes(&self, nodes: &Object<'_>) -> PyResult<Self> {
        Self::build_from(nodes, |json| self.core.with_nodes_json(json))
    }

    /// Return a router without the nodes of these names.
    fn without_nodes(&self, nodes: &Object<'_>) -> PyResult<Self> {
        Self::build_from(nodes, |json| self.core.without_nodes_json(json))
    }

    /// Return a router with `n` shards.
    fn with_shards(&self, n: &Object<'_>) -> PyResult<Self> {
        guard(|| {
            let shards = number::shard_count(n)?;
            Self::build(n.py(), || self.core.with_shards(shards))
        })
    }

    /// Return a router in which just these names or shard numbers are down; `[]` brings all back.
    fn with_down(&self, down: &Object<'_>) -> PyResult<Self> {
        Self::build_from(down, |json| self.core.with_down_json(json))
    }

    fn __repr__(&self) -> String {
        format!("<{}>", self.core)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, (&str,))> {
        Ok((
            py.get_type::<Self>().getattr("from_json")?,
            (self.core.to_json(),),
        ))
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Object<'_>) -> Py<Self> {
        this
    }
}
