//! Topologies as releases have stored them, which every later release must read alike.
//!
//! No program writes samples.json. Add to it; never change what is there.

use std::collections::BTreeMap;

use serde::Deserialize;
use shardwise::{ErrorCode, Router};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    release: String,
    stored: String,
    fingerprint: String,
    shards: BTreeMap<String, u32>,
}

#[test]
fn stored_topologies_keep_their_fingerprints_and_placements() {
    let samples: Vec<Sample> = serde_json::from_str(include_str!("samples.json")).unwrap();
    assert!(!samples.is_empty());
    for Sample {
        release,
        stored,
        fingerprint,
        shards,
    } in samples
    {
        let router = Router::from_json(&stored).unwrap();
        assert_eq!(router.fingerprint(), fingerprint, "{stored} of {release}");
        for (key, shard) in shards {
            assert_eq!(router.shard(&key), shard, "{key} in {stored} of {release}");
        }
    }
}

#[test]
fn error_codes_are_those_of_the_specification() {
    let spec = include_str!("../../../docs/spec/README.md");
    for &code in ErrorCode::ALL.iter() {
        let row = format!("| {} | `{}` |", code as u32, code.name());
        assert!(spec.contains(&row), "no row {row}");
    }
}
