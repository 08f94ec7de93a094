//! Finds a key's pin, by the key's canonical bytes, or by those of an integer that is placed by its value.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Range;

use crate::error::memory;
use crate::{KeyBuffer, Result, kernel, xxh64};

/// With this many pins to a word of the filter, it passes at most about 1 in 100 of the other keys.
const PINS_PER_WORD: usize = 4;

/// Both the filter and the map go by XXH64, which a lookup has worked out already.
pub(super) struct PinIndex {
    /// A Bloom filter in which each pin sets three bits of one word. For the most pins it has 256 KiB,
    /// and stays in the cache where the map does not. Its length is a power of two.
    filter: Vec<u64>,
    /// A pin whose number is taken has the next free one.
    entries: HashMap<u32, Entry, BuildHasherDefault<Spread>>,
    values: Vec<u8>,
}

struct Entry {
    value: Range<u32>,
    pin: u32,
}

impl PinIndex {
    /// Takes each pin's bytes, which are distinct.
    pub(super) fn new(values: &KeyBuffer) -> Result<Self> {
        let mut index = Self {
            filter: memory::zeroed(values.len().div_ceil(PINS_PER_WORD).next_power_of_two())?,
            entries: HashMap::default(),
            values: memory::with_capacity(values.byte_count())?,
        };
        index.entries.try_reserve(values.len())?;
        for pin in 0..values.len() as u32 {
            let value = values.key(pin as usize);
            let hash = xxh64(value);
            let (word, bits) = index.place_in_filter(hash);
            index.filter[word] |= bits;
            let mut number = hash as u32;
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
        let (word, bits) = self.place_in_filter(hash);
        self.filter[word] & bits == bits
    }

    #[inline(always)]
    fn place_in_filter(&self, hash: u64) -> (usize, u64) {
        let bit = |shift: u32| 1 << (hash >> shift & 63);
        (
            hash as usize & (self.filter.len() - 1),
            bit(40) | bit(46) | bit(52),
        )
    }

    /// Asks for the bytes that [`find`](Self::find) will compare a key of this hash with, and gives
    /// the pin that it will most likely find.
    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) -> Option<u32> {
        let Entry { value, pin } = self.entries.get(&(hash as u32))?;
        kernel::prefetch_ends(&self.values[value.start as usize..value.end as usize]);
        Some(*pin)
    }

    /// Where the pin of exactly these bytes stands in the topology. `hash` is their XXH64.
    #[inline(always)]
    pub(super) fn find(&self, hash: u64, bytes: &[u8]) -> Option<u32> {
        let mut number = self.may_have(hash).then_some(hash as u32)?;
        loop {
            let Entry { value, pin } = self.entries.get(&number)?;
            if self.values[value.start as usize..value.end as usize] == *bytes {
                return Some(*pin);
            }
            number = number.wrapping_add(1);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.filter)
            + self.values.len()
            + self.entries.capacity() * size_of::<(u32, Entry)>()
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
