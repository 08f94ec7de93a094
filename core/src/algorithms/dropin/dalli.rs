//! Ruby's Dalli: a ring of SHA-1s that keys meet by their CRC-32, hashed again while a server is
//! down.

use std::borrow::Cow;
use std::iter;
use std::ops::ControlFlow;

use sha1::{Digest, Sha1};

use super::shared::hashes::crc32;
use super::shared::labels::{MEMCACHED_PORT, host_and_port, in_brackets, is_port, labels};
use super::shared::md5::md5;
use super::shared::modula::walk_after_tries;
use super::shared::ring::{for_each_point_text, pointless_shards};
use crate::placement::circle::{Circle, Point, last_listed, sort_points};
use crate::placement::{KeyHash, Live, Placement, Probe, Spec, Visit};
use crate::topology::{ADD_PREFIX, Declaration, Document, Down, Members, Mode, Weights};
use crate::{Node, Result};

const POINTS_PER_SERVER: f64 = 160.0;
const RETRIES: u32 = 19;
const MAX_KEY_CHARACTERS: usize = 250;

const MODE: Mode = Mode::new(Weights::WholeOrZero, Down::Taken);

pub(crate) const SPEC: Spec = Spec::new(Declaration::new("dalli", Members::Listed, MODE), build);

struct Dalli {
    /// Dalli takes the last point at or before a hash. With every bit of both flipped, that is
    /// the circle's first point at or after it.
    flipped: Circle<u32>,
    shards: usize,
    pointless: Vec<u32>,
    /// How much of a long key is kept.
    kept_characters: usize,
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let (nodes, total) = (document.nodes(), document.total_weight());
    let labels = labels(document, label)?;
    let all_points = nodes.len() as f64 * POINTS_PER_SERVER;
    let count = |node: &Node| (all_points * node.chosen_weight() / total) as u32;
    let mut points = Circle::reserve(all_points)?;
    for ((node, label), shard) in nodes.iter().zip(labels).zip(0..) {
        for_each_point_text(&label, ':', count(node), |text| {
            let [a, b, c, d, ..]: [u8; 20] = Sha1::digest(text).into();
            let position = !u32::from_be_bytes([a, b, c, d]);
            points.push(Point { position, shard });
        });
    }
    sort_points(&mut points, &last_listed);
    points.dedup_by_key(|point| point.position);
    let has_namespace = !document.text(&ADD_PREFIX).is_empty();
    Ok(Box::new(Dalli {
        pointless: pointless_shards(document, &points)?,
        flipped: Circle::new(points)?,
        shards: nodes.len(),
        kept_characters: if has_namespace { 213 } else { 212 },
    }))
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    if name.starts_with('/') && !name.contains(':') {
        return Ok(name.into());
    }
    let (host, port) = match host_and_port(name) {
        (_, "") => (name, &MEMCACHED_PORT[1..]),
        parts => parts,
    };
    let (host, is_host) = match in_brackets(host) {
        Some(ip) => (ip, ip.chars().all(|c| c == ':' || c.is_ascii_hexdigit())),
        None => (host, !host.contains(':') && !host.starts_with(['/', '['])),
    };
    if is_host && !host.is_empty() && is_port(port) {
        return Ok(format!("{host}:{port}").into());
    }
    Err("a server is HOST, HOST:PORT, [IPV6]:PORT or a socket's path, with its weight in weight")
}

impl Dalli {
    /// Gives the shard for the key with some text before it. A long key is shortened first.
    fn owners<'a>(&'a self, key: &'a [u8]) -> impl Fn(&[u8]) -> u32 + 'a {
        let shortened = self
            .kept_bytes(key)
            .map(|kept| (&key[..kept], hex(md5(key))));
        move |before| {
            let hash = match &shortened {
                Some((kept, digest)) => crc32(&[before, kept, b":md5:", digest]),
                None => crc32(&[before, key]),
            };
            self.flipped.owner(!hash)
        }
    }

    /// `None` if the key is short enough to be kept whole.
    fn kept_bytes(&self, key: &[u8]) -> Option<usize> {
        key.get(MAX_KEY_CHARACTERS)?;
        let Ok(text) = str::from_utf8(key) else {
            return Some(self.kept_characters);
        };
        text.chars().nth(MAX_KEY_CHARACTERS)?;
        Some(text.char_indices().nth(self.kept_characters)?.0)
    }
}

fn hex(digest: [u8; 16]) -> [u8; 32] {
    let digest = u128::from_be_bytes(digest);
    std::array::from_fn(|at| b"0123456789abcdef"[(digest >> (124 - 4 * at)) as usize & 15])
}

impl Placement for Dalli {
    fn first(&self, probe: Probe<'_>) -> u32 {
        self.owners(probe.key)(b"")
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let owner = self.owners(probe.key);
        let retry = |number| owner(itoa::Buffer::new().format(number).as_bytes());
        let tries = iter::once(owner(b"")).chain((0..RETRIES).map(retry));
        let places = tries.map(|shard| shard as usize);
        walk_after_tries(places, self.shards, |place| visit(place as u32))
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::None
    }

    fn unreachable(&self) -> &[u32] {
        &self.pointless
    }

    fn heap_bytes(&self) -> usize {
        self.flipped.heap_bytes()
    }
}
