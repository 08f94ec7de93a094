//! Copies between Java's arrays and ours. Nothing is pinned, so a long call never stalls the
//! collector, and an array that another thread writes to cannot change under the core.
//!
//! Java passes no null, and ranges that are in bounds. If one were not, the JVM would copy nothing
//! and throw.

use std::marker::PhantomData;

use jni_sys::{JNIEnv, JNINativeInterface__1_2, jint, jlong, jobject};
use shardwise::internal::PlainKey;
use shardwise::{Error, ErrorCode, Result};

/// Keys of up to this many bytes are read onto the stack.
const SHORT_KEY: usize = 256;

/// The JVM's interface for this call. Only the JVM makes one, as it does each [`Array`].
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Env(*mut JNIEnv);

impl Env {
    fn functions(&self) -> &JNINativeInterface__1_2 {
        // SAFETY: the JVM's table is valid during the call that it was passed to.
        unsafe { &(**self.0).v1_2 }
    }
}

/// A Java array.
#[repr(transparent)]
pub struct Array<T>(jobject, PhantomData<T>);

/// The type of a Java array's elements.
pub trait Element: Copy + Default {
    /// # Safety
    /// `to` has room for `length` elements.
    unsafe fn copy(env: Env, from: &Array<Self>, start: jint, length: jint, to: *mut Self);
}

macro_rules! element {
    ($element:ty, $get:ident) => {
        impl Element for $element {
            unsafe fn copy(env: Env, from: &Array<Self>, at: jint, count: jint, to: *mut $element) {
                // SAFETY: the function is the one for this type, and the caller gives the room.
                unsafe { (env.functions().$get)(env.0, from.0, at, count, to.cast()) }
            }
        }
    };
}
element!(u8, GetByteArrayRegion);
element!(i32, GetIntArrayRegion);
element!(i64, GetLongArrayRegion);

impl<T: Element> Array<T> {
    pub fn read(&self, env: Env, start: jint, length: jint) -> Result<Vec<T>> {
        let mut elements = Vec::new();
        elements.try_reserve_exact(length as usize)?;
        // SAFETY: there is room for `length` elements, and unless the JVM threw, it wrote them all.
        unsafe {
            T::copy(env, self, start, length, elements.as_mut_ptr());
            if (env.functions().ExceptionCheck)(env.0) {
                return Err(Error::new(ErrorCode::Internal, "a range is out of bounds"));
            }
            elements.set_len(length as usize);
        }
        Ok(elements)
    }

    /// As [`read`](Self::read), with no allocation for up to `FEW` elements.
    #[inline(always)]
    pub fn with_range<const FEW: usize, R>(
        &self,
        env: Env,
        start: jint,
        length: jint,
        use_range: impl FnOnce(&[T]) -> Result<R>,
    ) -> Result<R> {
        let (mut stack, heap);
        use_range(if length == 0 {
            &[]
        } else if length as usize <= FEW {
            stack = [T::default(); FEW];
            // SAFETY: there is room for `length` elements.
            unsafe { T::copy(env, self, start, length, stack.as_mut_ptr()) };
            &stack[..length as usize]
        } else {
            heap = self.read(env, start, length)?;
            &heap
        })
    }
}

impl Array<u8> {
    #[inline(always)]
    pub fn with_key<R>(
        &self,
        env: Env,
        start: jint,
        length: jint,
        use_key: impl FnOnce(&[u8]) -> Result<R>,
    ) -> Result<R> {
        self.with_range::<SHORT_KEY, R>(env, start, length, use_key)
    }

    /// A key that may be an integer. Then the array is null and `word` is the key; otherwise `word` is
    /// the array's length.
    #[inline(always)]
    pub fn with_plain_key<R>(
        &self,
        env: Env,
        word: jlong,
        use_key: impl FnOnce(&PlainKey<'_>) -> Result<R>,
    ) -> Result<R> {
        match self.0.is_null() {
            true => use_key(&PlainKey::Integer(word.into())),
            false => self.with_key(env, 0, word as jint, |key| use_key(&PlainKey::Bytes(key))),
        }
    }

    pub fn read_all(&self, env: Env) -> Result<Vec<u8>> {
        // SAFETY: this is an array.
        let length = unsafe { (env.functions().GetArrayLength)(env.0, self.0) };
        self.read(env, 0, length)
    }

    /// Does nothing if the array is null.
    pub fn write(&self, env: Env, bytes: &[u8]) {
        let (length, from) = (bytes.len() as jint, bytes.as_ptr().cast());
        if !self.0.is_null() {
            // SAFETY: this is a `byte[]`, and `from` has at least `length` bytes.
            unsafe { (env.functions().SetByteArrayRegion)(env.0, self.0, 0, length, from) }
        }
    }
}

impl Array<i32> {
    /// Shards are below 2^31, so they read the same as Java's `int`.
    pub fn write(&self, env: Env, start: jint, shards: &[u32]) {
        let (length, from) = (shards.len() as jint, shards.as_ptr().cast());
        // SAFETY: this is an `int[]`, and `from` has at least `length` elements.
        unsafe { (env.functions().SetIntArrayRegion)(env.0, self.0, start, length, from) }
    }
}
