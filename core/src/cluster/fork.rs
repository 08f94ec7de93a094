//! Keeps a cluster usable in the child of a `fork`.
//!
//! A child has only the thread that forked. A lock that another thread held would stay locked for ever,
//! and a route that another thread had open would hold the settled epoch back for ever. So the forking
//! thread takes every lock first, and in the child it stops counting the other threads' requests.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard};

use super::lease::OpenLeases;
use super::stripes::{AllLocked, lock};
use super::view::View;
use super::{Cluster, Settings, thread_number};

type Registry = BTreeMap<usize, Arc<Cluster>>;

/// Every [`ForkSafeCluster`], by its address.
static CLUSTERS: Mutex<Registry> = Mutex::new(BTreeMap::new());

thread_local! {
    /// What this thread holds while it forks. With no destructor, it does not keep the library loaded.
    static HELD: Cell<Option<ManuallyDrop<Held>>> = const { Cell::new(None) };
}

/// A cluster for C and Python, whose programs fork.
pub struct ForkSafeCluster(Arc<Cluster>);

impl From<Cluster> for ForkSafeCluster {
    fn from(cluster: Cluster) -> Self {
        #[cfg(all(unix, not(miri)))]
        install_handlers();
        let cluster = Arc::new(cluster);
        lock(&CLUSTERS).insert(Arc::as_ptr(&cluster).addr(), Arc::clone(&cluster));
        Self(cluster)
    }
}

impl Drop for ForkSafeCluster {
    fn drop(&mut self) {
        lock(&CLUSTERS).remove(&Arc::as_ptr(&self.0).addr());
    }
}

impl Deref for ForkSafeCluster {
    type Target = Cluster;

    #[inline]
    fn deref(&self) -> &Cluster {
        &self.0
    }
}

/// The fields drop in this order, so no cluster can be freed while its locks are held.
struct Held {
    clusters: Vec<Locked<'static>>,
    _registry: MutexGuard<'static, Registry>,
}

struct Locked<'a> {
    _settings: MutexGuard<'a, Settings>,
    stripes: AllLocked<'a, View>,
    leases: MutexGuard<'a, OpenLeases>,
}

impl<'a> Locked<'a> {
    /// Takes the locks in the order in which an update and a lease take them.
    fn new(cluster: &'a Cluster) -> Self {
        Self {
            _settings: lock(&cluster.settings),
            stripes: cluster.stripes.lock_all(),
            leases: lock(&cluster.loads),
        }
    }
}

#[cfg(all(unix, not(miri)))]
fn install_handlers() {
    use std::sync::atomic::{AtomicBool, Ordering};

    type Handler = extern "C" fn();
    unsafe extern "C" {
        safe fn pthread_atfork(before: Handler, in_parent: Handler, in_child: Handler) -> i32;
    }
    // Not a `Once`, which a child would wait on for ever if the fork came while it ran.
    static IS_INSTALLED: AtomicBool = AtomicBool::new(false);
    if !IS_INSTALLED.swap(true, Ordering::Relaxed) {
        // It fails only for lack of memory. The next cluster then tries again.
        let status = pthread_atfork(before_fork, in_parent, in_child);
        IS_INSTALLED.store(status == 0, Ordering::Relaxed);
    }
}

extern "C" fn before_fork() {
    let registry = lock(&CLUSTERS);
    let clusters = registry.values().map(|cluster| {
        // SAFETY: the registry keeps the cluster alive, and `Held` unlocks the registry last.
        Locked::new(unsafe { &*Arc::as_ptr(cluster) })
    });
    HELD.set(Some(ManuallyDrop::new(Held {
        clusters: clusters.collect(),
        _registry: registry,
    })));
}

extern "C" fn in_parent() {
    drop(HELD.take().map(ManuallyDrop::into_inner));
}

extern "C" fn in_child() {
    let Some(mut held) = HELD.take().map(ManuallyDrop::into_inner) else {
        return;
    };
    for cluster in &mut held.clusters {
        cluster.stripes.count_only(thread_number());
        // Leases are not counted by thread, so the child starts with none.
        *cluster.leases = OpenLeases::default();
    }
}
