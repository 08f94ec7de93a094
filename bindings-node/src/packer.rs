//! Copies a batch's keys end to end, for the core to read.

use std::mem;

use shardwise::{PackedKeys, Result, convert};

use crate::arguments::with_key;
use crate::text::is_ascii;
use crate::value::{Copied, Value};

/// After an error, `len` is the position of the key that was refused.
pub struct Packer {
    bytes: Vec<u8>,
    /// Where each key starts, and where the last one ends.
    offsets: Vec<usize>,
    scratch: Vec<u16>,
}

impl Packer {
    pub fn new() -> Self {
        Self {
            bytes: Vec::new(),
            offsets: vec![0],
            scratch: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn keys(&self) -> PackedKeys<'_, usize> {
        PackedKeys::new(&self.bytes, &self.offsets)
    }

    pub fn heap_bytes(&self) -> usize {
        self.bytes.capacity()
            + self.offsets.capacity() * size_of::<usize>()
            + size_of_val(&*self.scratch)
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.offsets.truncate(1);
    }

    pub fn extend(&mut self, keys: &[Value]) -> Result<()> {
        self.offsets.try_reserve(keys.len())?;
        keys.iter()
            .try_for_each(|&key| with_key(key, |key| self.push(key))?)
    }

    /// Takes the strings that were joined into `text`, given where each ends in UTF-16 units.
    pub fn extend_joined(&mut self, text: Value, ends: &[u32]) -> Result<()> {
        self.offsets.try_reserve(ends.len())?;
        let length = ends.last().map_or(0, |&end| end as usize);
        let mut scratch = mem::take(&mut self.scratch);
        if scratch.len() < length + 2 {
            scratch = convert::zeroed((length + 2).next_power_of_two())?;
        }
        assert!(matches!(
            text.copy_utf16(&mut scratch),
            Some(Copied::Whole(_))
        ));
        self.push_texts(&scratch[..length], ends)?;
        self.scratch = scratch;
        Ok(())
    }

    fn push_texts(&mut self, units: &[u16], ends: &[u32]) -> Result<()> {
        let ends = ends.iter().map(|&end| end as usize);
        if is_ascii(units) {
            let start = self.bytes.len();
            self.bytes.try_reserve(units.len())?;
            self.bytes.extend(units.iter().map(|&unit| unit as u8));
            self.offsets.extend(ends.map(|end| start + end));
            return Ok(());
        }
        // One by one, so that halves of a surrogate pair in neighbouring keys stay lone.
        let mut start = 0;
        for end in ends {
            convert::with_utf16(&units[start..end], |key| self.push(key))??;
            start = end;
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
