//! Many keys in one call.

use jni_sys::{jclass, jdouble, jint, jlong};
use shardwise::internal::convert;
use shardwise::{Keys, PackedKeys, Result};

use crate::arrays::{Array, Env};
use crate::handle::Handle;
use crate::lookup::{Job, Task};
use crate::reply::{fields, numbers, reply};

pub fn read_packed(
    env: Env,
    bytes: Array<u8>,
    offsets: Array<jint>,
    count: jint,
) -> Result<(Vec<u8>, Vec<jint>)> {
    let offsets = offsets.read(env, 0, count + 1)?;
    Ok((bytes.read(env, 0, offsets[count as usize])?, offsets))
}

/// Writes the keys' results to `out` from `start` on, which is where they stand in their batch.
fn place(env: Env, job: Job, keys: &impl Keys, out: Array<jint>, start: jint) -> Result<jlong> {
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
    reply(|| {
        let (bytes, offsets) = read_packed(env, bytes, offsets, count)?;
        place(env, job, &PackedKeys::new(&bytes, &offsets), out, start)
    })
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
    reply(|| place(env, job, &keys.read(env, start, count)?, out, start))
}

pub extern "system" fn replicas_many(
    env: Env,
    _: jclass,
    job: Job,
    bytes: Array<u8>,
    offsets: Array<jint>,
    key_count: jint,
    count: jint,
) -> jlong {
    reply(|| {
        let count = convert::replica_count(count.into())?;
        let (bytes, offsets) = read_packed(env, bytes, offsets, key_count)?;
        let keys = PackedKeys::new(&bytes, &offsets);
        let replicas = match job.task()? {
            Task::ShardOf(handle) => handle.share()?.router.replica_shards_many(&keys, count),
            Task::NodeOf(handle) => {
                (handle.share()?.router).replica_node_indexes_many(&keys, count)
            }
            _ => unreachable!("only a router has replicas"),
        };
        fields([&*numbers(replicas?)])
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
        let (bytes, offsets) = read_packed(env, bytes, offsets, count)?;
        let keys = PackedKeys::new(&bytes, &offsets);
        out.write(env, 0, &handle.share()?.router.assign(&keys, max_load)?);
        Ok(0)
    })
}
