//! What a caller needs besides the header when this library is WebAssembly, as in the Go module
//! without cgo.

use std::cell::RefCell;
use std::{panic, ptr};

use shardwise::Error;

use crate::status::record;

thread_local! {
    // This holds 64-bit words, not bytes, so that it is aligned for any argument.
    static SCRATCH: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

/// A panic in WebAssembly ends in a trap, which carries no message. This hook saves the message as
/// the last error before that.
#[unsafe(no_mangle)]
extern "C" fn shardwise_private_start() {
    panic::set_hook(Box::new(|panic| {
        let text = panic.payload().downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.payload().downcast_ref::<&str>().copied());
        record(Error::from_panic(Box::new(
            text.unwrap_or("a panic").to_owned(),
        )));
    }));
}

/// Replaces the memory in which the caller puts arguments and outputs. Null if there is no room.
#[unsafe(no_mangle)]
extern "C" fn shardwise_private_scratch(bytes: usize) -> *mut u64 {
    SCRATCH.with_borrow_mut(|scratch| {
        *scratch = Vec::new();
        match scratch.try_reserve_exact(bytes.div_ceil(8)) {
            Ok(()) => scratch.as_mut_ptr(),
            Err(_) => ptr::null_mut(),
        }
    })
}
