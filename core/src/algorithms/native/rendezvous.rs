//! Rendezvous hashing (Thaler and Ravishankar), weighted by Schindelhauer and Schomaker's
//! logarithmic method. Linear time a key; 12 bytes a node, or 28 with weights.

use std::ops::ControlFlow;

use crate::kernel::mix::{begin_mix, finish_mix};
use crate::placement::logarithm::SplitWeight;
use crate::placement::ranked::walk_by_rank;
use crate::placement::{Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Document, Down, HASH_TAGS, Members, Mode, Weights};
use crate::{Result, kernel, xxh64};

/// Nodes ranked together for one key, and keys ranked together for one node.
const LANES: usize = 64;

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS],
    ..Declaration::new(
        "rendezvous",
        Members::Sorted,
        Mode::new(Weights::Any, Down::Taken),
    )
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, build);

/// The nodes of positive weight, which stand here at their own index.
struct Rendezvous {
    shards: Vec<u32>,
    /// Each name's hash, after `begin_mix`.
    seeds: Vec<u64>,
    /// Empty if the weights are equal, when scores alone give the order.
    weights: Vec<SplitWeight>,
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let numbered = document.nodes().iter().zip(0..);
    let (nodes, shards): (Vec<_>, Vec<u32>) = numbered
        .filter(|(node, _)| node.chosen_weight() > 0.0)
        .unzip();
    let is_weighted = nodes.iter().any(|node| node.weight != nodes[0].weight);
    let weighted_nodes = nodes.iter().filter(|_| is_weighted);
    Ok(Box::new(Rendezvous {
        shards,
        seeds: nodes
            .iter()
            .map(|node| begin_mix(xxh64(&node.name)))
            .collect(),
        weights: weighted_nodes
            .map(|node| SplitWeight::new(node.chosen_weight()))
            .collect(),
    }))
}

impl Rendezvous {
    /// A node's place in the order of the key whose hash, after `begin_mix`, is `key`.
    #[inline(always)]
    fn rank(&self, key: u64, index: usize) -> (u64, u64) {
        let score = finish_mix(key ^ self.seeds[index]);
        (
            self.weights
                .get(index)
                .map_or(0, |weight| weight.rank(score)),
            score,
        )
    }

    #[inline(always)]
    fn best_by_weight(&self, key: u64) -> usize {
        let (mut best, mut best_rank) = (0, (0, 0));
        let chunks = self.seeds.chunks(LANES).zip(self.weights.chunks(LANES));
        for ((seeds, weights), start) in chunks.zip((0..).step_by(LANES)) {
            let mut ranks = [0; LANES];
            let mut highest = 0;
            for ((rank, seed), weight) in ranks.iter_mut().zip(seeds).zip(weights) {
                *rank = weight.rank(finish_mix(key ^ seed));
                highest = highest.max(*rank);
            }
            if highest < best_rank.0 {
                continue;
            }
            for lane in (0..seeds.len()).filter(|&lane| ranks[lane] == highest) {
                let rank = (highest, finish_mix(key ^ seeds[lane]));
                if rank > best_rank {
                    (best, best_rank) = (start + lane, rank);
                }
            }
        }
        best
    }

    /// The first shard of each hash, given how a node's score becomes its rank.
    #[inline(always)]
    fn first_of_each(
        &self,
        hashes: &[u64; LANES],
        rank: impl Fn(usize, u64) -> (u64, u64),
    ) -> [u32; LANES] {
        let keys = hashes.map(begin_mix);
        let (mut best, mut best_ranks, mut best_scores) = ([0; LANES], [0; LANES], [0; LANES]);
        for (index, seed) in self.seeds.iter().enumerate() {
            for lane in 0..LANES {
                let (rank, score) = rank(index, finish_mix(keys[lane] ^ seed));
                let is_better = (rank > best_ranks[lane])
                    | (rank == best_ranks[lane]) & (score > best_scores[lane]);
                best[lane] = if is_better { index } else { best[lane] };
                best_scores[lane] = if is_better { score } else { best_scores[lane] };
                best_ranks[lane] = best_ranks[lane].max(rank);
            }
        }
        best.map(|index| self.shards[index])
    }
}

impl Placement for Rendezvous {
    fn first(&self, probe: Probe<'_>) -> u32 {
        let key = begin_mix(probe.hash);
        if self.weights.is_empty() {
            return self.shards[kernel::highest_score(key, &self.seeds)];
        }
        self.shards[kernel::vectorised(
            #[inline(always)]
            || self.best_by_weight(key),
        )]
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        kernel::vectorised(
            #[inline(always)]
            || {
                kernel::in_lanes::<LANES>(
                    hashes,
                    out,
                    #[inline(always)]
                    |hashes| match self.weights.as_slice() {
                        [] => self.first_of_each(hashes, |_, score| (0, score)),
                        weights => self.first_of_each(hashes, |index, score| {
                            (weights[index].rank(score), score)
                        }),
                    },
                    |hash| self.first(Probe::of_hash(hash)),
                );
            },
        );
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let key = begin_mix(probe.hash);
        let indexes = 0..self.shards.len() as u32;
        walk_by_rank(
            indexes.filter(|&index| live.is_all() || live.contains(self.shards[index as usize])),
            |index| self.rank(key, index as usize),
            &mut |index| visit(self.shards[index as usize]),
        )
    }
}
