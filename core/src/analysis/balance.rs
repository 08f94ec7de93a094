//! Judges how evenly keys are spread, against the nodes' weights.
//!
//! The variation is sqrt(chi-square / keys): with equal weights, the coefficient of variation.

use serde::Serialize;

use super::counter::Counter;
use super::format::{count, counted, percent};
use super::{GeneratedKeys, Place, Verdict};
use crate::error::memory;
use crate::placement::GivenRanges;
use crate::{DEFAULT_MAX_LOAD, Result, Router};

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
    /// The weight of its keys, if keys have weights.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
    /// Its share of the weight of all keys.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected_weight: Option<f64>,
}

impl Load {
    /// `total` is what the live shards hold together.
    pub(super) fn new(node: Place, held: Held, share: f64, total: Held, is_weighted: bool) -> Self {
        Self {
            node,
            keys: held.keys,
            expected: share * total.keys as f64,
            weight: is_weighted.then_some(held.load),
            expected_weight: is_weighted.then_some(share * total.load),
        }
    }

    /// What it holds and what it should, by weight if keys have one.
    #[doc(hidden)]
    pub fn judged(&self) -> [f64; 2] {
        [
            self.weight.unwrap_or(self.keys as f64),
            self.expected_weight.unwrap_or(self.expected),
        ]
    }
}

/// What one shard holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Held {
    /// Distinct keys.
    pub keys: u64,
    /// Their requests or weight.
    pub load: f64,
}

impl Held {
    pub fn add(&mut self, other: Self) {
        self.keys += other.keys;
        self.load += other.load;
    }
}

/// How some amount is spread over the live shards.
pub(super) struct Spread {
    pub total: f64,
    deviation: f64,
    pub variation: f64,
    pub fullest: (u32, f64),
    emptiest: (u32, f64),
}

impl Spread {
    /// `all` holds each shard that has keys, in order. One that is not live has only pinned keys and
    /// no share to hold them to, so it is left out.
    pub fn of(router: &Router, all: &[(u32, f64)]) -> Self {
        let amounts = all.iter().filter(|(shard, _)| router.is_live(*shard));
        let total = amounts.clone().fold(0.0, |sum, (_, amount)| sum + amount);
        // Shards without a key are summed in closed form: there may be two billion of them.
        let mut squares = expected_squares(router) * total.powi(2);
        for &(shard, amount) in amounts.clone() {
            squares += amount * (amount - 2.0 * (router.share(shard) * total));
        }
        let unused = (0..router.shard_count())
            .find(|&s| router.is_live(s) && all.binary_search_by_key(&s, |c| c.0).is_err());
        let candidates = || {
            unused
                .map(|shard| (shard, 0.0))
                .into_iter()
                .chain(amounts.clone().copied())
        };
        let fill = |&(shard, amount): &(u32, f64)| amount / router.share(shard);
        let by_fill = |a: &(u32, f64), b: &(u32, f64)| fill(a).total_cmp(&fill(b));
        let term = |&(shard, amount): &(u32, f64)| (amount / total).powi(2) / router.share(shard);
        Self {
            total,
            deviation: (squares.max(0.0) / f64::from(router.live_count())).sqrt(),
            variation: (amounts.clone().map(term).sum::<f64>() - 1.0)
                .max(0.0)
                .sqrt(),
            fullest: candidates().max_by(by_fill).unwrap_or_default(),
            emptiest: candidates().min_by(by_fill).unwrap_or_default(),
        }
    }
}

/// What it takes to judge by weight.
#[derive(Clone, Copy)]
pub(super) struct Weighing {
    /// How many equal keys a perfect hash would spread as unevenly as these.
    pub equal_keys: f64,
    pub is_uneven: bool,
}

