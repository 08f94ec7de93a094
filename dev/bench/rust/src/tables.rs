//! What a table adds to a lookup: a key's node, beside its shard from the count alone.

use serde_json::{Value, json};
use shardwise::{Rebalance, Router, Topology};

use crate::harness::{Harness, in_rounds, key_set};

pub fn measure(harness: &mut Harness) -> Value {
    let keys = key_set("emails");
    let mut out = vec![0; keys.len()];
    let mut rows = Vec::new();
    for (shards, nodes) in [(1024, 50), (16384, 1000), (1 << 20, 10_000)] {
        let count = Router::new(Topology::shards(shards)).unwrap();
        let names = (0..nodes).map(|node| format!("node-{node}"));
        let first = Rebalance::default().with_nodes(names).with_replicas(3);
        let table = count.rebalance(first).unwrap();
        let [single, table_single, batch, table_batch] = in_rounds(|| {
            let node_many = |out: &mut [u32]| table.node_index_many_into(keys, out, 1).unwrap();
            [
                harness.time_each("count", keys, &mut out, |key| count.shard(key)),
                harness.time_each("table", keys, &mut out, |key| {
                    table.node_index(key).unwrap()
                }),
                harness.time_batch("count batch", keys, &mut out, &count),
                harness.time("table batch", || node_many(&mut out)) / keys.len() as f64,
            ]
        });
        rows.push(json!({"shards": shards, "single": [single, table_single], "batch": [batch, table_batch]}));
    }
    json!({"lookups": rows})
}
