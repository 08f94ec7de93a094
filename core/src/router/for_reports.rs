//! What reports and the command ask of a router beyond its API: raw hashes, and hash tags.

use super::{Explanation, Router};
use crate::Result;
use crate::placement::Probe;

impl Router {
    /// As [`explain`](Self::explain), with no key's bytes. For the command; not a stable interface.
    #[doc(hidden)]
    pub fn explain_hash(&self, hash: u64) -> Result<Explanation> {
        self.shard_of_hash(hash)?;
        Ok(self.explain_probe(Vec::new(), &[], Probe::of_hash(hash)))
    }

    /// The [`node_index`](Self::node_index) of a shard's keys, or the shard itself without a
    /// table. For the command; not a stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn home_of_shard(&self, shard: u32) -> Result<u32> {
        self.serving()
            .map_or(Ok(shard), |serving| serving.node(shard))
    }

    /// `count` must be one that [`replica_shards`](Self::replica_shards) takes.
    pub(crate) fn replica_shards_of_hash(&self, hash: u64, count: usize) -> Result<Vec<u32>> {
        self.shard_of_hash(hash)?;
        Ok(self.spread(Probe::of_hash(hash), count, &self.0.zones))
    }

    /// Calls `read` with the key's hash tag, if it has one and the topology uses it.
    #[inline]
    pub(crate) fn with_hash_tag<R>(&self, key: &[u8], read: impl FnOnce(&[u8]) -> R) -> Option<R> {
        self.0.key_form.as_ref()?.with_tag(key, read)
    }

    /// Whether both routers give every key the same hash, of 64 bits or fewer.
    pub(crate) fn hashes_like(&self, other: &Self) -> bool {
        // Functions cannot be compared, so hashes and key types are told apart by what they give.
        const SAMPLES: [&str; 4] = [
            "a",
            "1",
            "1099511627776",
            "123e4567-e89b-12d3-a456-426614174000",
        ];
        let traits = |router: &Self| {
            let form = router.0.key_form.clone().unwrap_or_default();
            let hashes = SAMPLES.map(|key| router.with_probe(key.as_bytes(), |probe| probe.hash));
            (form.strip_prefix, form.add_prefix, form.tag_marks, hashes)
        };
        self.shard_of_hash(0).is_ok() && traits(self) == traits(other)
    }
}
