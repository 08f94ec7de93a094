//! The core's verdict on values that Java does not convert by itself.

use jni::objects::{JByteArray, JClass, JString};
use jni::sys::{jint, jlong};
use jni::{EnvUnowned, jni_mangle};
use shardwise::{Error, Key, convert};

use crate::arrays::{read_bytes, with_text};
use crate::guard::{attach, guard, guard_unowned};

/// Java passes -1 for a key that is not in a batch.
fn locate(error: Error, index: jint) -> Error {
    match usize::try_from(index) {
        Ok(index) => error.at_index(index),
        Err(_) => error,
    }
}

fn join(high: jlong, low: jlong) -> i128 {
    i128::from(high) << 64 | i128::from(low as u64)
}

#[jni_mangle("io.shardwise.Native")]
pub fn utf8<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    text: JString<'local>,
    length: jint,
    index: jint,
) -> JByteArray<'local> {
    guard_unowned(env, class, |env| {
        let bytes = with_text(env, &text, length, |bytes| {
            let mut copy = convert::zeroed(bytes.len())?;
            copy.copy_from_slice(bytes);
            Ok(copy)
        })
        .map_err(|error| locate(error, index))?;
        attach(env, |env| Ok(env.byte_array_from_slice(&bytes)?))
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn integer_key<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    high: jlong,
    low: jlong,
    index: jint,
) -> JByteArray<'local> {
    guard(env, class, |env| {
        let key = convert::integer_key(join(high, low)).map_err(|error| locate(error, index))?;
        Ok(key.with_bytes(|bytes| env.byte_array_from_slice(bytes))?)
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn hash<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    high: jlong,
    low: jlong,
) -> jlong {
    guard(env, class, |_| Ok(convert::hash(join(high, low))? as jlong))
}

#[jni_mangle("io.shardwise.Native")]
pub fn refuse_key<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    type_name: JByteArray<'local>,
    index: jint,
) -> JByteArray<'local> {
    guard(env, class, |env| {
        let type_name = read_bytes(env, &type_name)?;
        Err(locate(Error::key_type(String::from_utf8_lossy(&type_name)), index).into())
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn version<'local>(env: EnvUnowned<'local>, class: JClass<'local>) -> JByteArray<'local> {
    guard(env, class, |env| {
        Ok(env.byte_array_from_slice(shardwise::VERSION.as_bytes())?)
    })
}
