//! The ring of Karger and others, with virtual points. Constant expected time a key, logarithmic
//! on clustered tokens; 12 bytes a point and an index.

use std::ops::ControlFlow;
use std::sync::Arc;

use xxhash_rust::xxh64::xxh64;

use super::circle::{Circle, Edit, Point};
use super::{Placement, Probe, RingPoints, Visit};
use crate::algorithm::{Members, Spec};
use crate::live::Live;
use crate::{Node, Result, Topology};

pub(crate) const DEFAULT_POINTS: u32 = 512;

pub(crate) const SPEC: Spec = Spec {
    name: "ring",
    members: Members::Sorted,
    options: &["hash_tags", "down", "zone", "weight", "points", "tokens"],
    settle: |_| Ok(()),
    build: |topology| {
        Ok(Ring::boxed(Circle::new(sorted_points(topology, |_| {
            true
        })?)?))
    },
};

pub(crate) struct Ring {
    /// Shared by the routers that differ only in `down`.
    pub(crate) circle: Arc<Circle<u64>>,
}

impl Ring {
    fn boxed(circle: Circle<u64>) -> Box<dyn Placement> {
        Box::new(Self {
            circle: Arc::new(circle),
        })
    }

    /// Only the nodes that came or went are hashed; the others' points are copied across.
    fn edited(&self, current: &Topology, changed: &Topology) -> Result<Box<dyn Placement>> {
        let (before, after) = (current.node_list(), changed.node_list());
        let points = Circle::reserve(after.iter().map(|node| point_count(changed, node)).sum())?;
        let renumbered: Vec<Option<u32>> =
            before.iter().map(|node| shard_of(node, after)).collect();
        let mut is_new = vec![true; after.len()];
        renumbered
            .iter()
            .flatten()
            .for_each(|&shard| is_new[shard as usize] = false);
        let edit = Edit {
            added: sorted_points(changed, |shard| is_new[shard])?,
            removed: sorted_points(current, |shard| renumbered[shard].is_none())?,
            renumbered,
        };
        Ok(Self::boxed(self.circle.edited(&edit, points)?))
    }
}

/// Where a node with the same points stands among the sorted `nodes`.
fn shard_of(node: &Node, nodes: &[Node]) -> Option<u32> {
    let shard = nodes
        .binary_search_by(|other| other.name.cmp(&node.name))
        .ok()?;
    (nodes[shard] == *node).then_some(shard as u32)
}

fn point_count(topology: &Topology, node: &Node) -> f64 {
    let points = f64::from(topology.points.unwrap_or(DEFAULT_POINTS));
    match (&node.tokens, node.chosen_weight()) {
        (Some(tokens), _) => tokens.len() as f64,
        (None, 0.0) => 0.0,
        (None, weight) => (points * weight + 0.5).floor().max(1.0),
    }
}

fn sorted_points(
    topology: &Topology,
    is_wanted: impl Fn(usize) -> bool,
) -> Result<Vec<Point<u64>>> {
    let nodes = || {
        topology
            .node_list()
            .iter()
            .zip(0u32..)
            .filter(|&(_, shard)| is_wanted(shard as usize))
    };
    let mut points = Circle::reserve(nodes().map(|(node, _)| point_count(topology, node)).sum())?;
    for (node, shard) in nodes() {
        let point = |position| Point { position, shard };
        match &node.tokens {
            Some(tokens) => points.extend(tokens.iter().copied().map(point)),
            None => {
                let seeds = 0..point_count(topology, node) as u64;
                points.extend(seeds.map(|seed| point(xxh64(node.name.as_bytes(), seed))));
            }
        }
    }
    // Shared positions are rare, and one comparison sorts much faster than two.
    points.sort_unstable_by_key(|point| point.position);
    for shared in points.chunk_by_mut(|left, right| { left.position } == { right.position }) {
        shared.sort_unstable_by_key(|point| point.shard);
    }
    Ok(points)
}

impl Placement for Ring {
    #[inline]
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.circle.owner(probe.hash)
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        self.circle.owners(hashes, out);
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.circle.walk(probe.hash, visit)
    }

    fn ring(&self) -> Option<&dyn RingPoints> {
        Some(&*self.circle)
    }

    fn heap_bytes(&self) -> usize {
        self.circle.heap_bytes()
    }

    fn update(&self, current: &Topology, changed: &Topology) -> Option<Result<Box<dyn Placement>>> {
        Some(if current.nodes == changed.nodes {
            Ok(Box::new(Self {
                circle: Arc::clone(&self.circle),
            }))
        } else {
            self.edited(current, changed)
        })
    }
}
