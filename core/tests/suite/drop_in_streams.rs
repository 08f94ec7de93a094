//! What the manual says of the Kafka, Iceberg, go-redis and Envoy algorithms, beyond the vectors.

use std::hint::black_box;

use serde_json::{Value, json};
use shardwise::analysis::{self, GeneratedKeys, Verdict};
use shardwise::{ErrorCode, Router};

use crate::support::{heap, router};

fn hosts(algorithm: &str, count: u32) -> Value {
    let nodes: Vec<_> = (0..count).map(|host| format!("host-{host}:80")).collect();
    json!({"algorithm": algorithm, "nodes": nodes})
}

#[test]
fn each_has_the_properties_that_the_manual_lists() {
    for (algorithm, expected) in [
        ("go-redis", [true; 3]),
        ("envoy-ring", [false; 3]),
        ("envoy-maglev", [true, false, false]),
        ("librdkafka", [true, false, false]),
        ("iceberg", [true, false, false]),
    ] {
        let report = analysis::check(&router(hosts(algorithm, 10)), &GeneratedKeys(0..50_000));
        let report = report.unwrap();
        let verdicts = [
            report.balance.verdict,
            report.monotonicity.verdict,
            report.minimal_disruption.verdict,
        ];
        let passes = verdicts.map(|verdict| verdict == Verdict::Pass);
        assert_eq!(passes, expected, "{algorithm}: {report}");
    }
}

#[test]
fn typed_keys_and_named_hosts_are_looked_up_without_allocating() {
    let (number, uuid) = ("-123", "F79C3E09-677C-4BBD-A479-3F349CB785E7");
    let typed = |algorithm, key_type: Value| json!({"algorithm": algorithm, "shards": 9, "key_type": key_type});
    let mut cases = vec![
        (typed("iceberg", "date".into()), "2024-01-31"),
        (
            typed("spark", json!(["text", "timestamp"])),
            r"eu\:west:2024-01-31 09\:30",
        ),
    ];
    for algorithm in ["kafka", "librdkafka", "sarama", "kafkajs-legacy", "iceberg"] {
        cases.push((typed(algorithm, "int64".into()), number));
        cases.push((typed(algorithm, "uuid".into()), uuid));
    }
    for algorithm in ["go-redis", "envoy-ring", "envoy-maglev"] {
        cases.extend([number, uuid, "{é}😂"].map(|key| (hosts(algorithm, 9), key)));
    }
    for (topology, key) in cases {
        let router = router(topology);
        let (_, usage) = heap::watched(|| black_box(router.shard(key)));
        assert_eq!(usage.allocations, 0, "{router}");
    }
}

#[test]
fn an_envoy_size_too_large_for_memory_is_an_error() {
    for (algorithm, size) in [
        ("envoy-ring", "minimum_ring_size"),
        ("envoy-maglev", "table_size"),
    ] {
        let mut topology = hosts(algorithm, 3);
        topology[size] = 5_000_011.into();
        let json = topology.to_string();
        let (built, _) = heap::starved(1 << 20, || Router::from_json(&json));
        assert_eq!(built.unwrap_err().code(), ErrorCode::OutOfMemory);
    }
}

#[test]
fn maglev_finds_replicas_on_hosts_that_have_one_slot() {
    let mut topology = hosts("envoy-maglev", 2000);
    topology["nodes"][0] = json!({"name": "heavy", "weight": 2_000_000_000});
    let maglev = router(topology);
    let slots = (0..65_537).map(|slot| maglev.shard_of_hash(slot).unwrap());
    assert_eq!(slots.filter(|&shard| shard != 0).count(), 1999);
    let mut replicas = maglev.replica_shards("key", 2000).unwrap();
    replicas.sort_unstable();
    assert!(replicas.into_iter().eq(0..2000));
}
