//! The way in and out of every call: arguments, the guard against panics, and the result.
//!
//! A call returns a primitive, since filling an object or an array can run a prototype's setter;
//! lists go as JSON text. A call that fails returns `undefined` and throws nothing. JavaScript then
//! asks `take_error` why, and builds the exception itself.

use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use napi_sys::{self as sys, napi_callback_info, napi_env, napi_value};
use serde_json::json;
use shardwise::{Error, ErrorCode, Result};

use crate::value::{OK, Value};

pub enum Reply {
    Number(u32),
    BigInt(u64),
    Text(String),
}

thread_local! {
    static LAST_ERROR: Cell<Option<Error>> = const { Cell::new(None) };
}

/// # Safety
///
/// `env` and `info` are those of a call in progress.
#[inline(always)]
pub unsafe fn run<const N: usize>(
    env: napi_env,
    info: napi_callback_info,
    function: impl FnOnce([Value; N]) -> Result<Reply>,
) -> napi_value {
    // SAFETY: the caller vouches for the handles, and Node copies the text.
    guard(|| unsafe {
        let mut result = null_mut();
        let status = match function(arguments(env, info).0)? {
            Reply::Number(number) => sys::napi_create_uint32(env, number, &mut result),
            Reply::BigInt(number) => sys::napi_create_bigint_uint64(env, number, &mut result),
            Reply::Text(text) => {
                let (start, length) = (text.as_ptr().cast(), text.len() as isize);
                sys::napi_create_string_utf8(env, start, length, &mut result)
            }
        };
        let too_long = || Error::new(ErrorCode::LimitExceeded, "the result is too long a string");
        (status == OK).then_some(result).ok_or_else(too_long)
    })
}

/// The first `N` arguments, padded with `undefined`, and the function's data.
///
/// # Safety
///
/// `env` and `info` are those of a call in progress, which the values must not outlive.
#[inline(always)]
pub unsafe fn arguments<'call, const N: usize>(
    env: napi_env,
    info: napi_callback_info,
) -> ([Value<'call>; N], *mut c_void) {
    let (mut raw, mut room, mut data, this) = ([null_mut(); N], N, null_mut(), null_mut());
    // SAFETY: Node fills exactly `N` slots.
    unsafe {
        sys::napi_get_cb_info(env, info, &mut room, raw.as_mut_ptr(), this, &mut data);
        (raw.map(|raw| Value::new(env, raw)), data)
    }
}

#[inline(always)]
pub fn guard(body: impl FnOnce() -> Result<napi_value>) -> napi_value {
    let error = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(result)) => return result,
        Ok(Err(error)) => error,
        Err(panic) => Error::from_panic(panic),
    };
    LAST_ERROR.set(Some(error));
    null_mut()
}

/// Why this thread's last failed call failed, as JSON.
pub fn take_error([]: [Value; 0]) -> Result<Reply> {
    let unknown = || Error::new(ErrorCode::Internal, "a native call failed");
    let error = LAST_ERROR.take().unwrap_or_else(unknown);
    let fields = json!([error.code().name(), error.to_string(), error.index()]);
    Ok(Reply::Text(fields.to_string()))
}
