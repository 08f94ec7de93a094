//! What `lib/router.cjs` asks of a router, named by its number in `router_table`.

use serde_json::json;
use shardwise::{Result, Router};

use crate::arguments::{self, with_json, with_key};
use crate::host::Value;
use crate::host::router_table::{insert, with};
use crate::reply::Reply;

pub fn from_json([owner, json]: [Value; 2]) -> Result<Reply> {
    insert(owner, with_json(json, |json| Router::from_json(json))?).map(Reply::Number)
}

/// Makes another router, by the method that `interface.d.cts` calls a `Change`.
pub fn change([owner, id, method, argument]: [Value; 4]) -> Result<Reply> {
    let method = with_json(method, |name| Ok(name.to_vec()))?;
    let changed = with(id.index(), |router| match &method[..] {
        b"withNodes" => with_json(argument, |json| router.with_nodes_json(json)),
        b"withoutNodes" => with_json(argument, |json| router.without_nodes_json(json)),
        b"withDown" => with_json(argument, |json| router.with_down_json(json)),
        b"rebalance" => with_json(argument, |json| router.rebalance_json(json)),
        b"withShards" => router.with_shards(arguments::shard_count(argument)?),
        _ => unreachable!("no such change"),
    });
    insert(owner, changed?).map(Reply::Number)
}

fn text<T: ToString>(id: Value, read: impl FnOnce(&Router) -> Result<T>) -> Result<Reply> {
    with(id.index(), read).map(|answer| Reply::Text(answer.to_string()))
}

pub fn summary([id]: [Value; 1]) -> Result<Reply> {
    text(id, |router| {
        let algorithm = router.algorithm().name();
        Ok(json!([
            algorithm,
            router.shard_count(),
            router.fingerprint()
        ]))
    })
}

pub fn to_json([id]: [Value; 1]) -> Result<Reply> {
    with(id.index(), |router| {
        Ok(Reply::Text(router.to_json().into()))
    })
}

pub fn describe([id]: [Value; 1]) -> Result<Reply> {
    text(id, |router| Ok(router.clone()))
}

pub fn nodes([id]: [Value; 1]) -> Result<Reply> {
    text(id, |router| Ok(json!(router.nodes())))
}

pub fn addresses([id]: [Value; 1]) -> Result<Reply> {
    text(id, |router| Ok(json!(router.addresses())))
}

pub fn require_names([id]: [Value; 1]) -> Result<Reply> {
    text(id, |router| Ok(json!(router.names()?)))
}

#[inline]
pub fn shard(key: Value, id: i32) -> Result<usize> {
    with(id as usize, |router| {
        with_key(key, |key| router.shard(key) as usize)
    })
}

#[inline]
pub fn node_index(key: Value, id: i32) -> Result<usize> {
    with(id as usize, |router| {
        with_key(key, |key| Ok(router.node_index(key)? as usize))?
    })
}

pub fn shard_of_hash([id, hash]: [Value; 2]) -> Result<Reply> {
    let hash = arguments::hash(hash)?;
    with(id.index(), |router| router.shard_of_hash(hash)).map(Reply::Number)
}

pub fn replica_shards([id, key, count]: [Value; 3]) -> Result<Reply> {
    let count = arguments::replica_count(count)?;
    text(id, |router| {
        with_key(key, |key| Ok(json!(router.replica_shards(key, count)?)))?
    })
}

pub fn replica_node_indexes([id, key, count]: [Value; 3]) -> Result<Reply> {
    let count = arguments::replica_count(count)?;
    text(id, |router| {
        with_key(key, |key| {
            Ok(json!(router.replica_node_indexes(key, count)?))
        })?
    })
}

pub fn owners([id, shard]: [Value; 2]) -> Result<Reply> {
    let shard = arguments::shard_number(shard)?;
    text(id, |router| Ok(json!(router.owners(shard)?)))
}

/// The explanation as JSON, which is one line, and after it as text for people.
pub fn explain([id, key]: [Value; 2]) -> Result<Reply> {
    let explained = with(id.index(), |router| {
        with_key(key, |key| router.explain(key))
    })?;
    Ok(Reply::Text(format!("{}\n{explained}", explained.to_json())))
}
