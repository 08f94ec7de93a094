//! Many keys in one call.

use std::ops::Range;

use jni::objects::{JByteArray, JCharArray, JClass, JIntArray, JLongArray};
use jni::sys::{jdouble, jint};
use jni::{Env, EnvUnowned, jni_mangle};
use shardwise::{Keys, PackedKeys, convert};

use crate::arrays::{new_shards, read, read_first_bytes, write_shards};
use crate::guard::{Result, guard};
use crate::handle::{Handle, Job, Operand, Target};

/// Keys of one length, above 0, that lie end to end.
struct Run {
    bytes: Vec<u8>,
    length: usize,
}

impl Keys for Run {
    fn count(&self) -> usize {
        self.bytes.len() / self.length
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> shardwise::Result<R> {
        Ok(read(&self.bytes[index * self.length..][..self.length]))
    }

    fn equal_length_run(&self, indices: Range<usize>) -> Option<&[u8]> {
        self.bytes
            .get(indices.start * self.length..indices.end * self.length)
    }
}

/// Texts that lie end to end as UTF-16.
struct Texts {
    units: Vec<u16>,
    offsets: Vec<jint>,
}

impl Keys for Texts {
    fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> shardwise::Result<R> {
        let range = self.offsets[index] as usize..self.offsets[index + 1] as usize;
        convert::with_utf16(&self.units[range], read)
    }
}

impl Texts {
    /// If all the texts are ASCII, their offsets hold for their bytes too.
    fn ascii(&self) -> Option<Vec<u8>> {
        let all_bits = self.units.iter().fold(0, |bits, unit| bits | unit);
        (all_bits < 0x80).then(|| self.units.iter().map(|&unit| unit as u8).collect())
    }
}

fn place(target: Target, keys: &(impl Keys + ?Sized)) -> shardwise::Result<Vec<u32>> {
    match target {
        Target::Shards(shards) => shardwise::shard_many(keys, shards),
        Target::Router(handle) => handle.with(|router| router.shard_many(keys)),
        Target::Hash => unreachable!("there is no batch of hashes"),
    }
}

fn with_packed<T>(
    env: &Env,
    bytes: &JByteArray,
    offsets: &JIntArray,
    count: usize,
    use_keys: impl FnOnce(&PackedKeys<jint>) -> shardwise::Result<T>,
) -> Result<T> {
    let offsets = read(env, offsets, 0, count + 1)?;
    let bytes = read_first_bytes(env, bytes, offsets[count] as usize)?;
    Ok(use_keys(&PackedKeys::new(&bytes, &offsets))?)
}

#[jni_mangle("io.shardwise.Native")]
#[allow(clippy::too_many_arguments, reason = "JNI passes no slices")]
pub fn place_packed<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    job: Job,
    operand: Operand,
    bytes: JByteArray<'local>,
    offsets: JIntArray<'local>,
    out: JIntArray<'local>,
    start: jint,
    count: jint,
) {
    guard(env, class, |env| {
        let shards = with_packed(env, &bytes, &offsets, count as usize, |keys| {
            place(job.target(operand)?, keys)
        })?;
        write_shards(env, &out, start, &shards)
    })
}

#[jni_mangle("io.shardwise.Native")]
#[allow(clippy::too_many_arguments, reason = "JNI passes no slices")]
pub fn place_run<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    job: Job,
    operand: Operand,
    bytes: JByteArray<'local>,
    length: jint,
    out: JIntArray<'local>,
    start: jint,
    count: jint,
) {
    guard(env, class, |env| {
        let length = length as usize;
        let bytes = read_first_bytes(env, &bytes, count as usize * length)?;
        let shards = place(job.target(operand)?, &Run { bytes, length })?;
        write_shards(env, &out, start, &shards)
    })
}

#[jni_mangle("io.shardwise.Native")]
#[allow(clippy::too_many_arguments, reason = "JNI passes no slices")]
pub fn place_texts<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    job: Job,
    operand: Operand,
    units: JCharArray<'local>,
    offsets: JIntArray<'local>,
    out: JIntArray<'local>,
    start: jint,
    count: jint,
) {
    guard(env, class, |env| {
        let target = job.target(operand)?;
        let offsets = read(env, &offsets, 0, count as usize + 1)?;
        let units = read(env, &units, 0, offsets[count as usize] as usize)?;
        let texts = Texts { units, offsets };
        let placed = match texts.ascii() {
            Some(bytes) => place(target, &PackedKeys::new(&bytes, &texts.offsets)),
            None => place(target, &texts),
        };
        let shards = placed.map_err(|error| match error.index() {
            Some(index) => error.at_index(start as usize + index),
            None => error,
        })?;
        write_shards(env, &out, start, &shards)
    })
}

#[jni_mangle("io.shardwise.Native")]
#[allow(clippy::too_many_arguments, reason = "JNI passes no slices")]
pub fn place_integers<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    job: Job,
    operand: Operand,
    keys: JLongArray<'local>,
    out: JIntArray<'local>,
    start: jint,
    count: jint,
) {
    guard(env, class, |env| {
        let keys = read(env, &keys, start, count as usize)?;
        write_shards(env, &out, start, &place(job.target(operand)?, &keys)?)
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn assign<'local>(
    env: EnvUnowned<'local>,
    class: JClass<'local>,
    handle: Handle,
    bytes: JByteArray<'local>,
    offsets: JIntArray<'local>,
    count: jint,
    max_load: jdouble,
) -> JIntArray<'local> {
    guard(env, class, |env| {
        let shards = with_packed(env, &bytes, &offsets, count as usize, |keys| {
            handle.with(|router| router.assign(keys, max_load))
        })?;
        new_shards(env, &shards)
    })
}

#[jni_mangle("io.shardwise.Native")]
pub fn check_threads<'local>(env: EnvUnowned<'local>, class: JClass<'local>, threads: jint) {
    guard(env, class, |_| Ok(convert::thread_count(threads.into())?));
}
