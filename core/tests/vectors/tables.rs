use serde_json::{Value, json};
use shardwise::{ErrorCode, Router};

use super::{FILE, assert_routers, field, host, keys, text};

fn nodes(router: &Router, check: &Value) -> Value {
    let nodes = keys(check).map(|key| {
        let node = router.node(key);
        node.map_err(|error| assert_eq!(error.code(), ErrorCode::Unavailable))
            .ok()
    });
    let batch = router.node_many(keys(check));
    let expected = match nodes.iter().position(Option::is_none) {
        Some(index) => Err((ErrorCode::Unavailable, Some(index))),
        None => Ok(nodes.iter().flatten().copied().collect()),
    };
    assert_eq!(
        batch.map_err(|error| (error.code(), error.index())),
        expected
    );
    json!(nodes)
}

fn run_check(router: &Router, check: &Value) -> Value {
    match text(check, "call") {
        "shard" => {
            let shards = keys(check).map(|key| router.shard(key));
            assert_eq!(router.shard_many(keys(check)).unwrap(), shards);
            json!(shards)
        }
        "node" => nodes(router, check),
        "replica_nodes" => json!(super::replica_nodes(router, check)),
        "owners" => {
            let shards = field::<Vec<u32>>(check, "shards").into_iter();
            shards
                .map(|shard| json!(router.owners(shard).unwrap()))
                .collect()
        }
        "explain" | "members" => super::run_check(router, check),
        call => {
            let changed = host::change(router, call, &check["argument"].to_string());
            json!(changed.unwrap().to_json())
        }
    }
}

#[test]
fn tables() {
    assert_routers(&FILE.tables, run_check);
}
