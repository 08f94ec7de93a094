//! Keys that are made from typed columns.

use shardwise::internal::KeyWriter;
use shardwise::{Error, ErrorCode, Result};

use crate::pointer::{answer, array, out_array};
use crate::router::Handle;
use crate::status::Status;

/// One column of a key. Make it with a shardwise_column_ function, and leave its fields alone. It
/// borrows any bytes that it is given, and there is nothing to free.
#[repr(C)]
pub struct Column {
    kind: u32,
    nanoseconds: u32,
    number: i64,
    data: *const u8,
    len: usize,
}

const BYTES: u32 = 1;
const SIGNED: u32 = 2;
const UNSIGNED: u32 = 3;
const UUID: u32 = 4;
const DATE: u32 = 5;
const TIMESTAMP: u32 = 6;

/// Bytes, or text as UTF-8.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_column_bytes(data: *const u8, len: usize) -> Column {
    Column {
        data,
        len,
        ..Column::new(BYTES, 0)
    }
}

/// A signed integer, of any width.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_column_i64(value: i64) -> Column {
    Column::new(SIGNED, value)
}

/// An unsigned integer, of any width.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_column_u64(value: u64) -> Column {
    Column::new(UNSIGNED, value.cast_signed())
}

/// A UUID's 16 bytes, in the order in which its text has them, as in a uuid_t.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_column_uuid(data: *const u8) -> Column {
    Column {
        data,
        ..Column::new(UUID, 0)
    }
}

/// The date that is `days` after 1970-01-01, in the years 1 to 9999.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_column_date(days: i64) -> Column {
    Column::new(DATE, days)
}

/// An instant in the years 1 to 9999, as a struct timespec has it: seconds since 1970 in UTC, and
/// fewer than a second's nanoseconds more.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_column_timestamp(seconds: i64, nanoseconds: u32) -> Column {
    Column {
        nanoseconds,
        ..Column::new(TIMESTAMP, seconds)
    }
}

/// Writes the key that has these columns, which every call takes as it takes any other bytes.
/// `out_key_len` gets its length, and no terminator is added.
///
/// `router` is the one that will route the key, and refuses a count of columns that its key_type does
/// not have. It may be NULL, and then any count is taken.
///
/// A key needs at most 40 bytes for each column, and twice the length of any bytes. If it does not
/// fit in `out_len`, the call gives SHARDWISE_ERROR_INVALID_BUFFER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_key_from_columns(
    router: Option<&Handle>,
    columns: *const Column,
    count: usize,
    out: *mut u8,
    out_len: usize,
    out_key_len: *mut usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers, those in the columns too.
    unsafe {
        answer(out_key_len, || {
            let mut writer = KeyWriter::new();
            let columns = array(columns, count, "columns")?.iter();
            let wanted = router.and_then(|router| router.key_column_count());
            writer.columns(columns, wanted, |writer, column| column.write(writer))?;
            let (key, out) = (writer.key(), out_array(out, out_len)?);
            if out_len < key.len() {
                let message = format!("out has room for {out_len} bytes, not {}", key.len());
                return Err(Error::new(ErrorCode::InvalidBuffer, message));
            }
            for (slot, &byte) in out.iter_mut().zip(key) {
                slot.write(byte);
            }
            Ok(key.len())
        })
    }
}

impl Column {
    fn new(kind: u32, number: i64) -> Self {
        Column {
            kind,
            nanoseconds: 0,
            number,
            data: std::ptr::null(),
            len: 0,
        }
    }

    /// The column's pointer must keep the header's rules.
    unsafe fn write(&self, writer: &mut KeyWriter) -> Result<()> {
        match self.kind {
            // SAFETY: the caller vouches for `len` bytes.
            BYTES => writer.bytes(unsafe { array(self.data, self.len, "data") }?),
            SIGNED => writer.integer(self.number.into())?,
            UNSIGNED => writer.integer(self.number.cast_unsigned().into())?,
            UUID => {
                // SAFETY: the caller vouches for 16 bytes.
                let uuid: &[[u8; 16]] = unsafe { array(self.data.cast(), 1, "data") }?;
                writer.uuid(u128::from_be_bytes(uuid[0]));
            }
            DATE => writer.date(self.number)?,
            TIMESTAMP => writer.timestamp(self.number, self.nanoseconds)?,
            _ => {
                let message = "a column was not made by a shardwise_column_ function";
                return Err(Error::new(ErrorCode::InvalidBuffer, message));
            }
        }
        Ok(())
    }
}
