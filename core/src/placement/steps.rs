//! Counts the work of walking keys' orders, so that tests can bound its growth without a clock.

#[cfg(test)]
thread_local!(static STEPS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// Does nothing outside the core's own tests.
#[inline(always)]
pub(crate) fn count_one() {
    #[cfg(test)]
    STEPS.set(STEPS.get() + 1);
}

/// The steps that `work` takes on this thread.
#[cfg(test)]
pub(crate) fn taken_by<R>(work: impl FnOnce() -> R) -> u64 {
    let before = STEPS.get();
    work();
    STEPS.get() - before
}
