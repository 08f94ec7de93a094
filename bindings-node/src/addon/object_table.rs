//! This thread's routers and clusters, each numbered and kept for as long as its JavaScript object lives.
//!
//! It keeps memory flat. Node runs finalizers only from the event loop, so code that makes routers
//! without yielding would keep them all; here, making one sweeps out the dead now and then. V8 is
//! told each router's size, or it would see no need to collect a large ring's small object.

use std::cell::RefCell;
use std::ffi::c_void;
use std::mem;
use std::ptr::{self, null_mut};

use napi_sys as sys;
use shardwise::{Error, Result};
use slab::Slab;

use super::value::{OK, Value};
use crate::object::Object;

/// Roughly what Node and this table spend on a router besides its own memory.
const OVERHEAD_BYTES: usize = 512;
/// A sweep visits every entry, so it waits until this much has been allocated for each.
const BYTES_PER_VISIT: usize = 128;

struct Entry {
    object: Object,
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

#[inline]
pub fn with<R>(id: usize, read: impl FnOnce(&Object) -> Result<R>) -> Result<R> {
    TABLE.with_borrow(|table| {
        let entry = table.entries.get(id).ok_or_else(Error::closed)?;
        read(&entry.object)
    })
}

/// Keeps `object` until the JavaScript object `owner` is collected, and returns its number.
pub fn insert(owner: Value, object: Object) -> Result<u32> {
    let ((env, target), mut owner) = (owner.raw(), null_mut());
    let bytes = bytes_of(&object);
    TABLE.with_borrow_mut(|table| {
        table.sweep_if_due(env, bytes);
        let id = ptr::without_provenance_mut(table.entries.vacant_key());
        // SAFETY: the handles are those of the call in progress, and `id` is never dereferenced.
        unsafe {
            if sys::napi_add_finalizer(env, target, id, Some(finalize), null_mut(), &mut owner)
                != OK
            {
                return Err(Error::closed());
            }
            sys::napi_adjust_external_memory(env, bytes as i64, &mut 0);
        }
        let entry = Entry {
            object,
            bytes,
            env,
            owner,
        };
        Ok(table.entries.insert(entry) as u32)
    })
}

/// Tells V8 the object's new size, after it has changed.
pub fn recount(id: usize) {
    TABLE.with_borrow_mut(|table| {
        let Some(entry) = table.entries.get_mut(id) else {
            return;
        };
        let (env, bytes) = (entry.env, bytes_of(&entry.object));
        let before = mem::replace(&mut entry.bytes, bytes);
        table.bytes_since_sweep += bytes.saturating_sub(before);
        // SAFETY: `env` belongs to this thread, and is alive for as long as it has an entry.
        unsafe { sys::napi_adjust_external_memory(env, bytes as i64 - before as i64, &mut 0) };
    });
}

fn bytes_of(object: &Object) -> usize {
    OVERHEAD_BYTES
        + match object {
            Object::Router(router) => router.heap_bytes(),
            Object::Cluster(cluster) => cluster.heap_bytes(),
        }
}

impl Table {
    fn sweep_if_due(&mut self, env: sys::napi_env, new_bytes: usize) {
        self.bytes_since_sweep += new_bytes;
        if self.bytes_since_sweep < self.entries.capacity() * BYTES_PER_VISIT {
            return;
        }
        self.bytes_since_sweep = 0;
        let mut scope = null_mut();
        // Looking at an owner keeps it alive until its scope ends, and a collection may be next.
        // SAFETY: `env` is that of the call in progress, and the scope closes after any inside it.
        unsafe {
            sys::napi_open_handle_scope(env, &mut scope);
            self.entries.retain(|_, entry| !entry.release_if_dead());
            sys::napi_close_handle_scope(env, scope);
        }
    }
}

/// A sweep may have removed the entry already, and its number may now be another object's. So this
/// removes the entry only if its owner is dead.
unsafe extern "C" fn finalize(_: sys::napi_env, id: *mut c_void, _: *mut c_void) {
    // The table is gone if the thread is already exiting, and has then freed every router.
    let _ = TABLE.try_with(|table| {
        if let Ok(mut table) = table.try_borrow_mut()
            && table
                .entries
                .get(id.addr())
                .is_some_and(Entry::release_if_dead)
        {
            table.entries.remove(id.addr());
        }
    });
}

impl Entry {
    /// After `true`, the caller must remove the entry.
    fn release_if_dead(&self) -> bool {
        let mut owner = null_mut();
        // SAFETY: `env` belongs to this thread and is alive: its teardown finalizes, and so removes,
        // all its entries. The reference is deleted once, as the entry goes with it.
        unsafe {
            let status = sys::napi_get_reference_value(self.env, self.owner, &mut owner);
            let dead = status == OK && owner.is_null();
            if dead {
                sys::napi_delete_reference(self.env, self.owner);
                sys::napi_adjust_external_memory(self.env, -(self.bytes as i64), &mut 0);
            }
            dead
        }
    }
}
