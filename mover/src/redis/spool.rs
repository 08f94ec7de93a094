//! The names of the keys that have changed, in order. A long backlog goes to a temporary file.

use std::collections::BTreeSet;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

use super::Key;
use crate::error::{Error, Result};

const IN_MEMORY: usize = 4 << 20;
/// The bytes of names that are read at a time.
const CHUNK: u64 = 1 << 20;

/// A position counts the bytes that were ever pushed.
pub struct Spool {
    file: SpooledTempFile,
    /// The position of the file's first byte.
    origin: u64,
    start: u64,
    end: u64,
}

impl Default for Spool {
    fn default() -> Self {
        Self {
            file: SpooledTempFile::new(IN_MEMORY),
            origin: 0,
            start: 0,
            end: 0,
        }
    }
}

impl Spool {
    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    pub fn push(&mut self, key: &[u8]) -> Result<()> {
        let entry = [&(key.len() as u32).to_le_bytes(), key].concat();
        self.file.write_all(&entry).map_err(failed)?;
        self.end += entry.len() as u64;
        Ok(())
    }

    /// The distinct keys of one chunk between two positions, and the position after that chunk.
    pub fn read(&mut self, from: u64, to: u64) -> Result<(BTreeSet<Key>, u64)> {
        let (mut keys, mut position) = (BTreeSet::new(), from);
        let mut read = || {
            self.file.seek(SeekFrom::Start(from - self.origin))?;
            let mut reader = BufReader::new(&mut self.file);
            while position < to.min(from + CHUNK) {
                let mut length = [0; 4];
                reader.read_exact(&mut length)?;
                let mut key = vec![0; u32::from_le_bytes(length) as usize];
                reader.read_exact(&mut key)?;
                position += (length.len() + key.len()) as u64;
                keys.insert(key);
            }
            self.file.seek(SeekFrom::End(0))
        };
        read().map_err(failed)?;
        Ok((keys, position))
    }

    pub fn discard_before(&mut self, position: u64) {
        self.start = self.start.max(position);
        if self.start == self.end {
            self.file = SpooledTempFile::new(IN_MEMORY);
            self.origin = self.end;
        }
    }
}

fn failed(error: io::Error) -> Error {
    Error::refused(format_args!(
        "cannot keep the changed keys in a temporary file: {error}"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_backlog_beyond_memory_comes_back_whole_while_more_is_pushed() {
        let key = |number: usize| format!("{number:01000}").into_bytes();
        let mut spool = Spool::default();
        (0..6000).for_each(|number| spool.push(&key(number)).unwrap());
        let (mut found, mut pushed) = (Vec::new(), 6000);
        while spool.start() < spool.end() {
            let (keys, next) = spool.read(spool.start(), spool.end()).unwrap();
            found.extend(keys);
            spool.discard_before(next);
            if pushed < 6020 {
                spool.push(&key(pushed)).unwrap();
                pushed += 1;
            }
        }
        assert_eq!(found, (0..6020).map(key).collect::<Vec<_>>());
    }
}
