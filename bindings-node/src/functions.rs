//! The functions that need no router. `shard` is in `hot`.

use napi::Env;
use napi_derive::napi;

use crate::arguments;
use crate::error::guard;
use crate::value::Value;

#[napi]
pub fn version() -> &'static str {
    shardwise::VERSION
}

#[napi(js_name = "xxh64")]
pub fn xxh64(env: &Env, key: Value) -> napi::Result<u64> {
    guard(env, || {
        arguments::with_key(key, |key| shardwise::xxh64(key))
    })
}

#[napi]
pub fn jump(env: &Env, hash: Value, shards: Value) -> napi::Result<u32> {
    guard(env, || {
        shardwise::jump(arguments::hash(hash)?, arguments::shard_count(shards)?)
    })
}
