//! The calls beyond the headline, each beside a plainer call of our own.

use std::net::Ipv4Addr;

use serde_json::{Value, json};
use shardwise::{Algorithm, Node, Router, Topology};

use crate::harness::{Harness, in_rounds, key_set, median};

/// Enough that no predictor learns them.
const KEY_COUNT: usize = 100_000;

pub fn measure(harness: &mut Harness) -> Value {
    let [emails, uuids] = ["emails", "uuids"].map(|name| &key_set(name)[..KEY_COUNT]);
    let address = |key: &&str| Ipv4Addr::from(shardwise::xxh64(key.as_bytes()) as u32).to_string();
    let addresses = Vec::from_iter(emails.iter().map(address));
    let addresses = Vec::from_iter(addresses.iter().map(String::as_str));
    let mut facts = Vec::new();
    for (algorithm, most) in [("ring", 5), ("jump", 8), ("rendezvous", 5)] {
        let what = format!("3 replicas in 3 zones, {algorithm} of 200, against a lookup");
        let times = replicas(harness, algorithm.parse().unwrap(), emails);
        facts.push(fact(&format!("{what} (aim: at most {most})"), times));
    }
    for nodes in [50, 200, 1000] {
        let [single, batch] = weighted(harness, nodes, emails);
        let what = format!("rendezvous of {nodes} with 4 weights, against none (aim: at most 1.5)");
        facts.push(fact(&format!("{what}, a key"), single));
        facts.push(fact(&format!("{what}, a batch"), batch));
    }
    let ids = Vec::from_iter(emails.iter().map(|key| shardwise::xxh64(key).to_string()));
    let ids = Vec::from_iter(ids.iter().map(String::as_str));
    for &algorithm in Algorithm::ALL {
        let key_sets = match algorithm {
            Algorithm::NginxIpHash => vec![("addresses", &addresses[..])],
            Algorithm::Mysql => vec![("ids", &ids[..])],
            _ => vec![("emails", emails), ("uuids", uuids)],
        };
        for (name, keys) in key_sets {
            let what = format!("{algorithm} on {name}, batches of 1,000 against a loop");
            let times = batches(harness, algorithm, keys);
            facts.push(fact(&format!("{what} (aim: at most 1)"), times));
        }
    }
    json!({"facts": facts})
}

fn fact(what: &str, times: [Vec<f64>; 2]) -> Value {
    let [time, base] = times.map(median);
    let value = format!("{:.2} ({time:.1} ns / {base:.1} ns)", time / base);
    json!({"what": what, "value": value})
}

fn router(algorithm: Algorithm, nodes: usize, change: impl Fn(Node, usize) -> Node) -> Router {
    let node = |number| change(Node::new(format!("node-{number}")), number);
    Router::new(Topology::nodes((0..nodes).map(node)).with_algorithm(algorithm)).unwrap()
}

fn replicas(harness: &mut Harness, algorithm: Algorithm, keys: &[&str]) -> [Vec<f64>; 2] {
    let in_zone = |node: Node, number| node.with_zone(format!("zone-{}", number % 3));
    let (router, mut out) = (router(algorithm, 200, in_zone), vec![0; keys.len()]);
    let last = |key: &&str| router.replica_shards(key, 3).unwrap()[2];
    in_rounds(|| {
        [
            harness.time_each("replicas", keys, &mut out, last),
            harness.time_each("lookup", keys, &mut out, |key| router.shard(key)),
        ]
    })
}

fn weighted(harness: &mut Harness, nodes: usize, keys: &[&str]) -> [[Vec<f64>; 2]; 2] {
    let routers = [4, 1].map(|weights| {
        let weigh = |node: Node, number| node.with_weight((number % weights + 1) as f64);
        router(Algorithm::Rendezvous, nodes, weigh)
    });
    let mut out = vec![0; keys.len()];
    let single = in_rounds(|| {
        (routers.each_ref())
            .map(|router| harness.time_each("single", keys, &mut out, |key| router.shard(key)))
    });
    let batch = in_rounds(|| {
        (routers.each_ref()).map(|router| harness.time_batch("batch", keys, &mut out, router))
    });
    [single, batch]
}

fn batches(harness: &mut Harness, algorithm: Algorithm, keys: &[&str]) -> [Vec<f64>; 2] {
    let servers = (1..=50).map(|number| format!("10.0.0.{number}:11211"));
    // An odd multiplier spreads the tokens, and repeats none.
    let with_tokens = |(name, node): (String, u64)| {
        Node::new(name)
            .with_tokens((node * 16..node * 16 + 16).map(|n| n.wrapping_mul(0x9E37_79B9_7F4A_7C15)))
    };
    let topology = match algorithm {
        Algorithm::Cassandra => Topology::nodes(servers.zip(0..).map(with_tokens)),
        Algorithm::Modulo => Topology::nodes(servers).with_option("hash", "md5"),
        Algorithm::Range => Topology::shards(4).with_option("bounds", ["8", "d", "p"]),
        Algorithm::Vitess => Topology::nodes(["-40", "40-80", "80-c0", "c0-"]),
        _ => Topology::nodes(servers),
    };
    let router = Router::new(topology.with_algorithm(algorithm))
        .or_else(|_| Router::new(Topology::shards(16384).with_algorithm(algorithm)))
        .unwrap();
    let (mut out, mut batches) = ([0; 1000], keys.chunks(1000).cycle());
    let mut time = |name, route: &dyn Fn(&[&str], &mut [u32])| {
        harness.time(name, || route(batches.next().unwrap(), &mut out)) / 1000.0
    };
    in_rounds(|| {
        [
            time("batch", &|keys, out| {
                router.shard_many_into(keys, out, 1).unwrap();
            }),
            time("loop", &|keys, out| {
                (out.iter_mut().zip(keys)).for_each(|(shard, key)| *shard = router.shard(key));
            }),
        ]
    })
}
