//! The ring of Karger and others, with virtual points. Constant expected time a key, logarithmic
//! on clustered tokens; 12 bytes a point and an index.

use std::ops::ControlFlow;

use xxhash_rust::xxh64::xxh64;

use crate::error::limits::MAX_RING_POINTS;
use crate::placement::circle::{Circle, Edit, Point, first_listed, sort_points};
use crate::placement::{Live, Placement, Probe, RingPoints, Spec, Visit};
use crate::topology::{
    Declaration, Document, Down, HASH_TAGS, Members, Mode, OptionSpec, Tokens, Weights,
};
use crate::{Node, Result};

const POINTS: OptionSpec = OptionSpec {
    is_always_written: true,
    ..OptionSpec::count(
        "points",
        512,
        [1, MAX_RING_POINTS as u32],
        "The points of a node of weight 1.",
    )
};

const DECLARATION: Declaration = Declaration {
    options: &[POINTS, HASH_TAGS],
    tokens: Tokens::Unsigned,
    ..Declaration::new(
        "ring",
        Members::Sorted,
        Mode::new(Weights::Any, Down::Taken),
    )
};

pub(crate) const SPEC: Spec = Spec {
    ring_size: |document| f64::from(document.count(&POINTS)) * document.total_weight(),
    ..Spec::new(DECLARATION, |document| {
        let circle = Circle::new(sorted_points(document, |_| true)?)?;
        Ok(Box::new(Ring { circle }))
    })
};

struct Ring {
    circle: Circle<u64>,
}

impl Ring {
    /// Only the nodes that came or went are hashed; the others' points are copied across.
    fn edited(&self, current: &Document, changed: &Document) -> Result<Box<dyn Placement>> {
        let (before, after) = (current.nodes(), changed.nodes());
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
        let circle = self.circle.edited(&edit, points)?;
        Ok(Box::new(Self { circle }))
    }
}

/// Where a node with the same points stands among the sorted `nodes`.
fn shard_of(node: &Node, nodes: &[Node]) -> Option<u32> {
    let shard = nodes
        .binary_search_by(|other| other.name.cmp(&node.name))
        .ok()?;
    let other = &nodes[shard];
    (other.weight == node.weight && other.tokens == node.tokens).then_some(shard as u32)
}

fn point_count(document: &Document, node: &Node) -> f64 {
    let points = f64::from(document.count(&POINTS));
    match (&node.tokens, node.chosen_weight()) {
        (Some(tokens), _) => tokens.len() as f64,
        (None, 0.0) => 0.0,
        (None, weight) => (points * weight + 0.5).floor().max(1.0),
    }
}

fn sorted_points(
    document: &Document,
    is_wanted: impl Fn(usize) -> bool,
) -> Result<Vec<Point<u64>>> {
    let nodes = || {
        document
            .nodes()
            .iter()
            .zip(0u32..)
            .filter(|&(_, shard)| is_wanted(shard as usize))
    };
    let mut points = Circle::reserve(nodes().map(|(node, _)| point_count(document, node)).sum())?;
    for (node, shard) in nodes() {
        let point = |position| Point { position, shard };
        match &node.tokens {
            Some(tokens) => points.extend(tokens.iter().copied().map(point)),
            None => {
                let seeds = 0..point_count(document, node) as u64;
                points.extend(seeds.map(|seed| point(xxh64(node.name.as_bytes(), seed))));
            }
        }
    }
    sort_points(&mut points, &first_listed);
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
        Some(&self.circle)
    }

    fn heap_bytes(&self) -> usize {
        self.circle.heap_bytes()
    }

    fn update(&self, current: &Document, changed: &Document) -> Option<Result<Box<dyn Placement>>> {
        Some(self.edited(current, changed))
    }
}
