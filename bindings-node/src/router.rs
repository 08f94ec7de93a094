//! What `lib/router.cjs` asks of a router, named by its number in `handles`.

use napi::Env;
use napi::bindgen_prelude::Object;
use napi_derive::napi;
use shardwise::{Result, Router};

use crate::arguments::{self, with_json, with_key};
use crate::error::guard;
use crate::handles;
use crate::value::Value;

fn ask<R>(env: &Env, id: u32, question: impl FnOnce(&Router) -> Result<R>) -> napi::Result<R> {
    guard(env, || handles::with(id, question))
}

/// The router lives as long as the returned object.
fn handle(env: &Env, router: Router) -> napi::Result<Object<'_>> {
    let mut handle = Object::new(env)?;
    handle.set("algorithm", router.algorithm().name())?;
    handle.set("shardCount", router.shard_count())?;
    handle.set("fingerprint", router.fingerprint())?;
    let id = handles::insert(env, &handle, router)?;
    handle.set("id", id)?;
    Ok(handle)
}

#[napi]
pub fn from_json<'env>(env: &'env Env, json: Value) -> napi::Result<Object<'env>> {
    handle(
        env,
        guard(env, || with_json(json, |json| Router::from_json(json)))?,
    )
}

#[napi]
pub fn with_nodes<'env>(env: &'env Env, id: u32, json: Value) -> napi::Result<Object<'env>> {
    handle(
        env,
        ask(env, id, |router| {
            with_json(json, |json| router.with_nodes_json(json))
        })?,
    )
}

#[napi]
pub fn without_nodes<'env>(env: &'env Env, id: u32, json: Value) -> napi::Result<Object<'env>> {
    handle(
        env,
        ask(env, id, |router| {
            with_json(json, |json| router.without_nodes_json(json))
        })?,
    )
}

#[napi]
pub fn with_down<'env>(env: &'env Env, id: u32, json: Value) -> napi::Result<Object<'env>> {
    handle(
        env,
        ask(env, id, |router| {
            with_json(json, |json| router.with_down_json(json))
        })?,
    )
}

#[napi]
pub fn with_shards<'env>(env: &'env Env, id: u32, shards: Value) -> napi::Result<Object<'env>> {
    handle(
        env,
        ask(env, id, |router| {
            router.with_shards(arguments::shard_count(shards)?)
        })?,
    )
}

#[napi]
pub fn to_json(env: &Env, id: u32) -> napi::Result<String> {
    ask(env, id, |router| Ok(router.to_json().to_owned()))
}

#[napi]
pub fn describe(env: &Env, id: u32) -> napi::Result<String> {
    ask(env, id, |router| Ok(router.to_string()))
}

#[napi]
pub fn nodes(env: &Env, id: u32) -> napi::Result<Vec<String>> {
    ask(env, id, |router| Ok(router.nodes().to_vec()))
}

#[napi]
pub fn require_names(env: &Env, id: u32) -> napi::Result<()> {
    ask(env, id, |router| router.names().map(drop))
}

#[napi]
pub fn shard_of_hash(env: &Env, id: u32, hash: Value) -> napi::Result<u32> {
    ask(env, id, |router| {
        router.shard_of_hash(arguments::hash(hash)?)
    })
}

#[napi]
pub fn replica_shards(env: &Env, id: u32, key: Value, count: Value) -> napi::Result<Vec<u32>> {
    ask(env, id, |router| {
        let count = arguments::replica_count(count)?;
        with_key(key, |key| router.replica_shards(key, count))?
    })
}

/// The explanation as JSON, and as text for people.
#[napi]
pub fn explain(env: &Env, id: u32, key: Value) -> napi::Result<(String, String)> {
    ask(env, id, |router| {
        let explanation = with_key(key, |key| router.explain(key))?;
        Ok((explanation.to_json(), explanation.to_string()))
    })
}
