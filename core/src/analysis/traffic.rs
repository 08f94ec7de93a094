//! Load by requests or by weight: who carries it, and which keys cause it.

use serde::Serialize;

use super::Place;
use super::advice;
use super::balance::{Spread, beyond_chance, crowded};
use super::format::percent;
use super::hottest::{Excerpts, HotEntry, Hottest};
use super::pin_advice::{Cause, Checked};
use super::places::{NumberedRouter, ReportRows};
use crate::{DEFAULT_MAX_LOAD, Result, Router, xxh64};

const HOT_KEYS_NAMED: usize = 10;

/// The sum of squares from this many buckets is off by about 1%.
const SKETCH_BUCKETS: usize = 1 << 14;

/// With fewer keys than this, one that has most of the load is no surprise.
const MIN_LINES: u64 = 10;

/// The requests or the weight on one node, shard or range of shards.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TrafficLoad {
    /// Whose load this is.
    pub node: Place,
    /// What it carries.
    pub load: f64,
    /// That, as a fraction of the total.
    pub share: f64,
    /// What its own weight calls for; 0 if it is down.
    pub expected: f64,
}

/// One of the hottest keys or hash tags.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Hot {
    /// Its text, cut after 256 bytes. Bytes that are not UTF-8 are written like `\xff`.
    pub key: String,
    /// Its requests or weight: never too high, and short by at most 1/4,096 of the total.
    pub load: f64,
    /// That, as a fraction of the total.
    pub share: f64,
    /// Where it lives.
    pub node: Place,
}

/// The load when a key counts each time that it is given, or by its weight.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Traffic {
    /// What is counted: `requests` or `weight`.
    pub unit: &'static str,
    /// The sum over all keys.
    pub total: f64,
    /// Whether a node carries over 1.25 times its share, and more than chance would give it.
    pub uneven: bool,
    /// For an uneven load, whether another topology of this size could even it out.
    pub topology_can_help: Option<bool>,
    /// For an uneven load, what is wrong.
    pub warning: Option<String>,
    /// For an uneven load, what would help.
    pub advice: Option<String>,
    /// The shard that is furthest above its expected load, in proportion.
    pub busiest: TrafficLoad,
    /// Each shard's load; past 100,000 shards, each range's.
    pub nodes: Vec<TrafficLoad>,
    /// Up to ten keys, hottest first.
    pub hot_keys: Vec<Hot>,
    /// The same of hash tags, if the topology uses them.
    pub hot_tags: Vec<Hot>,
}

/// The hash tags of one batch.
#[derive(Default)]
pub(super) struct Tags {
    /// For each key that has a tag: its index, and the tag's identity.
    keys: Vec<(usize, u64)>,
    excerpts: Excerpts,
}

impl Tags {
    pub fn push(&mut self, index: usize, tag: &[u8]) -> Result<()> {
        self.keys.try_reserve(1)?;
        self.keys.push((index, xxh64(tag)));
        self.excerpts.push(tag)
    }
}

/// What is kept of the traffic, in memory that does not grow with the keys.
pub(super) struct TrafficTally {
    /// The keys that are judged, with repeats.
    lines: u64,
    pub is_weighted: bool,
    pub has_repeats: bool,
    pub has_tags: bool,
    keys: Hottest,
    tags: Hottest,
    /// The sum of each key's load squared, as long as no key repeats.
    squares: f64,
    /// Used once keys repeat. Each key adds its load to one bucket, with a sign of its own, so that
    /// the buckets' squares sum to about the same (Alon, Matias and Szegedy, 1996).
    sketch: Vec<f64>,
}

impl TrafficTally {
    pub fn new() -> Self {
        Self {
            lines: 0,
            is_weighted: false,
            has_repeats: false,
            has_tags: false,
            keys: Hottest::default(),
            tags: Hottest::default(),
            squares: 0.0,
            sketch: vec![0.0; SKETCH_BUCKETS],
        }
    }

    #[inline]
    pub fn add(
        &mut self,
        identity: u64,
        excerpt: &[u8],
        shard: u32,
        weight: Option<f64>,
        [is_repeat, is_judged]: [bool; 2],
    ) {
        let load = if is_judged {
            weight.unwrap_or(1.0)
        } else {
            0.0
        };
        self.lines += u64::from(is_judged);
        self.is_weighted |= weight.is_some();
        self.has_repeats |= is_repeat;
        self.squares += load * load;
        self.sketch[identity as usize % SKETCH_BUCKETS] += load.copysign(identity as i64 as f64);
        match weight {
            Some(weight) => *self.keys.load_of(identity, excerpt, shard, 0.0) += weight,
            // A key enters the table at its second request, with the first one counted, so keys
            // that come only once take no room.
            None if is_repeat => *self.keys.load_of(identity, excerpt, shard, 1.0) += 1.0,
            None => {}
        }
    }

    pub fn add_tags(&mut self, tags: &Tags, shards: &[u32], weights: Option<&[f64]>) {
        for (number, &(index, identity)) in tags.keys.iter().enumerate() {
            let excerpt = tags.excerpts.get(number);
            *self.tags.load_of(identity, excerpt, shards[index], 0.0) +=
                weights.map_or(1.0, |weights| weights[index]);
            self.has_tags = true;
        }
    }

