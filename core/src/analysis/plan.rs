//! Counts what moves between two topologies, in memory that does not grow with the keys.

use std::cmp::Reverse;

use serde::Serialize;

use super::counter::Counter;
use super::format::{count, counted};
use super::places::{Rows, Side};
use super::{MovedRanges, Place, Summary};
use crate::{Error, Keys, Result, Router};

/// A change of algorithm can move keys between every pair of nodes.
const MAX_FLOWS: usize = 100_000;

/// One node's, shard's or range's keys, before and after.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NodeChange {
    /// Whose keys these are.
    pub node: Place,
    /// The keys that it holds now.
    pub before: u64,
    /// The keys that it will hold.
    pub after: u64,
    /// The keys that leave it.
    pub lost: u64,
    /// The keys that arrive.
    pub gained: u64,
    /// The share of all keys that its weight calls for now.
    pub share_before: f64,
    /// The share that it will call for.
    pub share_after: f64,
}

/// The keys that move from one home to another.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Flow {
    /// The old home.
    pub from: Place,
    /// The new home.
    pub to: Place,
    /// How many keys.
    pub keys: u64,
}

/// What [`Plan`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlanReport {
    /// The keys given. A repeated key counts each time.
    pub keys: u64,
    /// How many of them move.
    pub moved: u64,
    /// `moved` over `keys`; 0 without keys.
    pub moved_share: f64,
    /// The least share that must move if loads follow weights both before and after.
    pub least_share: f64,
    /// For the caller to set when the keys were [`GeneratedKeys`](super::GeneratedKeys).
    pub generated: bool,
    /// The topology before.
    pub old: Summary,
    /// The topology after.
    pub new: Summary,
    /// Every home of either topology; past 100,000 shards, ranges of them.
    pub nodes: Vec<NodeChange>,
    /// The flows, largest first: the first 100,000 that the keys revealed, each counted in full.
    pub flows: Vec<Flow>,
    /// The moving keys that are in none of `flows`.
    pub unlisted: u64,
    /// The exact hash ranges that change owner, between two rings that hash keys alike.
    pub ranges: Option<MovedRanges>,
    /// What a reader of these figures should know.
    pub notes: Vec<String>,
}

/// Routes batches for a [`Plan`], on any number of threads.
#[derive(Clone)]
pub struct PlanPlacer {
    old: Side,
    new: Side,
}

/// Routed keys, for [`Plan::record`].
pub struct PlanBatch {
    old: Vec<u32>,
    new: Vec<u32>,
}

impl PlanPlacer {
    /// Does the costly part of [`Plan::add`].
    pub fn place(&self, keys: &(impl Keys + ?Sized)) -> Result<PlanBatch> {
        Ok(PlanBatch {
            old: self.old.router.shard_many(keys)?,
            new: self.new.router.shard_many(keys)?,
        })
    }

    /// Each moving key's index in the batch, its shard in the old router, and in the new.
    pub fn moves(&self, batch: &PlanBatch) -> impl Iterator<Item = (usize, u32, u32)> {
        let shards = batch.old.iter().zip(&batch.new).enumerate();
        shards
            .map(|(index, (&old, &new))| (index, old, new))
            .filter(|&(_, old, new)| self.old.id(old) != self.new.id(new))
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    before: u64,
    lost: u64,
    gained: u64,
}

/// A plan in progress. Homes are matched by name, or by number if a topology has no names.
pub struct Plan {
    placer: PlanPlacer,
    rows: Rows,
    tallies: Vec<Tally>,
    /// Keyed by the old row, then the new, 32 bits each.
    flows: Counter,
    unlisted: u64,
}

impl Plan {
    /// Starts a plan with no keys.
    pub fn new(old: &Router, new: &Router) -> Result<Self> {
        let (rows, old, new) = Rows::pair(old, new);
        Ok(Self {
            placer: PlanPlacer { old, new },
            tallies: crate::convert::zeroed(rows.len())?,
            rows,
            flows: Counter::default(),
            unlisted: 0,
        })
    }

