//! What reports and the command ask of a router beyond its API: raw hashes, and hash tags.

use std::sync::Arc;

use super::{Explanation, Router};
use crate::Result;
use crate::key::KeyForm;
use crate::key::typed::Encoding;
use crate::placement::{GivenRanges, KeyHash, Probe};

/// All that decides a key's hash.
#[derive(PartialEq)]
pub(crate) struct Hashing(KeyHash, Option<KeyForm>);

impl Router {
    /// As [`explain`](Self::explain), with no key's bytes. For the command; not a stable interface.
    #[doc(hidden)]
    pub fn explain_hash(&self, hash: u64) -> Result<Explanation> {
        let shard = self.shard_of_hash(hash)?;
        Ok(self.explain_entry(shard, &[], Probe::of_hash(hash)))
    }

    /// The [`node_index`](Self::node_index) of a key whose shard is known, or the shard itself without
    /// a table. For the command; not a stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn home_in_shard(&self, key: &[u8], shard: u32) -> Result<u32> {
        let Some(serving) = self.serving() else {
            return Ok(shard);
        };
        serving.node((self.pin_of(key)?).map_or(shard, |pin| serving.entry_of_pin(pin)))
    }

    /// Lets go of the names, the JSON and the lists that no lookup of a shard reads, unless a clone
    /// shares them. A report holds several routers, and in a large topology those are most of each.
    pub(crate) fn only_for_lookups(mut self) -> Self {
        if let Some(parts) = Arc::get_mut(&mut self.0) {
            (parts.names, parts.addresses, parts.json) = Default::default();
            parts.document.forget_lists();
        }
        self
    }

    /// `count` must be one that [`replica_shards`](Self::replica_shards) takes.
    pub(crate) fn replica_shards_of_hash(&self, hash: u64, count: usize) -> Result<Vec<u32>> {
        self.shard_of_hash(hash)?;
        let mut shards = vec![0; count];
        self.fill_replicas(&[], Probe::of_hash(hash), &mut shards);
        Ok(shards)
    }

    /// `None` if the key is refused, or the algorithm has no hash of 64 bits or fewer.
    pub(crate) fn hash_of(&self, key: &[u8]) -> Option<u64> {
        let hash = self.with_probe(key, |probe| probe.hash).ok();
        hash.filter(|_| self.0.key_hash != KeyHash::None)
    }

    /// Calls `read` with the key's hash tag, if it has one and the topology uses it.
    #[inline]
    pub(crate) fn with_hash_tag<R>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> R) -> Option<R> {
        self.0.key_form.as_ref()?.with_tag(key, read)
    }

    /// `None` if the algorithm has no hash of 64 bits or fewer.
    pub(crate) fn hashing(&self) -> Option<Hashing> {
        let hash = self.0.key_hash;
        (hash != KeyHash::None).then(|| Hashing(hash, self.0.key_form.clone()))
    }

    /// Whether both routers give every key the same hash, of 64 bits or fewer.
    pub(crate) fn hashes_like(&self, other: &Self) -> bool {
        self.hashing().is_some() && self.hashing() == other.hashing()
    }

    pub(crate) fn given_ranges(&self) -> Option<GivenRanges> {
        self.algorithm().spec().given_ranges
    }

    /// Whether any key can be refused. For the command; not a stable interface.
    #[doc(hidden)]
    pub fn refuses_some_keys(&self) -> bool {
        self.encoding().is_some()
    }

    /// False if this router is sure to take every key that `old` takes.
    pub(crate) fn may_refuse_keys_of(&self, old: &Self) -> bool {
        let reads_alike = old.encoding().is_some() && old.0.key_form == self.0.key_form;
        self.encoding().is_some() && !reads_alike
    }

    pub(crate) fn encoding(&self) -> Option<&Encoding> {
        self.0.key_form.as_ref()?.encoding.as_ref()
    }
}
