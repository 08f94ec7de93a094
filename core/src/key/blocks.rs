//! Cuts a batch into blocks that stay in cache, and shares them among threads.

use std::sync::Mutex;
use std::thread;

use super::batch::Keys;
use crate::kernel::{self, BLOCK_KEYS, Decimals, KeySource};
use crate::{Error, ErrorCode, Result};

/// Keys that a thread takes at a time; fewer would not pay for starting it.
const PART_KEYS: usize = 64 * BLOCK_KEYS;

/// Fills `out` with `place`'s shards for the keys' XXH64.
pub(crate) fn route_by_xxh64(
    keys: &(impl Keys + ?Sized),
    out: &mut [u32],
    threads: usize,
    place: impl Fn(&[u64], &mut [u32]) + Sync,
) -> Result<()> {
    let hash_block = |start, hashes: &mut [u64]| {
        let integer = |index| {
            let value = keys.integer_at(start + index)?;
            Some((value.unsigned_abs() as u64, value < 0))
        };
        let count = hashes.len();
        let hash_decimals = |decimals: &Decimals| kernel::xxh64_many(decimals, hashes);
        Decimals::with(count, integer, hash_decimals)
            .unwrap_or_else(|| kernel::xxh64_many(&Block { keys, start }, hashes))
    };
    in_blocks(keys.count(), out, threads, hash_block, place)
}

/// Fills `out` with `place`'s shards for the keys' hashes.
pub(crate) fn route_by_hash(
    keys: &(impl Keys + ?Sized),
    out: &mut [u32],
    threads: usize,
    hash: impl Fn(&[u8]) -> Result<u64> + Sync,
    place: impl Fn(&[u64], &mut [u32]) + Sync,
) -> Result<()> {
    let hash_block = |start, hashes: &mut [u64]| Block { keys, start }.map(hashes, &hash);
    in_blocks(keys.count(), out, threads, hash_block, place)
}

fn in_blocks(
    key_count: usize,
    out: &mut [u32],
    threads: usize,
    hash_block: impl Fn(usize, &mut [u64]) -> Result<()> + Sync,
    place: impl Fn(&[u64], &mut [u32]) + Sync,
) -> Result<()> {
    in_parts(key_count, out, threads, &|start, part| {
        let mut hashes = [0; BLOCK_KEYS];
        for (number, block) in part.chunks_mut(BLOCK_KEYS).enumerate() {
            let hashes = &mut hashes[..block.len()];
            hash_block(start + number * BLOCK_KEYS, hashes)?;
            place(hashes, block);
        }
        Ok(())
    })
}

/// Fills `out` with `place`'s shard for each key.
pub(crate) fn route_by_key(
    keys: &(impl Keys + ?Sized),
    out: &mut [u32],
    threads: usize,
    place: impl Fn(&[u8]) -> Result<u32> + Sync,
) -> Result<()> {
    in_parts(keys.count(), out, threads, &|start, part| {
        Block { keys, start }.map(part, &place)
    })
}

/// The keys from `start` on.
struct Block<'a, K: ?Sized> {
    keys: &'a K,
    start: usize,
}

impl<K: Keys + ?Sized> Block<'_, K> {
    #[inline(always)]
    fn map<T>(&self, results: &mut [T], map: impl Fn(&[u8]) -> Result<T>) -> Result<()> {
        for (index, result) in results.iter_mut().enumerate() {
            self.prefetch_next(index);
            let index = self.start + index;
            let mapped = self.keys.with_key(index, &map).flatten();
            *result = mapped.map_err(|error| error.at_index(index))?;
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
