//! Like the core's `KeyBuffer` this copies keys end to end, but it can also take many strings as one.

use shardwise::internal::convert;
use shardwise::{Error, PackedKeys, Result};

use crate::arguments::with_key;
use crate::host::Value;
use crate::text::{Copied, is_ascii};

#[derive(Default)]
pub struct Packer {
    bytes: Vec<u8>,
    /// Where each key starts, and where the last one ends. Empty until there is a key.
    offsets: Vec<usize>,
    /// Room for joined strings.
    units: Vec<u16>,
}

impl Packer {
    pub fn len(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    pub fn keys(&self) -> PackedKeys<'_, usize> {
        PackedKeys::new(&self.bytes, &self.offsets)
    }

    pub fn heap_bytes(&self) -> usize {
        self.bytes.capacity()
            + self.offsets.capacity() * size_of::<usize>()
            + self.units.capacity() * size_of::<u16>()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.offsets.clear();
    }

    /// After an error, `len` is the position of the key that was refused.
    pub fn extend(&mut self, keys: &[Value]) -> Result<()> {
        self.reserve(keys.len())?;
        keys.iter()
            .try_for_each(|&key| with_key(key, |key| self.push(key))?)
    }

    /// Like `extend`, for strings that were joined into `text`. Each ends at its UTF-16 unit in `ends`.
    pub fn extend_joined(&mut self, text: Value, ends: &[[u8; 4]]) -> Result<()> {
        self.reserve(ends.len())?;
        let ends = ends.iter().map(|&end| u32::from_ne_bytes(end) as usize);
        // `copy_utf16` needs two spare units to tell that it has the whole text.
        let room = ends.clone().next_back().unwrap_or(0) + 2;
        if self.units.len() < room {
            self.units = convert::zeroed(room.next_power_of_two())?;
        }
        let Some(Copied::Whole(length)) = text.copy_utf16(&mut self.units) else {
            return Err(Error::closed());
        };
        let (units, first) = (&self.units[..length], self.bytes.len());
        if is_ascii(units) {
            self.bytes.try_reserve(length)?;
            self.bytes.extend(units.iter().map(|&unit| unit as u8));
            self.offsets.extend(ends.map(|end| first + end));
            return Ok(());
        }
        // Each key is encoded by itself, since lone surrogates in two keys may have joined as a pair.
        let (units, mut start) = (std::mem::take(&mut self.units), 0);
        for end in ends {
            convert::with_utf16(&units[start..end], |key| self.push(key))??;
            start = end;
        }
        self.units = units;
        Ok(())
    }

    fn reserve(&mut self, keys: usize) -> Result<()> {
        self.offsets.try_reserve(keys + 1)?;
        if self.offsets.is_empty() {
            self.offsets.push(0);
        }
        Ok(())
    }

    fn push(&mut self, key: &[u8]) -> Result<()> {
        self.bytes.try_reserve(key.len())?;
        self.bytes.extend_from_slice(key);
        self.offsets.push(self.bytes.len());
        Ok(())
    }
}
