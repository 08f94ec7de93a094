//! Envoy's `RING_HASH`: a 64-bit ring, whose size is shared out among the hosts by weight.

use xxhash_rust::xxh64::xxh64;

use super::shared::envoy::{MODE, shares};
use super::shared::ring::{MirroredRing, for_each_point_text};
use crate::error::memory;
use crate::placement::circle::{Circle, Point, first_listed, sort_points};
use crate::placement::{KeyHash, Placement, Spec};
use crate::topology::{Declaration, Document, Literal, Members, OptionSpec};
use crate::{Error, Result};

const LARGEST_RING: u32 = 1 << 23;
/// That of GNU's `std::hash`, which Envoy once used.
const MURMUR_SEED: u64 = 0xc70f_6907;

const HASH: OptionSpec = OptionSpec::choice(
    "hash",
    &["xx_hash", "murmur_hash_2"],
    "The ring's hash_function, which places its points.",
);
const MINIMUM: OptionSpec = OptionSpec {
    usual: &[
        Literal::Count(2048),
        Literal::Count(4096),
        Literal::Count(8192),
        Literal::Count(16_384),
        Literal::Count(65_536),
    ],
    ..OptionSpec::count(
        "minimum_ring_size",
        1024,
        [1, LARGEST_RING],
        "The fewest points of the whole ring.",
    )
};
const MAXIMUM: OptionSpec = OptionSpec::count(
    "maximum_ring_size",
    LARGEST_RING,
    [1, LARGEST_RING],
    "The most points of the whole ring.",
);

const DECLARATION: Declaration = Declaration {
    options: &[HASH, MAXIMUM, MINIMUM],
    ..Declaration::new("envoy-ring", Members::Listed, MODE)
};

pub(crate) const SPEC: Spec = Spec::new(DECLARATION, build);

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let hash: fn(&[u8]) -> u64 = match document.text(&HASH) {
        "murmur_hash_2" => |text| murmur2::murmur64a(text, MURMUR_SEED),
        _ => |text| xxh64(text, 0),
    };
    let counts = point_counts(document)?;
    let mut points = Circle::reserve(counts.iter().sum::<u32>().into())?;
    for ((node, count), shard) in document.nodes().iter().zip(counts).zip(0..) {
        for_each_point_text(&node.name, '_', count, |text| {
            let position = hash(text);
            points.push(Point { position, shard });
        });
    }
    sort_points(&mut points, &first_listed);
    MirroredRing::boxed(document, points, KeyHash::Xxh64)
}

fn point_counts(document: &Document) -> Result<Vec<u32>> {
    let (minimum, maximum) = (document.count(&MINIMUM), document.count(&MAXIMUM));
    if minimum > maximum {
        return Err(Error::topology(format_args!(
            "minimum_ring_size is {minimum}, which is over the maximum_ring_size of {maximum}"
        )));
    }
    let shares = shares(document)?;
    let least = shares.iter().copied().fold(1.0, f64::min);
    // The size at which the lightest host has a whole number of points.
    let size = ((least * f64::from(minimum)).ceil() / least).min(maximum.into());
    // Fractions of a point carry over to the next host.
    let (mut due, mut made) = (0.0, 0);
    let mut counts = memory::with_capacity(shares.len())?;
    for share in shares {
        due += size * share;
        let count = due.ceil() as u32 - made;
        made += count;
        counts.push(count);
    }
    Ok(counts)
}
