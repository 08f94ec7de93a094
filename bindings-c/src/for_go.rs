//! Calls for the Go module, which are not in the header. Both of its back ends use them, so they take
//! and give only numbers and bytes, which lie alike in native code and in WebAssembly.
//!
//! A `call` is the name of one of the core's calls, a space, and its argument. Pointers keep the
//! header's rules.

use std::ffi::c_char;

use shardwise::internal::{ask_cluster, ask_router, change_router};
use shardwise::{Result, convert};

use crate::cancellation::postponed;
use crate::cluster::{self, ClusterHandle};
use crate::pointer::{answer, array, check_array, json_text};
use crate::request::open_route;
use crate::router::{self, Handle, create};
use crate::status::{Status, status_of};
use crate::text::Text;

fn name_and_argument(call: &[u8]) -> (&str, &[u8]) {
    let mut parts = call.splitn(2, |&byte| byte == b' ');
    let name = parts.next().and_then(|name| str::from_utf8(name).ok());
    (name.unwrap_or_default(), parts.next().unwrap_or_default())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_change(
    router: Option<&Handle>,
    call: *const c_char,
    call_len: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        create(out, || {
            let (name, argument) = name_and_argument(json_text(call, call_len)?);
            change_router(router::required(router)?, name, argument)
        })
    }
}

/// Asks the router, or if that is null the cluster. `out` gets texts end to end, each after its
/// length as a little-endian `u32`, and unless empty goes to `shardwise_private_free_answer`.
#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_ask(
    router: Option<&Handle>,
    cluster: Option<&ClusterHandle>,
    call: *const c_char,
    call_len: usize,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    postponed(|| unsafe {
        answer(out, || {
            let (name, argument) = name_and_argument(json_text(call, call_len)?);
            end_to_end(&match router {
                Some(router) => ask_router(router, name, argument)?,
                None => ask_cluster(cluster::required(cluster)?, name, argument)?,
            })
        })
    })
}

fn end_to_end(texts: &[String]) -> Result<Text> {
    let len = texts.iter().map(|text| size_of::<u32>() + text.len()).sum();
    if len == 0 {
        // An empty box has a dangling address, which Go's runtime refuses to hold.
        return Ok(Text::default());
    }
    let mut bytes = convert::zeroed::<u8>(len)?;
    bytes.clear();
    for text in texts {
        bytes.extend((text.len() as u32).to_le_bytes());
        bytes.extend(text.as_bytes());
    }
    let data = Box::into_raw(bytes.into_boxed_slice()).cast();
    Ok(Text { data, len })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_free_answer(data: *mut u8, len: usize) {
    // SAFETY: these are the parts of the box that `end_to_end` made, and the caller gives it up.
    drop(unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(data, len)) });
}

/// `out` has room for `OpenRoute::MAX_WORDS`, and gets the route's words.
#[unsafe(no_mangle)]
unsafe extern "C" fn shardwise_private_open_route(
    cluster: Option<&ClusterHandle>,
    key: *const u8,
    key_len: usize,
    replicas: i64,
    out: *mut u32,
) -> Status {
    status_of(|| {
        check_array(out, 1, "out")?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let key = unsafe { array(key, key_len, "key") }?;
        let route = open_route(cluster::required(cluster)?, key, replicas)?;
        for (index, word) in route.words().enumerate() {
            // SAFETY: the caller has made room for every word that a route can have.
            unsafe { out.add(index).write(word) };
        }
        Ok(())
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
