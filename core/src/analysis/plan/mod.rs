//! Counts what moves between two topologies, in memory that does not grow with the keys.

mod moved_copies;
mod pins;
mod placer;
mod ranges;
mod report;
mod unchanged;

use std::cmp::Reverse;

use super::balance::Held;
use super::counter::{Counter, Seen};
use super::format::{count, counted, percent};
use super::lookup::Lookup;
use super::places::ReportRows;
use super::{Summary, TablePlan};
use crate::cluster::note_on_new_homes;
use crate::{Error, Keys, Result, Router};
use moved_copies::CopyTally;
use unchanged::Unchanged;

pub use moved_copies::MovedCopies;
pub use pins::PinChange;
pub use placer::{PlanBatch, PlanPlacer};
pub use ranges::{MovedRange, MovedRanges, ring_arcs, ring_bits};
pub use report::{Flow, MovedWeight, NodeChange, PlanReport};
pub use unchanged::Renumbered;

/// The list of flows is bounded, since a change of algorithm can move keys between every pair of
/// nodes.
const MAX_FLOWS: usize = 100_000;

/// What one row holds, loses and gains.
#[derive(Clone, Copy, Default)]
struct Turnover {
    before: u64,
    lost: u64,
    gained: u64,
    weight_before: f64,
    weight_after: f64,
}

impl Turnover {
    #[inline]
    fn hold(&mut self, weight: f64, is_lost: bool) {
        self.before += 1;
        self.lost += u64::from(is_lost);
        self.weight_before += weight;
        self.weight_after += if is_lost { 0.0 } else { weight };
    }

    #[inline]
    fn gain(&mut self, weight: f64) {
        self.gained += 1;
        self.weight_after += weight;
    }
}

/// A plan in progress. Homes are matched by name, or by number if a topology has no names.
pub struct Plan {
    given: [Router; 2],
    table: Option<TablePlan>,
    pins: Vec<PinChange>,
    placer: PlanPlacer,
    rows: ReportRows,
    tallies: Vec<Turnover>,
    /// Keyed by the old row, then the new, 32 bits each.
    flows: Counter<Held>,
    unlisted: u64,
    unchanged: Unchanged,
    strays: u64,
    /// The keys whose shard number changes, whether or not their node does.
    renumbered_keys: u64,
    /// `None` until keys come with weights.
    moved_weight: Option<f64>,
    copies: Option<CopyTally>,
}

impl Plan {
    /// Starts a plan with no keys.
    pub fn new(old: &Router, new: &Router) -> Result<Self> {
        let (given, table) = ([old.clone(), new.clone()], TablePlan::between(old, new)?);
        let has_table = old.has_table() || new.has_table();
        let (old, new) = (comparable(old, new)?, comparable(new, old)?);
        let (rows, old, new) = ReportRows::pair(&old.by_node(1)?, &new.by_node(1)?)?;
        Ok(Self {
            pins: PinChange::between(&given[0], &given[1])?,
            given,
            table,
            unchanged: match has_table {
                // A rebalance may change the first owner of any shard without moving data, so with
                // a table no move counts as one between unchanged nodes.
                true => Unchanged::Ids(Seen::default()),
                // Keys move only between shards whose ranges changed.
                false if new.router.given_ranges().is_some() => Unchanged::Ids(Seen::default()),
                false => Unchanged::between(&old, &new),
            },
            placer: PlanPlacer {
                replicated: [old.router.clone(), new.router.clone()],
                old,
                new,
                lookup: Lookup::default(),
            },
            tallies: crate::convert::zeroed(rows.len())?,
            rows,
            flows: Counter::default(),
            unlisted: 0,
            strays: 0,
            renumbered_keys: 0,
            moved_weight: None,
            copies: None,
        })
    }

    /// Also counts the copies to make when every key has `count` replicas. Call it before adding keys.
    pub fn with_replicas(mut self, count: usize) -> Result<Self> {
        let [old, new] = &self.given;
        let mut replicated = |own, other| {
            self.placer
                .lookup
                .set_replicas(count, &comparable(own, other)?)
        };
        self.placer.replicated = [replicated(old, new)?, replicated(new, old)?];
        self.copies = Some(CopyTally::new(count, &self.rows)?);
        Ok(self)
    }

