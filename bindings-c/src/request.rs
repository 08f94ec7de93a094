//! A cluster's routes and leases, which lie in the caller's memory.

use std::mem::MaybeUninit;

use shardwise::internal::{OpenRoute, convert};
use shardwise::{Cluster, Result};

use crate::cancellation::postponed;
use crate::cluster::{ClusterHandle, home_text, required};
use crate::pointer::{answer, array, check_array};
use crate::status::{Status, status_of};
use crate::text::Text;

/// Where one request reads and writes its key. Only the first `_count` elements of each array are
/// set. Close it with shardwise_route_close(), and do not close a copy as well.
#[repr(C)]
pub struct Route {
    /// The homes to read from, best first, without those that are down. There is at least one.
    pub read: [MaybeUninit<Text>; 32],
    /// Every home that must have the key, down or not. Write to them in this order.
    pub write: [MaybeUninit<Text>; 64],
    /// In the copy phase, the homes that gain the key.
    pub copy_to: [MaybeUninit<Text>; 32],
    pub read_count: usize,
    pub write_count: usize,
    pub copy_to_count: usize,
    /// The epoch of the document that the route came from.
    pub epoch: u64,
    private_cluster: *const ClusterHandle,
    private_counter: u32,
}

/// One request's place on a home. Close it with shardwise_lease_close(), and do not close a copy as
/// well.
#[repr(C)]
pub struct Lease {
    pub home: Text,
    private_cluster: *const ClusterHandle,
    private_home: u32,
}

#[inline(always)]
pub(crate) fn open_route(cluster: &Cluster, key: &[u8], replicas: i64) -> Result<OpenRoute> {
    match convert::replica_count(replicas.into())? {
        1 => cluster.open_route(key, 1),
        // Many replicas are kept in a hash table, and seeding one is a cancellation point.
        count => postponed(|| cluster.open_route(key, count)),
    }
}

#[inline]
fn home(cluster: &Cluster, number: u32) -> Text {
    cluster.home_name(number).map(home_text).unwrap_or_default()
}

#[inline(always)]
fn set_homes(cluster: &Cluster, numbers: &[u32], out: &mut [MaybeUninit<Text>]) -> usize {
    for (slot, &number) in out.iter_mut().zip(numbers) {
        slot.write(home(cluster, number));
    }
    numbers.len()
}

/// Opens a route for one request. Until it is closed, it holds the cluster's settled epoch at its
/// own. `replicas` is how many nodes keep the key, from 1 to 32; a table says that itself, and is not
/// affected. If no home to read from is up, the call gives SHARDWISE_ERROR_UNAVAILABLE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_route(
    cluster: Option<&ClusterHandle>,
    key: *const u8,
    key_len: usize,
    replicas: i64,
    out: *mut Route,
) -> Status {
    status_of(|| {
        check_array(out, 1, "out")?;
        let core = required(cluster)?;
        // SAFETY: the caller keeps the header's rules for pointers.
        let open = open_route(core, unsafe { array(key, key_len, "key") }?, replicas)?;
        // SAFETY: `out` is checked, and the caller vouches that it is writable. It may be
        // uninitialised, so the only references made are to arrays of `MaybeUninit`.
        unsafe {
            (*out).read_count = set_homes(core, open.read(), &mut (*out).read);
            (*out).write_count = set_homes(core, open.write(), &mut (*out).write);
            (*out).copy_to_count = set_homes(core, open.copy_to(), &mut (*out).copy_to);
            (*out).epoch = open.epoch;
            (*out).private_cluster = cluster.map_or(std::ptr::null(), std::ptr::from_ref);
            (*out).private_counter = open.counter;
        }
        Ok(())
    })
}

/// Closes a route, from any thread. Its fields can still be read. Closing it again is harmless, and
/// so is closing NULL or a route that is all zeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_route_close(route: Option<&mut Route>) {
    let Some(route) = route else { return };
    // SAFETY: the pointer is null or the route's own cluster, which the header says must still live.
    if let Some(cluster) = unsafe { std::mem::take(&mut route.private_cluster).as_ref() } {
        cluster.0.try_close_route(route.private_counter);
    }
}

/// Leases the first live home in the key's order that has fewer open leases than `max_load` times
/// its share of them all, rounded up. `max_load` is at least 1; SHARDWISE_DEFAULT_MAX_LOAD suits
/// most uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_acquire(
    cluster: Option<&ClusterHandle>,
    key: *const u8,
    key_len: usize,
    max_load: f64,
    out: *mut Lease,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    unsafe {
        answer(out, || {
            let core = required(cluster)?;
            let number = core.open_lease(array(key, key_len, "key")?, max_load)?;
            Ok(Lease {
                home: home(core, number),
                private_cluster: cluster.map_or(std::ptr::null(), std::ptr::from_ref),
                private_home: number,
            })
        })
    }
}

/// Closes a lease, as shardwise_route_close() does a route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_lease_close(lease: Option<&mut Lease>) {
    let Some(lease) = lease else { return };
    // SAFETY: the pointer is null or the lease's own cluster, which the header says must still live.
    if let Some(cluster) = unsafe { std::mem::take(&mut lease.private_cluster).as_ref() } {
        cluster.0.close_lease(lease.private_home);
    }
}
