//! Routing: the first live shard in a key's order of preference.

use std::ops::ControlFlow;

use super::Router;
use super::pins::Pins;
use crate::error::memory;
use crate::key::PlainKey;
use crate::key::blocks::{self, Block};
use crate::key::typed::{Encoding, KeyBytes};
use crate::placement::{KeyHash, NamedHash, Probe};
use crate::{Error, ErrorCode, Key, KeyBuffer, Keys, Result, convert, xxh64};

impl Router {
    /// The key's shard number.
    ///
    /// # Panics
    /// If the algorithm refuses the key. Only those that mirror another system refuse any, such as a
    /// key that is not of their `key_type`: with them, use [`try_shard`](Self::try_shard).
    #[inline]
    pub fn shard(&self, key: impl Key) -> u32 {
        self.try_shard(key).unwrap_or_else(|error| refused(&error))
    }

    /// [`shard`](Self::shard), or [`WrongType`](ErrorCode::WrongType) for a key that is not the text
    /// of the topology's `key_type`.
    #[inline]
    pub fn try_shard(&self, key: impl Key) -> Result<u32> {
        self.require_columns(key.column_count())?;
        match self.0.is_plain {
            true => Ok(self.0.placement.first_of_hash(xxh64(key))),
            false => PlainKey::of(key, |key| self.shard_with_options(key)),
        }
    }

    #[inline(never)]
    fn shard_with_options(&self, key: &PlainKey<'_>) -> Result<u32> {
        match self.shard_pins() {
            Some(pins) => self.entry_with_pins(pins, key),
            None => self.with_probe(key, |probe| self.route(probe)),
        }
    }

    /// The encoding, if nothing is done to a key before it.
    #[inline(always)]
    fn only_encoding(&self) -> Option<&Encoding> {
        self.0.key_form.as_ref()?.only_encoding()
    }

    /// Gives each key the algorithm's shard, and says whether all were integers that it takes by value.
    fn place_by_value(&self, block: &Block<'_, impl Keys + ?Sized>, out: &mut [u32]) -> bool {
        match self.0.placement.by_integers() {
            Some(place) if self.only_encoding().is_some() => block.map_integer_runs(out, place),
            _ => self.probe_by_value(block, out, |probe| self.route(probe)),
        }
    }

