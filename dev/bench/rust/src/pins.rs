//! What the most pins cost a lookup: a key's node, beside that of the same topology with no pin.

use serde_json::{Value, json};
use shardwise::limits::MAX_PINS;
use shardwise::{Algorithm, Node, Rebalance, Router, Topology};

use crate::harness::{Harness, in_rounds, key_set, median, named_topology};

pub fn measure(harness: &mut Harness) -> Value {
    let keys = key_set("emails");
    let named = |algorithm, nodes| Router::new(named_topology(algorithm, nodes)).unwrap();
    let first = Rebalance::default().with_nodes((0..50).map(|node| format!("node-{node}")));
    let table = Router::new(Topology::shards(1024))
        .unwrap()
        .rebalance(first);
    let routers = [
        ("jump of 1,000", named(Algorithm::Jump, 1000)),
        ("jumpback of 1,000", named(Algorithm::JumpBack, 1000)),
        ("ring of 50", named(Algorithm::Ring, 50)),
        ("rendezvous of 16", named(Algorithm::Rendezvous, 16)),
        ("table of 1,024", table.unwrap()),
    ];
    let mut rows = vec![json!([
        "topology",
        "lookups that find a pin",
        "a key at a time",
        "in a batch"
    ])];
    for (name, plain) in routers {
        // The same keys are pinned, or keys that differ from them by a suffix.
        for (found, suffix) in [("none", "+"), ("1 in 10", "")] {
            let pinned = keys.iter().step_by(keys.len() / MAX_PINS);
            let pinned = with_pins(&plain, pinned.map(|key| format!("{key}{suffix}")));
            let [single, batch] = ratios(harness, keys, [&plain, &pinned]);
            rows.push(json!([
                name,
                found,
                format!("{single:.2}x"),
                format!("{batch:.2}x")
            ]));
        }
    }
    json!({"pins": rows})
}

fn with_pins(plain: &Router, keys: impl Iterator<Item = String>) -> Router {
    let grown = plain
        .with_nodes([Node::new("big").with_dedicated(true)])
        .unwrap();
    let pin = |topology: Topology, key| topology.with_pin(key, ["big"]);
    Router::new(keys.take(MAX_PINS).fold(grown.topology().clone(), pin)).unwrap()
}

/// The second router's time over the first's: a key at a time, and in a batch.
fn ratios(harness: &mut Harness, keys: &[&str], routers: [&Router; 2]) -> [f64; 2] {
    let mut out = vec![0; keys.len()];
    let rounds = in_rounds(|| {
        let [plain, pinned] = routers.map(|router| {
            let single = harness.time_each("pins", keys, &mut out, |key| {
                router.node_index(key).unwrap()
            });
            let batch = || router.node_index_many_into(keys, &mut out, 1).unwrap();
            [single, harness.time("pins batch", batch)]
        });
        [pinned[0] / plain[0], pinned[1] / plain[1]]
    });
    rounds.map(median)
}
