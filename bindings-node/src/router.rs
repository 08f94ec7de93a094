//! What `lib/router.cjs` asks of a router.

use serde_json::json;
use shardwise::internal::{ask_router, change_router};
use shardwise::{Result, Router};

use crate::arguments::{self, with_call, with_json, with_key};
use crate::host::{Value, object_table};
use crate::object::{Object, with_router as with};
use crate::reply::Reply;

fn insert(owner: Value, router: Result<Router>) -> Result<Reply> {
    object_table::insert(owner, Object::Router(router?)).map(Reply::Number)
}

pub fn from_json([owner, json]: [Value; 2]) -> Result<Reply> {
    insert(owner, with_json(json, |json| Router::from_json(json)))
}

pub fn change([owner, id, change, json]: [Value; 4]) -> Result<Reply> {
    let changed = with(id.index(), |router| {
        with_call(change, json, |change, json| {
            change_router(router, change, json)
        })
    });
    insert(owner, changed)
}

/// Apart from `change`, since the count is a JavaScript value, with its own ways to be wrong.
pub fn with_shards([owner, id, count]: [Value; 3]) -> Result<Reply> {
    let count = arguments::shard_count(count)?;
    insert(owner, with(id.index(), |router| router.with_shards(count)))
}

pub fn ask([id, question, argument]: [Value; 3]) -> Result<Reply> {
    with(id.index(), |router| {
        with_call(question, argument, |question, argument| {
            ask_router(router, question, argument).map(Reply::list)
        })
    })
}

/// Apart from `ask`, whose answer would be escaped again, and a table's JSON can be 64 MiB.
pub fn to_json([id]: [Value; 1]) -> Result<Reply> {
    with(id.index(), |router| {
        Ok(Reply::Text(router.to_json().into()))
    })
}

fn text<T: ToString>(id: Value, read: impl FnOnce(&Router) -> Result<T>) -> Result<Reply> {
    with(id.index(), read).map(|answer| Reply::Text(answer.to_string()))
}

#[inline]
pub fn shard(key: Value, id: i32) -> Result<usize> {
    with(id as usize, |router| {
        with_key(key, |key| Ok(router.try_shard(key)? as usize))?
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
        with_key(key, |key| router.try_explain(key))?
    })?;
    Ok(Reply::Text(format!("{}\n{explained}", explained.to_json())))
}
