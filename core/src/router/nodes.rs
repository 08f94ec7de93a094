//! From a key to its nodes: the shard's own name, or its owners in a table.

use super::{Replicas, Router};
use crate::error::memory;
use crate::table::Serving;
use crate::{Error, ErrorCode, Key, Keys, Result, convert};

impl Router {
    /// The name of the key's node. Fails if the topology is only a count, or if every owner of the
    /// key's shard is down.
    #[inline]
    pub fn node(&self, key: impl Key) -> Result<&str> {
        Ok(&self.nodes()[self.node_index(key)? as usize])
    }

    /// Where the key's [`node`](Self::node) stands in [`nodes`](Self::nodes) and
    /// [`addresses`](Self::addresses).
    #[inline]
    pub fn node_index(&self, key: impl Key) -> Result<u32> {
        match self.serving() {
            Some(serving) => serving.node(self.try_entry(key)?),
            None => self.names().and_then(|_| self.try_shard(key)),
        }
    }

    /// Each key's [`node`](Self::node).
    pub fn node_many(&self, keys: &(impl Keys + ?Sized)) -> Result<Vec<&str>> {
        self.names()?;
        let mut indexes = memory::zeroed(keys.count())?;
        self.node_index_many_into(keys, &mut indexes, 1)?;
        self.named(&indexes)
    }

    /// Each key's [`node_index`](Self::node_index), in the manner of
    /// [`shard_many_into`](Self::shard_many_into).
    pub fn node_index_many_into(
        &self,
        keys: &(impl Keys + ?Sized),
        out: &mut [u32],
        threads: usize,
    ) -> Result<()> {
        self.names()?;
        self.place_many_into(keys, out, threads, self.0.pins.as_ref())?;
        (self.serving()).map_or(Ok(()), |serving| serving.nodes_in_place(out))
    }

    /// [`replica_shards`](Self::replica_shards) as names. With a table, the first `count` owners of
    /// the key's shard that are up.
    pub fn replica_nodes(&self, key: impl Key, count: usize) -> Result<Vec<&str>> {
        self.named(&self.replica_numbers(key, count, true)?)
    }

    /// Where the [`replica_nodes`](Self::replica_nodes) stand in [`nodes`](Self::nodes).
    pub fn replica_node_indexes(&self, key: impl Key, count: usize) -> Result<Vec<u32>> {
        self.replica_numbers(key, count, true)
            .map(Replicas::into_vec)
    }

    /// Each key's [`replica_nodes`](Self::replica_nodes), end to end.
    pub fn replica_nodes_many(
        &self,
        keys: &(impl Keys + ?Sized),
        count: usize,
    ) -> Result<Vec<&str>> {
        self.named(&self.replica_node_indexes_many(keys, count)?)
    }

    /// Each key's [`replica_node_indexes`](Self::replica_node_indexes), end to end.
    pub fn replica_node_indexes_many(
        &self,
        keys: &(impl Keys + ?Sized),
        count: usize,
    ) -> Result<Vec<u32>> {
        let node_count = self.names()?.len();
        let Some(serving) = self.serving() else {
            return self.replica_shards_many(keys, count);
        };
        if convert::replica_count(count as i128)? > node_count {
            let rule = format_args!("replicas must be at most {node_count}, the nodes");
            return Err(Error::refusal(ErrorCode::InvalidReplicaCount, rule, count));
        }
        let mut indexes = memory::with_capacity(keys.count().saturating_mul(count))?;
        for (index, entry) in self.entry_many(keys)?.into_iter().enumerate() {
            (serving.add_replicas(entry, count, &mut indexes))
                .map_err(|error| error.at_index(index))?;
        }
        Ok(indexes)
    }

    /// Whether the topology has a shard table.
    pub fn has_table(&self) -> bool {
        self.serving().is_some()
    }

    /// The nodes in the shard's row of the table, whether or not they are down. A pinned key has its
    /// own owners instead.
    pub fn owners(&self, shard: u32) -> Result<Vec<&str>> {
        self.named(self.owner_indexes(shard)?)
    }

    /// Where the shard's [`owners`](Self::owners) stand in [`nodes`](Self::nodes).
    pub fn owner_indexes(&self, shard: u32) -> Result<&[u32]> {
        let Some(serving) = self.serving() else {
            return Err(Error::unsupported(
                "owners: this topology has no table; rebalance makes one from a count of shards",
            ));
        };
        if shard >= self.shard_count() {
            let rule = format_args!("shard must be from 0 to {}", self.shard_count() - 1);
            return Err(Error::refusal(ErrorCode::InvalidShardCount, rule, shard));
        }
        Ok(serving.table.owners(shard))
    }

    #[inline]
    pub(crate) fn serving(&self) -> Option<&Serving> {
        self.0.serving.as_ref()
    }

    /// Refuses a `call` that would take a key out of its shard.
    pub(super) fn require_no_table(&self, call: &str, advice: &str) -> Result<()> {
        match self.has_table() {
            true => Err(Error::unsupported(format_args!(
                "{call}: a table keeps each key in one fixed shard; use {advice}"
            ))),
            false => Ok(()),
        }
    }

    fn named(&self, indexes: &[u32]) -> Result<Vec<&str>> {
        let mut named = memory::with_capacity(indexes.len())?;
        named.extend(indexes.iter().map(|&index| &*self.nodes()[index as usize]));
        Ok(named)
    }
}
