//! What a router says of its nodes, and of what is down.

use shardwise::{Error, ErrorCode};

use crate::pointer::{answer, answer_array};
use crate::router::{Handle, required};
use crate::status::Status;
use crate::text::Text;

/// The router's own array of its nodes' names, and its length; NULL and 0 if the topology is a count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_names(
    router: Option<&Handle>,
    out: *mut *const Text,
    out_count: *mut usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_array(out, out_count, || Ok(&required(router)?.names.texts)) }
}

/// shardwise_router_names() where there is an element for each shard. A table's nodes are not its
/// shards, so it gives SHARDWISE_ERROR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_nodes(
    router: Option<&Handle>,
    out: *mut *const Text,
) -> Status {
    let nodes = || match required(router)? {
        handle if handle.has_table() => Err(Error::new(
            ErrorCode::Unsupported,
            "with a table, there is not a node for each shard; use shardwise_router_names",
        )),
        handle => Ok(&*handle.names.texts),
    };
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_array(out, &mut 0, nodes) }
}

/// The router's own array of addresses, in the order of its names, and its length; NULL and 0 if the
/// topology is a count. A node without an address has NULL as its `data`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_addresses(
    router: Option<&Handle>,
    out: *mut *const Text,
    out_count: *mut usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_array(out, out_count, || Ok(&required(router)?.addresses.texts)) }
}

/// shardwise_router_addresses(), for zones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_zones(
    router: Option<&Handle>,
    out: *mut *const Text,
    out_count: *mut usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_array(out, out_count, || Ok(&required(router)?.zones.texts)) }
}

/// shardwise_router_addresses(), for weights. A node that was given none has 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_weights(
    router: Option<&Handle>,
    out: *mut *const f64,
    out_count: *mut usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_array(out, out_count, || Ok(&required(router)?.weights)) }
}

/// shardwise_router_addresses(), for the fraction of all keys that each node's weight entitles it to.
/// That is 0 for a node that is down.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_shares(
    router: Option<&Handle>,
    out: *mut *const f64,
    out_count: *mut usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_array(out, out_count, || Ok(&required(router)?.shares)) }
}

/// The router's own array of what is down, ascending, and its length; NULL and 0 if nothing is. They
/// are indexes into shardwise_router_names(), or shard numbers if the topology is a count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_down(
    router: Option<&Handle>,
    out: *mut *const u32,
    out_count: *mut usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_array(out, out_count, || Ok(required(router)?.down_indexes())) }
}

/// The number of shards that take keys.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_live_count(
    router: Option<&Handle>,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(required(router)?.live_count())) }
}
