//! Python's uhashring: by default a ring of whole 128-bit MD5s, or else a dialect of ketama.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use super::hashes::{MD5, md5};
use super::ketama::UHASHRING_KETAMA;
use super::ring::for_each_point_text;
use super::rules::{self, Weights};
use crate::algorithm::{Members, Spec};
use crate::live::Live;
use crate::placement::circle::{Circle, Point};
use crate::placement::{KeyHash, Placement, Probe, Visit};
use crate::{Result, Topology};

const POINTS_PER_WEIGHT: f64 = 160.0;

pub(crate) const SPEC: Spec = Spec {
    name: "uhashring",
    members: Members::Listed,
    options: &["down", "zone", "weight", "hash"],
    settle: |topology| {
        rules::settle_hash(topology, ["md5", "ketama"])?;
        match topology.hash {
            None => Weights::WholeOrZero.check(topology),
            Some(_) => UHASHRING_KETAMA.check(topology),
        }
    },
    build: |topology| match topology.hash {
        None => Ok(Box::new(WideRing::new(topology)?)),
        Some(_) => UHASHRING_KETAMA.build(topology, MD5.1),
    },
};

struct WideRing(Circle<u128>);

impl WideRing {
    fn new(topology: &Topology) -> Result<Self> {
        let mut points = Circle::reserve(POINTS_PER_WEIGHT * rules::total_weight(topology))?;
        for (node, shard) in topology.node_list().iter().zip(0..) {
            let count = (POINTS_PER_WEIGHT * node.chosen_weight()) as u32;
            for_each_point_text(&node.name, count, |text| {
                let position = wide_hash(text);
                points.push(Point { position, shard });
            });
        }
        points.sort_unstable_by_key(|point| (point.position, Reverse(point.shard)));
        Circle::new(points).map(Self)
    }
}

fn wide_hash(bytes: &[u8]) -> u128 {
    u128::from_be_bytes(md5(bytes))
}

/// A hash equal to a point goes to the next.
fn position(probe: Probe<'_>) -> u128 {
    wide_hash(probe.key).wrapping_add(1)
}

impl Placement for WideRing {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.0.owner(position(probe))
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.0.walk(position(probe), visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::None
    }

    fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}
