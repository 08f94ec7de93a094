//! The way in and out of every call: arguments, the guard against panics, and the result.

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use napi_sys::{self as sys, napi_callback_info, napi_env, napi_value};
use shardwise::{Error, ErrorCode, Result};

use super::value::{OK, Value};
use crate::reply::{LAST_ERROR, Reply};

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
