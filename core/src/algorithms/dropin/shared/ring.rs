//! The ring that the ketama family, nginx and Envoy share.

use std::ops::ControlFlow;

use crate::Result;
use crate::error::memory;
use crate::placement::circle::{Circle, Point, Position};
use crate::placement::{KeyHash, Live, Placement, Probe, RingPoints, Visit};
use crate::topology::Document;

/// `P` is as wide as the key's hash.
pub(crate) struct MirroredRing<P> {
    circle: Circle<P>,
    hash: KeyHash,
    pointless: Vec<u32>,
}

impl<P: Position + Into<u64> + 'static> MirroredRing<P> {
    /// Takes the points in the order that keys meet them.
    pub(crate) fn boxed(
        document: &Document,
        points: Vec<Point<P>>,
        hash: KeyHash,
    ) -> Result<Box<dyn Placement>> {
        Ok(Box::new(Self {
            pointless: pointless_shards(document, &points)?,
            circle: Circle::new(points)?,
            hash,
        }))
    }
}

impl<P: Position + Into<u64>> Placement for MirroredRing<P> {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.circle.owner(P::of_hash(probe.hash))
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        self.circle.owners(hashes, out);
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.circle.walk(P::of_hash(probe.hash), visit)
    }

    fn key_hash(&self) -> KeyHash {
        self.hash
    }

    fn unreachable(&self) -> &[u32] {
        &self.pointless
    }

    fn ring(&self) -> Option<&dyn RingPoints> {
        Some(&self.circle)
    }

    fn heap_bytes(&self) -> usize {
        self.circle.heap_bytes()
    }
}

/// The shards that are too light to get a point.
pub(crate) fn pointless_shards<P>(document: &Document, points: &[Point<P>]) -> Result<Vec<u32>> {
    let mut has_point = memory::zeroed::<bool>(document.nodes().len())?;
    for point in points {
        has_point[point.shard as usize] = true;
    }
    let shards = 0..document.shard_count();
    Ok(shards.filter(|&shard| !has_point[shard as usize]).collect())
}

/// Shows `visit` texts like `LABEL-0`, `LABEL-1` and so on, which a node's points are hashed from.
pub(crate) fn for_each_point_text(
    label: &str,
    separator: char,
    count: u32,
    mut visit: impl FnMut(&[u8]),
) {
    let mut text = format!("{label}{separator}");
    for number in 0..count {
        text.truncate(label.len() + separator.len_utf8());
        text.push_str(itoa::Buffer::new().format(number));
        visit(text.as_bytes());
    }
}
