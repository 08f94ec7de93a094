//! Counts the memory of all routers and clusters, which Java's collector cannot see.

use std::ops::Deref;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use jni_sys::{jclass, jlong};
use shardwise::{Cluster, Router};

use crate::arrays::Env;

static HELD_BYTES: AtomicUsize = AtomicUsize::new(0);

/// Bytes that count until this is dropped.
struct Counted(usize);

impl Counted {
    fn new(bytes: usize) -> Self {
        HELD_BYTES.fetch_add(bytes, Relaxed);
        Self(bytes)
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        HELD_BYTES.fetch_sub(self.0, Relaxed);
    }
}

/// A router whose memory is counted. Its clones count once between them.
#[derive(Clone)]
pub struct Held {
    pub router: Router,
    own: Arc<Counted>,
    /// A ring counts once, for as long as any router has it.
    shared: Option<Arc<Counted>>,
}

impl Held {
    pub fn new(router: Router, shares_with: Option<&Held>) -> Self {
        let own = Arc::new(Counted::new(router.heap_bytes()));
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

/// A cluster whose memory is counted.
pub struct CountedCluster {
    cluster: Cluster,
    bytes: Mutex<Counted>,
}

impl CountedCluster {
    pub fn new(cluster: Cluster) -> Self {
        let bytes = Mutex::new(Counted::new(cluster.heap_bytes()));
        Self { cluster, bytes }
    }

    /// Call this after an update, which may have changed the cluster's size.
    pub fn recount(&self) {
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        *bytes = Counted::new(self.cluster.heap_bytes());
    }
}

impl Deref for CountedCluster {
    type Target = Cluster;

    fn deref(&self) -> &Cluster {
        &self.cluster
    }
}

pub extern "system" fn held_bytes(_: Env, _: jclass) -> jlong {
    HELD_BYTES.load(Relaxed) as jlong
}
