//! How cost follows threads, batch size, key length and ring size.

use std::hint::black_box;
use std::time::Instant;

use serde_json::{Value, json};
use shardwise::{Algorithm, Router};

use crate::harness::{Harness, KEY_COUNT, key_text, named_topology, split_keys};

const BIG_RING_NODES: usize = 10_000;
const BIG_RING_POINTS: usize = BIG_RING_NODES * 512;

pub fn measure(harness: &mut Harness) -> Value {
    let text = key_text(10 * KEY_COUNT);
    let keys = split_keys(&text);
    let mut facts = vec![
        threads(harness, &keys),
        batch_sizes(harness, &keys),
        key_lengths(harness, &text),
    ];
    facts.extend(big_ring(harness));
    let facts = facts
        .into_iter()
        .map(|(what, value)| json!({"what": what, "value": value}));
    json!({"facts": facts.collect::<Value>()})
}

type Fact = (&'static str, String);

fn threads(harness: &mut Harness, keys: &[&str]) -> Fact {
    let mut out = vec![0; keys.len()];
    let [one, two] = [1, 2].map(|threads| {
        let batch = || shardwise::shard_many_into(keys, 1024, &mut out, threads).unwrap();
        harness.time(&format!("threads {threads}"), batch)
    });
    (
        "10 million keys on two threads, against one (aim: 1.7x)",
        format!("{:.2}x", one / two),
    )
}

fn batch_sizes(harness: &mut Harness, keys: &[&str]) -> Fact {
    let times = [1, 10, 1000, 100_000, keys.len()].map(|size| {
        // Small batches walk on through fresh keys, so that no predictor learns them.
        let mut batches = keys.chunks_exact(size).cycle();
        let mut out = vec![0; size];
        let batch =
            || shardwise::shard_many_into(batches.next().unwrap(), 1024, &mut out, 1).unwrap();
        format!(
            "{:.1}",
            harness.time(&format!("batch of {size}"), batch) / size as f64
        )
    });
    (
        "ns a key in batches of 1, 10, 1,000, 100,000 and 10 million",
        times.join(", "),
    )
}

fn key_lengths(harness: &mut Harness, text: &str) -> Fact {
    let times = [16, 1 << 10, 1 << 16, 1 << 20].map(|length| {
        let mut keys = text.as_bytes().chunks_exact(length).cycle();
        let lookup = || shardwise::shard(keys.next().unwrap(), 1024).unwrap();
        format!(
            "{:.3}",
            harness.time(&format!("key of {length}"), lookup) / length as f64
        )
    });
    (
        "ns a byte for keys of 16 bytes, 1 KiB, 64 KiB and 1 MiB",
        times.join(", "),
    )
}

fn big_ring(harness: &mut Harness) -> [Fact; 4] {
    let build = || Router::new(named_topology(Algorithm::Ring, BIG_RING_NODES)).unwrap();
    let (sort_ns, build_ns) = (pair_sort_ns(), harness.time("ring build", build));
    let peak_bytes = allocation_counter::measure(|| drop(black_box(build()))).bytes_max;
    let ring = build();
    let add_ns = harness.time("ring add", || ring.with_nodes(["node-5000a"]).unwrap());
    let remove_ns = harness.time("ring remove", || ring.without_nodes(["node-5000"]).unwrap());
    let against = |ns: f64, base: f64| {
        format!(
            "{:.2} ({:.0} ms / {:.0} ms)",
            ns / base,
            ns / 1e6,
            base / 1e6
        )
    };
    [
        (
            "building a ring of 10,000 nodes x 512 points, against sorting as many pairs (aim: under 2)",
            against(build_ns, sort_ns),
        ),
        (
            "peak bytes a point in that build (aim: at most 24)",
            format!("{:.1}", peak_bytes as f64 / BIG_RING_POINTS as f64),
        ),
        (
            "adding a node to it, against a fresh build (aim: at most 0.2)",
            against(add_ns, build_ns),
        ),
        (
            "removing a node from it, against a fresh build",
            against(remove_ns, build_ns),
        ),
    ]
}

/// The least of five sorts, timed by hand so that making the pairs is left out.
fn pair_sort_ns() -> f64 {
    let sort = |_| {
        let mut pairs: Vec<(u64, u32)> = (0..BIG_RING_POINTS as u32)
            .map(|index| (shardwise::xxh64(index), index))
            .collect();
        let start = Instant::now();
        black_box(&mut pairs).sort_unstable();
        start.elapsed().as_nanos() as f64
    };
    (0..5).map(sort).fold(f64::INFINITY, f64::min)
}
