//! What a call returns.
//!
//! It is a primitive, since filling an object or an array can run a prototype's setter; lists go as
//! JSON text. A call that fails returns `undefined` and throws nothing. JavaScript then asks
//! `take_error` why, and builds the exception itself.

use std::cell::Cell;

use serde_json::json;
use shardwise::{Error, ErrorCode, Result, internal};

use crate::host::Value;

pub enum Reply {
    Number(u32),
    BigInt(u64),
    Text(String),
}

impl Reply {
    pub fn json(reply: &internal::Reply) -> Self {
        Self::Text(serde_json::to_string(reply).expect("a reply holds no map"))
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
