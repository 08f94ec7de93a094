//! Runs the unsafe code of this crate and of the core's kernels, on so few keys that
//! Miri can follow: `make miri`. The outputs start uninitialised, as a C caller's do.

use std::mem::MaybeUninit;
use std::slice;

use shardwise::Router;
use shardwise::internal::Kernel;

use crate::cluster::{
    shardwise_cluster_free, shardwise_cluster_from_json, shardwise_cluster_update,
};
use crate::keys::shardwise_keys_packed;
use crate::lookup::{shardwise_router_replica_shards_many, shardwise_router_shard_many};
use crate::request::{
    shardwise_cluster_acquire, shardwise_cluster_route, shardwise_lease_close,
    shardwise_route_close,
};
use crate::router::{shardwise_router_free, shardwise_router_from_json};
use crate::status::Status;

const KEYS: usize = 70;
const TOPOLOGIES: [&str; 5] = [
    r#"{"shards": 1024}"#,
    r#"{"algorithm": "permutation", "shards": 20}"#,
    r#"{"algorithm": "ring", "points": 4, "nodes": ["a", "b", "c"]}"#,
    r#"{"nodes": ["a", "b", "c"]}"#,
    r#"{"nodes": ["a", "b", {"name": "c", "weight": 2}]}"#,
];

/// # Safety
/// On success, `call` has written the whole output.
unsafe fn output<T>(call: impl FnOnce(*mut T) -> Status) -> T {
    let mut out = MaybeUninit::uninit();
    assert_eq!(call(out.as_mut_ptr()), 0);
    // SAFETY: the call succeeded.
    unsafe { out.assume_init() }
}

#[test]
fn batches_into_uninitialised_arrays_agree_with_single_keys() {
    let keys = Vec::from_iter((0..KEYS).map(|length| vec![length as u8; length]));
    let (bytes, offsets) = (
        keys.concat(),
        Vec::from_iter((0..=KEYS).map(|key| (0..key).sum())),
    );
    let batch = || shardwise_keys_packed(bytes.as_ptr(), bytes.len(), offsets.as_ptr(), KEYS);
    for kernel in Kernel::supported() {
        kernel.select().unwrap();
        for json in TOPOLOGIES {
            let router = Router::from_json(json).unwrap();
            let singly = Vec::from_iter(keys.iter().map(|key| router.shard(key)));
            // SAFETY: each pointer is valid for the length beside it, and the router is freed last.
            unsafe {
                let handle =
                    output(|out| shardwise_router_from_json(json.as_ptr().cast(), json.len(), out));
                let shards: [u32; KEYS] = output(|out: *mut [u32; KEYS]| {
                    shardwise_router_shard_many(handle.as_ref(), batch(), 1, out.cast())
                });
                let pairs = output(|out: *mut [[u32; 2]; KEYS]| {
                    shardwise_router_replica_shards_many(
                        handle.as_ref(),
                        batch(),
                        2,
                        out.cast(),
                        2 * KEYS,
                    )
                });
                shardwise_router_free(handle);
                assert_eq!([shards, pairs.map(|pair| pair[0])], [&singly[..]; 2]);
            }
        }
    }
}

#[test]
fn a_batch_with_a_refused_key_leaves_its_output_alone() {
    let json = r#"{"algorithm": "modulo", "shards": 4}"#;
    let offsets = [0, 1, 2];
    let (keys, mut out) = (
        shardwise_keys_packed(b"7x".as_ptr(), 2, offsets.as_ptr(), 2),
        [9; 2],
    );
    // SAFETY: each pointer is valid for the length beside it, and the router is freed last.
    unsafe {
        let handle =
            output(|out| shardwise_router_from_json(json.as_ptr().cast(), json.len(), out));
        assert_ne!(
            shardwise_router_shard_many(handle.as_ref(), keys, 1, out.as_mut_ptr()),
            0
        );
        shardwise_router_free(handle);
    }
    assert_eq!(out, [9; 2]);
}

#[test]
fn the_homes_of_a_route_and_a_lease_outlast_an_update() {
    let (old, new) = (
        r#"{"nodes": ["a"]}"#,
        r#"{"epoch": 1, "nodes": ["b", "c", "d"]}"#,
    );
    // SAFETY: each pointer is valid for the length beside it, a route has one home to read, and the
    // cluster is freed last.
    unsafe {
        let handle = output(|out| shardwise_cluster_from_json(old.as_ptr().cast(), old.len(), out));
        let (cluster, key) = (handle.as_ref(), b"k".as_ptr());
        let mut route = output(|out| shardwise_cluster_route(cluster, key, 1, 1, out));
        let mut lease = output(|out| shardwise_cluster_acquire(cluster, key, 1, 1.25, out));
        assert!(output(|out| shardwise_cluster_update(
            cluster,
            new.as_ptr().cast(),
            new.len(),
            out
        )));
        for home in [route.read[0].assume_init_ref(), &lease.home] {
            assert_eq!(
                slice::from_raw_parts(home.data.cast::<u8>(), home.len),
                b"a"
            );
        }
        shardwise_route_close(Some(&mut route));
        shardwise_lease_close(Some(&mut lease));
        shardwise_cluster_free(handle);
    }
}
