//! Load by requests or by weight: who carries it, and which keys cause it.

use serde::Serialize;

use super::Place;
use super::advice;
use super::balance::{Spread, beyond_chance, crowded};
use super::format::percent;
use super::hottest::{Excerpts, HotEntry, Hottest};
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
    /// The keys given, with repeats.
    pub lines: u64,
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
        is_repeat: bool,
    ) {
        let load = weight.unwrap_or(1.0);
        self.lines += 1;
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

    /// `loads` holds each shard that has keys, in order. `None` if every key counts once.
    pub fn report(
        &self,
        router: &Router,
        rows: &ReportRows,
        loads: &[(u32, f64)],
    ) -> Option<Traffic> {
        if !self.is_weighted && !self.has_repeats {
            return None;
        }
        let spread = Spread::of(router, loads);
        let total = spread.total;
        let share_of = |load: f64| if total > 0.0 { load / total } else { 0.0 };
        let carried = |node, load, share: f64| TrafficLoad {
            node,
            load,
            share: share_of(load),
            expected: share * total,
        };
        let hot = |hottest: &Hottest| -> Vec<_> {
            let named = |entry: &HotEntry| Hot {
                key: entry.text(),
                load: entry.load,
                share: share_of(entry.load),
                node: Place::of(router, entry.shard),
            };
            hottest.top(HOT_KEYS_NAMED).into_iter().map(named).collect()
        };
        let mut sums = vec![0.0; rows.len()];
        loads
            .iter()
            .for_each(|&(shard, load)| sums[rows.row(shard)] += load);
        let shares = rows.shares(&NumberedRouter::by_number(router));
        let (busiest, most) = spread.fullest;
        let mut traffic = Traffic {
            unit: if self.is_weighted {
                "weight"
            } else {
                "requests"
            },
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
            crowded(share_of(load) * lines, router.share(shard) * lines)
        };
        let is_one_sided = self.lines >= MIN_LINES
            && traffic.hot_keys.first().is_some_and(|hot| hot.share > 0.5)
            && traffic.busiest.load > DEFAULT_MAX_LOAD * traffic.busiest.expected;
        if is_one_sided || loads.iter().any(is_overloaded) {
            let keys = self.equal_keys(total);
            let placement_advice = beyond_chance(router, spread.variation, keys)
                .then(|| advice::for_balance(router, keys as u64, self.has_tags));
            traffic.warn(router, placement_advice);
        }
        Some(traffic)
    }
}

impl Traffic {
    /// `placement_advice` is given if a perfect hash would spread these keys better.
    fn warn(&mut self, router: &Router, placement_advice: Option<String>) {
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
        let (can_help, advice) = advice::for_traffic(router, self, placement_advice);
        (self.uneven, self.topology_can_help, self.advice) = (true, Some(can_help), Some(advice));
    }
}
