//! What a cluster adds to a lookup, and how it scales to two threads.

use std::hint::black_box;
use std::thread;

use serde_json::{Value, json};
use shardwise::{Algorithm, Cluster, Rebalance, Router, Topology};

use crate::harness::{Harness, in_rounds, key_set, named_topology};

pub fn measure(harness: &mut Harness) -> Value {
    let keys = key_set("emails");
    let mut out = vec![0; keys.len()];
    let named = |algorithm, nodes| Router::new(named_topology(algorithm, nodes)).unwrap();
    let rows = Rebalance::default().with_nodes(named(Algorithm::Jump, 16).nodes());
    let table = Router::new(Topology::shards(1024))
        .and_then(|count| count.rebalance(rows.with_replicas(3)));
    let mut clusters = Vec::new();
    for (name, router) in [
        ("rendezvous of 16", named(Algorithm::Rendezvous, 16)),
        ("rendezvous of 1,000", named(Algorithm::Rendezvous, 1000)),
        ("jump of 1,000", named(Algorithm::Jump, 1000)),
        ("ring of 1,000", named(Algorithm::Ring, 1000)),
        ("table of 1,024 x 3", table.unwrap()),
    ] {
        let cluster = Cluster::from_json(router.to_json()).unwrap();
        let route = |key: &&str| cluster.route(key).unwrap().read()[0].len() as u32;
        let node = |key: &&str| router.node(key).unwrap().len() as u32;
        let acquire = |key: &&str| cluster.acquire(key, 1.25).unwrap().home().len() as u32;
        let pass = || black_box(keys.iter().map(route).sum::<u32>());
        let twice_at_once = || thread::scope(|scope| (scope.spawn(pass), pass()).1);
        let [routes, nodes, leases, two_threads] = in_rounds(|| {
            [
                harness.time_each("route", keys, &mut out, route),
                harness.time_each("node", keys, &mut out, node),
                harness.time_each("acquire", keys, &mut out, acquire),
                harness.time("threads", twice_at_once) / (2 * keys.len()) as f64,
            ]
        });
        clusters.push(json!({
            "topology": name, "node_ns": nodes, "route_ns": routes,
            "lease_ns": leases, "two_threads_ns": two_threads,
        }));
    }
    json!({"clusters": clusters})
}
