//! Saves a batch a fifth of its time: like the core's `KeyBuffer` it copies keys end to end, but it
//! narrows a whole run of ASCII strings in one pass.

use shardwise::{PackedKeys, Result};

use crate::arguments::with_key;
use crate::host::Value;
use crate::text::{Copied, is_ascii};

/// A run of strings is copied into this many units, small enough to stay in the first cache.
const RUN_UNITS: usize = 2048;

pub struct Packer {
    bytes: Vec<u8>,
    /// Where each key starts, and where the last one ends.
    offsets: Vec<usize>,
}

impl Packer {
    pub fn new() -> Self {
        Self {
            bytes: Vec::new(),
            offsets: vec![0],
        }
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn keys(&self) -> PackedKeys<'_, usize> {
        PackedKeys::new(&self.bytes, &self.offsets)
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.offsets.truncate(1);
    }

    /// After an error, `len` is the position of the key that was refused.
    pub fn extend(&mut self, mut keys: &[Value]) -> Result<()> {
        self.offsets.try_reserve(keys.len())?;
        let mut units = [0; RUN_UNITS];
        // Keys tend to be alike, so once a run fails the rest go one by one.
        while let run @ 1.. = self.push_ascii_run(keys, &mut units)? {
            keys = &keys[run..];
        }
        keys.iter()
            .try_for_each(|&key| with_key(key, |key| self.push(key))?)
    }

    fn push(&mut self, key: &[u8]) -> Result<()> {
        self.bytes.try_reserve(key.len())?;
        self.bytes.extend_from_slice(key);
        self.offsets.push(self.bytes.len());
        Ok(())
    }

    /// Takes the leading strings that fit in `units`, if all are ASCII, and says how many.
    fn push_ascii_run(&mut self, keys: &[Value], units: &mut [u16]) -> Result<usize> {
        self.bytes.try_reserve(units.len())?;
        let (before, start, mut used) = (self.len(), self.bytes.len(), 0);
        for key in keys {
            let Some(Copied::Whole(length)) = key.copy_utf16(&mut units[used..]) else {
                break;
            };
            used += length;
            self.offsets.push(start + used);
        }
        let run = &units[..used];
        if is_ascii(run) {
            self.bytes.extend(run.iter().map(|&unit| unit as u8));
        } else {
            self.offsets.truncate(before + 1);
        }
        Ok(self.len() - before)
    }
}
