//! What the manual says of the drop-in algorithms, beyond the placements that the vectors hold.

use std::hint::black_box;

use serde_json::{Value, json};
use shardwise::analysis::{self, GeneratedKeys, Verdict};
use shardwise::{ErrorCode, Router};

use crate::support::{heap, router};

/// Each way to configure a system that hashes names.
fn modes() -> [Value; 11] {
    [
        json!({"algorithm": "libmemcached"}),
        json!({"algorithm": "twemproxy"}),
        json!({"algorithm": "spymemcached", "weighted": true}),
        json!({"algorithm": "node-hashring"}),
        json!({"algorithm": "libmemcached", "weighted": false}),
        json!({"algorithm": "spymemcached"}),
        json!({"algorithm": "uhashring"}),
        json!({"algorithm": "uhashring", "hash": "ketama"}),
        json!({"algorithm": "nginx"}),
        json!({"algorithm": "dalli"}),
        json!({"algorithm": "pymemcache"}),
    ]
}

/// Each way to configure a system that takes a hash modulo its servers.
fn modulos() -> impl Iterator<Item = Value> {
    let by_option = ["libmemcached", "twemproxy", "spymemcached", "nginx"]
        .map(|name| json!({"algorithm": name, "distribution": "modula"}));
    let always = ["python-memcached", "gomemcache"].map(|name| json!({"algorithm": name}));
    by_option.into_iter().chain(always)
}

fn cluster(mut mode: Value, count: u32) -> Value {
    mode["nodes"] = (1..=count)
        .map(|port| format!("192.0.2.1:{port}"))
        .collect();
    mode
}

/// Whether balance, monotonicity and minimal disruption hold.
fn properties(topology: Value) -> [bool; 3] {
    let report = analysis::check(&router(topology), &GeneratedKeys::default()).unwrap();
    let verdicts = [
        report.balance.verdict,
        report.monotonicity.verdict,
        report.minimal_disruption.verdict,
    ];
    verdicts.map(|verdict| verdict == Verdict::Pass)
}

#[test]
fn each_lacks_the_properties_that_the_manual_lists() {
    // Singles round down at 50 nodes, and doubles at 49.
    let at_50 = [[false; 3], [false; 3], [false; 3], [false, true, false]];
    let expected = at_50
        .into_iter()
        .chain([[false, true, true]; 6])
        .chain([[true; 3]]);
    for (mode, expected) in modes().into_iter().zip(expected) {
        assert_eq!(properties(cluster(mode.clone(), 50)), expected, "{mode}");
    }
    assert_eq!(
        properties(json!({"algorithm": "kafka", "shards": 50})),
        [true, false, false]
    );
    assert_eq!(
        properties(json!({"algorithm": "guava", "shards": 50})),
        [true; 3]
    );
}

#[test]
fn a_modulo_is_not_consistent() {
    for mode in modulos() {
        assert_eq!(
            properties(cluster(mode.clone(), 5))[1..],
            [false; 2],
            "{mode}"
        );
    }
}

#[test]
fn weighted_ketama_is_consistent_between_sizes_that_round_alike() {
    for mode in modes().into_iter().take(4) {
        assert_eq!(
            properties(cluster(mode.clone(), 10))[1..],
            [true; 2],
            "{mode}"
        );
    }
}

#[test]
fn a_ring_shows_the_points_that_it_routes_by() {
    let routers = modes().map(|mode| router(cluster(mode, 3)));
    let rings = routers
        .iter()
        .filter_map(|ring| Some((ring, ring.ring_points()?)));
    assert_eq!(rings.clone().count(), 8);
    for (ring, points) in rings {
        let points: Vec<_> = points.collect();
        for (&(position, shard), &(_, next)) in points.iter().zip(&points[1..]) {
            assert_eq!(ring.shard_of_hash(position).unwrap(), shard, "{ring}");
            assert_eq!(ring.shard_of_hash(position + 1).unwrap(), next, "{ring}");
        }
    }
}

#[test]
fn a_lookup_allocates_nothing() {
    let numbered =
        ["redis-cluster", "kafka", "guava"].map(|name| json!({"algorithm": name, "shards": 16384}));
    for topology in modes()
        .into_iter()
        .chain(modulos())
        .map(|mode| cluster(mode, 9))
        .chain(numbered)
    {
        let router = router(topology);
        let (_, usage) =
            heap::watched(|| black_box([router.shard("user:123"), router.shard("é😂")]));
        assert_eq!(usage.allocations, 0, "{router}");
    }
}

#[test]
fn a_ring_too_large_for_memory_is_an_error() {
    for mode in modes().into_iter().take(10) {
        let json = cluster(mode.clone(), 2000).to_string();
        let (built, _) = heap::starved(1 << 20, || Router::from_json(&json));
        assert_eq!(built.unwrap_err().code(), ErrorCode::OutOfMemory, "{mode}");
    }
}
