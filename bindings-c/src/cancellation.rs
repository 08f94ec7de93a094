//! Keeps pthread_cancel() from ending a thread under Rust's frames, which aborts the process.
//! Joining a batch's threads and seeding a hash table are both cancellation points.

// Miri has no pthread_setcancelstate().
#[cfg(all(target_os = "linux", not(miri)))]
pub(crate) fn postponed<T>(work: impl FnOnce() -> T) -> T {
    use std::ffi::c_int;

    const PTHREAD_CANCEL_DISABLE: c_int = 1;
    unsafe extern "C" {
        safe fn pthread_setcancelstate(state: c_int, previous: &mut c_int) -> c_int;
    }
    let mut previous = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut previous);
    let result = work();
    pthread_setcancelstate(previous, &mut 0);
    result
}

#[cfg(any(not(target_os = "linux"), miri))]
pub(crate) fn postponed<T>(work: impl FnOnce() -> T) -> T {
    work()
}
