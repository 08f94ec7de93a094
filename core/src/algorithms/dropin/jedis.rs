//! Jedis's `ShardedJedis`: a ring with 160 points for each unit of weight.

use super::shared::hashes::MD5;
use super::shared::ring::MirroredRing;
use crate::key::{KeyForm, TagRule};
use crate::placement::circle::{Circle, Point, Position, last_listed, sort_points};
use crate::placement::{KeyHash, NamedHash, Placement, Spec};
use crate::topology::{Declaration, Document, Down, HASH_TAGS, Members, Mode, OptionSpec, Weights};
use crate::{Node, Result};

const POINTS_PER_WEIGHT: f64 = 160.0;

const MURMUR: NamedHash = NamedHash::new("jedis murmur", 64, |key| {
    murmur2::murmur64a(key, 0x1234_ABCD)
});

const HASH: OptionSpec = OptionSpec::choice(
    "hash",
    &["murmur", "md5"],
    "The Hashing that ShardedJedis is given.",
);
const SHARD_NAMES: OptionSpec = OptionSpec::choice(
    "shard_names",
    &["none", "since_2.10", "before_2.10"],
    "Whether each JedisShardInfo has a name, and if so, which version of Jedis hashes it.",
);
const KEY_TAGS: OptionSpec = OptionSpec {
    about: "Hash only the tag that Jedis's DEFAULT_KEY_TAG_PATTERN finds in a key.",
    ..HASH_TAGS
};

const KEEPS_KEYS: Down = Down::Unlike("goes on sending a failed server its keys");

const DECLARATION: Declaration = Declaration {
    options: &[HASH, SHARD_NAMES, KEY_TAGS],
    ..Declaration::new(
        "jedis",
        Members::Listed,
        Mode::new(Weights::WholeOrZero, KEEPS_KEYS),
    )
};

pub(crate) const SPEC: Spec = Spec {
    key_form,
    ring_size,
    ..Spec::new(DECLARATION, |document| match document.text(&HASH) {
        "md5" => ring::<u32>(document, MD5),
        _ => ring::<u64>(document, MURMUR),
    })
};

fn key_form(document: &Document, form: &mut KeyForm) {
    form.tag_rule = document.flag(&KEY_TAGS).then_some(TagRule::JavaPattern);
}

fn ring_size(document: &Document) -> f64 {
    POINTS_PER_WEIGHT * document.total_weight()
}

/// Jedis orders its points as signed numbers. That starts the ring elsewhere, and changes no point's
/// successor.
fn ring<P: Position + Into<u64> + 'static>(
    document: &Document,
    hash: NamedHash,
) -> Result<Box<dyn Placement>> {
    let mut points = Circle::reserve(ring_size(document))?;
    for (node, shard) in document.nodes().iter().zip(0..) {
        let mut text = label(document, node, shard);
        let label_bytes = text.len();
        for number in 0..(POINTS_PER_WEIGHT * node.chosen_weight()) as u32 {
            text.truncate(label_bytes);
            text.push_str(itoa::Buffer::new().format(number));
            let position = P::of_hash(hash.of(text.as_bytes()));
            points.push(Point { position, shard });
        }
    }
    sort_points(&mut points, &last_listed);
    MirroredRing::boxed(document, points, KeyHash::Other(hash))
}

/// The text that comes before the number of each of a node's points.
fn label(document: &Document, node: &Node, shard: u32) -> String {
    match document.text(&SHARD_NAMES) {
        "since_2.10" => format!("{}*", node.name),
        "before_2.10" => format!("{}*{}", node.name, node.chosen_weight()),
        _ => format!("SHARD-{shard}-NODE-"),
    }
}
