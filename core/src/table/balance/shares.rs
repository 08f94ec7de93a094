//! Rule 2: the least and the most copies that each node holds.
//!
//! Rule 1 limits loads in two ways: a node holds a shard once, and a zone holds between its
//! `least` and `most` copies of every shard. Any loads within those limits belong to some table.
//! (Spread each load evenly over the shards. That is a fractional flow, and a network with whole
//! capacities that has one has a whole one too.) So bounds can be chosen without looking at rows.
//!
//! Each node's load is made a rising function of one number, the level. From level 1 to 2 it goes
//! from its share rounded down to its share rounded up. Beyond those it shrinks or grows by weight.
//! The level is set so that all copies are held, and a zone that would pass a limit stays at that
//! limit with a level of its own. So no node leaves its rounded share while another could take up
//! the difference within its own.

use super::Member;
use super::zones::{ZoneLimit, ZoneLimits};

/// The copies that a node may hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    pub(super) least: u32,
    pub(super) most: u32,
}

const ROUNDED_DOWN: f64 = 1.0;
const ROUNDED_UP: f64 = 2.0;
/// A lighter node counts as having this part of the greatest weight. Otherwise its share could
/// round to 0, and no level would give it a copy.
const LEAST_RELATIVE_WEIGHT: f64 = 1e-150;
/// Above the error of the sums here, and too small to add up to a copy over the largest table.
const TOLERANCE: f64 = 1.0 / (1u64 << 36) as f64;

/// Each node's bounds. A zone that is held at one of its limits must have exactly that many copies
/// of every shard, so its `least` and `most` in `zones` are both set to that.
pub(super) fn bounds(members: &[Member], zones: &mut ZoneLimits, shard_count: u32) -> Vec<Bounds> {
    let shards = f64::from(shard_count);
    let copies = shards * zones.replicas as f64;
    let shares = by_weight(members, copies);
    let node_load = |node: u32, level| load_at(level, shares[node as usize]).min(shards);
    let zone_load = |zone: &ZoneLimit, level| {
        let loads = zone.nodes.iter().map(|&node| node_load(node, level));
        loads.sum::<f64>()
    };
    let limits = |zone: &ZoneLimit| (shards * zone.least as f64, shards * zone.most as f64);

    let (low, high) = levels_holding(copies, |level| {
        let within_limits = |zone| {
            let (least, most) = limits(zone);
            zone_load(zone, level).clamp(least, most)
        };
        zones.list.iter().map(within_limits).sum()
    });
    let mut bounds = vec![Bounds::default(); members.len()];
    for zone in &mut zones.list {
        let (least, most) = limits(zone);
        let (low, high) = if snapped(zone_load(zone, low)) >= most {
            zone.least = zone.most;
            levels_holding(most, |level| zone_load(zone, level))
        } else if snapped(zone_load(zone, high)) <= least {
            zone.most = zone.least;
            levels_holding(least, |level| zone_load(zone, level))
        } else {
            (low, high)
        };
        for &node in &zone.nodes {
            bounds[node as usize] = Bounds {
                least: snapped(node_load(node, low)).floor() as u32,
                most: snapped(node_load(node, high)).ceil() as u32,
            };
        }
    }
    bounds
}

/// Each node's share of `copies`, with no regard to rule 1.
pub(super) fn by_weight(members: &[Member], copies: f64) -> Vec<f64> {
    let weights = members.iter().map(|member| member.weight);
    let greatest = weights.clone().fold(0.0, f64::max);
    let relative = weights.map(|weight| match weight > 0.0 {
        true => (weight / greatest).max(LEAST_RELATIVE_WEIGHT),
        false => 0.0,
    });
    let total: f64 = relative.clone().sum();
    relative
        .map(|weight| snapped(copies * weight / total))
        .collect()
}

fn load_at(level: f64, share: f64) -> f64 {
    if level <= ROUNDED_DOWN {
        (level * share).min(share.floor())
    } else {
        ((level - 1.0) * share).max(share.ceil())
    }
}

/// The lowest and highest level for nodes that hold `copies` between them: any rounding if that is
/// enough, or else the one level at which `load` reaches `copies`.
fn levels_holding(copies: f64, load: impl Fn(f64) -> f64) -> (f64, f64) {
    let (below, above) = if copies < load(ROUNDED_DOWN) {
        (0.0, ROUNDED_DOWN)
    } else if copies > load(ROUNDED_UP) {
        (ROUNDED_UP, f64::MAX)
    } else {
        return (ROUNDED_DOWN, ROUNDED_UP);
    };
    // Positive doubles are ordered as their bits are.
    let (mut below, mut above) = (f64::to_bits(below), f64::to_bits(above));
    while above - below > 1 {
        let middle = below.midpoint(above);
        match load(f64::from_bits(middle)) < copies {
            true => below = middle,
            false => above = middle,
        }
    }
    (f64::from_bits(above), f64::from_bits(above))
}

/// Weights of 0.1 and 0.2 must split 30 copies into exactly 10 and 20.
fn snapped(load: f64) -> f64 {
    let whole = load.round();
    match (load - whole).abs() <= whole * TOLERANCE {
        true => whole,
        false => load,
    }
}
