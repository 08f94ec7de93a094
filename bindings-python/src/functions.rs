//! The module's functions. Their doc comments are the Python docstrings.

use pyo3::prelude::*;

use crate::batch::{self, Placement};
use crate::error::guard;
use crate::{key, number};

/// Return the key's shard, from 0 to `shards` - 1: Jump over the key's XXH64.
///
/// A key is text (hashed as UTF-8), bytes, or an integer (hashed as its decimal text).
///
/// >>> shard("user:123", 1024)
/// 928
#[pyfunction]
pub fn shard(key: &Bound<'_, PyAny>, shards: &Bound<'_, PyAny>) -> PyResult<u32> {
    guard(|| {
        let shards = number::shard_count(shards)?;
        Ok(key::with_bytes(key, |key| shardwise::shard(key, shards))??)
    })
}

/// Return each key's shard, packed in an `array.array` that NumPy views without a copy.
///
/// `keys` is any iterable of keys, a NumPy array or an Arrow column. A large batch is shared among
/// up to `threads` threads, and other Python threads keep running. Given `into`, an earlier result, it
/// writes over that and returns it; nothing else may use that array's memory during the call.
///
/// >>> shard_many(["user:123", b"order:456"], 1024)
/// array('I', [928, 677])
#[pyfunction]
#[pyo3(signature = (keys, shards, *, threads=None, into=None), text_signature = "(keys, shards, *, threads=1, into=None)")]
pub fn shard_many<'py>(
    keys: &Bound<'py, PyAny>,
    shards: &Bound<'py, PyAny>,
    threads: Option<&Bound<'py, PyAny>>,
    into: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    guard(|| {
        let placement = Placement::Jump(number::shard_count(shards)?);
        batch::route(keys, placement, number::thread_count(threads)?, into)
    })
}

/// Return the key's XXH64 with seed 0, unsigned.
///
/// >>> xxh64("user:123")
/// 12838382303697200627
#[pyfunction]
pub fn xxh64(key: &Bound<'_, PyAny>) -> PyResult<u64> {
    guard(|| key::with_bytes(key, |key| shardwise::xxh64(key)))
}

/// Return the shard of a 64-bit hash, signed or unsigned, by Jump consistent hashing.
///
/// >>> jump(12838382303697200627, 1024)
/// 928
#[pyfunction]
pub fn jump(hash: &Bound<'_, PyAny>, shards: &Bound<'_, PyAny>) -> PyResult<u32> {
    guard(|| {
        Ok(shardwise::jump(
            number::hash(hash)?,
            number::shard_count(shards)?,
        )?)
    })
}
