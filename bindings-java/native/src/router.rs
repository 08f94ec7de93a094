//! Building, changing, describing and freeing routers.

use jni::objects::{JByteArray, JClass, JIntArray};
use jni::sys::{jint, jlong};
use jni::{EnvUnowned, jni_mangle};
use shardwise::{Router, convert};

use crate::arrays::{Fields, new_fields, new_shards, read_bytes};
use crate::guard::guard;
use crate::handle::{self, Handle};
use crate::slot;

#[jni_mangle("io.shardwise.Native")]
pub fn from_json<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    json: JByteArray<'local>,
) -> jlong {
    guard(env, class, |env| {
        Ok(handle::create(Router::from_json(read_bytes(env, &json)?)?))
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn change<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    handle: Handle,
    change: jint,
    list: JByteArray<'local>,
) -> jlong {
    guard(env, class, |env| {
        let list = read_bytes(env, &list)?;
        let changed = handle.with(|router| match change {
            0 => router.with_nodes_json(list),
            1 => router.without_nodes_json(list),
            _ => router.with_down_json(list),
        })?;
        Ok(handle::create(changed))
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn with_shards<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    handle: Handle,
    shards: jint,
) -> jlong {
    guard(env, class, |_| {
        let shards = convert::shard_count(shards.into())?;
        let changed = handle.with(|router| router.with_shards(shards))?;
        Ok(handle::create(changed))
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn describe<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    handle: Handle,
) -> Fields<'local> {
    guard(env, class, |env| {
        let router = handle.with(|router| Ok(router.clone()))?;
        let (shard_count, summary) = (router.shard_count().to_string(), router.to_string());
        let facts = [
            router.to_json(),
            router.fingerprint(),
            router.algorithm().name(),
            &shard_count,
            &summary,
        ];
        let names = router.nodes().iter().map(String::as_str);
        let fields: Vec<_> = facts.into_iter().chain(names).map(str::as_bytes).collect();
        new_fields(env, &fields)
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn check_named<'local>(env: EnvUnowned<'local>, class: JClass<'local>, handle: Handle) {
    guard(env, class, |_| {
        Ok(handle.with(|router| router.names().map(drop))?)
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn replica_shards<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    handle: Handle,
    key: JByteArray<'local>,
    count: jint,
) -> JIntArray<'local> {
    guard(env, class, |env| {
        let key = read_bytes(env, &key)?;
        let count = convert::replica_count(count.into())?;
        let shards = handle.with(|router| router.replica_shards(key, count))?;
        new_shards(env, &shards)
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn explain<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    handle: Handle,
    key: JByteArray<'local>,
) -> Fields<'local> {
    guard(env, class, |env| {
        let key = read_bytes(env, &key)?;
        let explained = handle.with(|router| Ok(router.explain(key)))?;
        let hash = explained.hash.map(|hash| hash.to_string());
        let preferences: Vec<u8> = explained
            .preferences
            .iter()
            .flat_map(|preference| preference.shard.to_be_bytes())
            .collect();
        let (json, text) = (explained.to_json(), explained.to_string());
        let fields: [&[u8]; _] = [
            &explained.key,
            &explained.hashed,
            hash.as_deref().unwrap_or_default().as_bytes(),
            &preferences,
            json.as_bytes(),
            text.as_bytes(),
        ];
        new_fields(env, &fields)
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn close<'local>(env: EnvUnowned<'local>, class: JClass<'local>, handle: Handle) {
    guard(env, class, |_| {
        handle.close();
        Ok(())
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn free<'local>(env: EnvUnowned<'local>, class: JClass<'local>, handle: Handle) {
    guard(env, class, |_| {
        handle.free();
        Ok(())
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn held_bytes<'local>(env: EnvUnowned<'local>, class: JClass<'local>) -> jlong {
    guard(env, class, |_| Ok(slot::held_bytes() as jlong))
}
