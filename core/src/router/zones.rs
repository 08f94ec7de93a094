//! Zones as rounds: replicas are taken a round at a time, with at most one shard of a zone in each.

use std::collections::HashMap;

use crate::Node;
use crate::placement::Live;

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
    pub(super) fn next_round(&self, shard: u32, taken: &mut HashMap<u32, usize>) -> usize {
        let Some(&Some(zone)) = self.zone_of.get(shard as usize) else {
            return 0;
        };
        let count = taken.entry(zone).or_default();
        *count += 1;
        *count - 1
    }

    /// How many of `count` replicas come from each round, up to the last that has any.
    pub(super) fn quotas(&self, mut count: usize) -> Vec<usize> {
        let quota = |&size: &usize| {
            let quota = size.min(count);
            count -= quota;
            (quota > 0).then_some(quota)
        };
        self.round_sizes.iter().map_while(quota).collect()
    }
}
