//! Zones as rounds: replicas are taken a round at a time, with at most one shard of a zone in each.

use std::collections::HashMap;

use crate::Node;
use crate::placement::Live;

pub(super) struct ShardZones {
    /// Each shard's zone, counted from 0. Empty if there are no zones.
    numbers: Vec<u32>,
    /// No live shard's zone has this number, or a higher one.
    count: u32,
    /// How many live shards each round has.
    round_sizes: Vec<usize>,
    /// How many live shards each zone has. Empty if there are no zones.
    zone_sizes: Vec<usize>,
}

impl ShardZones {
    pub(super) fn new(nodes: &[Node], live: &Live) -> Self {
        if nodes.iter().all(|node| node.zone.is_none()) {
            return Self::none(live);
        }
        let mut known = HashMap::new();
        let numbers = nodes.iter().enumerate().map(|(shard, node)| {
            let next = known.len() as u32;
            *known.entry(node.zone.as_ref().ok_or(shard)).or_insert(next)
        });
        let numbers: Vec<u32> = numbers.collect();
        let (mut rounds, mut round_sizes) = (vec![0; known.len()], Vec::new());
        for shard in live.iter() {
            let round = &mut rounds[numbers[shard as usize] as usize];
            round_sizes.resize(round_sizes.len().max(*round + 1), 0);
            round_sizes[*round] += 1;
            *round += 1;
        }
        Self {
            numbers,
            count: known.len() as u32,
            round_sizes,
            zone_sizes: rounds,
        }
    }

    pub(super) fn none(live: &Live) -> Self {
        Self {
            numbers: Vec::new(),
            count: live.end(),
            round_sizes: vec![live.count() as usize],
            zone_sizes: Vec::new(),
        }
    }

    /// A number for the shard's zone. A shard without one is a zone to itself.
    #[inline(always)]
    pub(super) fn of(&self, shard: u32) -> u32 {
        self.numbers.get(shard as usize).copied().unwrap_or(shard)
    }

    /// Whether each zone can have a bit of one word.
    pub(super) fn fit_a_word(&self) -> bool {
        self.count <= u64::BITS
    }

    /// The last round that `count` replicas reach, and how many of them it has. A pin may add a
    /// shard `beside_live` ones, which lengthens the first round that its zone was not in.
    #[inline]
    pub(super) fn last_round(&self, mut count: usize, beside_live: Option<u32>) -> (usize, usize) {
        let zone_size = |shard| self.zone_sizes.get(self.of(shard) as usize).copied();
        let longer_round = beside_live.map(|shard| zone_size(shard).unwrap_or(0));
        for (round, &size) in self.round_sizes.iter().enumerate() {
            let size = size + usize::from(longer_round == Some(round));
            if count <= size {
                return (round, count);
            }
            count -= size;
        }
        unreachable!("there are no more replicas than live shards")
    }
}
