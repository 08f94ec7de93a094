//! The core's verdict on values that Java does not convert by itself.

use jni_sys::{jclass, jint, jlong};
use shardwise::Error;
use shardwise::internal::{convert, typed_keys};

use crate::arrays::{Array, Env};
use crate::reply::{failure, fields, keep, reply};

/// Java passes -1 for a key that is not in a batch.
fn locate(error: Error, index: jint) -> Error {
    match usize::try_from(index) {
        Ok(index) => error.at_index(index),
        Err(_) => error,
    }
}

fn join(high: jlong, low: u64) -> i128 {
    i128::from(high) << 64 | i128::from(low)
}

pub extern "system" fn check_hash(_: Env, _: jclass, high: jlong, low: u64) -> jlong {
    reply(|| convert::hash(join(high, low)).map(|_| 0))
}

pub extern "system" fn check_threads(_: Env, _: jclass, count: jint) -> jlong {
    reply(|| convert::thread_count(count.into()).map(|_| 0))
}

pub extern "system" fn refuse_text(_: Env, _: jclass, index: jint) -> jlong {
    failure(locate(Error::lone_surrogate(), index))
}

pub extern "system" fn write_keys(
    env: Env,
    _: jclass,
    keys: Array<u8>,
    length: jint,
    room: jint,
    columns: jint,
    first_index: jint,
) -> jlong {
    reply(|| {
        let write = |keys: &[u8]| typed_keys::write(keys, columns as usize, first_index.into());
        let written = keys.with_key(env, 0, length, write)?;
        if written.len() > room as usize {
            return Ok(keep(written));
        }
        keys.write(env, &written);
        Ok(0)
    })
}

pub extern "system" fn version(_: Env, _: jclass) -> jlong {
    reply(|| fields([shardwise::VERSION.as_bytes()]))
}