    /// Routes and records a batch.
    pub fn add(&mut self, keys: &(impl Keys + ?Sized)) -> Result<()> {
        self.record(&self.placer.place(keys)?)
    }

    /// A handle that routes batches on other threads.
    pub fn placer(&self) -> PlanPlacer {
        self.placer.clone()
    }

    /// Counts a batch that this plan's placer routed.
    pub fn record(&mut self, batch: &PlanBatch) -> Result<()> {
        let room = batch.old.len().min(MAX_FLOWS - self.flows.len());
        self.flows
            .try_reserve(room)
            .map_err(|_| Error::out_of_memory())?;
        for (&old, &new) in batch.old.iter().zip(&batch.new) {
            let (old, new) = (self.placer.old.id(old), self.placer.new.id(new));
            let (from, to) = (self.rows.row(old), self.rows.row(new));
            self.tallies[from].before += 1;
            if old == new {
                continue;
            }
            self.tallies[from].lost += 1;
            self.tallies[to].gained += 1;
            let pair = (from as u64) << 32 | to as u64;
            if let Some(keys) = self.flows.get_mut(&pair) {
                *keys += 1;
            } else if self.flows.len() < MAX_FLOWS {
                self.flows.insert(pair, 1);
            } else {
                self.unlisted += 1;
            }
        }
        Ok(())
    }

    /// Sums up the keys recorded so far.
    pub fn report(&self) -> PlanReport {
        let PlanPlacer { old, new } = &self.placer;
        let keys = self.tallies.iter().map(|tally| tally.before).sum::<u64>();
        let moved = self.tallies.iter().map(|tally| tally.lost).sum::<u64>();
        let least_share = 1.0 - old.overlap(new);
        let ranges = MovedRanges::between(old, new);
        PlanReport {
            keys,
            moved,
            moved_share: moved as f64 / keys.max(1) as f64,
            // Equal shares may sum to a hair off 1.
            least_share: if least_share < 1e-10 {
                0.0
            } else {
                least_share
            },
            generated: false,
            old: Summary::of(&old.router),
            new: Summary::of(&new.router),
            nodes: self.nodes(),
            flows: self.flows(),
            unlisted: self.unlisted,
            notes: self.notes(ranges.is_some()),
            ranges,
        }
    }

    fn nodes(&self) -> Vec<NodeChange> {
        let [before, after] =
            [&self.placer.old, &self.placer.new].map(|side| self.rows.shares(side));
        let change = |(row, tally): (usize, &Tally)| NodeChange {
            node: self.rows.place(row),
            before: tally.before,
            after: tally.before - tally.lost + tally.gained,
            lost: tally.lost,
            gained: tally.gained,
            share_before: before[row],
            share_after: after[row],
        };
        self.tallies.iter().enumerate().map(change).collect()
    }

    fn flows(&self) -> Vec<Flow> {
        let mut flows: Vec<_> = self
            .flows
            .iter()
            .map(|(&pair, &keys)| (Reverse(keys), pair))
            .collect();
        flows.sort_unstable();
        let place = |row: u64| self.rows.place(row as u32 as usize);
        let flow = |(Reverse(keys), pair)| Flow {
            from: place(pair >> 32),
            to: place(pair),
            keys,
        };
        flows.into_iter().map(flow).collect()
    }

    fn notes(&self, has_ranges: bool) -> Vec<String> {
        let (old, new) = (&self.placer.old.router, &self.placer.new.router);
        let mut notes = Vec::from_iter(self.rows.note());
        if self.rows.has_names() && (old.nodes().is_empty() || new.nodes().is_empty()) {
            notes.push(
                "Only one topology names its nodes, so they are matched by shard number.".into(),
            );
        }
        if self.unlisted > 0 {
            notes.push(format!(
                "Only the first {} flows seen are listed, which leaves out {}. Each node's totals \
                 are complete.",
                count(MAX_FLOWS as u64),
                counted(self.unlisted, "moving key")
            ));
        }
        if !has_ranges && old.ring_points().is_some() && new.ring_points().is_some() {
            notes.push(
                "The two rings hash keys differently, so their ranges do not compare.".into(),
            );
        }
        notes
    }
}
