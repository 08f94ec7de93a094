//! Many keys in one call.

use jni_sys::{jclass, jdouble, jint, jlong};
use shardwise::internal::convert;
use shardwise::{Keys, PackedKeys, Result};

use crate::arrays::{Array, Env};
use crate::handle::Handle;
use crate::lookup::{Job, Task};
use crate::reply::{numbers_into, reply};

/// A batch of up to this size is read onto the stack.
pub const FEW_KEYS: usize = 16;
const FEW_BYTES: usize = 512;

#[inline(always)]
pub fn with_packed<R>(
    env: Env,
    bytes: Array<u8>,
    offsets: Array<jint>,
    count: jint,
    use_keys: impl FnOnce(&PackedKeys<jint>) -> Result<R>,
) -> Result<R> {
    offsets.with_range::<{ FEW_KEYS + 1 }, R>(env, 0, count + 1, |offsets| {
        bytes.with_range::<FEW_BYTES, R>(env, 0, offsets[count as usize], |bytes| {
            use_keys(&PackedKeys::new(bytes, offsets))
        })
    })
}

/// Writes the keys' results to `out` from `start` on, which is where they stand in their batch.
fn place(
    env: Env,
    job: Job,
    keys: &(impl Keys + ?Sized),
    out: Array<jint>,
    start: jint,
) -> Result<jlong> {
    let mut placed = convert::zeroed(keys.count())?;
    let outcome = match job.task()? {
        Task::ShardAmong(count) => shardwise::shard_many_into(keys, count, &mut placed, 1),
        Task::ShardOf(handle) => handle.share()?.router.shard_many_into(keys, &mut placed, 1),
        Task::NodeOf(handle) => {
            let router = &handle.share()?.router;
            router.node_index_many_into(keys, &mut placed, 1)
        }
        Task::Hash => unreachable!("there is no batch of hashes"),
    };
    outcome.map_err(|error| match error.index() {
        Some(index) => error.at_index(start as usize + index),
        None => error,
    })?;
    out.write(env, start, &placed);
    Ok(0)
}

pub extern "system" fn place_bytes(
    env: Env,
    _: jclass,
    job: Job,
    bytes: Array<u8>,
    offsets: Array<jint>,
    out: Array<jint>,
    start: jint,
    count: jint,
) -> jlong {
    let place = |keys: &PackedKeys<jint>| place(env, job, keys, out, start);
    reply(|| with_packed(env, bytes, offsets, count, place))
}

pub extern "system" fn place_integers(
    env: Env,
    _: jclass,
    job: Job,
    keys: Array<jlong>,
    out: Array<jint>,
    start: jint,
    count: jint,
) -> jlong {
    let place = |keys: &[jlong]| place(env, job, keys, out, start);
    reply(|| keys.with_range::<FEW_KEYS, _>(env, start, count, place))
}

fn replicas(job: Job, keys: &(impl Keys + ?Sized), count: jint) -> Result<Vec<u32>> {
    let count = convert::replica_count(count.into())?;
    match job.task()? {
        Task::ShardOf(handle) => handle.share()?.router.replica_shards_many(keys, count),
        Task::NodeOf(handle) => (handle.share()?.router).replica_node_indexes_many(keys, count),
        _ => unreachable!("only a router has replicas"),
    }
}

pub extern "system" fn replicas_of_bytes(
    env: Env,
    _: jclass,
    job: Job,
    bytes: Array<u8>,
    offsets: Array<jint>,
    key_count: jint,
    count: jint,
    out: Array<jint>,
    room: jint,
) -> jlong {
    reply(|| {
        let found = with_packed(env, bytes, offsets, key_count, |keys| {
            replicas(job, keys, count)
        })?;
        numbers_into(env, &found, out, room)
    })
}

pub extern "system" fn replicas_of_integers(
    env: Env,
    _: jclass,
    job: Job,
    keys: Array<jlong>,
    key_count: jint,
    count: jint,
    out: Array<jint>,
    room: jint,
) -> jlong {
    reply(|| {
        let found =
            keys.with_range::<FEW_KEYS, _>(env, 0, key_count, |keys| replicas(job, keys, count))?;
        numbers_into(env, &found, out, room)
    })
}

pub extern "system" fn assign(
    env: Env,
    _: jclass,
    handle: Handle,
    bytes: Array<u8>,
    offsets: Array<jint>,
    out: Array<jint>,
    count: jint,
    max_load: jdouble,
) -> jlong {
    reply(|| {
        let assign = |keys: &PackedKeys<jint>| handle.share()?.router.assign(keys, max_load);
        out.write(env, 0, &with_packed(env, bytes, offsets, count, assign)?);
        Ok(0)
    })
}
