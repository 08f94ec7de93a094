//! Algorithms that refuse some changes, or are not consistent.

use serde_json::{Value, json};
use shardwise::Algorithm;
use shardwise::analysis::{GeneratedKeys, Verdict, check};

use crate::plans::assert_exact_ranges;
use crate::{checked, planned, router};

fn servers(algorithm: &str, count: u32) -> Value {
    let nodes: Vec<_> = (1..=count)
        .map(|host| format!("192.0.2.{host}:11211"))
        .collect();
    json!({"algorithm": algorithm, "nodes": nodes})
}

#[test]
fn every_algorithm_is_judged_on_the_changes_that_it_allows() {
    for algorithm in Algorithm::ALL.iter().map(|algorithm| algorithm.name()) {
        let (topology, verdict, removals) = match algorithm {
            "redis-cluster" => (
                json!({"algorithm": algorithm, "shards": 16384}),
                Verdict::NotApplicable,
                0,
            ),
            "kafka" | "librdkafka" | "sarama" | "kafkajs-legacy" | "iceberg" | "modulo"
            | "postgres" | "spark" | "clickhouse" | "flink" | "mysql" => (
                json!({"algorithm": algorithm, "shards": 4}),
                Verdict::Fail,
                1,
            ),
            "elasticsearch" => (
                json!({"algorithm": algorithm, "shards": 4, "routing_shards": 60}),
                Verdict::Fail,
                1,
            ),
            // A new node has no tokens, so no change can be tried.
            "cassandra" => continue,
            // Their tests are in ranges.rs.
            "range" | "vitess" => continue,
            "jedis" => {
                let mut named = servers(algorithm, 4);
                named["shard_names"] = "since_2.10".into();
                (named, Verdict::Pass, 3)
            }
            "envoy-ring" | "envoy-maglev" | "haproxy" | "nginx-ip-hash" => {
                (servers(algorithm, 4), Verdict::Fail, 3)
            }
            "guava" => (servers(algorithm, 4), Verdict::Pass, 1),
            "gomemcache" | "python-memcached" => (servers(algorithm, 4), Verdict::Fail, 3),
            _ => (servers(algorithm, 4), Verdict::Pass, 3),
        };
        let router = router(topology);
        let report = check(&router, &GeneratedKeys(0..5000).of_type(&[&router])).unwrap();
        assert_eq!(report.minimal_disruption.trials.len(), removals, "{report}");
        for movement in [&report.monotonicity, &report.minimal_disruption] {
            assert_eq!(movement.verdict, verdict, "{report}");
            assert_eq!(movement.advice.is_some(), verdict == Verdict::Fail);
        }
    }
}

#[test]
fn ketama_strays_where_its_points_are_rounded_down() {
    // At 25 equal nodes, each has 39 digests and not 40.
    assert_eq!(
        checked(servers("libmemcached", 24)).monotonicity.verdict,
        Verdict::Fail
    );
}

#[test]
fn ranges_are_exact_between_ketama_dialects() {
    let mut uhashring = servers("uhashring", 3);
    uhashring["hash"] = "ketama".into();
    let old = router(servers("libmemcached", 2));
    for new in [
        servers("libmemcached", 3),
        servers("spymemcached", 2),
        uhashring,
    ] {
        assert_exact_ranges(&old, &router(new));
    }
    assert!(
        planned(servers("nginx", 2), servers("nginx", 3))
            .ranges
            .is_some()
    );
    for other in ["nginx", "twemproxy", "ring"] {
        assert!(
            planned(servers("libmemcached", 2), servers(other, 2))
                .ranges
                .is_none()
        );
    }
}
