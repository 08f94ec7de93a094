//! Tests the three properties of one topology, on keys that arrive in batches.

use std::sync::Arc;

use serde::Serialize;

use super::balance::{Held, Weighing, sorted, total};
use super::counter::{Counter, Seen};
use super::format::counted;
use super::hottest::Excerpts;
use super::lookup::{Lookup, checked_weights, each_key};
use super::movement::{Change, shards_to_remove};
use super::pin_advice::Checked;
use super::places::{NumberedRouter, ReportRows};
use super::traffic::{Tags, TrafficTally};
use super::{Balance, Copies, Load, Movement, Summary, TableReport, Traffic, advice};
use crate::error::memory;
use crate::{ErrorCode, Keys, Result, Router, convert};

const FIXED_SHARDS: &str = "Keys never leave a table's shards, and only a rebalance moves those; `plan` shows what it moves.";
const GIVEN_RANGES: &str = "The topology gives each shard its range, so none can come or go by itself; `plan` shows what new ranges move.";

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
    /// Each shard's load, or each node's of a table; past 100,000 shards, each range's.
    pub nodes: Vec<Load>,
    /// The load by requests if keys repeat, or by weight if they have one.
    pub traffic: Option<Traffic>,
    /// The load of copies, if [replicas](Check::with_replicas) were asked for.
    pub replicas: Option<Copies>,
    /// How a shard table shares out its copies, if there is one.
    pub table: Option<TableReport>,
    /// What a reader of these figures should know.
    pub notes: Vec<String>,
}

/// Routes batches for a [`Check`], on any number of threads.
#[derive(Clone)]
pub struct CheckPlacer {
    /// `router` and `replicated` come from [`by_node`](Router::by_node), for one owner and for all
    /// the replicas.
    router: Router,
    replicated: Router,
    changes: Arc<[Change]>,
    lookup: Lookup,
}

/// Routed keys, for [`Check::record`].
pub struct CheckBatch {
    identities: Vec<u64>,
    excerpts: Excerpts,
    tags: Tags,
    weights: Option<Vec<f64>>,
    shards: Vec<u32>,
    copies: Vec<u32>,
    /// Two bits for each change: the key moved; it strayed.
    outcomes: Vec<u8>,
}

impl CheckPlacer {
    /// Does the costly part of [`Check::add`].
    pub fn place(&self, keys: &(impl Keys + ?Sized)) -> Result<CheckBatch> {
        let Self { router, lookup, .. } = self;
        let shards = lookup.shards(router, keys)?;
        let mut identities = memory::with_capacity(shards.len())?;
        let (mut excerpts, mut tags) = (Excerpts::default(), Tags::default());
        each_key(keys, |key| {
            if !lookup.hashes {
                router
                    .with_hash_tag(key, |tag| tags.push(identities.len(), tag))
                    .transpose()?;
            }
            identities.push(lookup.identity(key)?);
            excerpts.push(key)
        })?;
        let mut outcomes = convert::zeroed(shards.len())?;
        for (number, change) in self.changes.iter().enumerate() {
            let changed = lookup.shards(&change.changed.router, keys)?;
            for ((bits, &shard), changed) in outcomes.iter_mut().zip(&shards).zip(changed) {
                let (moved, strayed) = change.outcome(shard, changed);
                *bits |= (u8::from(moved) | u8::from(strayed) << 1) << (2 * number);
            }
        }
        Ok(CheckBatch {
            identities,
            excerpts,
            tags,
            weights: None,
            shards,
            copies: lookup.copies(&self.replicated, keys)?,
            outcomes,
        })
    }

    /// Does the costly part of [`Check::add_weighted`].
    pub fn place_weighted(
        &self,
        keys: &(impl Keys + ?Sized),
        weights: &[f64],
    ) -> Result<CheckBatch> {
        let weights = Some(checked_weights(weights, keys.count())?);
        Ok(CheckBatch {
            weights,
            ..self.place(keys)?
        })
    }
}

/// A check in progress. It keeps a 64-bit hash of each distinct key, to count repeats once.
pub struct Check {
    checked: Router,
    file: Option<String>,
    /// The keys given, with repeats.
    keys: u64,
    placer: CheckPlacer,
    /// The changes before this index add a node; the rest remove one.
    additions: usize,
    refused_addition: Option<String>,
    refused_removal: Option<String>,
    seen: Seen,
    held: Counter<Held>,
    copies: Counter<Held>,
    traffic: TrafficTally,
    /// How many keys had each value of [`CheckBatch::outcomes`].
    outcomes: [u64; 256],
}

