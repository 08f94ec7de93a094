//! A router that one thread may close while others use it.
//!
//! `close` empties the slot, and the router is dropped as soon as the calls that are using it
//! return. The slot itself goes only when the Java object is unreachable, so a call that races
//! with `close` finds a whole router or none.
//!
//! Announcing a call takes two atomic operations, a third of a lookup's time. So a small router
//! that proves busy is pinned: it stays until the slot goes, and calls need no announcing.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, OnceLock};

use arc_swap::ArcSwapOption;
use shardwise::{Error, Result, Router};

const SMALL_BYTES: usize = 1 << 20;
const BUSY_CALLS: u32 = 10_000;

static HELD_BYTES: AtomicUsize = AtomicUsize::new(0);

/// The memory of all routers that have not been dropped.
pub fn held_bytes() -> usize {
    HELD_BYTES.load(Relaxed)
}

struct Held {
    router: Router,
    bytes: usize,
}

impl Drop for Held {
    fn drop(&mut self) {
        HELD_BYTES.fetch_sub(self.bytes, Relaxed);
    }
}

#[derive(Default)]
pub struct Slot {
    open: ArcSwapOption<Held>,
    pinned: OnceLock<Arc<Held>>,
    closed: AtomicBool,
    calls: AtomicU32,
}

impl Slot {
    pub fn new(router: Router) -> Self {
        let bytes = router.heap_bytes();
        HELD_BYTES.fetch_add(bytes, Relaxed);
        Self {
            open: ArcSwapOption::from_pointee(Held { router, bytes }),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn with<T>(&self, read: impl FnOnce(&Router) -> Result<T>) -> Result<T> {
        match self.pinned.get() {
            Some(held) if !self.closed.load(Relaxed) => read(&held.router),
            _ => self.with_announced(read),
        }
    }

    #[inline(never)]
    fn with_announced<T>(&self, read: impl FnOnce(&Router) -> Result<T>) -> Result<T> {
        let open = self.open.load();
        let held = open.as_ref().ok_or_else(Error::closed)?;
        if held.bytes <= SMALL_BYTES && self.calls.fetch_add(1, Relaxed) == BUSY_CALLS {
            self.pinned.get_or_init(|| Arc::clone(held));
        }
        read(&held.router)
    }

    pub fn close(&self) {
        self.closed.store(true, Relaxed);
        self.open.store(None);
    }
}
