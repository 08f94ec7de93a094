//! What a call returns.
//!
//! It is a primitive, since filling an object or an array can run a prototype's setter; lists go as
//! JSON text or through the scratch array. A call that fails returns `undefined` and throws
//! nothing. JavaScript then asks `take_error` why, and builds the exception itself.

use std::cell::Cell;

use serde_json::json;
use shardwise::{Error, ErrorCode, Result, internal};

use crate::host::{Value, with_scratch};

/// The length of the array in which a call can leave a short list of numbers.
/// `lib/backend/wasm.cjs` has the same number.
pub const SCRATCH_WORDS: usize = 256;

pub enum Reply {
    Number(u32),
    BigInt(u64),
    Text(String),
}

impl Reply {
    pub fn json(reply: &internal::Reply) -> Self {
        Self::Text(serde_json::to_string(reply).expect("a reply holds no map"))
    }

    /// How many numbers were left in the scratch array, or else all of them as JSON.
    #[inline]
    pub fn list(scratch: Value, numbers: &[u32]) -> Result<Self> {
        if numbers.len() > SCRATCH_WORDS {
            return Ok(Self::Text(json!(numbers).to_string()));
        }
        with_scratch(scratch, numbers.len(), |words| {
            words.copy_from_slice(numbers);
            Ok(())
        })?;
        Ok(Self::Number(numbers.len() as u32))
    }
}

thread_local! {
    pub static LAST_ERROR: Cell<Option<Error>> = const { Cell::new(None) };
}

/// Why this thread's last failed call failed, as JSON.
pub fn take_error([]: [Value; 0]) -> Result<Reply> {
    let unknown = || Error::new(ErrorCode::Internal, "a native call failed");
    let error = LAST_ERROR.take().unwrap_or_else(unknown);
    let fields = json!([error.code().name(), error.to_string(), error.index()]);
    Ok(Reply::Text(fields.to_string()))
}
