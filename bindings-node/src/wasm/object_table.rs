//! This instance's routers, or its one cluster. None is freed alone: `lib/backend/wasm.cjs` drops the
//! whole instance.

use std::cell::RefCell;

use shardwise::{Error, Result};

use super::Value;
use crate::object::Object;

thread_local! {
    static OBJECTS: RefCell<Vec<Object>> = const { RefCell::new(Vec::new()) };
}

pub fn with<R>(id: usize, read: impl FnOnce(&Object) -> Result<R>) -> Result<R> {
    OBJECTS.with_borrow(|objects| read(objects.get(id).ok_or_else(Error::closed)?))
}

pub fn insert(_owner: Value, object: Object) -> Result<u32> {
    OBJECTS.with_borrow_mut(|objects| {
        objects.push(object);
        Ok(objects.len() as u32 - 1)
    })
}

/// The JavaScript engine sees the size of an instance's memory for itself.
pub fn recount(_id: usize) {}
