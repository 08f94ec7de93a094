//! Making a router from another.

use std::ffi::c_char;

use shardwise::internal::JsonChanges;

use crate::pointer::{json_text, strings};
use crate::router::{Handle, create, required};
use crate::status::Status;

/// Makes a router that has these nodes as well. As with every change, the first router stays as it
/// is, and each of the two is freed on its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_with_nodes(
    router: Option<&Handle>,
    names: *const *const c_char,
    count: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { create(out, || required(router)?.with_nodes(strings(names, count)?)) }
}

/// shardwise_router_with_nodes() from a JSON array, whose nodes can have weights, zones and tokens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_with_nodes_json(
    router: Option<&Handle>,
    json: *const c_char,
    json_len: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        create(out, || {
            required(router)?.with_nodes_json(json_text(json, json_len)?)
        })
    }
}

/// Makes a router without these nodes. A numbered algorithm can lose only its last ones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_without_nodes(
    router: Option<&Handle>,
    names: *const *const c_char,
    count: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        create(out, || {
            required(router)?.without_nodes(strings(names, count)?)
        })
    }
}

/// shardwise_router_without_nodes() from a JSON array of names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_without_nodes_json(
    router: Option<&Handle>,
    json: *const c_char,
    json_len: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        create(out, || {
            required(router)?.without_nodes_json(json_text(json, json_len)?)
        })
    }
}

/// Makes a router in which these nodes, and no others, are down. A `count` of 0 brings all back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_with_down(
    router: Option<&Handle>,
    names: *const *const c_char,
    count: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { create(out, || required(router)?.with_down(strings(names, count)?)) }
}

/// shardwise_router_with_down() from a JSON array of names or shard numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_with_down_json(
    router: Option<&Handle>,
    json: *const c_char,
    json_len: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        create(out, || {
            required(router)?.with_down_json(json_text(json, json_len)?)
        })
    }
}

/// Makes a router with another shard count, from a topology that has no names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_with_shards(
    router: Option<&Handle>,
    shards: u32,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { create(out, || required(router)?.with_shards(shards)) }
}

/// Makes a router whose table spreads the shards over the nodes, with the fewest new copies. The JSON
/// is an object, and each field may be left out: `nodes` is the whole new list, `replicas` the owners
/// of each shard, and `max_moves` the most copies to make in this step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_rebalance_json(
    router: Option<&Handle>,
    json: *const c_char,
    json_len: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        create(out, || {
            required(router)?.rebalance_json(json_text(json, json_len)?)
        })
    }
}
