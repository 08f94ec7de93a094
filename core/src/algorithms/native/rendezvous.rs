//! Rendezvous hashing (Thaler and Ravishankar), weighted by Schindelhauer and Schomaker's
//! logarithmic method. Linear time a key; 12 bytes a node, and more with weights.

use std::hint::select_unpredictable;
use std::ops::ControlFlow;

use crate::kernel::Scored;
use crate::kernel::mix::{begin_mix, finish_mix};
use crate::placement::logarithm::SplitWeight;
use crate::placement::ranked::walk_by_rank;
use crate::placement::weighted::{Highest, Weighted};
use crate::placement::{Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Document, Down, HASH_TAGS, Members, Mode, Weights};
use crate::{Result, kernel, xxh64};

/// Keys scored together for one node.
const LANES: usize = 64;
/// A walk sorts about this many of the highest scores, then that many, before it sorts them all.
/// The first is enough for three replicas over three zones, for 19 keys in 20.
const LEADING_SCORES: [u64; 2] = [12, 36];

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
    weighted: Option<Weighted>,
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let numbered = document.nodes().iter().zip(0..);
    let (nodes, shards): (Vec<_>, Vec<u32>) = numbered
        .filter(|(node, _)| node.chosen_weight() > 0.0)
        .unzip();
    let seeds: Vec<u64> = nodes
        .iter()
        .map(|node| begin_mix(xxh64(&node.name)))
        .collect();
    let is_weighted = nodes.iter().any(|node| node.weight != nodes[0].weight);
    let weighted_nodes = nodes.iter().filter(|_| is_weighted);
    let weights: Vec<f64> = weighted_nodes.map(|node| node.chosen_weight()).collect();
    Ok(Box::new(Rendezvous {
        weighted: is_weighted.then(|| Weighted::new(&seeds, &weights)),
        weights: weights.into_iter().map(SplitWeight::new).collect(),
        shards,
        seeds,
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
    fn first_of_each(&self, hashes: &[u64; LANES]) -> [u32; LANES] {
        let keys = hashes.map(begin_mix);
        if let Some(weighted) = &self.weighted {
            let best = weighted.best_of_each(&keys);
            return best.map(|index| self.shards[index as usize]);
        }
        let mut highest = Highest::starting_with([0; LANES]);
        for (seed, index) in self.seeds.iter().zip(0..) {
            highest.consider(|lane| (finish_mix(keys[lane] ^ seed), index));
        }
        highest.indexes.map(|index| self.shards[index as usize])
    }

    /// Shows `visit` the start of an unweighted order: the scores above a bar that about `wanted`
    /// nodes clear.
    fn walk_leaders(&self, key: u64, wanted: u64, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let least = !(u64::MAX / self.seeds.len() as u64).saturating_mul(wanted);
        let mut found = Scored::EMPTY;
        let count = kernel::scores_from(key, &self.seeds, least, &mut found).unwrap_or(0);
        let scores = &mut found.scores[..count];
        loop {
            let (mut best, mut highest) = (0, 0);
            for (place, &score) in scores.iter().enumerate() {
                best = select_unpredictable(score > highest, place, best);
                highest = highest.max(score);
            }
            // A score that is really 0 comes last, so it can wait for the whole order.
            if highest == 0 {
                return ControlFlow::Continue(());
            }
            scores[best] = 0;
            visit(self.shards[found.indexes[best] as usize])?;
        }
    }
}

impl Placement for Rendezvous {
    fn first(&self, probe: Probe<'_>) -> u32 {
        let key = begin_mix(probe.hash);
        self.shards[match &self.weighted {
            None => kernel::highest_score(key, &self.seeds),
            Some(weighted) => kernel::vectorised(
                #[inline(always)]
                || weighted.best(key) as usize,
            ),
        }]
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        kernel::vectorised(
            #[inline(always)]
            || {
                kernel::in_lanes::<LANES>(
                    hashes,
                    out,
                    #[inline(always)]
                    |hashes| self.first_of_each(hashes),
                    |hash| self.first(Probe::of_hash(hash)),
                );
            },
        );
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let key = begin_mix(probe.hash);
        if self.weighted.is_none() {
            for wanted in LEADING_SCORES {
                self.walk_leaders(key, wanted, visit)?;
            }
        }
        let indexes = 0..self.shards.len() as u32;
        walk_by_rank(
            indexes.filter(|&index| live.is_all() || live.contains(self.shards[index as usize])),
            |index| self.rank(key, index as usize),
            &mut |index| visit(self.shards[index as usize]),
        )
    }
}
