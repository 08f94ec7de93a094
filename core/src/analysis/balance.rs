//! Judges how evenly keys are spread, against the nodes' weights.
//!
//! The variation is sqrt(chi-square / keys): with equal weights, the coefficient of variation.

use serde::Serialize;

use super::counter::Counter;
use super::format::{count, counted, percent};
use super::{GeneratedKeys, Place, Verdict};
use crate::{Error, Result, Router};

/// How far above a perfect hash's typical variation the limit stands.
const TOLERANCE: f64 = 1.2;

/// With fewer keys, no property is said to hold.
pub(super) const MIN_KEYS: u64 = 1000;

/// The usual floor for a chi-square test.
const MIN_KEYS_ON_A_NODE: f64 = 5.0;

/// A perfect hash lands this many deviations out on about 1 key set in 30,000.
const BEYOND_CHANCE: f64 = 4.0;

/// The keys on one node, shard or range of shards.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Load {
    /// Whose load this is.
    pub node: Place,
    /// The distinct keys that it holds.
    pub keys: u64,
    /// The keys that its weight calls for; 0 if it is down.
    pub expected: f64,
}

/// How evenly the keys are spread over the live shards.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Balance {
    /// Whether the spread is as even as a hash can be asked for.
    pub verdict: Verdict,
    /// Keys per live shard.
    pub mean: f64,
    /// The root mean square of each live shard's distance from its expected load, in keys.
    pub deviation: f64,
    /// The coefficient of variation, with each shard held to its weight.
    pub variation: f64,
    /// 1.2 * sqrt((live shards - 1) / keys).
    pub limit: f64,
    /// The shard that is furthest above its expected load, in proportion.
    pub fullest: Load,
    /// The live shard that is furthest below it.
    pub emptiest: Load,
    /// Why the verdict is not simply the variation against the limit.
    pub note: Option<String>,
    /// What would fix a failure.
    pub advice: Option<String>,
}

impl Balance {
    /// `counts` holds the distinct keys of each shard that has any.
    pub(super) fn judge(router: &Router, counts: &Counter) -> Result<Self> {
        let counts = sorted(counts)?;
        let keys: u64 = counts.iter().map(|&(_, keys)| keys).sum();
        let live = f64::from(router.live_count());
        let expected = |shard| router.share(shard) * keys as f64;
        let load = |(shard, keys)| Load {
            node: Place::of(router, shard),
            keys,
            expected: expected(shard),
        };

        // Shards without a key are summed in closed form: there may be two billion of them.
        let mut squares = expected_squares(router) * (keys as f64).powi(2);
        for &(shard, keys) in &counts {
            squares += keys as f64 * (keys as f64 - 2.0 * expected(shard));
        }
        let unused = (0..router.shard_count())
            .find(|&s| router.is_live(s) && counts.binary_search_by_key(&s, |c| c.0).is_err());
        let candidates = || {
            unused
                .map(|shard| (shard, 0))
                .into_iter()
                .chain(counts.iter().copied())
        };
        let fill = |&(shard, keys): &(u32, u64)| keys as f64 / router.share(shard);
        let by_fill = |a: &(u32, u64), b: &(u32, u64)| fill(a).total_cmp(&fill(b));

        let mut balance = Self {
            verdict: Verdict::Pass,
            mean: keys as f64 / live,
            deviation: (squares.max(0.0) / live).sqrt(),
            variation: variation(router, &counts, keys),
            limit: limit(router, keys),
            fullest: load(candidates().max_by(by_fill).unwrap_or_default()),
            emptiest: load(candidates().min_by(by_fill).unwrap_or_default()),
            note: None,
            advice: None,
        };
        balance.decide(router, keys)?;
        Ok(balance)
    }

    fn decide(&mut self, router: &Router, keys: u64) -> Result<()> {
        let needed = keys_needed(router);
        if keys < needed {
            self.verdict = Verdict::Inconclusive;
            self.note = Some(format!(
                "Too few keys to judge: there are {}, and this topology needs {}.",
                counted(keys, "distinct key"),
                count(needed)
            ));
        } else if router.live_count() == 1 || self.variation <= self.limit {
            self.verdict = Verdict::Pass;
        } else if self.deviations_from_chance(router) > BEYOND_CHANCE {
            self.verdict = Verdict::Fail;
        } else {
            self.retry(router, keys.min(GeneratedKeys::DEFAULT_COUNT).max(needed))?;
        }
        Ok(())
    }

    /// Wilson and Hilferty's normal approximation to chi-square.
    fn deviations_from_chance(&self, router: &Router) -> f64 {
        let variance = 2.0 / (9.0 * f64::from(router.live_count() - 1));
        let per_degree = (self.variation / self.limit * TOLERANCE).powi(2);
        (per_degree.cbrt() - (1.0 - variance)) / variance.sqrt()
    }

    /// A perfect hash misses the limit on 1 key set in 40 at 50 nodes, and 1 in 5 at 5 nodes.
    /// So a narrow miss is settled by the mean of further sets: more of them, the fewer the nodes.
    fn retry(&mut self, router: &Router, keys: u64) -> Result<()> {
        let sets = (120 / u64::from(router.live_count())).clamp(6, 40);
        let mut sum = 0.0;
        for set in 1..=sets {
            let first = set << 32;
            let mut counts = Counter::default();
            for shard in router.shard_many(&GeneratedKeys(first..first + keys))? {
                *counts.entry(shard.into()).or_default() += 1;
            }
            sum += variation(router, &sorted(&counts)?, keys);
        }
        let (mean, limit) = (sum / sets as f64, limit(router, keys));
        self.verdict = if mean <= limit {
            Verdict::Pass
        } else {
            Verdict::Fail
        };
        self.note = Some(format!(
            "Chance alone can miss the limit by this much, so {sets} further sets of {} generated \
             keys decided: their mean variation is {}, against a limit of {}.",
            count(keys),
            percent(mean),
            percent(limit)
        ));
        Ok(())
    }
}

/// In shard order, so that sums round the same way everywhere.
fn sorted(counts: &Counter) -> Result<Vec<(u32, u64)>> {
    let mut list = Vec::new();
    list.try_reserve_exact(counts.len())
        .map_err(|_| Error::out_of_memory())?;
    list.extend(counts.iter().map(|(&shard, &keys)| (shard as u32, keys)));
    list.sort_unstable();
    Ok(list)
}

fn variation(router: &Router, counts: &[(u32, u64)], keys: u64) -> f64 {
    let term =
        |&(shard, held): &(u32, u64)| (held as f64 / keys as f64).powi(2) / router.share(shard);
    (counts.iter().map(term).sum::<f64>() - 1.0).max(0.0).sqrt()
}

fn limit(router: &Router, keys: u64) -> f64 {
    TOLERANCE * (f64::from(router.live_count() - 1) / keys.max(1) as f64).sqrt()
}

/// The shares of live named nodes. Shards given as a count all have the same.
fn node_shares(router: &Router) -> impl Iterator<Item = f64> {
    (0..router.nodes().len() as u32)
        .map(|shard| router.share(shard))
        .filter(|&share| share > 0.0)
}

fn expected_squares(router: &Router) -> f64 {
    let squares = node_shares(router).map(|share| share * share);
    squares
        .reduce(|a, b| a + b)
        .unwrap_or(1.0 / f64::from(router.live_count()))
}

fn keys_needed(router: &Router) -> u64 {
    let smallest = node_shares(router).reduce(f64::min);
    let per_share = smallest.map_or(f64::from(router.live_count()), f64::recip);
    ((MIN_KEYS_ON_A_NODE * per_share).round() as u64).max(MIN_KEYS)
}
