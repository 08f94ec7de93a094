//! Safe readers for a JavaScript value. None runs JavaScript, and none coerces.

use std::marker::PhantomData;
use std::ptr::null_mut;

use napi_sys as sys;
use shardwise::Result;
use shardwise::internal::convert;

use crate::text::Copied;

pub const OK: sys::napi_status = sys::Status::napi_ok;

/// An argument of the native call in progress.
#[derive(Clone, Copy)]
pub struct Value<'call> {
    env: sys::napi_env,
    raw: sys::napi_value,
    call: PhantomData<&'call ()>,
}

impl Value<'_> {
    /// # Safety
    ///
    /// `raw` is a value of `env` that stays valid for the chosen lifetime.
    pub unsafe fn new(env: sys::napi_env, raw: sys::napi_value) -> Self {
        let call = PhantomData;
        Self { env, raw, call }
    }

    pub fn raw(self) -> (sys::napi_env, sys::napi_value) {
        (self.env, self.raw)
    }

    /// What `typeof` says, but `"null"` for null.
    pub fn type_name(self) -> &'static str {
        let mut kind = sys::ValueType::napi_undefined;
        // SAFETY: `env` and `raw` are valid, as in every method here; see `new`.
        unsafe { sys::napi_typeof(self.env, self.raw, &mut kind) };
        match kind {
            sys::ValueType::napi_undefined => "undefined",
            sys::ValueType::napi_null => "null",
            sys::ValueType::napi_boolean => "boolean",
            sys::ValueType::napi_number => "number",
            sys::ValueType::napi_bigint => "bigint",
            sys::ValueType::napi_string => "string",
            sys::ValueType::napi_symbol => "symbol",
            sys::ValueType::napi_function => "function",
            _ => "object",
        }
    }

    /// A number that `lib/` chose, such as a router's. Any other type gives an index that no table
    /// has.
    #[inline]
    pub fn index(self) -> usize {
        let mut index = u32::MAX;
        // SAFETY: the handles are valid, and another type only gives a status.
        unsafe { sys::napi_get_value_uint32(self.env, self.raw, &mut index) };
        index as usize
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
        let Self { env, raw, .. } = self;
        let (mut sign, mut count, mut words) = (0, 2, [0; 2]);
        // SAFETY: the handles are valid, and Node writes at most `count` words.
        let status = unsafe {
            sys::napi_get_value_bigint_words(env, raw, &mut sign, &mut count, words.as_mut_ptr())
        };
        let magnitude = match (count, words) {
            (..=2, [low, high @ ..0x8000_0000_0000_0000]) => {
                i128::from(high) << 64 | i128::from(low)
            }
            _ => i128::MAX,
        };
        (status == OK).then_some(if sign == 0 { magnitude } else { -magnitude })
    }

    /// A `Date`'s milliseconds since 1970, or NaN if it is invalid.
    pub fn date(self) -> Option<f64> {
        let mut time = 0.0;
        // SAFETY: the handles are valid, and another type only gives a status.
        let status = unsafe { sys::napi_get_date_value(self.env, self.raw, &mut time) };
        (status == OK).then_some(time)
    }

    /// The elements of a key that is an array. `lib/keys.cjs` has made that array,
    /// with no getter or hole, so reading it runs no JavaScript.
    pub fn elements(self) -> Option<impl ExactSizeIterator<Item = Self>> {
        let mut length = 0;
        // SAFETY: the handles are valid, and another type only gives a status.
        let status = unsafe { sys::napi_get_array_length(self.env, self.raw, &mut length) };
        let element = move |index| {
            // In a worker that is being stopped this fails, and leaves the array, which is refused.
            let mut raw = self.raw;
            // SAFETY: the handles are valid, and the new one lasts as long as the call.
            unsafe { sys::napi_get_element(self.env, self.raw, index, &mut raw) };
            Self { raw, ..self }
        };
        (status == OK).then(|| (0..length).map(element))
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
}
