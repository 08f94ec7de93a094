//! What `lib/router.cjs` asks of a router.

use serde_json::json;
use shardwise::internal::{Argument, Call};
use shardwise::{Result, Router};

use crate::arguments::{self, with_json, with_key};
use crate::host::{Value, object_table};
use crate::object::{Object, with_router as with};
use crate::reply::Reply;

fn insert(owner: Value, router: Result<Router>) -> Result<Reply> {
    object_table::insert(owner, Object::Router(router?)).map(Reply::Number)
}

pub fn from_json([owner, json]: [Value; 2]) -> Result<Reply> {
    insert(owner, with_json(json, |json| Router::from_json(json)))
}

pub fn change([owner, id, call, json]: [Value; 4]) -> Result<Reply> {
    let call = Call::numbered(call.index())?;
    let changed = with(id.index(), |router| {
        with_json(json, |json| {
            call.change_router(router, Argument { number: 0, json })
        })
    });
    insert(owner, changed)
}

/// Not a case of `change`, because the count is the caller's own value, and may be of any type.
pub fn with_shards([owner, id, count]: [Value; 3]) -> Result<Reply> {
    let count = arguments::shard_count(count)?;
    insert(owner, with(id.index(), |router| router.with_shards(count)))
}

pub fn ask([id, call]: [Value; 2]) -> Result<Reply> {
    let call = Call::numbered(call.index())?;
    with(id.index(), |router| {
        Ok(Reply::json(&call.ask_router(router, Argument::default())?))
    })
}

/// Not a case of `ask`, which would escape the text as a JSON string. A table's JSON can be 64 MiB.
pub fn to_json([id]: [Value; 1]) -> Result<Reply> {
    with(id.index(), |router| {
        Ok(Reply::Text(router.to_json().into()))
    })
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

pub fn replica_shards([id, key, count, scratch]: [Value; 4]) -> Result<Reply> {
    let count = arguments::replica_count(count)?;
    with(id.index(), |router| {
        with_key(key, |key| {
            Reply::list(scratch, &router.replica_numbers(key, count, false)?)
        })?
    })
}

pub fn replica_node_indexes([id, key, count, scratch]: [Value; 4]) -> Result<Reply> {
    let count = arguments::replica_count(count)?;
    with(id.index(), |router| {
        with_key(key, |key| {
            Reply::list(scratch, &router.replica_numbers(key, count, true)?)
        })?
    })
}

pub fn owners([id, shard]: [Value; 2]) -> Result<Reply> {
    let shard = arguments::shard_number(shard)?;
    with(id.index(), |router| {
        Ok(Reply::Text(json!(router.owners(shard)?).to_string()))
    })
}

/// The explanation as JSON, which is one line, and after it as text for people.
pub fn explain([id, key]: [Value; 2]) -> Result<Reply> {
    let explained = with(id.index(), |router| {
        with_key(key, |key| router.try_explain(key))?
    })?;
    Ok(Reply::Text(format!("{}\n{explained}", explained.to_json())))
}
