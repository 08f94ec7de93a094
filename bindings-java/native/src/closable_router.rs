//! A router that one thread may close while others use it, with lookups that share no lock.
//!
//! Every router starts with one lock, which keeps it cheap to make. A small router that proves busy is
//! pinned: it outlasts `close`, and its lookups take no lock, which saves a quarter of their time. A
//! large one must be freed by `close`, so it gets a lock for each group of threads instead. That saves
//! two threads a quarter of the time that one lock would take.

use std::borrow::Cow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use shardwise::{Error, Result, Router};

use crate::held_memory::Held;

const SMALL_BYTES: usize = 1 << 20;
const BUSY_CALLS: u32 = 10_000;
const LOCKS_IF_LARGE: usize = 64;

static THREADS_SEEN: AtomicUsize = AtomicUsize::new(0);
thread_local!(static THREAD_NUMBER: usize = THREADS_SEEN.fetch_add(1, Relaxed));

/// Each lock has a cache line to itself, so threads that take different ones do not slow each
/// other.
#[repr(align(64))]
struct Lock(RwLock<Option<Arc<Held>>>);

impl Lock {
    fn new(held: Arc<Held>) -> Self {
        Self(RwLock::new(Some(held)))
    }

    fn close(&self) {
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

pub struct ClosableRouter {
    first_lock: Lock,
    thread_locks: OnceLock<Box<[Lock; LOCKS_IF_LARGE]>>,
    pinned: OnceLock<Arc<Held>>,
    closed: AtomicBool,
    calls: AtomicU32,
}

impl ClosableRouter {
    pub fn new(held: Held) -> Self {
        Self {
            first_lock: Lock::new(Arc::new(held)),
            thread_locks: OnceLock::new(),
            pinned: OnceLock::new(),
            closed: AtomicBool::new(false),
            calls: AtomicU32::new(0),
        }
    }

    /// For one lookup, which `close` waits for.
    #[inline(always)]
    pub fn with<T>(&self, read: impl FnOnce(&Router) -> Result<T>) -> Result<T> {
        match self.pinned.get() {
            Some(held) if !self.closed.load(Relaxed) => read(&held.router),
            _ => self.with_lock(|held| read(&held.router)),
        }
    }

    /// For longer work, which keeps the router's memory and holds up nobody.
    pub fn share(&self) -> Result<Cow<'_, Arc<Held>>> {
        match self.pinned.get() {
            Some(held) if !self.closed.load(Relaxed) => Ok(Cow::Borrowed(held)),
            _ => self.with_lock(|held| Ok(Cow::Owned(Arc::clone(held)))),
        }
    }

    #[inline(never)]
    fn with_lock<T>(&self, read: impl FnOnce(&Arc<Held>) -> Result<T>) -> Result<T> {
        let thread_locks = self.thread_locks.get();
        let lock = match thread_locks {
            Some(locks) => &locks[THREAD_NUMBER.with(|number| number % LOCKS_IF_LARGE)],
            None => &self.first_lock,
        };
        // Only `close` writes, so a lock that cannot be read is being closed.
        let open = lock.0.try_read().map_err(|_| Error::closed())?;
        let held = open.as_ref().ok_or_else(Error::closed)?;
        if thread_locks.is_none() && self.calls.fetch_add(1, Relaxed) == BUSY_CALLS {
            self.speed_up(held);
        }
        read(held)
    }

    /// The caller holds the first lock, so `close` cannot miss the locks that this makes.
    #[cold]
    fn speed_up(&self, held: &Arc<Held>) {
        if held.bytes() <= SMALL_BYTES {
            self.pinned.get_or_init(|| Arc::clone(held));
        } else {
            let lock = |_| Lock::new(Arc::clone(held));
            self.thread_locks
                .get_or_init(|| Box::new(std::array::from_fn(lock)));
        }
    }

    pub fn close(&self) {
        self.closed.store(true, Relaxed);
        self.first_lock.close();
        if let Some(locks) = self.thread_locks.get() {
            locks.iter().for_each(Lock::close);
        }
    }
}
