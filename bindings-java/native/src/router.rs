//! Building, changing and describing routers, and the lookups that give more than a number.

use jni_sys::{jclass, jint, jlong};
use shardwise::Router;
use shardwise::internal::{Argument, Call, convert};

use crate::arrays::{Array, Env};
use crate::closable_router::ClosableRouter;
use crate::handle::{Handle, create, create_router};
use crate::held_memory::Held;
use crate::lookup::{Job, Task};
use crate::reply::{answer, fields, numbers, numbers_into, reply};

pub extern "system" fn from_json(env: Env, _: jclass, json: Array<u8>) -> jlong {
    reply(|| Ok(create_router(Router::from_json(json.read_all(env)?)?, None)))
}

pub extern "system" fn copy(_: Env, _: jclass, handle: Handle) -> jlong {
    reply(|| Ok(create(ClosableRouter::new(Held::clone(&*handle.share()?)))))
}

pub extern "system" fn change(
    env: Env,
    _: jclass,
    handle: Handle,
    call: jint,
    number: jint,
    json: Array<u8>,
) -> jlong {
    reply(|| {
        let (held, call) = (handle.share()?, Call::numbered(call as usize)?);
        let (number, json) = (number.into(), &json.read_all(env)?);
        let changed = call.change_router(&held.router, Argument { number, json })?;
        let shares_ring_with = (call == Call::WithDown).then_some(&**held);
        Ok(create_router(changed, shares_ring_with))
    })
}

pub extern "system" fn ask(_: Env, _: jclass, handle: Handle, call: jint, number: jint) -> jlong {
    reply(|| {
        let (held, call) = (handle.share()?, Call::numbered(call as usize)?);
        let (number, json) = (number.into(), &[]);
        answer(&call.ask_router(&held.router, Argument { number, json })?)
    })
}

pub extern "system" fn replicas(
    env: Env,
    _: jclass,
    job: Job,
    key: Array<u8>,
    word: jlong,
    count: jint,
    out: Array<jint>,
    room: jint,
) -> jlong {
    reply(|| {
        let count = convert::replica_count(count.into())?;
        let (handle, to_nodes) = match job.task()? {
            Task::ShardOf(handle) => (handle, false),
            Task::NodeOf(handle) => (handle, true),
            _ => unreachable!("only a router has replicas"),
        };
        let replicas = key.with_plain_key(env, word, |key| {
            handle.with(|router| router.replica_numbers(key, count, to_nodes))
        })?;
        numbers_into(env, &replicas, out, room)
    })
}

pub extern "system" fn explain(env: Env, _: jclass, handle: Handle, key: Array<u8>) -> jlong {
    reply(|| {
        let explained = handle.share()?.router.try_explain(key.read_all(env)?)?;
        let hash = explained.hash.map(|hash| hash.to_string());
        let (json, text) = (explained.to_json(), explained.to_string());
        let preferences = explained.preferences.iter();
        let facts = [
            &explained.key,
            &explained.hashed,
            hash.as_deref().unwrap_or_default().as_bytes(),
            json.as_bytes(),
            text.as_bytes(),
            &numbers([explained.shard, explained.pinned.into()]),
            &numbers(preferences.clone().map(|choice| choice.shard)),
        ];
        let names = preferences.map(|choice| choice.node.as_deref().unwrap_or_default());
        fields(facts.into_iter().chain(names.map(str::as_bytes)))
    })
}
