//! The main job, with no router: a key, through XXH64 and Jump, to a numbered shard.

use crate::error::memory;
use crate::key::blocks;
use crate::{Key, Keys, Result, convert, kernel, xxh64};

/// The shard that Jump gives a hash. Fails unless `shards` is from 1 to 2^31-1.
///
/// ```
/// assert_eq!(shardwise::jump(12838382303697200627, 1024), Ok(928));
/// ```
#[inline]
pub fn jump(hash: u64, shards: u32) -> Result<u32> {
    Ok(kernel::jump(hash, convert::shard_count(shards.into())?))
}

/// The key's shard: `jump(xxh64(key), shards)`. Fails unless `shards` is from 1 to 2^31-1.
///
/// ```
/// assert_eq!(shardwise::shard("user:123", 1024), Ok(928));
/// ```
#[inline]
pub fn shard(key: impl Key, shards: u32) -> Result<u32> {
    jump(xxh64(key), shards)
}

/// Each key's [`shard`], worked out several keys at a time.
///
/// ```
/// assert_eq!(shardwise::shard_many(&["user:123", "a"], 1024), Ok(vec![928, 894]));
/// ```
pub fn shard_many(keys: &(impl Keys + ?Sized), shards: u32) -> Result<Vec<u32>> {
    let mut out = memory::zeroed(keys.count())?;
    shard_many_into(keys, shards, &mut out, 1)?;
    Ok(out)
}

/// [`shard_many`] into `out`, which holds one shard for each key, on up to `threads` threads.
/// After an error, part of `out` may have been written.
pub fn shard_many_into(
    keys: &(impl Keys + ?Sized),
    shards: u32,
    out: &mut [u32],
    threads: usize,
) -> Result<()> {
    let shards = convert::shard_count(shards.into())?;
    blocks::route_by_hash(
        keys,
        out,
        threads,
        |block, hashes| block.xxh64(hashes),
        |_, hashes, out| {
            kernel::jump_many(hashes, shards, out);
            Ok(())
        },
    )
}
