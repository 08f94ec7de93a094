//! Balance, movement, speed and memory of each native algorithm, for choosing among them.

use serde_json::{Value, json};
use shardwise::{Algorithm, Node, Router, Topology};

use crate::harness::{Harness, key_set, named_topology};

const NODES: usize = 50;
const MANY_NODES: usize = 1000;
const KEY_SET_SIZE: usize = 100_000;

type Build = fn(usize) -> Topology;

const CHOICES: [(&str, Build); 8] = [
    ("`jump`", |nodes| named_topology(Algorithm::Jump, nodes)),
    ("`jumpback`", |nodes| {
        named_topology(Algorithm::JumpBack, nodes)
    }),
    ("`permutation`", |nodes| {
        named_topology(Algorithm::Permutation, nodes)
    }),
    ("`rendezvous`", |nodes| {
        named_topology(Algorithm::Rendezvous, nodes)
    }),
    ("`rendezvous`, weights 1 to 4", |nodes| {
        let node = |node| Node::new(format!("node-{node}")).with_weight((node % 4 + 1) as f64);
        Topology::nodes((0..nodes).map(node))
    }),
    ("`ring`, 160 points", |nodes| {
        named_topology(Algorithm::Ring, nodes).with_points(160)
    }),
    ("`ring`, 512 points", |nodes| {
        named_topology(Algorithm::Ring, nodes)
    }),
    ("`ring`, 32,768 points", |nodes| {
        named_topology(Algorithm::Ring, nodes).with_points(32_768)
    }),
];

pub fn measure(harness: &mut Harness) -> Value {
    let keys = key_set("emails");
    let rows = CHOICES.iter().map(|(name, build)| {
        let router = Router::new(build(NODES)).unwrap();
        let mut row = json!({
            "algorithm": name,
            "variation": variation_over_ideal(&router, keys),
            "movement": movement_over_least(&router, keys),
        });
        for nodes in [NODES, MANY_NODES] {
            row[nodes.to_string()] =
                cost(harness, &format!("{name} {nodes}"), || build(nodes), keys);
        }
        row
    });
    json!({"algorithms": rows.collect::<Value>()})
}

/// The root mean square of the nodes' errors, in units of a perfect hash's, averaged over key sets.
fn variation_over_ideal(router: &Router, keys: &[&str]) -> f64 {
    let of_set = |keys: &[&str]| {
        let mut loads = [0.0; NODES];
        router
            .shard_many(keys)
            .unwrap()
            .iter()
            .for_each(|&shard| loads[shard as usize] += 1.0);
        let error = |(load, shard): (&f64, u32)| {
            let expected = router.share(shard) * keys.len() as f64;
            (load - expected).powi(2) / expected
        };
        (loads.iter().zip(0..).map(error).sum::<f64>() / (NODES - 1) as f64).sqrt()
    };
    keys.chunks(KEY_SET_SIZE).map(of_set).sum::<f64>() / (keys.len() / KEY_SET_SIZE) as f64
}

/// The keys that move when a node is added, against that node's share.
fn movement_over_least(router: &Router, keys: &[&str]) -> f64 {
    // The name sorts last, so that the other nodes keep their numbers.
    let grown = router.with_nodes(["node-new"]).unwrap();
    let (before, after) = (
        router.shard_many(keys).unwrap(),
        grown.shard_many(keys).unwrap(),
    );
    let moved = before
        .iter()
        .zip(&after)
        .filter(|(before, after)| before != after)
        .count();
    moved as f64 / keys.len() as f64 / grown.share(NODES as u32)
}

fn cost(
    harness: &mut Harness,
    name: &str,
    topology: impl Fn() -> Topology,
    keys: &[&str],
) -> Value {
    let mut built = None;
    let held = allocation_counter::measure(|| built = Router::new(topology()).ok());
    let router = built.unwrap();
    // The algorithms that look at every node take microseconds a key at this size.
    let is_linear = matches!(
        router.algorithm(),
        Algorithm::Permutation | Algorithm::Rendezvous
    );
    let is_slow = is_linear && router.nodes().len() == MANY_NODES;
    let keys = if is_slow { &keys[..KEY_SET_SIZE] } else { keys };
    let mut out = vec![0; keys.len()];
    json!({
        "single_ns": harness.time_each(name, keys, &mut out, |key| router.shard(key)),
        "batch_ns": harness.time_batch(&format!("{name} batch"), keys, &mut out, &router),
        "bytes": held.bytes_current,
    })
}
