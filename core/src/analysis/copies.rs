//! Where the copies of replicated keys lie, and which zones get more than their weight calls for.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Load;
use super::balance::crowded;
use super::format::{counted, percent};
use crate::error::quoting::quoted;
use crate::{DEFAULT_MAX_LOAD, Router};

const MOST_WARNINGS: usize = 10;

/// The copies in one zone.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ZoneLoad {
    /// Its name; `None` for all the nodes that have no zone.
    pub zone: Option<String>,
    /// Its live nodes.
    pub nodes: u32,
    /// The copies that they hold.
    pub copies: u64,
    /// The copies that their weights call for.
    pub expected: f64,
    /// Whether spreading replicas over zones gives it over 1.25 times that.
    pub too_small: bool,
}

/// The load when each distinct key has several copies.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Copies {
    /// The replicas of each key.
    pub count: usize,
    /// Each shard's copies, as `keys`; past 100,000 shards, each range's.
    pub nodes: Vec<Load>,
    /// The zones by name; empty if no node has one.
    pub zones: Vec<ZoneLoad>,
    /// A sentence for each of the first ten zones that are too small.
    pub warnings: Vec<String>,
}

#[derive(Default)]
struct ZoneMembers<'a> {
    names: Vec<&'a str>,
    copies: u64,
    share: f64,
}

impl Copies {
    pub(super) fn new(router: &Router, count: usize, nodes: Vec<Load>) -> Self {
        let mut zones = BTreeMap::<_, ZoneMembers>::new();
        let members = router.document().nodes().iter().zip(&nodes).zip(0..);
        for ((node, load), shard) in members.filter(|&(_, shard)| router.is_live(shard)) {
            let zone = zones.entry(node.zone.as_deref()).or_default();
            zone.names.push(&node.name);
            zone.copies += load.keys;
            zone.share += router.share(shard);
        }
        if zones.keys().all(Option::is_none) {
            zones.clear();
        }
        // A node without a zone is a zone of its own.
        let parts = |name: Option<&str>, zone: &ZoneMembers| name.map_or(zone.names.len(), |_| 1);
        let all_parts: usize = zones.iter().map(|(&name, zone)| parts(name, zone)).sum();
        let total = zones.values().map(|zone| zone.copies).sum::<u64>() as f64;

        let mut copies = Self {
            count,
            nodes,
            zones: Vec::new(),
            warnings: Vec::new(),
        };
        for (name, zone) in zones {
            let parts = parts(name, &zone) as f64;
            // With at least as many replicas as zones, every zone holds every key. That share is
            // known exactly, however few keys were tried.
            let least_share = if count >= all_parts {
                parts / count as f64
            } else {
                0.0
            };
            let is_small = count > 1 && zone.share * (all_parts as f64) < parts * (1.0 - 1e-9);
            let too_small = is_small
                && (least_share > DEFAULT_MAX_LOAD * zone.share
                    || crowded(zone.copies as f64, zone.share * total));
            if too_small && copies.warnings.len() < MOST_WARNINGS {
                let held = least_share.max(zone.copies as f64 / total);
                copies.warnings.push(zone.warning(name, held));
            }
            copies.zones.push(ZoneLoad {
                zone: name.map(String::from),
                nodes: zone.names.len() as u32,
                copies: zone.copies,
                expected: zone.share * total,
                too_small,
            });
        }
        copies
    }
}

impl ZoneMembers<'_> {
    fn warning(&self, name: Option<&str>, held: f64) -> String {
        let nodes = counted(self.names.len() as u64, "node");
        let figures = format!(
            "{} of the copies on {} of the weight",
            percent(held),
            percent(self.share)
        );
        match name {
            Some(name) => format!(
                "Zone {} is too small for its share: with {nodes}, it holds {figures}, since \
                 replicas use every zone before they repeat one. Give it more nodes.",
                quoted(name)
            ),
            None => format!(
                "A node without a zone is a zone of its own, and too small for its share: {} has \
                 none. That puts {figures} ({nodes}). Give every node a zone.",
                quoted(self.names[0])
            ),
        }
    }
}
