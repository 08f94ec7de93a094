//! Jump beside the paper's loop, and the ring beside the hashring crate.

use std::hint::black_box;

use hashring::HashRing;
use serde_json::{Value, json};
use shardwise::{Algorithm, Kernel, Router};
use xxhash_rust::xxh64::xxh64;

use crate::harness::{Harness, KEY_COUNT, in_rounds, key_text, named_topology, split_keys};
use crate::scale;

const RING_POINTS: u32 = 160;

pub fn compare(harness: &mut Harness) -> Value {
    let text = key_text(KEY_COUNT);
    let keys = split_keys(&text);
    let mut rows = jump_rows(harness, &keys, "", [Some(2.0), Some(5.0)]).to_vec();
    rows.extend(jump_rows(
        harness,
        &mixed_lengths(&text),
        ", keys of 8 to 40 bytes",
        [None; 2],
    ));
    let (best, others) = Kernel::supported().split_last().unwrap();
    for kernel in others.iter().rev() {
        kernel.select().unwrap();
        rows.extend(jump_rows(
            harness,
            &keys,
            &format!(", {kernel:?} kernel forced"),
            [None; 2],
        ));
    }
    best.select().unwrap();
    for nodes in [50, 1000] {
        rows.extend(ring_rows(harness, &keys, nodes));
    }
    json!({
        "language": "Rust",
        "harness": "criterion 0.8",
        "runtime": format!("{:?} kernel", Kernel::active()),
        "rows": rows,
        "scale": scale::measure(harness),
        "facts": [{"what": "heap allocations in a single-key lookup", "value": allocations(&keys)}],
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

fn jump_rows(
    harness: &mut Harness,
    keys: &[&str],
    variant: &str,
    targets: [Option<f64>; 2],
) -> [Value; 2] {
    let shards = black_box(1024);
    let job = format!("jump, 1,024 shards{variant}");
    let (mut expected, mut out) = (vec![0; keys.len()], vec![0; keys.len()]);
    let paper = |key: &str| paper_jump(xxh64(key.as_bytes(), 0), shards);
    let ours = |key: &str| shardwise::shard(key, shards).unwrap();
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
    row_pair(&job, "xxhash-rust 0.8 + the paper's loop", times, targets)
}

/// Keys whose lengths no predictor can learn, so that no path for one length helps.
fn mixed_lengths(text: &str) -> Vec<&str> {
    let key = |start: usize| &text[start..start + 8 + (shardwise::xxh64(start) % 33) as usize];
    (0..text.len() - 40).step_by(16).map(key).collect()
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

    let mut out = vec![0; keys.len()];
    let lookup = |key: &str| peer.get(&key).unwrap().0;
    let times = in_rounds(|| {
        [
            harness.time_each("hashring", keys, &mut out, lookup),
            harness.time_each("ring", keys, &mut out, |key| router.shard(key)),
            harness.time_batch("ring batch", keys, &mut out, &router),
        ]
    });
    let job = format!("ring, {nodes} nodes x {RING_POINTS} points").replace("1000", "1,000");
    row_pair(&job, "hashring 0.3.6", times, [Some(5.0), Some(8.0)])
}

/// The peers have no batch call, so their loop stands beside both of ours.
fn row_pair(
    job: &str,
    peer: &str,
    [peer_ns, ours @ ..]: [Vec<f64>; 3],
    targets: [Option<f64>; 2],
) -> [Value; 2] {
    [(0, "a key at a time"), (1, "batch")].map(|(index, mode)| {
        json!({
            "job": job, "mode": mode, "peer": peer,
            "ours_ns": ours[index], "peer_ns": peer_ns, "target": targets[index],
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