impl Check {
    /// Prepares the changes to try: one node added; the first, a middle and the last removed.
    pub fn new(router: &Router) -> Result<Self> {
        let mut changes = Vec::new();
        let mut attempt = |change: &dyn Fn() -> Result<Change>| match router.has_table() {
            true => Ok(Some(FIXED_SHARDS.into())),
            false if router.given_ranges().is_some() => Ok(Some(GIVEN_RANGES.into())),
            false => attempt(change(), &mut changes),
        };
        let refused_addition = attempt(&|| Change::adding(router))?;
        let mut refused_removal = None;
        for shard in shards_to_remove(router) {
            refused_removal = attempt(&|| Change::removing(router, shard))?;
        }
        let additions = usize::from(refused_addition.is_none());
        let by_node = router.by_node(1)?;
        Ok(Self {
            checked: router.clone(),
            file: None,
            keys: 0,
            placer: CheckPlacer {
                router: by_node.clone(),
                replicated: by_node,
                changes: changes.into(),
                lookup: Lookup::default(),
            },
            additions,
            refused_addition,
            refused_removal,
            seen: Seen::default(),
            held: Counter::default(),
            copies: Counter::default(),
            traffic: TrafficTally::new(),
            outcomes: [0; 256],
        })
    }

    /// Also counts each node's copies when every key has `count` replicas. Call it before adding keys.
    pub fn with_replicas(mut self, count: usize) -> Result<Self> {
        self.placer.replicated = self.placer.lookup.set_replicas(count, &self.checked)?;
        Ok(self)
    }

    /// Takes each key as the text of a raw hash. For the command; not a stable interface.
    #[doc(hidden)]
    pub fn with_hashes(mut self) -> Self {
        self.placer.lookup.hashes = true;
        self
    }

    /// Names the topology's file, so that advice can be a command. For the command; not a stable interface.
    #[doc(hidden)]
    pub fn with_file(self, file: Option<String>) -> Self {
        Self { file, ..self }
    }

    /// Routes and records a batch.
    pub fn add(&mut self, keys: &(impl Keys + ?Sized)) -> Result<()> {
        self.record(&self.placer.place(keys)?)
    }

    /// As [`add`](Self::add), with each key's bytes or requests, from 0 to 1e30. Balance is then
    /// judged by weight, and the weights of a repeated key add up.
    pub fn add_weighted(&mut self, keys: &(impl Keys + ?Sized), weights: &[f64]) -> Result<()> {
        self.record(&self.placer.place_weighted(keys, weights)?)
    }

    /// A handle that routes batches on other threads.
    pub fn placer(&self) -> CheckPlacer {
        self.placer.clone()
    }

    /// Counts a batch that this check's placer routed.
    pub fn record(&mut self, batch: &CheckBatch) -> Result<()> {
        let (router, weights) = (&self.placer.router, batch.weights.as_deref());
        let mut copies = batch
            .copies
            .chunks(self.placer.lookup.replicas.unwrap_or(1));
        for (index, (&identity, &shard)) in batch.identities.iter().zip(&batch.shards).enumerate() {
            self.seen.try_reserve(1)?;
            let is_new = self.seen.insert(identity);
            let weight = weights.map(|weights| weights[index]);
            let added = Held {
                keys: is_new.into(),
                load: weight.unwrap_or(1.0),
            };
            hold(&mut self.held, shard, added)?;
            for &shard in copies.next().unwrap_or_default() {
                hold(&mut self.copies, shard, added)?;
            }
            self.outcomes[usize::from(batch.outcomes[index])] += added.keys;
            let is_judged = !router.has_pins() || router.is_live(shard);
            let excerpt = batch.excerpts.get(index);
            (self.traffic).add(identity, excerpt, shard, weight, [!is_new, is_judged]);
        }
        self.keys += batch.shards.len() as u64;
        self.traffic.add_tags(&batch.tags, &batch.shards, weights);
        Ok(())
    }

