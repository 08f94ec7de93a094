//! Routers that Java owns, by address.

use jni::sys::jlong;
use shardwise::{Result, Router};

use crate::slot::Slot;

/// A Java `long` that [`create`] returned. `Router.java` keeps its owner reachable during each
/// call, and frees it once, when the owner is unreachable.
#[repr(transparent)]
pub struct Handle(jlong);

pub fn create(router: Router) -> jlong {
    Box::into_raw(Box::new(Slot::new(router))) as jlong
}

impl Handle {
    fn slot(&self) -> &Slot {
        // SAFETY: the address came from `create`, and is not freed during a call (see `Handle`).
        unsafe { &*(self.0 as *const Slot) }
    }

    #[inline(always)]
    pub fn with<T>(&self, read: impl FnOnce(&Router) -> Result<T>) -> Result<T> {
        self.slot().with(read)
    }

    pub fn close(&self) {
        self.slot().close();
    }

    pub fn free(self) {
        // SAFETY: the address came from `create`, and nothing uses it again (see `Handle`).
        drop(unsafe { Box::from_raw(self.0 as *mut Slot) });
    }
}

/// What a lookup computes: `Native.HASH`, `SHARD` or `ROUTE`.
#[repr(transparent)]
pub struct Job(i32);

/// The `long` beside a [`Job`]: a shard count for `SHARD`, a [`Handle`] for `ROUTE`.
#[repr(transparent)]
pub struct Operand(jlong);

pub enum Target {
    Hash,
    Shards(u32),
    Router(Handle),
}

impl Job {
    #[inline(always)]
    pub fn target(self, operand: Operand) -> Result<Target> {
        Ok(match self.0 {
            1 => Target::Shards(shardwise::convert::shard_count(operand.0.into())?),
            2 => Target::Router(Handle(operand.0)),
            _ => Target::Hash,
        })
    }
}
