//! One route for many keys. Its lists have no bound, so they lie in the library's memory.

use std::ffi::c_void;
use std::ptr;

use shardwise::internal::convert;
use shardwise::{BatchRoute, Result};

use crate::cancellation::postponed;
use crate::cluster::{ClusterHandle, home_text, required};
use crate::keys::{Batch, KeyBatch};
use crate::pointer::answer;
use crate::status::Status;
use crate::text::Text;

/// A home, and the positions of its keys in a batch, ascending.
#[repr(C)]
pub struct HomeKeys {
    pub home: Text,
    pub positions: *const u32,
    pub count: usize,
}

/// Some keys of a batch, by their homes.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct HomeMap {
    pub homes: *const HomeKeys,
    pub count: usize,
}

/// Where one request reads and writes its keys. Close it with shardwise_batch_route_close() before
/// its cluster is freed, and do not close a copy as well.
#[repr(C)]
#[derive(Default)]
pub struct BatchRouteFields {
    /// Every key, at the home to read it from.
    pub read: HomeMap,
    /// Rounds of writes. The homes of one round may be written at once. Finish a round before you
    /// begin the next, and acknowledge after the last.
    pub write: *const HomeMap,
    pub write_count: usize,
    /// The epoch of the document that the route came from.
    pub epoch: u64,
    private_storage: *mut c_void,
}

/// What the fields point into. Dropping it closes the route.
struct Storage<'a> {
    _route: BatchRoute<'a>,
    _homes: Vec<HomeKeys>,
    _maps: Vec<HomeMap>,
}

/// Opens one route for the keys of a pipeline or an MGET, from one document. It fails as
/// shardwise_cluster_route() does for the first key that fails, and shardwise_last_error_index()
/// then gives that key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_cluster_route_many(
    cluster: Option<&ClusterHandle>,
    keys: KeyBatch,
    replicas: i64,
    out: *mut BatchRouteFields,
) -> Status {
    // SAFETY: the caller keeps the header's rules for pointers.
    postponed(|| unsafe {
        answer(out, || {
            let (cluster, replicas) =
                (required(cluster)?, convert::replica_count(replicas.into())?);
            fields_of(match keys.read()? {
                Batch::Packed(keys) => cluster.route_many_with_replicas(&keys, replicas)?,
                keys => cluster.route_many_with_replicas(&keys, replicas)?,
            })
        })
    })
}

fn fields_of(route: BatchRoute<'_>) -> Result<BatchRouteFields> {
    let (mut homes, mut maps) = (Vec::new(), Vec::new());
    add_map(route.read(), &mut homes, &mut maps)?;
    for round in route.write() {
        add_map(round, &mut homes, &mut maps)?;
    }
    // `homes` has stopped growing, so pointers into it now stay valid.
    let mut first = 0;
    for map in &mut maps {
        map.homes = homes[first..].as_ptr();
        first += map.count;
    }
    Ok(BatchRouteFields {
        read: maps[0],
        write: maps[1..].as_ptr(),
        write_count: maps.len() - 1,
        epoch: route.epoch(),
        private_storage: Box::into_raw(Box::new(Storage {
            _route: route,
            _homes: homes,
            _maps: maps,
        }))
        .cast(),
    })
}

fn add_map<'a>(
    map: impl ExactSizeIterator<Item = (&'a str, &'a [u32])>,
    homes: &mut Vec<HomeKeys>,
    maps: &mut Vec<HomeMap>,
) -> Result<()> {
    homes.try_reserve(map.len())?;
    maps.try_reserve(1)?;
    maps.push(HomeMap {
        homes: ptr::null(),
        count: map.len(),
    });
    homes.extend(map.map(|(home, positions)| HomeKeys {
        home: home_text(home),
        positions: positions.as_ptr(),
        count: positions.len(),
    }));
    Ok(())
}

/// Closes a batch's route, from any thread, frees its lists and sets its fields to zero. Closing it
/// again is harmless, and so is closing NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardwise_batch_route_close(route: Option<&mut BatchRouteFields>) {
    let storage = route
        .map(std::mem::take)
        .unwrap_or_default()
        .private_storage;
    if !storage.is_null() {
        // SAFETY: `fields_of` made this box, and the header says that its cluster must still live.
        drop(unsafe { Box::from_raw(storage.cast::<Storage>()) });
    }
}
