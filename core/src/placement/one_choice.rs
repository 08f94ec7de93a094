//! The placement of a system that gives a key one shard and no second choice, as a modulo does.

use std::ops::ControlFlow;

use super::interface::{KeyHash, NamedHash, Placement, Probe, Visit};
use super::live::Live;
use crate::Result;
use crate::topology::{Declaration, Down, Members, Mode, Weights};

/// With no second choice there are no replicas, and so no zones, and nothing can be down.
pub(crate) const fn declaration(name: &'static str, members: Members) -> Declaration {
    Declaration {
        takes_zones: false,
        ..Declaration::new(name, members, Mode::new(Weights::None, Down::None))
    }
}

/// Keys go to `shard_of_hash` of their `hash`.
pub(crate) fn placement(
    hash: NamedHash,
    shard_of_hash: impl Fn(u64) -> u32 + Send + Sync + 'static,
) -> Result<Box<dyn Placement>> {
    Ok(Box::new(OneChoice {
        key_hash: KeyHash::Other(hash),
        shard_of: move |probe: Probe<'_>| shard_of_hash(probe.hash),
    }))
}

/// For a system in which no hash of 64 bits or fewer stands for a key.
pub(crate) fn placement_by_key(
    shard_of_key: impl Fn(&[u8]) -> u32 + Send + Sync + 'static,
) -> Result<Box<dyn Placement>> {
    Ok(Box::new(OneChoice {
        key_hash: KeyHash::None,
        shard_of: move |probe: Probe<'_>| shard_of_key(probe.key),
    }))
}

struct OneChoice<F> {
    key_hash: KeyHash,
    shard_of: F,
}

impl<F: Fn(Probe<'_>) -> u32 + Send + Sync> Placement for OneChoice<F> {
    fn first(&self, probe: Probe<'_>) -> u32 {
        (self.shard_of)(probe)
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
