//! The placement of a system that gives a key one shard and no second choice, as a modulo does.

use std::ops::ControlFlow;

use super::interface::{
    BlockPlacement, KeyHash, NamedHash, PlaceIntegers, Placement, Probe, Visit,
};
use super::live::Live;
use crate::topology::{Declaration, Down, Members, Mode, Weights};
use crate::{KeyBuffer, Result};

/// With no second choice there are no replicas, and so no zones, and nothing can be down.
pub(crate) const fn declaration(name: &'static str, members: Members) -> Declaration {
    Declaration {
        takes_zones: false,
        ..Declaration::new(name, members, Mode::new(Weights::None, Down::None))
    }
}

type PlaceHashes = dyn Fn(&[u64], &mut [u32]) + Send + Sync;
type PlaceKeys = dyn Fn(&KeyBuffer, &mut [u32]) + Send + Sync;

/// Keys go to `shard_of_hash` of their `hash`.
pub(crate) fn placement(
    hash: NamedHash,
    shard_of_hash: impl Fn(u64) -> u32 + Send + Sync + 'static,
) -> Result<Box<dyn Placement>> {
    Ok(Box::new(OneChoice::new(
        KeyHash::Other(hash),
        move |probe| shard_of_hash(probe.hash),
    )))
}

/// For a system in which no hash of 64 bits or fewer stands for a key.
pub(crate) fn placement_by_key(
    shard_of_key: impl Fn(&[u8]) -> u32 + Send + Sync + 'static,
) -> Result<Box<dyn Placement>> {
    Ok(Box::new(OneChoice::new(KeyHash::None, move |probe| {
        shard_of_key(probe.key)
    })))
}

pub(crate) struct OneChoice<F> {
    key_hash: KeyHash,
    shard_of: F,
    /// Quicker ways to do the same for a block of hashes, of keys, or of integer keys.
    pub(crate) place_hashes: Option<Box<PlaceHashes>>,
    pub(crate) place_keys: Option<Box<PlaceKeys>>,
    pub(crate) place_integers: Option<Box<PlaceIntegers>>,
}

impl<F: Fn(Probe<'_>) -> u32> OneChoice<F> {
    pub(crate) fn new(key_hash: KeyHash, shard_of: F) -> Self {
        Self {
            key_hash,
            shard_of,
            place_hashes: None,
            place_keys: None,
            place_integers: None,
        }
    }
}

impl BlockPlacement for Box<PlaceKeys> {
    fn first_of_each(&self, keys: &KeyBuffer, out: &mut [u32]) {
        self(keys, out);
    }
}

impl<F: Fn(Probe<'_>) -> u32 + Send + Sync> Placement for OneChoice<F> {
    fn first(&self, probe: Probe<'_>) -> u32 {
        (self.shard_of)(probe)
    }

    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        match &self.place_hashes {
            Some(place) => place(hashes, out),
            None => (out.iter_mut().zip(hashes))
                .for_each(|(shard, &hash)| *shard = self.first_of_hash(hash)),
        }
    }

    fn by_blocks(&self) -> Option<&dyn BlockPlacement> {
        Some(self.place_keys.as_ref()?)
    }

    fn by_integers(&self) -> Option<&PlaceIntegers> {
        self.place_integers.as_deref()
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
