//! Batches. JavaScript opens one, copies keys into it with `collect`, and has them routed.
//!
//! A getter among the keys can run a batch of its own between two chunks, so open batches form a
//! stack, and every call here means the innermost.

use std::cell::{Cell, RefCell};

use napi::Env;
use napi::bindgen_prelude::Uint32ArraySlice;
use napi_derive::napi;
use shardwise::{Error, ErrorCode, PackedKeys, Result};

use crate::error::guard;
use crate::packer::Packer;
use crate::value::Value;
use crate::{arguments, handles};

const MOST_SPARE_BYTES: usize = 1 << 18;

struct Batch {
    waiting: Packer,
    /// How many keys came before those waiting.
    routed: usize,
}

thread_local! {
    static OPEN: RefCell<Vec<Batch>> = const { RefCell::new(Vec::new()) };
    /// The last batch's memory, which a small batch would take longer to allocate than to route.
    static SPARE: Cell<Option<Packer>> = const { Cell::new(None) };
}

/// Returns what `close_batch` takes.
#[napi]
pub fn open_batch() -> u32 {
    OPEN.with_borrow_mut(|open| {
        open.push(Batch {
            waiting: SPARE.take().unwrap_or_else(Packer::new),
            routed: 0,
        });
        open.len() as u32 - 1
    })
}

#[napi]
pub fn close_batch(depth: u32) {
    OPEN.with_borrow_mut(|open| {
        for Batch { mut waiting, .. } in open.drain(open.len().min(depth as usize)..) {
            waiting.clear();
            SPARE.set((waiting.heap_bytes() <= MOST_SPARE_BYTES).then_some(waiting));
        }
    });
}

fn innermost<R>(body: impl FnOnce(&mut Batch) -> Result<R>) -> Result<R> {
    OPEN.with_borrow_mut(|open| body(open.last_mut().ok_or_else(Error::closed)?))
}

/// Returns how many keys are waiting.
pub fn collect(keys: &[Value]) -> Result<usize> {
    innermost(|Batch { waiting, routed }| {
        waiting
            .extend(keys)
            .map_err(|error| error.at_index(*routed + waiting.len()))?;
        Ok(waiting.len())
    })
}

/// Routes the waiting keys into their part of the whole batch's `out`.
fn drain(
    mut out: Uint32ArraySlice,
    route: impl FnOnce(&PackedKeys<usize>, &mut [u32]) -> Result<()>,
) -> Result<()> {
    // SAFETY: `lib/batch.cjs` passes no array that other threads share, and no JavaScript runs here.
    let out = unsafe { out.as_mut() };
    innermost(|Batch { waiting, routed }| {
        let part = out
            .get_mut(*routed..*routed + waiting.len())
            .ok_or_else(|| {
                Error::new(
                    ErrorCode::InvalidBuffer,
                    "into became shorter during the call",
                )
            })?;
        route(&waiting.keys(), part)?;
        *routed += waiting.len();
        waiting.clear();
        Ok(())
    })
}

#[napi]
pub fn shard_batch(
    env: &Env,
    shards: Value,
    threads: Value,
    out: Uint32ArraySlice,
) -> napi::Result<()> {
    guard(env, || {
        let shards = arguments::shard_count(shards)?;
        let threads = arguments::thread_count(threads)?;
        drain(out, |keys, out| {
            shardwise::shard_many_into(keys, shards, out, threads)
        })
    })
}

#[napi]
pub fn route_batch(env: &Env, id: u32, threads: Value, out: Uint32ArraySlice) -> napi::Result<()> {
    guard(env, || {
        let threads = arguments::thread_count(threads)?;
        handles::with(id, |router| {
            drain(out, |keys, out| router.shard_many_into(keys, out, threads))
        })
    })
}

#[napi]
pub fn assign_batch(
    env: &Env,
    id: u32,
    max_load: Value,
    out: Uint32ArraySlice,
) -> napi::Result<()> {
    guard(env, || {
        let max_load = arguments::max_load(max_load)?;
        drain(out, |keys, out| {
            out.copy_from_slice(&handles::with(id, |router| router.assign(keys, max_load))?);
            Ok(())
        })
    })
}
