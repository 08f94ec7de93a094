//! The placement of a system that gives a key one shard and no second choice, as a modulo does.

use std::ops::ControlFlow;

use super::interface::{KeyHash, Placement, Probe, Visit};
use super::live::Live;
use crate::Result;
use crate::topology::{Declaration, Down, Members, Mode, Weights};

/// With no second choice there are no replicas, and so no zones, and nothing can be down.
pub(crate) const fn declaration(name: &'static str, members: Members) -> Declaration {
    Declaration {
        node_fields: &[],
        ..Declaration::new(name, members, Mode::new(Weights::None, Down::None))
    }
}

/// Keys go to `shard_of_hash` of their `hash`, which has this many `bits`.
pub(crate) fn placement(
    hash: fn(&[u8]) -> u64,
    bits: u32,
    shard_of_hash: impl Fn(u64) -> u32 + Send + Sync + 'static,
) -> Result<Box<dyn Placement>> {
    Ok(Box::new(OneChoice {
        key_hash: KeyHash::Other { hash, bits },
        shard_of_hash,
    }))
}

struct OneChoice<F> {
    key_hash: KeyHash,
    shard_of_hash: F,
}

impl<F: Fn(u64) -> u32 + Send + Sync> Placement for OneChoice<F> {
    fn first(&self, probe: Probe<'_>) -> u32 {
        (self.shard_of_hash)(probe.hash)
    }

    fn walk(&self, probe: Probe<'_>, _: &Live, visit: &mut Visit<'_>) -> ControlFlow<()> {
        visit(self.first(probe))
    }

    fn key_hash(&self) -> KeyHash {
        self.key_hash
    }

    fn has_order(&self) -> bool {
        false
    }
}
