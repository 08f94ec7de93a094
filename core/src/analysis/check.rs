//! Tests the three properties of one topology, on keys that arrive in batches.

use std::sync::Arc;

use serde::Serialize;

use super::counter::{Counter, Seen};
use super::format::counted;
use super::movement::{Change, shards_to_remove};
use super::places::{Rows, Side};
use super::{Balance, Load, Movement, Summary, advice};
use crate::{Error, ErrorCode, Keys, Result, Router, convert, xxh64};

/// The outcome for one property, or for all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The property holds.
    Pass,
    /// It does not.
    Fail,
    /// There are too few distinct keys to say.
    Inconclusive,
    /// The topology does not allow the change that would test it.
    NotApplicable,
}

/// What [`Check`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// A failure if any property fails; else inconclusive if any is; else a pass.
    pub verdict: Verdict,
    /// What was checked.
    pub topology: Summary,
    /// The keys given, with repeats.
    pub keys: u64,
    /// The keys that were judged: each counts once.
    pub distinct_keys: u64,
    /// For the caller to set when the keys were [`GeneratedKeys`](super::GeneratedKeys).
    pub generated: bool,
    /// Whether keys are spread by weight.
    pub balance: Balance,
    /// Whether adding a node moves keys only to it.
    pub monotonicity: Movement,
    /// Whether removing a node moves only its keys.
    pub minimal_disruption: Movement,
    /// Each shard's load; past 100,000 shards, each range's.
    pub nodes: Vec<Load>,
    /// What a reader of these figures should know.
    pub notes: Vec<String>,
}

/// Routes batches for a [`Check`], on any number of threads.
#[derive(Clone)]
pub struct CheckPlacer {
    router: Router,
    changes: Arc<[Change]>,
}

/// Routed keys, for [`Check::record`].
pub struct CheckBatch {
    hashes: Vec<u64>,
    shards: Vec<u32>,
    /// Two bits for each change: the key moved; it strayed.
    outcomes: Vec<u8>,
    has_braces: bool,
}

impl CheckPlacer {
    /// Does the costly part of [`Check::add`].
    pub fn place(&self, keys: &(impl Keys + ?Sized)) -> Result<CheckBatch> {
        let shards = self.router.shard_many(keys)?;
        let mut hashes = convert::zeroed(shards.len())?;
        let mut has_braces = false;
        for (index, hash) in hashes.iter_mut().enumerate() {
            let read = |key: &[u8]| {
                has_braces |= key.contains(&b'{');
                xxh64(key)
            };
            *hash = keys
                .with_key(index, read)
                .map_err(|error| error.at_index(index))?;
        }
        let mut outcomes = convert::zeroed(shards.len())?;
        for (number, change) in self.changes.iter().enumerate() {
            let changed = change.changed.router.shard_many(keys)?;
            for ((bits, &shard), changed) in outcomes.iter_mut().zip(&shards).zip(changed) {
                let (moved, strayed) = change.outcome(shard, changed);
                *bits |= (u8::from(moved) | u8::from(strayed) << 1) << (2 * number);
            }
        }
        Ok(CheckBatch {
            hashes,
            shards,
            outcomes,
            has_braces,
        })
    }
}

/// A check in progress. It keeps a 64-bit hash of each distinct key, to count repeats once.
pub struct Check {
    placer: CheckPlacer,
    /// The changes before this index add a node; the rest remove one.
    additions: usize,
    refused_addition: Option<String>,
    refused_removal: Option<String>,
    keys: u64,
    seen: Seen,
    loads: Counter,
    /// How many keys had each value of [`CheckBatch::outcomes`].
    outcomes: [u64; 256],
    has_braces: bool,
}

impl Check {
    /// Prepares the changes to try: one node added; the first, a middle and the last removed.
    pub fn new(router: &Router) -> Result<Self> {
        let mut changes = Vec::new();
        let refused_addition = attempt(Change::adding(router), &mut changes)?;
        let additions = changes.len();
        let mut refused_removal = None;
        for shard in shards_to_remove(router) {
            refused_removal = attempt(Change::removing(router, shard), &mut changes)?;
        }
        Ok(Self {
            placer: CheckPlacer {
                router: router.clone(),
                changes: changes.into(),
            },
            additions,
            refused_addition,
            refused_removal,
            keys: 0,
            seen: Seen::default(),
            loads: Counter::default(),
            outcomes: [0; 256],
            has_braces: false,
        })
    }

