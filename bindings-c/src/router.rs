//! Making, describing and freeing a router.

use std::ffi::c_char;
use std::ops::Deref;
use std::sync::Arc;

use shardwise::{Error, Result, Router, Topology};

use crate::cancellation;
use crate::pointer::{answer, json_text, string, strings};
use crate::status::Status;
use crate::text::{Text, TextList};

/// An immutable topology, ready to route. Give each one to shardwise_router_free().
///
/// ```c
/// #include <shardwise.h>
/// #include <stdio.h>
///
/// int main(void) {
///     const char *names[] = {"a", "b", "c"};
///     shardwise_router *router;
///     shardwise_text node;
///     if (shardwise_router_from_nodes(names, 3, NULL, &router)) return 1;
///     if (!shardwise_router_node(router, (const uint8_t *)"user:123", 8, &node)) puts(node.data); // => b
///     shardwise_router_free(router);
/// }
/// ```
pub struct Handle {
    router: Router,
    pub(crate) names: TextList,
    pub(crate) addresses: TextList,
    pub(crate) zones: TextList,
    pub(crate) weights: Vec<f64>,
    pub(crate) shares: Vec<f64>,
    facts: TextList,
}

// The order of `Handle::facts`.
const JSON: usize = 0;
const FINGERPRINT: usize = 1;
const ALGORITHM: usize = 2;
const DESCRIPTION: usize = 3;

// SAFETY: a handle never changes, and its pointers lead only into text that it owns.
unsafe impl Send for Handle {}
// SAFETY: as for `Send`.
unsafe impl Sync for Handle {}

impl Deref for Handle {
    type Target = Router;

    fn deref(&self) -> &Router {
        &self.router
    }
}

impl Handle {
    pub(crate) fn new(router: Router) -> Result<Self> {
        let facts = [
            router.to_json(),
            router.fingerprint(),
            router.algorithm().name(),
            &router.to_string(),
        ];
        Ok(Self {
            names: TextList::new(router.nodes().iter().map(|name| Some(name.as_str())))?,
            addresses: TextList::new(router.addresses().iter().map(Option::as_deref))?,
            zones: TextList::new(router.node_zones())?,
            weights: router.node_weights().collect(),
            shares: router.shares(),
            facts: TextList::new(facts.into_iter().map(Some))?,
            router,
        })
    }

    pub(crate) fn name(&self, index: u32) -> Text {
        self.names.texts[index as usize]
    }
}

#[inline(always)]
pub(crate) fn required(router: Option<&Handle>) -> Result<&Handle> {
    router.ok_or_else(|| Error::null_pointer("router"))
}

/// Stores in `out`, which must be null or writable, the router that `make` gives.
pub(crate) unsafe fn create(
    out: *mut *mut Handle,
    make: impl FnOnce() -> Result<Router>,
) -> Status {
    // SAFETY: the caller vouches for `out`.
    unsafe { hand_out(out, || Handle::new(make()?).map(Arc::new)) }
}

/// As `create`, for a handle that may have other owners.
pub(crate) unsafe fn hand_out(
    out: *mut *mut Handle,
    get: impl FnOnce() -> Result<Arc<Handle>>,
) -> Status {
    // SAFETY: the caller vouches for `out`.
    cancellation::postponed(|| unsafe { answer(out, || Ok(Arc::into_raw(get()?).cast_mut())) })
}

/// `algorithm` must be null or a C string.
unsafe fn build(mut topology: Topology, algorithm: *const c_char) -> Result<Router> {
    if !algorithm.is_null() {
        // SAFETY: the caller vouches for the string.
        topology = topology.with_algorithm(unsafe { string(algorithm, "algorithm") }?.parse()?);
    }
    Router::new(topology)
}

/// Makes a router from a topology's JSON, which can set every option.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_from_json(
    json: *const c_char,
    json_len: usize,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { create(out, || Router::from_json(json_text(json, json_len)?)) }
}

/// Makes a router over numbered shards. `algorithm` is a name, or NULL for "jump".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_from_shards(
    shards: u32,
    algorithm: *const c_char,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { create(out, || build(Topology::shards(shards), algorithm)) }
}

/// Makes a router over nodes, named by C strings. `algorithm` is a name, or NULL for "rendezvous".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_from_nodes(
    names: *const *const c_char,
    count: usize,
    algorithm: *const c_char,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        create(out, || {
            build(Topology::nodes(strings(names, count)?), algorithm)
        })
    }
}

/// Frees a router and every shardwise_text that came from it. No other thread may be using it.
/// NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_free(router: *mut Handle) {
    if !router.is_null() {
        // SAFETY: it came from `hand_out`, and the caller gives it up.
        drop(unsafe { Arc::from_raw(router) });
    }
}

/// The topology as canonical JSON: the form to store or send.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_to_json(
    router: Option<&Handle>,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(required(router)?.facts.texts[JSON])) }
}

/// 16 hexadecimal digits that identify the topology in every language.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_fingerprint(
    router: Option<&Handle>,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(required(router)?.facts.texts[FINGERPRINT])) }
}

/// The name of the algorithm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_algorithm(
    router: Option<&Handle>,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(required(router)?.facts.texts[ALGORITHM])) }
}

/// A short line for logs. Its wording may change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_describe(
    router: Option<&Handle>,
    out: *mut Text,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(required(router)?.facts.texts[DESCRIPTION])) }
}

/// The number of shards, live or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_shard_count(
    router: Option<&Handle>,
    out: *mut u32,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(required(router)?.shard_count())) }
}

/// Whether two routers have the same canonical JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_router_equal(
    router: Option<&Handle>,
    other: Option<&Handle>,
    out: *mut bool,
) -> Status {
    let equal = || {
        let other = other.ok_or_else(|| Error::null_pointer("other"))?;
        Ok(required(router)?.router == other.router)
    };
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, equal) }
}
