//! The view in force and the count of open routes, behind a lock for each group of threads (lock
//! striping), so that threads which route at once share no cache line.
//!
//! A route reads the view and is counted under one lock. So every route is either counted before a
//! stripe takes the next view, or is made from that view.

use std::sync::{Arc, PoisonError};

use super::{Mutex, MutexGuard};

pub(super) struct Stripes<V, const COUNT: usize>([Padded<Mutex<Stripe<V>>>; COUNT]);

/// Aligned to two cache lines, since processors fetch them in pairs.
#[repr(align(128))]
struct Padded<T>(T);

struct Stripe<V> {
    view: Arc<V>,
    /// One for the view's epoch, and one for each earlier epoch that still has a route open.
    counters: Vec<OpenRoutes>,
    /// Where the view's counter stands.
    current: usize,
}

#[derive(Clone, Copy)]
struct OpenRoutes {
    epoch: u64,
    open_routes: u64,
}

/// Ignores poisoning: nothing under these locks can panic half way through a change.
#[inline]
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<V, const COUNT: usize> Stripes<V, COUNT> {
    pub(super) fn new(epoch: u64, view: Arc<V>) -> Self {
        let open_routes = 0;
        Self(std::array::from_fn(|_| {
            Padded(Mutex::new(Stripe {
                view: Arc::clone(&view),
                counters: vec![OpenRoutes { epoch, open_routes }],
                current: 0,
            }))
        }))
    }

    /// The last stripe is the last to change, so no later route comes from an earlier view than this.
    pub(super) fn current(&self) -> Arc<V> {
        Arc::clone(&lock(&self.0[COUNT - 1].0).view)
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
        stripe.counters[stripe.current].open_routes += 1;
        Ok((stripe.current * COUNT + thread % COUNT) as u32)
    }

    /// Any thread may close a route. The number comes through a binding, so one that is out of
    /// range is ignored.
    #[inline]
    pub(super) fn close(&self, number: u32) {
        let mut stripe = lock(&self.0[number as usize % COUNT].0);
        if let Some(counter) = stripe.counters.get_mut(number as usize / COUNT) {
            counter.open_routes = counter.open_routes.saturating_sub(1);
        }
    }

    /// Calls must not overlap, and `epoch` must not fall.
    pub(super) fn publish(&self, epoch: u64, view: Arc<V>) {
        // Keeps the old view until no lock is held, since freeing a large ring takes a while.
        let _old = self.current();
        for Padded(stripe) in &self.0 {
            let stripe = &mut *lock(stripe);
            stripe.current = stripe.counter_for(epoch);
            stripe.view = Arc::clone(&view);
        }
    }

    /// A stripe's lowest epoch never falls, so the stripes need not be locked all at once.
    pub(super) fn settled_epoch(&self) -> u64 {
        let lowest = |Padded(stripe): &Padded<Mutex<Stripe<V>>>| lock(stripe).lowest_epoch();
        self.0.iter().map(lowest).fold(u64::MAX, u64::min)
    }
}

impl<V> Stripe<V> {
    fn counter_for(&mut self, epoch: u64) -> usize {
        if self.counters[self.current].epoch == epoch {
            return self.current;
        }
        let open_routes = 0;
        let unused = self
            .counters
            .iter()
            .position(|counter| counter.open_routes == 0);
        match unused {
            Some(index) => self.counters[index].epoch = epoch,
            None => self.counters.push(OpenRoutes { epoch, open_routes }),
        }
        unused.unwrap_or(self.counters.len() - 1)
    }

    fn lowest_epoch(&self) -> u64 {
        let open = self
            .counters
            .iter()
            .filter(|counter| counter.open_routes > 0);
        open.map(|counter| counter.epoch)
            .fold(self.counters[self.current].epoch, u64::min)
    }
}
