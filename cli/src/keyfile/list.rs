//! Keys as stretches of one buffer, so that a block of lines becomes keys without a copy.

use shardwise::{Key, Keys, Result};

/// Short keys are copied as this many bytes, which takes no call and no branch on their length.
const WINDOW: usize = 32;

#[derive(Default)]
pub struct KeyList {
    bytes: Vec<u8>,
    /// Each key's start and end. Between keys there is nothing but line ends.
    spans: Vec<(usize, usize)>,
}

impl KeyList {
    pub(super) fn within(bytes: Vec<u8>, spans: Vec<(usize, usize)>) -> Self {
        Self { bytes, spans }
    }

    pub fn push(&mut self, key: impl Key) -> Result<()> {
        key.with_bytes(|key| {
            self.bytes.try_reserve(key.len())?;
            self.spans.try_reserve(1)?;
            self.spans
                .push((self.bytes.len(), self.bytes.len() + key.len()));
            self.bytes.extend_from_slice(key);
            Ok(())
        })
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.spans.truncate(len);
        self.bytes
            .truncate(self.spans.last().map_or(0, |&(_, end)| end));
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        self.spans
            .get(index)
            .map(|&(start, end)| &self.bytes[start..end])
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.spans
            .iter()
            .map(|&(start, end)| &self.bytes[start..end])
    }

    /// The length of all the keys together.
    pub fn total_bytes(&self) -> usize {
        self.spans.iter().map(|(start, end)| end - start).sum()
    }

    /// Whether `test`, which must fail CR and LF, passes every byte of every key.
    #[inline]
    pub fn all_bytes(&self, test: impl Fn(u8) -> bool) -> bool {
        // Each chunk is short enough for its count to fit a byte, which lets a vector hold the most
        // counts.
        let passing = |part: &[u8]| part.iter().map(|&byte| u8::from(test(byte))).sum::<u8>();
        self.bytes
            .chunks(224)
            .map(|part| usize::from(passing(part)))
            .sum::<usize>()
            == self.total_bytes()
    }

    /// Copies the key at `index` to the start of `out`, and returns its length. The bytes after it
    /// may be overwritten too.
    #[inline(always)]
    pub fn copy_to(&self, index: usize, out: &mut [u8]) -> usize {
        let (start, end) = self.spans[index];
        let len = end - start;
        match (
            self.bytes[start..].first_chunk::<WINDOW>(),
            out.first_chunk_mut(),
        ) {
            (Some(from), Some(to)) if len <= WINDOW => *to = *from,
            _ => out[..len].copy_from_slice(&self.bytes[start..end]),
        }
        len
    }
}

impl Keys for KeyList {
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let (start, end) = self.spans[index];
        Ok(read(&self.bytes[start..end]))
    }
}
