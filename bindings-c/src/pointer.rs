//! The only places where a caller's pointers are followed.
//!
//! Every function here needs its pointer to keep the header's rules: null, or valid for the
//! given length throughout the call.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::ptr;

use shardwise::{Error, ErrorCode, Result};

use crate::status::{Status, status_of};

#[inline(always)]
pub(crate) fn check_array<T>(data: *const T, len: usize, name: &str) -> Result<()> {
    if data.is_null() {
        return Err(Error::null_pointer(name));
    }
    if !data.is_aligned() || len > isize::MAX as usize / size_of::<T>() {
        return Err(impossible_array(name));
    }
    Ok(())
}

#[cold]
fn impossible_array(name: &str) -> Error {
    let message = format!("{name} is misaligned, or its length is more than memory can hold");
    Error::new(ErrorCode::InvalidBuffer, message)
}

#[inline(always)]
pub(crate) unsafe fn array<'a, T>(data: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(data, len, name)?;
    // SAFETY: checked to be non-null, aligned and of a possible size; the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(data, len) })
}

/// The caller's array may never have been written, so it is not yet a slice of `T`.
pub(crate) unsafe fn out_array<'a, T>(out: *mut T, len: usize) -> Result<&'a mut [MaybeUninit<T>]> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_array(out, len, "out")?;
    // SAFETY: as in `array`, and the header forbids an output array to overlap an input.
    Ok(unsafe { std::slice::from_raw_parts_mut(out.cast(), len) })
}

/// An output array that the core can write into.
pub(crate) fn zeroed(out: &mut [MaybeUninit<u32>]) -> &mut [u32] {
    out.fill(MaybeUninit::new(0));
    // SAFETY: every element was just written, and `MaybeUninit<u32>` is laid out as `u32` is.
    unsafe { &mut *(ptr::from_mut(out) as *mut [u32]) }
}

pub(crate) unsafe fn json_text<'a>(json: *const c_char, len: usize) -> Result<&'a [u8]> {
    // SAFETY: the caller vouches for the text.
    unsafe { array(json.cast(), len, "json") }
}

/// Reads a NUL-terminated part of a topology.
pub(crate) unsafe fn string<'a>(data: *const c_char, name: &str) -> Result<&'a str> {
    check_array(data, 1, name)?;
    // SAFETY: not null, and the header asks for a terminator.
    let text = unsafe { CStr::from_ptr(data) }.to_str();
    text.map_err(|_| Error::new(ErrorCode::InvalidTopology, format!("{name} is not UTF-8")))
}

/// Reads an array of NUL-terminated names.
pub(crate) unsafe fn strings<'a>(
    names: *const *const c_char,
    count: usize,
) -> Result<Vec<&'a str>> {
    // SAFETY: the caller vouches for the array.
    let names = unsafe { array(names, count, "names") }?;
    let mut strings = shardwise::internal::convert::zeroed(count)?;
    for (index, &name) in names.iter().enumerate() {
        // SAFETY: the caller vouches for each element.
        strings[index] = unsafe { string(name, &format!("names[{index}]")) }?;
    }
    Ok(strings)
}

/// Stores the result of `work` in `out`, if it succeeds. Work that does more than read a router or
/// route one key goes inside `cancellation::postponed`.
#[inline(always)]
pub(crate) unsafe fn answer<T>(out: *mut T, work: impl FnOnce() -> Result<T>) -> Status {
    status_of(|| {
        check_array(out, 1, "out")?;
        let value = work()?;
        // SAFETY: checked to be non-null and aligned; the caller vouches that it is writable.
        unsafe { out.write(value) };
        Ok(())
    })
}

/// `answer` for an array that a router lends, which is null if it is empty.
pub(crate) unsafe fn answer_array<'a, T: 'a>(
    out: *mut *const T,
    out_count: *mut usize,
    work: impl FnOnce() -> Result<&'a [T]>,
) -> Status {
    // SAFETY: `out_count` is checked as `out` is; the caller vouches that both are writable.
    unsafe {
        answer(out, || {
            check_array(out_count, 1, "out_count")?;
            let items = work()?;
            out_count.write(items.len());
            Ok(items.first().map_or(ptr::null(), |_| items.as_ptr()))
        })
    }
}

/// `answer` for a list of any length: `out` gets as many items as it has room for, and `out_count`
/// how many there are.
pub(crate) unsafe fn answer_list<T, I: ExactSizeIterator<Item = T>>(
    out: *mut T,
    out_len: usize,
    out_count: *mut usize,
    work: impl FnOnce() -> Result<I>,
) -> Status {
    // SAFETY: `out` is checked unless nothing is written there, and no index reaches `out_len`.
    unsafe {
        answer(out_count, || {
            if out_len > 0 {
                check_array(out, out_len, "out")?;
            }
            let items = work()?;
            let count = items.len();
            (0..out_len)
                .zip(items)
                .for_each(|(index, item)| out.add(index).write(item));
            Ok(count)
        })
    }
}

/// Writes all the results, or none if they do not fit.
pub(crate) fn fill<T>(
    out: &mut [MaybeUninit<T>],
    results: &[u32],
    convert: impl Fn(u32) -> T,
) -> Result<()> {
    let (room, count) = (out.len(), results.len());
    if room < count {
        let message = format!("out has room for {room} results, not {count}");
        return Err(Error::new(ErrorCode::InvalidBuffer, message));
    }
    for (slot, &result) in out.iter_mut().zip(results) {
        slot.write(convert(result));
    }
    Ok(())
}
