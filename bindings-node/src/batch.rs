//! Batches. JavaScript opens one, copies keys into it, has them routed, and closes it.
//!
//! A getter among the keys can run a batch of its own, so open batches form a stack. Each call names
//! its batch: at the end of JavaScript's stack, an inner one may fail to close.

use std::cell::{Cell, RefCell};

use shardwise::internal::{CopiedKeys, route_words};
use shardwise::{Error, Result};

use crate::arguments;
use crate::host::{Value, with_bytes, with_output};
use crate::object::{with_cluster, with_router};
use crate::packer::Packer;
use crate::reply::Reply;

/// Keys that cannot be joined come as arguments: reading an array from here could run a getter, and
/// takes twice as long. `lib/batch.cjs` has the same number.
const KEYS_PER_CALL: usize = 256;
/// The most memory that a closed batch leaves for the next.
const SPARE_BYTES: usize = 1 << 17;

struct Batch {
    waiting: Packer,
    /// How many keys came before those waiting.
    routed: usize,
    /// The words of the route that was opened for the keys, until JavaScript takes them.
    route: Vec<u32>,
}

thread_local! {
    static OPEN: RefCell<Vec<Batch>> = const { RefCell::new(Vec::new()) };
    static SPARE: Cell<Option<Packer>> = const { Cell::new(None) };
}

pub fn open([]: [Value; 0]) -> Result<Reply> {
    OPEN.with_borrow_mut(|open| {
        let waiting = SPARE.take().unwrap_or_default();
        open.push(Batch {
            waiting,
            routed: 0,
            route: Vec::new(),
        });
        Ok(Reply::Number(open.len() as u32 - 1))
    })
}

/// Also closes any batch that was left open inside this one.
pub fn close([batch]: [Value; 1]) -> Result<Reply> {
    let closed = OPEN.with_borrow_mut(|open| open.drain(batch.index().min(open.len())..).next());
    if let Some(Batch { mut waiting, .. }) = closed
        && waiting.heap_bytes() <= SPARE_BYTES
    {
        waiting.keys.clear();
        SPARE.set(Some(waiting));
    }
    Ok(Reply::Number(0))
}

/// Runs `step`, and returns how many of the batch's keys have been routed.
fn advance(batch: Value, step: impl FnOnce(&mut Batch) -> Result<()>) -> Result<Reply> {
    OPEN.with_borrow_mut(|open| {
        let batch = open.get_mut(batch.index()).ok_or_else(Error::closed)?;
        step(batch).map(|()| Reply::Number(batch.routed as u32))
    })
}

fn add(batch: Value, pack: impl FnOnce(&mut Packer) -> Result<()>) -> Result<Reply> {
    advance(batch, |batch| {
        pack(&mut batch.waiting).map_err(|error| error.at_index(batch.routed + batch.waiting.len()))
    })
}

pub fn add_keys([batch, count, keys @ ..]: [Value; 2 + KEYS_PER_CALL]) -> Result<Reply> {
    add(batch, |waiting| waiting.extend(&keys[..count.index()]))
}

pub fn add_joined_keys([batch, count, text, ends]: [Value; 4]) -> Result<Reply> {
    add(batch, |waiting| {
        let pack = |ends: &[u8]| waiting.extend_joined(text, &ends.as_chunks().0[..count.index()]);
        with_bytes(ends, pack).ok_or_else(Error::closed)??
    })
}

/// Routes the waiting keys into their part of the whole batch's `out`, which has `width` results a key.
fn route(
    batch: Value,
    out: Value,
    width: usize,
    place: impl FnOnce(&CopiedKeys, &mut [u32]) -> Result<()>,
) -> Result<Reply> {
    advance(
        batch,
        |Batch {
             waiting, routed, ..
         }| {
            let write = |out: &mut [u32]| place(&waiting.keys, out);
            let (first, count) = (*routed * width, waiting.len().saturating_mul(width));
            with_output(out, first, count, write).map_err(|error| match error.index() {
                Some(index) => error.at_index(*routed + index),
                None => error,
            })?;
            *routed += waiting.len();
            waiting.keys.clear();
            Ok(())
        },
    )
}

pub fn shard([batch, out, shards, threads]: [Value; 4]) -> Result<Reply> {
    let shards = arguments::shard_count(shards)?;
    let threads = arguments::thread_count(threads)?;
    route(batch, out, 1, |keys, out| {
        shardwise::shard_many_into(keys, shards, out, threads)
    })
}

pub fn router_shard([batch, out, id, threads]: [Value; 4]) -> Result<Reply> {
    let threads = arguments::thread_count(threads)?;
    route(batch, out, 1, |keys, out| {
        with_router(id.index(), |router| {
            router.shard_many_into(keys, out, threads)
        })
    })
}

pub fn node_index([batch, out, id, threads]: [Value; 4]) -> Result<Reply> {
    let threads = arguments::thread_count(threads)?;
    route(batch, out, 1, |keys, out| {
        with_router(id.index(), |router| {
            router.node_index_many_into(keys, out, threads)
        })
    })
}

pub fn replica_shards([batch, out, id, count]: [Value; 4]) -> Result<Reply> {
    let count = arguments::replica_count(count)?;
    route(batch, out, count, |keys, out| {
        with_router(id.index(), |router| router.replica_shards_many(keys, count))
            .map(|shards| out.copy_from_slice(&shards))
    })
}

pub fn replica_node_indexes([batch, out, id, count]: [Value; 4]) -> Result<Reply> {
    let count = arguments::replica_count(count)?;
    route(batch, out, count, |keys, out| {
        with_router(id.index(), |router| {
            router.replica_node_indexes_many(keys, count)
        })
        .map(|indexes| out.copy_from_slice(&indexes))
    })
}

pub fn assign([batch, out, id, max_load]: [Value; 4]) -> Result<Reply> {
    let max_load = arguments::max_load(max_load)?;
    route(batch, out, 1, |keys, out| {
        let shards = with_router(id.index(), |router| router.assign(keys, max_load));
        shards.map(|shards| out.copy_from_slice(&shards))
    })
}

/// Opens a cluster's route for all the batch's keys, and returns how many words it takes.
pub fn open_route([id, batch, replicas]: [Value; 3]) -> Result<Reply> {
    let (replicas, mut length) = (arguments::replica_count(replicas)?, 0);
    advance(batch, |Batch { waiting, route, .. }| {
        let open = |cluster: &_| route_words::open_batch(cluster, &waiting.keys, replicas);
        *route = with_cluster(id.index(), open)?;
        length = route.len();
        Ok(())
    })?;
    Ok(Reply::Number(length as u32))
}

/// Writes that route's words to `out`. If they do not fit, nobody could close it, so it is closed here.
pub fn take_route([id, out, batch]: [Value; 3]) -> Result<Reply> {
    advance(batch, |Batch { route, .. }| {
        let write = |out: &mut [u32]| {
            out.copy_from_slice(route);
            Ok(())
        };
        with_output(out, 0, route.len(), write).or_else(|error| {
            with_cluster(id.index(), |cluster| {
                cluster.close_route(route[route_words::COUNTER]);
                Err(error)
            })
        })
    })
}
