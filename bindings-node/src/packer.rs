//! Copies a batch's keys, one by one or as many strings in one.

use shardwise::internal::{CopiedKeys, convert};
use shardwise::{Error, Keys, Result};

use crate::arguments::with_key;
use crate::host::Value;
use crate::text::{Copied, is_ascii};

#[derive(Default)]
pub struct Packer {
    pub keys: CopiedKeys,
    /// Room for joined strings.
    units: Vec<u16>,
}

impl Packer {
    pub fn len(&self) -> usize {
        self.keys.count()
    }

    pub fn heap_bytes(&self) -> usize {
        self.keys.heap_bytes() + self.units.capacity() * size_of::<u16>()
    }

    /// After an error, `len` is the position of the key that was refused.
    pub fn extend(&mut self, keys: &[Value]) -> Result<()> {
        keys.iter()
            .try_for_each(|&key| with_key(key, |key| self.keys.push(key))?)
    }

    /// Like `extend`, for strings that were joined into `text`. Each ends at its UTF-16 unit in `ends`.
    pub fn extend_joined(&mut self, text: Value, ends: &[[u8; 4]]) -> Result<()> {
        let ends = ends.iter().map(|&end| u32::from_ne_bytes(end) as usize);
        // `copy_utf16` needs two spare units to tell that it has the whole text.
        let room = ends.clone().next_back().unwrap_or(0) + 2;
        if self.units.len() < room {
            self.units = convert::zeroed(room.next_power_of_two())?;
        }
        let Some(Copied::Whole(length)) = text.copy_utf16(&mut self.units) else {
            return Err(Error::closed());
        };
        let (units, mut start) = (&self.units[..length], 0);
        if is_ascii(units) {
            return self
                .keys
                .push_joined(units.iter().map(|&unit| unit as u8), ends);
        }
        // Each key is encoded by itself, since lone surrogates in two keys may have joined as a pair.
        for end in ends {
            convert::with_utf16(&units[start..end], |key| self.keys.push(key))??;
            start = end;
        }
        Ok(())
    }
}
