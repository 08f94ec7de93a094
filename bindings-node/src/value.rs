//! Safe readers for a JavaScript value, on raw Node-API calls.
//!
//! napi's own conversions allocate for each string, replace a lone surrogate with U+FFFD and wrap
//! numbers. No reader here runs JavaScript, so nothing can resize or detach a buffer while it is read.

use std::marker::PhantomData;
use std::ptr::{NonNull, null_mut};
use std::slice;
use std::sync::atomic::{AtomicU8, Ordering};

use napi::bindgen_prelude::{BigInt, FromNapiValue};
use napi::{ValueType, sys};
use shardwise::{Error, ErrorCode, Result, convert};

const OK: sys::napi_status = sys::Status::napi_ok;

/// An argument of the native call in progress.
#[derive(Clone, Copy)]
pub struct Value<'call> {
    env: sys::napi_env,
    raw: sys::napi_value,
    call: PhantomData<&'call ()>,
}

impl FromNapiValue for Value<'_> {
    unsafe fn from_napi_value(env: sys::napi_env, raw: sys::napi_value) -> napi::Result<Self> {
        Ok(Self {
            env,
            raw,
            call: PhantomData,
        })
    }
}

impl Value<'_> {
    /// # Safety
    ///
    /// `raw` is a value of `env` that stays valid for the chosen lifetime.
    pub unsafe fn new(env: sys::napi_env, raw: sys::napi_value) -> Self {
        Self {
            env,
            raw,
            call: PhantomData,
        }
    }

    pub fn kind(self) -> ValueType {
        let mut kind = sys::ValueType::napi_undefined;
        // SAFETY: `env` and `raw` are valid, as in every method here; see `new`.
        unsafe { sys::napi_typeof(self.env, self.raw, &mut kind) };
        kind.into()
    }

    #[inline]
    pub fn number(self) -> Option<f64> {
        let mut number = 0.0;
        // SAFETY: the handles are valid, and another type only gives a status.
        let status = unsafe { sys::napi_get_value_double(self.env, self.raw, &mut number) };
        (status == OK).then_some(number)
    }

    /// A BigInt. One too wide for `i128` saturates, which every range check then refuses.
    pub fn bigint(self) -> Option<i128> {
        let (mut narrow, mut lossless) = (0, false);
        // SAFETY: the handles are valid, and another type only gives a status.
        let status = unsafe {
            sys::napi_get_value_bigint_uint64(self.env, self.raw, &mut narrow, &mut lossless)
        };
        if status != OK || lossless {
            return lossless.then_some(narrow.into());
        }
        // SAFETY: the handles are valid.
        let wide = unsafe { BigInt::from_napi_value(self.env, self.raw) }.ok()?;
        let (negative, magnitude, whole) = wide.get_u128();
        let magnitude = i128::try_from(magnitude)
            .ok()
            .filter(|_| whole)
            .unwrap_or(i128::MAX);
        Some(if negative { -magnitude } else { magnitude })
    }

    /// Copies a string's UTF-16 into `buffer` and gives its length; `None` for another type.
    #[inline]
    pub fn copy_utf16(self, buffer: &mut [u16]) -> Option<Copied> {
        let (start, room, mut length) = (buffer.as_mut_ptr(), buffer.len(), 0);
        // SAFETY: the handles are valid, and Node writes at most `room` units.
        let status = unsafe {
            sys::napi_get_value_string_utf16(self.env, self.raw, start, room, &mut length)
        };
        // The last unit holds a terminator, so a full buffer may mean that the text was cut.
        let copied = if length + 1 < room {
            Copied::Whole(length)
        } else {
            Copied::Cut
        };
        (status == OK).then_some(copied)
    }

    /// A string's UTF-8, with U+FFFD for each lone surrogate.
    pub fn lossy_utf8(self) -> Result<Vec<u8>> {
        let mut length = 0;
        // SAFETY: with a null buffer Node only reports the length.
        unsafe { sys::napi_get_value_string_utf8(self.env, self.raw, null_mut(), 0, &mut length) };
        let mut text = convert::zeroed::<u8>(length + 1)?;
        let start = text.as_mut_ptr().cast();
        // SAFETY: Node writes at most `text.len()` bytes.
        unsafe {
            sys::napi_get_value_string_utf8(self.env, self.raw, start, text.len(), &mut length)
        };
        text.truncate(length);
        Ok(text)
    }

    /// Passes the bytes of a `Uint8Array`, `DataView` or `ArrayBuffer` to `read`, which must not
    /// run JavaScript; `None` for another type.
    pub fn with_bytes<R>(self, read: impl FnOnce(&[u8]) -> R) -> Option<Result<R>> {
        let View {
            start,
            length,
            buffer,
        } = self.view()?;
        let start = NonNull::new(start).unwrap_or(NonNull::dangling()).as_ptr();
        let (mut unshared, mut detached) = (false, false);
        // SAFETY: `buffer` came from Node in this call.
        unsafe {
            sys::napi_is_arraybuffer(self.env, buffer, &mut unshared);
            if length == 0 {
                sys::napi_is_detached_arraybuffer(self.env, buffer, &mut detached);
            }
        }
        if detached {
            return Some(Err(Error::new(
                ErrorCode::InvalidBuffer,
                "the buffer is detached",
            )));
        }
        if unshared {
            // SAFETY: only this thread's JavaScript could change the buffer, and none runs.
            return Some(Ok(read(unsafe { slice::from_raw_parts(start, length) })));
        }
        // SAFETY: a SharedArrayBuffer never shrinks or moves. Other threads may write to it, so it
        // is seen as atomics and copied.
        let shared = unsafe { slice::from_raw_parts(start.cast::<AtomicU8>(), length) };
        Some(convert::zeroed(length).map(|mut copy| {
            for (to, from) in copy.iter_mut().zip(shared) {
                *to = from.load(Ordering::Relaxed);
            }
            read(&copy)
        }))
    }

    fn view(self) -> Option<View> {
        let Self { env, raw, .. } = self;
        let (mut start, mut length, mut buffer, mut element) = (null_mut(), 0, raw, 0);
        // SAFETY: the handles are valid, another type only gives a status, and a null output is
        // skipped. `start` is the view's first byte, with its offset applied.
        let found = unsafe {
            if sys::napi_get_typedarray_info(
                env,
                raw,
                &mut element,
                &mut length,
                &mut start,
                &mut buffer,
                null_mut(),
            ) == OK
            {
                element == sys::TypedarrayType::uint8_array
            } else {
                sys::napi_get_dataview_info(
                    env,
                    raw,
                    &mut length,
                    &mut start,
                    &mut buffer,
                    null_mut(),
                ) == OK
                    || sys::napi_get_arraybuffer_info(env, raw, &mut start, &mut length) == OK
            }
        };
        found.then_some(View {
            start: start.cast(),
            length,
            buffer,
        })
    }
}

pub enum Copied {
    Whole(usize),
    Cut,
}

struct View {
    start: *mut u8,
    length: usize,
    buffer: sys::napi_value,
}
