//! pymemcache's `HashClient`: rendezvous hashing with MurmurHash3 of `NODE-KEY`. One hash a node
//! for each key.

use std::borrow::Cow;
use std::hash::Hasher;
use std::ops::ControlFlow;

use super::shared::labels::labels;
use crate::Result;
use crate::error::memory;
use crate::placement::ranked::walk_by_rank;
use crate::placement::{KeyHash, Live, Placement, Probe, Spec, Visit};
use crate::topology::{Declaration, Document, Down, Members, Mode, Weights};

const MODE: Mode = Mode::new(Weights::None, Down::Taken);

pub(crate) const SPEC: Spec =
    Spec::new(Declaration::new("pymemcache", Members::Listed, MODE), build);

struct Pymemcache {
    servers: Vec<Server>,
}

struct Server {
    /// Breaks ties: the order of UTF-8 bytes is Python's order of strings.
    name: String,
    /// The bytes that are hashed before the key.
    prefix: Vec<u8>,
}

fn build(document: &Document) -> Result<Box<dyn Placement>> {
    let names = labels(document, label)?;
    let mut servers = memory::with_capacity(names.len())?;
    for name in names {
        let mut prefix = memory::with_capacity(name.len() + 1)?;
        prefix.extend(low_bytes(&name).chain([b'-']));
        let name = memory::copy_text(&name)?;
        servers.push(Server { name, prefix });
    }
    Ok(Box::new(Pymemcache { servers }))
}

fn label(name: &str) -> Result<Cow<'_, str>, &'static str> {
    if name.starts_with('[') || name.starts_with("unix:/") {
        return Err("a server is hashed without brackets or unix:, like ::1:11211 or /run/a.sock");
    }
    Ok(name.into())
}

/// pymemcache's hash reads a `str`, and keeps only the low byte of each code point.
fn low_bytes(text: &str) -> impl Iterator<Item = u8> {
    text.chars().map(|character| character as u8)
}

impl Pymemcache {
    /// Gives each shard's rank for the key.
    fn ranks<'a>(&'a self, key: &'a [u8]) -> impl Fn(u32) -> (u32, &'a str) {
        let wide_text = str::from_utf8(key).ok().filter(|text| !text.is_ascii());
        move |shard| {
            let server = &self.servers[shard as usize];
            let mut hasher = mur3::Hasher32::with_seed(0);
            hasher.write(&server.prefix);
            match wide_text {
                Some(text) => low_bytes(text).for_each(|byte| hasher.write_u8(byte)),
                None => hasher.write(key),
            }
            (hasher.finish32(), &server.name)
        }
    }
}

impl Placement for Pymemcache {
    fn first(&self, probe: Probe<'_>) -> u32 {
        let rank = self.ranks(probe.key);
        let best = (0..self.servers.len() as u32).max_by_key(|&shard| rank(shard));
        best.expect("a topology has a node")
    }

    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        walk_by_rank(live.iter(), self.ranks(probe.key), visit)
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::None
    }
}
