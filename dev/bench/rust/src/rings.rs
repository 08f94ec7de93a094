//! What a large ring costs to build and to change.

use std::hint::black_box;
use std::time::Instant;

use serde_json::{Value, json};
use shardwise::{Algorithm, Router};

use crate::harness::{Harness, named_topology};

const BIG_RING_NODES: usize = 10_000;
const BIG_RING_POINTS: usize = BIG_RING_NODES * 512;

pub fn measure(harness: &mut Harness) -> Value {
    json!({"facts": big_ring(harness).map(|(what, value)| json!({"what": what, "value": value}))})
}

fn big_ring(harness: &mut Harness) -> [(&'static str, String); 4] {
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
