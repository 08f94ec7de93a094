//! Saves a lookup a fifth to a third of its time, by leaving out two calls of Node-API. The
//! lookup's number and its result go through memory that `lib/backend/addon.cjs` shares, and only
//! the key is an argument. The scratch array is there too, since Node-API takes as long as a lookup
//! to say where a typed array is.

use std::ffi::c_void;
use std::ptr::null_mut;

use napi_sys::{self as sys, napi_callback_info, napi_env, napi_value};
use shardwise::Result;

use super::call;
use super::value::{OK, Value};
use crate::arguments::short_output;
use crate::reply::SCRATCH_WORDS;

#[repr(C)]
struct Mailbox {
    argument: i32,
    result: u32,
    scratch: [u32; SCRATCH_WORDS],
}

/// Lends `write` the start of the scratch array. `id` is the library's export `scratchId`.
#[inline]
pub fn with_scratch(
    id: Value,
    count: usize,
    write: impl FnOnce(&mut [u32]) -> Result<()>,
) -> Result<()> {
    let ((env, raw), mut memory) = (id.raw(), null_mut());
    // SAFETY: the handles are valid, and another type leaves the pointer null. The only external
    // that `lib/` passes holds memory from `create`, which only this thread uses, and no JavaScript
    // runs meanwhile.
    let mailbox = unsafe {
        sys::napi_get_value_external(env, raw, &mut memory);
        memory.cast::<Mailbox>().as_mut()
    };
    let words = mailbox.and_then(|mailbox| mailbox.scratch.get_mut(..count));
    write(words.ok_or_else(short_output)?)
}

/// The mailbox's memory, which lasts as long as `env`, and its `ArrayBuffer`.
///
/// # Safety
///
/// `env` is that of a call in progress.
pub unsafe fn create(env: napi_env) -> Option<(*mut c_void, napi_value)> {
    let (mut memory, mut buffer) = (null_mut(), null_mut());
    // SAFETY: the caller vouches for `env`. Nothing outside `lib/` gets the buffer to detach it.
    let created = unsafe {
        sys::napi_create_arraybuffer(env, size_of::<Mailbox>(), &mut memory, &mut buffer) == OK
            && sys::napi_create_reference(env, buffer, 1, &mut null_mut()) == OK
    };
    created.then_some((memory, buffer))
}

/// Only success writes a result. The result is a `usize` because the compiler returns that in a
/// register, but a `u32` through memory.
///
/// # Safety
///
/// `env` and `info` are those of a call in progress, whose data is the memory from [`create`].
#[inline(always)]
pub unsafe fn run(
    env: napi_env,
    info: napi_callback_info,
    lookup: impl FnOnce(Value, i32) -> Result<usize>,
) -> napi_value {
    // SAFETY: V8 aligns the memory for any typed array, and only this thread uses it.
    unsafe {
        let ([key], data) = call::arguments(env, info);
        let mailbox = &mut *data.cast::<Mailbox>();
        call::guard(|| {
            mailbox.result = lookup(key, mailbox.argument)? as u32;
            Ok(null_mut())
        })
    }
}