    /// How many equal keys would be spread as unevenly as these by a perfect hash.
    pub fn equal_keys(&self, total: f64) -> f64 {
        let squares = match self.has_repeats {
            true => self.sketch.iter().map(|sum| sum * sum).sum(),
            false => self.squares,
        };
        (total * total / squares).min(self.lines as f64).max(1.0)
    }

    fn unit(&self) -> &'static str {
        match (self.is_weighted, self.has_repeats) {
            (true, _) => "weight",
            (_, true) => "requests",
            _ => "keys",
        }
    }

    /// The heaviest key, or else hash tag, that overloads its node. `loads` is as for [`report`](Self::report).
    pub fn cause(&self, router: &Router, loads: &[(u32, f64)]) -> Option<Cause<'_>> {
        let sum = |loads: &mut dyn Iterator<Item = &(u32, f64)>| loads.map(|it| it.1).sum::<f64>();
        let judged = sum(&mut loads.iter().filter(|it| router.is_live(it.0)));
        let is_cause = |hot: &&HotEntry| {
            let found = loads.binary_search_by_key(&hot.shard, |it| it.0);
            let load = found.map_or(0.0, |index| loads[index].1);
            let expected = router.share(hot.shard) * judged;
            let limit = DEFAULT_MAX_LOAD * expected;
            // It is too much by itself, or for a node that has its fair share of the others.
            let is_most_of_excess = hot.load > f64::max(limit - expected, (load - expected) / 2.0);
            router.is_live(hot.shard) && load > limit && (hot.load > limit || is_most_of_excess)
        };
        let key = self.keys.ranked().into_iter().find(is_cause);
        let hot = key.or_else(|| self.tags.ranked().into_iter().find(is_cause))?;
        let shares = router.shares().into_iter();
        let largest_share = shares.fold(1.0 / f64::from(router.live_count()), f64::max);
        Some(Cause {
            hot,
            is_tag: key.is_none(),
            share: hot.load / sum(&mut loads.iter()),
            unit: self.unit(),
            fits_nowhere: hot.load > DEFAULT_MAX_LOAD * largest_share * judged,
        })
    }

    /// `router` is the `checked` one [by node](Router::by_node), and `loads` holds each of its shards that
    /// has keys, in order. `None` if every key counts once.
    pub fn report(
        &self,
        checked: Checked<'_>,
        router: &Router,
        rows: &ReportRows,
        loads: &[(u32, f64)],
    ) -> Option<Traffic> {
        if !self.is_weighted && !self.has_repeats {
            return None;
        }
        let spread = Spread::of(router, loads);
        let total = loads.iter().fold(0.0, |sum, (_, load)| sum + load);
        let share_of = |load: f64| if total > 0.0 { load / total } else { 0.0 };
        let carried = |node, load, share: f64| TrafficLoad {
            node,
            load,
            share: share_of(load),
            expected: share * spread.total,
        };
        let hot = |hottest: &Hottest| -> Vec<_> {
            let named = |entry: &HotEntry| Hot {
                key: entry.text(),
                load: entry.load,
                share: share_of(entry.load),
                node: Place::of(router, entry.shard),
            };
            hottest
                .ranked()
                .into_iter()
                .take(HOT_KEYS_NAMED)
                .map(named)
                .collect()
        };
        let mut sums = vec![0.0; rows.len()];
        loads
            .iter()
            .for_each(|&(shard, load)| sums[rows.row(shard)] += load);
        let shares = rows.shares(&NumberedRouter::by_number(router));
        let (busiest, most) = spread.fullest;
        let mut traffic = Traffic {
            unit: self.unit(),
            total,
            uneven: false,
            topology_can_help: None,
            warning: None,
            advice: None,
            busiest: carried(Place::of(router, busiest), most, router.share(busiest)),
            nodes: (0..rows.len())
                .map(|row| carried(rows.place(row), sums[row], shares[row]))
                .collect(),
            hot_keys: hot(&self.keys),
            hot_tags: hot(&self.tags),
        };

        let lines = self.lines as f64;
        let is_overloaded = |&(shard, load): &(u32, f64)| {
            router.is_live(shard)
                && crowded(load / spread.total * lines, router.share(shard) * lines)
        };
        let cause = self.cause(router, loads);
        let is_one_sided = self.lines >= MIN_LINES
            && (cause.as_ref())
                .is_some_and(|cause| !cause.is_tag && cause.hot.load > spread.total / 2.0);
        if is_one_sided || loads.iter().any(is_overloaded) {
            let keys = self.equal_keys(spread.total);
            let placement_advice = beyond_chance(router, spread.variation, keys)
                .then(|| advice::for_balance(checked.router, keys as u64, self.has_tags));
            match cause {
                Some(cause) => traffic.warn(!cause.fits_nowhere, cause.advice(checked)),
                None => traffic.warn(
                    true,
                    advice::for_many_keys(checked.router, placement_advice),
                ),
            }
        }
        Some(traffic)
    }
}

impl Traffic {
    fn warn(&mut self, can_help: bool, advice: String) {
        let TrafficLoad {
            node,
            load,
            share,
            expected,
        } = &self.busiest;
        self.warning = Some(format!(
            "The load is uneven: {} carries {} of the {}, {:.2} times its share.",
            node.title(),
            percent(*share),
            self.unit,
            load / expected
        ));
        (self.uneven, self.topology_can_help, self.advice) = (true, Some(can_help), Some(advice));
    }
}