    /// Takes each key as the text of a raw hash. For the command; not a stable interface.
    #[doc(hidden)]
    pub fn with_hashes(mut self) -> Result<Self> {
        if !self.placer.old.router.hashes_like(&self.placer.new.router) {
            return Err(Error::unsupported(
                "the two topologies hash keys differently, so one hash cannot stand for a key in \
                 both; give the keys",
            ));
        }
        self.placer.lookup.hashes = true;
        Ok(self)
    }

    /// Routes and records a batch.
    pub fn add(&mut self, keys: &(impl Keys + ?Sized)) -> Result<()> {
        self.record(&self.placer.place(keys)?)
    }

    /// As [`add`](Self::add), with each key's bytes or requests, from 0 to 1e30.
    pub fn add_weighted(&mut self, keys: &(impl Keys + ?Sized), weights: &[f64]) -> Result<()> {
        self.record(&self.placer.place_weighted(keys, weights)?)
    }

    /// A handle that routes batches on other threads.
    pub fn placer(&self) -> PlanPlacer {
        self.placer.clone()
    }

    /// Counts a batch that this plan's placer routed.
    pub fn record(&mut self, batch: &PlanBatch) -> Result<()> {
        let room = batch.old.len().min(MAX_FLOWS - self.flows.len());
        self.flows.try_reserve(room)?;
        let weights = batch.weights.as_deref();
        let mut moved_weight = 0.0;
        for (index, (&old, &new)) in batch.old.iter().zip(&batch.new).enumerate() {
            self.renumbered_keys += u64::from(old != new);
            let (old, new) = (self.placer.old.id(old), self.placer.new.id(new));
            let weight = weights.map_or(0.0, |weights| weights[index]);
            self.tallies[self.rows.row(old)].hold(weight, old != new);
            if old != new {
                let is_pinned = batch.pinned.get(index) == Some(&true);
                let are_unchanged = self.unchanged.contains(new) && self.unchanged.contains(old);
                self.strays += u64::from(are_unchanged && !is_pinned);
                self.record_move(old, new, weight);
                moved_weight += weight;
            }
        }
        if weights.is_some() {
            *self.moved_weight.get_or_insert(0.0) += moved_weight;
        }
        if let Some(copies) = &mut self.copies {
            copies.record(&self.rows, &batch.old_copies, &batch.new_copies, weights);
        }
        Ok(())
    }

    fn record_move(&mut self, old: u32, new: u32, weight: f64) {
        let (from, to) = (self.rows.row(old), self.rows.row(new));
        self.tallies[to].gain(weight);
        let (pair, moved) = (
            (from as u64) << 32 | to as u64,
            Held {
                keys: 1,
                load: weight,
            },
        );
        if let Some(flow) = self.flows.get_mut(&pair) {
            flow.add(moved);
        } else if self.flows.len() < MAX_FLOWS {
            self.flows.insert(pair, moved);
        } else {
            self.unlisted += 1;
        }
    }

    /// Sums up the keys recorded so far.
    pub fn report(&self) -> PlanReport {
        self.report_with(self.table.clone())
    }

    /// [`report`](Self::report) with no copy of the list of shards to move, which between two large
    /// tables takes hundreds of megabytes.
    pub fn into_report(mut self) -> PlanReport {
        let table = self.table.take();
        self.report_with(table)
    }

