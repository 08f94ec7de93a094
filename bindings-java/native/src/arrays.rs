//! Copies between Java's arrays and ours. Nothing is pinned, so a long call never stalls the
//! collector, and an array that another thread writes to cannot change under the core.
//!
//! Callers pass ranges that are in bounds. If one were not, the JVM would copy nothing and throw.

use jni::objects::{JByteArray, JIntArray, JObjectArray, JPrimitiveArray, JString, TypeArray};
use jni::sys::jint;
use jni::{Env, EnvUnowned};
use shardwise::convert::zeroed;

use crate::guard::Result;

/// Keys up to this many elements are read onto the stack.
const SHORT_KEY: usize = 256;

#[inline(always)]
fn with_scratch<T: Copy + Default, R>(
    length: jint,
    read: impl FnOnce(&mut [T]) -> shardwise::Result<R>,
) -> shardwise::Result<R> {
    let length = length as usize;
    let (mut stack, mut heap);
    read(if length <= SHORT_KEY {
        stack = [T::default(); SHORT_KEY];
        &mut stack[..length]
    } else {
        heap = zeroed(length)?;
        &mut heap
    })
}

/// Reads a key from part of a `byte[]`, in one JNI call where the crate's wrapper makes three.
#[inline(always)]
pub fn with_bytes<R>(
    env: &EnvUnowned,
    array: &JByteArray,
    start: jint,
    length: jint,
    read: impl FnOnce(&[u8]) -> shardwise::Result<R>,
) -> shardwise::Result<R> {
    with_scratch(length, |bytes: &mut [u8]| {
        let (env, to) = (env.as_raw(), bytes.as_mut_ptr().cast());
        // SAFETY: `env` is this call's own, Java passes no null array, and `to` has room for
        // `length` bytes.
        unsafe { ((**env).v1_2.GetByteArrayRegion)(env, array.as_raw(), start, length, to) };
        read(bytes)
    })
}

/// Reads the UTF-8 of a `String` of `length` chars.
#[inline(always)]
pub fn with_text<R>(
    env: &EnvUnowned,
    text: &JString,
    length: jint,
    read: impl FnOnce(&[u8]) -> shardwise::Result<R>,
) -> shardwise::Result<R> {
    with_scratch(length, |units: &mut [u16]| {
        let (env, to) = (env.as_raw(), units.as_mut_ptr());
        // SAFETY: `env` is this call's own, Java passes no null string, and `to` has room for
        // `length` units.
        unsafe { ((**env).v1_2.GetStringRegion)(env, text.as_raw(), 0, length, to) };
        shardwise::convert::with_utf16(units, read)?
    })
}

pub fn read<T: TypeArray + Default>(
    env: &Env,
    array: &JPrimitiveArray<T>,
    start: jint,
    length: usize,
) -> Result<Vec<T>> {
    let mut elements = zeroed(length)?;
    array.get_region(env, start, &mut elements)?;
    Ok(elements)
}

pub fn read_bytes(env: &Env, array: &JByteArray) -> Result<Vec<u8>> {
    read_first_bytes(env, array, array.len(env)?)
}

/// Most of a batch is these bytes, so they are not cleared first as the crate's wrapper would need.
pub fn read_first_bytes(env: &Env, array: &JByteArray, length: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::<u8>::new();
    bytes
        .try_reserve_exact(length)
        .map_err(shardwise::Error::from)?;
    let count = jint::try_from(length).expect("the length is that of part of a Java array");
    let (raw, to) = (env.get_raw(), bytes.as_mut_ptr().cast());
    // SAFETY: `env` is this call's own, Java passes no null array, and `to` has room for `count`.
    unsafe { ((**raw).v1_2.GetByteArrayRegion)(raw, array.as_raw(), 0, count, to) };
    if env.exception_check() {
        return Err(jni::errors::Error::JavaException.into());
    }
    // SAFETY: the JVM did not throw, so it wrote them all.
    unsafe { bytes.set_len(length) };
    Ok(bytes)
}

/// Shards are below 2^31, so they read the same as Java's `int`.
pub fn write_shards(env: &Env, array: &JIntArray, start: jint, shards: &[u32]) -> Result<()> {
    Ok(array.set_region(env, start, bytemuck::cast_slice(shards))?)
}

pub fn new_shards<'local>(env: &mut Env<'local>, shards: &[u32]) -> Result<JIntArray<'local>> {
    let array = JIntArray::new(env, shards.len())?;
    write_shards(env, &array, 0, shards)?;
    Ok(array)
}

/// Java's `byte[][]`.
pub type Fields<'local> = JObjectArray<'local, JByteArray<'local>>;

pub fn new_fields<'local>(env: &mut Env<'local>, fields: &[&[u8]]) -> Result<Fields<'local>> {
    let array = Fields::new(env, fields.len(), JByteArray::default())?;
    for (index, field) in fields.iter().enumerate() {
        let bytes = env.byte_array_from_slice(field)?;
        array.set_element(env, index, &bytes)?;
        env.delete_local_ref(bytes);
    }
    Ok(array)
}
