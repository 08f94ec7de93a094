//! The functions that need no router.

use shardwise::Result;
use shardwise::internal::convert;

use crate::arguments::{self, with_key};
use crate::host::Value;
use crate::reply::Reply;

pub fn version([]: [Value; 0]) -> Result<Reply> {
    Ok(Reply::Text(shardwise::VERSION.into()))
}

pub fn xxh64([key]: [Value; 1]) -> Result<Reply> {
    with_key(key, |key| Reply::BigInt(shardwise::xxh64(key)))
}

pub fn jump([hash, shards]: [Value; 2]) -> Result<Reply> {
    shardwise::jump(arguments::hash(hash)?, arguments::shard_count(shards)?).map(Reply::Number)
}

#[inline]
pub fn shard(key: Value, shards: i32) -> Result<usize> {
    let shards = convert::shard_count(shards.into())?;
    let hash = with_key(key, |key| shardwise::xxh64(key))?;
    Ok(shardwise::jump(hash, shards)? as usize)
}

pub fn panic_for_tests([]: [Value; 0]) -> Result<Reply> {
    panic!("asked for by a test")
}
