//! Making, changing and describing a cluster.

use std::ffi::c_char;

use shardwise::internal::{ForkSafeCluster, set_down_json};
use shardwise::{Cluster, Error, Phase, Result};

use crate::cancellation::postponed;
use crate::last_router::LastRouter;
use crate::pointer::{answer, answer_list, fill, json_text, out_array, strings};
use crate::router::{Handle, hand_out};
use crate::status::{Status, guard};
use crate::text::Text;

/// A topology that can change under load, without a lost write. Threads share it freely. A home is
/// what a service connects to: a node's address, or its name if it has none. Give each cluster to
/// shardwise_cluster_free().
///
/// ```c
/// #include <shardwise.h>
/// #include <stdio.h>
/// #include <string.h>
///
/// int main(void) {
///     const char *json = "{\"epoch\": 1, \"nodes\": [\"a\", \"b\", \"c\"]}";
///     shardwise_cluster *cluster;
///     shardwise_route route;
///     if (shardwise_cluster_from_json(json, strlen(json), &cluster)) return 1;
///     if (!shardwise_cluster_route(cluster, (const uint8_t *)"user:123", 8, 1, &route)) {
///         puts(route.read[0].data); // => b
///         shardwise_route_close(&route);
///     }
///     shardwise_cluster_free(cluster);
/// }
/// ```
pub struct ClusterHandle(pub(crate) ForkSafeCluster, LastRouter);

/// A home, and how many of its leases are open.
#[repr(C)]
pub struct Load {
    pub home: Text,
    pub leases: u64,
}

#[inline(always)]
pub(crate) fn required(cluster: Option<&ClusterHandle>) -> Result<&Cluster> {
    (cluster.map(|handle| &*handle.0)).ok_or_else(|| Error::null_pointer("cluster"))
}

/// The core keeps a NUL after each home's name, and never moves one.
#[inline]
pub(crate) fn home_text(home: &str) -> Text {
    Text {
        data: home.as_ptr().cast(),
        len: home.len(),
    }
}

/// Makes a cluster from a topology with named nodes, or from a migration between two.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_from_json(
    json: *const c_char,
    json_len: usize,
    out: *mut *mut ClusterHandle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    postponed(|| unsafe {
        answer(out, || {
            let cluster = Cluster::from_json(json_text(json, json_len)?)?;
            Ok(Box::into_raw(Box::new(ClusterHandle(
                cluster.into(),
                LastRouter::default(),
            ))))
        })
    })
}

/// Frees a cluster and the text of every home that came from it. No other thread may be using it,
/// and its routes and leases must not be closed afterwards. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_free(cluster: *mut ClusterHandle) {
    if !cluster.is_null() {
        // SAFETY: it came from `shardwise_cluster_from_json`, and the caller gives it up.
        drop(unsafe { Box::from_raw(cluster) });
    }
}

/// Takes a later document, and tells whether anything changed. An earlier epoch, or the same one
/// with other content, gives SHARDWISE_ERROR_STALE_EPOCH; but an earlier fenced document only changes
/// nothing. After any failure, the last good document is still in force.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_update(
    cluster: Option<&ClusterHandle>,
    json: *const c_char,
    json_len: usize,
    out: *mut bool,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    postponed(|| unsafe {
        answer(out, || {
            required(cluster)?.update(json_text(json, json_len)?)
        })
    })
}

/// Replaces this process's own list of homes that are down, which adds to the document's and
/// outlasts updates. With no table, migration or fence, their keys go to the next choice, which can
/// serve stale values. Use that only where any node can serve any key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_set_down(
    cluster: Option<&ClusterHandle>,
    homes: *const *const c_char,
    count: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    guard(|| required(cluster)?.set_down(unsafe { strings(homes, count) }?))
}

/// shardwise_cluster_set_down() from a JSON array of homes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_set_down_json(
    cluster: Option<&ClusterHandle>,
    json: *const c_char,
    json_len: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    guard(|| set_down_json(required(cluster)?, unsafe { json_text(json, json_len) }?))
}

/// The epoch of the document in force.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_epoch(
    cluster: Option<&ClusterHandle>,
    out: *mut u64,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(required(cluster)?.epoch())) }
}

/// The lowest epoch of any open route, or else the cluster's. A service reports this, and a
/// migration goes on only when every service has reached the document's epoch.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_settled_epoch(
    cluster: Option<&ClusterHandle>,
    out: *mut u64,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(required(cluster)?.settled_epoch())) }
}

/// Writes 16 hexadecimal digits and a NUL, which stand for the document in force. A service reports
/// them with its settled epoch, since two documents can have one epoch. `out_len` is at least 17.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_fingerprint(
    cluster: Option<&ClusterHandle>,
    out: *mut c_char,
    out_len: usize,
) -> Status {
    guard(|| {
        let digits = required(cluster)?.fingerprint();
        let text = Vec::from_iter(digits.bytes().chain([0]).map(u32::from));
        // SAFETY: the caller keeps the header's rules for pointers.
        let out = unsafe { out_array(out, out_len) }?;
        fill(out, &text, |digit| digit as c_char)
    })
}

/// "steady", "copy", "switch" or "handoff". The text is static.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_phase(
    cluster: Option<&ClusterHandle>,
    out: *mut *const c_char,
) -> Status {
    let name = |phase| match phase {
        Phase::Copy => c"copy",
        Phase::Switch => c"switch",
        Phase::Handoff => c"handoff",
        _ => c"steady",
    };
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer(out, || Ok(name(required(cluster)?.phase()).as_ptr())) }
}

/// The homes of the topology, or of both in a migration. It writes as many as `out_len` allows, and
/// `out_count` gets how many there are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_homes(
    cluster: Option<&ClusterHandle>,
    out: *mut Text,
    out_len: usize,
    out_count: *mut usize,
) -> Status {
    let homes = || Ok(required(cluster)?.homes().into_iter().map(home_text));
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe { answer_list(out, out_len, out_count, homes) }
}

/// shardwise_cluster_homes() with each one's open leases, and then any home that an update has
/// removed and that still has some.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_loads(
    cluster: Option<&ClusterHandle>,
    out: *mut Load,
    out_len: usize,
    out_count: *mut usize,
) -> Status {
    let load = |(home, leases)| Load {
        home: home_text(home),
        leases,
    };
    let loads = || Ok(required(cluster)?.loads().into_iter().map(load));
    // SAFETY: the caller keeps the header's rules for pointers.
    postponed(|| unsafe { answer_list(out, out_len, out_count, loads) })
}

/// The router that serves reads. It does not follow later changes. Give it to
/// shardwise_router_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_router(
    cluster: Option<&ClusterHandle>,
    out: *mut *mut Handle,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        hand_out(out, || {
            let ClusterHandle(core, last) =
                cluster.ok_or_else(|| Error::null_pointer("cluster"))?;
            last.handle_of(core.router())
        })
    }
}
