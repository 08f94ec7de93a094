//! Counts the copies that a change of topology makes of replicated keys.

use serde::Serialize;

use super::{NodeChange, Turnover};
use crate::analysis::places::{NumberedRouter, ReportRows};
use crate::{Result, convert};

/// The copies to make when each key has several.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MovedCopies {
    /// The replicas of each key.
    pub count: usize,
    /// The copies that arrive on a node that did not have their key. As many are dropped.
    pub to_make: u64,
    /// The fewest that would give each node as many copies as it will have.
    pub least: u64,
    /// The weight of the copies to make, if the keys have weights.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_to_make: Option<f64>,
    /// Each home's copies, before and after.
    pub nodes: Vec<NodeChange>,
}

pub(super) struct CopyTally {
    count: usize,
    pub tallies: Vec<Turnover>,
    weight_to_make: f64,
}

impl CopyTally {
    pub fn new(count: usize, rows: &ReportRows) -> Result<Self> {
        Ok(Self {
            count,
            tallies: convert::zeroed(rows.len())?,
            weight_to_make: 0.0,
        })
    }

    /// `old` and `new` hold each key's [`sorted_ids`](Self::sorted_ids).
    pub fn record(&mut self, rows: &ReportRows, old: &[u32], new: &[u32], weights: Option<&[f64]>) {
        let pairs = old
            .chunks_exact(self.count)
            .zip(new.chunks_exact(self.count));
        for (index, (old, new)) in pairs.enumerate() {
            let weight = weights.map_or(0.0, |weights| weights[index]);
            for id in old {
                let is_lost = new.binary_search(id).is_err();
                self.tallies[rows.row(*id)].hold(weight, is_lost);
            }
            for id in new.iter().filter(|id| old.binary_search(id).is_err()) {
                self.tallies[rows.row(*id)].gain(weight);
                self.weight_to_make += weight;
            }
        }
    }

    /// Turns each key's `count` shards into ids, in order.
    pub fn sorted_ids(side: &NumberedRouter, mut copies: Vec<u32>, count: usize) -> Vec<u32> {
        copies.iter_mut().for_each(|shard| *shard = side.id(*shard));
        copies
            .chunks_exact_mut(count)
            .for_each(<[u32]>::sort_unstable);
        copies
    }

    /// Where a row is a range of shards, gains and losses within it cancel. The least number of
    /// copies then comes from `least_share`.
    pub fn report(
        &self,
        nodes: Vec<NodeChange>,
        rows: &ReportRows,
        least_share: f64,
        is_weighted: bool,
    ) -> MovedCopies {
        let sum = |part: fn(&NodeChange) -> u64| nodes.iter().map(part).sum::<u64>();
        let to_make = sum(|node| node.gained);
        MovedCopies {
            count: self.count,
            to_make,
            least: match rows.has_ranges() {
                true => to_make.min((least_share * sum(|node| node.before) as f64).round() as u64),
                false => sum(|node| node.after.saturating_sub(node.before)),
            },
            weight_to_make: is_weighted.then_some(self.weight_to_make),
            nodes,
        }
    }
}
