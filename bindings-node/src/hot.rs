//! The calls that are made once a key, as raw Node-API callbacks.
//!
//! Crossing the boundary costs more than routing, so these skip napi-derive's bookkeeping, and only
//! keys are arguments: a number in and a number out go through a `Mailbox` that JavaScript shares,
//! which saves two Node-API calls a key. `collect` takes any number of arguments, which napi-derive
//! cannot express: keys spread as arguments arrive several times faster than by `napi_get_element`.

use std::ptr::null_mut;

use napi::bindgen_prelude::Object;
use napi::{Callback, Env, check_status, sys};
use napi_derive::napi;
use shardwise::{Result, convert};

use crate::error::throw_on_failure;
use crate::value::Value;
use crate::{arguments, batch, handles};

/// The most keys that one call of `collect` takes.
#[napi]
pub const CHUNK: u32 = 256;

/// `lib/hot.cjs` views this as an `Int32Array`.
#[repr(C)]
struct Mailbox {
    argument: i32,
    result: u32,
}

#[napi]
pub fn hot_functions(env: &Env) -> napi::Result<Object<'_>> {
    let callbacks: [(&str, Callback); 4] = [
        ("shard", shard),
        ("routerShard", router_shard),
        ("collect", collect),
        ("emptyCall", empty_call),
    ];
    let (mut mailbox, mut buffer) = (null_mut(), null_mut());
    // SAFETY: `env` is that of the call in progress.
    check_status!(unsafe {
        sys::napi_create_arraybuffer(env.raw(), size_of::<Mailbox>(), &mut mailbox, &mut buffer)
    })?;
    let mut exports = Object::new(env)?;
    exports.set("mailbox", buffer)?;
    for (name, callback) in callbacks {
        let (start, length, mut function) = (name.as_ptr().cast(), name.len() as isize, null_mut());
        // SAFETY: the name has that length, and `mailbox` lasts as long as the function; see below.
        check_status!(unsafe {
            sys::napi_create_function(
                env.raw(),
                start,
                length,
                Some(callback),
                mailbox,
                &mut function,
            )
        })?;
        // The function keeps the buffer alive, and nothing outside `lib/` can reach it to detach it.
        Object::from_raw(env.raw(), function).set("mailbox", buffer)?;
        exports.set(name, function)?;
    }
    Ok(exports)
}

unsafe extern "C" fn shard(env: sys::napi_env, info: sys::napi_callback_info) -> sys::napi_value {
    // SAFETY: Node calls this as one of the `hot_functions`.
    unsafe {
        call(env, info, |[key], _, shards| {
            let shards = convert::shard_count(shards.into())?;
            let hash = arguments::with_key(key, |key| shardwise::xxh64(key))?;
            Ok(shardwise::jump(hash, shards)? as usize)
        })
    }
}

unsafe extern "C" fn router_shard(
    env: sys::napi_env,
    info: sys::napi_callback_info,
) -> sys::napi_value {
    // SAFETY: Node calls this as one of the `hot_functions`.
    unsafe {
        call(env, info, |[key], _, id| {
            handles::with(id as u32, |router| {
                arguments::with_key(key, |key| router.shard(key) as usize)
            })
        })
    }
}

unsafe extern "C" fn collect(env: sys::napi_env, info: sys::napi_callback_info) -> sys::napi_value {
    // SAFETY: Node calls this as one of the `hot_functions`.
    unsafe {
        call::<{ CHUNK as usize }>(env, info, |keys, given, _| batch::collect(&keys[..given]))
    }
}

/// The benchmark's floor: what crossing the boundary costs.
extern "C" fn empty_call(_: sys::napi_env, _: sys::napi_callback_info) -> sys::napi_value {
    null_mut()
}

/// Runs `body` in the guard, on the first `N` arguments padded with `undefined`, the count of
/// arguments, and the mailbox's number. Its result goes to the mailbox; as a whole word it stays in
/// a register on the way, where a `Result<u32>` is copied through memory and stalls.
///
/// # Safety
///
/// `env` and `info` are those of a call in progress to one of the `hot_functions`.
#[inline]
unsafe fn call<const N: usize>(
    env: sys::napi_env,
    info: sys::napi_callback_info,
    body: impl for<'call> FnOnce([Value<'call>; N], usize, i32) -> Result<usize>,
) -> sys::napi_value {
    let (mut raw, mut given, mut data) = ([null_mut(); N], N, null_mut());
    // SAFETY: Node fills exactly `N` slots with values that live until the callback returns. `data`
    // is the mailbox, which V8 aligns for any typed array and only this thread uses.
    unsafe {
        sys::napi_get_cb_info(
            env,
            info,
            &mut given,
            raw.as_mut_ptr(),
            null_mut(),
            &mut data,
        );
        let (values, mailbox) = (raw.map(|raw| Value::new(env, raw)), data.cast::<Mailbox>());
        let argument = (*mailbox).argument;
        throw_on_failure(&Env::from_raw(env), || {
            (*mailbox).result = body(values, given, argument)? as u32;
            Ok(())
        });
    }
    null_mut()
}
