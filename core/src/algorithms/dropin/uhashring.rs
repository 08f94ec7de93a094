//! Python's uhashring: by default a ring of whole 128-bit MD5s, or else a dialect of ketama.

use std::ops::ControlFlow;

use super::shared::hashes::MD5;
use super::shared::ketama::{Dialect, Points, RECOUNTS, SharedPoint};
use super::shared::labels::AS_WRITTEN;
use super::shared::md5::md5;
use super::shared::md5::md5_many;
use super::shared::ring::for_each_point_text;
use crate::placement::circle::{Circle, Point, last_listed, sort_points};
use crate::placement::{BlockPlacement, KeyHash, Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Document, Down, Literal, Members, Mode, OptionSpec, Weights};
use crate::{KeyBuffer, Result};

const POINTS_PER_WEIGHT: f64 = 160.0;

const HASH: OptionSpec = OptionSpec::choice("hash", &["md5", "ketama"], "The ring's hash_fn.");

const DECLARATION: Declaration = Declaration {
    options: &[HASH],
    other_modes: &[(
        HASH.name,
        Literal::Text("ketama"),
        Mode::new(Weights::WholeOrZero, RECOUNTS),
    )],
    ..Declaration::new(
        "uhashring",
        Members::Listed,
        Mode::new(Weights::WholeOrZero, Down::Taken),
    )
};

const KETAMA: Dialect = Dialect {
    labeller: AS_WRITTEN,
    points: Points::Integer,
    shared_point: SharedPoint::LastListed,
    passes_equal_point: true,
};

pub(crate) const SPEC: Spec = Spec {
    ring_size: |document| match document.text(&HASH) {
        "ketama" => 0.0,
        _ => POINTS_PER_WEIGHT * document.total_weight(),
    },
    ..Spec::new(DECLARATION, |document| match document.text(&HASH) {
        "ketama" => KETAMA.build(document, MD5),
        _ => Ok(Box::new(WideRing::new(document)?)),
    })
};

struct WideRing(Circle<u128>);

impl WideRing {
    fn new(document: &Document) -> Result<Self> {
        let mut points = Circle::reserve(POINTS_PER_WEIGHT * document.total_weight())?;
        for (node, shard) in document.nodes().iter().zip(0..) {
            let count = (POINTS_PER_WEIGHT * node.chosen_weight()) as u32;
            for_each_point_text(&node.name, '-', count, |text| {
                let position = u128::from_be_bytes(md5(text));
                points.push(Point { position, shard });
            });
        }
        sort_points(&mut points, &last_listed);
        Circle::new(points).map(Self)
    }
}

/// A hash equal to a point goes to the next.
fn position(digest: [u8; 16]) -> u128 {
    u128::from_be_bytes(digest).wrapping_add(1)
}

impl BlockPlacement for WideRing {
    fn first_of_each(&self, keys: &KeyBuffer, out: &mut [u32]) {
        md5_many(keys, out, |digest| self.0.owner(position(digest)));
    }
}

impl Placement for WideRing {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.0.owner(position(md5(probe.key)))
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        self.0.walk(position(md5(probe.key)), visit)
    }

    fn by_blocks(&self) -> Option<&dyn BlockPlacement> {
        Some(self)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::None
    }

    fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}
