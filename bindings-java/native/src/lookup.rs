//! One key at a time.

use std::hint::black_box;

use jni::objects::{JByteArray, JClass, JString};
use jni::sys::{jint, jlong};
use jni::{EnvUnowned, jni_mangle};
use shardwise::{Key, Result, convert};

use crate::arrays::{with_bytes, with_text};
use crate::guard::guard_unowned;
use crate::handle::{Handle, Job, Operand, Target};

#[inline(always)]
fn look_up(job: Job, operand: Operand, key: impl Key) -> Result<jlong> {
    Ok(match job.target(operand)? {
        Target::Hash => shardwise::xxh64(key) as jlong,
        Target::Shards(shards) => shardwise::shard(key, shards)?.into(),
        Target::Router(handle) => handle.with(|router| Ok(router.shard(key)))?.into(),
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn lookup_two_words<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    w0: jlong,
    w1: jlong,
    length: jint,
    operand: Operand,
    job: Job,
) -> jlong {
    guard_unowned(env, class, |_| {
        let words = [w0, w1].map(jlong::to_le_bytes);
        look_up(job, operand, &words.as_flattened()[..length as usize])
    })
}

#[jni_mangle("io.shardwise.Native")]
#[allow(clippy::too_many_arguments, reason = "the key travels in arguments")]
pub fn lookup_eight_words<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    w0: jlong,
    w1: jlong,
    length: jint,
    operand: Operand,
    job: Job,
    w2: jlong,
    w3: jlong,
    w4: jlong,
    w5: jlong,
    w6: jlong,
    w7: jlong,
) -> jlong {
    guard_unowned(env, class, |_| {
        // The JVM has just stored these one by one. Reading two at a time would stall.
        let words = [w0, w1, w2, w3, w4, w5, w6, w7].map(|word| black_box(word).to_le_bytes());
        look_up(job, operand, &words.as_flattened()[..length as usize])
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn lookup_bytes<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    job: Job,
    operand: Operand,
    key: JByteArray<'local>,
    start: jint,
    length: jint,
) -> jlong {
    guard_unowned(env, class, |env| {
        with_bytes(env, &key, start, length, |key| look_up(job, operand, key))
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn lookup_text<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    job: Job,
    operand: Operand,
    key: JString<'local>,
    length: jint,
) -> jlong {
    guard_unowned(env, class, |env| {
        with_text(env, &key, length, |key| look_up(job, operand, key))
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn lookup_integer<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    job: Job,
    operand: Operand,
    key: jlong,
) -> jlong {
    guard_unowned(env, class, |_| look_up(job, operand, key))
}

#[jni_mangle("io.shardwise.Native")]
pub fn jump<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    hash: jlong,
    shards: jint,
) -> jint {
    guard_unowned(env, class, |_| {
        shardwise::jump(hash as u64, convert::shard_count(shards.into())?)
    }) as jint
}

#[jni_mangle("io.shardwise.Native")]
pub fn shard_of_hash<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    handle: Handle,
    hash: jlong,
) -> jint {
    guard_unowned(env, class, |_| {
        handle.with(|router| router.shard_of_hash(hash as u64))
    }) as jint
}

#[jni_mangle("io.shardwise.Native")]
pub fn nothing<'local>(env: EnvUnowned<'local>, class: JClass<'local>) {
    guard_unowned(env, class, |_| -> Result<()> { Ok(()) })
}

#[jni_mangle("io.shardwise.Native")]
pub fn panic<'local>(env: EnvUnowned<'local>, class: JClass<'local>) {
    guard_unowned(env, class, |_| -> Result<()> {
        panic!("a deliberate panic")
    })
}
