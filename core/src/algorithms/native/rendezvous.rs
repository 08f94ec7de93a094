//! Rendezvous hashing (Thaler and Ravishankar), weighted by Schindelhauer and Schomaker's
//! logarithmic method. Linear time a key; 16 bytes a node, or 32 with weights.

use std::cmp::Reverse;
use std::hint::select_unpredictable;
use std::ops::ControlFlow;

use crate::kernel::Scored;
use crate::kernel::mix::begin_mix;
use crate::placement::estimates::{Estimates, KEYS_AT_ONCE, TOO_CLOSE};
use crate::placement::ranked::walk_by_rank;
use crate::placement::{Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Document, Down, HASH_TAGS, Members, Mode, Weights};
use crate::{Result, kernel, xxh64};

/// Most walks end early, so one first sorts about 12 of the highest scores, then about 36, and only
/// then all of them. Twelve are enough for three replicas over three zones, for 19 keys in 20.
const LEADING_SCORES: [u64; 2] = [12, 36];
/// Of this many nodes, a walk sorts all the scores at once.
const FEW_NODES: u64 = 24;

const DECLARATION: Declaration = Declaration {
    options: &[HASH_TAGS],
    ..Declaration::new(
        "rendezvous",
        Members::Sorted,
        Mode::new(Weights::Any, Down::Taken),
    )
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, build);

/// Only nodes of positive weight are scored. `shards` gives the shard number of each, by its index
/// in `estimates`.
struct Rendezvous {
    shards: Vec<u32>,
    estimates: Estimates,
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let numbered = document.nodes().iter().zip(0..);
    let (nodes, shards): (Vec<_>, Vec<u32>) = numbered
        .filter(|(node, _)| node.chosen_weight() > 0.0)
        .map(|(node, shard)| ((begin_mix(xxh64(&node.name)), node.chosen_weight()), shard))
        .unzip();
    Ok(Box::new(Rendezvous::new(&nodes, shards)))
}

impl Rendezvous {
    /// Takes each node's seed and weight.
    fn new(nodes: &[(u64, f64)], shards: Vec<u32>) -> Self {
        Self {
            shards,
            estimates: Estimates::new(nodes),
        }
    }

    #[inline(always)]
    fn winner(&self, key: u64, lowest: [u32; 2]) -> u32 {
        let index = (self.estimates).winner(key, lowest, |close| self.best_of(key, close));
        self.shards[index as usize]
    }

    #[inline(never)]
    fn best_of(&self, key: u64, indexes: &mut dyn Iterator<Item = u32>) -> u32 {
        let place = |&index: &u32| (self.estimates.rank(key, index as usize), Reverse(index));
        indexes.max_by_key(place).expect("the leader has not lost")
    }

    #[inline(always)]
    fn first_of_each(&self, hashes: &[u64; KEYS_AT_ONCE]) -> [u32; KEYS_AT_ONCE] {
        let keys = hashes.map(begin_mix);
        if self.estimates.are_few_and_weighted() {
            let mut shards = self.estimates.clear_winners(&keys);
            for (shard, &key) in shards.iter_mut().zip(&keys) {
                if *shard == TOO_CLOSE {
                    *shard = self.best_of(key, &mut (0..self.shards.len() as u32));
                }
                *shard = self.shards[*shard as usize];
            }
            return shards;
        }
        let [firsts, seconds] = self.estimates.lowest_of_each(&keys);
        let mut shards = [0; KEYS_AT_ONCE];
        for (lane, shard) in shards.iter_mut().enumerate() {
            *shard = self.winner(keys[lane], [firsts[lane], seconds[lane]]);
        }
        shards
    }

    /// Shows `visit` the start of an unweighted order: the scores above a bar that about `wanted`
    /// nodes clear.
    fn walk_leaders(&self, key: u64, wanted: u64, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let seeds = self.estimates.seeds();
        // With no bar, the loops below have one length for every key, which the predictor learns.
        let least = match seeds.len() as u64 {
            ..=FEW_NODES => 0,
            count => !(u64::MAX / count).saturating_mul(wanted),
        };
        let mut found = Scored::EMPTY;
        let count = kernel::scores_from(key, seeds, least, &mut found).unwrap_or(0);
        let scores = &mut found.scores[..count];
        loop {
            let (mut best, mut highest) = (0, 0);
            for (place, &score) in scores.iter().enumerate() {
                best = select_unpredictable(score > highest, place, best);
                highest = highest.max(score);
            }
            // A score is set to 0 once it is visited. A real score of 0 is the last of all, so the
            // walk of the whole order still visits it in its place.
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
        if !self.estimates.is_weighted()
            && let Some(index) = kernel::highest_score(key, self.estimates.seeds())
        {
            return self.shards[index];
        }
        kernel::vectorised(
            #[inline(always)]
            || self.winner(key, self.estimates.lowest(key)),
        )
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        // A lane takes about half of a single key's time, so the lanes pay only if half are filled.
        let rounded = (hashes.len() + KEYS_AT_ONCE / 2) / KEYS_AT_ONCE * KEYS_AT_ONCE;
        let (together, rest) = hashes.split_at(rounded.min(hashes.len()));
        for (shard, &hash) in out[together.len()..].iter_mut().zip(rest) {
            *shard = self.first_of_hash(hash);
        }
        if !together.is_empty() {
            kernel::in_vector_lanes(
                together,
                &mut out[..together.len()],
                #[inline(always)]
                |hashes| self.first_of_each(hashes),
                |hash| self.first_of_hash(hash),
            );
        }
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let key = begin_mix(probe.hash);
        if !self.estimates.is_weighted() {
            for wanted in LEADING_SCORES {
                self.walk_leaders(key, wanted, visit)?;
            }
        }
        let indexes = 0..self.shards.len() as u32;
        walk_by_rank(
            indexes.filter(|&index| live.is_all() || live.contains(self.shards[index as usize])),
            |index| self.estimates.rank(key, index as usize),
            &mut |index| visit(self.shards[index as usize]),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seeds are given outright, since real names almost never share one.
    #[test]
    fn of_equal_nodes_the_first_wins() {
        for (heavier_from, first) in [(0, 0), (150, 150)] {
            let node = |index| (7, if index < heavier_from { 1.0 } else { 2.0 });
            let nodes: Vec<_> = (0..300).map(node).collect();
            let rendezvous = Rendezvous::new(&nodes, (0..300).collect());
            let (hashes, mut shards) = (Vec::from_iter(0..100), [1; 100]);
            rendezvous.first_many(&hashes, &mut shards);
            assert_eq!(shards, [first; 100]);
            assert!(
                hashes
                    .iter()
                    .all(|&hash| rendezvous.first_of_hash(hash) == first)
            );
        }
    }
}
