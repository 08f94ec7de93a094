//! Finds a key's pin, by the key's canonical bytes.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Range;

use crate::error::memory;
use crate::{Result, xxh64};

/// The map is keyed by 32 bits of XXH64, which a lookup has worked out already. So a key without a pin
/// reads only the map's control bytes, and for the most pins those are 128 KiB.
pub(super) struct PinIndex {
    /// A pin whose number is taken has the next free one.
    entries: HashMap<u32, Entry, BuildHasherDefault<Spread>>,
    values: Vec<u8>,
}

struct Entry {
    value: Range<u32>,
    pin: u32,
}

impl PinIndex {
    /// Takes each pin's canonical bytes, which are distinct.
    pub(super) fn new<'a>(values: impl ExactSizeIterator<Item = &'a [u8]> + Clone) -> Result<Self> {
        let mut index = Self {
            entries: HashMap::default(),
            values: memory::with_capacity(values.clone().map(<[u8]>::len).sum())?,
        };
        index.entries.try_reserve(values.len())?;
        for (value, pin) in values.zip(0..) {
            let mut number = xxh64(value) as u32;
            while index.entries.contains_key(&number) {
                number = number.wrapping_add(1);
            }
            let start = index.values.len() as u32;
            index.values.extend_from_slice(value);
            let value = start..index.values.len() as u32;
            index.entries.insert(number, Entry { value, pin });
        }
        Ok(index)
    }

    /// False if no key with this XXH64 has a pin.
    #[inline(always)]
    pub(super) fn may_have(&self, hash: u64) -> bool {
        self.entries.contains_key(&(hash as u32))
    }

    /// Where the pin of exactly these bytes stands in the topology. `hash` is their XXH64.
    #[inline(always)]
    pub(super) fn find(&self, hash: u64, bytes: &[u8]) -> Option<u32> {
        let mut number = hash as u32;
        loop {
            let Entry { value, pin } = self.entries.get(&number)?;
            if self.values[value.start as usize..value.end as usize] == *bytes {
                return Some(*pin);
            }
            number = number.wrapping_add(1);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.values.len() + self.entries.capacity() * size_of::<(u32, Entry)>()
    }
}

/// The map reads the highest bits of a hash as well as the lowest, so both halves get the number.
#[derive(Default)]
struct Spread(u64);

impl Hasher for Spread {
    fn write(&mut self, _: &[u8]) {
        unreachable!("the keys are u32");
    }

    #[inline(always)]
    fn write_u32(&mut self, number: u32) {
        self.0 = u64::from(number) << 32 | u64::from(number);
    }

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0
    }
}
