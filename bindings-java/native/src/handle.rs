//! Routers that Java owns, by address.
//!
//! A slot outlives its router. `close` empties the slot, and the router is dropped as soon as the
//! calls that are using it return; the slot itself goes only when the Java object is unreachable.
//! So a call that races with `close` finds a whole router or none, and readers share no counter.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arc_swap::ArcSwapOption;
use jni::sys::jlong;
use shardwise::{Error, Result, Router};

static HELD_BYTES: AtomicUsize = AtomicUsize::new(0);

/// The memory of all routers that are neither closed nor collected.
pub fn held_bytes() -> usize {
    HELD_BYTES.load(Ordering::Relaxed)
}

struct Held {
    router: Router,
    bytes: usize,
}

impl Drop for Held {
    fn drop(&mut self) {
        HELD_BYTES.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

type Slot = ArcSwapOption<Held>;

/// A Java `long` that [`create`] returned. `Router.java` keeps its owner reachable during each
/// call, and frees it once, when the owner is unreachable.
#[repr(transparent)]
pub struct Handle(jlong);

pub fn create(router: Router) -> jlong {
    let bytes = router.heap_bytes();
    HELD_BYTES.fetch_add(bytes, Ordering::Relaxed);
    let slot = Slot::new(Some(Arc::new(Held { router, bytes })));
    Box::into_raw(Box::new(slot)) as jlong
}

impl Handle {
    fn slot(&self) -> &Slot {
        // SAFETY: the address came from `create`, and is not freed during a call (see `Handle`).
        unsafe { &*(self.0 as *const Slot) }
    }

    #[inline(always)]
    pub fn with<T>(&self, read: impl FnOnce(&Router) -> Result<T>) -> Result<T> {
        match &*self.slot().load() {
            Some(held) => read(&held.router),
            None => Err(Error::closed()),
        }
    }

    pub fn close(&self) {
        self.slot().store(None);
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
