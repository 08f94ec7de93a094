//! The three structs of Arrow's C data and stream interfaces, as the PyCapsule interface hands
//! them over. Their producer is trusted to follow that specification, and may be written in Python.
//!
//! arrow-rs has these structs. Its `arrow-data` and `arrow-schema` give two of them for 45% more
//! build time, and the stream needs `arrow-array`, which about doubles it.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::{mem, ptr, slice};

use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use shardwise::{Error, ErrorCode, Result};

use crate::interpreter::{call_into_python, without_gc};

/// An `errno`, and the producer's words for it.
pub type StreamError = (c_int, String);
type Release<T> = Option<unsafe extern "C-unwind" fn(*mut T)>;

#[repr(C)]
pub struct Schema {
    format: *const c_char,
    name: *const c_char,
    metadata: *const c_char,
    flags: i64,
    n_children: i64,
    children: *mut *mut Schema,
    dictionary: *mut Schema,
    release: Release<Self>,
    private_data: *mut c_void,
}

#[repr(C)]
pub struct Array {
    pub length: i64,
    pub null_count: i64,
    pub offset: i64,
    n_buffers: i64,
    n_children: i64,
    buffers: *mut *const u8,
    children: *mut *mut Array,
    dictionary: *mut Array,
    release: Release<Self>,
    private_data: *mut c_void,
}

#[repr(C)]
pub struct Stream {
    get_schema: unsafe extern "C-unwind" fn(*mut Self, *mut Schema) -> c_int,
    get_next: unsafe extern "C-unwind" fn(*mut Self, *mut Array) -> c_int,
    get_last_error: unsafe extern "C-unwind" fn(*mut Self) -> *const c_char,
    release: Release<Self>,
    private_data: *mut c_void,
}

/// A struct that its holder must release, and may move.
///
/// # Safety
/// A capsule named `CAPSULE` must point to a `Self`.
pub unsafe trait Exported: Sized {
    const CAPSULE: &CStr;
    fn release(&mut self) -> &mut Release<Self>;
}

macro_rules! exported {
    ($($exported:ty: $capsule:literal),*) => {$(
        // SAFETY: the PyCapsule interface gives these names to these structs.
        unsafe impl Exported for $exported {
            const CAPSULE: &CStr = $capsule;
            fn release(&mut self) -> &mut Release<Self> {
                &mut self.release
            }
        }
    )*};
}
exported!(Schema: c"arrow_schema", Array: c"arrow_array", Stream: c"arrow_array_stream");

/// Releases the struct when dropped.
pub struct Owned<T: Exported>(pub T);

// SAFETY: the interface lets any thread read and release a struct.
unsafe impl<T: Exported> Send for Owned<T> {}
// SAFETY: as above.
unsafe impl<T: Exported> Sync for Owned<T> {}

impl<T: Exported> Owned<T> {
    /// Moves the struct out of its capsule.
    pub fn take(capsule: &Bound<'_, PyAny>) -> Result<Self> {
        let pointer = without_gc(capsule.py(), || {
            let capsule = capsule.cast::<PyCapsule>().ok()?;
            capsule.pointer_checked(Some(T::CAPSULE)).ok()
        });
        // SAFETY: the capsule's name vouches for the type, and the GIL for sole access.
        let source = pointer.map(|pointer| unsafe { pointer.cast::<T>().as_mut() });
        let Some(source) = source.and_then(|source| source.release().is_some().then_some(source))
        else {
            let message = format_args!("expected an unused Arrow capsule named {:?}", T::CAPSULE);
            return Err(Error::new(ErrorCode::InvalidBuffer, message));
        };
        // SAFETY: the interface moves a struct by copying it and marking the source released.
        let moved = unsafe { ptr::read(source) };
        *source.release() = None;
        Ok(Self(moved))
    }
}

impl<T: Exported> Drop for Owned<T> {
    fn drop(&mut self) {
        if let Some(release) = *self.0.release() {
            // SAFETY: we own the struct, and it has not been released.
            call_into_python(release, |release| unsafe { release(&mut self.0) });
        }
    }
}

impl Owned<Stream> {
    pub fn schema(&mut self) -> Result<Owned<Schema>, StreamError> {
        self.fetch(self.0.get_schema)
    }

