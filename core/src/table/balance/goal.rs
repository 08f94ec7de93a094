//! What rules 1 and 2 ask of a table, for a report to hold one against.

use super::Member;
use super::shares::{self, Bounds};
use super::zones::ZoneLimits;

/// Why rule 1 keeps a node from its share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    /// Its share is more than all the shards.
    EveryShard,
    /// Its zone's share is more than this many copies of each shard, the most that it may hold.
    ZoneAtMost(usize),
    /// Its zone's share is less than this many copies of each shard, the least that it must hold.
    ZoneAtLeast(usize),
    /// Other nodes are kept from theirs.
    Others,
}

pub(crate) struct Goal {
    shard_count: u32,
    zones: ZoneLimits,
    shares: Vec<f64>,
    zone_shares: Vec<f64>,
    bounds: Vec<Bounds>,
}

impl Goal {
    /// At least `replicas` members must have weight.
    pub(crate) fn new(members: &[Member], shard_count: u32, replicas: usize) -> Self {
        let shares = shares::by_weight(members, f64::from(shard_count) * replicas as f64);
        let mut zone_shares = vec![0.0; members.len()];
        for (member, share) in members.iter().zip(&shares) {
            zone_shares[member.zone as usize] += share;
        }
        Self {
            bounds: shares::bounds(
                members,
                &mut ZoneLimits::new(members, replicas),
                shard_count,
            ),
            zones: ZoneLimits::new(members, replicas),
            shard_count,
            shares,
            zone_shares,
        }
    }

    pub(crate) fn allows(&self, row: &[u32]) -> bool {
        self.zones.allows(row)
    }

    pub(crate) fn fits(&self, node: usize, copies: u32) -> bool {
        (self.bounds[node].least..=self.bounds[node].most).contains(&copies)
    }

    /// The node's share of the copies by weight alone.
    pub(crate) fn share(&self, node: usize) -> f64 {
        self.shares[node]
    }

    /// Why the node holds `copies` and not its share, if rule 1 is the reason.
    pub(crate) fn obstacle(&self, node: usize, copies: u32) -> Option<Obstacle> {
        let share = self.shares[node];
        if (f64::from(copies) - share).abs() < 1.0 || !self.fits(node, copies) {
            return None;
        }
        let number = self.zones.of(node as u32) as usize;
        let zone = &self.zones.list[number];
        let zone_share = self.zone_shares[number] / f64::from(self.shard_count);
        Some(match f64::from(copies) < share {
            true if copies == self.shard_count => Obstacle::EveryShard,
            true if zone_share > zone.most as f64 => Obstacle::ZoneAtMost(zone.most),
            false if zone_share < zone.least as f64 => Obstacle::ZoneAtLeast(zone.least),
            _ => Obstacle::Others,
        })
    }
}
