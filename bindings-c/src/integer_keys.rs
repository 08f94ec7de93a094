//! Nodes and replicas of an integer key.

use std::convert::identity;

use shardwise::Key;

use crate::nodes::named;
use crate::pointer::{answer, out_array};
use crate::replicas;
use crate::router::{Handle, required};
use crate::status::{Status, status_of};
use crate::text::Text;

/// shardwise_router_node() of a signed integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_node_i64(
    router: Option<&Handle>,
    key: i64,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { node(router, key, out) }
}

/// shardwise_router_node() of an unsigned integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_node_u64(
    router: Option<&Handle>,
    key: u64,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { node(router, key, out) }
}

/// shardwise_router_replica_shards() of a signed integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_shards_i64(
    router: Option<&Handle>,
    key: i64,
    count: i64,
    out: *mut u32,
    out_len: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { replica_shards(router, key, count, out, out_len) }
}

/// shardwise_router_replica_shards() of an unsigned integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_shards_u64(
    router: Option<&Handle>,
    key: u64,
    count: i64,
    out: *mut u32,
    out_len: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { replica_shards(router, key, count, out, out_len) }
}

/// shardwise_router_replica_nodes() of a signed integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_nodes_i64(
    router: Option<&Handle>,
    key: i64,
    count: i64,
    out: *mut Text,
    out_len: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { replica_nodes(router, key, count, out, out_len) }
}

/// shardwise_router_replica_nodes() of an unsigned integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_replica_nodes_u64(
    router: Option<&Handle>,
    key: u64,
    count: i64,
    out: *mut Text,
    out_len: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { replica_nodes(router, key, count, out, out_len) }
}

unsafe fn node(router: Option<&Handle>, key: impl Key, out: *mut Text) -> Status {
    let find = || required(router).and_then(|handle| Ok(handle.name(handle.node_index(key)?)));
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, find) }
}

unsafe fn replica_shards(
    router: Option<&Handle>,
    key: impl Key,
    count: i64,
    out: *mut u32,
    out_len: usize,
) -> Status {
    status_of(|| {
        // SAFETY: the caller keeps the header's rules for pointers.
        let out = unsafe { out_array(out, out_len) }?;
        replicas::write(required(router)?, key, count, false, out, identity)
    })
}

unsafe fn replica_nodes(
    router: Option<&Handle>,
    key: impl Key,
    count: i64,
    out: *mut Text,
    out_len: usize,
) -> Status {
    status_of(|| {
        let handle = named(router)?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let out = unsafe { out_array(out, out_len) }?;
        replicas::write(handle, key, count, true, out, |index| handle.name(index))
    })
}
