//! The calls that need no router.

use std::ffi::c_char;

use shardwise::internal::convert;
use shardwise::shard;

use crate::keys::{Batch, KeyBatch};
use crate::pointer::{answer, array, out_array, zeroed};
use crate::status::{Status, guard};

/// The version of the library that is loaded, as static text. SHARDWISE_VERSION is the header's.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The shard of a key, from 0 to `shards` - 1: Jump of its XXH64. `shards` is from 1 to 2^31-1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_shard(
    key: *const u8,
    key_len: usize,
    shards: u32,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || shard(array(key, key_len, "key")?, shards)) }
}

/// shardwise_shard() of a signed integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_shard_i64(key: i64, shards: u32, out: *mut u32) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || shard(key, shards)) }
}

/// shardwise_shard() of an unsigned integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_shard_u64(key: u64, shards: u32, out: *mut u32) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || shard(key, shards)) }
}

/// shardwise_shard() of each key, several times as fast as a loop. `out` has an element for each
/// key. A large batch uses up to `threads` threads; with 1, it stays on the caller's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_shard_many(
    keys: KeyBatch,
    shards: u32,
    threads: i64,
    out: *mut u32,
) -> Status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules for pointers.
        let (keys, out) = unsafe { (keys.read()?, out_array(out, keys.count)?) };
        let threads = convert::thread_count(threads.into())?;
        convert::shard_count(shards.into())?;
        let out = zeroed(out);
        match &keys {
            Batch::Packed(keys) => shardwise::shard_many_into(keys, shards, out, threads),
            keys => shardwise::shard_many_into(keys, shards, out, threads),
        }
    })
}

/// The XXH64 of a key, with seed 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_xxh64(key: *const u8, key_len: usize, out: *mut u64) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || array(key, key_len, "key").map(shardwise::xxh64)) }
}

/// shardwise_xxh64() of a signed integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_xxh64_i64(key: i64, out: *mut u64) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(shardwise::xxh64(key))) }
}

/// shardwise_xxh64() of an unsigned integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_xxh64_u64(key: u64, out: *mut u64) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(shardwise::xxh64(key))) }
}

/// Lamping and Veach's Jump: the shard of a hash. Cast a signed hash to uint64_t.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_jump(hash: u64, shards: u32, out: *mut u32) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || shardwise::jump(hash, shards)) }
}

/// Narrows a shard count, or refuses it. A C cast would turn 2^32 + 5 into 5.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_check_shard_count(shards: i64, out: *mut u32) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || convert::shard_count(shards.into())) }
}