/// How evenly the keys, or their weights if they have any, are spread over the live shards.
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
    /// 1.2 * sqrt((live shards - 1) / keys). Unequal weights count as fewer keys.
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
    /// `held` has each shard that holds any keys, in order.
    pub(super) fn judge(
        router: &Router,
        held: &[(u32, Held)],
        weighing: Option<Weighing>,
    ) -> Result<Self> {
        let amount = |&(shard, held): &(u32, Held)| {
            Ok((shard, weighing.map_or(held.keys as f64, |_| held.load)))
        };
        let spread = Spread::of(router, &memory::copy_each(held, amount)?);
        let total = total(router, held);
        let load = |(shard, _): (u32, f64)| {
            let found = held.binary_search_by_key(&shard, |&(shard, _)| shard);
            let held = found.map_or(Held::default(), |index| held[index].1);
            Load::new(
                Place::of(router, shard),
                held,
                router.share(shard),
                total,
                weighing.is_some(),
            )
        };
        let is_uneven = weighing.is_some_and(|it| it.is_uneven);
        // A few heavy keys make any hash look uneven, so the limit is that of a smaller number of
        // equal keys. That allowance is not made if a node is overloaded.
        let equal_keys = weighing
            .filter(|_| !is_uneven)
            .map_or(total.keys as f64, |it| it.equal_keys);
        let mut balance = Self {
            verdict: Verdict::Pass,
            mean: spread.total / f64::from(router.live_count()),
            deviation: spread.deviation,
            variation: spread.variation,
            limit: limit(router, equal_keys),
            fullest: load(spread.fullest),
            emptiest: load(spread.emptiest),
            note: None,
            advice: None,
        };
        if is_uneven {
            balance.verdict = Verdict::Fail;
            balance.note = Some("A node holds over 1.25 times its share of the weight.".into());
        } else if total.keys > 0 && spread.total == 0.0 {
            balance.verdict = Verdict::Inconclusive;
            balance.note = Some("Every key's weight is 0.".into());
        } else {
            balance.decide(router, total.keys, equal_keys)?;
        }
        Ok(balance)
    }

    fn decide(&mut self, router: &Router, keys: u64, equal_keys: f64) -> Result<()> {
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
        } else if router.given_ranges() == Some(GivenRanges::OfKeys) {
            let [held, expected] = self.fullest.judged();
            if held > DEFAULT_MAX_LOAD * expected {
                self.verdict = Verdict::Fail;
            }
            self.note = Some(
                "The limit is for a hash. Ranges pass unless a shard holds over 1.25 times its share."
                    .into(),
            );
        } else if beyond_chance(router, self.variation, equal_keys) {
            self.verdict = Verdict::Fail;
        } else {
            let keys = (equal_keys.round() as u64).min(GeneratedKeys::DEFAULT_COUNT);
            self.retry(router, keys.max(needed))?;
        }
        Ok(())
    }

    /// A perfect hash misses the limit on 1 key set in 40 at 50 nodes, and 1 in 5 at 5 nodes.
    /// So a narrow miss is settled by the mean of further sets: more of them, the fewer the nodes.
    fn retry(&mut self, router: &Router, keys: u64) -> Result<()> {
        let sets = (120 / u64::from(router.live_count())).clamp(6, 40);
        let mut sum = 0.0;
        for set in 1..=sets {
            let first = set << 32;
            let mut counts = Counter::<f64>::default();
            let generated = GeneratedKeys(first..first + keys).of_type(&[router]);
            for shard in router.shard_many(&generated)? {
                *counts.entry(shard.into()).or_default() += 1.0;
            }
            sum += Spread::of(router, &sorted(&counts)?).variation;
        }
        let (mean, limit) = (sum / sets as f64, limit(router, keys as f64));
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
pub(super) fn sorted<T: Copy>(counts: &Counter<T>) -> Result<Vec<(u32, T)>> {
    let mut list = memory::with_capacity(counts.len())?;
    list.extend(counts.iter().map(|(&shard, &held)| (shard as u32, held)));
    list.sort_unstable_by_key(|&(shard, _)| shard);
    Ok(list)
}

/// What the live shards hold together.
pub(super) fn total(router: &Router, held: &[(u32, Held)]) -> Held {
    let mut total = Held::default();
    held.iter()
        .filter(|(shard, _)| router.is_live(*shard))
        .for_each(|&(_, held)| total.add(held));
    total
}

fn limit(router: &Router, keys: f64) -> f64 {
    TOLERANCE * (f64::from(router.live_count() - 1) / keys.max(1.0)).sqrt()
}

/// Whether a perfect hash would almost never spread `keys` with this variation, by Wilson and
/// Hilferty's normal approximation to chi-square.
pub(super) fn beyond_chance(router: &Router, variation: f64, keys: f64) -> bool {
    let variance = 2.0 / (9.0 * f64::from(router.live_count() - 1));
    let per_degree = (variation / limit(router, keys) * TOLERANCE).powi(2);
    (per_degree.cbrt() - (1.0 - variance)) / variance.sqrt() > BEYOND_CHANCE
}

/// Whether a count is over 1.25 times what is `expected`, and so far over that chance would
/// not bring it about on any of 100,000 nodes.
pub(super) fn crowded(count: f64, expected: f64) -> bool {
    count > DEFAULT_MAX_LOAD * expected && count > expected + 5.0 * expected.sqrt() + 5.0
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
