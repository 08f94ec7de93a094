//! Arguments, as `lib/backend/wasm-arguments.cjs` writes them: a kind and a length of 32 bits each,
//! then that many bytes, padded to a multiple of eight.

use bytemuck::{cast_slice, pod_read_unaligned as read};
use shardwise::Result;

use crate::arguments::detached;
use crate::text::Copied;

const NUMBER: u32 = 0;
/// 128 bits, saturated.
const BIGINT: u32 = 1;
/// UTF-16.
const STRING: u32 = 2;
const BYTES: u32 = 3;
const DETACHED: u32 = 4;
/// The length of an unshared `Uint32Array`, as a number.
const OUTPUT: u32 = 5;
/// The name of any other type.
const OTHER: u32 = 6;
/// Its milliseconds, as a number.
const DATE: u32 = 7;
/// The elements of a key that is an array, each laid out as an argument is.
const COLUMNS: u32 = 8;

#[derive(Clone, Copy)]
pub struct Value<'call> {
    kind: u32,
    bytes: &'call [u8],
}

/// The first `N` arguments, padded with `undefined`.
pub fn read_all<const N: usize>(inbox: &[u8]) -> [Value<'_>; N] {
    let (mut values, kind, bytes) = (values_in(inbox), OTHER, b"undefined");
    std::array::from_fn(|_| values.next().unwrap_or(Value { kind, bytes }))
}

#[inline(always)]
fn values_in(mut inbox: &[u8]) -> impl Iterator<Item = Value<'_>> {
    std::iter::from_fn(move || {
        let (header, rest) = inbox.split_at_checked(8)?;
        let [kind, length]: [u32; 2] = read(header);
        let bytes = &rest[..length as usize];
        inbox = &rest[bytes.len().next_multiple_of(8)..];
        Some(Value { kind, bytes })
    })
}

impl<'call> Value<'call> {
    /// What `typeof` says, but `"null"` for null.
    pub fn type_name(self) -> &'call str {
        match self.kind {
            NUMBER => "number",
            BIGINT => "bigint",
            STRING => "string",
            OTHER => str::from_utf8(self.bytes).unwrap_or_default(),
            _ => "object",
        }
    }

    /// A number that `lib/` chose, such as a router's. Any other type gives an index that no table
    /// has.
    pub fn index(self) -> usize {
        self.number().map_or(usize::MAX, |index| index as usize)
    }

    pub fn number(self) -> Option<f64> {
        (self.kind == NUMBER).then(|| read(self.bytes))
    }

    pub fn bigint(self) -> Option<i128> {
        (self.kind == BIGINT).then(|| read(self.bytes))
    }

    /// A `Date`'s milliseconds since 1970, or NaN if it is invalid.
    pub fn date(self) -> Option<f64> {
        (self.kind == DATE).then(|| read(self.bytes))
    }

    /// The elements of a key that is an array.
    pub fn elements(self) -> Option<impl ExactSizeIterator<Item = Self>> {
        (self.kind == COLUMNS).then(|| Vec::from_iter(values_in(self.bytes)).into_iter())
    }

    pub(super) fn output_length(self) -> Option<usize> {
        (self.kind == OUTPUT).then(|| read::<f64>(self.bytes) as usize)
    }

    /// Copies a string's UTF-16 into `buffer` and gives its length; `None` for another type.
    pub fn copy_utf16(self, buffer: &mut [u16]) -> Option<Copied> {
        let units: &[u16] = (self.kind == STRING).then(|| cast_slice(self.bytes))?;
        Some(buffer.get_mut(..units.len()).map_or(Copied::Cut, |start| {
            start.copy_from_slice(units);
            Copied::Whole(units.len())
        }))
    }

    /// A string's UTF-8, with U+FFFD for each lone surrogate.
    pub fn lossy_utf8(self) -> Result<Vec<u8>> {
        Ok(String::from_utf16_lossy(cast_slice(self.bytes)).into_bytes())
    }
}

/// Passes the bytes of a `Uint8Array`, `DataView` or `ArrayBuffer` to `read`; `None` for another type.
pub fn with_bytes<R>(value: Value, read: impl FnOnce(&[u8]) -> R) -> Option<Result<R>> {
    match value.kind {
        BYTES => Some(Ok(read(value.bytes))),
        DETACHED => Some(Err(detached())),
        _ => None,
    }
}