    /// Judges the keys recorded so far.
    pub fn report(&self) -> Result<CheckReport> {
        let router = &self.placer.router;
        let (keys, distinct) = (self.keys, self.seen.len() as u64);
        let (rows, held) = (ReportRows::of(router)?, sorted(&self.held)?);
        let loads = memory::copy_each(&held, |&(shard, held)| Ok((shard, held.load)))?;
        let traffic = self.traffic.report(self.checked(), router, &rows, &loads);
        let balance = self.balance(&held, &loads, traffic.as_ref())?;
        let monotonicity = self.movement(0..self.additions, &self.refused_addition);
        let removals = self.additions..self.placer.changes.len();
        let minimal_disruption = self.movement(removals, &self.refused_removal);
        let table = TableReport::of(&self.checked)?;
        let verdicts = [
            table
                .as_ref()
                .map_or(Verdict::NotApplicable, |table| table.verdict),
            balance.verdict,
            monotonicity.verdict,
            minimal_disruption.verdict,
        ];
        let worst = [Verdict::Fail, Verdict::Inconclusive]
            .into_iter()
            .find(|v| verdicts.contains(v));

        let repeats = (keys > distinct).then(|| {
            let repeats = counted(keys - distinct, "repeated key");
            match self.traffic.is_weighted {
                true => format!("Added the weights of {repeats} to their first."),
                false => {
                    format!("The load by requests counts {repeats}; elsewhere each distinct key counts once.")
                }
            }
        });
        let apart = distinct - total(router, &held).keys;
        let apart = (apart > 0).then(|| {
            let keys = counted(apart, "key");
            format!("The balance leaves out {keys} pinned to nodes that take no others.")
        });
        let copies = sorted(&self.copies)?;
        let (replicas, replicated) = (self.placer.lookup.replicas, &self.placer.replicated);
        Ok(CheckReport {
            verdict: worst.unwrap_or(Verdict::Pass),
            topology: Summary::of(&self.checked),
            keys,
            distinct_keys: distinct,
            generated: false,
            balance,
            monotonicity,
            minimal_disruption,
            nodes: self.nodes(router, &rows, &held),
            traffic,
            replicas: replicas.map(|count| {
                Copies::new(replicated, count, self.nodes(replicated, &rows, &copies))
            }),
            table,
            notes: repeats
                .into_iter()
                .chain(apart)
                .chain(rows.note())
                .collect(),
        })
    }

    fn checked(&self) -> Checked<'_> {
        Checked {
            router: &self.checked,
            file: self.file.as_deref(),
            has_hashes: self.placer.lookup.hashes,
        }
    }

    fn balance(
        &self,
        held: &[(u32, Held)],
        loads: &[(u32, f64)],
        traffic: Option<&Traffic>,
    ) -> Result<Balance> {
        let router = &self.placer.router;
        let weighed = traffic.filter(|_| self.traffic.is_weighted);
        let weighing = weighed.map(|traffic| Weighing {
            equal_keys: self.traffic.equal_keys(total(router, held).load),
            is_uneven: traffic.uneven,
        });
        let mut balance = Balance::judge(router, held, weighing)?;
        if balance.verdict == Verdict::Fail {
            let for_tag = || Some(self.traffic.cause(router, loads)?.advice(self.checked()));
            let for_keys = || {
                advice::for_balance(&self.checked, self.seen.len() as u64, self.traffic.has_tags)
            };
            let for_cause = match traffic {
                Some(_) => weighed.and_then(|traffic| traffic.advice.clone()),
                None => for_tag(),
            };
            balance.advice = Some(for_cause.unwrap_or_else(for_keys));
        } else if let Some(traffic) = traffic.filter(|traffic| traffic.uneven) {
            // The distinct keys may be even, and still one node has most of the rows or requests.
            balance.verdict = Verdict::Fail;
            balance.note =
                Some("With repeats counted, a node holds over 1.25 times its share.".into());
            balance.advice.clone_from(&traffic.advice);
        }
        Ok(balance)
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

    fn nodes(&self, router: &Router, rows: &ReportRows, held: &[(u32, Held)]) -> Vec<Load> {
        let mut sums = vec![Held::default(); rows.len()];
        held.iter()
            .for_each(|&(shard, held)| sums[rows.row(shard)].add(held));
        let (shares, total) = (
            rows.shares(&NumberedRouter::by_number(router)),
            total(router, held),
        );
        let load = |row| {
            Load::new(
                rows.place(row),
                sums[row],
                shares[row],
                total,
                self.traffic.is_weighted,
            )
        };
        (0..rows.len()).map(load).collect()
    }
}

#[inline]
fn hold(counter: &mut Counter<Held>, shard: u32, added: Held) -> Result<()> {
    counter.try_reserve(1)?;
    counter.entry(shard.into()).or_default().add(added);
    Ok(())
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
