//! Jump beside the paper's loop, and the other algorithms beside the crates that do their job.

use std::hint::black_box;

use hashring::HashRing;
use pingora_ketama::{Bucket, Continuum};
use serde_json::{Value, json};
use shardwise::internal::Kernel;
use shardwise::{Algorithm, Key, Router, Topology};
use xxhash_rust::xxh64::xxh64;

use crate::harness::{Harness, in_rounds, key_set, named_topology};
use crate::scale;

const RING_POINTS: u32 = 160;

pub fn compare(harness: &mut Harness) -> Value {
    let mut rows = Vec::new();
    let best = Kernel::active();
    for set in ["users", "uuids", "emails", "paths"] {
        let keys = key_set(set);
        let hash = |key: &&str| xxh64(key.as_bytes(), 0);
        rows.extend(jump_rows(harness, (set, keys), 16, "16 shards", hash));
        for kernel in Kernel::supported().iter().rev() {
            kernel.select().unwrap();
            let job = match *kernel == best {
                true => "1,024 shards",
                false => &format!("1,024 shards, {kernel:?} kernel forced"),
            };
            rows.extend(jump_rows(harness, (set, keys), 1024, job, hash));
        }
        best.select().unwrap();
    }
    let integers = key_set("integers").iter().map(|key| key.parse().unwrap());
    let integers = ("integers", &*integers.collect::<Vec<i64>>());
    let hash = |key: &i64| xxh64(itoa::Buffer::new().format(*key).as_bytes(), 0);
    rows.extend(jump_rows(harness, integers, 1024, "1,024 shards", hash));
    let keys = key_set("emails");
    for nodes in [50, 1000] {
        rows.extend(ring_rows(harness, keys, nodes));
    }
    rows.extend(jumpback_rows(harness, keys));
    rows.extend(nginx_rows(harness, keys));
    json!({
        "language": "Rust",
        "harness": "criterion 0.8",
        "runtime": format!("{:?} kernel", Kernel::active()),
        "rows": rows,
        "scale": scale::measure(harness),
        "facts": [{"what": "heap allocations in a single-key lookup", "value": allocations(keys)}],
    })
}

/// Lamping and Veach's loop, with C's unchecked conversion so that Rust's own does not slow it.
fn paper_jump(mut state: u64, shards: u32) -> u32 {
    let (mut shard, mut next) = (0, 0);
    while next < i64::from(shards) {
        shard = next;
        state = state
            .wrapping_mul(2_862_933_555_777_941_757)
            .wrapping_add(1);
        let landing = (shard + 1) as f64 * ((1u64 << 31) as f64 / ((state >> 33) + 1) as f64);
        // SAFETY: both factors are at most 2^31, so the product is finite and fits.
        next = unsafe { landing.to_int_unchecked() };
    }
    shard as u32
}

fn jump_rows<K: Key + Sync>(
    harness: &mut Harness,
    (set, keys): (&str, &[K]),
    shards: u32,
    job: &str,
    peer_hash: impl Fn(&K) -> u64,
) -> [Value; 2] {
    let shards = black_box(shards);
    let (mut expected, mut out) = (vec![0; keys.len()], vec![0; keys.len()]);
    let paper = |key: &K| paper_jump(peer_hash(key), shards);
    let ours = |key: &K| shardwise::shard(key, shards).unwrap();
    let times = in_rounds(|| {
        let peer = harness.time_each("paper", keys, &mut expected, paper);
        let single = harness.time_each("jump", keys, &mut out, ours);
        assert!(out == expected);
        out.fill(0);
        let batch = || shardwise::shard_many_into(keys, shards, &mut out, 1).unwrap();
        let batch = harness.time("jump batch", batch) / keys.len() as f64;
        assert!(out == expected);
        [peer, single, batch]
    });
    let peer = "xxhash-rust 0.8 + the paper's loop";
    row_pair(&format!("jump, {job}"), set, peer, times)
}

fn ring_rows(harness: &mut Harness, keys: &[&str], nodes: u32) -> [Value; 2] {
    let topology = named_topology(Algorithm::Ring, nodes as usize).with_points(RING_POINTS);
    let router = Router::new(topology).unwrap();
    let mut peer = HashRing::new();
    peer.batch_add(
        (0..nodes)
            .flat_map(|node| (0..RING_POINTS).map(move |point| (node, point)))
            .collect(),
    );

    let times = beside_router(harness, keys, &router, |key| peer.get(key).unwrap().0);
    let job = format!("ring, {nodes} nodes x {RING_POINTS} points").replace("1000", "1,000");
    row_pair(&job, "emails", "hashring 0.3.6", times)
}

/// FlipHash is another algorithm of constant time, so its shards differ.
fn jumpback_rows(harness: &mut Harness, keys: &[&str]) -> [Value; 2] {
    let router = Router::new(Topology::shards(1000).with_algorithm(Algorithm::JumpBack)).unwrap();
    let last = u64::from(black_box(router.shard_count())) - 1;
    let flip = |key: &&str| fliphash::fliphash_64(xxh64(key.as_bytes(), 0), ..=last) as u32;
    let times = beside_router(harness, keys, &router, flip);
    row_pair(
        "jumpback, 1,000 shards",
        "emails",
        "xxhash-rust 0.8 + fliphash 0.1",
        times,
    )
}

fn nginx_rows(harness: &mut Harness, keys: &[&str]) -> [Value; 2] {
    let servers = Vec::from_iter((0..50).map(|number| format!("10.0.0.1:{number}")));
    let router = Router::new(Topology::nodes(&servers).with_algorithm(Algorithm::Nginx)).unwrap();
    let buckets = servers
        .iter()
        .map(|server| Bucket::new(server.parse().unwrap(), 1));
    let peer = Continuum::new(&Vec::from_iter(buckets));
    let lookup = |key: &&str| peer.node(key.as_bytes()).unwrap().port().into();
    assert!(keys.iter().all(|key| lookup(key) == router.shard(key)));
    let times = beside_router(harness, keys, &router, lookup);
    row_pair(
        "nginx drop-in, 50 nodes",
        "emails",
        "pingora-ketama 0.9",
        times,
    )
}

fn beside_router(
    harness: &mut Harness,
    keys: &[&str],
    router: &Router,
    peer: impl Fn(&&str) -> u32,
) -> [Vec<f64>; 3] {
    let mut out = vec![0; keys.len()];
    in_rounds(|| {
        [
            harness.time_each("peer", keys, &mut out, &peer),
            harness.time_each("router", keys, &mut out, |key| router.shard(key)),
            harness.time_batch("router batch", keys, &mut out, router),
        ]
    })
}

/// The peers have no batch call, so their loop stands beside both of ours.
fn row_pair(job: &str, set: &str, peer: &str, [peer_ns, ours @ ..]: [Vec<f64>; 3]) -> [Value; 2] {
    [(0, "a key at a time"), (1, "batch")].map(|(index, mode)| {
        json!({
            "job": job, "keys": set, "mode": mode, "peer": peer,
            "ours_ns": ours[index], "peer_ns": peer_ns,
        })
    })
}

fn allocations(keys: &[&str]) -> String {
    let ring = Router::new(named_topology(Algorithm::Ring, 50)).unwrap();
    let counted = allocation_counter::measure(|| {
        for key in keys {
            black_box((shardwise::shard(key, 1024).unwrap(), ring.shard(key)));
        }
    });
    (counted.count_total as f64 / keys.len() as f64).to_string()
}
