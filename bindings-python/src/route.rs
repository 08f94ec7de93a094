//! Routes a key, a hash or a batch, by a router or by Jump over a count.

use pyo3::prelude::*;
use shardwise::internal::convert;
use shardwise::{Keys, Result, Router};

use crate::batch::{shifted, with_array, with_keys};
use crate::column::{Chunk, Column, Content, Integers, Values};
use crate::failure::{Answer, guard};
use crate::key;
use crate::router::Handle;

#[pyfunction]
pub fn xxh64<'py>(key: &Bound<'py, PyAny>) -> Answer<'py> {
    let hash = || key::with_key(key, key::any_columns, |key| shardwise::xxh64(key));
    guard(key.py(), hash)
}

#[pyfunction]
pub fn shard<'py>(target: &Bound<'py, PyAny>, key: &Bound<'py, PyAny>) -> Answer<'py> {
    guard(key.py(), || match Target::of(target, false)? {
        Target::Jump(shards) => {
            key::with_key(key, key::any_columns, |key| shardwise::shard(key, shards))?
        }
        Target::Shards(router) | Target::Nodes(router) => key::with_key(
            key,
            || router.key_column_count(),
            |key| router.try_shard(key),
        )?,
    })
}

#[pyfunction]
pub fn shard_of_hash<'py>(hash: i128, target: &Bound<'py, PyAny>) -> Answer<'py> {
    guard(target.py(), || {
        match (convert::hash(hash)?, Target::of(target, false)?) {
            (hash, Target::Jump(shards)) => shardwise::jump(hash, shards),
            (hash, Target::Shards(router) | Target::Nodes(router)) => router.shard_of_hash(hash),
        }
    })
}

/// Writes each key's shard to `out`, or the index of its node.
#[pyfunction]
pub fn route<'py>(
    target: &Bound<'py, PyAny>,
    to_nodes: bool,
    batch: &Bound<'py, PyAny>,
    threads: i128,
    out: &Bound<'py, PyAny>,
) -> Answer<'py> {
    guard(out.py(), || {
        let (target, threads) = (
            Target::of(target, to_nodes)?,
            convert::thread_count(threads)?,
        );
        with_array(out, |out| {
            with_keys(batch, |column| target.fill_column(column, out, threads))
        })
    })
}

#[derive(Clone, Copy)]
pub enum Target<'a> {
    Jump(u32),
    Shards(&'a Router),
    Nodes(&'a Router),
}

impl<'a> Target<'a> {
    /// Takes a router, or a shard count.
    pub fn of(target: &'a Bound<'_, PyAny>, to_nodes: bool) -> Result<Self> {
        match target.cast::<Handle>() {
            Ok(router) if to_nodes => Ok(Self::Nodes(&router.get().core)),
            Ok(router) => Ok(Self::Shards(&router.get().core)),
            Err(_) => convert::shard_count(target.extract().unwrap_or(0)).map(Self::Jump),
        }
    }

    fn fill_column(self, column: &Column, out: &mut [u32], threads: usize) -> Result<()> {
        // The core refuses an output of another length, which a thread can have made it.
        // It also refuses a router without names, even if there is no key.
        if out.is_empty()
            || out.len() != column.count()
            || (threads > 1 && column.has_small_chunks())
        {
            return self.fill(column, out, threads);
        }
        column.chunks().try_for_each(|(start, chunk)| {
            self.fill_chunk(chunk, &mut out[start..][..chunk.count()], threads)
                .map_err(|error| shifted(error, start))
        })
    }

    /// The commonest layouts get a loop of their own, with no test of the layout for each key.
    fn fill_chunk(self, chunk: &Chunk, out: &mut [u32], threads: usize) -> Result<()> {
        match (&chunk.values, &chunk.validity) {
            (Values::Offsets32(offsets), None) => self.fill(&offsets.keys(), out, threads),
            (Values::Offsets64(offsets), None) => self.fill(&offsets.keys(), out, threads),
            (Values::Views(keys), None) => self.fill(keys, out, threads),
            (Values::Fixed(cells, Content::Integer { signed }), None) => {
                self.fill(&Integers(cells, *signed), out, threads)
            }
            (Values::Packed(keys), None) => self.fill(*keys, out, threads),
            _ => self.fill(chunk, out, threads),
        }
    }

    pub fn fill(self, keys: &impl Keys, out: &mut [u32], threads: usize) -> Result<()> {
        match self {
            Self::Jump(shards) => shardwise::shard_many_into(keys, shards, out, threads),
            Self::Shards(router) => router.shard_many_into(keys, out, threads),
            Self::Nodes(router) => router.node_index_many_into(keys, out, threads),
        }
    }
}
