//! This instance's routers. None is freed alone: `lib/backend/wasm.cjs` drops the whole instance.

use std::cell::RefCell;

use shardwise::{Error, Result, Router};

use super::Value;

thread_local! {
    static ROUTERS: RefCell<Vec<Router>> = const { RefCell::new(Vec::new()) };
}

pub fn with<R>(id: usize, read: impl FnOnce(&Router) -> Result<R>) -> Result<R> {
    ROUTERS.with_borrow(|routers| read(routers.get(id).ok_or_else(Error::closed)?))
}

pub fn insert(_owner: Value, router: Router) -> Result<u32> {
    ROUTERS.with_borrow_mut(|routers| {
        routers.push(router);
        Ok(routers.len() as u32 - 1)
    })
}
