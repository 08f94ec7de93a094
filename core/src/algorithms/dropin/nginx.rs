//! nginx's `hash` directive. With `consistent` it is a ring of chained CRC-32s, 160 for each unit
//! of weight. Without, it is modula, and hashes a key again while its server is down.

use std::borrow::Cow;
use std::iter;
use std::ops::ControlFlow;

use super::shared::hashes::{CRC32, crc15};
use super::shared::labels::{host_and_port, labels, pasted_lines};
use super::shared::modula::{DISTRIBUTION, Lineup, is_modula, when_modula};
use super::shared::ring::MirroredRing;
use crate::Result;
use crate::error::limits::MAX_RING_POINTS;
use crate::placement::circle::{Circle, Point, first_listed, sort_points};
use crate::placement::{KeyHash, Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Document, Down, Members, Mode, OptionSpec, Weights};

const POINTS: OptionSpec = OptionSpec::count(
    "points",
    160,
    [1, MAX_RING_POINTS as u32],
    "The points of a node of weight 1.",
);
const RETRIES: u32 = 20;

const DECLARATION: Declaration = Declaration {
    options: &[DISTRIBUTION, POINTS],
    other_modes: &[when_modula(Mode {
        refuses: &[POINTS.name],
        ..Mode::new(Weights::Whole, Down::Taken)
    })],
    ..Declaration::new(
        "nginx",
        Members::Listed,
        Mode::new(Weights::Whole, Down::Taken),
    )
};

pub(crate) const SPEC: Spec = Spec {
    warnings: |document| {
        let is_server_line = |name: &str| name.contains(char::is_whitespace) || name.ends_with(';');
        let advice = "write the address alone, put the weight in weight, and leave out a backup";
        pasted_lines(document, is_server_line, advice)
    },
    ring_size,
    ..Spec::new(DECLARATION, |document| match is_modula(document) {
        true => Ok(Box::new(RehashingModula(Lineup::as_listed(document)?))),
        false => ring(document),
    })
};

fn ring_size(document: &Document) -> f64 {
    f64::from(document.declared_count(POINTS.name).unwrap_or(0)) * document.total_weight()
}

fn ring(document: &Document) -> Result<Box<dyn Placement>> {
    let labels = labels(document, label)?;
    let mut points = Circle::reserve(ring_size(document))?;
    for ((node, label), shard) in document.nodes().iter().zip(labels).zip(0..) {
        let mut after_label = crc32fast::Hasher::new();
        after_label.update(label.as_bytes());
        let mut position = 0u32;
        for _ in 0..document.count(&POINTS) * node.chosen_weight() as u32 {
            let mut crc = after_label.clone();
            crc.update(&position.to_le_bytes());
            position = crc.finalize();
            points.push(Point { position, shard });
        }
    }
    sort_points(&mut points, &first_listed);
    // A shared point stays the first server's even when that one is down.
    points.dedup_by_key(|point| point.position);
    MirroredRing::boxed(document, points, KeyHash::Other(CRC32))
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    let (host, port) = match name.split_at_checked("unix:".len()) {
        Some((scheme, path)) if scheme.eq_ignore_ascii_case("unix:") => (path, ""),
        _ => host_and_port(name),
    };
    Ok(format!("{host}\0{port}").into())
}

struct RehashingModula(Lineup);

impl Placement for RehashingModula {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.0.owner(crc15(&[probe.key]))
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let first = crc15(&[probe.key]);
        let retries = (1..=RETRIES).scan(first, |sum, number| {
            *sum += crc15(&[itoa::Buffer::new().format(number).as_bytes(), probe.key]);
            Some(*sum)
        });
        self.0.walk(iter::once(first).chain(retries), visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::None
    }
}