    fn report_with(&self, table: Option<TablePlan>) -> PlanReport {
        let PlanPlacer { old, new, .. } = &self.placer;
        let keys = self.tallies.iter().map(|tally| tally.before).sum::<u64>();
        let moved = self.tallies.iter().map(|tally| tally.lost).sum::<u64>();
        let least_share = match new.router.given_ranges() {
            // Ranges have no weights, so the shares to reach are those that they turn out to hold.
            Some(_) if !self.given[1].has_table() => {
                let surplus = |tally: &Turnover| tally.lost.saturating_sub(tally.gained);
                self.tallies.iter().map(surplus).sum::<u64>() as f64 / keys.max(1) as f64
            }
            _ => 1.0 - old.overlap(new),
        };
        let ranges = MovedRanges::between(old, new);
        let renumbered = match self.given.iter().any(Router::has_table) {
            true => Vec::new(),
            false => Renumbered::between(old, new),
        };
        let weight = self.moved_weight.map(|moved| {
            let total = self.tallies.iter().map(|tally| tally.weight_before).sum();
            let moved_share = if total > 0.0 { moved / total } else { 0.0 };
            MovedWeight {
                total,
                moved,
                moved_share,
            }
        });
        let replicas = self.copies.as_ref().map(|copies| {
            copies.report(
                self.nodes(&copies.tallies),
                &self.rows,
                least_share,
                weight.is_some(),
            )
        });
        let mut notes = self.notes(table.is_some(), ranges.is_some());
        notes.extend(self.note_on_strays(keys));
        notes.extend(self.note_on_numbers(&renumbered, keys));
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
            strays: self.strays,
            renumbered,
            weight,
            replicas,
            table,
            pins: self.pins.clone(),
            generated: false,
            old: Summary::of(&self.given[0]),
            new: Summary::of(&self.given[1]),
            nodes: self.nodes(&self.tallies),
            flows: self.flows(),
            unlisted: self.unlisted,
            notes,
            ranges,
        }
    }

    fn nodes(&self, tallies: &[Turnover]) -> Vec<NodeChange> {
        let [before, after] =
            [&self.placer.old, &self.placer.new].map(|side| self.rows.shares(side));
        let change = |(row, tally): (usize, &Turnover)| NodeChange {
            node: self.rows.place(row),
            before: tally.before,
            after: tally.before - tally.lost + tally.gained,
            lost: tally.lost,
            gained: tally.gained,
            share_before: before[row],
            share_after: after[row],
            weight_before: self.moved_weight.and(Some(tally.weight_before)),
            weight_after: self.moved_weight.and(Some(tally.weight_after)),
        };
        tallies.iter().enumerate().map(change).collect()
    }

    fn flows(&self) -> Vec<Flow> {
        let mut flows: Vec<_> = self
            .flows
            .iter()
            .map(|(&pair, flow)| (Reverse(flow.keys), pair))
            .collect();
        flows.sort_unstable();
        let place = |row: u64| self.rows.place(row as u32 as usize);
        let flow = |(Reverse(keys), pair)| Flow {
            from: place(pair >> 32),
            to: place(pair),
            keys,
            weight: self.moved_weight.map(|_| self.flows[&pair].load),
        };
        flows.into_iter().map(flow).collect()
    }

    fn note_on_strays(&self, keys: u64) -> Option<String> {
        (self.strays > 0).then(|| {
            format!(
                "Keys move between nodes that did not change: {} ({} of all keys).",
                count(self.strays),
                percent(self.strays as f64 / keys as f64)
            )
        })
    }

    fn note_on_numbers(&self, renumbered: &[Renumbered], keys: u64) -> Option<String> {
        let Renumbered { node, from, to } = renumbered.first()?;
        Some(format!(
            "New shard numbers go to {}: {node} was {from} and will be {to}. So {} of keys change \
             their shard number, which matters wherever numbers are stored and not names.",
            counted(renumbered.len() as u64, "node"),
            percent(self.renumbered_keys as f64 / keys.max(1) as f64)
        ))
    }

    fn notes(&self, tables_compare: bool, has_ranges: bool) -> Vec<String> {
        let (old, new) = (&self.placer.old.router, &self.placer.new.router);
        let mut notes = Vec::from_iter(self.rows.note());
        if self.rows.has_names() && (old.nodes().is_empty() || new.nodes().is_empty()) {
            notes.push(
                "Only one topology names its nodes, so they are matched by shard number.".into(),
            );
        }
        if !tables_compare && self.given.iter().all(Router::has_table) {
            notes.push("The two tables give keys different shards, so keys must move one by one, not as whole shards.".into());
        }
        notes.extend(note_on_new_homes(&self.given[0], &self.given[1]));
        if self.unlisted > 0 {
            notes.push(format!(
                "Only the first {} flows seen are listed, which leaves out {}. Each node's totals \
                 are complete.",
                count(MAX_FLOWS as u64),
                counted(self.unlisted, "moving key")
            ));
        }
        if has_ranges && (old.has_pins() || new.has_pins()) {
            notes.push("A pinned key does not move with its hash range.".into());
        }
        if !has_ranges && old.ring_points().is_some() && new.ring_points().is_some() {
            notes.push(
                "The two rings hash keys differently, so their ranges do not compare.".into(),
            );
        }
        notes
    }
}

/// A bare count has no nodes, so a table that is compared with one is compared by its shards.
fn comparable(router: &Router, other: &Router) -> Result<Router> {
    match router.has_table() && other.nodes().is_empty() {
        true => router.without_table(),
        false => Ok(router.clone()),
    }
}
