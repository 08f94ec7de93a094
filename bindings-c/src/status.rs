//! Statuses, each thread's last error, and the guard that every fallible call runs in.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{self, AssertUnwindSafe};
use std::sync::LazyLock;

use shardwise::{Error, ErrorCode, Result};

use crate::text::c_string;

/// SHARDWISE_OK, or one of the SHARDWISE_ERROR_ numbers.
pub type Status = u32;

const OK: Status = 0;

#[derive(Default)]
struct LastError {
    message: CString,
    index: Option<usize>,
}

thread_local! {
    static LAST_ERROR: RefCell<LastError> = RefCell::default();
}

/// Runs `work`, turning its error or its panic into a status.
#[inline(always)]
pub(crate) fn guard(work: impl FnOnce() -> Result<()>) -> Status {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => OK,
        Ok(Err(error)) => record(error),
        Err(payload) => record(Error::from_panic(payload)),
    }
}

#[cold]
fn record(error: Error) -> Status {
    // A thread that is exiting may have lost its storage. The status still tells the cause.
    let _ = LAST_ERROR.try_with(|last| {
        last.replace(LastError {
            message: c_string(&error.to_string()),
            index: error.index(),
        })
    });
    error.code() as Status
}

/// The name of a status, as every language spells it: "ok", "invalid_shard_count" and so on, or
/// "unknown". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_status_name(status: Status) -> *const c_char {
    static NAMES: LazyLock<Vec<(Status, CString)>> = LazyLock::new(|| {
        let errors = ErrorCode::ALL.iter();
        let named = errors.map(|&code| (code as Status, c_string(code.name())));
        named.chain([(OK, c"ok".into())]).collect()
    });
    let found = NAMES.iter().find(|(number, _)| *number == status);
    found.map_or(c"unknown".as_ptr(), |(_, name)| name.as_ptr())
}

/// The message of this thread's latest failure, or "" if it has had none. The text is UTF-8, and
/// lasts until this thread fails again or ends.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_last_error_message() -> *const c_char {
    let message = LAST_ERROR.try_with(|last| last.borrow().message.as_ptr());
    message.unwrap_or(c"".as_ptr())
}

/// The index in its batch of the key that caused this thread's latest failure, or -1.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_last_error_index() -> isize {
    match LAST_ERROR.try_with(|last| last.borrow().index) {
        Ok(Some(index)) => index.cast_signed(),
        _ => -1,
    }
}

/// Lets tests show that a panic stops at the guard.
///
/// cbindgen:ignore
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_private_panic() -> Status {
    guard(|| panic!("a test asked for this panic"))
}