    /// Routes and records a batch.
    pub fn add(&mut self, keys: &(impl Keys + ?Sized)) -> Result<()> {
        self.record(&self.placer.place(keys)?)
    }

    /// A handle that routes batches on other threads.
    pub fn placer(&self) -> CheckPlacer {
        self.placer.clone()
    }

    /// Counts a batch that this check's placer routed.
    pub fn record(&mut self, batch: &CheckBatch) -> Result<()> {
        for ((&hash, &shard), &bits) in batch.hashes.iter().zip(&batch.shards).zip(&batch.outcomes)
        {
            let room = self
                .seen
                .try_reserve(1)
                .and_then(|()| self.loads.try_reserve(1));
            room.map_err(|_| Error::out_of_memory())?;
            self.keys += 1;
            if self.seen.insert(hash) {
                *self.loads.entry(shard.into()).or_default() += 1;
                self.outcomes[usize::from(bits)] += 1;
            }
        }
        self.has_braces |= batch.has_braces;
        Ok(())
    }

    /// Judges the keys recorded so far.
    pub fn report(&self) -> Result<CheckReport> {
        let router = &self.placer.router;
        let distinct = self.seen.len() as u64;
        let mut balance = Balance::judge(router, &self.loads)?;
        if balance.verdict == Verdict::Fail {
            balance.advice = Some(advice::for_balance(router, distinct, self.has_braces));
        }
        let monotonicity = self.movement(0..self.additions, &self.refused_addition);
        let removals = self.additions..self.placer.changes.len();
        let minimal_disruption = self.movement(removals, &self.refused_removal);
        let verdicts = [
            balance.verdict,
            monotonicity.verdict,
            minimal_disruption.verdict,
        ];
        let worst = [Verdict::Fail, Verdict::Inconclusive]
            .into_iter()
            .find(|v| verdicts.contains(v));

        let rows = Rows::of(router);
        let repeats = (self.keys > distinct).then(|| {
            let repeats = counted(self.keys - distinct, "repeated key");
            format!("Left out {repeats}: each distinct key counts once.")
        });
        Ok(CheckReport {
            verdict: worst.unwrap_or(Verdict::Pass),
            topology: Summary::of(router),
            keys: self.keys,
            distinct_keys: distinct,
            generated: false,
            balance,
            monotonicity,
            minimal_disruption,
            nodes: self.nodes(&rows),
            notes: repeats.into_iter().chain(rows.note()).collect(),
        })
    }

    fn movement(&self, changes: std::ops::Range<usize>, refusal: &Option<String>) -> Movement {
        let distinct = self.seen.len() as u64;
        let with_bit = |bit: usize| -> u64 {
            (0..256)
                .filter(|bits| bits >> bit & 1 == 1)
                .map(|bits| self.outcomes[bits])
                .sum()
        };
        let trial =
            |n: usize| self.placer.changes[n].trial([2 * n, 2 * n + 1].map(with_bit), distinct);
        let mut movement = Movement::judge(changes.map(trial).collect(), refusal.clone(), distinct);
        if movement.verdict == Verdict::Fail {
            movement.advice = Some(advice::for_strays(&self.placer.router));
        }
        movement
    }

    fn nodes(&self, rows: &Rows) -> Vec<Load> {
        let shares = rows.shares(&Side::by_number(&self.placer.router));
        let empty = |(row, share): (usize, f64)| Load {
            node: rows.place(row),
            keys: 0,
            expected: share * self.seen.len() as f64,
        };
        let mut nodes: Vec<_> = shares.into_iter().enumerate().map(empty).collect();
        for (&shard, keys) in &self.loads {
            nodes[rows.row(shard as u32)].keys += keys;
        }
        nodes
    }
}

/// Keeps a change that the topology allows, or returns its reason for refusing.
fn attempt(change: Result<Change>, changes: &mut Vec<Change>) -> Result<Option<String>> {
    match change {
        Ok(change) => changes.push(change),
        Err(error) if error.code() == ErrorCode::OutOfMemory => return Err(error),
        Err(error) => return Ok(Some(format!("The change is refused: {error}."))),
    }
    Ok(None)
}
