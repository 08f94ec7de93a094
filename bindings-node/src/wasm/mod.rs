//! The host that is WebAssembly. The module imports nothing: `lib/backend/wasm-instance.cjs` writes
//! a call's arguments to the inbox, and reads text and shards from the outbox.

pub mod object_table;
mod value;

use std::cell::RefCell;
use std::panic;

use bytemuck::{cast_slice, cast_slice_mut};
use shardwise::internal::convert;
use shardwise::{Error, Result};

use crate::arguments::{short_output, wrong_output};
use crate::reply::{LAST_ERROR, Reply};
pub use value::{Value, with_bytes};

/// What a call returns, unless it is the reply's own number.
const FAILED: f64 = -1.0;
const TEXT: f64 = -2.0;
/// As decimal text.
const BIGINT: f64 = -3.0;

thread_local! {
    // This holds 64-bit words, not bytes, so that it is aligned for any argument.
    static INBOX: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
    /// The words, and how many of their bytes are in use.
    static OUTBOX: RefCell<(Vec<u32>, usize)> = const { RefCell::new((Vec::new(), 0)) };
}

/// Exports each function under its name. It is told how many bytes of the inbox are in use.
macro_rules! exports {
    (lookups { $($lookup:literal => $find:path,)* } calls { $($call:literal => $run:path,)* }) => {
        $(host::exports!($lookup, |[key, number]| host::look_up(key, number, $find));)*
        $(host::exports!($call, $run);)*
    };
    ($name:literal, $function:expr) => {
        const _: () = {
            #[unsafe(export_name = $name)]
            extern "C" fn export(used: usize) -> f64 {
                host::run(used, $function)
            }
        };
    };
}
pub(crate) use exports;

pub fn run<const N: usize>(used: usize, function: impl FnOnce([Value; N]) -> Result<Reply>) -> f64 {
    let reply = INBOX.with_borrow(|inbox| function(value::read_all(&cast_slice(inbox)[..used])));
    let returned = reply.and_then(|reply| match reply {
        Reply::Number(number) => Ok(number.into()),
        Reply::BigInt(number) => post(&number.to_string()).map(|()| BIGINT),
        Reply::Text(text) => post(&text).map(|()| TEXT),
    });
    returned.unwrap_or_else(|error| {
        LAST_ERROR.set(Some(error));
        FAILED
    })
}

pub fn look_up(key: Value, number: Value, find: fn(Value, i32) -> Result<usize>) -> Result<Reply> {
    let found = find(key, number.number().map_or(-1, |number| number as i32))?;
    Ok(Reply::Number(found as u32))
}

fn post(text: &str) -> Result<()> {
    let mut words = convert::zeroed::<u32>(text.len().div_ceil(4))?;
    cast_slice_mut(&mut words)[..text.len()].copy_from_slice(text.as_bytes());
    OUTBOX.set((words, text.len()));
    Ok(())
}

/// Has `write` fill the outbox, which JavaScript copies to `array` from `first` on.
pub fn with_output(
    array: Value,
    first: usize,
    count: usize,
    write: impl FnOnce(&mut [u32]) -> Result<()>,
) -> Result<()> {
    let length = array.output_length().ok_or_else(wrong_output)?;
    if length < first + count {
        return Err(short_output());
    }
    let mut shards = convert::zeroed(count)?;
    write(&mut shards)?;
    OUTBOX.set((shards, 4 * count));
    Ok(())
}

/// Here the scratch array is an output like any other.
pub fn with_scratch(
    scratch: Value,
    count: usize,
    write: impl FnOnce(&mut [u32]) -> Result<()>,
) -> Result<()> {
    with_output(scratch, 0, count, write)
}

/// A panic ends in a trap, and this leaves its message for `takeError`.
#[unsafe(export_name = "start")]
extern "C" fn start() {
    panic::set_hook(Box::new(|panic| {
        let text = panic.payload().downcast_ref::<String>().cloned();
        let text = text.or_else(|| Some(panic.payload().downcast_ref::<&str>()?.to_string()));
        LAST_ERROR.set(text.map(|text| Error::from_panic(Box::new(text))));
    }));
}

/// Makes the inbox this many words long, and says where it now is. Null if memory has run out.
#[unsafe(export_name = "growInbox")]
extern "C" fn grow_inbox(words: usize) -> *mut u64 {
    INBOX.with_borrow_mut(|inbox| {
        if inbox.try_reserve_exact(words - inbox.len()).is_err() {
            return std::ptr::null_mut();
        }
        inbox.resize(words, 0);
        inbox.as_mut_ptr()
    })
}

#[unsafe(export_name = "outboxStart")]
extern "C" fn outbox_start() -> *const u32 {
    OUTBOX.with_borrow(|(words, _)| words.as_ptr())
}

#[unsafe(export_name = "outboxBytes")]
extern "C" fn outbox_bytes() -> usize {
    OUTBOX.with_borrow(|&(_, bytes)| bytes)
}
