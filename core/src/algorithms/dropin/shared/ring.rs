//! The ring that the ketama family and nginx share.

use std::ops::ControlFlow;

use crate::Result;
use crate::error::memory;
use crate::placement::circle::{Circle, Point};
use crate::placement::{KeyHash, Live, NamedHash, Placement, Probe, RingPoints, Visit};
use crate::topology::Document;

/// A ring of 32-bit positions.
pub(crate) struct MirroredRing {
    circle: Circle<u32>,
    hash: NamedHash,
    pointless: Vec<u32>,
}

impl MirroredRing {
    /// Takes the points in the order that keys meet them.
    pub(crate) fn boxed(
        document: &Document,
        points: Vec<Point<u32>>,
        hash: NamedHash,
    ) -> Result<Box<dyn Placement>> {
        Ok(Box::new(Self {
            pointless: pointless_shards(document, &points)?,
            circle: Circle::new(points)?,
            hash,
        }))
    }
}

impl Placement for MirroredRing {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.circle.owner(probe.hash as u32)
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        self.circle.owners(hashes, |hash| hash as u32, out);
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.circle.walk(probe.hash as u32, visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::Other(self.hash)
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

pub(crate) fn pointless_shards(document: &Document, points: &[Point<u32>]) -> Result<Vec<u32>> {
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
