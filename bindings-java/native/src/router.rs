//! Building, changing and describing routers, and the lookups that give more than a number.

use jni_sys::{jclass, jint, jlong};
use shardwise::{Router, convert};

use crate::arrays::{Array, Env};
use crate::handle::{self, Handle};
use crate::lookup::{Job, Task};
use crate::reply::{fields, numbers, reply};

/// `Native.java` has the same numbers.
#[derive(PartialEq)]
#[repr(i32)]
#[allow(dead_code, reason = "Java makes these")]
pub enum Change {
    AddNodes = 0,
    RemoveNodes = 1,
    SetDown = 2,
    Rebalance = 3,
}

pub extern "system" fn from_json(env: Env, _: jclass, json: Array<u8>) -> jlong {
    reply(|| {
        Ok(handle::create(
            Router::from_json(json.read_all(env)?)?,
            None,
        ))
    })
}

pub extern "system" fn change(
    env: Env,
    _: jclass,
    handle: Handle,
    change: Change,
    json: Array<u8>,
) -> jlong {
    reply(|| {
        let (held, json) = (handle.share()?, json.read_all(env)?);
        let changed = match change {
            Change::AddNodes => held.router.with_nodes_json(json),
            Change::RemoveNodes => held.router.without_nodes_json(json),
            Change::SetDown => held.router.with_down_json(json),
            Change::Rebalance => held.router.rebalance_json(json),
        };
        let shares_with = (change == Change::SetDown).then_some(&**held);
        Ok(handle::create(changed?, shares_with))
    })
}

pub extern "system" fn with_shards(_: Env, _: jclass, handle: Handle, shards: jint) -> jlong {
    reply(|| {
        let shards = convert::shard_count(shards.into())?;
        let changed = handle.share()?.router.with_shards(shards)?;
        Ok(handle::create(changed, None))
    })
}

pub extern "system" fn describe(_: Env, _: jclass, handle: Handle) -> jlong {
    reply(|| {
        let router = &handle.share()?.router;
        let counts = numbers([router.shard_count(), router.nodes().len() as u32]);
        let summary = router.to_string();
        let algorithm = router.algorithm().name();
        let texts = [router.to_json(), router.fingerprint(), algorithm, &summary];
        let facts = texts.into_iter().map(str::as_bytes).chain([&*counts]);
        let names = router.nodes().iter().map(String::as_str);
        let addresses = router.addresses().iter();
        let addresses = addresses.map(|address| address.as_deref().unwrap_or_default());
        fields(facts.chain(names.chain(addresses).map(str::as_bytes)))
    })
}

pub extern "system" fn owners(_: Env, _: jclass, handle: Handle, shard: jint) -> jlong {
    reply(|| {
        let shard = convert::shard_number(shard.into())?;
        handle.with(|router| fields([&*numbers(router.owner_indexes(shard)?.iter().copied())]))
    })
}

pub extern "system" fn replicas(
    env: Env,
    _: jclass,
    job: Job,
    key: Array<u8>,
    count: jint,
) -> jlong {
    reply(|| {
        let (key, count) = (key.read_all(env)?, convert::replica_count(count.into())?);
        let replicas = match job.task()? {
            Task::ShardOf(handle) => handle.with(|router| router.replica_shards(key, count)),
            Task::NodeOf(handle) => handle.with(|router| router.replica_node_indexes(key, count)),
            _ => unreachable!("only a router has replicas"),
        };
        fields([&*numbers(replicas?)])
    })
}

pub extern "system" fn explain(env: Env, _: jclass, handle: Handle, key: Array<u8>) -> jlong {
    reply(|| {
        let explained = handle.share()?.router.explain(key.read_all(env)?);
        let hash = explained.hash.map(|hash| hash.to_string());
        let (json, text) = (explained.to_json(), explained.to_string());
        let preferences = explained.preferences.iter();
        let facts = [
            &explained.key,
            &explained.hashed,
            hash.as_deref().unwrap_or_default().as_bytes(),
            json.as_bytes(),
            text.as_bytes(),
            &numbers([explained.shard]),
            &numbers(preferences.clone().map(|choice| choice.shard)),
        ];
        let names = preferences.map(|choice| choice.node.as_deref().unwrap_or_default());
        fields(facts.into_iter().chain(names.map(str::as_bytes)))
    })
}
