//! The `long` that a native method returns, which `Reply.java` reads.
//!
//! It is a number from 0 up, the address of a list of byte strings, or, if negative, the
//! complement of the address of an error's list. Java makes the result or the exception.

use std::panic::{AssertUnwindSafe, catch_unwind};

use jni_sys::{jclass, jint, jlong};
use shardwise::internal::Reply;
use shardwise::{Error, Result};

use crate::arrays::{Array, Env};

const LARGEST_JAVA_ARRAY: usize = jint::MAX as usize - 8;

/// Runs the body of a native method.
#[inline(always)]
pub fn reply<T: Into<jlong>>(body: impl FnOnce() -> Result<T>) -> jlong {
    catch(body).map_or_else(failure, Into::into)
}

#[inline(always)]
pub fn catch<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| Err(Error::from_panic(panic)))
}

#[cold]
pub fn failure(error: Error) -> jlong {
    let index = error.index().map_or(u32::MAX, |index| index as u32);
    let code_and_index = numbers([error.code() as u32, index]);
    let list = fields([&code_and_index, error.to_string().as_bytes()]);
    // Java reads !0, which has no list, as a lack of memory.
    !list.unwrap_or(0)
}

/// Lays byte strings end to end, each after its length, until Java takes them.
pub fn fields<'a>(fields: impl IntoIterator<Item = &'a [u8]>) -> Result<jlong> {
    let mut bytes = Vec::new();
    for field in fields {
        let length = size_of::<jint>() + field.len();
        if bytes.len() + length > LARGEST_JAVA_ARRAY {
            return Err(Error::out_of_memory());
        }
        bytes.try_reserve(length)?;
        bytes.extend((field.len() as jint).to_be_bytes());
        bytes.extend(field);
    }
    Ok(keep(bytes))
}

/// The field that Java reads as an `int[]`.
pub fn numbers(numbers: impl IntoIterator<Item = u32>) -> Vec<u8> {
    numbers.into_iter().flat_map(u32::to_be_bytes).collect()
}

/// Writes to `out` and gives 0 if the numbers fill its `room`, and otherwise gives them as a field.
pub fn numbers_into(env: Env, all: &[u32], out: Array<jint>, room: jint) -> Result<jlong> {
    if all.len() != room as usize {
        return fields([&*numbers(all.iter().copied())]);
    }
    out.write(env, 0, all);
    Ok(0)
}

/// A flag or a number is the reply itself. Each is an epoch or a count, and so is below 2^63.
pub fn answer(reply: &Reply) -> Result<jlong> {
    match *reply {
        Reply::Nothing => Ok(0),
        Reply::Flag(flag) => Ok(flag.into()),
        Reply::Number(number) => Ok(number as jlong),
        _ => reply.to_bytes().map(keep),
    }
}

/// Keeps a reply's bytes until Java takes them.
pub fn keep(bytes: Vec<u8>) -> jlong {
    address_of(Box::into_raw(Box::new(bytes)))
}

/// Java gets an address divided by the size of a word. That frees the bits that mark a failure or a
/// job's kind.
pub fn address_of<T>(pointer: *const T) -> jlong {
    const { assert!(align_of::<T>() >= size_of::<usize>()) };
    (pointer as usize / size_of::<usize>()) as jlong
}

pub fn pointer<T>(address: jlong) -> *mut T {
    (address as usize * size_of::<usize>()) as *mut T
}

/// An address from [`keep`]. Java passes it to `take` once, and never after that.
#[repr(transparent)]
pub struct Fields(jlong);

pub extern "system" fn length(_: Env, _: jclass, list: Fields) -> jint {
    // SAFETY: see `Fields`.
    unsafe { &*pointer::<Vec<u8>>(list.0) }.len() as jint
}

pub extern "system" fn take(env: Env, _: jclass, list: Fields, to: Array<u8>) {
    // SAFETY: see `Fields`.
    to.write(env, &unsafe { Box::from_raw(pointer::<Vec<u8>>(list.0)) });
}
