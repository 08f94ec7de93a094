//! The limits that are too large for the vector file: each is reachable, and firm.

use std::collections::HashSet;

use serde_json::json;
use shardwise::{ErrorCode, Router, Topology};

use crate::support::{heap, numbered, router};

const MIB: usize = 1 << 20;

/// Asserts the refusal, and that no more than `allowance` bytes were taken on the way to it.
fn assert_refused(json: &str, code: ErrorCode, word: &str, allowance: usize) {
    let (result, usage) = heap::watched(|| Router::from_json(json).map(drop));
    let error = result.unwrap_err();
    let message = error.to_string();
    assert_eq!(error.code(), code, "{message:.200}");
    assert!(
        message.contains(word) && message.len() < 2000,
        "{message:.200}"
    );
    assert!(usage.peak as usize <= allowance, "{message}: {usage:?}");
}

#[test]
fn nodes() {
    let most = router(json!({"nodes": numbered("n", 100_000)}));
    assert_eq!(most.shard_count(), 100_000);
    assert_eq!(
        most.with_nodes(["more"]).unwrap_err().code(),
        ErrorCode::LimitExceeded
    );
    let built = Router::new(Topology::nodes(numbered("n", 100_001)));
    assert_eq!(built.unwrap_err().code(), ErrorCode::LimitExceeded);
    for count in [100_001, 2_000_000] {
        let json = json!({"nodes": numbered("n", count)}).to_string();
        assert_refused(&json, ErrorCode::LimitExceeded, "nodes", 32 * MIB);
    }
}

#[test]
fn named_shards_of_a_permutation() {
    let json = json!({"algorithm": "permutation", "nodes": numbered("n", 65_536)}).to_string();
    assert_refused(&json, ErrorCode::InvalidShardCount, "65", 32 * MIB);
}

#[test]
fn ring_points() {
    for (points, weight) in [
        ((1u64 << 26) + 1, 1.0),
        (512, 1e9),
        (1 << 26, 1e300),
        (1 << 40, 1.0),
    ] {
        let nodes = json!([{"name": "a", "weight": weight}]);
        let json = json!({"algorithm": "ring", "nodes": nodes, "points": points}).to_string();
        assert_refused(&json, ErrorCode::LimitExceeded, "points", MIB);
    }
    // The limit itself is accepted: only the memory for it is refused here.
    let json = json!({"algorithm": "ring", "nodes": ["a", "b"], "points": 1 << 25}).to_string();
    let (result, _) = heap::starved(MIB, || Router::from_json(&json));
    assert_eq!(result.unwrap_err().code(), ErrorCode::OutOfMemory);
}

#[test]
fn a_huge_value_is_not_repeated_in_the_message() {
    let huge = "9".repeat(MIB);
    for (json, code, word) in [
        (
            format!(r#"{{"nodes":["{huge}"]}}"#),
            ErrorCode::LimitExceeded,
            "name",
        ),
        (
            format!(r#"{{"shards":{huge}}}"#),
            ErrorCode::InvalidShardCount,
            "shards",
        ),
        (
            format!(r#"{{"shards":1e{huge}}}"#),
            ErrorCode::InvalidShardCount,
            "shards",
        ),
        (
            format!(r#"{{"shards":2,"{huge}":1}}"#),
            ErrorCode::LimitExceeded,
            "name",
        ),
        (
            format!(r#"{{"shards":2,"algorithm":"{huge}"}}"#),
            ErrorCode::LimitExceeded,
            "algorithm",
        ),
        (
            format!(r#"{{"shards":2,"down":[{huge}]}}"#),
            ErrorCode::InvalidTopology,
            "down",
        ),
        (
            format!(r#"{{"nodes":"{huge}"}}"#),
            ErrorCode::InvalidTopology,
            "nodes",
        ),
    ] {
        assert_refused(&json, code, word, 8 * MIB);
    }
}

#[test]
fn json_size() {
    let mut json = r#"{"shards":4}"#.to_string();
    json += &" ".repeat(64 * MIB - json.len());
    assert_eq!(Router::from_json(&json).unwrap().shard_count(), 4);
    json.push(' ');
    assert_refused(&json, ErrorCode::LimitExceeded, "64 MiB", MIB);
}

/// Otherwise a router could be saved, and not read back.
#[test]
fn canonical_json_size() {
    let escaped_sixfold = "\u{1}".repeat(1000);
    let built = Router::new(Topology::nodes(numbered(&escaped_sixfold, 12_000)));
    assert_eq!(
        built.map(drop).unwrap_err().code(),
        ErrorCode::LimitExceeded
    );
}

#[test]
fn json_nesting() {
    for opening in ["[", r#"{"name":"#] {
        let json = format!(r#"{{"nodes":[{}"#, opening.repeat(1_000_000));
        assert_refused(&json, ErrorCode::InvalidTopology, "", 8 * MIB);
    }
}

#[test]
fn replicas() {
    let router = router(json!({"algorithm": "jumpback", "shards": 100_001}));
    let replicas: HashSet<u32> = router
        .replica_shards("key", 100_000)
        .unwrap()
        .into_iter()
        .collect();
    assert_eq!(replicas.len(), 100_000);
    let error = router.replica_shards("key", 100_001).unwrap_err();
    assert_eq!(error.code(), ErrorCode::LimitExceeded);
}
