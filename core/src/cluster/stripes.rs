//! The view in force and the count of open routes, behind a lock for each group of threads (lock
//! striping), so that threads which route at once share no cache line.
//!
//! A route reads the view and is counted under one lock. So every route is either counted before a
//! stripe takes the next view, or is made from that view.

use std::sync::{Arc, PoisonError};

use smallvec::SmallVec;

use super::{Mutex, MutexGuard};

pub(super) struct Stripes<V, const COUNT: usize>([Padded<Mutex<Stripe<V>>>; COUNT]);

/// Aligned to two cache lines, since processors fetch them in pairs.
#[repr(align(128))]
struct Padded<T>(T);

struct Stripe<V> {
    view: Arc<V>,
    /// The view's epoch.
    epoch: u64,
    /// A counter with no open route is free for another epoch or thread.
    /// The first three lie in the stripe's own cache lines. On the heap, two stripes' would share one.
    counters: SmallVec<[Counter; 3]>,
    /// Where the counter of the latest route stands. The next route most likely needs the same one.
    latest: usize,
}

/// Counts the open routes that one thread opened in one epoch. The thread matters only after a fork.
#[derive(Clone, Copy)]
struct Counter {
    epoch: u64,
    thread: usize,
    open_routes: u64,
}

/// No document has this epoch, so a counter that has it never holds the settled epoch back.
const NO_EPOCH: u64 = u64::MAX;

/// Every stripe's lock.
pub(super) struct AllLocked<'a, V>(Vec<MutexGuard<'a, Stripe<V>>>);

/// Ignores poisoning: nothing under these locks can panic half way through a change.
#[inline]
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<V, const COUNT: usize> Stripes<V, COUNT> {
    pub(super) fn new(epoch: u64, view: Arc<V>) -> Self {
        Self(std::array::from_fn(|_| {
            Padded(Mutex::new(Stripe {
                view: Arc::clone(&view),
                epoch,
                counters: SmallVec::new(),
                latest: 0,
            }))
        }))
    }

    /// The last stripe is the last to change, so no later route comes from an earlier view than this.
    pub(super) fn current(&self) -> Arc<V> {
        Arc::clone(&lock(&self.0[COUNT - 1].0).view)
    }

    /// The epoch of the [`current`](Self::current) view.
    pub(super) fn epoch(&self) -> u64 {
        lock(&self.0[COUNT - 1].0).epoch
    }

    #[inline]
    pub(super) fn read<R>(&self, thread: usize, read: impl FnOnce(&V) -> R) -> R {
        read(&lock(&self.0[thread % COUNT].0).view)
    }

    /// Counts a route as open if `route` succeeds, and gives the number of its counter.
    #[inline]
    pub(super) fn open<E>(
        &self,
        thread: usize,
        route: impl FnOnce(&Arc<V>) -> Result<(), E>,
    ) -> Result<u32, E> {
        let stripe = &mut *lock(&self.0[thread % COUNT].0);
        route(&stripe.view)?;
        Ok((stripe.count_route(thread) * COUNT + thread % COUNT) as u32)
    }

    /// Any thread may close a route. Gives false if the counter has no open route.
    #[inline]
    #[must_use]
    pub(super) fn close(&self, number: u32) -> bool {
        lock(&self.0[number as usize % COUNT].0).close_route(number as usize / COUNT)
    }

    /// As [`close`](Self::close), but it also gives false if it would have to wait for the lock.
    #[inline]
    #[must_use]
    pub(super) fn close_at_once(&self, number: u32) -> bool {
        let stripe = self.0[number as usize % COUNT].0.try_lock();
        stripe.is_ok_and(|mut stripe| stripe.close_route(number as usize / COUNT))
    }

    /// Calls must not overlap, and `epoch` must not fall.
    pub(super) fn publish(&self, epoch: u64, view: Arc<V>) {
        // Keeps the old view until no lock is held, since freeing a large ring takes a while.
        let _old = self.current();
        for Padded(stripe) in &self.0 {
            let stripe = &mut *lock(stripe);
            assert!(epoch >= stripe.epoch, "a cluster's epoch fell");
            stripe.epoch = epoch;
            stripe.view = Arc::clone(&view);
        }
    }

    /// A stripe's lowest epoch never falls, so the stripes need not be locked all at once.
    pub(super) fn settled_epoch(&self) -> u64 {
        let lowest = |Padded(stripe): &Padded<Mutex<Stripe<V>>>| lock(stripe).lowest_epoch();
        self.0.iter().map(lowest).fold(u64::MAX, u64::min)
    }

    pub(super) fn lock_all(&self) -> AllLocked<'_, V> {
        AllLocked(self.0.iter().map(|Padded(stripe)| lock(stripe)).collect())
    }
}

impl<V> AllLocked<'_, V> {
    /// Stops the routes that other threads opened from holding the settled epoch back. They can still
    /// be closed.
    pub(super) fn count_only(&mut self, thread: usize) {
        let counters = self.0.iter_mut().flat_map(|stripe| &mut stripe.counters);
        for counter in counters.filter(|counter| counter.thread != thread) {
            counter.epoch = NO_EPOCH;
        }
    }
}

impl<V> Stripe<V> {
    #[inline]
    fn close_route(&mut self, counter: usize) -> bool {
        let open = (self.counters.get_mut(counter)).filter(|counter| counter.open_routes > 0);
        open.map(|counter| counter.open_routes -= 1).is_some()
    }

    /// Gives the place of the counter that it added to.
    #[inline]
    fn count_route(&mut self, thread: usize) -> usize {
        match self.counters.get_mut(self.latest) {
            Some(latest) if (latest.epoch, latest.thread) == (self.epoch, thread) => {
                latest.open_routes += 1;
            }
            _ => {
                self.latest = self.counter_for(thread);
                self.counters[self.latest].open_routes += 1;
            }
        }
        self.latest
    }

    #[cold]
    fn counter_for(&mut self, thread: usize) -> usize {
        let epoch = self.epoch;
        let is_own = |counter: &Counter| (counter.epoch, counter.thread) == (epoch, thread);
        if let Some(own) = self.counters.iter().position(is_own) {
            return own;
        }
        let fresh = Counter {
            epoch,
            thread,
            open_routes: 0,
        };
        let free = self
            .counters
            .iter()
            .position(|counter| counter.open_routes == 0);
        match free {
            Some(index) => self.counters[index] = fresh,
            None => self.counters.push(fresh),
        }
        free.unwrap_or(self.counters.len() - 1)
    }

    fn lowest_epoch(&self) -> u64 {
        let open = self
            .counters
            .iter()
            .filter(|counter| counter.open_routes > 0);
        open.map(|counter| counter.epoch).fold(self.epoch, u64::min)
    }
}
