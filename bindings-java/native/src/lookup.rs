//! One key at a time.

use jni_sys::{jclass, jint, jlong};
use shardwise::internal::convert;
use shardwise::{Key, Result};

use crate::arrays::{Array, Env};
use crate::handle::Handle;
use crate::reply::{catch, failure, fields, reply};

/// What to compute for a key, as `Native.java` packs it: a kind in two bits, under an operand. Only
/// the JVM makes one.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Job(jlong);

pub enum Task {
    Hash,
    ShardAmong(u32),
    ShardOf(Handle),
    NodeOf(Handle),
}

impl Job {
    #[inline(always)]
    pub fn task(self) -> Result<Task> {
        // SAFETY: these kinds are packed under a router's handle, which Java keeps alive for the call.
        let router = |address| unsafe { Handle::new(address) };
        Ok(match (self.0 & 3, self.0 >> 2) {
            (1, count) => Task::ShardAmong(convert::shard_count(count.into())?),
            (2, handle) => Task::ShardOf(router(handle)),
            (3, handle) => Task::NodeOf(router(handle)),
            _ => Task::Hash,
        })
    }

    #[inline(always)]
    pub fn look_up(self, key: impl Key) -> Result<jlong> {
        Ok(match self.task()? {
            Task::Hash => shardwise::xxh64(key) as jlong,
            Task::ShardAmong(count) => shardwise::shard(key, count)?.into(),
            Task::ShardOf(handle) => handle.with(|router| router.try_shard(key))?.into(),
            Task::NodeOf(handle) => handle.with(|router| router.node_index(key))?.into(),
        })
    }

    /// Every 64-bit value is a possible hash, so none can stand for an error. A failure gives 0,
    /// and on 0 Java asks again through `xxh64`, which can report one.
    #[inline(always)]
    pub fn reply(self, body: impl FnOnce() -> Result<jlong>) -> jlong {
        catch(body).unwrap_or_else(|error| if self.0 == 0 { 0 } else { failure(error) })
    }
}

pub extern "system" fn lookup_bytes(
    env: Env,
    _: jclass,
    job: Job,
    key: Array<u8>,
    start: jint,
    length: jint,
) -> jlong {
    job.reply(|| key.with_key(env, start, length, |key| job.look_up(key)))
}

pub extern "system" fn lookup_in_place_address(_: Env, _: jclass) -> jlong {
    (lookup_in_place as *const ()).expose_provenance() as jlong
}

/// For a critical foreign call, during which the collector leaves the key's array where it is.
///
/// # Safety
/// `key` points to `length` bytes, and is not null.
unsafe extern "C" fn lookup_in_place(job: Job, key: *const u8, length: jlong) -> jlong {
    // SAFETY: the caller vouches for both. No index depends on the bytes, so a thread that
    // writes to the key meanwhile can change only its hash.
    let key = unsafe { std::slice::from_raw_parts(key, length as usize) };
    job.reply(|| job.look_up(key))
}

pub extern "system" fn lookup_integer(_: Env, _: jclass, job: Job, key: jlong) -> jlong {
    job.reply(|| job.look_up(key))
}

pub extern "system" fn xxh64(env: Env, _: jclass, key: Array<u8>) -> jlong {
    reply(|| fields([&shardwise::xxh64(key.read_all(env)?).to_be_bytes()[..]]))
}

pub extern "system" fn jump(_: Env, _: jclass, hash: u64, shards: jint) -> jlong {
    reply(|| shardwise::jump(hash, convert::shard_count(shards.into())?))
}

pub extern "system" fn shard_of_hash(_: Env, _: jclass, handle: Handle, hash: u64) -> jlong {
    reply(|| handle.with(|router| router.shard_of_hash(hash)))
}

pub extern "system" fn nothing(_: Env, _: jclass) {}

pub extern "system" fn panic(_: Env, _: jclass) -> jlong {
    reply::<jlong>(|| panic!("a deliberate panic"))
}
