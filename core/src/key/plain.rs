//! A key with its caller's type taken off. An integer stays one, since some algorithms place it by its value.

use super::{Key, KeyBuffer, Keys};
use crate::Result;
use crate::error::memory;

/// Any key, as one type. It is passed by reference: a copy reads it in wider pieces than it was just
/// written in, and the processor's wait for that was a third of a route's time.
#[derive(Clone, Copy)]
pub enum PlainKey<'a> {
    /// A key that is not an integer, or is the text of one.
    Bytes(&'a [u8]),
    /// From -2^63 to 2^64-1.
    Integer(i128),
}

impl PlainKey<'_> {
    #[inline(always)]
    pub(crate) fn of<R>(key: impl Key, read: impl FnOnce(&PlainKey<'_>) -> R) -> R {
        match key.as_integer() {
            Some(integer) => read(&PlainKey::Integer(integer)),
            None => key.with_bytes(|bytes| read(&PlainKey::Bytes(bytes))),
        }
    }

    /// As [`Keys::with_key`].
    #[inline(always)]
    pub(crate) fn at<R>(
        keys: &(impl Keys + ?Sized),
        index: usize,
        read: impl FnOnce(&PlainKey<'_>) -> R,
    ) -> Result<R> {
        match keys.integer_at(index) {
            Some(integer) => Ok(read(&PlainKey::Integer(integer))),
            None => keys.with_key(index, |bytes| read(&PlainKey::Bytes(bytes))),
        }
    }
}

impl Key for PlainKey<'_> {
    #[inline(always)]
    fn with_bytes<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
        let mut digits = itoa::Buffer::new();
        read(match *self {
            Self::Bytes(bytes) => bytes,
            Self::Integer(negative @ ..0) => digits.format(negative as i64).as_bytes(),
            Self::Integer(value) => digits.format(value as u64).as_bytes(),
        })
    }

    #[inline(always)]
    fn as_integer(&self) -> Option<i128> {
        match *self {
            Self::Bytes(_) => None,
            Self::Integer(value) => Some(value),
        }
    }
}

/// Copies of a host's keys, for a batch that the host cannot lend.
#[derive(Default)]
pub struct CopiedKeys {
    /// The keys before the first that is not an integer. In most batches that is all or none.
    integers: Vec<i128>,
    rest: KeyBuffer,
}

impl CopiedKeys {
    /// Fails only if memory runs out.
    #[inline(always)]
    pub fn push(&mut self, key: impl Key) -> Result<()> {
        match key.as_integer() {
            Some(value) if self.rest.is_empty() => memory::push(&mut self.integers, value),
            _ => self.rest.push(key),
        }
    }

    /// Appends keys that lie end to end in `bytes`, each up to its place in `ends`.
    #[inline]
    pub fn push_joined(
        &mut self,
        bytes: impl ExactSizeIterator<Item = u8>,
        ends: impl ExactSizeIterator<Item = usize>,
    ) -> Result<()> {
        self.rest.push_joined(bytes, ends)
    }

    /// The bytes that the copies take.
    #[inline]
    pub fn byte_count(&self) -> usize {
        size_of_val(&*self.integers) + self.rest.byte_count()
    }

    /// The memory that [`clear`](Self::clear) keeps.
    pub fn heap_bytes(&self) -> usize {
        self.integers.capacity() * size_of::<i128>() + self.rest.heap_bytes()
    }

    /// Removes every key.
    pub fn clear(&mut self) {
        self.integers.clear();
        self.rest.clear();
    }
}

impl Keys for CopiedKeys {
    #[inline]
    fn count(&self) -> usize {
        self.integers.len() + self.rest.len()
    }

    #[inline(always)]
    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let key = match self.integers.get(index) {
            Some(&integer) => PlainKey::Integer(integer),
            None => PlainKey::Bytes(self.rest.key(index - self.integers.len())),
        };
        Ok(key.with_bytes(read))
    }

    #[inline(always)]
    fn integer_at(&self, index: usize) -> Option<i128> {
        self.integers.get(index).copied()
    }
}
