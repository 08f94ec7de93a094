//! Pins at work.
//!
//! A key's **entry** is the number that leads to its nodes. Without a table that is its shard, and a pin
//! changes it. With a table, a pinned key keeps its shard, and has an entry of its own after the shards.

use std::sync::Arc;

use super::Router;
use super::pin_index::PinIndex;
use crate::error::memory;
use crate::kernel::{self, BLOCK_KEYS};
use crate::key::KeyForm;
use crate::key::PlainKey;
use crate::key::blocks::Block;
use crate::placement::{KeyHash, Probe};
use crate::topology::{CheckedPin, Document, PinOwners};
use crate::{Key, KeyBuffer, Keys, Result, xxh64};

pub(super) struct Pins {
    index: Arc<PinIndex>,
    /// Whether the algorithm's hash of a key is the XXH64 of its canonical bytes, as the index's is.
    shares_hash: bool,
    /// For each pin, the shards that come first in its key's order. None with a table.
    leads: Vec<PinOwners>,
}

impl Pins {
    pub(super) fn new(
        pins: &[CheckedPin],
        document: &Document,
        (key_hash, form): (KeyHash, &KeyForm),
    ) -> Result<Option<Self>> {
        if pins.is_empty() {
            return Ok(None);
        }
        let up = |pin: &CheckedPin| {
            let owners = pin.owners.iter().copied();
            Ok(owners.filter(|&node| !document.is_down(node)).collect())
        };
        let mut values = KeyBuffer::new();
        for pin in pins {
            match form.integer_of(&pin.value) {
                Some(integer) => values.push(integer.to_le_bytes()),
                None => values.push(&pin.value),
            }?;
        }
        Ok(Some(Self {
            index: Arc::new(PinIndex::new(&values)?),
            shares_hash: key_hash == KeyHash::Xxh64 && form.encoding.is_none(),
            leads: match document.table() {
                Some(_) => Vec::new(),
                None => memory::copy_each(pins, up)?,
            },
        }))
    }

    /// The same keys, with other shards at the head of their orders.
    pub(super) fn with_leads(&self, leads: Vec<PinOwners>) -> Self {
        Self {
            index: Arc::clone(&self.index),
            leads,
            ..*self
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.index.heap_bytes() + size_of_val(&*self.leads)
    }
}

impl Router {
    pub(crate) fn has_pins(&self) -> bool {
        self.0.pins.is_some()
    }

    /// For the command; not a stable interface.
    #[doc(hidden)]
    pub fn is_pinned(&self, key: impl Key) -> bool {
        matches!(self.pin_of(key), Ok(Some(_)))
    }

    /// Whether a lookup is only XXH64 of the whole key, the search for its pin, and its first choice.
    #[inline]
    pub(super) fn is_plain_but_for_pins(&self) -> bool {
        let shares_hash = self.0.pins.as_ref().is_some_and(|pins| pins.shares_hash);
        shares_hash && self.0.key_form.is_none() && self.0.live.is_all()
    }

    /// The pins, if they change keys' shards.
    #[inline(always)]
    pub(super) fn shard_pins(&self) -> Option<&Pins> {
        self.0.pins.as_ref().filter(|_| !self.has_table())
    }

    /// Where the key's pin stands in the topology, if it has one.
    #[inline]
    pub(crate) fn pin_of(&self, key: impl Key) -> Result<Option<u32>> {
        let Some(pins) = &self.0.pins else {
            return Ok(None);
        };
        let find = |bytes: &[u8]| pins.index.find(xxh64(bytes), bytes);
        match (self.0.key_form.as_ref()).and_then(|form| form.integer_of(&key)) {
            Some(integer) => Ok(find(&integer.to_le_bytes())),
            None => self.with_canonical(key, find),
        }
    }

    #[inline(always)]
    pub(crate) fn with_canonical<R>(
        &self,
        key: impl Key,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        match &self.0.key_form {
            None => Ok(key.with_bytes(read)),
            Some(form) => form.with_canonical(key, read),
        }
    }

    /// The shards that a pin puts at the head of the key's order. There are none if its node is down.
    #[inline]
    pub(crate) fn leads_of(&self, key: impl Key) -> Result<&[u32]> {
        let Some(pins) = self.shard_pins() else {
            return Ok(&[]);
        };
        Ok((self.pin_of(key)?).map_or(&[], |pin| &pins.leads[pin as usize]))
    }

    #[inline(always)]
    pub(crate) fn try_entry(&self, key: impl Key) -> Result<u32> {
        match &self.0.pins {
            None => self.try_shard(key),
            Some(pins) => {
                self.require_columns(key.column_count())?;
                PlainKey::of(key, |key| self.entry_with_pins(pins, key))
            }
        }
    }

    #[inline(never)]
    pub(super) fn entry_with_pins(&self, pins: &Pins, key: &PlainKey<'_>) -> Result<u32> {
        let entry = |pin: Option<u32>| self.entry_of_pin(pins, pin?);
        if pins.shares_hash {
            return self.with_hashed(key, |bytes| {
                let hash = xxh64(bytes);
                entry(pins.index.find(hash, bytes))
                    .unwrap_or_else(|| self.route(Probe::of_hash(hash)))
            });
        }
        match entry(self.pin_of(key)?) {
            Some(entry) => Ok(entry),
            None => self.with_probe(key, |probe| self.route(probe)),
        }
    }

    #[inline(always)]
    fn entry_of_pin(&self, pins: &Pins, pin: u32) -> Option<u32> {
        match self.serving() {
            Some(serving) => Some(serving.entry_of_pin(pin)),
            None => pins.leads[pin as usize].first().copied(),
        }
    }

    pub(crate) fn entry_many(&self, keys: &(impl Keys + ?Sized)) -> Result<Vec<u32>> {
        let mut entries = memory::zeroed(keys.count())?;
        self.place_many_into(keys, &mut entries, 1, self.0.pins.as_ref())?;
        Ok(entries)
    }

    /// The shard of the keys that have this entry.
    pub(crate) fn shard_of_entry(&self, entry: u32) -> u32 {
        match self.serving().and_then(|serving| serving.pin_at(entry)) {
            Some(pin) => self.shard(&self.document().fields().pins[pin].key),
            None => entry,
        }
    }

    /// Replaces the algorithm's shard with the entry, for each key of the block that has a pin.
    /// `hashes` are the algorithm's, or empty if it has none.
    #[inline(never)]
    pub(super) fn pin_block(
        &self,
        pins: &Pins,
        block: &Block<'_, impl Keys + ?Sized>,
        hashes: &[u64],
        out: &mut [u32],
    ) -> Result<()> {
        let key_count = out.len();
        let replace = |index: usize| {
            let pin = block.with_plain(index, |key| self.pin_of(key))??;
            out[index] = (pin.and_then(|pin| self.entry_of_pin(pins, pin))).unwrap_or(out[index]);
            Ok(())
        };
        if !pins.shares_hash {
            return (0..key_count).try_for_each(replace);
        }
        // In separate passes, the waits for memory of a block's pinned keys overlap.
        let (mut likely, mut count) = ([0; BLOCK_KEYS], 0);
        for (index, &hash) in hashes.iter().enumerate() {
            likely[count] = index as u8;
            count += usize::from(pins.index.may_have(hash));
        }
        let mut likely = likely[..count].iter().map(|&index| usize::from(index));
        for index in likely.clone() {
            let pin = pins.index.prefetch(hashes[index]);
            if let Some(leads) = pin.and_then(|pin| pins.leads.get(pin as usize)) {
                kernel::prefetch(leads);
            }
        }
        likely.try_for_each(replace)
    }
}
