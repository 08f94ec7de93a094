//! Ketama, the memcached clients' ring, and the dialects in which they disagree about it.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::hashes::{FNV1A_64, Hash32, MD5, NamedHash, ONE_AT_A_TIME, md5_words};
use super::labels::{self, Labeller};
use super::ring::{MirroredRing, for_each_point_text};
use super::rules::{self, Weights};
use crate::algorithm::{Members, Spec};
use crate::placement::Placement;
use crate::placement::circle::{Circle, Point};
use crate::{Node, Result, Topology};

pub(super) struct Dialect {
    labeller: Labeller,
    weights: Weights,
    points: Points,
    shared_point: SharedPoint,
    passes_equal_point: bool,
    /// What the system does about a failed server, unless that equals `down`.
    on_failure: Option<&'static str>,
}

/// How a node gets its points. All but `Hashed` count MD5 digests, each of four points, and aim
/// at 40 digests for a node of average weight.
#[derive(Clone, Copy)]
enum Points {
    Fixed,
    Single,
    Double,
    Integer,
    /// 100 points, each from the key hash.
    Hashed,
}

/// Which node gets the keys of a point that several have.
#[derive(Clone, Copy)]
enum SharedPoint {
    FirstListed,
    LastListed,
    ShortestLabel,
}

const RECOUNTS: Option<&str> = Some("recounts every server's points when one leaves");

const LIBMEMCACHED_WEIGHTED: Dialect = Dialect {
    labeller: labels::LIBMEMCACHED,
    weights: Weights::Whole,
    points: Points::Single,
    shared_point: SharedPoint::FirstListed,
    passes_equal_point: false,
    on_failure: RECOUNTS,
};
const LIBMEMCACHED_UNWEIGHTED: Dialect = Dialect {
    weights: Weights::Off,
    points: Points::Hashed,
    on_failure: None,
    ..LIBMEMCACHED_WEIGHTED
};
const TWEMPROXY_KETAMA: Dialect = Dialect {
    labeller: labels::TWEMPROXY,
    shared_point: SharedPoint::ShortestLabel,
    ..LIBMEMCACHED_WEIGHTED
};
const SPYMEMCACHED_WEIGHTED: Dialect = Dialect {
    labeller: labels::SPYMEMCACHED,
    weights: Weights::WholeOrZero,
    points: Points::Single,
    shared_point: SharedPoint::LastListed,
    passes_equal_point: false,
    on_failure: Some("rehashes the keys of a failed server"),
};
const SPYMEMCACHED_UNWEIGHTED: Dialect = Dialect {
    weights: Weights::Off,
    points: Points::Fixed,
    ..SPYMEMCACHED_WEIGHTED
};
const NODE_HASHRING_KETAMA: Dialect = Dialect {
    labeller: labels::AS_WRITTEN,
    weights: Weights::Positive,
    points: Points::Double,
    shared_point: SharedPoint::FirstListed,
    passes_equal_point: false,
    on_failure: RECOUNTS,
};
pub(super) const UHASHRING_KETAMA: Dialect = Dialect {
    labeller: labels::AS_WRITTEN,
    weights: Weights::WholeOrZero,
    points: Points::Integer,
    shared_point: SharedPoint::LastListed,
    passes_equal_point: true,
    on_failure: RECOUNTS,
};

pub(crate) const LIBMEMCACHED: Spec = Spec {
    name: "libmemcached",
    members: Members::Listed,
    options: &["down", "zone", "weight", "weighted", "hash"],
    settle: |topology| {
        topology.weighted.take_if(|weighted| *weighted);
        let (dialect, hashes) = libmemcached_mode(topology);
        rules::settle_hash(topology, hashes.map(|(name, _)| name))?;
        dialect.check(topology)
    },
    build: |topology| {
        let (dialect, [(_, default), (_, other)]) = libmemcached_mode(topology);
        dialect.build(
            topology,
            if topology.hash.is_some() {
                other
            } else {
                default
            },
        )
    },
};

/// The dialect and its key hashes, the default first.
fn libmemcached_mode(topology: &Topology) -> (Dialect, [NamedHash; 2]) {
    match topology.weighted {
        Some(false) => (LIBMEMCACHED_UNWEIGHTED, [ONE_AT_A_TIME, MD5]),
        _ => (LIBMEMCACHED_WEIGHTED, [MD5, ONE_AT_A_TIME]),
    }
}

