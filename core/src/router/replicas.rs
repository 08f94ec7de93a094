//! Replicas: distinct live shards in order of preference, spread over zones.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use super::Router;
use crate::limits::{MANY_SHARDS, MAX_REPLICAS, MAX_REPLICAS_OF_MANY_SHARDS};
use crate::live::Live;
use crate::placement::Probe;
use crate::{Error, ErrorCode, Key, Node, Result, convert};

/// Replicas are taken in rounds, each with at most one shard of a zone.
pub(super) struct Zones {
    /// A number for each node's zone.
    zone_of: Vec<Option<u32>>,
    /// How many live shards each round has.
    round_sizes: Vec<usize>,
}

impl Zones {
    pub(super) fn new(nodes: &[Node], live: &Live) -> Self {
        let mut numbers = HashMap::new();
        let zone_of = nodes.iter().zip(0..);
        let zone_of =
            zone_of.map(|(node, shard)| Some(*numbers.entry(node.zone.as_ref()?).or_insert(shard)));
        let mut zones = Self {
            zone_of: zone_of.collect(),
            round_sizes: Vec::new(),
        };
        if numbers.is_empty() {
            return Self::none(live);
        }
        let mut taken = HashMap::new();
        for shard in live.iter() {
            let round = zones.next_round(shard, &mut taken);
            zones
                .round_sizes
                .resize(zones.round_sizes.len().max(round + 1), 0);
            zones.round_sizes[round] += 1;
        }
        zones
    }

    pub(super) fn none(live: &Live) -> Self {
        Self {
            zone_of: Vec::new(),
            round_sizes: vec![live.count() as usize],
        }
    }

    /// The shard's round, given how many of each zone came before it.
    fn next_round(&self, shard: u32, taken: &mut HashMap<u32, usize>) -> usize {
        let Some(&Some(zone)) = self.zone_of.get(shard as usize) else {
            return 0;
        };
        let count = taken.entry(zone).or_default();
        *count += 1;
        *count - 1
    }

    /// How many of `count` replicas come from each round, up to the last that has any.
    fn quotas(&self, mut count: usize) -> Vec<usize> {
        let quota = |&size: &usize| {
            let quota = size.min(count);
            count -= quota;
            (quota > 0).then_some(quota)
        };
        self.round_sizes.iter().map_while(quota).collect()
    }
}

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
        Ok(key.with_bytes(|key| self.spread(self.probe(key), count, &self.0.zones)))
    }

    /// [`replica_shards`](Self::replica_shards) as names.
    pub fn replica_nodes(&self, key: impl Key, count: usize) -> Result<Vec<&str>> {
        self.named(|| self.replica_shards(key, count))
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
