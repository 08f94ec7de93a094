//! nginx's `hash … consistent`: a ring of chained CRC32s, 160 for each unit of weight.

use super::labels;
use super::ring::MirroredRing;
use super::rules::{self, Weights};
use crate::algorithm::{Members, Spec};
use crate::placement::Placement;
use crate::placement::circle::{Circle, Point};
use crate::{Result, Topology};

const POINTS_PER_WEIGHT: f64 = 160.0;

pub(crate) const SPEC: Spec = Spec {
    name: "nginx",
    members: Members::Listed,
    options: &["down", "zone", "weight"],
    settle: |topology| Weights::Whole.check(topology),
    build,
};

fn build(topology: &Topology) -> Result<Box<dyn Placement>> {
    let labels = rules::labels(topology, labels::NGINX)?;
    let mut points = Circle::reserve(POINTS_PER_WEIGHT * rules::total_weight(topology))?;
    for ((node, label), shard) in topology.node_list().iter().zip(labels).zip(0..) {
        let mut after_label = crc32fast::Hasher::new();
        after_label.update(label.as_bytes());
        let mut position = 0u32;
        for _ in 0..(POINTS_PER_WEIGHT * node.chosen_weight()) as u32 {
            let mut crc = after_label.clone();
            crc.update(&position.to_le_bytes());
            position = crc.finalize();
            points.push(Point { position, shard });
        }
    }
    points.sort_unstable_by_key(|point| (point.position, point.shard));
    // A shared point stays the first server's even when that one is down.
    points.dedup_by_key(|point| point.position);
    MirroredRing::boxed(topology, points, |key| crc32fast::hash(key).into())
}
