//! Batches of keys, in the shapes that callers hold them.

use std::ops::Range;

use super::single::Key;
use crate::error::memory;
use crate::kernel::{self, BLOCK_KEYS};
use crate::{Error, ErrorCode, Result};

/// A batch of keys that threads can read in any order.
///
/// Slices, arrays and vectors of any [`Key`] are batches. Implement this for a column of your own
/// to route it without a copy.
pub trait Keys: Sync {
    /// How many keys there are.
    fn count(&self) -> usize;

    /// Calls `read` with the bytes of the key at `index`, which is below [`count`](Self::count).
    /// The caller adds the index to an error, and may read a key more than once.
    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R>;

    /// Shardwise does not call this: keys of any lengths are hashed together.
    fn equal_length_run(&self, _indices: Range<usize>) -> Option<&[u8]> {
        None
    }

    /// The key at `index`, if it is an integer of up to 64 bits. Not part of the API.
    #[doc(hidden)]
    #[inline(always)]
    fn integer_at(&self, _index: usize) -> Option<i128> {
        None
    }

    /// How many columns each key has, if they are tuples. Not part of the API.
    #[doc(hidden)]
    #[inline(always)]
    fn column_count(&self) -> Option<usize> {
        None
    }

    /// Asks for the memory of the key at `index`, if there is one. Not part of the API.
    #[doc(hidden)]
    #[inline(always)]
    fn prefetch(&self, _index: usize) {}
}

macro_rules! sliced_batches {
    ($($batch:ty $(: $length:ident)?),*) => {$(
        impl<K: Key + Sync $(, const $length: usize)?> Keys for $batch {
            fn count(&self) -> usize {
                self.len()
            }

            #[inline(always)]
            fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
                Ok(self[index].with_bytes(read))
            }

            #[inline(always)]
            fn integer_at(&self, index: usize) -> Option<i128> {
                self[index].as_integer()
            }

            #[inline(always)]
            fn column_count(&self) -> Option<usize> {
                self.first()?.column_count()
            }

            #[inline(always)]
            fn prefetch(&self, index: usize) {
                // A key's bytes can be prefetched only once its pointer is in the cache, so the
                // pointers are prefetched one block further ahead.
                if let Some(farther) = self.get(index + BLOCK_KEYS) {
                    kernel::prefetch(farther);
                }
                if let Some(key) = self.get(index) {
                    key.prefetch_bytes();
                }
            }
        }
    )*};
}
sliced_batches!([K], Vec<K>, [K; N]: N);

/// Keys that lie end to end in one buffer: key `i` is `bytes[offsets[i]..offsets[i + 1]]`.
///
/// ```
/// let keys = shardwise::PackedKeys::new(b"user:123a", &[0u32, 8, 9]);
/// assert_eq!(shardwise::shard_many(&keys, 1024)?, [928, 894]);
/// # Ok::<(), shardwise::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct PackedKeys<'a, O> {
    bytes: &'a [u8],
    offsets: &'a [O],
}

impl<'a, O> PackedKeys<'a, O> {
    /// Takes one more offset than there are keys. Each is checked when its key is read.
    pub fn new(bytes: &'a [u8], offsets: &'a [O]) -> Self {
        Self { bytes, offsets }
    }
}

impl<O: Copy + Sync + TryInto<usize>> Keys for PackedKeys<'_, O> {
    fn count(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    #[inline(always)]
    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let offset = |index: usize| self.offsets[index].try_into().unwrap_or(usize::MAX);
        match self.bytes.get(offset(index)..offset(index + 1)) {
            Some(key) => Ok(read(key)),
            None => Err(bad_offsets(self.bytes.len())),
        }
    }

    #[inline(always)]
    fn prefetch(&self, index: usize) {
        if let Some(farther) = self.offsets.get(index + BLOCK_KEYS) {
            kernel::prefetch(farther);
            let _ = self.with_key(index, kernel::prefetch_ends);
        }
    }
}

#[cold]
fn bad_offsets(byte_count: usize) -> Error {
    let message = format_args!("offsets run backwards or past the batch's {byte_count} bytes");
    Error::new(ErrorCode::InvalidBuffer, message)
}

/// Keys copied end to end, for a source that cannot lend them all at once.
#[derive(Clone, Debug, Default)]
pub struct KeyBuffer {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl KeyBuffer {
    /// A buffer with no keys.
    pub fn new() -> Self {
        Self::default()
    }

    /// With room for this many keys of a usual length.
    pub(crate) fn with_room(keys: usize) -> Result<Self> {
        Ok(Self {
            bytes: memory::with_capacity(64 * keys)?,
            ends: memory::with_capacity(keys)?,
        })
    }

    #[inline]
    pub(crate) fn byte_count(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.bytes.capacity() + self.ends.capacity() * size_of::<usize>()
    }

    #[inline]
    pub(super) fn push_joined(
        &mut self,
        bytes: impl ExactSizeIterator<Item = u8>,
        ends: impl ExactSizeIterator<Item = usize>,
    ) -> Result<()> {
        let first = self.bytes.len();
        self.bytes.try_reserve(bytes.len())?;
        self.ends.try_reserve(ends.len())?;
        self.bytes.extend(bytes);
        self.ends.extend(ends.map(|end| first + end));
        Ok(())
    }

    /// Appends a key. Fails only if memory runs out.
    #[inline]
    pub fn push(&mut self, key: impl Key) -> Result<()> {
        key.with_bytes(|key| {
            self.bytes.try_reserve(key.len())?;
            memory::push(&mut self.ends, self.bytes.len() + key.len())?;
            self.bytes.extend_from_slice(key);
            Ok(())
        })
    }

    /// Removes every key and keeps the memory.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    /// How many keys there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no keys.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The key at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        (index < self.len()).then(|| self.key(index))
    }

    #[inline(always)]
    pub(crate) fn key(&self, index: usize) -> &[u8] {
        let start = index
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous]);
        &self.bytes[start..self.ends[index]]
    }
}

impl Keys for KeyBuffer {
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        Ok(read(self.key(index)))
    }
}
