//! Counts the memory of all routers, which Java's collector cannot see.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use jni_sys::{jclass, jlong};
use shardwise::Router;

use crate::arrays::Env;

static HELD_BYTES: AtomicUsize = AtomicUsize::new(0);

/// Bytes that count until this is dropped.
struct Counted(usize);

impl Drop for Counted {
    fn drop(&mut self) {
        HELD_BYTES.fetch_sub(self.0, Relaxed);
    }
}

/// A router whose memory is counted.
pub struct Held {
    pub router: Router,
    own: Arc<Counted>,
    /// A ring counts once, for as long as any router has it.
    shared: Option<Arc<Counted>>,
}

impl Held {
    pub fn new(router: Router, shares_with: Option<&Held>) -> Self {
        let own = Arc::new(Counted(router.heap_bytes()));
        HELD_BYTES.fetch_add(own.0, Relaxed);
        let shared = shares_with.map(|held| held.shared.as_ref().unwrap_or(&held.own).clone());
        Self {
            router,
            own,
            shared,
        }
    }

    pub fn bytes(&self) -> usize {
        self.own.0 + self.shared.as_ref().map_or(0, |shared| shared.0)
    }
}

pub extern "system" fn held_bytes(_: Env, _: jclass) -> jlong {
    HELD_BYTES.load(Relaxed) as jlong
}