    pub fn arrays(&mut self) -> Result<Vec<Owned<Array>>, StreamError> {
        let mut arrays = Vec::new();
        while let array = self.fetch(self.0.get_next)?
            && array.0.release.is_some()
        {
            arrays.push(array);
        }
        Ok(arrays)
    }

    fn fetch<T: Exported>(
        &mut self,
        get: unsafe extern "C-unwind" fn(*mut Stream, *mut T) -> c_int,
    ) -> Result<Owned<T>, StreamError> {
        // SAFETY: `T` is a schema or an array, for which all zeroes mean a released struct.
        let mut fetched: T = unsafe { mem::zeroed() };
        // SAFETY: the stream is live, and the callback is its own.
        let errno = call_into_python(get, |get| unsafe { get(&mut self.0, &mut fetched) });
        if errno == 0 {
            return Ok(Owned(fetched));
        }
        // SAFETY: the last call failed, so this gives null or a C string that is still valid.
        let cause = call_into_python(self.0.get_last_error, |get| unsafe {
            get(&mut self.0).as_ref().map(|text| CStr::from_ptr(text))
        });
        let cause = cause.unwrap_or(c"no cause given");
        Err((errno, cause.to_string_lossy().into()))
    }
}

impl Schema {
    pub fn format(&self) -> &[u8] {
        // SAFETY: a live schema always has a format, a C string.
        unsafe { CStr::from_ptr(self.format) }.to_bytes()
    }

    /// A table is a struct too.
    pub fn is_struct(&self) -> bool {
        self.format() == b"+s"
    }

    pub fn children(&self) -> impl ExactSizeIterator<Item = &Self> {
        // SAFETY: `children` has `n_children` schemas, which live as long as this one.
        (0..self.n_children as usize).map(|index| unsafe { &**self.children.add(index) })
    }

    pub fn dictionary(&self) -> Option<&Self> {
        // SAFETY: null, or a schema that lives as long as this one.
        unsafe { self.dictionary.as_ref() }
    }

    pub fn extension_name(&self) -> Option<&[u8]> {
        let mut cursor = self.metadata.cast::<u8>();
        if cursor.is_null() {
            return None;
        }
        // SAFETY: metadata is an i32 count of pairs, then each key and value as an i32 length and
        // that many bytes. It lives as long as the schema.
        unsafe {
            let pairs = cursor.cast::<i32>().read_unaligned();
            cursor = cursor.add(4);
            let mut next = || {
                let length = cursor.cast::<i32>().read_unaligned() as usize;
                let text = slice::from_raw_parts(cursor.add(4), length);
                cursor = cursor.add(4 + length);
                text
            };
            let mut entries = (0..pairs).map(|_| (next(), next()));
            entries
                .find(|(key, _)| key == b"ARROW:extension:name")
                .map(|(_, name)| name)
        }
    }
}

impl Array {
    pub fn dictionary(&self) -> Option<&Self> {
        // SAFETY: null, or an array that lives as long as this one.
        unsafe { self.dictionary.as_ref() }
    }

    pub fn children(&self) -> impl ExactSizeIterator<Item = &Self> {
        // SAFETY: `children` has `n_children` arrays, which live as long as this one.
        (0..self.n_children as usize).map(|index| unsafe { &**self.children.add(index) })
    }

    pub fn buffer_count(&self) -> usize {
        self.n_buffers as usize
    }

    /// The first `length` bytes of a buffer, or `None` if the array does not have it.
    ///
    /// # Safety
    /// The interface gives no sizes: `length` must be one that the array's type implies.
    pub unsafe fn buffer(&self, index: usize, length: usize) -> Option<&[u8]> {
        if length == 0 {
            return Some(&[]);
        }
        if index >= self.buffer_count() || isize::try_from(length).is_err() {
            return None;
        }
        // SAFETY: `buffers` has `n_buffers` entries.
        let start = unsafe { *self.buffers.add(index) };
        // SAFETY: the caller vouches for the length, and the buffer lives until the release.
        (!start.is_null()).then(|| unsafe { slice::from_raw_parts(start, length) })
    }
}
