//! Calls for the Go module, which are not in the header. Both of its back ends use them, so they take
//! and give only numbers and bytes, whose layout is the same in native code and in WebAssembly.
//!
//! A `call` is the number of one of the core's `Call`s, and `number` and `json` are its argument.
//! Pointers keep the header's rules.

use std::convert::identity;
use std::ffi::c_char;

use shardwise::PackedKeys;
use shardwise::internal::{Argument, Call, convert, route_words, typed_keys};

use crate::cancellation::postponed;
use crate::cluster::{self, ClusterHandle};
use crate::go_key::Form;
use crate::pointer::{answer, array, json_text, out_array};
use crate::replicas;
use crate::request::open_route;
use crate::router::{self, Handle, create};
use crate::status::{Status, status_of};
use crate::text::Text;

#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_change(
    router: Option<&Handle>,
    call: u32,
    number: i64,
    json: *const c_char,
    json_len: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        create(out, || {
            let (call, json) = (Call::numbered(call as usize)?, json_text(json, json_len)?);
            call.change_router(router::required(router)?, Argument { number, json })
        })
    }
}

/// Asks the router, or the cluster if the router is null. `out` gets the reply's bytes. Unless there
/// are none, the caller must give them to `shardwise_private_free_answer`.
#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_ask(
    router: Option<&Handle>,
    cluster: Option<&ClusterHandle>,
    call: u32,
    number: i64,
    json: *const c_char,
    json_len: usize,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    postponed(|| unsafe {
        answer(out, || {
            let (call, json) = (Call::numbered(call as usize)?, json_text(json, json_len)?);
            let argument = Argument { number, json };
            let reply = match router {
                Some(router) => call.ask_router(router, argument)?,
                None => call.ask_cluster(cluster::required(cluster)?, argument)?,
            };
            reply.to_bytes().map(hand_over)
        })
    })
}

/// Takes the arguments of `typed_keys::write`. `out` is as above.
#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_write_keys(
    keys: *const u8,
    keys_len: usize,
    columns: usize,
    first_index: i64,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        answer(out, || {
            let keys = array(keys, keys_len, "keys")?;
            typed_keys::write(keys, columns, first_index).map(hand_over)
        })
    }
}

fn hand_over(bytes: Vec<u8>) -> Text {
    let len = bytes.len();
    if len == 0 {
        // An empty box has a dangling address, which Go's runtime refuses to hold.
        return Text::default();
    }
    let data = Box::into_raw(bytes.into_boxed_slice()).cast();
    Text { data, len }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_free_answer(data: *mut u8, len: usize) {
    // SAFETY: these are the parts of the box that `hand_over` made, and the caller gives it up.
    drop(unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(data, len)) });
}

/// Roughly the memory that the router holds, by which Go paces its collector.
#[unsafe(no_mangle)]
extern "C" fn shardwise_private_heap_bytes(router: &Handle) -> usize {
    router.heap_bytes()
}

/// A key's shard, or the index of its node. [`Form`] says how the key is passed.
#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_look_up(
    router: Option<&Handle>,
    form: Form,
    bytes: *const u8,
    word: u64,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        answer(out, || match router::required(router)? {
            router if form == Form::HASHED => router.shard_of_hash(word),
            router if form.is_to_node() => router.node_index(form.key(bytes, word)?),
            router => router.try_shard(form.key(bytes, word)?),
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_replicas(
    router: Option<&Handle>,
    form: Form,
    bytes: *const u8,
    word: u64,
    count: i64,
    out: *mut u32,
    out_len: usize,
) -> Status {
    status_of(|| {
        // SAFETY: the caller keeps the header's rules for pointers.
        let (key, out) = unsafe { (form.key(bytes, word)?, out_array(out, out_len)?) };
        replicas::write(
            router::required(router)?,
            key,
            count,
            form.is_to_node(),
            out,
            identity,
        )
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_open_route(
    cluster: Option<&ClusterHandle>,
    key: *const u8,
    key_len: usize,
    replicas: i64,
    out: &mut [u32; route_words::MAX_WORDS],
) -> Status {
    status_of(|| {
        // SAFETY: the caller keeps the header's rules for pointers.
        let key = unsafe { array(key, key_len, "key") }?;
        let route = open_route(cluster::required(cluster)?, key, replicas)?;
        route_words::write(&route, out);
        Ok(())
    })
}

/// Takes `count` keys as `shardwise_keys_packed` does. `out` gets the route's words, which the caller
/// must give to `shardwise_private_free_answer`.
#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_open_batch(
    cluster: Option<&ClusterHandle>,
    bytes: *const u8,
    offsets: *const usize,
    count: usize,
    replicas: i64,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    postponed(|| unsafe {
        answer(out, || {
            let offsets = array(offsets, count + 1, "offsets")?;
            let keys = PackedKeys::new(array(bytes, offsets[count], "bytes")?, offsets);
            let replicas = convert::replica_count(replicas.into())?;
            route_words::open_batch_as_bytes(cluster::required(cluster)?, &keys, replicas)
                .map(hand_over)
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn shardwise_private_close_route(cluster: &ClusterHandle, counter: u32) {
    cluster.0.close_route(counter);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_open_lease(
    cluster: Option<&ClusterHandle>,
    key: *const u8,
    key_len: usize,
    max_load: f64,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        answer(out, || {
            cluster::required(cluster)?.open_lease(array(key, key_len, "key")?, max_load)
        })
    }
}

#[unsafe(no_mangle)]
extern "C" fn shardwise_private_close_lease(cluster: &ClusterHandle, home: u32) {
    cluster.0.close_lease(home);
}
