//! Routers that Java owns, by address.

use std::collections::BTreeSet;
use std::ffi::c_void;
use std::ops::Deref;
use std::sync::{Mutex, MutexGuard, PoisonError};

use jni_sys::{JavaVM, jclass, jlong};
use shardwise::Router;

use crate::arrays::Env;
use crate::closable_router::ClosableRouter;
use crate::held_memory::Held;
use crate::reply::{into_address, pointer};

/// A Java `long` that [`create`] returned. `Router.java` keeps its owner reachable during each
/// call, and it is freed once, when the owner is unreachable.
#[repr(transparent)]
pub struct Handle(pub jlong);

/// How many class loaders have the library, and the handles that they have not freed.
static IN_USE: Mutex<(usize, BTreeSet<jlong>)> = Mutex::new((0, BTreeSet::new()));

fn in_use() -> MutexGuard<'static, (usize, BTreeSet<jlong>)> {
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn create(router: Router, shares_with: Option<&Held>) -> jlong {
    let address = into_address(ClosableRouter::new(Held::new(router, shares_with)));
    in_use().1.insert(address);
    address
}

impl Deref for Handle {
    type Target = ClosableRouter;

    fn deref(&self) -> &ClosableRouter {
        // SAFETY: the address came from `create`, and is not freed during a call (see `Handle`).
        unsafe { &*pointer(self.0) }
    }
}

fn drop_router(address: jlong) {
    // SAFETY: the address came from `create`, and nothing uses it again (see `Handle`).
    drop(unsafe { Box::<ClosableRouter>::from_raw(pointer(address)) });
}

pub extern "system" fn close(_: Env, _: jclass, handle: Handle) {
    handle.close();
}

pub extern "system" fn free(_: Env, _: jclass, handle: Handle) {
    in_use().1.remove(&handle.0);
    drop_router(handle.0);
}

/// Notes that one more class loader has the library.
pub fn count_loader() {
    in_use().0 += 1;
}

/// Frees the routers that were collected along with their class loader.
#[unsafe(no_mangle)]
extern "system" fn JNI_OnUnload(_: *mut JavaVM, _: *mut c_void) {
    let (loaders, handles) = &mut *in_use();
    *loaders -= 1;
    if *loaders == 0 {
        std::mem::take(handles).into_iter().for_each(drop_router);
    }
}
