//! Statuses, each thread's last error, and the guard that every fallible call runs in.

use std::cell::{Cell, RefCell};
use std::ffi::c_char;
use std::panic::{self, AssertUnwindSafe};

use shardwise::{Error, ErrorCode, Result};

use crate::cancellation;

/// SHARDWISE_OK, or one of the SHARDWISE_ERROR_ numbers.
pub type Status = u32;

const OK: Status = 0;

/// The core cuts users' text short, which keeps its messages below this.
const MESSAGE_BYTES: usize = 2048;

// With no destructor, these outlast a thread's other storage, so exit handlers get their messages.
// Nor do they keep the library from being unloaded.
thread_local! {
    static MESSAGE: RefCell<[u8; MESSAGE_BYTES]> = const { RefCell::new([0; MESSAGE_BYTES]) };
    static INDEX: Cell<isize> = const { Cell::new(-1) };
}

/// Runs `work` to its end, turning its error or its panic into a status.
#[inline(always)]
pub(crate) fn guard(work: impl FnOnce() -> Result<()>) -> Status {
    cancellation::postponed(|| status_of(work))
}

/// `guard` for work that makes no system call, and so cannot be cancelled.
#[inline(always)]
pub(crate) fn status_of(work: impl FnOnce() -> Result<()>) -> Status {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => OK,
        Ok(Err(error)) => record(error),
        Err(payload) => record(Error::from_panic(payload)),
    }
}

#[cold]
pub(crate) fn record(error: Error) -> Status {
    let mut text = error.to_string();
    while text.len() >= MESSAGE_BYTES {
        text.pop();
    }
    text.push('\0');
    MESSAGE.with_borrow_mut(|message| message[..text.len()].copy_from_slice(text.as_bytes()));
    INDEX.set(error.index().map_or(-1, usize::cast_signed));
    error.code() as Status
}

/// The name of a status, as every language spells it: "ok", "invalid_shard_count" and so on, or
/// "unknown". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_status_name(status: Status) -> *const c_char {
    // Built by the compiler: a fork could leave a lazy table locked for ever.
    static NAMES: [[u8; 32]; ErrorCode::ALL.len()] = {
        let (mut names, mut index) = ([[0; 32]; ErrorCode::ALL.len()], 0);
        while index < names.len() {
            let name = ErrorCode::ALL[index].name().as_bytes();
            let (start, _) = names[index].split_at_mut(name.len());
            start.copy_from_slice(name);
            index += 1;
        }
        names
    };
    match ErrorCode::ALL
        .iter()
        .position(|&code| code as Status == status)
    {
        Some(index) => NAMES[index].as_ptr().cast(),
        None if status == OK => c"ok".as_ptr(),
        None => c"unknown".as_ptr(),
    }
}

/// The message of this thread's latest failure, or "" if it has had none. The text is UTF-8, and
/// lasts until this thread fails again or ends.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_last_error_message() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// The index in its batch of the key that caused this thread's latest failure, or -1.
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_last_error_index() -> isize {
    INDEX.get()
}

/// Lets tests show that a panic stops at the guard.
///
/// cbindgen:ignore
#[unsafe(no_mangle)]
pub extern "C" fn shardwise_private_panic() -> Status {
    guard(|| panic!("a test asked for this panic"))
}
