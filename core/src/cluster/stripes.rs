//! The view in force and the count of open routes, behind a lock for each group of threads (lock
//! striping), so that threads which route at once share no cache line.
//!
//! A route reads the view and is counted under one lock. So every route is either counted before a
//! stripe takes the next view, or is made from that view.

use std::sync::{Arc, PoisonError};

use super::{Mutex, MutexGuard};

pub(super) struct Stripes<V, const COUNT: usize>([Padded<Mutex<Stripe<V>>>; COUNT]);

/// Processors fetch cache lines in pairs.
#[repr(align(128))]
struct Padded<T>(T);

struct Stripe<V> {
    view: Arc<V>,
    /// One for the view's epoch, and one for each earlier epoch that still has a route open.
    tallies: Vec<OpenRoutes>,
    /// Where the view's tally stands.
    current: usize,
}

#[derive(Clone, Copy)]
struct OpenRoutes {
    epoch: u64,
    open_routes: u64,
}

/// Every change under these locks is whole before anything can panic, so poison means nothing.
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
                tallies: vec![OpenRoutes { epoch, open_routes }],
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

    /// Counts a route as open if `route` succeeds, and gives the ticket that closes it.
    #[inline]
    pub(super) fn open<E>(
        &self,
        thread: usize,
        route: impl FnOnce(&V) -> Result<(), E>,
    ) -> Result<u32, E> {
        let stripe = &mut *lock(&self.0[thread % COUNT].0);
        route(&stripe.view)?;
        stripe.tallies[stripe.current].open_routes += 1;
        Ok((stripe.current * COUNT + thread % COUNT) as u32)
    }

    /// Any thread may close a route. The ticket comes through a binding, so it may be no route's.
    #[inline]
    pub(super) fn close(&self, ticket: u32) {
        let mut stripe = lock(&self.0[ticket as usize % COUNT].0);
        if let Some(tally) = stripe.tallies.get_mut(ticket as usize / COUNT) {
            tally.open_routes = tally.open_routes.saturating_sub(1);
        }
    }

    /// Calls must not overlap, and `epoch` must not fall.
    pub(super) fn publish(&self, epoch: u64, view: Arc<V>) {
        // Keeps the old view until no lock is held, since freeing a large ring takes a while.
        let _old = self.current();
        for Padded(stripe) in &self.0 {
            let stripe = &mut *lock(stripe);
            stripe.current = stripe.tally_for(epoch);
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
    fn tally_for(&mut self, epoch: u64) -> usize {
        if self.tallies[self.current].epoch == epoch {
            return self.current;
        }
        let open_routes = 0;
        let unused = self.tallies.iter().position(|tally| tally.open_routes == 0);
        match unused {
            Some(index) => self.tallies[index].epoch = epoch,
            None => self.tallies.push(OpenRoutes { epoch, open_routes }),
        }
        unused.unwrap_or(self.tallies.len() - 1)
    }

    fn lowest_epoch(&self) -> u64 {
        let open = self.tallies.iter().filter(|tally| tally.open_routes > 0);
        open.map(|tally| tally.epoch)
            .fold(self.tallies[self.current].epoch, u64::min)
    }
}
