//! Folds a stream on several threads, in order and in bounded memory.

use std::hint::black_box;
use std::iter::{Enumerate, Fuse};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;

use anyhow::{Context, Result};

/// Runs `work` on each item, and hands the results to `take` in the items' order.
///
/// A thread reads an item, works on it, and takes the result in its turn, so the data stays in one
/// core's cache. The threads are not scoped: when one fails, another may be waiting for input that
/// never comes.
pub fn fold_in_order<T, U, S: Send + 'static>(
    items: impl Iterator<Item = T> + Send + 'static,
    threads: usize,
    state: S,
    work: impl Fn(T) -> U + Send + Sync + 'static,
    take: impl Fn(&mut S, U) -> Result<()> + Send + Sync + 'static,
) -> Result<S> {
    // Once glibc has freed one large block, it keeps the memory of each finished item for the
    // next. Otherwise it gives that back, and page faults take a quarter of the run.
    drop(black_box(Vec::<u8>::with_capacity(4 << 20)));
    let shared = Arc::new(Shared {
        items: Mutex::new(items.enumerate().fuse()),
        turn: Mutex::new((0, Some(state))),
        turned: Condvar::new(),
        work,
        take,
    });
    let (finished, outcomes) = mpsc::channel();
    let started = (0..threads).try_for_each(|_| {
        let (shared, finished) = (Arc::clone(&shared), finished.clone());
        let run = move || finished.send(panic::catch_unwind(AssertUnwindSafe(|| shared.run())));
        thread::Builder::new().spawn(run).map(drop)
    });
    let outcome = started
        .context("cannot start a thread; try fewer --threads")
        .and_then(|()| {
            let mut outcomes = outcomes.iter().take(threads);
            outcomes
                .try_for_each(|outcome| outcome.unwrap_or_else(|cause| panic::resume_unwind(cause)))
        });
    // After a failure too, so that an unfinished file is dropped.
    let state = lock(&shared.turn).1.take();
    shared.turned.notify_all();
    outcome.map(|()| state.expect("only this function takes the state"))
}

struct Shared<I, S, W, K> {
    items: Mutex<Fuse<Enumerate<I>>>,
    /// The number of the item whose result is due, and the state until the run ends.
    turn: Mutex<(usize, Option<S>)>,
    turned: Condvar,
    work: W,
    take: K,
}

impl<I: Iterator, S, U, W: Fn(I::Item) -> U, K: Fn(&mut S, U) -> Result<()>> Shared<I, S, W, K> {
    fn run(&self) -> Result<()> {
        loop {
            let Some((number, item)) = lock(&self.items).next() else {
                return Ok(());
            };
            let result = (self.work)(item);
            let is_early =
                |(due, state): &mut (usize, Option<S>)| *due != number && state.is_some();
            let turn = self.turned.wait_while(lock(&self.turn), is_early);
            let (due, Some(state)) = &mut *turn.unwrap_or_else(PoisonError::into_inner) else {
                return Ok(());
            };
            (self.take)(state, result)?;
            *due += 1;
            self.turned.notify_all();
        }
    }
}

/// A panic reaches the caller by itself, so a poisoned lock adds nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