    #[inline(always)]
    fn probe_by_value<T>(
        &self,
        block: &Block<'_, impl Keys + ?Sized>,
        results: &mut [T],
        read: impl Fn(Probe<'_>) -> T,
    ) -> bool {
        self.only_encoding().is_some_and(|encoding| {
            block.map_integers(results, |key| {
                let mut bytes = KeyBytes::new();
                (encoding.write_integer(key, &mut bytes)).then(|| read(self.probe(&bytes)))
            })
        })
    }

    /// The shard of a key whose hash is known: XXH64, or a drop-in algorithm's own hash. A topology
    /// with pins needs the key itself.
    #[inline]
    pub fn shard_of_hash(&self, hash: u64) -> Result<u32> {
        match self.0.key_hash {
            _ if self.has_pins() => Err(Error::unsupported(
                "shard_of_hash: this topology has pins, which match keys and not hashes; pass the key",
            )),
            KeyHash::None => Err(Error::unsupported(format_args!(
                "shard_of_hash: the {} algorithm has no key hash of 64 bits or fewer; pass the key",
                self.algorithm()
            ))),
            KeyHash::Other(NamedHash { bits, .. }) if u64::BITS - hash.leading_zeros() > bits => {
                let rule = format_args!("a {} hash has {bits} bits", self.algorithm());
                Err(Error::refusal(ErrorCode::InvalidHash, rule, hash))
            }
            _ => Ok(self.route(Probe::of_hash(hash))),
        }
    }

    /// Each key's [`shard`](Self::shard), worked out several keys at a time.
    pub fn shard_many(&self, keys: &(impl Keys + ?Sized)) -> Result<Vec<u32>> {
        let mut out = memory::zeroed(keys.count())?;
        self.shard_many_into(keys, &mut out, 1)?;
        Ok(out)
    }

    /// [`shard_many`](Self::shard_many) into `out`, which holds one shard for each key, on up to
    /// `threads` threads. After an error, part of `out` may have been written.
    pub fn shard_many_into(
        &self,
        keys: &(impl Keys + ?Sized),
        out: &mut [u32],
        threads: usize,
    ) -> Result<()> {
        self.place_many_into(keys, out, threads, self.shard_pins())
    }

    /// The algorithm's shard for each key, or the entry of one that is among the `pins`.
    pub(super) fn place_many_into<K: Keys + ?Sized>(
        &self,
        keys: &K,
        out: &mut [u32],
        threads: usize,
        pins: Option<&Pins>,
    ) -> Result<()> {
        self.require_columns(keys.column_count())?;
        let pin = |block: &Block<'_, K>, hashes: &[u64], out: &mut [u32]| {
            pins.map_or(Ok(()), |pins| self.pin_block(pins, block, hashes, out))
        };
        if self.0.key_hash != KeyHash::None {
            let place = |block: &Block<'_, K>, hashes: &[u64], out: &mut [u32]| {
                self.route_many(hashes, out);
                pin(block, hashes, out)
            };
            return blocks::route_by_hash(
                keys,
                out,
                threads,
                |block, hashes| self.hash_block(block, hashes),
                place,
            );
        }
        let by_blocks = self
            .0
            .placement
            .by_blocks()
            .filter(|_| self.0.live.is_all());
        blocks::route_by_key(keys, out, threads, |block, out| {
            match by_blocks {
                _ if self.place_by_value(&block, out) => Ok(()),
                Some(placement) => block.map_copies(
                    out,
                    |key, copies| self.copy_hashed(key, copies),
                    |copies, out| placement.first_of_each(copies, out),
                ),
                // Checking the form for each key would leave this batch slower than a loop.
                None if self.0.key_form.is_none() => {
                    block.map(out, |key| Ok(self.route(Probe { hash: 0, key })))
                }
                None => block.map(out, |key| self.with_probe(key, |probe| self.route(probe))),
            }?;
            pin(&block, &[], out)
        })
    }

    /// For an algorithm that has a key hash.
    #[inline(always)]
    pub(super) fn hash_block(
        &self,
        block: &Block<'_, impl Keys + ?Sized>,
        hashes: &mut [u64],
    ) -> Result<()> {
        // Writing an integer as text and reading it back would be most of its time.
        if self.probe_by_value(block, hashes, |probe| probe.hash) {
            return Ok(());
        }
        match (self.0.key_hash, &self.0.key_form) {
            (KeyHash::Xxh64, None) => block.xxh64(hashes),
            (
                KeyHash::Other(NamedHash {
                    of_block: Some(hash),
                    ..
                }),
                _,
            ) => block.map_copies(hashes, |key, copies| self.copy_hashed(key, copies), hash),
            (KeyHash::Other(hash), None) => block.map(hashes, |key| Ok(hash.of(key))),
            _ => block.map(hashes, |key| self.with_probe(key, |probe| probe.hash)),
        }
    }

    #[inline(always)]
    fn copy_hashed(&self, key: &[u8], copies: &mut KeyBuffer) -> Result<()> {
        self.with_hashed(key, |hashed| copies.push(hashed))?
    }

    /// The key's shard, or with `to_node` its node's index, if finding that takes no allocation, no
    /// lock and little stack, and cannot fail. For the Go module; not a stable interface.
    #[doc(hidden)]
    #[inline]
    pub fn look_up_on_small_stack(&self, key: impl Key, to_node: bool) -> Option<u32> {
        if to_node && self.nodes().is_empty() {
            return None;
        }
        let entry = match self.0.is_plain {
            true => self.0.placement.first_of_hash(xxh64(key)),
            false if !self.is_plain_but_for_pins() => return None,
            false if to_node => self.try_entry(key).ok()?,
            false => self.try_shard(key).ok()?,
        };
        match self.serving().filter(|_| to_node) {
            Some(serving) => serving.node_if_up(entry),
            None => Some(entry),
        }
    }

    /// Calls `read` with the bytes that are hashed for the key.
    #[inline(always)]
    pub(crate) fn with_hashed<R>(&self, key: impl Key, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        match &self.0.key_form {
            None => Ok(key.with_bytes(read)),
            Some(form) => form.with_hashed(key, read),
        }
    }

    #[inline(always)]
    pub(super) fn with_probe<R>(
        &self,
        key: impl Key,
        read: impl FnOnce(Probe<'_>) -> R,
    ) -> Result<R> {
        self.with_hashed(key, |hashed| read(self.probe(hashed)))
    }

    /// Takes the bytes that are hashed for a key.
    #[inline(always)]
    pub(super) fn probe<'k>(&self, key: &'k [u8]) -> Probe<'k> {
        match self.0.key_hash {
            KeyHash::Xxh64 => Probe::of_hash(xxh64(key)),
            KeyHash::Other(hash) => Probe::of_hash(hash.of(key)),
            KeyHash::None => Probe { hash: 0, key },
        }
    }

    #[inline(always)]
    pub(super) fn route(&self, probe: Probe<'_>) -> u32 {
        let first = self.0.placement.first(probe);
        if self.0.live.is_all() {
            first
        } else {
            self.first_live(first, probe)
        }
    }

    fn route_many(&self, hashes: &[u64], out: &mut [u32]) {
        self.0.placement.first_many(hashes, out);
        if !self.0.live.is_all() {
            for (shard, &hash) in out.iter_mut().zip(hashes) {
                *shard = self.first_live(*shard, Probe::of_hash(hash));
            }
        }
    }

    fn first_live(&self, first: u32, probe: Probe<'_>) -> u32 {
        if self.is_live(first) {
            return first;
        }
        let mut found = None;
        self.walk_live(probe, |shard| {
            found = Some(shard);
            ControlFlow::Break(())
        });
        found.expect("an order of preference holds every live shard")
    }

    /// Refuses a tuple that the `key_type` has no columns for. Joined, it could pass for one text.
    #[inline(always)]
    pub(super) fn require_columns(&self, count: Option<usize>) -> Result<()> {
        count.map_or(Ok(()), |count| {
            convert::require_columns(count, self.key_column_count())
        })
    }

    /// Refuses a `call` that needs more of a key's order than the algorithm has.
    pub(crate) fn require_order(&self, call: &str) -> Result<()> {
        if self.0.placement.has_order() {
            return Ok(());
        }
        Err(Error::unsupported(format_args!(
            "{call}: the {} algorithm gives a key one shard and no second choice",
            self.algorithm()
        )))
    }

    /// Shows `visit` the live shards in the algorithm's order for the key, some perhaps more than once.
    pub(crate) fn walk_order(
        &self,
        key: impl Key,
        visit: impl FnMut(u32) -> ControlFlow<()>,
    ) -> Result<()> {
        self.with_probe(key, |probe| self.walk_live(probe, visit))
    }

    /// [`walk_order`](Self::walk_order) for a key that is hashed already.
    #[inline(always)]
    pub(super) fn walk_live(
        &self,
        probe: Probe<'_>,
        mut visit: impl FnMut(u32) -> ControlFlow<()>,
    ) {
        let live = &self.0.live;
        let mut visit_live = |shard| {
            if live.is_all() || live.contains(shard) {
                visit(shard)
            } else {
                ControlFlow::Continue(())
            }
        };
        let _ = self.0.placement.walk(probe, live, &mut visit_live);
    }
}

#[cold]
pub(super) fn refused(error: &Error) -> ! {
    panic!("{error}; try_shard and try_explain return this as an error")
}
