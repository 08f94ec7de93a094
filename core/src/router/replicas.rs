//! Replicas: distinct live shards in order of preference, spread over zones.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use super::Router;
use super::zones::Zones;
use crate::error::limits::{MANY_SHARDS, MAX_REPLICAS, MAX_REPLICAS_OF_MANY_SHARDS};
use crate::placement::Probe;
use crate::{Error, ErrorCode, Key, Result, convert};

impl Router {
    /// `count` distinct live shards for the key, starting with its own and using every zone
    /// before one is repeated. Fails if fewer are live.
    ///
    /// ```
    /// let router = shardwise::Router::new(shardwise::Topology::shards(1024))?;
    /// assert_eq!(router.replica_shards("user:123", 3)?[0], 928);
    /// # Ok::<(), shardwise::Error>(())
    /// ```
    pub fn replica_shards(&self, key: impl Key, count: usize) -> Result<Vec<u32>> {
        self.require_no_table("replica_shards", "replica_nodes")?;
        convert::replica_count(count as i128)?;
        let live_count = self.live_count() as usize;
        if count > live_count {
            let rule = format_args!("replicas must be at most {live_count}, the live shards");
            return Err(Error::refusal(ErrorCode::InvalidReplicaCount, rule, count));
        }
        if count > MAX_REPLICAS {
            return Err(Error::limit(format_args!(
                "replicas is over the limit of {MAX_REPLICAS}"
            )));
        }
        if count > MAX_REPLICAS_OF_MANY_SHARDS && self.shard_count() > MANY_SHARDS {
            return Err(Error::limit(format_args!(
                "replicas is over the limit of {MAX_REPLICAS_OF_MANY_SHARDS} for more than {MANY_SHARDS} shards"
            )));
        }
        if count > 1 {
            self.require_order("replicas")?;
        }
        Ok(key.with_bytes(|key| {
            self.with_probe(key, |probe| self.spread(probe, count, &self.0.zones))
        }))
    }

    pub(super) fn spread(&self, probe: Probe<'_>, count: usize, zones: &Zones) -> Vec<u32> {
        let mut quotas = zones.quotas(count);
        let (mut seen, mut taken) = (HashSet::with_capacity(count), HashMap::new());
        let mut chosen = Vec::with_capacity(count);
        self.walk_live(probe, &mut |shard| {
            if seen.insert(shard) {
                let round = zones.next_round(shard, &mut taken);
                if let Some(quota @ 1..) = quotas.get_mut(round) {
                    *quota -= 1;
                    chosen.push((round, shard));
                }
            }
            if chosen.len() == count {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        chosen.sort_by_key(|&(round, _)| round);
        chosen.into_iter().map(|(_, shard)| shard).collect()
    }
}
