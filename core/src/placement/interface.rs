//! What an algorithm implements: a key's order of preference over the shards.

use std::ops::ControlFlow;

use super::live::Live;
use crate::topology::Document;
use crate::{KeyBuffer, Result};

/// A callback that is given one shard after another, and breaks to end the walk.
pub(crate) type Visit<'a> = dyn FnMut(u32) -> ControlFlow<()> + 'a;

/// Gives each integer key its first shard.
pub(crate) type PlaceIntegers = dyn Fn(&[i128], &mut [u32]) + Send + Sync;

/// What an algorithm is told of a key.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub(crate) hash: u64,
    /// Given only to an algorithm whose hash is [`KeyHash::None`].
    pub(crate) key: &'a [u8],
}

impl Probe<'_> {
    #[inline(always)]
    pub(crate) fn of_hash(hash: u64) -> Self {
        Self { hash, key: &[] }
    }
}

/// How an algorithm turns a key into one number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum KeyHash {
    Xxh64,
    Other(NamedHash),
    /// No one number stands for the key: the algorithm reads its bytes.
    None,
}

/// A hash function that can be compared with another. Those of one name agree on every key.
#[derive(Clone, Copy)]
pub(crate) struct NamedHash {
    name: &'static str,
    /// The width of its results.
    pub(crate) bits: u32,
    pub(crate) function: fn(&[u8]) -> u64,
    /// The same for each of a block of keys, where that is quicker.
    pub(crate) of_block: Option<fn(&KeyBuffer, &mut [u64])>,
}

impl NamedHash {
    pub(crate) const fn new(name: &'static str, bits: u32, function: fn(&[u8]) -> u64) -> Self {
        Self {
            name,
            bits,
            function,
            of_block: None,
        }
    }

    pub(crate) const fn in_blocks(self, of_block: fn(&KeyBuffer, &mut [u64])) -> Self {
        Self {
            of_block: Some(of_block),
            ..self
        }
    }

    #[inline(always)]
    pub(crate) fn of(self, key: &[u8]) -> u64 {
        (self.function)(key)
    }
}

impl PartialEq for NamedHash {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// A ring's positions and shards, clockwise, whatever the width of its hash.
pub(crate) trait RingPoints: Sync {
    /// The width of a position.
    fn bits(&self) -> u32;

    fn count(&self) -> usize;

    fn point(&self, index: usize) -> (u64, u32);
}

pub(crate) trait BlockPlacement: Sync {
    /// [`first`](Placement::first) for each key.
    fn first_of_each(&self, keys: &KeyBuffer, out: &mut [u32]);
}

pub(crate) trait Placement: Send + Sync {
    /// The first shard in the key's order, live or not.
    fn first(&self, probe: Probe<'_>) -> u32;

    /// [`first`](Self::first) with its argument in a register.
    fn first_of_hash(&self, hash: u64) -> u32 {
        self.first(Probe::of_hash(hash))
    }

    /// [`first`](Self::first) for each hash.
    fn first_many(&self, hashes: &[u64], out: &mut [u32]) {
        for (shard, &hash) in out.iter_mut().zip(hashes) {
            *shard = self.first_of_hash(hash);
        }
    }

    /// For a placement that reads keys' bytes, and is quicker on a block of them.
    fn by_blocks(&self) -> Option<&dyn BlockPlacement> {
        None
    }

    /// For a placement that takes every integer by its value, and is quicker on several of them.
    fn by_integers(&self) -> Option<&PlaceIntegers> {
        None
    }

    /// Shows `visit` the key's order, which holds every shard of `live` and may repeat some. `live`
    /// only saves work: the caller passes over any other shard that is shown.
    fn walk(&self, probe: Probe<'_>, live: &Live, visit: &mut Visit<'_>) -> ControlFlow<()>;

    /// Fills `out` with the key's replicas by the algorithm's own rule, if it has one. Otherwise they
    /// follow the key's order, and use every zone before they repeat one.
    fn own_replicas(&self, _probe: Probe<'_>, _out: &mut [u32]) -> bool {
        false
    }

    fn key_hash(&self) -> KeyHash {
        KeyHash::Xxh64
    }

    /// The points, if a key goes to the first at or after its hash.
    fn ring(&self) -> Option<&dyn RingPoints> {
        None
    }

    /// The bytes held that do not follow from the number of nodes.
    fn heap_bytes(&self) -> usize {
        0
    }

    /// False if a key's order is only its first shard.
    fn has_order(&self) -> bool {
        true
    }

    /// Shards that are in no key's order though they have weight, and so are not live.
    fn unreachable(&self) -> &[u32] {
        &[]
    }

    /// The placement for `changed`, given that this one was built from `current`, where that is
    /// quicker than a fresh build.
    fn update(
        &self,
        _current: &Document,
        _changed: &Document,
    ) -> Option<Result<Box<dyn Placement>>> {
        None
    }
}
