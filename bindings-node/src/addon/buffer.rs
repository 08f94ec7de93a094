//! The memory of typed arrays and buffers. No JavaScript runs while it is lent, so nothing can
//! resize or detach it.

use std::ptr::{NonNull, null_mut};
use std::slice;
use std::sync::atomic::{AtomicU8, Ordering};

use napi_sys::{self as sys, TypedarrayType};
use shardwise::Result;
use shardwise::internal::convert;

use super::value::{OK, Value};
use crate::arguments::{detached, short_output, wrong_output};

struct View<T> {
    start: *mut T,
    length: usize,
    is_shared: bool,
    is_detached: bool,
}

/// Passes the bytes of a `Uint8Array`, `DataView` or `ArrayBuffer` to `read`; `None` for another type.
pub fn with_bytes<R>(value: Value, read: impl FnOnce(&[u8]) -> R) -> Option<Result<R>> {
    let view = view::<u8>(value, TypedarrayType::uint8_array)?;
    if view.is_detached {
        return Some(Err(detached()));
    }
    if !view.is_shared {
        // SAFETY: only this thread's JavaScript could change the buffer, and none runs.
        let bytes = unsafe { slice::from_raw_parts(view.start, view.length) };
        return Some(Ok(read(bytes)));
    }
    // SAFETY: a SharedArrayBuffer never shrinks or moves. Other threads may write to it, so it is
    // seen as atomics and copied.
    let shared = unsafe { slice::from_raw_parts(view.start.cast::<AtomicU8>(), view.length) };
    Some(convert::zeroed(view.length).map(|mut copy| {
        for (to, from) in copy.iter_mut().zip(shared) {
            *to = from.load(Ordering::Relaxed);
        }
        read(&copy)
    }))
}

/// Lends `write` the `count` elements of a `Uint32Array` from `first` on.
pub fn with_output(
    array: Value,
    first: usize,
    count: usize,
    write: impl FnOnce(&mut [u32]) -> Result<()>,
) -> Result<()> {
    let view = view::<u32>(array, TypedarrayType::uint32_array).filter(|view| !view.is_shared);
    let view = view.ok_or_else(wrong_output)?;
    // SAFETY: no other thread has the array, no JavaScript runs, and the keys are copies.
    let whole = unsafe { slice::from_raw_parts_mut(view.start, view.length) };
    let part = whole.get_mut(first..first + count);
    write(part.ok_or_else(short_output)?)
}

/// A typed array of `element`, which is `T`. For bytes, a `DataView` or an `ArrayBuffer` too.
fn view<T>(value: Value, element: sys::napi_typedarray_type) -> Option<View<T>> {
    let ((env, raw), skip) = (value.raw(), null_mut());
    let (mut start, mut length, mut buffer, mut found) = (null_mut(), 0, raw, 0);
    let mut is_detached = false;
    // Only newer versions of Node can read a bare SharedArrayBuffer, so it is refused on all of them.
    let is_unshared = |buffer| {
        let mut is_array_buffer = false;
        // SAFETY: the handle is valid.
        unsafe { sys::napi_is_arraybuffer(env, buffer, &mut is_array_buffer) };
        is_array_buffer
    };
    // SAFETY: the handles are valid, another type only gives a status, and a null output is
    // skipped. `start` is the view's first byte, with its offset applied.
    unsafe {
        let (length, start, buffer) = (&mut length, &mut start, &mut buffer);
        let is_view = match sys::napi_get_typedarray_info(
            env, raw, &mut found, length, start, buffer, skip,
        ) {
            OK => found == element,
            _ if element != TypedarrayType::uint8_array => false,
            _ => {
                sys::napi_get_dataview_info(env, raw, length, start, buffer, skip) == OK
                    || (is_unshared(raw)
                        && sys::napi_get_arraybuffer_info(env, raw, start, length) == OK)
            }
        };
        if !is_view {
            return None;
        }
        if *length == 0 {
            sys::napi_is_detached_arraybuffer(env, *buffer, &mut is_detached);
        }
    }
    let start = NonNull::new(start.cast()).unwrap_or(NonNull::dangling());
    Some(View {
        start: start.as_ptr(),
        length,
        is_shared: !is_unshared(buffer),
        is_detached,
    })
}
