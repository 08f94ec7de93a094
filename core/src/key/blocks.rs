//! Cuts a batch into blocks that stay in cache, and shares them among threads.

use std::sync::Mutex;
use std::thread;

use super::PlainKey;
use super::batch::{KeyBuffer, Keys};
use crate::kernel::{self, BLOCK_KEYS, Decimals, KeySource};
use crate::{Error, ErrorCode, Result};

/// Keys that a thread takes at a time; fewer would not pay for starting it.
const PART_KEYS: usize = 64 * BLOCK_KEYS;

/// For a batch this small, clearing a whole block's hashes would cost as much as a key does.
const FEW_KEYS: usize = 16;

/// Integer keys that are gathered for one call of a placement.
const RUN_INTEGERS: usize = 32;

/// Copies of keys are worked on once they have this many bytes.
const COPIED_BYTES: usize = 1 << 15;

/// Fills `out` with `place`'s shards for the hashes that `hash_block` gives.
pub(crate) fn route_by_hash<K: Keys + ?Sized>(
    keys: &K,
    out: &mut [u32],
    threads: usize,
    hash_block: impl Fn(&Block<'_, K>, &mut [u64]) -> Result<()> + Sync,
    place: impl Fn(&Block<'_, K>, &[u64], &mut [u32]) -> Result<()> + Sync,
) -> Result<()> {
    in_parts(keys.count(), out, threads, &|start, part| {
        let (mut few, mut many);
        let hashes = if part.len() <= FEW_KEYS {
            few = [0; FEW_KEYS];
            &mut few[..]
        } else {
            many = [0; BLOCK_KEYS];
            &mut many[..]
        };
        for (number, out) in part.chunks_mut(BLOCK_KEYS).enumerate() {
            let hashes = &mut hashes[..out.len()];
            let block = Block::new(keys, start + number * BLOCK_KEYS);
            hash_block(&block, hashes)?;
            place(&block, hashes, out)?;
        }
        Ok(())
    })
}

/// Fills `out` with the shards that `place` gives the keys themselves.
pub(crate) fn route_by_key<K: Keys + ?Sized>(
    keys: &K,
    out: &mut [u32],
    threads: usize,
    place: impl Fn(Block<'_, K>, &mut [u32]) -> Result<()> + Sync,
) -> Result<()> {
    in_parts(keys.count(), out, threads, &|start, part| {
        place(Block::new(keys, start), part)
    })
}

/// The keys from `start` on. Each method takes as many as its results have room for.
pub(crate) struct Block<'a, K: ?Sized> {
    keys: &'a K,
    start: usize,
}

impl<'a, K: Keys + ?Sized> Block<'a, K> {
    pub(crate) fn new(keys: &'a K, start: usize) -> Self {
        Self { keys, start }
    }

    /// Takes up to [`BLOCK_KEYS`].
    #[inline(always)]
    pub(crate) fn xxh64(&self, hashes: &mut [u64]) -> Result<()> {
        let integer = |index| {
            let value = self.keys.integer_at(self.start + index)?;
            Some((value.unsigned_abs() as u64, value < 0))
        };
        let count = hashes.len();
        let hash_decimals = |decimals: &Decimals| kernel::xxh64_many(decimals, hashes);
        Decimals::with(count, integer, hash_decimals)
            .unwrap_or_else(|| kernel::xxh64_many(self, hashes))
    }

    #[inline(always)]
    pub(crate) fn map<T>(&self, results: &mut [T], map: impl Fn(&[u8]) -> Result<T>) -> Result<()> {
        for (index, result) in results.iter_mut().enumerate() {
            self.prefetch_next(index);
            let index = self.start + index;
            let mapped = self.keys.with_key(index, &map).flatten();
            *result = mapped.map_err(|error| error.at_index(index))?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn with_plain<R>(
        &self,
        index: usize,
        read: impl FnOnce(&PlainKey<'_>) -> R,
    ) -> Result<R> {
        let index = self.start + index;
        PlainKey::at(self.keys, index, read).map_err(|error| error.at_index(index))
    }

    /// Says whether every key was an integer that `map` took. If not, `results` are to be written again.
    #[inline(always)]
    pub(crate) fn map_integers<T>(
        &self,
        results: &mut [T],
        map: impl Fn(i128) -> Option<T>,
    ) -> bool {
        (results.iter_mut().zip(self.start..)).all(|(result, index)| {
            let mapped = self.keys.integer_at(index).and_then(&map);
            mapped.map(|mapped| *result = mapped).is_some()
        })
    }

    /// As [`map_integers`](Self::map_integers), for a `map` that takes several at once.
    pub(crate) fn map_integer_runs(
        &self,
        results: &mut [u32],
        map: &dyn Fn(&[i128], &mut [u32]),
    ) -> bool {
        let mut integers = [0; RUN_INTEGERS];
        let starts = (self.start..).step_by(integers.len());
        (results.chunks_mut(integers.len()).zip(starts)).all(|(results, start)| {
            let integers = &mut integers[..results.len()];
            let are_integers = Block::new(self.keys, start).map_integers(integers, Some);
            are_integers.then(|| map(integers, results)).is_some()
        })
    }

    /// For work that needs several keys at once, since a batch lends one at a time.
    pub(crate) fn map_copies<T>(
        &self,
        results: &mut [T],
        copy: impl Fn(&[u8], &mut KeyBuffer) -> Result<()>,
        map: impl Fn(&KeyBuffer, &mut [T]),
    ) -> Result<()> {
        let mut copies = KeyBuffer::with_room(results.len().min(BLOCK_KEYS))?;
        for index in 0..results.len() {
            self.prefetch_next(index);
            let copied = self
                .keys
                .with_key(self.start + index, |key| copy(key, &mut copies));
            copied
                .flatten()
                .map_err(|error| error.at_index(self.start + index))?;
            if copies.len() == BLOCK_KEYS
                || copies.byte_count() > COPIED_BYTES
                || index + 1 == results.len()
            {
                map(&copies, &mut results[index + 1 - copies.len()..=index]);
                copies.clear();
            }
        }
        Ok(())
    }
}

impl<K: Keys + ?Sized> KeySource for Block<'_, K> {
    #[inline(always)]
    fn lend(&self, index: usize, read: impl FnOnce(&[u8])) -> Result<()> {
        let index = self.start + index;
        (self.keys.with_key(index, read)).map_err(|error| error.at_index(index))
    }

    #[inline(always)]
    fn prefetch_next(&self, index: usize) {
        self.keys.prefetch(self.start + index + BLOCK_KEYS);
    }
}

/// Fills the part of the output that starts at the given key.
type FillPart<'a> = dyn Fn(usize, &mut [u32]) -> Result<()> + Sync + 'a;

fn in_parts(key_count: usize, out: &mut [u32], threads: usize, fill: &FillPart<'_>) -> Result<()> {
    if threads == 0 {
        return Err(Error::thread_count(threads));
    }
    if out.len() != key_count {
        let rule = format_args!("the output must hold {key_count} shards, one for each key");
        return Err(Error::refusal(ErrorCode::InvalidBuffer, rule, out.len()));
    }
    match threads.min(key_count / PART_KEYS) {
        0 | 1 => fill(0, out),
        threads => on_threads(out, threads, fill),
    }
}

/// The threads end with the call, so no pool is left to hang after a fork.
fn on_threads(out: &mut [u32], threads: usize, fill: &FillPart<'_>) -> Result<()> {
    const MAX_THREADS: usize = 256;
    let parts = Mutex::new(out.chunks_mut(PART_KEYS).enumerate());
    let next_part = || parts.lock().ok()?.next();
    let work = || {
        while let Some((number, part)) = next_part() {
            fill(number * PART_KEYS, part)?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        // If the system refuses a thread, the others take its parts.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let workers: Vec<_> = (1..threads.min(MAX_THREADS)).map_while(spawn).collect();
        let own: Result<()> = work();
        let joined = workers.into_iter().map(|worker| {
            worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        // Parts are taken in order, so the lowest index is the batch's first bad key.
        let errors = joined.chain([own]).filter_map(Result::err);
        errors.min_by_key(Error::index).map_or(Ok(()), Err)
    })
}
