//! Nodes and replicas of an integer key, which is its decimal text.

use shardwise::Key;

use crate::lookup::shardwise_router_replica_shards;
use crate::nodes::{shardwise_router_node, shardwise_router_replica_nodes};
use crate::router::Handle;
use crate::status::Status;
use crate::text::Text;

/// shardwise_router_node() of a signed integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_node_i64(
    router: Option<&Handle>,
    key: i64,
    out: *mut Text,
) -> Status {
    // SAFETY: the key's text outlives the call, and the caller keeps the rules for the rest.
    key.with_bytes(|key| unsafe { shardwise_router_node(router, key.as_ptr(), key.len(), out) })
}

/// shardwise_router_node() of an unsigned integer key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_node_u64(
    router: Option<&Handle>,
    key: u64,
    out: *mut Text,
) -> Status {
    // SAFETY: the key's text outlives the call, and the caller keeps the rules for the rest.
    key.with_bytes(|key| unsafe { shardwise_router_node(router, key.as_ptr(), key.len(), out) })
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
    // SAFETY: the key's text outlives the call, and the caller keeps the rules for the rest.
    key.with_bytes(|key| unsafe {
        shardwise_router_replica_shards(router, key.as_ptr(), key.len(), count, out, out_len)
    })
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
    // SAFETY: the key's text outlives the call, and the caller keeps the rules for the rest.
    key.with_bytes(|key| unsafe {
        shardwise_router_replica_shards(router, key.as_ptr(), key.len(), count, out, out_len)
    })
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
    // SAFETY: the key's text outlives the call, and the caller keeps the rules for the rest.
    key.with_bytes(|key| unsafe {
        shardwise_router_replica_nodes(router, key.as_ptr(), key.len(), count, out, out_len)
    })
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
    // SAFETY: the key's text outlives the call, and the caller keeps the rules for the rest.
    key.with_bytes(|key| unsafe {
        shardwise_router_replica_nodes(router, key.as_ptr(), key.len(), count, out, out_len)
    })
}
