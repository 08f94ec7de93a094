//! The ways in which C describes a batch of keys.

use std::ffi::c_void;
use std::ptr;

use shardwise::{Error, ErrorCode, Key, Keys, PackedKeys, Result};

use crate::pointer::array;

/// One key of a batch.
#[repr(C)]
pub struct KeySlice {
    pub data: *const u8,
    pub len: usize,
}

// SAFETY: the bytes are only read, and the header forbids writing to them during a call.
unsafe impl Sync for KeySlice {}

/// A batch of keys that stay in the caller's memory. Make one with a shardwise_keys_ function, and
/// leave its fields alone. There is nothing to free.
#[repr(C)]
pub struct KeyBatch {
    form: u32,
    pub(crate) count: usize,
    items: *const c_void,
    bytes: *const u8,
    bytes_len: usize,
}

const PACKED: u32 = 1;
const SLICES: u32 = 2;
const SIGNED: u32 = 3;
const UNSIGNED: u32 = 4;

/// Keys that lie end to end. `offsets` has `count` + 1 elements, and key i is the bytes from
/// offsets[i] up to offsets[i + 1]. Offsets that fall, or run past `bytes_len`, make the call that
/// takes the batch give SHARDWISE_ERROR_INVALID_BUFFER.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_keys_packed(
    bytes: *const u8,
    bytes_len: usize,
    offsets: *const usize,
    count: usize,
) -> KeyBatch {
    KeyBatch {
        bytes,
        bytes_len,
        ..KeyBatch::new(PACKED, offsets, count)
    }
}

/// Keys that each lie anywhere.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_keys_slices(keys: *const KeySlice, count: usize) -> KeyBatch {
    KeyBatch::new(SLICES, keys, count)
}

/// Signed integer keys.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_keys_i64(keys: *const i64, count: usize) -> KeyBatch {
    KeyBatch::new(SIGNED, keys, count)
}

/// Unsigned integer keys.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_keys_u64(keys: *const u64, count: usize) -> KeyBatch {
    KeyBatch::new(UNSIGNED, keys, count)
}

impl KeyBatch {
    fn new<T>(form: u32, items: *const T, count: usize) -> Self {
        KeyBatch {
            form,
            count,
            items: items.cast(),
            bytes: ptr::null(),
            bytes_len: 0,
        }
    }

    /// Finds any bad key first, so that a batch never fails with its output half written.
    ///
    /// The batch's pointers must keep the header's rules for as long as the result is used.
    pub(crate) unsafe fn read(&self) -> Result<Batch<'_>> {
        let (items, count) = (self.items, self.count);
        // SAFETY: the constructor that set `form` took `items` with the type it is cast back to.
        unsafe {
            match self.form {
                PACKED | SLICES if count == 0 => Ok(Batch::Slices(&[])),
                PACKED => {
                    let bytes = array(self.bytes, self.bytes_len, "bytes")?;
                    let offsets = array(items.cast(), count.saturating_add(1), "offsets")?;
                    let keys = PackedKeys::new(bytes, offsets);
                    match ascend_to(offsets, bytes.len()) {
                        true => Ok(Batch::Packed(keys)),
                        false => checked(keys).map(Batch::Packed),
                    }
                }
                SLICES => checked(Batch::Slices(array(items.cast(), count, "keys")?)),
                SIGNED => array(items.cast(), count, "keys").map(Batch::Signed),
                UNSIGNED => array(items.cast(), count, "keys").map(Batch::Unsigned),
                _ => Err(Error::new(
                    ErrorCode::InvalidBuffer,
                    "keys was not made by a shardwise_keys_ function",
                )),
            }
        }
    }
}

/// Whether the offsets never fall, and end by `limit`. No length sets a word's top bit, so that bit
/// shows a fall: unlike a comparison, this is vectorised for every CPU.
fn ascend_to(offsets: &[usize], limit: usize) -> bool {
    let steps = offsets.iter().zip(&offsets[1..]);
    let bits = steps.fold(0, |bits, (&from, to)| bits | from | to.wrapping_sub(from));
    bits.cast_signed() >= 0 && offsets[offsets.len() - 1] <= limit
}

fn checked<K: Keys>(keys: K) -> Result<K> {
    for index in 0..keys.count() {
        keys.with_key(index, |_| ())
            .map_err(|error| error.at_index(index))?;
    }
    Ok(keys)
}

/// A `KeyBatch` as the core reads it. Only `KeyBatch::read` makes one. Where speed counts, hand
/// the core the `PackedKeys` itself: it then makes no choice of form for each key.
pub(crate) enum Batch<'a> {
    Packed(PackedKeys<'a, usize>),
    Slices(&'a [KeySlice]),
    Signed(&'a [i64]),
    Unsigned(&'a [u64]),
}

impl Keys for Batch<'_> {
    fn count(&self) -> usize {
        match self {
            Batch::Packed(keys) => keys.count(),
            Batch::Slices(keys) => keys.len(),
            Batch::Signed(keys) => keys.len(),
            Batch::Unsigned(keys) => keys.len(),
        }
    }

    #[inline(always)]
    fn with_key<R>(&self, index: usize, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        match self {
            Batch::Packed(keys) => keys.with_key(index, read),
            Batch::Slices(keys) => {
                // SAFETY: the caller of `KeyBatch::read` vouched for every key.
                unsafe { array(keys[index].data, keys[index].len, "data") }.map(read)
            }
            Batch::Signed(keys) => Ok(keys[index].with_bytes(read)),
            Batch::Unsigned(keys) => Ok(keys[index].with_bytes(read)),
        }
    }

    #[inline(always)]
    fn integer_at(&self, index: usize) -> Option<i128> {
        match self {
            Batch::Signed(keys) => keys.integer_at(index),
            Batch::Unsigned(keys) => keys.integer_at(index),
            Batch::Packed(_) | Batch::Slices(_) => None,
        }
    }
}
