//! Holds one router to the sample: how many keys it places rightly, and which order of its nodes
//! would do better.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::candidate::Score;
use super::homes::{home_of_node, shard_number};
use super::sample::Observation;
use super::sample_keys::SampleKeys;
use crate::kernel::mix::mix;
use crate::kernel::sorting;
use crate::{Node, Router};

/// Each pair is a count of keys, and the matches that a topology needs among them for its scoring
/// to go on. One that places 90% rightly falls short less than once in a million times.
const HURDLES: [(usize, usize); 3] = [(16, 5), (64, 40), (256, 192)];
/// Pairs of keys with one home, which a topology keeps together whatever the order of its nodes.
const PAIRS: usize = 18;

pub(super) struct Scorer<'a> {
    /// A number for each home: its own if all are shard numbers.
    home_numbers: HashMap<&'a str, u32>,
    /// Each sampled key's home, by that number.
    pub(super) homes: Vec<u32>,
    pairs: Vec<(usize, usize)>,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(sample: &[&'a Observation], numbered: bool) -> Self {
        let (mut home_numbers, mut homes) = (HashMap::new(), Vec::new());
        let (mut unpaired, mut pairs) = (HashMap::new(), Vec::new());
        for (index, seen) in sample.iter().enumerate() {
            let own = shard_number(&seen.home).filter(|_| numbered);
            let number = own.unwrap_or(home_numbers.len() as u32);
            let home = *home_numbers.entry(seen.home.as_str()).or_insert(number);
            homes.push(home);
            match unpaired.remove(&home) {
                Some(earlier) => pairs.push((earlier, index)),
                None => drop(unpaired.insert(home, index)),
            }
        }
        pairs.truncate(PAIRS);
        Self {
            home_numbers,
            homes,
            pairs,
        }
    }

    fn number_of(&self, node: &Node) -> u32 {
        let number = self.home_numbers.get(home_of_node(node));
        number.copied().unwrap_or(u32::MAX)
    }

    /// Each node's place in the list, by the number of its home.
    pub(super) fn places_of(&self, nodes: &[Node]) -> HashMap<u32, usize> {
        let numbers = nodes.iter().map(|node| self.number_of(node));
        numbers.zip(0..).collect()
    }

    /// How many of the sampled keys are in this home.
    pub(super) fn held_by(&self, home: &str) -> f64 {
        let number = self.home_numbers.get(home);
        self.homes
            .iter()
            .filter(|&held| Some(held) == number)
            .count() as f64
    }

    /// Each key's home by the router, as a number. Takes the `keys` as the router is to see them.
    fn placed(&self, router: &Router, keys: &SampleKeys) -> impl Iterator<Item = u32> {
        let nodes = router.document().nodes();
        let home_of = |shard: u32| {
            nodes
                .get(shard as usize)
                .map_or(shard, |node| self.number_of(node))
        };
        let shards = (0..keys.len()).map(keys.shard_in(router));
        shards.map(move |shard| shard.map_or(u32::MAX, home_of))
    }

    pub(super) fn matches(&self, router: &Router, keys: &SampleKeys) -> usize {
        self.placed(router, keys)
            .zip(&self.homes)
            .filter(|&(placed, &home)| placed == home)
            .count()
    }

    /// As [`matches`](Self::matches), but a poor topology is left early.
    pub(super) fn score(&self, router: &Router, keys: &SampleKeys) -> Score {
        let mut score = Score::default();
        for ((placed, &home), looked_at) in self.placed(router, keys).zip(&self.homes).zip(1..) {
            score.matched += usize::from(placed == home);
            score.placements = mix(score.placements ^ u64::from(placed));
            if HURDLES
                .iter()
                .any(|&(keys, least)| looked_at == keys && score.matched < least)
            {
                break;
            }
        }
        score
    }

    /// The router with each node moved to the shard that has its keys, if that fits and is a change.
    pub(super) fn reordered(&self, router: &Router, keys: &SampleKeys) -> Option<Router> {
        let shard_of = keys.shard_in(router);
        let is_together = |&&(a, b): &&(usize, usize)| {
            shard_of(a).is_some_and(|shard| shard_of(b) == Some(shard))
        };
        if self.pairs.is_empty()
            || 3 * self.pairs.iter().filter(is_together).count() < self.pairs.len()
        {
            return None;
        }
        let nodes = router.document().nodes();
        let mut votes = HashMap::<(u32, u32), usize>::new();
        let voters = self.homes.iter().enumerate().take(32 + 16 * nodes.len());
        for (index, &home) in voters.clone() {
            if let Some(shard) = shard_of(index) {
                *votes.entry((shard, home)).or_default() += 1;
            }
        }
        let mut votes: Vec<_> = votes.into_iter().collect();
        sorting::by_key(&mut votes, |&(place, count)| (Reverse(count), place));

        let mut unplaced: Vec<_> = nodes
            .iter()
            .map(|node| (self.number_of(node), node))
            .collect();
        let (mut placed, mut agreeing) = (vec![None; nodes.len()], 0);
        for ((shard, home), count) in votes {
            if placed[shard as usize].is_none()
                && let Some(index) = unplaced.iter().position(|(number, _)| *number == home)
            {
                placed[shard as usize] = Some(unplaced.remove(index).1);
                agreeing += count;
            }
        }
        let mut rest = unplaced.into_iter().map(|(_, node)| node);
        let order: Vec<_> = placed
            .into_iter()
            .filter_map(|node| node.or_else(|| rest.next()))
            .cloned()
            .collect();
        if 5 * agreeing < 4 * voters.count() || order == nodes {
            return None;
        }
        let mut fields = router.document().fields().clone();
        fields.nodes = Some(order);
        router.changed(fields).ok()
    }
}
