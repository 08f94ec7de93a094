//! Routers and clusters that Java owns, by address.

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jni_sys::{JavaVM, jclass, jlong};
use shardwise::Router;

use crate::arrays::Env;
use crate::closable_router::ClosableRouter;
use crate::held_memory::Held;
use crate::reply::{address_of, pointer};

/// A Java `long` that [`create`] returned for a `T`, and that has not been freed.
///
/// Safe code cannot make one: it is an argument from the JVM, or comes from [`Handle::new`]. The Java
/// class keeps its owner reachable during each call, and frees it only once the owner is unreachable.
#[repr(transparent)]
pub struct Handle<T = ClosableRouter>(jlong, PhantomData<*const T>);

impl<T> Handle<T> {
    /// # Safety
    /// `address` came from [`create`] for a `T`, and is not freed while the handle lives.
    #[inline(always)]
    pub unsafe fn new(address: jlong) -> Self {
        Self(address, PhantomData)
    }
}

impl<T> Deref for Handle<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: whoever made the handle vouched that this is the address of a live `T`.
        unsafe { &*pointer(self.0) }
    }
}

struct InUse {
    class_loaders: usize,
    /// Keeps each value alive, under its address.
    values: BTreeMap<jlong, Arc<dyn Send + Sync>>,
}

fn in_use() -> MutexGuard<'static, InUse> {
    static IN_USE: Mutex<InUse> = Mutex::new(InUse {
        class_loaders: 0,
        values: BTreeMap::new(),
    });
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn create<T: Send + Sync + 'static>(value: T) -> jlong {
    let value = Arc::new(value);
    let address = address_of(Arc::as_ptr(&value));
    in_use().values.insert(address, value);
    address
}

pub fn create_router(router: Router, shares_with: Option<&Held>) -> jlong {
    create(ClosableRouter::new(Held::new(router, shares_with)))
}

pub extern "system" fn close(_: Env, _: jclass, handle: Handle) {
    handle.close();
}

pub extern "system" fn free(_: Env, _: jclass, handle: Handle<()>) {
    // A large ring takes a while to free, so the lock is released first.
    let value = in_use().values.remove(&handle.0);
    drop(value);
}

/// Notes that one more class loader has the library.
pub fn count_loader() {
    in_use().class_loaders += 1;
}

/// Frees what was collected along with its class loader.
#[unsafe(no_mangle)]
extern "system" fn JNI_OnUnload(_: *mut JavaVM, _: *mut c_void) {
    let mut in_use = in_use();
    in_use.class_loaders -= 1;
    if in_use.class_loaders == 0 {
        in_use.values.clear();
    }
}
