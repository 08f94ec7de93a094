//! Maps a stream on several threads, in order and in bounded memory.

use std::hint::black_box;
use std::panic;
use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread::Builder;

use anyhow::{Context, Result};

/// Items that may wait before each worker, and after it.
const QUEUED: usize = 2;

/// Runs `work` on each item, and hands the results to `take` in the items' order.
///
/// Items are dealt to the workers in turn and collected in the same turn. The threads are not
/// scoped: when `take` fails, the one that reads may be waiting for input that never comes.
pub fn map_in_order<T: Send + 'static, U: Send + 'static>(
    items: impl Iterator<Item = T> + Send + 'static,
    threads: usize,
    work: impl Fn(T) -> U + Send + Sync + 'static,
    mut take: impl FnMut(U) -> Result<()>,
) -> Result<()> {
    const NO_THREAD: &str = "cannot start a thread; try fewer --threads";
    // Once glibc has freed one large block, it keeps the memory of each finished item for the
    // next. Otherwise it gives that back, and page faults take a quarter of the run.
    drop(black_box(Vec::<u8>::with_capacity(4 << 20)));
    let work = Arc::new(work);
    let (mut inboxes, mut outboxes, mut handles) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..threads {
        let (inbox, received) = sync_channel(QUEUED);
        let (done, outbox) = sync_channel(QUEUED);
        let work = Arc::clone(&work);
        let worker = move || {
            received
                .into_iter()
                .all(|item| done.send(work(item)).is_ok())
        };
        handles.push(Builder::new().spawn(worker).context(NO_THREAD)?);
        inboxes.push(inbox);
        outboxes.push(outbox);
    }
    let dealer = move || {
        items
            .zip(inboxes.iter().cycle())
            .all(|(item, to)| to.send(item).is_ok())
    };
    let dealer = Builder::new().spawn(dealer).context(NO_THREAD)?;

    for turn in (0..threads).cycle() {
        let Ok(result) = outboxes[turn].recv() else {
            // A thread that panicked must not pass for the end of the input.
            for handle in [handles.swap_remove(turn), dealer] {
                handle
                    .join()
                    .unwrap_or_else(|payload| panic::resume_unwind(payload));
            }
            break;
        };
        take(result)?;
    }
    Ok(())
}
