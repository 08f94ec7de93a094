//! nginx's `hash … consistent`: a ring of chained CRC32s, 160 for each unit of weight.

use std::borrow::Cow;

use super::shared::labels::{host_and_port, labels};
use super::shared::ring::MirroredRing;
use crate::Result;
use crate::placement::circle::{Circle, Point};
use crate::placement::{Placement, Spec};
use crate::topology::{Declaration, Document, Down, Members, Mode, Weights};

const POINTS_PER_WEIGHT: f64 = 160.0;

const MODE: Mode = Mode::new(Weights::Whole, Down::Taken);

pub(crate) const SPEC: Spec = Spec::new(Declaration::new("nginx", Members::Listed, MODE), build);

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let labels = labels(document, label)?;
    let mut points = Circle::reserve(POINTS_PER_WEIGHT * document.total_weight())?;
    for ((node, label), shard) in document.nodes().iter().zip(labels).zip(0..) {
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
    MirroredRing::boxed(document, points, |key| crc32fast::hash(key).into())
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    let (host, port) = match name.split_at_checked("unix:".len()) {
        Some((scheme, path)) if scheme.eq_ignore_ascii_case("unix:") => (path, ""),
        _ => host_and_port(name),
    };
    Ok(format!("{host}\0{port}").into())
}
