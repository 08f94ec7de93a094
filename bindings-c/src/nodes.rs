//! Routing keys to nodes.

use std::convert::identity;

use shardwise::internal::convert;
use shardwise::{Keys, Result, Router};

use crate::keys::{Batch, KeyBatch};
use crate::pointer::{answer, answer_array, array, fill, out_array};
use crate::replicas;
use crate::router::{Handle, required};
use crate::status::{Status, guard, status_of};
use crate::text::Text;

/// The name of a key's node. Like every call that gives nodes, it fails with
/// SHARDWISE_ERROR_UNSUPPORTED if the topology is a count. With a table, the node is the first owner
/// of the key's shard that is not down; if all are, the call gives SHARDWISE_ERROR_UNAVAILABLE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_node(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        answer(out, || {
            let handle = required(router)?;
            Ok(handle.name(handle.node_index(array(key, key_len, "key")?)?))
        })
    }
}

/// shardwise_router_node(), as an index into shardwise_router_names() and shardwise_router_addresses().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_node_index(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        answer(out, || {
            required(router)?.node_index(array(key, key_len, "key")?)
        })
    }
}

/// shardwise_router_node() of each key. `threads` and `out` are as in shardwise_shard_many().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_node_many(
    router: Option<&Handle>,
    keys: KeyBatch,
    threads: i64,
    out: *mut Text,
) -> Status {
    guard(|| {
        let handle = named(router)?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let (keys, out) = unsafe { (keys.read()?, out_array(out, keys.count)?) };
        fill(out, &indexes(handle, &keys, threads)?, |index| {
            handle.name(index)
        })
    })
}

/// shardwise_router_node_many(), as indexes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_node_index_many(
    router: Option<&Handle>,
    keys: KeyBatch,
    threads: i64,
    out: *mut u32,
) -> Status {
    guard(|| {
        let handle = named(router)?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let (keys, out) = unsafe { (keys.read()?, out_array(out, keys.count)?) };
        fill(out, &indexes(handle, &keys, threads)?, identity)
    })
}

/// shardwise_router_replica_shards(), as names. With a table, the first `count` owners of the key's
/// shard that are not down.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_nodes(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    count: i64,
    out: *mut Text,
    out_len: usize,
) -> Status {
    status_of(|| {
        let handle = named(router)?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let (key, out) = unsafe { (array(key, key_len, "key")?, out_array(out, out_len)?) };
        replicas::write(handle, key, count, true, out, |index| handle.name(index))
    })
}

/// shardwise_router_replica_nodes(), as indexes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_node_indexes(
    router: Option<&Handle>,
    key: *const u8,
    key_len: usize,
    count: i64,
    out: *mut u32,
    out_len: usize,
) -> Status {
    status_of(|| {
        let handle = named(router)?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let (key, out) = unsafe { (array(key, key_len, "key")?, out_array(out, out_len)?) };
        replicas::write(handle, key, count, true, out, identity)
    })
}

/// shardwise_router_replica_nodes() of each key, end to end: `out` gets `count` names for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_nodes_many(
    router: Option<&Handle>,
    keys: KeyBatch,
    count: i64,
    out: *mut Text,
    out_len: usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules for pointers.
        let (keys, out) = unsafe { (keys.read()?, out_array(out, out_len)?) };
        let (router, count) = (required(router)?, convert::replica_count(count.into())?);
        let indexes = router.replica_node_indexes_many(&keys, count)?;
        fill(out, &indexes, |index| router.name(index))
    })
}

/// shardwise_router_replica_nodes_many(), as indexes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_node_indexes_many(
    router: Option<&Handle>,
    keys: KeyBatch,
    count: i64,
    out: *mut u32,
    out_len: usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller keeps the header's rules for pointers.
        let (keys, out) = unsafe { (keys.read()?, out_array(out, out_len)?) };
        let (router, count) = (required(router)?, convert::replica_count(count.into())?);
        fill(
            out,
            &router.replica_node_indexes_many(&keys, count)?,
            identity,
        )
    })
}

/// The router's own array of a shard's owners, down or not, and its length. They are indexes into
/// shardwise_router_names(). Fails with SHARDWISE_ERROR_UNSUPPORTED if the topology has no table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_owners(
    router: Option<&Handle>,
    shard: i64,
    out: *mut *const u32,
    out_count: *mut usize,
) -> Status {
    let owners = || required(router)?.owner_indexes(convert::shard_number(shard.into())?);
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_array(out, out_count, owners) }
}

pub(crate) fn named(router: Option<&Handle>) -> Result<&Handle> {
    required(router).and_then(|handle| handle.names().map(|_| handle))
}

/// Any key may be unavailable, so the caller's array is not written until all are routed.
fn indexes(router: &Router, keys: &Batch<'_>, threads: i64) -> Result<Vec<u32>> {
    let threads = convert::thread_count(threads.into())?;
    let mut indexes = convert::zeroed(keys.count())?;
    match keys {
        Batch::Packed(keys) => router.node_index_many_into(keys, &mut indexes, threads)?,
        keys => router.node_index_many_into(keys, &mut indexes, threads)?,
    }
    Ok(indexes)
}