pub(crate) const TWEMPROXY: Spec = Spec {
    name: "twemproxy",
    members: Members::Listed,
    options: &["down", "zone", "weight", "hash", "hash_tags"],
    settle: |topology| {
        rules::settle_hash(topology, [FNV1A_64.0, MD5.0])?;
        TWEMPROXY_KETAMA.check(topology)
    },
    build: |topology| {
        // It gives the empty key 0 without hashing it.
        let hash: Hash32 = match topology.hash {
            None => |key| if key.is_empty() { 0 } else { FNV1A_64.1(key) },
            Some(_) => |key| if key.is_empty() { 0 } else { MD5.1(key) },
        };
        TWEMPROXY_KETAMA.build(topology, hash)
    },
};

pub(crate) const SPYMEMCACHED: Spec = Spec {
    name: "spymemcached",
    members: Members::Listed,
    options: &["down", "zone", "weight", "weighted"],
    settle: |topology| {
        topology.weighted.take_if(|weighted| !*weighted);
        spymemcached_mode(topology).check(topology)
    },
    build: |topology| spymemcached_mode(topology).build(topology, MD5.1),
};

fn spymemcached_mode(topology: &Topology) -> Dialect {
    match topology.weighted {
        Some(true) => SPYMEMCACHED_WEIGHTED,
        _ => SPYMEMCACHED_UNWEIGHTED,
    }
}

pub(crate) const NODE_HASHRING: Spec = Spec {
    name: "node-hashring",
    members: Members::Listed,
    options: &["down", "zone", "weight"],
    settle: |topology| NODE_HASHRING_KETAMA.check(topology),
    build: |topology| NODE_HASHRING_KETAMA.build(topology, MD5.1),
};

impl Dialect {
    pub(super) fn check(&self, topology: &Topology) -> Result<()> {
        if let Some(habit) = self.on_failure {
            rules::refuse_down(topology, habit)?;
        }
        self.weights.check(topology)
    }

    pub(super) fn build(&self, topology: &Topology, hash: Hash32) -> Result<Box<dyn Placement>> {
        let labels = rules::labels(topology, self.labeller)?;
        let (nodes, total) = (topology.node_list(), rules::total_weight(topology));
        let text_count = |node: &Node| {
            self.points
                .text_count(node.chosen_weight(), total, nodes.len())
        };
        let is_hashed = matches!(self.points, Points::Hashed);
        let texts: f64 = nodes.iter().map(text_count).map(f64::from).sum();
        let mut points = Circle::reserve(if is_hashed { texts } else { 4.0 * texts })?;
        for ((node, label), shard) in nodes.iter().zip(&labels).zip(0..) {
            // A point that an equal hash passes acts as one a step earlier.
            let point = |word: u32| Point {
                position: word.wrapping_sub(self.passes_equal_point.into()),
                shard,
            };
            for_each_point_text(label, text_count(node), |text| {
                if is_hashed {
                    points.push(point(hash(text) as u32));
                } else {
                    points.extend(md5_words(text).map(point));
                }
            });
        }
        points.sort_unstable_by(|left, right| {
            let by_node = || self.shared_point.order(left.shard, right.shard, &labels);
            left.position.cmp(&right.position).then_with(by_node)
        });
        MirroredRing::boxed(topology, points, hash)
    }
}

impl Points {
    /// How many texts are hashed for a node. The order of operations decides the rounding.
    fn text_count(self, weight: f64, total: f64, nodes: usize) -> u32 {
        match self {
            Self::Fixed => 40,
            Self::Single => (weight as f32 / total as f32 * 160.0 / 4.0 * nodes as f32) as u32,
            Self::Double => (weight / total * 40.0 * nodes as f64) as u32,
            // A total of 0 is refused before this, since no node is live.
            Self::Integer => (40 * nodes as u64 * weight as u64 / total as u64) as u32,
            Self::Hashed => 100,
        }
    }
}

impl SharedPoint {
    fn order(self, left: u32, right: u32, labels: &[Cow<'_, str>]) -> Ordering {
        let sized_label = |shard: u32| (labels[shard as usize].len(), &labels[shard as usize]);
        match self {
            Self::FirstListed => left.cmp(&right),
            Self::LastListed => right.cmp(&left),
            Self::ShortestLabel => sized_label(left).cmp(&sized_label(right)),
        }
    }
}
