//! This thread's routers, each numbered and kept for as long as a JavaScript object lives.
//!
//! A number is much cheaper to pass than a wrapped object is to unwrap. The table also solves a
//! leak: Node runs finalizers only from the event loop, so code that makes routers without
//! yielding would keep them all. Making a router therefore sweeps out the dead ones now and then.

use std::cell::RefCell;
use std::ffi::c_void;
use std::ptr::{self, null_mut};

use napi::bindgen_prelude::Object;
use napi::{Env, JsValue, check_status, sys};
use shardwise::{Error, Result, Router};
use slab::Slab;

/// Roughly what Node and this table spend on a router besides its own memory.
const OVERHEAD_BYTES: usize = 512;
/// A sweep visits every entry, so it waits until this much has been allocated for each.
const BYTES_PER_VISIT: usize = 128;

struct Entry {
    router: Router,
    bytes: usize,
    env: sys::napi_env,
    /// A weak reference.
    owner: sys::napi_ref,
}

struct Table {
    entries: Slab<Entry>,
    bytes_since_sweep: usize,
}

thread_local! {
    static TABLE: RefCell<Table> =
        const { RefCell::new(Table { entries: Slab::new(), bytes_since_sweep: 0 }) };
}

/// `read` must not run JavaScript.
#[inline]
pub fn with<R>(id: u32, read: impl FnOnce(&Router) -> Result<R>) -> Result<R> {
    TABLE.with_borrow(|table| {
        read(
            &table
                .entries
                .get(id as usize)
                .ok_or_else(Error::closed)?
                .router,
        )
    })
}

/// Keeps `router` until `owner` is collected, and returns its number.
pub fn insert(env: &Env, owner: &Object, router: Router) -> napi::Result<u32> {
    let bytes = router.heap_bytes() + OVERHEAD_BYTES;
    sweep_if_due(env, bytes)?;
    let id = TABLE.with_borrow_mut(|table| {
        let slot = table.entries.vacant_entry();
        let (id, mut weak) = (slot.key(), null_mut());
        let data = ptr::without_provenance_mut(id);
        // SAFETY: the handles are those of the call in progress; `data` is never dereferenced.
        check_status!(unsafe {
            sys::napi_add_finalizer(
                env.raw(),
                owner.raw(),
                data,
                Some(finalize),
                null_mut(),
                &mut weak,
            )
        })?;
        slot.insert(Entry {
            router,
            bytes,
            env: env.raw(),
            owner: weak,
        });
        napi::Result::Ok(id as u32)
    })?;
    // Without this, V8 sees a small object and feels no need to collect a large ring.
    env.adjust_external_memory(bytes as i64)?;
    Ok(id)
}

fn sweep_if_due(env: &Env, new_bytes: usize) -> napi::Result<()> {
    TABLE.with_borrow_mut(|table| {
        table.bytes_since_sweep += new_bytes;
        if table.bytes_since_sweep < table.entries.capacity() * BYTES_PER_VISIT {
            return Ok(());
        }
        table.bytes_since_sweep = 0;
        // Looking at an owner keeps it alive until its scope ends, and a collection may be next.
        env.run_in_scope(|| {
            table.entries.retain(|_, entry| !entry.release_if_dead());
            Ok(())
        })
    })
}

/// A sweep may have come first, and the number may since be another router's: so it checks.
unsafe extern "C" fn finalize(_: sys::napi_env, data: *mut c_void, _: *mut c_void) {
    let id = data.addr();
    // The table is gone if the thread is already exiting, and has then freed every router.
    let _ = TABLE.try_with(|table| {
        if let Ok(mut table) = table.try_borrow_mut()
            && table.entries.get(id).is_some_and(Entry::release_if_dead)
        {
            table.entries.remove(id);
        }
    });
}

impl Entry {
    /// After `true`, the caller must remove the entry.
    fn release_if_dead(&self) -> bool {
        let (mut owner, mut total) = (null_mut(), 0);
        // SAFETY: `env` belongs to this thread and is alive: its teardown finalizes, and so removes,
        // all its entries. The reference is deleted once, as the entry goes with it.
        unsafe {
            let status = sys::napi_get_reference_value(self.env, self.owner, &mut owner);
            let dead = status == sys::Status::napi_ok && owner.is_null();
            if dead {
                sys::napi_delete_reference(self.env, self.owner);
                sys::napi_adjust_external_memory(self.env, -(self.bytes as i64), &mut total);
            }
            dead
        }
    }
}
