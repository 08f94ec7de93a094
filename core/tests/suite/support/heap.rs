//! An allocator that watches, and can starve or pause, one thread at a time.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Barrier;

#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub allocations: usize,
    /// Bytes taken in all.
    pub taken: usize,
    /// Bytes taken and not yet given back.
    pub held: isize,
    pub peak: isize,
    largest_allowed: usize,
}

thread_local! {
    static USAGE: Cell<Option<Usage>> = const { Cell::new(None) };
    static PAUSE: Cell<Option<(usize, &'static Barrier)>> = const { Cell::new(None) };
}

/// Runs `work`, during which any one allocation over `largest_allowed` bytes fails.
pub fn starved<R>(largest_allowed: usize, work: impl FnOnce() -> R) -> (R, Usage) {
    USAGE.set(Some(Usage {
        allocations: 0,
        taken: 0,
        held: 0,
        peak: 0,
        largest_allowed,
    }));
    let result = work();
    (result, USAGE.take().unwrap())
}

pub fn watched<R>(work: impl FnOnce() -> R) -> (R, Usage) {
    starved(usize::MAX, work)
}

/// This thread's next allocation of at least `bytes` waits at `barrier` twice.
#[allow(dead_code, reason = "not every test program pauses")]
pub fn pause_at(bytes: usize, barrier: &'static Barrier) {
    PAUSE.set(Some((bytes, barrier)));
}

struct Watcher;

#[global_allocator]
static WATCHER: Watcher = Watcher;

// SAFETY: every block comes from `System` and goes back to it; null reports a failure.
unsafe impl GlobalAlloc for Watcher {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if let Some((_, barrier)) = PAUSE.get().filter(|&(bytes, _)| layout.size() >= bytes) {
            PAUSE.set(None);
            barrier.wait();
            barrier.wait();
        }
        if let Some(mut usage) = USAGE.get() {
            if layout.size() > usage.largest_allowed {
                return std::ptr::null_mut();
            }
            usage.allocations += 1;
            usage.taken += layout.size();
            usage.held += layout.size() as isize;
            usage.peak = usage.peak.max(usage.held);
            USAGE.set(Some(usage));
        }
        // SAFETY: the caller's promises about `layout` are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let Some(mut usage) = USAGE.get() {
            usage.held -= layout.size() as isize;
            USAGE.set(Some(usage));
        }
        // SAFETY: `alloc` took this block from `System` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}
