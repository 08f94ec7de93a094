//! Ketama, the memcached clients' ring, and the dialects in which they disagree about it.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::hashes::md5_words;
use super::labels::{Labeller, labels};
use super::ring::{MirroredRing, for_each_point_text};
use crate::placement::circle::{Circle, Point, first_listed, last_listed, sort_points};
use crate::placement::{KeyHash, NamedHash, Placement};
use crate::topology::{Document, Down};
use crate::{Node, Result};

pub(crate) const RECOUNTS: Down = Down::Unlike("recounts every server's points when one leaves");

pub(crate) struct Dialect {
    pub(crate) labeller: Labeller,
    pub(crate) points: Points,
    pub(crate) shared_point: SharedPoint,
    /// Whether a hash that equals a point goes to the next one.
    pub(crate) passes_equal_point: bool,
}

/// How a node gets its points. All but `Hashed` count MD5 digests, each of four points, and aim
/// at 40 digests for a node of average weight.
#[derive(Clone, Copy)]
pub(crate) enum Points {
    /// 40, whatever the weight.
    Fixed,
    /// By weight, counted in single-precision floats.
    Single,
    /// By weight, counted in doubles.
    Double,
    /// By weight, counted in integers.
    Integer,
    /// This many points, each from the key hash.
    Hashed(u32),
}

/// Which node gets the keys of a point that several have.
#[derive(Clone, Copy)]
pub(crate) enum SharedPoint {
    FirstListed,
    LastListed,
    ShortestLabel,
}

impl Dialect {
    pub(crate) fn build(&self, document: &Document, hash: NamedHash) -> Result<Box<dyn Placement>> {
        let labels = labels(document, self.labeller)?;
        let (nodes, total) = (document.nodes(), document.total_weight());
        let text_count = |node: &Node| {
            self.points
                .text_count(node.chosen_weight(), total, nodes.len())
        };
        let is_hashed = matches!(self.points, Points::Hashed(_));
        let texts: f64 = nodes.iter().map(text_count).map(f64::from).sum();
        let mut points = Circle::reserve(if is_hashed { texts } else { 4.0 * texts })?;
        for ((node, label), shard) in nodes.iter().zip(&labels).zip(0..) {
            // Some clients send a hash that equals a point to the next point. Moving every point
            // down by one gives them the same result from our search for the first point at or
            // after a hash.
            let point = |word: u32| Point {
                position: word.wrapping_sub(self.passes_equal_point.into()),
                shard,
            };
            for_each_point_text(label, '-', text_count(node), |text| {
                if is_hashed {
                    points.push(point(hash.of(text) as u32));
                } else {
                    points.extend(md5_words(text).map(point));
                }
            });
        }
        sort_points(&mut points, &|left, right| {
            self.shared_point.order(left, right, &labels)
        });
        MirroredRing::boxed(document, points, KeyHash::Other(hash))
    }
}

impl Points {
    /// How many texts are hashed for a node. The order of operations decides the rounding.
    fn text_count(self, weight: f64, total: f64, nodes: usize) -> u32 {
        match self {
            Self::Fixed => 40,
            Self::Single => (weight as f32 / total as f32 * 160.0 / 4.0 * nodes as f32) as u32,
            Self::Double => (weight / total * 40.0 * nodes as f64) as u32,
            // A total of 0 is refused before this, since no node is live.
            Self::Integer => (40 * nodes as u64 * weight as u64 / total as u64) as u32,
            Self::Hashed(count) => count,
        }
    }
}

impl SharedPoint {
    pub(crate) fn order(self, left: u32, right: u32, labels: &[Cow<'_, str>]) -> Ordering {
        let sized_label = |shard: u32| (labels[shard as usize].len(), &labels[shard as usize]);
        match self {
            Self::FirstListed => first_listed(left, right),
            Self::LastListed => last_listed(left, right),
            Self::ShortestLabel => sized_label(left).cmp(&sized_label(right)),
        }
    }
}
