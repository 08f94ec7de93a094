//! pymemcache's `HashClient`: rendezvous hashing with MurmurHash3 of `NODE-KEY`. One hash a node
//! for each key.

use std::hash::Hasher;
use std::ops::ControlFlow;

use super::{labels, rules};
use crate::algorithm::{Members, Spec};
use crate::live::Live;
use crate::placement::ranked::walk_by_rank;
use crate::placement::{KeyHash, Placement, Probe, Visit};
use crate::{Result, Topology, memory};

pub(crate) const SPEC: Spec = Spec {
    name: "pymemcache",
    members: Members::Listed,
    options: &["down", "zone"],
    settle: |_| Ok(()),
    build,
};

struct Pymemcache {
    servers: Vec<Server>,
}

struct Server {
    /// Breaks ties: the order of UTF-8 bytes is Python's order of strings.
    name: String,
    /// The bytes that are hashed before the key.
    prefix: Vec<u8>,
}

fn build(topology: &Topology) -> Result<Box<dyn Placement>> {
    let names = rules::labels(topology, labels::PYMEMCACHE)?;
    let mut servers = memory::with_capacity(names.len())?;
    for name in names {
        let mut prefix = memory::with_capacity(name.len() + 1)?;
        prefix.extend(low_bytes(&name).chain([b'-']));
        let name = memory::copy_text(&name)?;
        servers.push(Server { name, prefix });
    }
    Ok(Box::new(Pymemcache { servers }))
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
