//! Zones as rounds: replicas are taken a round at a time, with at most one shard of a zone in each.

use std::collections::HashMap;

use crate::Node;
use crate::placement::Live;

pub(super) struct Zones {
    /// The first shard of each shard's zone. Empty if there are no zones.
    first_of: Vec<u32>,
    /// How many live shards each round has.
    round_sizes: Vec<usize>,
}

impl Zones {
    pub(super) fn new(nodes: &[Node], live: &Live) -> Self {
        if nodes.iter().all(|node| node.zone.is_none()) {
            return Self::none(live);
        }
        let mut firsts = HashMap::new();
        let first_of = nodes.iter().zip(0..).map(|(node, shard)| match &node.zone {
            Some(zone) => *firsts.entry(zone).or_insert(shard),
            None => shard,
        });
        let first_of: Vec<u32> = first_of.collect();
        let (mut rounds, mut round_sizes) = (vec![0; nodes.len()], Vec::new());
        for shard in live.iter() {
            let round = &mut rounds[first_of[shard as usize] as usize];
            round_sizes.resize(round_sizes.len().max(*round + 1), 0);
            round_sizes[*round] += 1;
            *round += 1;
        }
        Self {
            first_of,
            round_sizes,
        }
    }

    pub(super) fn none(live: &Live) -> Self {
        Self {
            first_of: Vec::new(),
            round_sizes: vec![live.count() as usize],
        }
    }

    /// A number for the shard's zone. A shard without one is a zone to itself.
    #[inline(always)]
    pub(super) fn of(&self, shard: u32) -> u32 {
        self.first_of.get(shard as usize).copied().unwrap_or(shard)
    }

    /// The last round that `count` replicas reach, and how many of them it has.
    #[inline]
    pub(super) fn last_round(&self, mut count: usize) -> (usize, usize) {
        for (round, &size) in self.round_sizes.iter().enumerate() {
            if count <= size {
                return (round, count);
            }
            count -= size;
        }
        unreachable!("there are no more replicas than live shards")
    }
}
